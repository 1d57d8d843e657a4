import functools
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import METHODS, MODEL, rate_tolerance

study = functools.partial(
    fs.power_study, MODEL, test="one_sample", n_resamples=99, progress=False, rng=1
)
JOB = {
    "n": [8, 12],
    "shift": [0, 0.7],
    "knots": 0,
    "method": ["classical", "w"],
    "replications": 120,
}


def test_the_published_sizes():
    # Romaniuk and Grzegorzewski, R Journal 15(1), 2023: 1,000 runs of 100 resamples each.
    published = {"classical": 0.038, "va": 0.035, "ew": 0.040, "vaf": 0.035}
    published |= {"d": 0.037, "w": 0.040, "vaa": 0.034}
    model = fs.RandomLRFI("N(0,1)", "U(0,0.2)", "U(0,0.2)", "U(0,0.6)", "U(0,0.6)")
    table = fs.power_study(
        model,
        test="one_sample",
        n=10,
        knots=0,
        method=METHODS,
        replications=4000,
        n_resamples=100,
        as_published=True,
        rng=1,
    )
    for method, rate in zip(table["method"], table["rejection_rate"], strict=True):
        size = published[method]
        assert rate == pytest.approx(size, abs=rate_tolerance(size, 1000, 4000))


@pytest.mark.parametrize(("test", "groups"), [("one_sample", 1), ("two_sample", 2)])
def test_power_on_crisp_normal_data_is_the_t_tests(test, groups):
    model, n = fs.RandomLRFI("N(0,1)", 0, 0, 0, 0), 60
    table = fs.power_study(
        model, n=n, shift=[0, 0.35], test=test, knots=0, n_resamples=499, progress=False, rng=2
    )
    freedom = groups * (n - 1)
    for shift, rate in zip(table["shift"], table["rejection_rate"], strict=True):
        noncentrality = max(shift**2 * n / groups, 1e-12)
        power = stats.ncf.sf(stats.f.isf(0.05, 1, freedom), 1, freedom, noncentrality)
        assert rate == pytest.approx(power, abs=rate_tolerance(power, 1000))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_holds_its_size_on_two_samples(method):
    table = study(n=30, shift=[0, 2], test="two_sample", knots=0, method=method)
    size, power = table["rejection_rate"]
    assert size == pytest.approx(0.05, abs=rate_tolerance(0.05, 1000))
    assert power > 0.99


def test_the_table_has_a_row_for_each_case_and_exact_intervals():
    table = study(**JOB)
    cases = [(n, s, m) for n in JOB["n"] for s in JOB["shift"] for m in JOB["method"]]
    assert list(table[["n", "shift", "method"]].itertuples(index=False, name=None)) == cases
    row = table.iloc[-1]
    k = row["rejections"]
    assert row["rejection_rate"] == k / 120
    assert row["ci_low"] == pytest.approx(stats.beta.ppf(0.025, k, 121 - k))
    assert row["ci_high"] == pytest.approx(stats.beta.ppf(0.975, k + 1, 120 - k))
    alone = study(**JOB | {"n": 12, "shift": 0.7, "method": "w"})
    assert alone["rejections"].item() == k


def test_all_methods_and_shifts_see_the_same_samples():
    seen = {}

    def record(x, method):
        seen.setdefault(method, []).append(x["original"].iloc[0])
        return 1.0

    study(n=5, shift=[0, 3], test=record, knots=0, method=["va", "d"], replications=4)
    assert seen["va"] == seen["d"]
    assert np.allclose(np.subtract(seen["va"][4:], seen["va"][:4]), 3)
    assert len(set(seen["va"])) == 8


@pytest.mark.parametrize(
    ("name", "function"), [("one_sample", fs.one_sample_test), ("two_sample", fs.two_sample_test)]
)
def test_our_own_tests_work_as_callables(name, function):
    options = {"n": 20, "shift": 0.6, "replications": 100, "n_resamples": 999, "alphas": 5}
    built_in, own = (study(test=test, **options)["rejections"].item() for test in (name, function))
    # The samples are the same, so only p-values within resampling error of 0.05 can differ.
    assert 20 < own < 95
    assert abs(own - built_in) <= 6


def test_two_workers_give_the_same_table():
    assert_frame_equal(study(**JOB, n_jobs=2), study(**JOB), check_exact=True)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_a_dask_cluster_gives_the_same_table(on_dask):
    here = os.getpid()
    with on_dask(processes=True):
        table = study(**JOB)
        elsewhere = study(n=3, replications=60, test=lambda x: float(os.getpid() == here))
    assert_frame_equal(table, study(**JOB), check_exact=True)
    assert elsewhere["rejection_rate"].item() == 1


def test_a_workers_error_arrives_with_its_message():
    def broken(x):
        raise ZeroDivisionError("made-up fault")

    with pytest.raises(ZeroDivisionError, match="made-up fault"):
        study(n=5, test=broken, n_jobs=2)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_an_interrupt_stops_the_workers(tmp_path):
    script = """
import os, pathlib, signal, time, pyfuzzysim as fs
signal.signal(signal.SIGINT, signal.default_int_handler)
def slow(x):
    if x["sample_id"].nunique() == 3:  # the check of a worker runs at the first size
        pathlib.Path(str(os.getpid())).touch()
        time.sleep(600)
    return 0.5
try:
    fs.power_study(fs.RandomLRFI(0, 0, 0, 0, 0), n=[2, 3], test=slow, n_jobs=2, progress=False)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as parent:
        while len(workers := list(tmp_path.iterdir())) < 2 and parent.poll() is None:
            time.sleep(0.05)
        parent.send_signal(signal.SIGINT)
        assert parent.stdout.readline() == "interrupted\n"
        for worker in workers:
            with pytest.raises(ProcessLookupError):
                os.kill(int(worker.name), 0)
        parent.communicate("\n")


def test_progress_is_shown_unless_turned_off(capsys):
    study(n=5, replications=7, progress=True)
    assert "7/7" in capsys.readouterr().err
    study(n=5, replications=7)
    assert capsys.readouterr().err == ""
