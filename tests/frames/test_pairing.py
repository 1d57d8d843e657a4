"""Which numbers of two samples are paired."""

import pandas as pd
import pytest

import pyfuzzysim as fs

N = fs.FuzzyNumber
TABLE = pd.DataFrame({"arm": ["a", "a", "b"], "y": fs.to_fuzzy([(0, 1), (2, 4), (5, 9)])})


@pytest.mark.parametrize("single", [N(1, 2), (1, 1, 2, 2), fs.to_fuzzy([(1, 2)])])
def test_a_single_number_needs_no_groups(single):
    for pair in ((TABLE, single), (single, TABLE)):
        sums = fs.nest(fs.add(*pair, by="arm"), by="arm")["number"]
        assert sums.tolist() == [N(1, 3), N(3, 6), N(6, 11)]


def test_tables_with_groups_are_paired_by_their_index_alone():
    other = TABLE[::-1].assign(arm=["b", "b", "a"])
    assert fs.distance(TABLE, other, by="arm").tolist() == [0, 0, 0]


def test_a_label_that_repeats_in_one_sample_pairs_nothing():
    first = TABLE.assign(person=[1, 2, 3])
    assert fs.distance(first, TABLE.assign(person=[2, 2, 1])).tolist() == [0, 0, 0]
