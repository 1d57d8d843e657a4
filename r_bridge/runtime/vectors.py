"""Plain values between Python and R, a whole vector at a time.

rpy2's converters are not used: they are global state, are missing in threads, and garble large
integers, categories that are not text, and R's NA. Import this only once R has started.
"""

from typing import Any

import numpy as np
import pandas as pd
from rpy2 import rinterface as ri

from pyfuzzysim.arguments import shown
from pyfuzzysim.companion import as_integers

_NA_INTEGER = np.iinfo(np.int32).min
_NA_REAL = np.array(0x7FF0_0000_0000_07A2, dtype=np.uint64).view(float)
# Marks a column whose R type does not tell that it held integers or other non-text values.
_HELD = "pyfuzzysim_held"


def to_sexp(value: Any) -> Any:
    """Return `value` in R. A C-ordered (n, m) array becomes an m by n matrix."""
    if isinstance(value, ri.Sexp):
        return value
    if value is None:
        return ri.NULL
    if isinstance(value, pd.DataFrame):
        columns = _named([_column(value[name]) for name in value.columns], value.columns)
        return ri.baseenv["list2DF"](columns)
    if isinstance(value, dict):
        return _named([to_sexp(each) for each in value.values()], value)
    if isinstance(value, list):
        return ri.ListSexpVector([to_sexp(each) for each in value])
    if isinstance(value, str):
        return _text([value])
    if isinstance(value, tuple):
        return _text(value)
    if isinstance(value, bool):
        return ri.BoolSexpVector([value])
    array = np.asarray(value, dtype=float)
    vector = _doubles(array.ravel())
    if array.ndim == 2:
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


def _with(vector: Any, **attributes: tuple[str, ...]) -> Any:
    for name, text in attributes.items():
        vector.do_slot_assign(name, _text(text))
    return vector


def _column(series: "pd.Series[Any]") -> Any:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _factor(series)
    if series.dtype == object:
        series = series.convert_dtypes() if series.notna().any() else series.astype(float)
    kind = series.dtype.kind
    if kind == "f":
        return _doubles(series.to_numpy(dtype=float, na_value=np.nan))
    if kind == "b":
        flags = series.astype("Int32").to_numpy(dtype=np.intc, na_value=_NA_INTEGER)
        return ri.baseenv["as.logical"](_integers(flags))
    if kind in "iu":
        return _whole_numbers(series)
    if kind == "M":
        instants = pd.to_datetime(series, utc=True) - pd.Timestamp(0, tz="UTC")
        seconds = _doubles(instants.dt.total_seconds().to_numpy(dtype=float))
        zone = str(series.dt.tz or "UTC")
        seconds = _with(seconds, tzone=(zone,), **{"class": ("POSIXct", "POSIXt")})
        return seconds if series.dt.tz else _with(seconds, **{_HELD: ("naive",)})
    return _text(series.astype(object).map(str, na_action="ignore").tolist())


def _whole_numbers(series: "pd.Series[Any]") -> Any:
    """Return the narrowest R type that holds every value: integer, double, or text."""
    present = series.dropna()
    largest = max(int(present.max()), -int(present.min())) if len(present) else 0
    if largest < 2**31:
        return _integers(series.astype("Int32").to_numpy(dtype=np.intc, na_value=_NA_INTEGER))
    if largest <= 2**53:
        vector = _doubles(series.to_numpy(dtype=float, na_value=np.nan))
    else:
        vector = _text(series.astype("string").tolist())
    return _with(vector, **{_HELD: ("integer",)})


def _factor(series: "pd.Series[Any]") -> Any:
    codes, categories = series.cat.codes.to_numpy(dtype=np.intc), series.cat.categories
    classes = ("ordered", "factor") if series.cat.ordered else ("factor",)
    factor = _integers(np.where(codes < 0, _NA_INTEGER, codes + 1))
    _with(factor, levels=tuple(map(str, categories)), **{"class": classes})
    held = {"i": "integer", "u": "integer", "f": "float", "b": "flag"}.get(categories.dtype.kind)
    return _with(factor, **{_HELD: (held,)}) if held else factor


def to_python(sexp: Any) -> Any:
    """Return a data frame as a DataFrame, a list as a dict or list, and a vector as an array."""
    if sexp.typeof == ri.RTYPES.NILSXP:
        return None
    if sexp.typeof != ri.RTYPES.VECSXP:
        return _array(sexp)
    names = _attribute(sexp, "names")
    if "data.frame" not in sexp.rclass:
        values = [to_python(each) for each in sexp]
        return dict(zip(names, values, strict=True)) if names else values
    columns = [_table_column(column, name) for column, name in zip(sexp, names, strict=True)]
    return pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)


def _attribute(sexp: Any, name: str) -> list[Any]:
    found = ri.baseenv["attr"](sexp, name, exact=True)
    return [] if found.typeof == ri.RTYPES.NILSXP else list(_array(found))


def _array(sexp: Any) -> Any:
    if sexp.typeof == ri.RTYPES.STRSXP:
        text = np.array(list(ri.baseenv["enc2utf8"](sexp)), dtype=object)
        text[_array(ri.baseenv["is.na"](sexp))] = np.nan
        return text
    values = np.array(sexp.memoryview()).ravel() if len(sexp) else np.empty(0, np.intc)
    if sexp.typeof == ri.RTYPES.REALSXP:
        # R's NA is a signalling NaN, which makes NumPy warn at the first arithmetic.
        is_bits = "integer64" in sexp.rclass
        return values.astype(float) if is_bits else np.where(np.isnan(values), np.nan, values)
    is_na = values == _NA_INTEGER
    if sexp.typeof == ri.RTYPES.LGLSXP:
        return pd.arrays.BooleanArray(values != 0, is_na) if is_na.any() else values != 0
    whole = values.astype(np.int64)
    return pd.arrays.IntegerArray(whole, is_na) if is_na.any() else whole


def _table_column(sexp: Any, name: str) -> Any:
    plain = (ri.RTYPES.REALSXP, ri.RTYPES.INTSXP, ri.RTYPES.LGLSXP, ri.RTYPES.STRSXP)
    if sexp.typeof not in plain or _attribute(sexp, "dim"):
        raise TypeError(
            f"obj: the column {name!r} must be a plain vector; got an R {sexp.rclass[0]}."
        )
    classes, held = list(sexp.rclass), _attribute(sexp, _HELD)
    values = _array(sexp)
    if "factor" in classes:
        codes = pd.Series(values).fillna(0).to_numpy(dtype=np.int64) - 1
        levels = pd.Index(_categories(_attribute(sexp, "levels"), held))
        return pd.Categorical.from_codes(codes, levels, ordered="ordered" in classes)
    if "Date" in classes:
        return _instants(values, seconds_each=86_400)
    if "POSIXct" in classes:
        instants = _instants(values, seconds_each=1).tz_localize("UTC")
        zone = next(filter(None, _attribute(sexp, "tzone")), "UTC")
        return instants.tz_convert(None if held else zone)
    if "integer64" in classes:
        whole = values.view(np.int64)
        values, held = pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min), ["integer"]
    if held == ["integer"]:
        return _narrowed(pd.Series(values))
    return values


def _instants(values: Any, seconds_each: int) -> pd.DatetimeIndex:
    seconds = np.asarray(values, dtype=float) * seconds_each
    # Through NumPy, as pandas 2 would choose nanoseconds, which end in the year 2262.
    return pd.DatetimeIndex(np.round(seconds * 1e6).astype("datetime64[us]"))


def _narrowed(values: "pd.Series[Any]") -> Any:
    """Return whole numbers, held as doubles or text, as integers; as they are if R changed them."""
    try:
        whole = values.astype("string" if values.dtype == object else values.dtype).astype("Int64")
    except (TypeError, ValueError, OverflowError):
        return values.to_numpy()
    return whole.array if whole.hasnans else whole.to_numpy(dtype=np.int64)


def _categories(levels: list[str], held: list[str]) -> Any:
    if held == ["integer"] and (whole := as_integers(pd.Series(levels))) is not None:
        return whole
    if held == ["flag"] and set(levels) <= {"True", "False"}:
        return [level == "True" for level in levels]
    if held == ["float"] and pd.to_numeric(pd.Series(levels), errors="coerce").notna().all():
        return list(map(float, levels))
    return levels
