"""Plain values from R, a whole vector at a time. Import this only once R has started."""

from typing import Any

import numpy as np
from rpy2 import rinterface as ri

from pyfuzzysim.files.r.columns import COLUMN_ATTRIBUTES, from_r_integers, r_table, typed_r_column

_PLAIN = (
    ri.RTYPES.REALSXP,
    ri.RTYPES.INTSXP,
    ri.RTYPES.LGLSXP,
    ri.RTYPES.STRSXP,
    ri.RTYPES.CPLXSXP,
)


def to_python(sexp: Any) -> Any:
    """Return a data frame as a DataFrame, a list as a dict or list, and a vector as an array."""
    if sexp.typeof == ri.RTYPES.NILSXP:
        return None
    if sexp.typeof not in (*_PLAIN, ri.RTYPES.VECSXP, ri.RTYPES.RAWSXP):
        return None  # such as a function in a list
    if sexp.typeof != ri.RTYPES.VECSXP:
        is_factor = "factor" in sexp.rclass
        return typed_r_column(_array(sexp), _attributes(sexp)) if is_factor else _array(sexp)
    names = _attribute(sexp, "names")
    if "data.frame" not in sexp.rclass:
        values = [to_python(each) for each in sexp]
        return dict(zip(names, values, strict=True)) if names else values
    return r_table(map(_table_column, sexp, names))


def _attribute(sexp: Any, name: str) -> list[Any]:
    return list(_array(sexp.do_slot(name))) if name in tuple(sexp.list_attrs()) else []


def _array(sexp: Any) -> Any:
    if sexp.typeof == ri.RTYPES.STRSXP:
        text = np.array(list(ri.baseenv["enc2utf8"](sexp)), dtype=object)
        text[_array(ri.baseenv["is.na"](sexp))] = np.nan
        return text
    if sexp.typeof == ri.RTYPES.CPLXSXP:
        return np.array(list(sexp), dtype=complex)
    # Not by rpy2's memoryview(), which drops a reference to None at each call.
    values = np.array(sexp).ravel("F") if len(sexp) else np.empty(0, np.intc)
    if sexp.typeof != ri.RTYPES.REALSXP:
        return from_r_integers(values, are_flags=sexp.typeof == ri.RTYPES.LGLSXP)
    # R's NA is a signalling NaN, which makes NumPy warn at the first arithmetic.
    is_bits = "integer64" in sexp.rclass
    return values.astype(float) if is_bits else np.where(np.isnan(values), np.nan, values)


def _attributes(sexp: Any) -> dict[str, Any]:
    return {key: _attribute(sexp, key) for key in sexp.list_attrs() if key in COLUMN_ATTRIBUTES}


def _table_column(sexp: Any, name: str) -> tuple[str, Any, dict[str, Any]]:
    if sexp.typeof == ri.RTYPES.VECSXP and "POSIXlt" not in sexp.rclass:
        return (
            name,
            to_python(sexp) if "data.frame" in sexp.rclass else list(map(to_python, sexp)),
            {},
        )
    if sexp.typeof not in _PLAIN:
        raise TypeError(
            f"obj: the column {name!r} must be a vector, a matrix or a list; got an R "
            f"{sexp.rclass[0]}."
        )
    attributes = _attributes(sexp)
    if "dimnames" in tuple(sexp.list_attrs()):
        attributes["colnames"] = to_python(sexp.do_slot("dimnames")[-1])
    if "haven_labelled" in sexp.rclass and "labels" in attributes:
        attributes["label_names"] = _attribute(sexp.do_slot("labels"), "names")
    return name, _array(sexp), attributes
