import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, X_ENDS, ends, grid, polygon, shuffled

pytestmark = pytest.mark.r("FuzzyNumbers")

TRAPEZOIDAL = {
    "trapezoids": fs.from_trapezoids(X_ENDS / 7),
    "triangles": fs.from_trapezoids([[0.1642, 1.9264, 15.0108], [1, 2, 4]]),
    "intervals": fs.from_trapezoids([[1, 2], [0.1, 0.7]]),
    "crisp": fs.from_trapezoids([[1, 1], [0.1, 0.1]]),
    "one": fs.from_trapezoids([1, 2, 3, 4]),
}
SAMPLES = {
    **TRAPEZOIDAL,
    "knots": MODEL.sample_piecewise(12, 4, rng=1),
    "one with a knot": MODEL.sample_piecewise(1, 1, rng=1),
    "vertical arms": fs.RandomLRFI("N(0,1)", 0, 0, 0, "Exp(1)").sample(3, 4, rng=1),
    "ties": polygon([0, 1 / 3, 2 / 3, 1], [0, 1, 1, 2], [5, 4, 4, 3]),
    "none": fs.from_trapezoids(np.empty((0, 4))),
}
LISTS = [r_bridge.to_fuzzy_numbers, r_bridge.to_simres, r_bridge.to_safd]


@pytest.mark.parametrize("convert", [*LISTS, r_bridge.to_data_frame])
@pytest.mark.parametrize("frame", SAMPLES.values(), ids=SAMPLES)
def test_round_trips_are_exact(frame, convert, tmp_path):
    assert_frame_equal(r_bridge.from_r(convert(frame)), frame, check_exact=True)
    r_bridge.save_rds(convert(frame), path := tmp_path / 'it\'s "ñ".rds')
    assert_frame_equal(r_bridge.read_rds(path), frame, check_exact=True)


@pytest.mark.parametrize("frame", TRAPEZOIDAL.values(), ids=TRAPEZOIDAL)
def test_matrices_round_trip_in_either_form(frame, r):
    assert_frame_equal(r_bridge.from_r(r_bridge.to_matrix(frame)), frame, check_exact=True)
    increases = r_bridge.to_matrix(frame, increases=True)
    a1, a2, a3, a4 = ends(frame).T
    assert list(r("c(m)", m=increases)) == [*(a2 - a1), *a2, *a3, *(a4 - a3)]
    assert_frame_equal(r_bridge.from_r(increases), frame, rtol=1e-14)
    bare = r("unname(m)", m=increases)
    assert_frame_equal(r_bridge.from_r(bare, increases=True), frame, rtol=1e-14)


@pytest.mark.parametrize("frame", list(SAMPLES.values())[:-1], ids=list(SAMPLES)[:-1])
def test_r_sees_valid_numbers_with_our_cuts_and_membership(frame, r):
    numbers = r_bridge.to_fuzzy_numbers(shuffled(frame))
    assert all(r("sapply(x, function(a) isTRUE(validObject(a, test = TRUE)))", x=numbers))
    cuts = np.array(r("c(sapply(x, FuzzyNumbers::alphacut, 0:20 / 20))", x=numbers))
    ours = fs.alpha_cuts(frame, 21)
    expected = np.hstack([grid(ours, "lower"), grid(ours, "upper")])
    assert_allclose(cuts, expected.ravel(), rtol=0, atol=1e-12)
    degrees = r("c(sapply(x, FuzzyNumbers::evaluate, -24:24 / 4))", x=numbers)
    assert_allclose(degrees, fs.membership(frame, np.arange(-24, 25) / 4)["membership"], atol=1e-12)


def test_filled_copies_behave_as_constructed_numbers(r):
    code = """
    a <- x[[1]]
    b <- FuzzyNumbers::PiecewiseLinearFuzzyNumber(a@a1, a@a2, a@a3, a@a4,
      knot.left = a@knot.left, knot.right = a@knot.right)
    c(identical(class(a), class(b)), isTRUE(all.equal(a@knot.alpha, b@knot.alpha)),
      isTRUE(all.equal((a + a)@knot.right, 2 * b@knot.right)))
    """
    assert all(r(code, x=r_bridge.to_fuzzy_numbers(SAMPLES["knots"])))


@pytest.mark.parametrize("convert", [*LISTS, r_bridge.to_data_frame])
@pytest.mark.parametrize(
    "ids",
    [[0, 100_000, 2**31], [-(2**31), 0, 1], [2**53 + 1, 2**62, 2**63 - 1], ["1", "007", "NA"]],
)
def test_ids_and_labels_arrive_right(convert, ids):
    labels = pd.DataFrame(
        {
            "sample_id": ids,
            "rater": ["Ñuño", '"); stop("Łucja', "back\\slash"],
            "note": ["NA", None, ""],
            "dose": pd.Categorical([10, 2, None], categories=[10, 2, 5], ordered=True),
            "rate": pd.Categorical([0.1, 0.25, 0.1]),
            "count": pd.array([1, None, 3], dtype="Int64"),
            "huge": pd.array([2**60 + 1, None, 3], dtype="Int64"),
            "blind": [True, False, True],
            "known": pd.array([True, None, False]),
            "weight": [0.5, np.nan, np.inf],
            "day": pd.to_datetime(["2020-02-29 12:00", None, "1969-01-01 00:00"]).as_unit("us"),
        }
    )
    labels["note"] = labels["note"].where(labels["note"].notna(), np.nan)
    table = labels.assign(a1=0.0, a2=[1.0, 2.0, 3.0])
    frame = fs.from_trapezoids(table)
    repeated_index = frame.set_axis([7] * len(frame))
    assert_frame_equal(r_bridge.from_r(convert(repeated_index)), frame, check_exact=True)


def test_r_sees_text_factors_and_na(r):
    frame = fs.from_trapezoids([[0, 1], [2, 3]]).assign(
        sample_id=np.repeat([100_000, 2**40], 2),
        rater="Łucja",
        dose=pd.Categorical([2, 2, 10, 10]),
        count=pd.array([1, 1, None, None], dtype="Int64"),
    )
    assert list(r_bridge.to_fuzzy_numbers(frame).names) == ["100000", "1099511627776"]
    code = """c(nchar(d$rater[1]) == 5, identical(levels(d$dose), c("2", "10")),
                identical(d$count, c(1L, 1L, NA, NA)), d$sample_id[3] == 2^40)"""
    assert all(r(code, d=r_bridge.to_data_frame(frame)))


@pytest.mark.parametrize("convert", LISTS)
def test_groups_with_colliding_ids_round_trip(convert):
    frame = pd.concat([SAMPLES["knots"].assign(group=name) for name in "ab"], ignore_index=True)
    assert_frame_equal(r_bridge.from_r(convert(frame, by="group")), frame, check_exact=True)


def test_a_knots_data_frame_keeps_its_layout():
    knots = shuffled(fs.to_knots(SAMPLES["knots"]))
    back = r_bridge.from_r(r_bridge.to_data_frame(knots))
    assert_frame_equal(back, knots.reset_index(drop=True), check_exact=True)


def test_labels_are_not_trusted_once_r_has_renamed_the_list(r):
    numbers = r_bridge.to_fuzzy_numbers(SAMPLES["triangles"].assign(rater="p"))
    frame = r_bridge.from_r(r('names(x) <- c("u", "v"); x', x=numbers))
    assert frame.columns.tolist() == ["sample_id", "alpha", "lower", "upper"]
    assert frame["sample_id"].unique().tolist() == ["u", "v"]
