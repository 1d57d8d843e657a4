"""Every function of both packages takes every form of sample, by one validation."""

import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import pyfuzzysim as fs
import r_bridge as rb
from r_bridge.runtime.environment import PACKAGES
from tests.calls import VALID, X, name_of
from tests.helpers import MODEL, X_ENDS

FORMS = {
    "knots": lambda x, by: fs.to_knots(x, by=by),
    "table": lambda x, by: fs.nest(x, "taste", by=by),
    "ends": lambda x, by: fs.to_trapezoids(x, by=by),
    "series": lambda x, by: fs.nest(x, by=by).set_index([by, "sample_id"] if by else "sample_id")[
        "number"
    ],
}
CALLS = VALID | {rb.call: {"XX": X}}
del CALLS[fs.lm]  # its formula names a column
del CALLS[rb.from_r]  # it takes R's objects


def is_sample(value):
    return isinstance(value, pd.DataFrame) and ("alpha" in value or "number" in value)


def run(function, arguments, folder):
    parameters = inspect.signature(function).parameters
    quick = {"rng": 1, "seed": 1, "n_resamples": 20, "path": folder / "x.rds"}
    arguments = arguments | {name: value for name, value in quick.items() if name in parameters}
    with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
        result = function(*["SAFD::Mmean"] * (function is rb.call), **arguments)
    if function is fs.with_shape:  # it returns the form that it was given
        return fs.alpha_cuts(result)
    return rb.read_rds(arguments["path"]) if function is rb.save_rds else result


def numbers_in(result):
    """Return all the figures of a result, whatever its type and index."""
    if isinstance(result, fs.TestResult):
        return [result.pvalue]
    result = result.parameters if isinstance(result, fs.OriginalsFit) else result
    if hasattr(result, "collections"):
        return np.concatenate(result.collections[0].get_segments())
    if hasattr(result, "rclass"):
        result = fs.alpha_cuts(rb.from_r(result))
    if isinstance(result, pd.Series) and result.dtype == "fuzzy_number":
        result = fs.unnest(result)
    if isinstance(result, pd.DataFrame):
        result = result.drop(columns="sample_id", errors="ignore")
        cells = result.select_dtypes("fuzzy_number").map(lambda number: number.expected_value)
        return np.hstack([result.select_dtypes("number"), cells])
    return result


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "function",
    [
        pytest.param(f, id=name_of(f), marks=[pytest.mark.r(*PACKAGES)] * ("r_b" in f.__module__))
        for f, arguments in CALLS.items()
        if any(map(is_sample, arguments.values()))
    ],
)
def test_every_function_takes_every_form(function, form, tmp_path):
    arguments, by = CALLS[function], CALLS[function].get("by")
    changed = {n: FORMS[form](v, by) if is_sample(v) else v for n, v in arguments.items()}
    result, expected = (numbers_in(run(function, each, tmp_path)) for each in (changed, arguments))
    np.testing.assert_array_equal(result, expected)


SHUFFLED = fs.to_fuzzy(pd.DataFrame(X_ENDS, index=["e", "b", "d", "a", "c"]))
INDEXES = {
    "text": SHUFFLED.index,
    "repeats": pd.Index([1, 0, 1, 0, 1]),
    "levels": pd.MultiIndex.from_arrays([list("yxyxy"), [3, 3, 1, 1, 2]], names=["who", "when"]),
    "gaps": pd.Index([2.0, np.nan, 1, 0, 9]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_a_row_a_number_keeps_the_index_and_order(index):
    column = SHUFFLED.set_axis(index)
    for table in (fs.characteristics(column), fs.to_trapezoids(column.to_frame("taste"))):
        assert table.index.equals(index)
        assert table["a4"].tolist() == X_ENDS[:, 3].tolist()
    assert_series_equal(
        fs.distance(column, column + np.arange(5)),
        pd.Series(np.arange(5.0), index, name="distance"),
    )
    assert fs.minimum(column, 99).equals(column)
    assert fs.compare(column, (0, 0, 0)).index.equals(index)
    assert fs.var(column) == pytest.approx(fs.var(X))


def test_two_series_pair_by_index():
    assert fs.distance(SHUFFLED, SHUFFLED[::-1]).to_dict() == dict.fromkeys("ebdac", 0)
    assert fs.distance((0, 0, 0), SHUFFLED[:1]).index.tolist() == ["e"]
    with pytest.raises(ValueError, match="sample_id 'c' only in x"):
        fs.distance(SHUFFLED, SHUFFLED[:4])
    repeats = SHUFFLED.set_axis(INDEXES["repeats"])
    with pytest.raises(ValueError, match="indexes must be equal, or have no repeats"):
        fs.distance(repeats, repeats.sort_index())


def test_by_may_name_a_level_of_the_index():
    column = SHUFFLED.set_axis(INDEXES["levels"])
    assert_series_equal(fs.var(column, by="who"), column.groupby("who").var(), check_names=False)
    assert fs.var(column.droplevel("when"), by="who").index.tolist() == ["x", "y"]


def test_several_columns_or_a_gap_show_what_to_do():
    table = pd.DataFrame({"taste": SHUFFLED, "smell": SHUFFLED.shift()})
    with pytest.raises(ValueError, match=r"table\['taste'\], or table.drop\(columns=\['smell'\]\)"):
        fs.to_knots(table)
    with pytest.raises(
        ValueError, match=r"got 1, the first at the index 'e'.*dropna\(subset=\['smell'\]\)"
    ):
        fs.to_knots(table[["smell"]])
    assert_frame_equal(fs.unnest(table, "taste").drop(columns="smell"), fs.unnest(SHUFFLED))


@pytest.mark.parametrize(
    "cut",
    [lambda x: x.head(30), lambda x: x.sample(10, random_state=1), lambda x: x.query("lower > 0")],
)
def test_a_frame_that_lost_rows_is_told_to_nest(cut):
    x = MODEL.sample(40, rng=1)
    with pytest.raises(ValueError, match=r"A row is a level.*fs\.nest\(frame\)\.head\(10\)"):
        fs.mean(cut(x))
    assert (fs.unnest(fs.nest(x).loc[lambda t: t.number.fs.a1 > 0])["lower"] > 0).all()


def test_no_result_shares_memory_with_a_column():
    column = MODEL.sample(3, layout="numbers", rng=1)["number"]
    for result in (fs.unnest(column), fs.alpha_cuts(column)):
        assert not np.shares_memory(result["lower"].to_numpy(), column.array._polygons.lower)
