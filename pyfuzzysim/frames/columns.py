"""The columns of the tidy layouts, reading them from a user's table, and what a name means."""

import re
from collections.abc import Hashable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Layout
from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.source import Source

END_NAMES = ("a1", "a2", "a3", "a4")
SIDES = pd.CategoricalDtype(["left", "right"])
REQUIRED: dict[Layout, tuple[str, ...]] = {
    "cuts": ("sample_id", "alpha", "lower", "upper"),
    "knots": ("sample_id", "side", "x", "alpha"),
}
_OPTIONAL = {"cuts": ("original",), "knots": ("knot", "original")}

_UNITS = (
    "id person people subject participant respondent patient rater expert judge assessor observer "
    "panelist student pupil child user animal family household litter team class classroom school "
    "clinic hospital site cluster stimulus stimuli"
)
_MEASURES = "age grade score rating rank income weight height dose size count total answer"
_TIMES = "t time timestamp date day week month year trial period step order"
_AFTER_A_UNIT = ("no", "nr", "number", "code", "name")


def layout_of(columns: Any) -> Layout | None:
    """Return the layout that a table with these columns is in, if any."""
    present = set(columns)
    for layout, needed in REQUIRED.items():
        if present.issuperset(needed):
            return layout
    return None


def check_unique_columns(table: pd.DataFrame, name: str) -> None:
    """Refuse a table in which two columns share a name."""
    if not table.columns.is_unique:
        repeated = table.columns[table.columns.duplicated()][0]
        raise ValueError(f"{name} must not repeat a column's name; got {shown(repeated)} twice.")


def other_columns(names: Iterable[Hashable], layout: Layout) -> list[Hashable]:
    """Return the columns that the layout gives no meaning to."""
    known = REQUIRED[layout] + _OPTIONAL[layout]
    return [name for name in names if name not in known]


def names_in(by: By) -> tuple[Any, ...]:
    """Return the none, one or several names that `by` gives, unchecked."""
    if by is None:
        return ()
    return tuple(by) if isinstance(by, list | tuple) else (by,)


def group_columns(by: By, available: list[Hashable], name: str) -> tuple[Hashable, ...]:
    """Return the columns that `by` names."""
    columns = names_in(by)
    for column in columns:
        if not isinstance(column, Hashable) or column not in available:
            raise ValueError(
                f"by must name label columns of {name}, which has {shown(available)}; "
                f"got {shown(column)}."
            )
    return tuple(dict.fromkeys(columns))


def holds_numbers(series: "pd.Series[Any]") -> bool:
    """Tell whether a column holds only numbers and missing values."""
    if series.dtype == object:
        return all(is_number(cell) or isinstance(cell, Decimal) for cell in series.dropna())
    if str(series.dtype).startswith("decimal"):  # Arrow's
        return True
    return series.dtype.kind in "iuf" or series.empty


def float_column(table: pd.DataFrame, column: Any, source: Source) -> FloatArray:
    """Return a copy of a column of numbers, with NaN for the missing."""
    series = table[column]
    if series.dtype == np.float64:
        return series.to_numpy().copy()
    if not holds_numbers(series):
        raise TypeError(
            f"{source.name}: the column {column!r} must hold numbers; got {series.dtype} values "
            f"such as {shown(series.iloc[0])}."
        )
    if series.dtype.kind == "O":  # Python rounds a decimal rightly, and Arrow does not always
        series = series.astype(object)
    return series.to_numpy(dtype=float, na_value=np.nan, copy=True)


def finite_column(table: pd.DataFrame, column: Hashable, source: Source) -> FloatArray:
    """Return a copy of a column of finite numbers."""
    values = float_column(table, column, source)
    finite = np.isfinite(values)
    if not finite.all():
        row = int(finite.argmin())
        found = "NaN, a missing value" if np.isnan(values[row]) else values[row]
        raise ValueError(f"{source.at(row)}: {column} must be a finite number; got {found}.")
    return values


@lru_cache(maxsize=1024)
def _words_of(name: Hashable) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return tuple(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _has_any(words: tuple[str, ...], known: str) -> bool:
    return any({word, word.removesuffix("s")} & set(known.split()) for word in words)


def means_a_unit(name: Hashable) -> bool:
    """Tell whether a name means something sampled, as ``rater_id`` but not ``rater_age``."""
    words = tuple(word for word in _words_of(name) if word not in _AFTER_A_UNIT)
    return name != "sample_id" and _has_any(words[-1:], _UNITS)


def means_a_measure(name: Hashable) -> bool:
    """Tell whether a name means something that is measured, as an age is."""
    return _has_any(_words_of(name), _MEASURES) and not means_a_unit(name)


def means_a_time(name: Hashable) -> bool:
    """Tell whether a name means a time or an order."""
    return _has_any(_words_of(name), _TIMES)
