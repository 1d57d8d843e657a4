"""The same data in another form gives the same result, row for row, or a clear error."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
import r_bridge as rb
from pyfuzzysim.sklearn import FuzzyEmbedding
from r_bridge.runtime.environment import PACKAGES
from tests.equivalence.cases import CASES, R_CASES, WITHOUT_DATA
from tests.equivalence.forms import FORMS, ITEMS, TABLE, Form

IDENTITY = ["sample_id", "index", "level_0", "level_1", "first", "second", "replication"]


def figures(result, table, keeps_pvalues):
    """Return all numbers of a result that are not labels, with any rows in the order of `key`."""
    if isinstance(result, list):
        return np.concatenate([figures(each, table, keeps_pvalues) for each in result])
    if isinstance(result, fs.TestResult):
        result = result.to_frame()
    if isinstance(result, fs.FuzzyArray | pd.Series):
        result = pd.Series(result).to_frame("result")
    if not isinstance(result, pd.DataFrame):
        return np.ravel(result).astype(float)
    if "key" in result:
        result = result.iloc[np.argsort(result["key"].to_numpy(float), kind="stable")]
    elif result.index.equals(table.index):
        result = result.iloc[np.argsort(table["key"].to_numpy(float))]
    found = []
    for name, column in result.items():
        if column.dtype == "fuzzy_number":
            found += [column.fs.cut(level).to_numpy(float).ravel() for level in (0, 0.3, 1)]
        elif is_figure(name, column, table) and (keeps_pvalues or "pvalue" not in str(name)):
            found.append(column.to_numpy(float))
    return np.concatenate(found)


def is_figure(name, column, table):
    if name in IDENTITY or name in TABLE.columns.drop(ITEMS) or name in ("notes", "score"):
        return False
    if (
        name in table
        and name not in ITEMS
        and column.astype(str).isin(table[name].astype(str)).all()
    ):
        return False  # an unused column, which was passed on
    return column.dtype.kind in "iufb"


def agree(found, expected, form, tolerance):
    """Tell whether each figure is the same, or has moved as a length, a square or a place would."""
    if found.shape != expected.shape:
        return False
    is_same = np.isnan(found) & np.isnan(expected)
    for power in (-1, 0, 1, 2):
        for places in (0, 1, 2):
            back = (found - places * form.offset) / form.unit**power
            is_same |= np.isclose(back, expected, rtol=tolerance, atol=tolerance)
    return is_same.all()


def run(case, form):
    """Return the figures of a call without the p-values, and with them."""
    table = form.change(TABLE.copy())
    while True:
        before = table.copy()
        try:
            with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
                result = case.call(table, lambda value: value * form.unit + form.offset)
            break
        except (TypeError, ValueError) as error:
            named = [name for name in form.may_refuse if name in table and repr(name) in str(error)]
            if not named:
                raise
            table = table.drop(columns=named[0])
    pd.testing.assert_frame_equal(table, before)
    return figures(result, table, False), figures(result, table, True)


def faults_of(case):
    expected = run(case, Form(lambda table: table))
    assert np.isfinite(expected[1]).any()
    for name, form in FORMS.items():
        try:
            found = run(case, form)
        except Exception as error:
            yield f"{name}: {error!r}"
            continue
        compared = 0 if form.reorders else 1
        if case.is_random and form.reorders:
            if found[0].shape != expected[0].shape:
                yield f"{name}: another shape"
        elif not agree(found[compared], expected[compared], form, case.tolerance):
            yield f"{name}: other figures"


@pytest.mark.parametrize("name", CASES)
def test_every_form_gives_the_same_result(name):
    assert list(faults_of(CASES[name])) == []


@pytest.mark.r(*PACKAGES)
@pytest.mark.parametrize("name", R_CASES)
def test_every_form_gives_the_same_result_in_r(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(faults_of(R_CASES[name])) == []


def test_no_public_function_is_missing():
    public = {getattr(package, name) for package in (fs, rb) for name in package.__all__}
    covered = {each for case in [*CASES.values(), *R_CASES.values()] for each in case.functions}
    assert (public | {FuzzyEmbedding}) - covered == WITHOUT_DATA


def test_the_comparison_notices_a_wrong_order_and_a_wrong_unit():
    case = CASES["mean"]._replace(call=lambda t, _: t["age"].to_numpy(float)[:3])
    assert "shuffled rows: other figures" in faults_of(case)
    case = CASES["mean"]._replace(call=lambda t, _: np.sqrt(fs.var(t["q1"]) + 1))
    assert list(faults_of(case)) == ["a small unit: other figures", "a large unit: other figures"]
