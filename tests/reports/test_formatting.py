"""Tables as text, and the data set that ships."""

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
from tests.helpers import MODEL


def test_each_kind_of_cell_gets_its_text():
    table = pd.DataFrame(
        {
            "mean": fs.to_fuzzy([(3.2087499999999998, 4.2621875), None, (-0.001, 1, 2)]).array,
            "sd": [6.3, np.nan, -0.0001],
            "n": pd.array([1, None, 3], "Int64"),
            "mixed": [1.0, "007", True],
        },
        index=["a", "a", "b"],
    )
    before = table.copy()
    assert fs.format_table(table).to_numpy().tolist() == [
        ["[3.21, 4.26]", "6.30", "1", "1.00"],
        ["", "", "", "007"],
        ["(0.00, 1.00, 2.00)", "0.00", "3", "True"],
    ]
    assert fs.format_table(table, 0).iloc[0].tolist() == ["[3, 4]", "6", "1", "1"]
    assert fs.format_table(table).index.equals(table.index)
    assert table.equals(before)


@pytest.mark.parametrize("name", ["p", "P-value", "width_adjusted_pvalue", ("pvalue", "control")])
def test_a_small_pvalue_is_never_zero(name):
    table = pd.DataFrame({name: [0.0006, 0.001, 0.0499, 1, np.nan]})
    assert fs.format_table(table, 1)[name].tolist() == ["< .001", ".001", ".050", "1.000", ""]


@pytest.mark.parametrize(
    ("name", "value", "text"), [("group", 0.0006, "0.00"), ("p", 2.0, "2.00"), ("p", 1, "1")]
)
def test_other_figures_are_not_taken_for_pvalues(name, value, text):
    assert fs.format_table(pd.DataFrame({name: [value]})).iloc[0, 0] == text


def test_a_curved_number_is_marked():
    assert fs.format_table(MODEL.sample(1, layout="numbers", rng=1))["number"][0].startswith("~(")


def test_replicats_is_a_whole_crossed_design():
    table = fs.load_dataset("replicats")
    assert table.groupby(["expert", "claim"]).size().tolist() == [2] * 625
    assert table["round"].cat.categories.tolist() == ["before", "after"]
    assert table["chance"].notna().all()
