"""A column whose numbers have different levels."""

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfuzzysim as fs
from tests.helpers import MODEL


def numbers(n, alphas, seed=1):
    return MODEL.sample(n, alphas, layout="numbers", rng=seed)["number"]


KINDS = [pd.NA, *numbers(2, 2), *numbers(1, 3), *numbers(2, 101), *numbers(1, 40, seed=5)]
ROWS = st.lists(st.integers(0, 29), min_size=1, max_size=4, unique=True)


@given(st.lists(st.tuples(ROWS, st.lists(st.sampled_from(KINDS), min_size=4)), max_size=8))
@settings(deadline=None, derandomize=True)
def test_assignments_do_what_they_do_to_a_list(steps):
    expected = list(numbers(30, 2))
    array = fs.FuzzyArray(expected)
    for rows, new in steps:
        before = array.copy()
        as_it_was = list(map(str, expected))
        array[rows] = new[: len(rows)]
        for row, cell in zip(rows, new, strict=False):
            expected[row] = cell
        assert list(map(str, array)) == list(map(str, expected))
        assert list(map(str, before)) == as_it_was
