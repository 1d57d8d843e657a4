"""A column in which a few numbers have far more levels than the rest."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal, assert_series_equal

import pyfuzzysim as fs
from pyfuzzysim.column.storage import parts
from pyfuzzysim.core import levels
from tests.helpers import MODEL, peak_of


def numbers(n, alphas, seed=1):
    return MODEL.sample(n, alphas, layout="numbers", rng=seed)["number"]


COUNT = 20_000
TRAPEZOIDS = numbers(COUNT, 2)
CURVE = numbers(1, 1001, seed=2)[0]
# With every number on 1,001 levels of its own, the three arrays would take this many bytes.
PADDED = 3 * 8 * 1001 * COUNT


def by_assignment():
    column = TRAPEZOIDS.copy()
    column[7] = CURVE
    return column


def by_concat():
    curve = pd.Series([CURVE], dtype="fuzzy_number", name="number")
    return pd.concat([TRAPEZOIDS[:7], curve, TRAPEZOIDS[8:]], ignore_index=True)


def by_parquet():
    return pd.read_parquet(io.BytesIO(by_concat().to_frame().to_parquet()))["number"]


@pytest.mark.parametrize(
    "make",
    [
        by_assignment,
        by_concat,
        by_parquet,
        lambda: pickle.loads(pickle.dumps(by_concat())),
        lambda: fs.to_fuzzy(by_concat().astype(object)),
        lambda: fs.to_fuzzy(by_concat().astype(object).map(str)),
        lambda: TRAPEZOIDS.where(TRAPEZOIDS.index != 7, CURVE),
        lambda: TRAPEZOIDS.drop(7).reindex(TRAPEZOIDS.index).fillna(CURVE),
        lambda: 2 * by_concat() / 2,
        lambda: by_concat()[::-1].sort_index(),
    ],
)
def test_one_curve_does_not_widen_the_trapezoids(make):
    made = []
    assert peak_of(lambda: made.append(make())) < PADDED / 10
    (column,) = made
    assert column.array.nbytes < 2 * TRAPEZOIDS.array.nbytes
    assert str(column[7]) == str(CURVE)
    assert_series_equal(column.drop(7), TRAPEZOIDS.drop(7))


@pytest.mark.parametrize(
    "call",
    [
        repr,
        lambda x: x.mean(),
        lambda x: x.groupby(x.index % 3).sum(),
        lambda x: x.groupby(x.index % 3).first(),
        lambda x: x.fs.width,
        lambda x: x.fs.cut(0.3),
        lambda x: x.fs.round(2),
        lambda x: x.fs.clip(-1, 1),
        lambda x: x == x[::-1].array,
        lambda x: x + x[::-1].array,
        lambda x: fs.var(x.drop(7)),
    ],
)
def test_work_on_each_number_pads_none(call):
    column = by_concat()
    assert peak_of(lambda: call(column)) < PADDED / 10


def test_repeats_of_a_small_column_are_not_padded():
    codes = pd.Series(["plain"] * COUNT + ["curved", None])
    decoded = fs.to_fuzzy(codes, key={"plain": (1, 2, 3), "curved": CURVE})
    repeated = fs.FuzzyArray([(1, 2, 3), CURVE, None]).take([0] * COUNT + [1, -1])
    for array in (decoded.array, repeated):
        assert array.nbytes < 2 * TRAPEZOIDS.array.nbytes
        assert list(array[-3:]) == [fs.FuzzyNumber(1, 2, 3), CURVE, pd.NA]


def test_a_nested_frame_keeps_no_padding():
    frame = fs.unnest(by_concat()[:5000])
    column = fs.nest(frame)["number"]
    assert column.array.nbytes < 2 * TRAPEZOIDS[:5000].copy().array.nbytes
    assert_series_equal(column, by_concat()[:5000])


def test_rows_without_the_curve_do_not_carry_it():
    rest = by_concat()[8:]
    assert rest.array.nbytes == TRAPEZOIDS[8:].array.nbytes
    overwritten = by_concat()
    overwritten[7] = TRAPEZOIDS[7]
    assert overwritten.copy().array.nbytes == TRAPEZOIDS.array.nbytes


def test_a_function_that_must_pad_them_warns():
    with pytest.raises(UserWarning, match=r"1,001 levels each takes up to 0\.5 GB"):
        by_concat().median()


def test_arithmetic_on_many_curves_that_are_kept_apart_does_not_warn(monkeypatch):
    column = pd.concat([TRAPEZOIDS, numbers(100, 1001)], ignore_index=True)
    monkeypatch.setattr(levels, "_LARGE_GRID", 50_000)
    assert (column + 1).iloc[-1] == column.iloc[-1] + 1


def test_an_error_names_the_row_of_a_number_that_is_kept_apart():
    column = TRAPEZOIDS + 100
    column[7] = CURVE - CURVE
    with pytest.raises(ZeroDivisionError, match="at position 7"):
        1 / column
    cells = by_concat().astype(object).map(str)
    cells[7] = cells[7].replace(repr(CURVE.ends[0]), "99", 1)
    with pytest.raises(ValueError, match=r"row 7\b.*must not fall"):
        fs.to_fuzzy(cells)


@pytest.fixture
def cells():
    """Trapezoids, two gaps, a number with a knot, and two curves, one of which comes twice."""
    found = list(numbers(200, 2))
    found[3] = found[150] = numbers(1, 101, seed=2)[0]
    found[60] = numbers(1, 90, seed=3)[0]
    found[5] = found[199] = None
    found[20] = numbers(1, 3, seed=4)[0]
    return found


def in_full(result):
    """Return a result in a form whose comparison shows every level."""
    if isinstance(result, fs.FuzzyNumber):
        result = pd.Series([result])
    if isinstance(result, pd.Series) and isinstance(result.iloc[0], fs.FuzzyNumber):
        return fs.alpha_cuts(result.dropna(), 257).assign(gaps=result.isna().sum())
    return pd.DataFrame(result)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: x.sum(),
        lambda x: x.mean(),
        lambda x: x.median(),
        lambda x: x.max(),
        lambda x: [x.std()],
        lambda x: x.cumsum(),
        lambda x: x.rank(),
        lambda x: x.sort_values(),
        lambda x: x.duplicated(),
        lambda x: x.shift(-3),
        lambda x: x.groupby(x.index % 7).mean(),
        lambda x: x.groupby(x.index.where(x.index != 60) // 3).sum(min_count=3),
        lambda x: x.groupby(x.index // 3).first(),
        lambda x: x.iloc[[3, 60, 150]].mean(),
        lambda x: x.fs.round(1),
        lambda x: x.fs.ambiguity,
        lambda x: x.fs.cut(0.305),
        lambda x: x.fs.membership(0.5),
        lambda x: x.fs.rolling_mean(2, min_periods=1),
        lambda x: x * x.shift(1, fill_value=2),
        lambda x: x - x.array[3:4].repeat(200),
        lambda x: x == x[3],
        lambda x: fs.describe(x)[["sd", "width", "missing"]],
        lambda x: fs.unnest(x.dropna()),
        lambda x: pd.read_parquet(io.BytesIO(x.to_frame("x").to_parquet()))["x"],
        lambda x: fs.to_fuzzy(x.astype(object).map(str, "ignore")),
    ],
)
def test_keeping_numbers_apart_changes_no_result(call, cells, monkeypatch):
    expected = in_full(call(fs.to_fuzzy(cells)))
    monkeypatch.setattr(parts, "_MANY_CUTS", 0)
    column = fs.to_fuzzy(cells)
    assert column.array._column.is_wide.sum() == 4
    assert_frame_equal(in_full(call(column)), expected, rtol=1e-11, atol=1e-11)


KINDS = [pd.NA, *numbers(2, 2), *numbers(1, 3), *numbers(2, 101), *numbers(1, 40, seed=5)]
ROWS = st.lists(st.integers(0, 29), min_size=1, max_size=4, unique=True)


@given(st.lists(st.tuples(ROWS, st.lists(st.sampled_from(KINDS), min_size=4)), max_size=8))
@settings(deadline=None, derandomize=True)
def test_assignments_do_what_they_do_to_a_list(steps):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "_MANY_CUTS", 0)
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


def test_a_view_writes_through_to_a_row_that_was_kept_apart():
    array = by_concat().array
    array[5:10][2] = (1, 2, 3)
    assert array[7] == fs.FuzzyNumber(1, 2, 3)
    assert np.array_equal(pd.Series(array).fs.a4[6:8], [TRAPEZOIDS[6].ends[3], 3])
