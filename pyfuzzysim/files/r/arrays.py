"""R's numeric vectors, matrices and arrays as tables: the same for files and for a live R."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.headers.detection import guessed
from pyfuzzysim.files.headers.vocabulary import named_items
from pyfuzzysim.frames.columns import Source, layout_of
from pyfuzzysim.frames.ends import Ends
from pyfuzzysim.frames.metadata import as_integers

_SLICE = ["alpha", "lower", "upper"]


def can_be_ids(names: Any) -> bool:
    """Tell whether R's names tell every element apart."""
    text = pd.Series(names, dtype=object)
    return bool(text.is_unique and text.notna().all() and (text != "").all())


def identities(names: Any, start: int = 0) -> pd.DataFrame:
    """Return names as ids. Where they repeat or have gaps, count, and keep them as a label."""
    if can_be_ids(names):
        whole = as_integers(pd.Series(names, dtype=object))
        return pd.DataFrame({"sample_id": names if whole is None else whole})
    table = pd.DataFrame({"sample_id": np.arange(start, start + len(names), dtype=np.int64)})
    # One stray name in a long list, as in SAFD's Trees, names nothing.
    is_stray = (names != "").sum() <= (len(names) > 2)
    return table if is_stray else table.assign(name=names)


def with_row_names(table: pd.DataFrame, names: Any) -> pd.DataFrame:
    """Return a table with R's row names, if it has any, as its ids."""
    if "sample_id" in table:
        return table
    if layout_of([*table.columns, "sample_id"]):  # the rows are the levels of one number
        return table.assign(sample_id=0)[["sample_id", *table.columns]]
    return table if names is None else pd.concat([table, identities(names)], axis=1)


def array_as_table(
    values: FloatArray, names: Sequence[Any], has_columns: bool, name: str
) -> tuple[pd.DataFrame, Ends | None]:
    """Return a tidy table or one of ends, and those ends if they have no names.

    `names` has those along each axis, or None. With `has_columns`, the caller names the ends, and
    a matrix is taken as it stands.
    """
    if values.ndim == 1:
        values = values[np.newaxis]
        names = [None, names[0]]
    if values.ndim == 3 and values.shape[1] == 3 and not has_columns:
        return _from_slices(values, names[2]), None
    if values.ndim != 2:
        raise ValueError(
            f"{name} must be a matrix, or without columns= an array of levels by 3 by numbers; "
            f"got the shape {values.shape}."
        )
    rows, header = names
    if has_columns:
        return with_row_names(pd.DataFrame(values, columns=header), rows), None
    if _are_all_ends(rows) and not _names_items(header):  # as from t() or sapply()
        values, rows, header = values.T, header, rows
    if (levels := _alphacut_levels(rows, header)) is not None:
        return _from_slices(np.column_stack([levels, values])[..., np.newaxis], None), None
    if _names_items(header):
        return with_row_names(pd.DataFrame(values, columns=header), rows), None
    if _is_slice(values, name):
        return _from_slices(values[..., np.newaxis], None), None
    if not 2 <= values.shape[1] <= 4:
        raise ValueError(
            f"{name} must have 4, 3 or 2 columns, or the ends be named in columns=; "
            f"got the shape {values.shape}."
        )
    # With no names, a matrix has its ends from left to right in all of R's fuzzy packages.
    table = pd.DataFrame(
        values, columns=header if header is not None and can_be_ids(header) else None
    )
    ends = Ends(tuple(table.columns))
    if header is not None and can_be_ids(header):
        guessed(table, ends, Source(name))
    return with_row_names(table, rows), ends


def _names_items(names: Any) -> bool:
    return names is not None and can_be_ids(names) and bool(named_items(names))


def _are_all_ends(names: Any) -> bool:
    """Tell whether row names are beyond doubt those of ends. Rows are often a, b, c or X1, X2."""
    items = named_items(names) if names is not None and len(names) <= 4 else []
    return any(len(i.columns) == len(names) and not i.name and i.series in ("", "a") for i in items)


def _from_slices(array: FloatArray, names: Any) -> pd.DataFrame:
    """Return FuzzyStatTra's array, of levels by (alpha, lower, upper) by numbers, as tidy rows."""
    levels, _, count = array.shape
    numbers = identities(np.full(count, "", dtype=object) if names is None else names)
    rows = numbers.loc[numbers.index.repeat(levels)].reset_index(drop=True)
    cuts = pd.DataFrame(array.transpose(2, 0, 1).reshape(-1, 3), columns=_SLICE)
    return pd.concat([rows.iloc[:, :1], cuts, rows.iloc[:, 1:]], axis=1)


def _alphacut_levels(rows: Any, header: Any) -> FloatArray | None:
    """Return the levels that FuzzyNumbers' ``alphacut`` wrote as row names, if it did."""
    if header is None or list(header) != ["L", "U"] or rows is None or len(rows) < 2:
        return None
    written = pd.to_numeric(pd.Series(rows), errors="coerce").to_numpy(dtype=float)
    if not ((written >= 0) & (written <= 1)).all():
        return None
    # It writes seven digits, so 0.3333333 stands for a third.
    simple = np.array([float(Fraction(level).limit_denominator(1000)) for level in written])
    return np.where(np.abs(simple - written) <= 5e-8, simple, written)


def _is_slice(values: FloatArray, name: str) -> bool:
    """Tell whether a matrix is one number's levels, from 0 to 1, beside its nested cuts."""
    if values.shape[1] != 3 or len(values) < 2:
        return False
    alpha, lower, upper = values.T
    slack = 1e-10 * np.abs(values).max()
    rises = alpha[0] == 0 and alpha[-1] == 1 and (np.diff(alpha) > 0).all()
    if not (rises and (np.diff(np.append(lower, upper[::-1])) >= -slack).all()):
        return False
    if len(values) == 2 and (alpha <= lower).all():
        warn_caller(
            f"{name} was read as two triangles, but may be the cuts of one number at the levels 0 "
            "and 1. For that, take the slice with drop = FALSE in R; for triangles with no "
            "warning, pass columns=[0, 1, 2]."
        )
        return False
    return True
