import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import pyfuzzysim as fs
from tests.helpers import MODEL, assert_mean_near, assert_nested, example_1, grid

SKEWED = fs.RandomLRFI("N(2,1)", "Exp(2)", 1, "Gamma(0.5,2)", stats.lomax(4))


def exponential_g(t):
    return 1 + (1 - t) * np.log1p(-t) / t


def test_the_limit_has_the_closed_form():
    mean = MODEL.expectation([0, 1e-6, 0.3, 0.5, 1])
    alpha = mean["alpha"].to_numpy()
    assert_allclose(mean["lower"], -0.5 - (1 - alpha), atol=1e-10)
    assert_allclose(mean["upper"] - 0.5, [1, *exponential_g(1 - alpha[1:-1]), 0], atol=1e-10)


@pytest.mark.parametrize("knots", [0, 1, 4, 60])
def test_knots_have_the_beta_mixture_of_the_closed_form(knots):
    mean = MODEL.expectation(knots=knots)
    reach = [
        integrate.quad(lambda b, j=j: exponential_g(b) * stats.beta.pdf(b, knots + 1 - j, j), 0, 1)[
            0
        ]
        for j in range(1, knots + 1)
    ]
    assert_allclose(mean["lower"], -0.5 - (1 - mean["alpha"]), atol=1e-10)
    assert_allclose(mean["upper"] - 0.5, [1, *reach, 0], atol=1e-7)


@pytest.mark.parametrize("model", [MODEL, SKEWED])
@pytest.mark.parametrize("knots", [None, 3])
def test_sample_means_agree(model, knots):
    n = 60_000
    sample = model.sample(n, rng=1) if knots is None else model.sample_piecewise(n, knots, rng=1)
    mean = model.expectation(knots=knots)
    for column in ("lower", "upper", "original"):
        assert_mean_near(grid(sample, column), mean[column])


def test_a_distribution_with_no_mean_is_refused():
    with pytest.raises(ValueError, match="spread_left must have a finite mean"):
        fs.RandomLRFI(0, 0, 0, stats.halfcauchy(), 0).expectation()


@pytest.mark.parametrize(
    "distributions", [{}, {"center": "U(-1, 1)", "left": "Exp(1)", "right": "Gamma(3, 3)"}]
)
def test_sample_around_has_the_prescribed_mean(distributions):
    target = example_1()
    sample = fs.sample_around(target, 50_000, rng=2, **distributions)
    assert_nested(sample)
    for column in ("lower", "upper"):
        assert_mean_near(grid(sample, column), target[column])


def test_sample_around_gives_each_step_its_own_factor():
    sample = fs.sample_around(fs.alpha_cuts(fs.from_trapezoids([0, 2, 4, 6]), 3), 20_000, rng=3)
    steps = np.diff(grid(sample, "lower"), axis=1)
    assert_mean_near((steps - 1) ** 2, 2)  # the variance of Chisq(1)
    assert_mean_near((steps - 1).prod(axis=1), 0)
