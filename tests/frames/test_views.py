import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, assert_nested, ends, example_1, grid, polygon


def test_knots_run_up_the_left_arm_and_down_the_right():
    knots = fs.to_knots(example_1())
    assert knots.columns.tolist() == ["sample_id", "side", "knot", "x", "alpha", "original"]
    assert knots["side"].cat.categories.tolist() == ["left", "right"]
    assert knots["side"].tolist() == ["left"] * 4 + ["right"] * 4
    assert knots["knot"].tolist() == list(range(8))
    assert_allclose(knots["x"], [1.55, 1.579, 1.59, 1.607, 2.127, 2.179, 2.283, 2.313])
    assert_allclose(knots["alpha"] * 3, [0, 1, 2, 3, 3, 2, 1, 0])


def test_a_triangle_keeps_its_peak_at_new_levels():
    cuts = fs.alpha_cuts(fs.from_trapezoids([0.1642, 1.9264, 15.0108]), 1001)
    assert_nested(cuts)
    assert cuts["lower"].iloc[-1] == cuts["upper"].iloc[-1] == 1.9264


def test_a_single_cut_can_be_asked_for():
    cut = fs.alpha_cuts(fs.from_trapezoids([0, 2, 3, 7]), [0.25])
    assert cut[["alpha", "lower", "upper"]].to_numpy().tolist() == [[0.25, 0.5, 6]]


def test_membership_of_polygons_is_linear_interpolation():
    sample = MODEL.sample_piecewise(5, 6, rng=2)
    x = np.linspace(6, -6, 301)
    degrees = fs.membership(sample, x)["membership"].to_numpy().reshape(5, -1)
    for own, (_, knots) in zip(degrees, fs.to_knots(sample).groupby("sample_id"), strict=True):
        assert_allclose(own, np.interp(x, knots["x"], knots["alpha"], 0, 0), atol=1e-12)


def test_membership_on_a_vertical_stretch_is_its_top():
    steps = polygon([0, 0.25, 0.75, 1], [0, 1, 1, 2], [3, 3, 3, 3])
    assert fs.membership(steps, [0, 1, 3, 3.001])["membership"].tolist() == [0, 0.75, 1, 0]


def test_a_model_gives_exact_cuts_and_membership_between_levels():
    coarse, fine = MODEL.sample(20, 3, rng=3), MODEL.sample(20, 41, rng=3)
    assert_allclose(fs.alpha_cuts(coarse, 41, model=MODEL), fine, atol=1e-12)

    _, _, a3, a4 = ends(coarse, "support_core")[0]
    x = np.linspace(a3, a4, 9)
    expected = stats.truncexpon(a4 - a3).sf(x - a3)
    assert_allclose(fs.membership(coarse, x, model=MODEL)["membership"][:9], expected, atol=1e-12)


def test_membership_with_a_model_handles_vertical_arms():
    model = fs.RandomLRFI(0, 1, 1, 0, 0)
    degrees = fs.membership(model.sample(1, rng=1), [-1.5, -1, 1, 1.5], model=model)
    assert degrees["membership"].tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    "frame",
    [
        MODEL.sample_piecewise(5, 3, rng=1),
        fs.RandomLRFI("N(0,1)", 0, 0, "U(0,2)", "Exp(1.01)").sample(5, rng=1),
        fs.from_trapezoids([0, 5, 6, 7]),  # a left spread that U(0, 2) cannot draw
    ],
)
def test_a_frame_off_the_models_curves_is_refused(frame):
    with pytest.raises(ValueError, match=r"model must .* does not lie on the curve"):
        fs.alpha_cuts(frame, 5, model=MODEL)


@pytest.mark.parametrize("original", [0, 1e9])
@pytest.mark.parametrize(
    "distribution",
    ["Gamma(0.05, 1)", "Beta(0.1, 3)", "Beta(3, 0.1)", "U(0, 1e-12)", stats.halfcauchy()],
)
def test_hard_samples_lie_on_their_own_model(original, distribution):
    model = fs.RandomLRFI(f"N({original}, 1)", 0, "U(0, 1)", distribution, distribution)
    sample = model.sample(2000, 5, rng=4)
    finer = fs.alpha_cuts(sample, 9, model=model)
    assert_nested(finer)
    assert (grid(finer, "lower")[:, [0, -1]] == grid(sample, "lower")[:, [0, -1]]).all()
