import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.inference.epistemic import replicates as kolmogorov
from pyfuzzysim.inference.epistemic.replicates import COMBINERS
from tests.helpers import LOPSIDED, MODEL, X_ENDS, Z, assert_mean_near, crisp, moved, rate_tolerance

X, Y = MODEL.sample(15, rng=1), moved(MODEL.sample(22, rng=2), 0.5)


def replicates(frame, count, **options):
    drawn = fs.epistemic_bootstrap(frame, count, **options)
    return drawn["value"].to_numpy().reshape(count, -1)


def test_a_replicate_has_one_uniform_level_and_uniform_points_in_its_cuts():
    drawn = fs.epistemic_bootstrap(fs.from_trapezoids(X_ENDS), 3000, rng=3)
    assert drawn.columns.tolist() == ["replicate", "alpha", "sample_id", "value"]
    assert (drawn.groupby("replicate")["alpha"].nunique() == 1).all()
    a1, a2, a3, a4 = X_ENDS[drawn["sample_id"]].T
    lower, upper = a1 + drawn["alpha"] * (a2 - a1), a4 - drawn["alpha"] * (a4 - a3)
    for values in (drawn["alpha"][::5], (drawn["value"] - lower) / (upper - lower)):
        assert stats.kstest(values, "uniform").pvalue > 2 * stats.norm.sf(Z)


@pytest.mark.parametrize(("antithetic", "variance"), [(False, 1 / 9), (True, 1 / 18)])
def test_a_triangles_replicates_have_the_closed_form_variance(antithetic, variance):
    values = replicates(fs.from_trapezoids([-1, 0, 1]), 20_000, antithetic=antithetic, rng=4)
    assert_mean_near(values**2, variance)


@pytest.mark.parametrize("statistic", [np.median, lambda values: np.median(values)])
def test_an_estimate_is_the_mean_over_replicates(statistic):
    expected = np.median(replicates(X, 100, rng=5), axis=1).mean()
    assert fs.epistemic_estimate(X, statistic, rng=5) == pytest.approx(expected)


def test_the_published_variance_follows_its_definition_and_corrects():
    centres = np.linspace(-1, 1, 30) + 1e9
    frame = fs.from_trapezoids(centres[:, np.newaxis] + [-4, 0, 4])
    values = replicates(frame, 5000, rng=6) - 1e9
    plain = values.var(axis=1, ddof=1)
    corrected = fs.epistemic_variance(frame, n_resamples=5000, as_published=True, rng=6)
    assert corrected == pytest.approx(plain.mean() - values.var(axis=0, ddof=1).mean(), rel=1e-6)
    assert_mean_near(plain - values.var(axis=0, ddof=1).mean(), np.var(centres, ddof=1))


# p <- c(.01, .2, .04, .5); FuzzySimRes::CombinePValues(p, method), with "tippet" for bonferroni
@pytest.mark.parametrize(
    ("method", "expected"),
    {
        "simes": 0.04,
        "mean": 0.1875,
        "fisher": 0.0094191878933166,
        "bonferroni": 0.04,
        "sidak": 0.03940399,
    }.items(),
)
def test_combiners_agree_with_fuzzysimres(method, expected):
    assert COMBINERS[method](np.array([0.01, 0.2, 0.04, 0.5])) == pytest.approx(expected, 1e-12)
    assert COMBINERS[method](np.array([0.0, 0.0])) == 0
    assert COMBINERS[method](np.array([1.0, 1.0])) == 1


def test_simes_is_not_bonferroni():
    assert COMBINERS["simes"](np.array([0.03, 0.04])) == pytest.approx(0.04)


def test_the_pvalue_of_an_averaged_statistic_agrees_with_r():
    # 1 - psmirnov(c(.2, .31, .47), sizes = c(15, 22))
    expected = [0.777034554418775, 0.264806518181325, 0.023424597362498]
    assert_allclose(kolmogorov.pvalue(np.array([0.2, 0.31, 0.47]), 15, 22), expected, rtol=1e-11)


@pytest.mark.filterwarnings("ignore:algorithm='res'")
@pytest.mark.parametrize("algorithm", ["ms", "res"])
@pytest.mark.parametrize(
    ("other", "scipys"),
    [(Y, stats.ks_2samp), ("N(0, 1)", lambda x, cdf: stats.ks_1samp(x, cdf))],
    ids=["sample", "distribution"],
)
def test_the_default_test_is_scipys(algorithm, other, scipys):
    options = {"algorithm": algorithm, "combine": "mean", "n_resamples": 30, "rng": 7}
    ours, theirs = (fs.epistemic_test(X, other, test=test, **options) for test in (None, scipys))
    assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.statistic, theirs.pvalue), 1e-9)


@pytest.mark.parametrize("algorithm", ["avs", "ms", "res"])
def test_crisp_samples_with_ties_give_the_crisp_test(algorithm):
    a, b = [1, 2, 2, 3, 5, 5], [2, 3, 3, 6, 7, 7, 8]
    x, y = (fs.from_trapezoids(np.c_[values, values]) for values in (a, b))
    result, expected = fs.epistemic_test(x, y, algorithm=algorithm, rng=8), stats.ks_2samp(a, b)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))


def test_large_samples_use_scipys_asymptotic_distribution():
    a, b = np.random.default_rng(9).normal(size=(2, 1100))
    x, y = (fs.from_trapezoids(np.c_[values, values]) for values in (a, b))
    expected = stats.ks_2samp(a, b, method="asymp").pvalue
    assert fs.epistemic_test(x, y, algorithm="ms", n_resamples=2, rng=1).pvalue == pytest.approx(
        expected
    )


def test_avs_takes_the_null_distribution_of_ones_own_test():
    result = fs.epistemic_test(
        X, Y, algorithm="avs", test=stats.ttest_ind, null_sf=stats.t(35).cdf, rng=10
    )
    assert result.pvalue == pytest.approx(stats.t(35).cdf(result.statistic))


@pytest.mark.parametrize("antithetic", [False, True])
def test_blur_that_all_numbers_share_leaves_the_true_variance(antithetic):
    x = fs.from_trapezoids([[i, i, i + 12] for i in range(5)])
    assert fs.epistemic_variance(x, method="centres", antithetic=antithetic) == pytest.approx(2.5)


@pytest.mark.parametrize("antithetic", [False, True])
def test_the_variance_is_that_of_replicates_less_the_noise_at_their_level(antithetic):
    x = LOPSIDED.replace(spread_left="Exp(0.3)").sample(6, [0, 0.2, 1], rng=11)
    drawn = fs.epistemic_bootstrap(x, 40_000, antithetic=antithetic, rng=12)
    levels, widths = drawn["alpha"][::6], (x["upper"] - x["lower"]).to_numpy().reshape(6, 3)
    noise = [
        np.mean([np.interp(at, [0, 0.2, 1], own) ** 2 / 12 for own in widths], axis=0)
        for at in (levels, 1 - levels)
    ]
    left = drawn.groupby("replicate")["value"].var() - (sum(noise) / 4 if antithetic else noise[0])
    assert_mean_near(left, fs.epistemic_variance(x, method="centres", antithetic=antithetic))


def test_lopsided_numbers_differ_from_themselves_only_as_published():
    x = LOPSIDED.sample_piecewise(100, 0, rng=13)
    assert fs.epistemic_test(x, x, rng=14).pvalue == 1
    assert fs.epistemic_test(x, x, as_published=True, rng=14).pvalue < 0.05
    with pytest.warns(fs.ReliabilityWarning, match="algorithm='permutation'"):
        fs.epistemic_test(x, x, algorithm="res", rng=14)


def test_a_rejection_that_blur_explains_warns_and_the_advice_works():
    x = MODEL.sample(300, 3, rng=15)
    sharp = crisp(np.random.default_rng(16).normal(size=300))
    for first, second in [(x, "N(0, 1)"), (LOPSIDED.sample(300, 3, rng=15), sharp)]:
        with pytest.warns(fs.ReliabilityWarning, match="algorithm='conservative'"):
            assert fs.epistemic_test(first, second, algorithm="ms", rng=17).pvalue < 0.05
        with pytest.raises(ValueError, match=r"^algorithm must"):
            fs.epistemic_test(first, second, rng=17)
        assert fs.epistemic_test(first, second, algorithm="conservative").pvalue > 0.05
    assert fs.epistemic_test(x, "N(5, 1)", algorithm="ms", rng=17).pvalue < 0.05
    default = fs.epistemic_test(x, moved(x, 1), rng=17)
    assert default.method == "permutation"
    assert default.pvalue < 0.05


def test_fishers_combination_warns():
    with pytest.warns(fs.ReliabilityWarning, match="combine='simes'"):
        fs.epistemic_test(X, Y, algorithm="ms", combine="fisher", rng=1)


def test_on_crisp_data_the_new_algorithms_are_the_crisp_test():
    a, b = np.split(np.random.default_rng(18).normal(size=13), [6])
    expected = stats.ks_2samp(a, b + 1)
    for algorithm in ("permutation", "conservative"):
        result = fs.epistemic_test(crisp(a), crisp(b + 1), algorithm=algorithm, n_resamples=2000)
        assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))
    result = fs.epistemic_test(crisp(a), "N(1, 2)", algorithm="conservative")
    expected = stats.ks_1samp(a, stats.norm(1, 2).cdf)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))


def test_permutation_is_exact_on_tied_crisp_data():
    a, b = [1, 1, 2, 2, 2, 3], [2, 3, 3, 3, 4]
    expected = stats.permutation_test(
        (a, b), lambda x, y: stats.ks_2samp(x, y, method="asymp").statistic, alternative="greater"
    )
    result = fs.epistemic_test(crisp(a), crisp(b), algorithm="permutation", n_resamples=462)
    assert result.pvalue == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(("level", "reach"), [(0, 1), (0.5, 0.5)])
def test_the_conservative_distance_is_the_least_over_points_in_the_cuts(level, reach):
    a, b = np.array([0, 1.2, 2.9]), np.array([2.5, 3.3, 4.6])
    x, y = (fs.from_trapezoids(values[:, np.newaxis] + [-1, 0, 1]) for values in (a, b))
    least = min(
        stats.ks_2samp(a + moves[:3], b + moves[3:]).statistic
        for moves in itertools.product([-reach, reach], repeat=6)
    )
    result = fs.epistemic_test(x, y, algorithm="conservative", level=level)
    assert result.statistic == pytest.approx(least)


def test_the_conservative_test_keeps_its_level_at_the_edge_of_the_cuts():
    def test(x):
        return fs.epistemic_test(x, "N(0, 1)", algorithm="conservative")

    model = fs.RandomLRFI("N(0, 1)", 0, 0, 0, "U(0, 0.1)")
    table = fs.power_study(
        model, n=40, shift=[0, 1.5], knots=0, test=test, replications=400, rng=19
    )
    size, power = table["rejection_rate"]
    assert size <= 0.05 + rate_tolerance(0.05, 400)
    assert power > 0.99


def test_gaps_beyond_32_bits_are_counted():
    x = np.arange(70_000.0)[np.newaxis]  # the largest gap is 70,000 x 52,500, over 2**31
    assert kolmogorov.two_sample_statistic(x, x + 52_500).tolist() == [0.75]


def test_three_groups_are_refused():
    table = fs.make_survey(30, rng=1)[["site", "q1"]].dropna()
    with pytest.raises(ValueError, match="by must split x into 2 groups; got 3"):
        fs.epistemic_test(table, by="site")
