"""A few cells of `make calibrate` that the published procedures fail, and what must never be."""

import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pyfuzzysim as fs
from tests.helpers import LOPSIDED, METHODS, MODEL, TIED, ends, grouped, rate_tolerance

pytestmark = pytest.mark.monte_carlo


def test_vaa_keeps_its_size_and_power_on_a_large_sample():
    options = {
        "test": "one_sample",
        "n": 1000,
        "shift": [0, 0.11],
        "knots": 0,
        "method": ["classical", "vaa"],
    }
    options |= {"replications": 600, "n_resamples": 39, "progress": False, "rng": 1}
    _, size, classical_power, power = fs.power_study(MODEL, **options)["rejection_rate"]
    assert size == pytest.approx(0.05, abs=rate_tolerance(0.05, 600))
    assert power == pytest.approx(classical_power, abs=rate_tolerance(classical_power, 600, 600))


@pytest.mark.filterwarnings("ignore:.*skewed")  # of so many samples, a few look it
def test_ew_keeps_its_size_on_six_groups():
    rng, count = np.random.default_rng(2), 800

    def rejects():
        frame = MODEL.sample_piecewise(120, 0, rng=rng).assign(group=np.arange(240) // 40)
        return fs.k_sample_test(frame, "group", method="ew", n_resamples=39, rng=rng).pvalue <= 0.05

    size = np.mean([rejects() for _ in range(count)])
    assert size == pytest.approx(0.05, abs=rate_tolerance(0.05, count))


@pytest.mark.parametrize("algorithm", ["ms", "avs", "permutation"])
def test_epistemic_tests_keep_their_size_on_lopsided_numbers(algorithm):
    def test(x, y, rng):
        return fs.epistemic_test(x, y, algorithm=algorithm, n_resamples=39, rng=rng)

    table = fs.power_study(LOPSIDED, n=100, knots=0, test=test, replications=300, rng=3)
    assert table["rejection_rate"].item() <= 0.05 + rate_tolerance(0.05, 300)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_schemes_null_does_not_drift_as_the_sample_grows(method):
    # Measured from their own mean, resampled means have 1/n of the variance, so n T* has mean 1.
    x = LOPSIDED.replace(core_left="U(0,1)").sample_piecewise(3000, 0, rng=4)
    null = (
        3000
        * fs.one_sample_test(x, (0, 0, 0), method=method, n_resamples=400, rng=5).null_distribution
    )
    assert null.mean() == pytest.approx(1, abs=4 * null.std() / np.sqrt(len(null)))


def test_the_published_form_does_drift():
    x = LOPSIDED.sample_piecewise(3000, 0, rng=4)
    result = fs.one_sample_test(x, (0, 0, 0), method="va", n_resamples=99, as_published=True, rng=5)
    assert 3000 * result.null_distribution.min() > 10


def scaled(n, rng):
    """One shape at many scales, so the numbers scatter in one direction."""
    return fs.from_trapezoids(rng.uniform(1, 3, (n, 1)) * [-3, -0.3, 0.3, 1])


@pytest.mark.parametrize("method", ["va", "ew"])
def test_new_shapes_that_spoil_the_size_warn(method):
    rng = np.random.default_rng(1)
    x, y = scaled(30, rng), fs.add(scaled(30, rng), (2, 2, 2))
    assert fs.two_sample_test(x, x, method=method, rng=2).pvalue == 1  # and so needs no warning
    for test in (
        lambda: fs.one_sample_test(x, (-4, 1, 3, 4), method=method, rng=2),
        lambda: fs.two_sample_test(x, y, method=method, rng=2),
        lambda: fs.k_sample_test(grouped(x, y, x), by="group", method=method, rng=2),
    ):
        with pytest.warns(fs.ReliabilityWarning, match="too small.*Use method='classical'"):
            test()


def test_a_study_of_such_shapes_warns_truly_and_the_advice_works():
    population = scaled(20_000, np.random.default_rng(1))
    options = {"n": 30, "shift": 0, "test": "two_sample", "n_resamples": 39, "replications": 2000}
    with pytest.warns(fs.ReliabilityWarning, match="study's 4,000 calls: The shapes that.*'ew'"):
        study = fs.power_study(
            population, method=["classical", "ew"], progress=False, rng=2, **options
        )
    classical, ew = study["rejection_rate"]
    assert abs(classical - 0.05) < rate_tolerance(0.05, 2000) < ew - 0.05


def test_ties_that_hold_a_pvalue_up_warn_and_the_advice_works():
    with pytest.warns(fs.ReliabilityWarning, match="method='permutation'"):
        result = fs.two_sample_test(*TIED, method="classical", rng=6)
    floor = (0.95**20) ** 2  # both resamples miss the one number that differs
    assert result.pvalue == pytest.approx(floor, abs=rate_tolerance(floor, 9999))
    default = fs.two_sample_test(*TIED, rng=6)
    assert (default.method, default.pvalue) == ("permutation", 1e-4)
    with pytest.warns(fs.ReliabilityWarning, match="method='permutation'"):
        fs.k_sample_test(grouped(*TIED), "group", method="classical", cluster=False, rng=6)
    with pytest.warns(match="No test of one sample"):
        fs.one_sample_test(TIED[0], (1, 1, 2), rng=6)


steps = st.sampled_from([0, 0, 0.1, 1, 6, 100])
shapes = st.tuples(st.sampled_from([0, 1, 1.5, 1e6]), steps, steps, steps).map(np.cumsum)
awkward = st.lists(st.tuples(shapes, st.sampled_from([1, 2, 19, 60])), min_size=2, max_size=6).map(
    lambda kinds: fs.from_trapezoids([shape for shape, copies in kinds for _ in range(copies)])
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(awkward, st.integers(0, 2**32))
def test_no_test_rejects_a_sample_against_itself(x, seed):
    assume(len(np.unique(ends(x), axis=0)) > 1 and len(x) >= 8)
    options = {"n_resamples": 49, "rng": seed}
    results = [fs.one_sample_test(x, fs.mean(x), method=m, **options) for m in METHODS]
    for method in [*METHODS, "permutation"]:
        results.append(fs.two_sample_test(x, x, method=method, **options))
        results.append(fs.k_sample_test(grouped(x, x, x), "group", method=method, **options))
    for algorithm in ("ms", "avs", "permutation", "conservative"):
        results.append(fs.epistemic_test(x, x, algorithm=algorithm, **options))
    assert [result for result in results if result.pvalue < 0.9] == []
    with warnings.catch_warnings(record=True, action="always") as said:
        result = fs.epistemic_test(x, x, algorithm="res", **options)
    assert said or result.pvalue > 0.9


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(awkward, st.booleans())
def test_no_variance_is_negative(x, antithetic):
    assert fs.epistemic_variance(x, method="centres", antithetic=antithetic) >= 0
    assert fs.var(x) >= 0
