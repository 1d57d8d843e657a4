"""The column in pandas' own verbs, as text, and in files."""

import io
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

import pyfuzzysim as fs
from tests.helpers import MODEL, X_ENDS, Y_ENDS, ends, run_python

N = fs.FuzzyNumber
BENT = N.from_cuts([0, 0.5, 1], [0, 1.5, 2], [5, 4, 3])


@pytest.fixture
def ratings():
    taste = fs.to_fuzzy([*X_ENDS.tolist(), None])
    return pd.DataFrame({"expert": list("aabbbc"), "visit": [1, 2, 1, 2, 2, 1], "taste": taste})


def test_reductions_give_numbers_and_skip_missing_answers(ratings):
    assert ratings.taste.sum() == N(*X_ENDS.sum(axis=0))
    assert ends(ratings.taste.median(), "support_core").tolist() == [[0.5, 2, 3, 5.5]]
    assert ratings.taste.mean(skipna=False) is pd.NA
    assert ratings.taste[:0].sum() == 0
    table = ratings.groupby("expert").taste.agg(["mean", "std", "count", "max", "last"])
    assert table["mean"].tolist() == [
        N(*X_ENDS[:2].mean(axis=0)),
        N(*X_ENDS[2:].mean(axis=0)),
        pd.NA,
    ]
    expected = [np.sqrt(fs.var(fs.from_trapezoids(part))) for part in np.split(X_ENDS, [2])]
    assert_allclose(table["std"], [*expected, np.nan])
    assert table["count"].tolist() == [2, 3, 0]
    assert table["max"].tolist()[:2] == [N(*X_ENDS[0]), N(*X_ENDS[3])]
    assert table.loc["b", "last"] == N(*X_ENDS[4])
    pivot = ratings.pivot_table("taste", "expert", "visit")
    assert pivot.loc["b", 2] == N(*X_ENDS[3:].mean(axis=0))
    assert ratings.groupby("expert").taste.transform("mean")[1] == table.loc["a", "mean"]
    assert ratings.groupby("expert").taste.cumsum()[4] == N(*X_ENDS[2:].sum(axis=0))


def test_the_rest_of_a_table_is_left_alone(ratings):
    assert ratings.describe().columns.tolist() == ["visit"]
    assert ratings.groupby("expert").taste.agg(lambda part: 0.5).dtype == float
    assert ratings.taste.map(lambda number: 1.0).dtype == float


def test_order_is_by_expected_value_and_then_shape():
    numbers = [N(-9, 1, 2), N(0, 0.2, 0.4), N(0.1, 0.2, 0.3), N(0.2), BENT, N(0, 2, 3, 9)]
    column = fs.to_fuzzy(numbers).take([3, 5, 1, 0, 4, 2])
    assert column.sort_values().tolist() == sorted(column) == numbers
    assert column.rank().sort_index().tolist() == [1, 2, 3, 4, 5, 6]
    assert (column.min(), column.idxmax()) == (numbers[0], 5)
    for other in (1, column, BENT, np.arange(6)):
        with pytest.raises(TypeError, match=r"\.fs\.expected_value.*fs\.compare"):
            _ = column > other
    with pytest.raises(TypeError, match="no one meaning"):
        _ = BENT > 1


def test_equality_is_of_polygons():
    plain = N(0.1, 0.7, 0.9)
    finer = fs.nest(fs.alpha_cuts(plain, 7))["number"][0]
    other_arms = N.from_cuts([0, 0.25, 0.5, 1], [0, 0.75, 1.5 + 1e-9, 2], [5, 4.5, 4, 3])
    column = fs.to_fuzzy([plain, BENT, finer, N(0, 2, 3, 5), None, other_arms, BENT])
    assert (hash(finer), hash(N(2))) == (hash(plain), hash(2))
    assert column.factorize()[0].tolist() == [0, 1, 0, 2, -1, 3, 1]
    assert column.drop_duplicates().index.tolist() == [0, 1, 3, 4, 5]
    assert (column == plain).tolist() == [True, False, True, False, pd.NA, False, False]
    assert column.rank()[0] == column.rank()[2]
    assert column.isin([finer]).sum() == 2
    table = column.dropna().to_frame("key")
    assert len(table.merge(table, on="key")) == 4 + 4 + 1 + 1


def test_the_accessor_has_every_characteristic(ratings):
    column = pd.concat([ratings.taste, fs.to_fuzzy([BENT])], ignore_index=True).iloc[::-1]
    expected = fs.characteristics(column.dropna()).drop(columns="sample_id").reindex(column.index)
    for name, values in expected.items():
        assert_series_equal(getattr(column.fs, name), values)
    assert column.fs.cut(0.25).loc[6].tolist() == [0.75, 4.5]
    assert column.fs.cut(0.25).loc[5].isna().all()
    assert column.fs.membership(4.5)[6] == 0.25
    assert len(column.fs.plot().collections[0].get_segments()) == 6
    with pytest.raises(AttributeError, match="to_fuzzy"):
        _ = ratings.visit.fs


def test_a_cell_shows_short_and_is_written_exactly():
    column = fs.to_fuzzy([N(1, 2, 4), N(1 / 3, 123456.7), BENT, None])
    assert column.to_string(index=False).split() == (
        ["(1,", "2,", "4)", "[0.333333,", "123456.7]", "~(0,", "2,", "3,", "5)", "<NA>"]
    )
    assert f"{BENT:.1f}" == "~(0.0, 2.0, 3.0, 5.0)"
    text = column.to_frame("taste").assign(row=range(4)).to_csv(index=False)
    back = pd.read_csv(io.StringIO(text), dtype={"taste": "fuzzy_number"})["taste"]
    assert list(map(str, back)) == list(map(str, column))
    assert pickle.loads(pickle.dumps(column)).equals(column)
    with pytest.raises(AttributeError, match="immutable"):
        BENT.ends = (1, 2, 3, 4)


@pytest.mark.parametrize("value", [(3, 2, 1), "about 5", object(), np.inf, N, "~(0, 2, 3, 5)"])
def test_a_bad_value_leaves_the_column_unchanged(value, ratings):
    before = ratings.copy()
    for rows, values in [(1, value), ([0, 1], [BENT, value])]:
        with pytest.raises((ValueError, TypeError)):
            ratings.taste.array[rows] = values
    assert_frame_equal(ratings, before)


def test_assigning_a_curve_keeps_every_other_numbers_levels(ratings):
    first = ratings.taste[0]
    ratings.loc[0, "taste"] = BENT
    ratings.loc[5, "taste"] = "(1, 2, 3)"
    assert [len(number.levels) for number in ratings.taste] == [3, 2, 2, 2, 2, 2]
    assert (first, ratings.taste[0], ratings.taste[5]) == (N(*X_ENDS[0]), BENT, N(1, 2, 3))


def test_parquet_opens_without_this_package(tmp_path):
    table = fs.to_fuzzy([BENT, None]).to_frame("taste")
    table.to_parquet(tmp_path / "x.parquet")
    script = "import pyarrow.parquet as pq; print(pq.read_table('x.parquet')['taste'].to_pylist())"
    expected = [
        {"alpha": [0.0, 0.5, 1.0], "lower": [0.0, 1.5, 2.0], "upper": [5.0, 4.0, 3.0]},
        None,
    ]
    assert run_python("-c", script, cwd=tmp_path).stdout == f"{expected}\n"
    script = "import pyfuzzysim, pandas; print(pandas.read_parquet('x.parquet').taste[0])"
    assert run_python("-c", script, cwd=tmp_path).stdout == f"{BENT}\n"


@pytest.mark.parametrize(
    "cell",
    [
        ([0, 1], [0, 3], [5, 2]),
        ([0, 0.5], [0, 1], [5, 2]),
        ([0, 1], [0], [5, 2]),
        ([0, 1], [0, None], [5, 2]),
    ],
)
def test_arrow_data_is_checked(cell):
    array = pa.array([None, dict(zip(["alpha", "lower", "upper"], cell, strict=True))])
    with pytest.raises(ValueError, match=r"^row 1"):
        fs.FuzzyDtype().__from_arrow__(array)


def test_levels_of_their_own_cost_no_union():
    x, y = (MODEL.sample_piecewise(20_000, 0, layout="numbers", rng=s)["number"] for s in (1, 2))
    tracemalloc.start()
    least = fs.minimum(x, y)
    frame = fs.unnest(abs(least.sort_values()) * 2)
    values = fs.nest(frame)["number"].fs.expected_value
    on_few = fs.mean(fs.alpha_cuts(frame, 11))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert frame["alpha"].nunique() > 10_000
    assert peak < 100e6
    assert fs.characteristics(on_few)["expected_value"][0] == pytest.approx(values.mean(), 1e-2)
    assert fs.var(frame) == pytest.approx(fs.var(fs.alpha_cuts(frame, 201)), rel=1e-4)
    with pytest.raises(ValueError, match=r"over the limit.*alpha_cuts\(sample, 21\)"):
        fs.resample(frame)
    with pytest.raises(UserWarning, match=r"takes up to \d\.\d GB.*alpha_cuts"):
        least[:10_000].median()
    assert fs.characteristics(fs.mean(frame))["expected_value"][0] == pytest.approx(values.mean())


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "(1, 2, 4)": N(1, 2, 4),
        "[1,2,3,4]": N(1, 2, 3, 4),
        "<1;2,5;4>": N(1, 2.5, 4),
        " 1  2 4 ": N(1, 2, 4),
        "{1/3, 1 / 2, 1}": N(1 / 3, 0.5, 1),
        "(1,5 2,5 3)": N(1.5, 2.5, 3),
        "(1,5, 2,5, 3,5)": N(1.5, 2.5, 3.5),
        "c(\N{MINUS SIGN}1e-1, .5)": N(-0.1, 0.5),
        "(2,5)": N(2, 5),
        "1,2,4": N(1, 2, 4),
        "7.5": N(7.5),
    }.items(),
)
def test_text_as_people_write_it(text, number):
    assert fs.to_fuzzy([text, "", "n/a"]).tolist() == [number, pd.NA, pd.NA]


def test_a_comma_that_reads_both_ways_is_settled_by_the_column_or_refused():
    with pytest.raises(ValueError, match=r"row 0: '2,5' is ambiguous.*\[2.0, 5.0\] or \[2.5\]"):
        fs.to_fuzzy(["2,5"])
    assert fs.to_fuzzy(["2,5"], decimal=",")[0] == 2.5
    assert fs.to_fuzzy(["2,5", "1,2,4"])[0] == N(2, 5)
    assert fs.to_fuzzy(["(1, 2,5)", "(1,5, 2,5, 3)"])[0] == N(1, 2.5)


@pytest.mark.parametrize(
    "text", ["(4, 2, 1)", "(1, 2", "1 2 3 4 5", "1/0", "1e999", "__import__('os')", "1+1", "1,,2"]
)
def test_bad_text_is_named_with_its_row(text):
    with pytest.raises(ValueError, match="data, row 'q'") as error:
        fs.to_fuzzy(pd.Series(["(1, 2)", text], ["p", "q"]))
    assert repr(text) in str(error.value)


def test_codes_go_through_a_key():
    key = {1: (1, 1, 2), "Strongly agree": "(4, 5, 5)", "none": N(0), 99: None}
    column = fs.to_fuzzy(
        pd.Series([1.0, "1", " strongly  AGREE", "None", 99, np.nan, ""], name="q"), key=key
    )
    assert column.tolist() == [N(1, 1, 2)] * 2 + [N(4, 5, 5), N(0)] + [pd.NA] * 3
    assert column.name == "q"
    with pytest.raises(ValueError, match=r"row 1: each code must be in key.*got 7"):
        fs.to_fuzzy([1, 7], key=key)
    assert (
        pd.DataFrame({"p": [1], "q": [99]})
        .apply(fs.to_fuzzy, key=key)
        .dtypes.eq("fuzzy_number")
        .all()
    )


def test_a_table_of_ends_with_gaps():
    table = pd.DataFrame(Y_ENDS.copy(), index=list("pqrs"), columns=["a1", "a2", "a3", "a4"])
    table.loc["p"] = np.nan
    assert fs.to_fuzzy(table).isna().to_dict() == {"p": True, "q": False, "r": False, "s": False}
    table.loc["r", "a2"] = np.nan
    with pytest.warns(UserWarning, match="row 'r': only some"):
        assert fs.to_fuzzy(table).count() == 2
    assert fs.to_fuzzy(table, columns={"centre": "a3", "spread": "a1"})["s"] == N(3, 7, 11)


def test_every_generator_has_the_numbers_layout():
    for draw in (
        lambda **options: MODEL.sample(4, rng=1, **options),
        lambda **options: MODEL.sample_piecewise(4, 2, rng=1, **options),
        lambda **options: fs.sample_around(BENT, 4, rng=1, **options),
        lambda **options: fs.from_draws([1, 2], 1, 1, 1, 1, **options),
    ):
        assert_frame_equal(draw(layout="numbers"), fs.nest(draw()))
        assert_frame_equal(fs.unnest(draw(layout="numbers")), draw(), check_exact=True)


@pytest.mark.parametrize("bad", ["no number", "(3, 2, 1)", {"a": 1}, (1, 2, 3, 4, 5)], ids=str)
def test_any_kind_of_invalid_cell_can_become_missing(bad):
    with pytest.warns(UserWarning, match="row 1"):
        column = fs.to_fuzzy(["(1, 2, 4)", bad, np.array([2, 3])], invalid="na")
    assert column.tolist() == [N(1, 2, 4), pd.NA, N(2, 3)]


def test_a_running_sum_passes_over_a_gap_only_if_asked():
    column = fs.to_fuzzy([(1, 2, 4), None, (0, 1)])
    assert column.cumsum().tolist() == [N(1, 2, 4), pd.NA, N(1, 2, 3, 5)]
    assert column.cumsum(skipna=False).tolist() == [N(1, 2, 4), pd.NA, pd.NA]


def test_arrow_gets_only_each_numbers_own_levels():
    curve = N.from_cuts([0, 0.5, 1], [1, 1.2, 2], [5, 4, 3])
    cells = fs.FuzzyArray([curve, (1, 2, 4), None]).__arrow_array__().storage.to_pylist()
    assert [cell and cell["alpha"] for cell in cells] == [[0, 0.5, 1], [0, 1], None]
