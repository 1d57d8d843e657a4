"""Paired, distribution and pairwise tests, and the band."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, TIED, crisp, grouped, moved, rate_tolerance, widened_interval

A, B, C = np.random.default_rng(1).normal(size=(3, 9)) + np.c_[[0, 0.8, 2]]


@pytest.mark.parametrize("scale", [1, 1e-30])
@pytest.mark.parametrize("samples", [(A, B), (A[:7], B[:7], C[:7])])
def test_paired_on_crisp_numbers_is_scipys_exact_test(samples, scale):
    rows = np.transpose(samples) - np.mean(samples, axis=0)[:, np.newaxis]

    def scatter(signs):
        return len(signs) * np.sum(np.mean(signs[:, np.newaxis] * rows, axis=0) ** 2)

    # With one sample, SciPy flips each sign.
    expected = stats.permutation_test(
        [np.ones(len(rows))], scatter, permutation_type="samples", alternative="greater"
    )
    result = fs.paired_test(*(crisp(each * scale) for each in samples))
    assert result.exact
    assert (result.statistic / scale**2, result.pvalue) == pytest.approx(
        (expected.statistic, expected.pvalue)
    )


@pytest.mark.parametrize("answers", [2, 3])
def test_random_paired_permutations_tend_to_the_exact_test(answers):
    samples = [MODEL.sample(12, 4, rng=seed) for seed in range(answers)]
    exact = fs.paired_test(*samples, n_resamples=50_000).pvalue
    drawn = fs.paired_test(*samples, n_resamples=3000, rng=1)
    assert not drawn.exact
    assert drawn.pvalue == pytest.approx(exact, abs=rate_tolerance(exact, 3000))


def test_bad_pairs_are_counted_and_the_advice_works():
    x, y = fs.to_fuzzy(A), fs.to_fuzzy(B)
    for other, message in [
        (y.shift(2), "y must have no missing answer; got 2"),
        (y[2:], "2 unmatched: sample_id 0 only in x"),
    ]:
        with pytest.raises(ValueError, match=f"{message}.*nan_policy='omit'"):
            fs.paired_test(x, other)
        assert fs.paired_test(x, other, nan_policy="omit").sizes == (7, 7)
    with pytest.warns(fs.ReliabilityWarning, match="no p-value below 0.0625"):
        fs.paired_test(x[:5], y[:5])


def test_energy_is_dcors():
    # From dcor 0.7, homogeneity.energy_test_statistic of (embed(x), embed(y)) and of (A, B).
    x, y = MODEL.sample(5, 4, rng=1), moved(MODEL.sample(7, 4, rng=2), 1)
    for samples, dcors in [((x, y), 1.93979489255502), ((crisp(A), crisp(B)), 1.29795284961748)]:
        result = fs.energy_test(*samples, n_resamples=50_000)
        assert result.statistic == pytest.approx(dcors, rel=1e-12)
        assert result.exact
    expected = stats.permutation_test((A[:5], B[:6]), stats.energy_distance, alternative="greater")
    assert fs.energy_test(crisp(A[:5]), crisp(B[:6])).pvalue == pytest.approx(expected.pvalue)


@pytest.mark.r("FuzzySimRes")
def test_energy_on_the_cheese():
    cheese = r_bridge.load_dataset("FuzzySimRes", "cheeseQualityData")
    experts = cheese.assign(expert=np.repeat([1, 2, 3], [80, 76, 84])).query("expert < 3")
    # dcor.homogeneity.energy_test_statistic of the two experts' embedded points
    assert fs.energy_test(experts, by="expert", n_resamples=9).statistic == pytest.approx(
        90.46937455, 1e-9
    )


def test_dispersion_on_crisp_numbers_is_brown_and_forsythes():
    groups = A, 3 * B[:8], C
    result = fs.dispersion_test(grouped(*map(crisp, groups)), by="group", rng=1)
    assert result.statistic == pytest.approx(stats.levene(*groups, center="median").statistic, 1e-6)


@pytest.mark.parametrize("test", [fs.paired_test, fs.energy_test, fs.dispersion_test])
@pytest.mark.parametrize(
    "x", [TIED[0], crisp([2] * 9), crisp([1, 3] * 5), moved(MODEL.sample(9, rng=1), 1e9)]
)
def test_a_sample_is_never_told_from_itself(test, x):
    assert test(x, x, n_resamples=199, rng=1).pvalue == 1


@pytest.mark.parametrize(
    ("paired", "interval"),
    [
        (False, lambda a, b, c: stats.ttest_ind(a, b, equal_var=False).confidence_interval(c)),
        (True, lambda a, b, c: widened_interval(a - b, c)),
    ],
)
def test_pairwise_has_the_t_intervals_and_holms_adjustment(paired, interval):
    table = fs.pairwise_tests(
        grouped(*map(crisp, (A, B, C))), "group", paired=paired, n_resamples=50_000
    )
    pairs = [(A, B), (A, C), (B, C)]
    assert table[["first", "second"]].to_numpy().tolist() == [[0, 1], [0, 2], [1, 2]]
    assert_allclose(table[["ci_low", "ci_high"]], [interval(*p, 1 - 0.05 / 3) for p in pairs])
    assert_allclose(table["distance"], [abs(a.mean() - b.mean()) for a, b in pairs])
    single = (
        fs.paired_test
        if paired
        else lambda x, y: fs.two_sample_test(x, y, method="permutation", n_resamples=50_000)
    )
    assert table["pvalue"][0] == single(crisp(A), crisp(B)).pvalue
    ordered = table.sort_values("pvalue")
    assert_allclose(ordered["adjusted_pvalue"], (ordered["pvalue"] * [3, 2, 1]).cummax())


def test_pairwise_warns_once_where_nothing_can_reject():
    with pytest.warns(fs.ReliabilityWarning, match="can be below 0.3") as said:
        fs.pairwise_tests(grouped(*(crisp(each[:3]) for each in (A, B, C))), "group")
    assert len(said) == 1


def test_the_band_of_normal_numbers_tends_to_the_t_interval():
    values = stats.norm.ppf((np.arange(200) + 0.5) / 200)
    band = fs.confidence_band(crisp(values), n_resamples=40_000, rng=1).iloc[0]
    reach = stats.t.ppf(0.975, 199) * stats.sem(values)
    # A 95% quantile of 40,000 absolute normals has a relative standard error of 0.5%.
    assert_allclose(band[["lower_low", "upper_high", "radius"]], [-reach, reach, reach], rtol=0.02)


@pytest.mark.filterwarnings("ignore:.*skewed")  # of so many samples, a few look it
def test_the_band_and_the_ball_cover_a_curved_mean():
    rng, mean, count = np.random.default_rng(2), MODEL.expectation(4), 400

    def covers():
        band = fs.confidence_band(MODEL.sample(30, 4, rng=rng), n_resamples=199, rng=rng)
        inside = [
            mean[end].between(band[f"{end}_low"], band[f"{end}_high"]) for end in ("lower", "upper")
        ]
        return np.all(inside), fs.distance(band, mean).item() <= band["radius"][0]

    assert_allclose(
        np.mean([covers() for _ in range(count)], axis=0), 0.95, atol=rate_tolerance(0.95, count)
    )


def test_an_end_that_does_not_vary_gets_a_width_and_ties_warn():
    with pytest.warns(fs.ReliabilityWarning, match="An end is the same"):
        band = fs.confidence_band(fs.from_trapezoids(np.c_[A, np.full(9, 10)]), rng=1)
    # The ends' mean variance is half the lower end's, and the floor is a quarter of that.
    assert_allclose(band.eval("(upper_high - upper_low) / (lower_high - lower_low)"), 8**-0.5)
    with pytest.warns(fs.ReliabilityWarning, match="infinitely wide"):
        assert not fs.confidence_band(TIED[0], rng=1).isna().any().any()
    with pytest.raises(ValueError, match="n_resamples must be at least 19"):
        fs.confidence_band(crisp(A), n_resamples=18)


@pytest.mark.parametrize("test", [fs.two_sample_test, fs.paired_test, fs.energy_test])
@pytest.mark.parametrize("unit", [1e-200, 1e160])
def test_ends_whose_squares_are_no_floats_are_refused(test, unit):
    x, y = (np.add.outer(each, [0, 1, 3]) for each in (A, B))

    def pvalue(factor):
        return test(fs.from_trapezoids(factor * x), fs.from_trapezoids(factor * y), rng=1).pvalue

    with pytest.raises(ValueError, match="Change the unit of the data"):
        pvalue(unit)
    assert pvalue(1e-149) == pvalue(1e149) == pvalue(1)
