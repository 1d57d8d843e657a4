"""Dependent, bounded, fitted and mixed models."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, Z, assert_mean_near, assert_nested, ends, grid

MATRIX = 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))
REAL = MODEL.replace(correlation=MATRIX, bounds=(-2, 2.5))


def parts(sample):
    """The core's centre and half-length, and the arms' lengths."""
    a1, a2, a3, a4 = ends(sample).T
    return np.column_stack([(a2 + a3) / 2, (a3 - a2) / 2, a2 - a1, a4 - a3]).round(9)


def draws(sample):
    (a1, a2, a3, a4), original = ends(sample).T, grid(sample, "original")[:, 0]
    return np.column_stack([original, original - a2, a3 - original, a2 - a1, a4 - a3])


def test_a_copula_gives_its_rank_correlations_and_keeps_the_distributions():
    found = draws(MODEL.replace(correlation=MATRIX).sample_piecewise(20_000, 0, rng=1))
    expected = 6 / np.pi * np.arcsin(MATRIX / 2)
    assert_allclose(stats.spearmanr(found).statistic, expected, atol=Z / np.sqrt(20_000))
    distributions = [
        stats.norm(),
        stats.uniform(),
        stats.uniform(),
        stats.uniform(0, 2),
        stats.expon(),
    ]
    assert (
        min(
            stats.kstest(x, distribution.cdf).pvalue
            for x, distribution in zip(found.T, distributions, strict=True)
        )
        > 1e-4
    )


@pytest.mark.parametrize("knots", [0, 3, None])
def test_bounds_clip_the_same_numbers_and_the_expectation_is_their_mean(knots):
    def drawn(model):
        return (
            model.sample(40_000, 5, rng=2)
            if knots is None
            else model.sample_piecewise(40_000, knots, rng=2)
        )

    bounded, free = drawn(REAL), drawn(REAL.replace(bounds=None))
    assert_nested(bounded)
    assert_allclose(bounded[["lower", "upper"]], free[["lower", "upper"]].clip(-2, 2.5))
    mean = REAL.expectation(5) if knots is None else REAL.expectation(knots=knots)
    for end in ("lower", "upper"):
        assert_mean_near(grid(bounded, end), mean[end].to_numpy())


def test_the_expectation_of_a_clipped_normal_is_its_closed_form():
    mean = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0, bounds=(0, 50)).expectation(knots=0)
    assert_allclose(mean[["lower", "upper"]], stats.norm.pdf(0), atol=1e-4)


def test_observed_values_keep_their_mass_at_zero_and_draw_only_trapezoids():
    model = fs.RandomLRFI(0, 0, 0, np.array([0] * 400 + list(range(1, 601))), 1)
    assert_mean_near(parts(model.sample_piecewise(20_000, 0, rng=3))[:, 2] == 0, 0.4)
    assert model.sample(3, rng=1).equals(model.sample_piecewise(3, 0, rng=1))
    assert model.sample(3, 5, rng=1).equals(fs.alpha_cuts(model.sample(3, rng=1), 5))
    with pytest.raises(ValueError, match="spread_left"):
        model.sample_piecewise(3, 1)


@pytest.mark.filterwarnings("ignore:.*dropped")
@pytest.mark.parametrize(
    ("package", "name", "top"),
    [
        pytest.param(package, name, top, marks=pytest.mark.r(package))
        for package, name, top in [
            ("FuzzyStatTra", "M1", 10),
            ("FuzzyStatTra", "M3", 10),
            ("FuzzySimRes", "cheeseQualityData", 100),
        ]
    ],
)
def test_a_fitted_model_resembles_real_ratings(package, name, top):
    real = r_bridge.load_dataset(package, name, missing="drop")
    model = fs.fit(real, bounds=(0, top))
    made = model.sample_piecewise(100_000, 0, rng=4)
    assert 0 <= made["lower"].min() <= made["upper"].max() <= top
    ours, theirs = parts(made), parts(real)
    misses = [
        fs.distance(fs.mean(made), fs.mean(real)).item() / np.sqrt(fs.var(real)),
        np.abs(stats.spearmanr(ours).statistic - stats.spearmanr(theirs).statistic).max(),
        abs(fs.var(made) / fs.var(real) - 1),
        np.abs((ours[:, 2:] == 0).mean(axis=0) - (theirs[:, 2:] == 0).mean(axis=0)).max(),
    ]
    assert np.less(misses, [0.05, 0.05, 0.1, 0.15]).all()
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_large_sample_gives_back_its_distributions_and_its_copula():
    truth = fs.RandomLRFI(
        "N(5, 2)",
        "U(0, 1)",
        "Weibull(3, 1)",
        "Gamma(3, 2)",
        "LogNormal(0, 0.5)",
        correlation=MATRIX,
    )
    model = fs.fit(truth.sample(20_000, 2, rng=5), laws="auto")
    assert_allclose(model.correlation, MATRIX, atol=Z / np.sqrt(20_000))
    for part in ("original", "core_left", "core_right", "spread_left", "spread_right"):
        found, distribution = getattr(model, part), getattr(truth, part)
        assert str(found).split("(")[0] == str(distribution).split("(")[0]
        chances = np.linspace(0.01, 0.99, 50)
        assert_allclose(
            found.cdf(distribution.quantile(chances)), chances, atol=Z / 2 / np.sqrt(20_000)
        )


def case_2(n, rng):
    mid = rng.normal(size=n)
    half, left, right = 1 / (mid**2 + 1) ** 2 + 0.1 * rng.chisquare(1, (3, n))
    return fs.from_trapezoids(
        np.column_stack([mid - half - left, mid - half, mid + half, mid + half + right])
    )


def case_3(n, rng):
    return fs.from_trapezoids(np.sort(rng.beta(5, 1, (n, 4))))


def case_4(n, rng):
    mid = rng.beta(5, 1, n)
    half = rng.uniform(0, np.minimum(mid, 1 - mid))
    low, high = mid - half, mid + half
    return fs.from_trapezoids(
        np.column_stack([rng.uniform(0, low), low, high, rng.uniform(high, 1)])
    )


SAME_CORE_SIDES = np.eye(5)
SAME_CORE_SIDES[1, 2] = SAME_CORE_SIDES[2, 1] = 1
CASE_1 = fs.RandomLRFI("N(0, 1)", *["Chisq(1)"] * 4, correlation=SAME_CORE_SIDES)


@pytest.mark.r("FuzzyStatTra")
@pytest.mark.parametrize(
    ("case", "population"), list(enumerate([CASE_1, case_2, case_3, case_4], 1))
)
def test_fuzzystattras_four_cases(case, population):
    theirs = parts(r_bridge.call(f"FuzzyStatTra::SimulCASE{case}", 3000, seed=case))
    ours = parts(fs.mixture([population], [1]).sample_piecewise(3000, 0, rng=case))
    assert stats.ks_2samp(ours, theirs).pvalue.min() > 1e-4
    assert_allclose(
        stats.spearmanr(ours).statistic,
        stats.spearmanr(theirs).statistic,
        atol=Z * np.sqrt(2 / 3000),
    )


def test_a_mixture_draws_each_component_with_its_chance():
    sample = fs.mixture([MODEL, MODEL.replace(original="N(20, 1)")], [0.8, 0.2]).sample(
        10_000, 3, rng=6
    )
    assert_mean_near(grid(sample, "component")[:, 0], 0.2)
    assert ((sample["original"] > 10) == (sample["component"] == 1)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MODEL.replace(correlation=1.5 * np.eye(5) - 0.5), "correlation must"),
        (lambda: fs.fit(MODEL.sample(9, rng=1), bounds=(0, 1)), "widen the bounds"),
        (lambda: fs.fit(MODEL.sample(3, rng=1)), "at least 5"),
        (
            lambda: fs.fit(REAL.sample(99, rng=1), laws=["N", "U", "U", "Gamma", "U"]),
            "Gamma cannot hold spread_left",
        ),
        (lambda: fs.mixture([MODEL, MODEL], [1, 1]), "sum to 1"),
        (
            lambda: fs.mixture([lambda n, rng: case_3(2, rng)], [1]).sample(9),
            "as many fuzzy numbers",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_intuitionistic_number_holds_its_membership_inside_its_possibility():
    both = MODEL.sample_intuitionistic(5000, "U(0, 1)", "Exp(2)", alphas=3, rng=7)
    inner, outer = (part for _, part in both.groupby("part"))
    assert_allclose(inner[["lower", "upper"]], MODEL.sample(5000, 3, rng=7)[["lower", "upper"]])
    for end, sign in (("lower", -1), ("upper", 1)):
        hesitation = sign * (grid(outer, end) - grid(inner, end))
        assert (hesitation >= 0).all()
        assert_mean_near(hesitation, [0.5, 0.25, 0])


def test_a_family_whose_solver_fails_is_passed_over_or_named(monkeypatch):
    def fail(*_, **__):  # as SciPy's does on some values near 1e-8
        raise stats.FitError

    monkeypatch.setattr(stats.beta, "fit", fail)
    x = fs.RandomLRFI("Beta(9, 9)", 0, 0, 1, 1).sample_piecewise(200, 0, rng=1)
    assert fs.fit(x, laws="auto").original.mean() == pytest.approx(x["original"].mean(), rel=1e-2)
    with pytest.raises(ValueError, match="Beta cannot hold original, as it has no fit"):
        fs.fit(x, laws=["Beta", "U", "U", "Exp", "Exp"])
