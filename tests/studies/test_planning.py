"""Sample sizes, every test by name, estimators and checkpoints."""

import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, Z, crisp, rate_tolerance

NORMAL = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0)
QUIET = {"knots": 0, "progress": False, "rng": 1}


def t_power(effect, freedom):
    edge = stats.t.ppf(0.975, freedom)
    return stats.nct.sf(edge, freedom, effect) + stats.nct.cdf(-edge, freedom, effect)


@pytest.mark.parametrize(
    ("options", "effect", "freedom"),
    [
        ({"test": "one_sample"}, 0.35 * np.sqrt(60), 59),
        ({"test": "two_sample", "n_other": 120}, 0.35 * np.sqrt(40), 178),
        ({"test": "paired", "correlation": 0.6}, 0.35 * np.sqrt(60 / 0.8), 59),
    ],
)
def test_power_on_crisp_normal_data_is_the_t_tests(options, effect, freedom):
    table = fs.power_study(
        NORMAL, n=60, shift=0.35, replications=1500, n_resamples=399, **options, **QUIET
    )
    # The equal-tailed p-value of one sample gives up 0.022 at 399 resamples, in 8,000 trials.
    expected = t_power(effect, freedom) - 0.022 * (options["test"] == "one_sample")
    assert table["rejection_rate"].item() == pytest.approx(
        expected, abs=rate_tolerance(expected, 1500)
    )


def test_the_sample_size_is_the_t_tests():
    plan = fs.sample_size(NORMAL, shift=0.5, **QUIET)
    # R: power.t.test(delta = 0.5, power = 0.8)$n is 63.8. The interval is of 1.96 standard errors.
    assert plan.n == pytest.approx(63.8, abs=Z / 1.96 * (plan.n_high - plan.n_low) / 2)
    assert plan.n_high - plan.n_low <= 10
    near = plan.table[plan.table["n"].between(plan.n / 1.5, plan.n * 1.5)]
    assert near["replications"].sum() > 0.8 * plan.table["replications"].sum()


def test_a_power_out_of_reach_is_said_to_be():
    with pytest.warns(fs.ReliabilityWarning, match="cannot be reached.*Raise max_n"):
        assert fs.sample_size(NORMAL, shift=0.01, max_n=40, **QUIET).n is None


@pytest.mark.parametrize(
    "test", ["two_sample", "k_sample", "paired", "energy", "dispersion", "epistemic", "pairwise"]
)
def test_every_test_by_name_holds_its_size_and_finds_another_population(test):
    options = {"n": 30, "test": test, "n_resamples": 59, **QUIET}
    options["correlation"] = 0.5 if test == "paired" else None
    size = fs.power_study(MODEL, replications=150, **options)["rejection_rate"].item()
    assert size <= 0.05 + rate_tolerance(0.05, 150)
    other = MODEL.replace(original="N(9, 6)")
    assert fs.power_study(MODEL, other=other, replications=20, **options)["rejections"].item() >= 19


def test_a_shift_comes_before_clipping():
    seen = []
    fs.power_study(
        NORMAL.replace(bounds=(0, 1)),
        n=9,
        shift=50,
        test=lambda x: seen.append(x) or 0.5,
        replications=2,
        **QUIET,
    )
    assert set(pd.concat(seen)["lower"]) == {1}


def test_a_sample_and_a_function_are_populations():
    values = np.random.default_rng(2).normal(size=5000)
    expected = t_power(0.4 * np.sqrt(40), 39)
    for population in (crisp(stats.zscore(values)), lambda n, rng: crisp(rng.normal(size=n))):
        table = fs.power_study(
            population,
            test="one_sample",
            n=40,
            shift=0.4,
            replications=500,
            n_resamples=399,
            progress=False,
            rng=1,
        )
        assert table["rejection_rate"].item() == pytest.approx(
            expected, abs=rate_tolerance(expected, 500)
        )


def test_estimators_have_their_textbook_errors():
    estimators = {"mean": fs.mean, "biased": lambda x: fs.var(x, ddof=0)}
    table = fs.estimator_study(
        NORMAL, estimators, n=10, target={"mean": None, "biased": 1}, replications=600, **QUIET
    )
    assert (abs(table["mse"] - [1 / 10, 19 / 100]) < Z * table["mse_se"]).all()
    assert_allclose(table["bias"], [0, -1 / 10], atol=Z * np.sqrt(0.18 / 600))


STUDY = {
    "test": "one_sample",
    "n": [20, 200],
    "shift": 0.3,
    "replications": 1500,
    "n_resamples": 199,
    **QUIET,
}


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_a_killed_study_resumes_to_the_table_of_an_unbroken_one(tmp_path, on_dask):
    code = "import sys, pyfuzzysim as fs; model = fs.RandomLRFI('N(0, 1)', 0, 0, 0, 0); "
    code += f"fs.power_study(model, checkpoint=sys.argv[1], **{STUDY})"
    with subprocess.Popen([sys.executable, "-c", code, tmp_path]) as study:
        while study.poll() is None and len(list(tmp_path.iterdir())) < 4:
            time.sleep(0.002)
        study.kill()
    assert study.returncode == -signal.SIGKILL
    saved = len(list(tmp_path.glob("*.json")))
    unbroken = fs.power_study(NORMAL, **STUDY)
    assert fs.power_study(NORMAL, n_jobs=2, checkpoint=tmp_path, **STUDY).equals(unbroken)
    assert 1 < saved < len(list(tmp_path.glob("*.json")))
    with on_dask(processes=False):
        table = fs.power_study(NORMAL, n_jobs=2, checkpoint=tmp_path / "dask", **STUDY)
    assert table.equals(unbroken)


def test_a_checkpoint_is_used_and_another_studys_is_refused(tmp_path):
    calls = []

    def test(x):
        calls.append(x)
        return 0.5

    options = {"n": 5, "test": test, "replications": 7, "checkpoint": tmp_path, **QUIET}
    assert fs.power_study(NORMAL, **options).equals(fs.power_study(NORMAL, **options))
    assert len(calls) == 7 + 2 * 4  # four are run for a replay, and replayed
    for model, change in [(MODEL, {}), (NORMAL, {"rng": 2}), (NORMAL, {"shift": 1})]:
        with pytest.raises(ValueError, match="Name a new folder"):
            fs.power_study(model, **options | change)
