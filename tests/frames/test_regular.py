"""A frame in its usual order is read by a shorter way, which must drop no check."""

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
from tests.helpers import MODEL, grouped, shuffled

BIG = MODEL.sample(50_000, 3, rng=1)  # more than one block


@pytest.mark.parametrize("number", [0, 43_690, 49_999])
@pytest.mark.parametrize(
    ("column", "level", "value", "message"),
    [
        ("lower", 0, -np.inf, "finite"),
        ("upper", 0, np.inf, "finite"),
        ("upper", 1, np.nan, "finite"),
        ("lower", 1, -99.0, "must nest"),
        ("upper", 1, 99.0, "must nest"),
        ("lower", 2, 99.0, "must nest"),
        ("alpha", 2, 0.9, "level 1 is missing"),
        ("original", 1, 99.0, "must be constant"),
        ("sample_id", 2, 7, "twice"),
    ],
)
def test_one_wrong_cell_is_found_anywhere(number, column, level, value, message):
    frame = BIG.copy()
    frame.loc[3 * number + level, column] = value
    with pytest.raises(ValueError, match=message):
        fs.mean(frame)


def test_it_needs_no_private_part_of_pandas(monkeypatch):
    monkeypatch.setattr(pd.DataFrame, "_get_column_array", None)
    expected = BIG.groupby("alpha")["lower"].mean()
    np.testing.assert_allclose(fs.mean(BIG)["lower"], expected)


def test_it_gives_what_the_general_way_gives():
    frame = grouped(*(MODEL.sample(12, 3, rng=seed) for seed in (1, 2))).reset_index(drop=True)
    frame = frame.assign(sample_id="X" + (20 - frame["sample_id"]).astype(str), row=frame.index)
    pd.testing.assert_frame_equal(
        *(fs.to_knots(each, by="group") for each in (frame, shuffled(frame)))
    )


def test_a_result_shares_no_memory_with_the_frame():
    frame = MODEL.sample(1, rng=2)
    for result in (fs.mean(frame), fs.scale(frame, 1), fs.alpha_cuts(frame)):
        assert not np.shares_memory(result["lower"].to_numpy(), frame["lower"].to_numpy())
