"""Data means the same to other libraries, and the process is left as it was found."""

import os

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
from tests.helpers import X_ENDS, run_python

NUMBERS = [
    (0, 1, 2),
    None,
    (8, 9, 10, 11),
    fs.FuzzyNumber.from_cuts([0, 0.5, 1], [0, 3, 4], [9, 8, 5]),
]
TABLE = pd.DataFrame({"who": [3, 1, 2, 0], "answer": fs.to_fuzzy(NUMBERS)})


def through_polars(path):
    import polars

    return polars.read_parquet(path).to_arrow().to_pandas()


def saved_by_polars(path):
    import polars

    polars.read_parquet(path).reverse().reverse().write_parquet(path)
    return pd.read_parquet(path)


def through_duckdb(path):
    import duckdb

    return duckdb.read_parquet(str(path)).df()


def saved_by_duckdb(path):
    import duckdb

    duckdb.read_parquet(str(path)).write_parquet(str(other := path.with_name("other.parquet")))
    return fs.read_table(other)


def through_dask(path):
    import dask.dataframe

    return dask.dataframe.read_parquet(path).compute(scheduler="sync")


def saved_by_dask(path):
    import dask.dataframe

    dask.dataframe.from_pandas(TABLE, 2).to_parquet(folder := path.with_name("parts"))
    return pd.read_parquet(folder)


def in_arrow(path):
    return pd.read_parquet(path, dtype_backend="pyarrow")


ROUTES = [
    *(through_polars, saved_by_polars, through_duckdb, saved_by_duckdb),
    *(through_dask, saved_by_dask, in_arrow),
]


@pytest.mark.filterwarnings("ignore:Extension type")
@pytest.mark.parametrize("route", ROUTES)
def test_parquet_keeps_each_rows_number(route, tmp_path):
    TABLE.to_parquet(path := tmp_path / "table.parquet")
    table = route(path)
    assert table["who"].tolist() == TABLE["who"].tolist()
    assert fs.to_fuzzy(table["answer"]).array.equals(TABLE["answer"].array)
    assert fs.var(table["answer"].dropna()) == fs.var(TABLE["answer"].dropna())


@pytest.mark.parametrize("dtype", [object, "category"])
def test_fuzzy_numbers_count_in_a_column_of_any_dtype(dtype):
    table = pd.DataFrame({"p": X_ENDS.tolist(), "q": X_ENDS[::-1].tolist()}).apply(fs.to_fuzzy)
    table["r"] = table["p"] + table["q"] * 2
    loose = table.astype({"r": object}).astype({"r": dtype})
    assert fs.cronbach_alpha(loose) == fs.cronbach_alpha(table)
    assert fs.corr(loose).equals(fs.corr(table))
    assert fs.describe(loose[["r"]]).equals(fs.describe(table[["r"]]))
    assert loose["r"].fs.width.equals(table["r"].fs.width)
    assert fs.distance(loose["p"], loose["r"]).equals(fs.distance(table.p, table.r))


@pytest.mark.parametrize(
    ("ends", "precision", "text"),
    [
        ((2.61, 3.141, 3.3, 3.999), 2, "(2.61, 3.14, 3.3, 4)"),
        ((1000.2, 1000.3, 1000.4), 6, "(1000.2, 1000.3, 1000.4)"),
        ((-0.001, 1, 2), 2, "(0, 1, 2)"),
        ((1e-9, 2.5e-9), 6, "[1e-09, 2.5e-09]"),
    ],
)
def test_the_display_precision_counts_decimals(ends, precision, text):
    with pd.option_context("display.precision", precision):
        assert text in repr(fs.to_fuzzy([ends]))


def test_a_tuple_with_two_readings_is_refused_and_both_ways_out_work():
    x = fs.to_fuzzy([(0, 1, 2)] * 3)
    with pytest.raises(TypeError, match=r"two readings.*fs.FuzzyNumber\(1, 2, 3\)"):
        x + (1, 2, 3)  # noqa: RUF005
    assert (x + [1, 2, 3])[2] == fs.FuzzyNumber(3, 4, 5)  # noqa: RUF005
    assert (x + fs.FuzzyNumber(1, 2, 3)).tolist() == [fs.FuzzyNumber(1, 3, 5)] * 3


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
@pytest.mark.parametrize("kind", ["curves", "intervals"])
def test_a_crisp_answer_leaves_ink(kind):
    ax = fs.plot(fs.to_fuzzy([(0, 1), 5, (9, 10)]), kind=kind, color="red")
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    FigureCanvasAgg(ax.figure).draw()
    pixels, at = (
        np.asarray(ax.figure.canvas.buffer_rgba()),
        round(ax.transData.transform((5, 0))[0]),
    )
    near = pixels[:, at - 3 : at + 4].astype(int)
    assert (near[..., 0] - near[..., 1] > 50).any()


def test_a_study_leaves_the_start_method_open():
    code = (
        "import multiprocessing, pyfuzzysim as fs; model = fs.RandomLRFI('N(0,1)', 0, 0, 0, 0); "
        "fs.power_study(model, n=5, test='k_sample', replications=2);"
        "multiprocessing.set_start_method('spawn')"
    )
    assert run_python("-c", code).returncode == 0


@pytest.mark.r
def test_starting_r_leaves_the_locale():
    code = (
        "import locale, r_bridge, pyfuzzysim as fs; locale.setlocale(locale.LC_ALL, 'C'); "
        "r_bridge.to_matrix(fs.from_trapezoids([0, 1])); print(locale.setlocale(locale.LC_ALL))"
    )
    assert run_python("-c", code, env=os.environ | {"LC_ALL": "C.UTF-8"}).stdout.split() == ["C"]
