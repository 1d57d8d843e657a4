import numpy as np
import pandas as pd
import pyarrow
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
from tests.helpers import MODEL, assert_nested, ends, polygon, shuffled


@pytest.fixture
def sample():
    return MODEL.sample_piecewise(6, 2, rng=1)


@pytest.mark.parametrize("layout", [fs.alpha_cuts, fs.to_knots])
def test_layout_row_order_and_index_do_not_matter(sample, layout):
    assert_frame_equal(fs.alpha_cuts(shuffled(layout(sample))), sample, check_exact=True)


def test_text_ids_are_ordered_as_people_count():
    frame = pd.concat(polygon([0, 1], [0, 1], [3, 2], name) for name in ["X10", "b", "X2", "X02"])
    assert fs.to_trapezoids(frame)["sample_id"].tolist() == ["X02", "X2", "X10", "b"]


def test_different_levels_meet_on_their_union():
    first = polygon([0, 0.5, 1], [0, 3, 4], [8, 6, 5], 0)
    second = polygon([0, 0.25, 1], [0, 1, 4], [9, 7, 4], 1)
    cuts = fs.alpha_cuts(pd.concat([first, second]))
    assert cuts["alpha"].tolist() == [0, 0.25, 0.5, 1] * 2
    assert cuts["lower"].tolist() == [0, 1.5, 3, 4, 0, 1, 2, 4]
    assert cuts["upper"].tolist() == [8, 7, 6, 5, 9, 7, 6, 4]


def test_the_two_sides_of_knots_may_have_their_own_levels():
    knots = pd.DataFrame(
        {
            "sample_id": 0,
            "side": ["left"] * 3 + ["right"] * 2,
            "x": [0, 3, 4, 5, 9],
            "alpha": [0, 0.5, 1, 1, 0],
        }
    )
    assert_frame_equal(fs.alpha_cuts(knots), polygon([0, 0.5, 1], [0, 3, 4], [9, 7, 5]))


@pytest.mark.parametrize(
    "function",
    [fs.alpha_cuts, fs.to_knots, fs.characteristics, fs.epistemic_bootstrap],
)
def test_labels_follow_their_numbers_with_their_types(sample, function):
    labelled = sample.assign(
        rater=pd.Categorical(sample["sample_id"] % 2),
        note=sample["sample_id"].map({0: "first"}),
        day=pd.Timestamp("2020-01-01", tz="UTC"),
        varies=sample["upper"] - sample["lower"],
    )
    result = function(shuffled(labelled))
    assert (result["rater"].astype(int) == result["sample_id"] % 2).all()
    assert (result["note"].notna() == (result["sample_id"] == 0)).all()
    assert result.dtypes[["rater", "day"]].equals(labelled.dtypes[["rater", "day"]])
    assert "varies" not in result


def test_by_tells_colliding_ids_apart(sample):
    both = pd.concat([sample.assign(group="b"), fs.scale(sample, 2).assign(group="a")])
    with pytest.raises(ValueError, match=r"ids collide.*by='group'"):
        fs.alpha_cuts(both.assign(width=both["upper"] - both["lower"]))
    own = ends(sample, "support_core")
    assert (ends(both, "support_core", by="group") == np.vstack([2 * own, own])).all()


def test_identical_numbers_with_one_id_are_not_merged(sample):
    with pytest.raises(ValueError, match=r"ids collide.*by="):
        fs.mean(pd.concat([sample, sample]))


def test_a_result_shares_no_memory_with_the_input(sample):
    before = sample.copy()
    result = fs.alpha_cuts(sample)
    result.loc[:, :] = 0
    assert_frame_equal(sample, before)


def test_a_label_is_never_overwritten(sample):
    with pytest.raises(ValueError, match="label column 'width'"):
        fs.characteristics(sample.assign(width="wide"))
    table = fs.characteristics(sample)
    assert_frame_equal(fs.characteristics(sample.merge(table)), table)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (polygon([0, 0.5, 1], [0, 2, 1], [5, 4, 3], 7), "sample_id 7 do not at level 1: lower"),
        (polygon([0, 0.5, 1], [0, 1, 2], [5, 6, 3], "a"), "'a' do not at level 0.5: upper"),
        (polygon([0, 1], [0, 4], [5, 3]), "level 1: lower is 4.0, above upper at 3.0"),
        (polygon([0, 1], [0, np.nan], [5, 3]), "row 1: lower .* NaN"),
        (polygon([0, 1], [0, 1], [np.inf, 3]), "row 0: upper .* inf"),
        (polygon([0, 0.5], [0, 1], [5, 3]), "level 1 is missing from sample_id 0"),
        (polygon([0.5, 1], [0, 1], [5, 3]), "level 0 is missing from sample_id 0"),
        (polygon([0, 1, 2], [0, 1, 1], [5, 3, 3]), r"alpha must lie in \[0, 1\]; got 2"),
        (polygon([0, 1], [0, 1], [5, 3], None), "sample_id must not be missing"),
        (polygon([0, 1], [0, 1], [5, 3]).assign(original=[1, 2]), "original must be constant"),
        (polygon([0, 1], [0, 1], [5, 3]).assign(lower=["0", "1"]), "'lower' must hold numbers"),
        (pd.DataFrame({"a1": [0], "a2": [1]}), "from_trapezoids"),
        (fs.to_knots(polygon([0, 1], [0, 1], [5, 3])).assign(side="up"), "side must be .* 'up'"),
    ],
)
def test_bad_frames_are_refused(frame, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fs.alpha_cuts(frame)


def test_disorder_from_rounding_is_accepted_and_no_more():
    assert_nested(fs.alpha_cuts(polygon([0, 1], [0, 0.1 + 0.2], [1, 0.3])))
    assert_nested(fs.from_trapezoids([[0, 0.1 + 0.2, 0.3, 1]]))
    for offset, error in [(0, 1e-11), (1e9, 1e-3)]:
        with pytest.raises(ValueError, match="must nest"):
            fs.alpha_cuts(polygon([0, 1], [offset, offset + error], [offset + 1, offset]))


def test_an_empty_sample_passes_through():
    empty = MODEL.sample(0)
    assert_frame_equal(fs.alpha_cuts(empty), empty)
    assert fs.to_trapezoids(empty).columns.tolist() == ["sample_id", "a1", "a2", "a3", "a4"]
    assert fs.characteristics(empty).empty
    assert fs.membership(empty, [1], model=MODEL).empty


@pytest.mark.parametrize("values", [[[1, 2], None], [{"a": 1}, {"a": 2}]])
def test_a_label_of_arrow_lists_or_structs_is_kept(values):
    label = pd.arrays.ArrowExtensionArray(pyarrow.array(values))
    frame = fs.from_trapezoids([[0, 1], [2, 3]]).assign(tags=label.repeat(2))
    assert fs.to_trapezoids(frame)["tags"].array.equals(label)
    assert fs.add(frame, frame)["tags"].equals(frame["tags"])
    assert "tags" not in fs.mean(frame)
    with pytest.raises(TypeError, match="tags must hold integers or text"):
        fs.mean(frame, by="tags")
