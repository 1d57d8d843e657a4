import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
from tests.helpers import X_ENDS, ends


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ([[1, 2, 3, 5]], {}, [1, 2, 3, 5]),
        ([1, 2, 5], {}, [1, 2, 2, 5]),
        ([[1, 5]], {}, [1, 1, 5, 5]),
        ([[1, 2, 3, 2]], {"increases": True}, [1, 2, 3, 5]),
        ([[1, 2, 3]], {"increases": True}, [1, 2, 2, 5]),
        (pd.DataFrame({"A4": [5], "a2": [2], "a1": [1], "a3": [3], "n": [9]}), {}, [1, 2, 3, 5]),
        (pd.DataFrame({"id": [0], "low": [1], "top": [2], "high": [5]}), {}, [1, 2, 2, 5]),
        (pd.DataFrame({"q": [5], "p": [1], "r": [0]}), {"columns": ["p", "q"]}, [1, 1, 5, 5]),
        (pd.DataFrame([[1, 2, 3, 5]]), {}, [1, 2, 3, 5]),
    ],
)
def test_forms_of_table(table, options, expected):
    assert ends(fs.from_trapezoids(table, **options)).tolist() == [expected]


def test_ids_and_labels_survive_the_round_trip():
    table = pd.DataFrame(X_ENDS, columns=["a1", "a2", "a3", "a4"]).assign(rater=list("vwxyz"))
    table.insert(0, "sample_id", list("abcde"))
    assert_frame_equal(fs.to_trapezoids(fs.from_trapezoids(table)), table)


def test_straight_arms_on_many_levels_are_trapezoids():
    assert (ends(fs.alpha_cuts(fs.from_trapezoids(X_ENDS + 0.1), 37)) == X_ENDS + 0.1).all()


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ([[1, 2, 3, 4], [4, 3, 5, 6]], {}, "row 1: .* a1 is above a2"),
        ([[1, np.nan, 3]], {}, "row 0: a2 .* NaN"),
        ([[1, 2, 3, 4, 5]], {}, r"4, 3 or 2 columns; got shape \(1, 5\)"),
        ([[1, 2, 3], [1, 2]], {}, "rows of one length"),
        ([["1", "2"]], {}, "only numbers"),
        ([[-1, 2, 3, 4]], {"increases": True}, "must not be negative"),
        (pd.DataFrame({"a1": [1], "a2": [2], "a4": [3]}), {}, "absent or repeated.*columns="),
        (pd.DataFrame({"k": [1, 2], "p": [5, 6], "q": [7, 8]}), {}, "'k' counts up"),
        (pd.DataFrame({"sample_id": [1, 1], "a1": 0, "a2": 1}), {}, "ids collide"),
        (fs.from_trapezoids([1, 2]), {}, "tidy frame"),
    ],
)
def test_bad_tables_are_refused(table, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fs.from_trapezoids(table, **options)
