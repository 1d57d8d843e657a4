"""A model as a value, and distributions from every corner of SciPy."""

import copy

import numpy as np
import pytest
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, assert_mean_near, assert_nested, grid

newer_scipy = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


def cauchy():
    return stats.make_distribution(stats.cauchy)()


def test_assigning_a_distribution_is_an_error_that_names_replace():
    model = copy.copy(MODEL)
    with pytest.raises(AttributeError, match=r"model\.replace\(original="):
        model.original = "N(100,1)"
    with pytest.raises(AttributeError, match=r"no part called 'orginal'.*model\.replace"):
        model.orginal = "N(100,1)"
    assert model == MODEL
    moved = model.replace(original="N(100,1)")
    assert (moved.original.mean(), moved.spread_left) == (100, MODEL.spread_left)
    with pytest.raises(ValueError, match=r"'spread_left'.*got 'spread'"):
        model.replace(spread=1)
    with pytest.raises(ValueError, match="core_left must not be able to go negative"):
        model.replace(core_left=-1)


@pytest.mark.parametrize(
    ("distribution", "same", "other"),
    [
        ("Exp(0.5)", stats.expon(scale=2), "Exp(2)"),
        (2, "2.0", 3),
        (stats.lomax(3), stats.lomax(c=3, scale=1), stats.lomax(3.001)),
        (stats.poisson(2), stats.poisson(mu=2), stats.poisson(2.001)),
    ],
)
def test_equal_models_compare_and_hash_equal(distribution, same, other):
    first, second, third = (MODEL.replace(core_left=each) for each in (distribution, same, other))
    assert first == second != third
    assert len({first, second, third}) == 2


@newer_scipy
@pytest.mark.parametrize(
    ("make", "mean"),
    [
        (lambda: stats.Normal() ** 2, 1),
        (lambda: stats.exp(stats.Normal()), np.exp(0.5)),
        (lambda: 2 ** stats.Normal(), np.exp(np.log(2) ** 2 / 2)),
        (lambda: stats.log(stats.Uniform(a=1, b=np.e)), 1 / (np.e - 1)),
        (lambda: 1 / stats.make_distribution(stats.gamma)(a=5), 1 / 4),
        (lambda: stats.order_statistic(stats.Uniform(a=0, b=1), r=2, n=5), 1 / 3),
        (lambda: stats.truncate(stats.Logistic(), lb=0), 2 * np.log(2)),
        (lambda: stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=0, b=3)]), 1),
    ],
)
def test_every_kind_of_scipys_new_distributions_shapes_an_arm(make, mean):
    model = fs.RandomLRFI(0, 0, 0, 0, make())
    sample = model.sample(500, 4, rng=1)
    assert_nested(sample)
    assert_nested(model.sample_piecewise(5, 2, rng=1))
    assert_mean_near(grid(sample, "upper")[:, 0], mean)
    assert model.expectation(knots=0)["upper"][0] == pytest.approx(mean, rel=1e-7)
    assert "\n" not in repr(model)


@newer_scipy
@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: stats.poisson_binom([0.1, 0.5]), "poisson_binom([0.1, 0.5])"),
        (lambda: stats.Binomial(n=2, p=0.3), "Binomial(n=2.0, p=0.3)"),
    ],
)
def test_discrete_distributions_make_trapezoids_only(make, text):
    model = fs.RandomLRFI(0, 0, 0, 0, make())
    assert repr(model) == f"[0, 0, 0, 0, {text}]"
    assert_mean_near(grid(model.sample_piecewise(500, 0, rng=2), "upper")[:, 0], 0.6)
    assert model.expectation(knots=0)["upper"][0] == pytest.approx(0.6)
    with pytest.raises(ValueError, match="must be a continuous distribution"):
        model.sample(1)


class HeavyCounts(stats.rv_discrete):
    def _pmf(self, k):
        return 1 / (k * (k + 1.0))


@pytest.mark.parametrize(
    "make",
    [
        lambda: stats.invweibull(0.8),
        lambda: HeavyCounts(a=1),
        pytest.param(lambda: abs(cauchy()), marks=newer_scipy),
        pytest.param(lambda: stats.truncate(cauchy(), lb=0), marks=newer_scipy),
        pytest.param(lambda: 1 / stats.Normal() ** 2, marks=newer_scipy),
    ],
)
def test_a_distribution_with_no_mean_is_refused_whatever_scipy_says(make):
    with pytest.raises(ValueError, match=r"core_left must have a finite mean.*has none"):
        MODEL.replace(core_left=make()).expectation(2)


class Misstated(type(stats.lomax)):
    def _stats(self, c):
        return 7.0, None, None, None


@pytest.mark.parametrize(
    ("distribution", "mean"),
    [(stats.pareto(1.01), 101), (stats.geom(1e-7), 1e7), (Misstated(a=0)(3), 0.5)],
)
def test_a_mean_that_exists_is_found(distribution, mean):
    assert MODEL.replace(core_left=distribution).core_left.mean() == pytest.approx(mean, rel=1e-7)
