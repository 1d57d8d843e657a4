"""The steps of fitting, each against a closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.frames.validation import to_cuts
from pyfuzzysim.simulation.fitting import one_item
from pyfuzzysim.simulation.fitting.likelihood import fit_distribution
from pyfuzzysim.simulation.fitting.matching import _Margin, _nearest_correlation, parts_of
from tests.helpers import crisp, warns_if

CHANCES = (np.arange(100) + 0.5) / 100
NORMAL = stats.norm.ppf(CHANCES) / stats.norm.ppf(CHANCES).std()


def test_the_parts_with_and_without_an_original():
    x = fs.from_draws(5, 1, 3, 0.5, 7)
    assert parts_of(to_cuts(x), True).ravel().tolist() == [5, 1, 3, 0.5, 7]
    assert parts_of(to_cuts(x), False).ravel().tolist() == [6, 2, 2, 0.5, 7]


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_parts_that_were_typed_alike_are_tied_and_no_others(unit):
    x = fs.from_trapezoids(unit * np.array([[0.1, 0.3, 1], [0.7, 0.9, 1], [0, 0.2 + 1e-9, 1]]))
    left = parts_of(to_cuts(x), False)[3]
    assert left[0] == left[1] != left[2]


@pytest.mark.parametrize(
    ("shift", "ratio", "is_unlike"),
    [(0.14, 1, False), (0.16, 1, True), (0, 1.34, False), (0, 1.36, True), (0, 1 / 1.36, True)],
)
def test_a_model_is_unlike_its_sample_beyond_a_margin_and_chance(shift, ratio, is_unlike):
    # For 100 numbers, that is 0.05 + 0.1 standard deviations, or a variance off by exp(0.1 + 0.2).
    sample, drawn = crisp(3 * NORMAL + 9), crisp(3 * (NORMAL * ratio**0.5 + shift) + 9)
    message = one_item._mismatch(to_cuts(sample), to_cuts(drawn))
    assert (message is not None) == is_unlike
    if is_unlike:
        assert f"{ratio:.2f} times the variance, and a mean {shift:.2f} standard" in message


@pytest.mark.parametrize(
    ("least", "part", "start"),
    [(0.19, "spread_left", 0), (0.21, "spread_left", 0.21), (0.01, "original", 0.01)],
)
def test_a_uniform_width_starts_at_0_where_it_comes_near(least, part, start):
    assert fit_distribution("u", np.linspace(least, 2, 100), part).support == pytest.approx(
        (start, 2)
    )


@pytest.mark.parametrize(
    ("law", "part", "name"),
    [
        (stats.expon(scale=3), "core_left", "Exp("),
        (stats.halfnorm(scale=3), "core_left", "HalfNormal("),
        (stats.lognorm(1.2), "core_left", "LogNormal("),
        (stats.beta(0.5, 0.5), "core_left", "Beta("),
        (stats.chi2(5), "core_left", "Chisq("),
        (stats.norm(-1), "original", "N("),
        (stats.uniform(-1, 4), "original", "U("),
    ],
)
def test_auto_finds_the_family_with_the_fewest_parameters_that_fits(law, part, name):
    found = fit_distribution("auto", law.ppf(CHANCES), part)
    assert str(found).startswith(name)
    assert found.mean() == pytest.approx(law.mean(), rel=0.03)


@pytest.mark.parametrize(
    ("choice", "values", "message"),
    [
        ("n", [1, 2], "can go negative"),
        ("exp", [-1, 2], "no negative values; got -1"),
        ("gamma", [0, 0, 2], "no values of 0; got 2"),
        ("beta", [0.5, 1], "lies below 1; got 1"),
    ],
)
def test_a_family_that_cannot_hold_a_part_says_why(choice, values, message):
    with pytest.raises(ValueError, match=message):
        fit_distribution(choice, np.array(values, float), "core_left")


def test_one_zero_is_chance_and_two_are_a_mass():
    values = np.append(0, stats.expon.ppf(CHANCES))
    assert str(fit_distribution("auto", values, "core_left")).startswith("Exp")
    assert str(fit_distribution("auto", np.append(0, values), "core_left")).startswith("Observed")


def test_a_margin_moves_against_what_clipping_did():
    values = np.append(np.zeros(100), 1 + np.linspace(0, 1, 300))
    margin = _Margin(values, True)
    assert margin.distribution().mean() == pytest.approx(values.mean(), rel=1e-3)
    clipped = np.append(np.zeros(140), 0.8 + np.linspace(0, 1, 260))
    assert margin.step(clipped) == pytest.approx(0.35 - 0.25)
    moved = margin.distribution().values
    # Each step goes 0.6 of the way.
    assert (moved == 0).mean() == pytest.approx(0.25 - 0.06)
    assert moved[moved > 0].mean() == pytest.approx(1.5 + 0.12, rel=1e-3)
    for _ in range(30):
        margin.step(clipped)
    assert_allclose(margin.distribution().support, [2, 3], atol=0.01)


def test_the_nearest_correlation_matrix():
    contradictory = np.array([[1.0, 1, 1], [1, 1, -1], [1, -1, 1]])
    assert_allclose(_nearest_correlation(contradictory), (contradictory + np.eye(3)) / 2)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("Exp", stats.expon(scale=3e4)),
        ("Gamma", stats.gamma(400, scale=3e4)),
        ("Beta", stats.beta(300, 900)),
        ("Chisq", stats.chi2(700)),
        ("Weibull", stats.weibull_min(30, scale=3e4)),
        ("LogNormal", stats.lognorm(0.01, scale=3e4)),
        ("HalfNormal", stats.halfnorm(scale=3e4)),
    ],
)
def test_each_family_of_originals_is_found_far_from_1(family, law):
    found = fs.fit_originals(fs.to_fuzzy(law.ppf(CHANCES)), family, assume="core").distribution
    assert_allclose([found.mean(), found.std()], [law.mean(), law.std()], rtol=0.02)


def test_the_likelihood_of_each_assumption():
    ends = np.array(
        [[0, 1, 2, 4.0], [1, 3, 3.5, 4], [-3, -2, 0, 1], [4, 5, 7, 7.5], [90, 90, 91, 91]]
    )
    x, grid = fs.to_fuzzy(ends[:4]), np.linspace(-3, 8, 110_001)
    model = fs.RandomLRFI(0, "Exp(2)", "Exp(0.5)", 1, 1)
    weights = {
        "core": [(grid >= a2) & (grid < a3) for _, a2, a3, _ in ends[:4]],
        "membership": [number.membership(grid) for number in x],
        model: [
            stats.expon.pdf(grid - a2, scale=0.5) * stats.expon.pdf(a3 - grid, scale=2)
            for _, a2, a3, _ in ends[:4]
        ],
    }
    for assume, own in weights.items():
        fit = fs.fit_originals(x, assume=assume)
        expected = np.log(np.array(own) @ fit.distribution.pdf(grid) * 1e-4).sum()
        assert fit.loglik == pytest.approx(expected, abs=2e-3)
    # An interval far in the upper tail keeps its digits.
    far = fs.to_fuzzy(np.vstack([np.tile(ends[:4], (50, 1)), ends[4:]]))
    assert fs.fit_originals(far, assume="core").loglik == pytest.approx(
        fs.fit_originals(-far, assume="core").loglik
    )


@pytest.mark.parametrize("laws", [["N"] * 4, ["N", "U", "U", "U", "Zeta"], "Gamma", 3])
def test_laws_must_be_five_known_names(laws):
    with pytest.raises(ValueError, match="a list of five of those or of N, U, Exp"):
        fs.fit(crisp(NORMAL), laws=laws)


@pytest.mark.parametrize(
    "changes",
    [
        {"core_left": stats.poisson(1)},
        {"core_right": stats.poisson(1)},
        {"bounds": (-9, 9)},
        {"correlation": 0.5 + 0.5 * np.eye(5)},
    ],
)
def test_an_assumed_model_must_have_independent_continuous_cores(changes):
    model = fs.RandomLRFI("N(0, 1)", "Exp(1)", "Exp(1)", 1, 1).replace(**changes)
    with pytest.raises(ValueError, match="assume must be a model with independent parts"):
        fs.fit_originals(crisp(NORMAL), assume=model)


def test_a_very_narrow_core_counts_by_its_density_and_its_width():
    values, width = NORMAL.round(3), 2.0**-40
    narrow = fs.fit_originals(fs.to_fuzzy(np.c_[values, values + width]), assume="core")
    points = fs.fit_originals(fs.to_fuzzy(values), assume="core")
    assert narrow.loglik == pytest.approx(points.loglik + 100 * np.log(width), rel=1e-4)


@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize(("reach", "collapses"), [(1, False), (9, True)])
def test_a_collapsing_scale_warns_in_any_unit(unit, reach, collapses):
    x = (fs.to_fuzzy(NORMAL[::4]) + fs.FuzzyNumber(-reach, 0, reach)) * unit
    with warns_if(collapses, "draws the scale toward 0"):
        fs.fit_originals(x, assume="membership")


def test_the_mismatch_weighs_the_widths_as_the_distance_does():
    # A half-width that is larger by w moves the mean by w over the root of 3.
    drawn = fs.to_fuzzy(NORMAL) + fs.FuzzyNumber(-0.9, 0.9)
    message = one_item._mismatch(to_cuts(crisp(NORMAL)), to_cuts(drawn))
    assert f"a mean {0.9 / 3**0.5:.2f} standard" in message
    varying = fs.to_fuzzy(np.c_[-(NORMAL + 3), NORMAL + 3])
    assert "0.33 times the variance" in one_item._mismatch(to_cuts(crisp(NORMAL)), to_cuts(varying))


def test_originals_that_are_all_missing_are_none():
    x = fs.from_trapezoids(np.c_[NORMAL, NORMAL + 2]).assign(original=np.nan)
    model = fs.fit(x, dependent=False)
    assert (model.core_left.mean(), model.original.mean()) == pytest.approx((1, 1))


@pytest.mark.parametrize("dependent", [False, True])
def test_at_a_ceiling_the_fit_matches_the_scatter_the_ties_and_the_ranks(dependent):
    source = fs.RandomLRFI("N(9, 2)", "U(0, 1)", "U(0, 1)", "Exp(1)", "Exp(1)", bounds=(0, 10))
    x = source.sample_piecewise(400, 0, rng=1).drop(columns="original")
    model = fs.fit(x, bounds=(0, 10), dependent=dependent)
    given, drawn = (parts_of(to_cuts(each), False) for each in (x, model.sample(40_000, rng=2)))
    assert drawn[0].var() == pytest.approx(given[0].var(), rel=0.1)
    if dependent:
        assert_allclose((drawn[1:] == 0).mean(axis=1), (given[1:] == 0).mean(axis=1), atol=0.03)
        assert_allclose(*(stats.spearmanr(each.T).statistic for each in (drawn, given)), atol=0.05)
    else:
        assert np.count_nonzero(model.correlation) == 5 + 2  # the core's two sides are one


def test_a_margin_of_originals_keeps_its_negative_values():
    assert _Margin(NORMAL, False).distribution().support == pytest.approx((NORMAL[0], NORMAL[-1]))


def test_auto_turns_empirical_where_the_families_miss_the_sample():
    clipped = np.clip(9.5 + 3 * NORMAL, 0, 10)
    model = fs.fit(crisp(np.repeat(clipped, 20)), laws="auto", dependent=False, bounds=(0, 10))
    assert str(model.original).startswith("Observed")


@pytest.mark.parametrize(
    ("family", "first", "is_refused"),
    [
        ("Exp", (0, 0), False),
        ("Exp", (-1, 0), True),
        ("Gamma", (0, 0), True),
        ("Beta", (1, 2), True),
    ],
)
def test_a_number_must_reach_into_the_familys_support(family, first, is_refused):
    x = fs.to_fuzzy([first, (0.1, 0.2), (0.4, 0.5), (0.7, 0.9)])
    if is_refused:
        with pytest.raises(ValueError, match=f"must reach into the support of {family}"):
            fs.fit_originals(x, family, assume="core")
    else:
        assert float(fs.fit_originals(x, family, assume="core")) == pytest.approx(0.35, abs=0.01)


def test_rank_correlations_are_matched_despite_ties_and_with_no_bounds():
    # With half of the arms vertical, the normal-scale formula alone gives too weak a correlation.
    matrix = np.eye(5)
    matrix[3, 4] = matrix[4, 3] = 0.6
    arm = [0] * 40 + list(range(1, 11))
    pilot = fs.RandomLRFI("N(0, 1)", 0, 0, arm, arm, correlation=matrix).sample(3000, rng=1)

    def correlation(sample):
        a1, a2, a3, a4 = fs.to_trapezoids(sample)[["a1", "a2", "a3", "a4"]].to_numpy().T
        return stats.spearmanr((a2 - a1).round(9), (a4 - a3).round(9)).statistic

    drawn = fs.fit(pilot).sample(100_000, rng=2)
    # The fit's own trial has 2**14 numbers.
    assert correlation(drawn) == pytest.approx(correlation(pilot), abs=4 / 2**7)


def test_a_small_pilot_whose_ranks_give_no_valid_copula_is_fitted():
    # Five numbers give five parts a singular matrix of ranks, which the normal scale breaks.
    pilot = fs.RandomLRFI("N(0, 1)", *["U(0, 1)"] * 4).sample(5, 2, rng=1)
    assert np.linalg.eigvalsh(fs.fit(pilot).correlation)[0] > -1e-8
