"""How the values that a method returns are read."""

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
from pyfuzzysim.studies.returned import as_row
from tests.helpers import MODEL

N = fs.FuzzyNumber


def summary_of(result, truth):
    return fs.study(lambda: 0, lambda x: result, truth=truth, replications=3).summary().iloc[0]


def test_an_interval_that_is_open_on_one_side_covers():
    summary = summary_of({"ci_low": -1, "ci_high": np.inf}, truth=0)
    assert summary[["coverage", "ci_length"]].tolist() == [1, np.inf]


def test_an_interval_may_have_one_plain_end_and_one_fuzzy():
    summary = summary_of({"ci_low": 0, "ci_high": N(2, 3, 8)}, truth=N(1, 2, 3))
    assert summary[["coverage", "ci_length"]].tolist() == [1, 4]
    with pytest.raises(ValueError, match="ci_low must not exceed ci_high"):
        as_row({"ci_low": 3, "ci_high": N(2, 3, 8)}, ())


def test_only_an_estimate_may_be_a_decision():
    assert as_row({"estimate": True}, ()) == {"estimate": 1}
    for row in ({"pvalue": True}, {"estimate": "1"}):
        with pytest.raises(TypeError, match="must be one number"):
            as_row(row, ())


def test_a_series_of_one_value_is_an_estimate():
    assert as_row(pd.Series([2.5]), ()) == {"estimate": 2.5}


def test_of_a_test_of_rs_only_the_figures_are_kept():
    result = {"p.value": 0.2, "estimate": [3.0], "data.name": "x", "method": "a t test"}
    assert as_row(result, ()) == {"pvalue": 0.2, "estimate": 3}


def test_a_sample_size_that_is_out_of_reach_is_a_gap():
    with pytest.warns(fs.ReliabilityWarning, match="cannot be reached"):
        plan = fs.sample_size(MODEL, shift=0.01, max_n=10, n_resamples=99, progress=False, rng=1)
    assert np.isnan(as_row(plan, ())["estimate"])
