"""An argument that carries labels is matched by them, in whatever order they come."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import pyfuzzysim as fs
from tests.helpers import MODEL

PARTS = ["original", "core_left", "core_right", "spread_left", "spread_right"]
MATRIX = np.eye(5)
MATRIX[0, 3] = MATRIX[3, 0] = 0.8
NAMED = pd.DataFrame(MATRIX, PARTS, PARTS)


@pytest.mark.parametrize(
    "table",
    [
        NAMED.sort_index().sort_index(axis=1),
        NAMED.iloc[::-1],
        NAMED.iloc[::-1, ::-1].reset_index(drop=True),
        pd.DataFrame(MATRIX),
        pd.DataFrame(MATRIX).iloc[::-1, ::-1],
        pd.DataFrame(MATRIX).iloc[:, ::-1],
    ],
)
def test_a_models_correlation(table):
    assert_array_equal(MODEL.replace(correlation=table).correlation, MATRIX)


def test_unknown_labels_are_refused():
    with pytest.raises(
        ValueError, match=r"lacks \['original'\] and has the unknown \['o'\].*array"
    ):
        MODEL.replace(correlation=NAMED.rename(index={"original": "o"}))


def test_given_draws():
    draws = pd.DataFrame({"o": [1, 5], "s": [2, 3], "k": [0.5, 2.5]}, ["ann", "bo"])
    back = draws.iloc[::-1]
    found = fs.from_draws(draws["o"], 0, 0, back["s"], 1, back[["k"]], pd.Series([0.5]))
    assert found.equals(fs.from_draws([1, 5], 0, 0, [2, 3], 1, [[0.5], [2.5]], [0.5]))
    with pytest.raises(ValueError, match="spread_left must have the index of original"):
        fs.from_draws(draws["o"], 0, 0, draws["s"].reset_index(drop=True), 1)


def test_the_cuts_of_a_number():
    cuts = pd.DataFrame({"alpha": [0, 1], "lower": [0, 1], "upper": [3, 2]})
    found = fs.FuzzyNumber.from_cuts(cuts["alpha"], cuts["lower"][::-1], cuts["upper"])
    assert found == fs.FuzzyNumber(0, 1, 2, 3)


def test_a_mixtures_weights():
    shares = pd.Series([1, 1, 1, 0]).value_counts(normalize=True)
    assert fs.mixture([MODEL, MODEL], shares).weights == (0.25, 0.75)


def test_the_sizes_and_targets_of_a_study():
    quick = {"replications": 2, "progress": False, "rng": 1}
    sizes = {"n": pd.Series({"a": 5, "b": 9}), "n_other": pd.Series({"b": 8, "a": 6})}
    table = fs.power_study(MODEL, test="two_sample", method="wald", **sizes, **quick)
    assert table["n_other"].tolist() == [6, 8]
    estimators = {"one": lambda x: 1, "two": lambda x: 2}
    target = pd.Series({"two": 2, "one": 3})
    table = fs.estimator_study(MODEL, estimators, n=2, target=target, **quick)
    assert table["bias"].tolist() == pytest.approx([-2, 0])


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_a_mean_under_test_for_each_item(form):
    table = pd.DataFrame({"a": fs.to_fuzzy([4, 5, 6]), "b": fs.to_fuzzy([0, 2, 1])})
    mu0 = form({"b": 1, "a": 5})
    result = fs.one_sample_test(table, mu0, items=["a", "b"], method="wald")
    assert result.statistic == pytest.approx(0, abs=1e-20)
