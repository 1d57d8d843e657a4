"""Arms of a chosen shape, the published models, and exact contamination."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, Z, assert_mean_near

NUMBER = fs.FuzzyNumber(0, 1, 2, 4)
# The means and standard deviations of the ends: closed forms, or from R's packages.
MOMENTS = {
    "sinova_1": ([-2, -1, 1, 2], np.sqrt([5, 3, 3, 5])),
    "sinova_2": ([-1.2, -0.6, 0.6, 1.2], [1.215, 1.062, 1.062, 1.215]),
    "sinova_3": ([0.6764, 0.8117, 0.8929, 0.9524], [0.141, 0.098, 0.070, 0.045]),
    "sinova_4": ([0.3763, 0.7526, 0.9141, 0.9570], [0.249, 0.212, 0.101, 0.063]),
    "rating_scale": ([0.5775, 0.6456, 0.6896, 0.7433], [0.246, 0.238, 0.231, 0.228]),
}


def ends(sample):
    return fs.to_trapezoids(sample)[["a1", "a2", "a3", "a4"]].to_numpy()


@pytest.mark.parametrize(
    ("shape", "level", "share", "area"),
    [
        ("linear", 0.25, 0.25, 1 / 2),
        (2, 0.25, 0.5, 1 / 3),
        (0.2, 0.5, 1 / 32, 5 / 6),
        (10, 0.5, 0.5**0.1, 1 / 11),
        ("pi", 0.5, 0.5, 1 / 2),
        ("pi", 0.125, 0.25, 1 / 2),
        ("pi", 0.875, 0.75, 1 / 2),
        # One standard deviation from the core, and the area of a normal density within three.
        ("gaussian", (np.exp(-0.5) - np.exp(-4.5)) / (1 - np.exp(-4.5)), 2 / 3, 0.4101),
        (lambda alpha: np.sin(np.pi * alpha / 2), 1 / 3, 0.5, 1 - 2 / np.pi),
    ],
)
def test_an_arm_has_the_shapes_cuts_and_area(shape, level, share, area):
    exact = fs.with_shape(NUMBER, shape, alphas=[0, level, 1])
    assert_allclose(exact.cut(level), [share, 4 - 2 * share])
    shaped = fs.with_shape(NUMBER, shape, "linear")
    assert shaped.ends == NUMBER.ends
    assert fs.characteristics(shaped)["width"].item() - 2 == pytest.approx(area, rel=0.01)


@pytest.mark.r("FuzzyNumbers")
def test_a_power_is_that_of_fuzzynumbers(r):
    theirs = r(
        "c(FuzzyNumbers::alphacut(FuzzyNumbers::PowerFuzzyNumber(0, 1, 2, 4, 2, 0.5), 0.25))"
    )
    assert_allclose(fs.with_shape(NUMBER, 2, 0.5).cut(0.25), list(theirs))


def test_a_shaped_sample_keeps_its_form_and_its_gaps():
    table = fs.make_survey(60, rng=1)
    shaped = fs.with_shape(table, "pi")
    assert_frame_equal(shaped.isna(), table.isna())
    assert shaped["q2"].equals(fs.with_shape(table["q2"], "pi"))
    assert fs.with_shape(shaped, "linear").equals(table)
    assert fs.with_shape(table["q2"].array, 2).isna().tolist() == table["q2"].isna().tolist()
    knots = MODEL.sample(5, layout="knots", rng=1).assign(group="a")
    assert fs.with_shape(knots, 2).columns.equals(knots.columns)
    assert len(fs.with_shape(MODEL.sample(5, rng=1), "linear")) == 10


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (lambda alpha: 1 - alpha, "must run from 0 to 1; got 1 at alpha = 0"),
        (lambda alpha: alpha / 2, "0.5 at alpha = 1"),
        (lambda alpha: np.where(alpha == 0.5, 0.9, alpha), "never fall; got 0.9 at alpha = 0.5,"),
        (lambda alpha: np.where(alpha == 0.5, np.nan, alpha), "nan at alpha = 0.5"),
        ("bell", "'linear', 'pi', 'gaussian'"),
        (0, "got 0"),
    ],
)
def test_a_bad_shape_is_shown(shape, message):
    with pytest.raises(ValueError, match=f"^right .*{message}"):
        fs.with_shape(NUMBER, "pi", shape)


@pytest.mark.parametrize("name", MOMENTS)
def test_a_published_model_has_its_moments(name):
    model = fs.published_model(name)
    means, deviations = MOMENTS[name]
    assert_allclose(ends(model.expectation())[0], means, atol=3e-4)
    drawn = ends(model.sample(100_000, rng=1))
    assert_mean_near(drawn, ends(model.expectation())[0])
    squares = (drawn - drawn.mean(axis=0)) ** 2
    error = squares.std(axis=0) / (2 * drawn.std(axis=0) * len(drawn) ** 0.5)
    assert (np.abs(drawn.std(axis=0) - deviations) < Z * error + 5e-4).all()


@pytest.mark.r("FuzzyStatTra")
@pytest.mark.parametrize("case", [1, 2, 3, 4])
def test_the_cases_are_those_of_fuzzystattra(case):
    theirs = ends(r_bridge.call(f"FuzzyStatTra::SimulCASE{case}", 3000, seed=case))
    ours = ends(fs.published_model(f"sinova_{case}").sample(3000, rng=case))
    parts = (np.hstack([each, np.diff(each)]) for each in (ours, theirs))
    assert stats.ks_2samp(*parts).pvalue.min() > 0.001 / 7


def test_each_procedure_of_the_rating_scale_follows_its_parameters():
    def drawn(weights):
        model = fs.published_model("rating_scale", weights=weights, p=30, q=20)
        return ends(model.sample(20_000, rng=1))

    # Far from the ends of the scale, nothing is clipped, and the parts have closed forms.
    assert_mean_near(drawn([1, 0, 0]).mean(axis=1), 0.6)
    assert_mean_near(np.diff(drawn([0, 1, 0]))[:, :2], [0.1, 0.1])
    assert_mean_near(np.diff(drawn([0, 0, 1]))[:, ::2], [0.04, 0.04])


def test_a_published_model_is_a_population_like_any_other():
    model = fs.published_model("rating_scale", p=3)
    assert_frame_equal(pickle.loads(pickle.dumps(model)).sample(9, rng=1), model.sample(9, rng=1))
    assert_frame_equal(model.sample_piecewise(9, 0, rng=1), model.sample(9, rng=1))
    counts = model.sample(20, layout="numbers", rng=1)["component"].value_counts()
    assert counts.to_dict() == {2: 12, 1: 7, 0: 1}
    options = {"n": 20, "shift": 1, "replications": 20, "progress": False, "rng": 1}
    assert fs.power_study(model, test="paired", correlation=0.5, **options)["rejections"][0] == 20
    with pytest.raises(ValueError, match=r"knots must be 0.*with_shape"):
        model.sample_piecewise(9, 3)
    with pytest.raises(ValueError, match="p must be left out"):
        fs.published_model("sinova_1", p=2)


@pytest.mark.parametrize(("n", "wild"), [(20, 2), (24, 2), (26, 3), (5, 1), (4, 0)])
def test_an_exact_mixture_has_its_share_in_every_sample(n, wild):
    parts = [fs.RandomLRFI(centre, 1, 1, 0, 0) for centre in (0, 1)]
    mixed = pickle.loads(pickle.dumps(fs.mixture(parts, [0.9, 0.1], exact=True)))
    options = {"n": n, "replications": 50, "progress": False, "rng": 1}
    table = fs.estimator_study(mixed, {"mean": fs.mean}, **options)
    assert table["variance"].item() == pytest.approx(0, abs=1e-15)  # mse less bias squared, rounded
    assert mixed.sample(n, layout="numbers", rng=1)["component"].sum() == wild


def test_the_places_of_exact_outliers_are_random():
    mixed = fs.mixture([MODEL, MODEL], [0.75, 0.25], exact=True)
    rng = np.random.default_rng(1)
    labels = [mixed.sample_piecewise(4, 0, rng=rng)["component"][::2] for _ in range(300)]
    assert_mean_near(pd.DataFrame(labels).to_numpy(float), [0.25] * 4)


def test_the_third_rating_procedure_has_the_stated_rate_near_the_top():
    model = fs.published_model("rating_scale", weights=[0, 0, 1], p=34, q=6)
    ends = fs.to_trapezoids(model.sample(300_000, rng=1))
    middle = (ends["a2"] + ends["a3"]) / 2
    half = (ends["a3"] - ends["a2"]) / 2
    unclipped = middle.between(0.76, 0.97)
    assert_mean_near((half * (500 - 4 * middle))[unclipped].to_numpy(), 1)
