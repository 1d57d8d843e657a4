"""Small seeded versions of the cases in which a test or a band can be wrong with no warning."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from tests.helpers import Z, grouped, rate_tolerance

pytestmark = pytest.mark.monte_carlo

COUNT, PROMISE = 600, 0.075
SHAPE = np.array([-1, 0, 0, 1])
LIKERT = np.array([[1, 1, 1, 2], [1, 2, 2, 3], [2, 3, 3, 4], [3, 4, 4, 5], [4, 5, 5, 5.0]])
SHARES = [0.03, 0.05, 0.12, 0.2, 0.6]


def around(values):
    return fs.from_trapezoids(np.c_[values] + SHAPE)


def rates(errs, count=COUNT):
    """Return how often a call errs, errs with no warning, and warns."""
    rng, found = np.random.default_rng(1), []
    for _ in range(count):
        with warnings.catch_warnings(record=True, action="always") as said:
            erred = errs(rng)
        found.append((erred, erred and not said, bool(said)))
    return np.mean(found, axis=0)


def rejects(test, *samples, rng, **options):
    return test(*samples, n_resamples=199, rng=rng, **options).pvalue <= 0.05


def lognormal(rng, sdlog, n):
    return rng.lognormal(0, sdlog, n) - np.exp(sdlog**2 / 2)


def test_items_in_two_subscales_need_not_be_exchangeable():
    def errs(rng):
        items = 0.7**0.5 * rng.normal(size=(2, 60)).repeat(4, 0) + 0.3**0.5 * rng.normal(
            size=(8, 60)
        )
        return rejects(fs.paired_test, *map(around, items), rng=rng)

    assert rates(errs)[0] == pytest.approx(0.05, abs=rate_tolerance(0.05, COUNT))


SKEWED_CASES = {
    "mean": lambda rng: rejects(
        fs.one_sample_test, around(lognormal(rng, 1, 30)), (-1, 0, 1), rng=rng
    ),
    "change": lambda rng: rejects(
        fs.paired_test, around(lognormal(rng, 1, 30)), around(np.zeros(30)), rng=rng
    ),
    "likert change": lambda rng: rejects(
        fs.paired_test,
        around(rng.choice([1, 0, -4], 30, p=[0.24, 0.7, 0.06])),
        around(np.zeros(30)),
        rng=rng,
    ),
    "two groups": lambda rng: rejects(
        fs.two_sample_test,
        *(around(lognormal(rng, s, 30)) for s in (1, 0.3)),
        method="permutation",
        rng=rng,
    ),
    "six groups": lambda rng: rejects(
        fs.k_sample_test,
        grouped(*(around(lognormal(rng, s, 10)) for s in [1, 0.3] * 3)),
        "group",
        method="permutation",
        rng=rng,
    ),
}


@pytest.mark.parametrize("case", SKEWED_CASES)
def test_skewed_data_is_seldom_wrong_in_silence(case):
    assert rates(SKEWED_CASES[case])[1] <= PROMISE


def test_a_skewed_change_is_no_more_significant_than_its_bootstrap():
    x = around(stats.lognorm.ppf(np.arange(0.5, 30) / 30, 1) - 2.2)
    paired = fs.paired_test(x, around(np.zeros(30)), rng=1).pvalue
    alone = fs.one_sample_test(x, (-1, 0, 1), rng=2).pvalue
    assert paired == pytest.approx(alone, abs=2 * rate_tolerance(alone / 2, 9999, 9999))


@pytest.mark.parametrize("test", [fs.one_sample_test, fs.paired_test, fs.two_sample_test])
def test_normal_data_seldom_warns_even_where_every_call_rejects(test):
    def errs(rng):
        other = (-1, 0, 1) if test is fs.one_sample_test else around(rng.normal(size=30))
        return rejects(test, around(rng.normal(3, 1, 30)), other, rng=rng)

    rejected, _, warned = rates(errs, 300)
    assert rejected == 1
    assert warned <= 0.1


def test_a_band_near_a_ceiling_seldom_misses_in_silence():
    def errs(rng):
        band = fs.confidence_band(
            fs.from_trapezoids(rng.choice(LIKERT, 30, p=SHARES)), n_resamples=199, rng=rng
        )
        low, high = (np.r_[band[f"lower_{s}"], band[f"upper_{s}"][::-1]] for s in ("low", "high"))
        return not ((low <= SHARES @ LIKERT) & (high >= SHARES @ LIKERT)).all()

    assert rates(errs)[1] <= PROMISE


def test_pairwise_tests_name_the_skewed_pairs():
    scores = np.arange(0.5, 40) / 40
    skewed = around(stats.lognorm.ppf(scores, 1))
    with pytest.warns(fs.ReliabilityWarning, match="For 0 and 1: The groups are skewed"):
        fs.pairwise_tests(grouped(skewed, around(scores / 9 + 2.3)), "group", rng=1)
    # Skewness cannot explain so small a p-value.
    far = fs.pairwise_tests(grouped(skewed, around(scores / 9 + 5)), "group", rng=1)
    assert far["pvalue"].item() < 0.005


@pytest.mark.r("FuzzyResampling")
def test_a_test_in_r_warns_of_skewness_too():
    x = around(stats.lognorm.ppf(np.arange(0.5, 30) / 30, 1))
    with pytest.warns(fs.ReliabilityWarning, match="too skewed"):
        r_bridge.one_sample_test(x, (8, 9, 10), n_resamples=20, seed=1)


@pytest.mark.parametrize("method", ["vaf", "vaa"])
def test_a_scheme_that_copies_triangles_measures_them_by_the_metric(method):
    """The resampled means of copies have the variance ``var / n``, whatever varies."""
    arms = np.random.default_rng(1).uniform(0, 4, (2, 12))
    x = fs.from_trapezoids(np.c_[-arms[0], np.zeros(12), arms[1]])
    error = fs.standard_error(x, method=method, theta=1, n_resamples=200_000, rng=1)
    # A root mean square of B normal draws is off by at most 1 / sqrt(2 B).
    assert error == pytest.approx(np.sqrt(fs.var(x, theta=1, ddof=0) / 12), rel=Z / 400_000**0.5)


def test_cronbachs_alpha_uses_every_answer():
    rng = np.random.default_rng(1)
    values = rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 6))
    table = pd.DataFrame(np.where(rng.random(values.shape) < 0.15, np.nan, values)).apply(
        fs.to_fuzzy
    )
    alpha = fs.cronbach_alpha(table)
    assert alpha == pytest.approx(fs.agreement(table).loc["cronbach_alpha", "estimate"])
    # Items that correlate 0.5 have alpha 6/7, with a standard error of 0.006 here.
    assert alpha == pytest.approx(6 / 7, abs=Z * 0.006)


def test_six_skewed_groups_are_seldom_wrong_in_silence_on_many_resamples():
    def errs(rng):
        groups = grouped(*(around(lognormal(rng, s, 10)) for s in [1, 0.3] * 3))
        return fs.k_sample_test(groups, "group", method="permutation", rng=rng).pvalue <= 0.05

    assert rates(errs, 150)[1] <= PROMISE


def test_slight_skewness_in_large_unequal_groups_is_no_reason_to_warn():
    # A gamma of shape 16 has a skewness of 0.5, far below the 0.1 sqrt(400) that does harm.
    values = stats.gamma.ppf((np.arange(400) + 0.5) / 400, 16) - 16
    error = np.hypot(4, 12) / 20
    x, y = (fs.to_fuzzy(each) for each in (values + 2.3 * error, 3 * values))
    assert 0.005 < fs.two_sample_test(x, y, method="wald").pvalue < 0.05
