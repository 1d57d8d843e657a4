"""Plain values to R, a whole vector at a time. Import this only once R has started.

rpy2's converters are not used: they are global state, are missing in threads, and garble large
integers, categories that are not text, and R's NA.
"""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype
from rpy2 import rinterface as ri

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.files.r.columns import HELD, NA_INTEGER, r_zone

_NA_REAL = np.array(0x7FF0_0000_0000_07A2, dtype=np.uint64).view(float)


def to_sexp(value: Any) -> Any:
    """Return `value` in R. An array's axes are reversed, so that its memory keeps its order."""
    if isinstance(value, ri.Sexp):
        return value
    if value is None:
        return ri.NULL
    if isinstance(value, pd.DataFrame):
        columns = _named([_column(column) for _, column in value.items()], value.columns)
        return ri.baseenv["list2DF"](columns)
    if isinstance(value, pd.Series):
        return _column(value)
    if isinstance(value, dict):
        return _named([to_sexp(each) for each in value.values()], value)
    if isinstance(value, list):
        return ri.ListSexpVector([to_sexp(each) for each in value])
    if isinstance(value, str):
        return _text([value])
    if isinstance(value, tuple):
        return _text(value)
    if isinstance(value, bool | np.bool_):
        return ri.BoolSexpVector([bool(value)])
    array = np.asarray(value, dtype=float)
    vector = _doubles(array.ravel())
    if array.ndim > 1:
        vector.do_slot_assign("dim", ri.IntSexpVector(array.shape[::-1]))
    return vector


def _named(values: list[Any], names: Any) -> Any:
    vector = ri.ListSexpVector(values)
    vector.do_slot_assign("names", _text([str(name) for name in names]))
    return vector


def _text(values: Any) -> Any:
    for value in values:
        if isinstance(value, str) and "\0" in value:
            raise ValueError(f"Text for R must not hold a NUL character; got {shown(value)}.")
    return ri.StrSexpVector([v if isinstance(v, str) else ri.NA_Character for v in values])


def _doubles(values: Any) -> Any:
    with_na = np.where(np.isnan(values), _NA_REAL, values)
    return ri.FloatSexpVector.from_memoryview(with_na.data)


def _integers(values: Any) -> Any:
    return ri.IntSexpVector.from_memoryview(np.ascontiguousarray(values, np.intc).data)


def _with(vector: Any, *classes: str, held: str | None = None, **attributes: Any) -> Any:
    for name, text in (attributes | ({HELD: held} if held else {})).items():
        vector.do_slot_assign(name, to_sexp(text))
    # R itself must set a class: it dispatches on a bit that only its own setter turns on.
    return ri.baseenv["oldClass<-"](vector, _text(classes)) if classes else vector


def _column(series: "pd.Series[Any]") -> Any:
    series = _with_plain_dtype(series)
    kind = series.dtype.kind
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _factor(series)
    if kind == "f":
        return _doubles(series.to_numpy(dtype=float, na_value=np.nan))
    if kind == "c":
        return ri.ComplexSexpVector(series.tolist())
    if kind == "b":
        flags = series.astype("Int32").to_numpy(dtype=np.intc, na_value=NA_INTEGER)
        return ri.baseenv["as.logical"](_integers(flags))
    if kind in "iu":
        return _whole_numbers(series)
    if kind == "m":
        return _with(_doubles(series.to_numpy() / np.timedelta64(1, "s")), "difftime", units="secs")
    if kind == "M":
        return _times(series)
    return _objects(series)


def _with_plain_dtype(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Undo sparse and Arrow storage, and find the type that a column of objects holds."""
    if isinstance(series.dtype, pd.SparseDtype):
        series = series.astype(series.dtype.subtype)
    if isinstance(series.dtype, pd.ArrowDtype) and series.dtype.kind not in "iufb":
        series = series.array.__arrow_array__().to_pandas().rename(series.name)
    if series.dtype != object:
        return series
    if series.isna().all():
        return series.astype(float)
    series = series.convert_dtypes()
    if series.dtype == object and infer_dtype(series) == "datetime":
        # They differ in their zones, and an R vector has only one.
        is_aware = series.dropna().map(lambda time: time.tzinfo is not None)
        return pd.to_datetime(series, utc=True) if is_aware.all() else series
    return series


def _times(series: "pd.Series[Any]") -> Any:
    is_naive = series.dt.tz is None
    instants = (series if is_naive else series.dt.tz_convert(None)).to_numpy()
    seconds = _doubles((instants - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    zone, held = ("UTC", "naive") if is_naive else (r_zone(series), None)
    return _with(seconds, "POSIXct", "POSIXt", tzone=zone, held=held)


def _objects(series: "pd.Series[Any]") -> Any:
    values = series.astype(object)
    present = values.dropna()
    kind = infer_dtype(present)
    # A datetime is a date to Python, but would lose its time of day here.
    if kind == "date" and not any(hasattr(day, "hour") for day in present):
        days = np.array(values.where(values.notna(), None).tolist(), dtype="datetime64[D]")
        return _with(
            _doubles((days - np.datetime64(0, "D")) / np.timedelta64(1, "D")), "Date", held="date"
        )
    if kind == "decimal" and all(Decimal(repr(float(each))) == each for each in present):
        return _doubles(values.map(float, na_action="ignore").to_numpy(float, na_value=np.nan))
    return _text(values.map(str, na_action="ignore").tolist())


def _whole_numbers(series: "pd.Series[Any]") -> Any:
    """Return the narrowest R type that holds every value: integer, double, or text."""
    present = series.dropna()
    largest = max(int(present.max()), -int(present.min())) if len(present) else 0
    if largest < 2**31:
        return _integers(series.astype("Int32").to_numpy(dtype=np.intc, na_value=NA_INTEGER))
    if largest <= 2**53:
        vector = _doubles(series.to_numpy(dtype=float, na_value=np.nan))
    else:
        vector = _text(series.astype("string").tolist())
    return _with(vector, held="integer")


def _factor(series: "pd.Series[Any]") -> Any:
    codes = series.cat.codes.to_numpy(dtype=np.intc)
    categories = series.cat.categories
    kind = categories.dtype.kind
    if kind == "b":
        levels = tuple(str(flag).upper() for flag in categories)
    elif kind == "f":  # R writes 2.0 as 2
        levels = tuple(str(number).removesuffix(".0") for number in categories)
    else:
        levels = tuple(categories.astype(str) if kind == "M" else map(str, categories))
    if len(set(levels)) < len(levels):
        raise ValueError(
            f"The categories of {series.name!r} must differ as text, as R's levels do; "
            f"got {shown(categories.tolist())}."
        )
    classes = ("ordered", "factor") if series.cat.ordered else ("factor",)
    held = {"i": "integer", "u": "integer", "f": "float", "b": "flag"}.get(kind)
    factor = _integers(np.where(codes < 0, NA_INTEGER, codes + 1))
    return _with(factor, *classes, levels=levels, held=held)
