"""Each of pandas' types behaves in R as the same data does when it is made there."""

import datetime as dt
import zoneinfo
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from dateutil import tz

import pyfuzzysim as fs
import r_bridge

pytestmark = pytest.mark.r("FuzzyNumbers")

CLOCK = ["2026-03-01 09:00:00", "2026-07-01 23:30:15"]
TIMES, DAYS = pd.to_datetime(CLOCK), [dt.date(2026, 3, 1), dt.date(2026, 7, 1)]
SPANS = pd.to_timedelta([90, 7200], unit="s")
R_DAYS, R_SPANS = (
    'as.Date(c("2026-03-01", "2026-07-01"))',
    'as.difftime(c(90, 7200), units = "secs")',
)


def arrow(values, kind=None):
    return pd.arrays.ArrowExtensionArray(pa.array(values, kind))


def r_times(zone):
    return f'as.POSIXct(c("{CLOCK[0]}", "{CLOCK[1]}"), tz = "{zone}")'


def offset(hours):
    return TIMES.tz_localize(dt.timezone(dt.timedelta(hours=hours)))


CASES = {
    **{
        t: (pd.array([3, 7], t), "c(3L, 7L)") for t in ("int8", "uint64", "Int16", "int64[pyarrow]")
    },
    **{t: (pd.array([0.5, 2], t), "c(0.5, 2)") for t in ("float32", "Float64", "double[pyarrow]")},
    **{
        t: (pd.array([False, True], t), "c(FALSE, TRUE)")
        for t in ("bool", "boolean", "bool[pyarrow]")
    },
    **{
        t: (pd.array(["a", "é"], t), 'c("a", "é")') for t in ("object", "string", "string[pyarrow]")
    },
    "arrow text": (arrow(["a", "b"]), 'c("a", "b")'),
    "sparse": (pd.arrays.SparseArray([0, 4]), "c(0L, 4L)"),
    "decimal": (arrow([Decimal("0.1"), Decimal("2.5")]), "c(0.1, 2.5)"),
    "category": (
        pd.Categorical(["z", "a"], ["z", "m", "a"]),
        'factor(c("z", "a"), c("z", "m", "a"))',
    ),
    "ordered": (pd.Categorical([10, 2], [10, 2], True), "ordered(c(10, 2), c(10, 2))"),
    "category of flags": (pd.Categorical([False, True]), "factor(c(FALSE, TRUE))"),
    "category of floats": (pd.Categorical([0.5, 2.0]), "factor(c(0.5, 2))"),
    "category of days": (pd.Categorical(pd.to_datetime(DAYS)), f"factor({R_DAYS})"),
    "dictionary": (arrow(["a", "b"], pa.dictionary(pa.int8(), pa.string())), 'factor(c("a", "b"))'),
    **{f"naive {u}": (TIMES.as_unit(u), r_times("UTC")) for u in ("s", "ms", "us", "ns")},
    "named zone": (TIMES.tz_localize("Europe/Warsaw"), r_times("Europe/Warsaw")),
    "zoneinfo": (TIMES.tz_localize(zoneinfo.ZoneInfo("Asia/Tokyo")), r_times("Asia/Tokyo")),
    "dateutil": (TIMES.tz_localize(tz.gettz("America/New_York")), r_times("America/New_York")),
    "dateutil offset": (TIMES.tz_localize(tz.tzoffset(None, 7200)), r_times("Etc/GMT-2")),
    "utc": (offset(0), r_times("UTC")),
    "-05:00": (offset(-5), r_times("Etc/GMT+5")),
    "+05:30": (offset(5.5), r_times("<+0530>-05:30")),
    "datetimes": (np.array(list(offset(-5).to_pydatetime())), r_times("Etc/GMT+5")),
    "arrow time": (arrow(TIMES.tz_localize("Asia/Tokyo")), r_times("Asia/Tokyo")),
    "date": (np.array(DAYS), R_DAYS),
    "date32": (arrow(DAYS, pa.date32()), R_DAYS),
    "date64": (arrow(DAYS, pa.date64()), R_DAYS),
    "timedelta": (SPANS, R_SPANS),
    "duration": (arrow(SPANS), R_SPANS),
    "period": (pd.period_range("2026-03", periods=2, freq="M"), 'c("2026-03", "2026-04")'),
    "interval": (pd.interval_range(0, 2), 'c("(0, 1]", "(1, 2]")'),
    "time of day": (np.array([dt.time(9), dt.time(10)]), 'c("09:00:00", "10:00:00")'),
}
BEHAVES_ALIKE = """c(
  class = identical(class(ours), class(theirs)), format = identical(format(ours), format(theirs)),
  equal = all(ours == theirs), split = identical(split(1:2, ours), split(1:2, theirs))
)"""


def frame_with(column, values):
    return fs.from_trapezoids(pd.DataFrame({"a1": [0, 1], "a2": [2, 3], column: values}))


@pytest.mark.parametrize("column", ["label", "sample_id"])
@pytest.mark.parametrize(("values", "made_in_r"), CASES.values(), ids=CASES)
def test_r_takes_each_type_for_what_it_is(values, made_in_r, column, r, tmp_path):
    frame, theirs = frame_with(column, values), r(made_in_r)
    r_bridge.save_rds(r_bridge.to_data_frame(frame), tmp_path / "x.rds")
    for ours in (
        r("subset(d, alpha == 0)[[name]]", d=r_bridge.to_data_frame(frame), name=column),
        r("attr(x, 'numbers')[[name]]", x=r_bridge.to_fuzzy_numbers(frame), name=column),
        r("readRDS(path)[c(1, 3), name]", path=str(tmp_path / "x.rds"), name=column),
    ):
        assert list(r(BEHAVES_ALIKE, ours=ours, theirs=theirs)) == [True] * 4


@pytest.mark.parametrize(
    "name", ["named zone", "dateutil", "-05:00", "+05:30", "naive s", "date", "date32", "timedelta"]
)
def test_times_come_back_on_the_same_clock_with_their_gaps(name):
    frame = frame_with("label", pd.Series(CASES[name][0]).where([True, False]))
    back = r_bridge.from_r(r_bridge.to_data_frame(frame))["label"]
    assert str(back[0]) == str(frame["label"][0])
    assert back.isna().tolist() == [False, False, True, True]


def test_the_knots_layout_subsets_by_side(r):
    knots = r_bridge.to_data_frame(fs.to_knots(fs.from_trapezoids([1, 2, 3, 4])))
    assert list(r('subset(d, side == "left")$x', d=knots)) == [1, 2]


@pytest.mark.parametrize("convert", [r_bridge.to_matrix, r_bridge.to_array])
@pytest.mark.parametrize("ids", [["z", "a"], [30, 10]])
def test_categorical_ids_come_back_from_a_matrix(ids, convert):
    frame = frame_with("sample_id", pd.Categorical(ids, ids))
    assert r_bridge.from_r(convert(frame))["sample_id"].unique().tolist() == ids


def test_complex_labels_come_back():
    frame = frame_with("label", [1j, 2])
    assert r_bridge.from_r(r_bridge.to_data_frame(frame)).equals(frame)
