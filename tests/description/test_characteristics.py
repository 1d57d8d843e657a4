import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import pyfuzzysim as fs
from tests.helpers import X_ENDS, ends, example_1, moved, polygon

LOPSIDED = polygon([0, 1 / 3, 2 / 3, 1], [0, 3.5, 3.9, 4], [4.5, 4.1, 4.05, 4])
UNEVEN = polygon([0, 0.1, 0.7, 1], [0, 2, 3.5, 4], [9, 8, 5.2, 5])


def test_example_1_agrees_with_fuzzynumbers():
    # expectedValue(A), value(A), ambiguity(A), width(A)
    row = fs.characteristics(example_1())[["expected_value", "value", "ambiguity", "width"]]
    assert_allclose(row, [[1.904916666667, 1.891388888889, 0.300277777778, 0.644833333333]], 1e-11)


def test_uneven_levels_agree_with_fuzzynumbers():
    # A <- PiecewiseLinearFuzzyNumber(0, 4, 5, 9, knot.alpha = c(.1, .7), knot.left = c(2, 3.5),
    #   knot.right = c(5.2, 8)); c(expectedInterval(A), value(A), ambiguity(A), width(A))
    columns = ["expected_lower", "expected_upper", "value", "ambiguity", "width"]
    expected = [[2.875, 6.34, 4.5123333333333, 1.169, 3.465]]
    assert_allclose(fs.characteristics(UNEVEN)[columns], expected, 1e-12)


def test_trapezoids_agree_with_fuzzyresampling():
    table = fs.characteristics(fs.from_trapezoids(X_ENDS))
    # CalculateAmbiguityL(x), CalculateAmbiguityR(x), CalculateFuzziness(x), CalculateWidth(x)
    assert_allclose(table["ambiguity_left"], [0.41666666666667, 0.375, 0.33333333333333, 0.5, 0.75])
    assert_allclose(
        table["ambiguity_right"], [1.25, 0.29166666666667, 0.16666666666667, 0.58333333333333, 1]
    )
    assert_allclose(table["fuzziness"], [1.75, 0.625, 0.75, 0.125, 1.125])
    assert_allclose(table["width"] / 2, [2.25, 0.875, 0.75, 1.125, 2.125])


def test_fuzziness_splits_a_segment_at_one_half():
    # The widths are 9, 6, 1.7 and 1, and so 47/15 at level 1/2.
    below = 0.1 * (9 + 6) / 2 + 0.4 * (6 + 47 / 15) / 2
    above = 0.2 * (47 / 15 + 1.7) / 2 + 0.3 * (1.7 + 1) / 2
    assert fs.characteristics(UNEVEN)["fuzziness"].item() == pytest.approx(below - above)


def test_widths_keep_their_digits_far_from_zero():
    frame, columns = fs.from_trapezoids(X_ENDS), ["width", "ambiguity", "fuzziness"]
    far, near = fs.characteristics(moved(frame, 1e9)), fs.characteristics(frame)
    assert_allclose(far[columns], near[columns], rtol=1e-14)


# trapezoidalApproximation(A, "Naive"), "NearestEuclidean" and "ExpectedIntervalPreserving"
@pytest.mark.parametrize(
    ("frame", "approximation", "expected"),
    [
        (example_1(), "support_core", [1.55, 1.607, 2.127, 2.313]),
        (example_1(), "nearest", [1.556666667, 1.608333333, 2.120333333, 2.334333333]),
        (LOPSIDED, "nearest", [1.72, *[4.271111111] * 3]),
        (LOPSIDED, "expected_interval", [2.133333333, *[4.133333333] * 3]),
    ],
)
def test_approximations_agree_with_fuzzynumbers(frame, approximation, expected):
    assert_allclose(ends(frame, approximation), [expected], atol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_nearest_is_the_constrained_least_squares_fit(seed):
    frame = fs.RandomLRFI(0, 0, 0, "Gamma(0.3,1)", "Gamma(0.3,1)").sample_piecewise(1, 3, rng=seed)
    fine = fs.alpha_cuts(frame, (np.arange(4000) + 0.5) / 4000)
    alpha, one = fine["alpha"].to_numpy(), np.ones(4000)
    # In the unknowns a1, a2 - a1, a3 - a2 and a4 - a3, of which the last three are not negative.
    design = np.vstack([np.c_[one, alpha, 0 * one, 0 * one], np.c_[one, one, one, 1 - alpha]])
    target = np.r_[fine["lower"], fine["upper"]]
    fit = optimize.lsq_linear(design, target, ([-np.inf, 0, 0, 0], np.inf), method="bvls")
    assert_allclose(ends(frame, "nearest")[0], fit.x.cumsum(), atol=1e-5)


def test_shape_is_never_lost_silently():
    with pytest.raises(ValueError, match=r"'support_core', 'nearest', 'expected_interval'"):
        fs.to_trapezoids(example_1())
