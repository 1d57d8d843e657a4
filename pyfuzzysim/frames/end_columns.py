"""Which columns of a table hold the ends of its trapezoids, triangles or intervals."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.arguments import shown
from pyfuzzysim.frames.columns import REQUIRED, holds_numbers
from pyfuzzysim.frames.ends import Ends, given_ends

_NAMED_ENDS = [
    ("a1", "a2", "a3", "a4"),
    ("inf0", "inf1", "sup1", "sup0"),
    ("leftincrease", "a2", "a3", "rightincrease"),
]
# These count as names only when the table has no other column of the series.
_SERIES = ("a", "v", "x")
_NEVER_AN_END = re.compile(
    r"(unnamed\d*|level0|index|idx|(sample|row|case|user|subject|rater)?id|no|nr|num|number|row|obs"
    r"|case|item|subject|participant|respondent|rater|expert|judge|group|batch|year|original)"
)


def simplified(name: Hashable) -> str:
    """Return a column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def as_layout_name(name: Hashable) -> Hashable:
    """Return the column of our layouts that a name spells, as "Sample ID" does; else the name."""
    known = (*REQUIRED["cuts"], *REQUIRED["knots"], "knot", "original")
    return next((column for column in known if simplified(column) == simplified(name)), name)


def is_id_name(name: Hashable) -> bool:
    """Tell whether a column's name says that its numbers identify rather than measure."""
    return bool(_NEVER_AN_END.fullmatch(simplified(name)))


def ends_by_name(names: Iterable[Hashable]) -> Ends | None:
    """Return the columns whose names say that they are ends, in the order of the ends."""
    names = list(names)
    simple = [simplified(name) for name in names]
    candidates: list[Sequence[str]] = list(_NAMED_ENDS)
    for letter in _SERIES:
        count = sum(bool(re.fullmatch(rf"{letter}\d+", name)) for name in simple)
        if 2 <= count <= 4:
            candidates.append([f"{letter}{place}" for place in range(1, count + 1)])
    for wanted in candidates:
        if all(simple.count(name) == 1 for name in wanted):
            return Ends(
                tuple(names[simple.index(name)] for name in wanted), "leftincrease" in wanted
            )
    return None


def find_ends(table: pd.DataFrame, columns: object, name: str) -> Ends:
    """Return the columns of the ends: those given, else by name, else by position."""
    names: list[Hashable] = list(table.columns)
    if columns is not None:
        return given_ends(columns, names, name)
    if (named := ends_by_name(names)) is not None:
        return named
    numeric = [
        name
        for name, column in table.items()
        if holds_numbers(column) and not is_id_name(name) and not _is_blank(column)
    ]
    doubt = _doubt_about(table, numeric)
    if doubt:
        raise ValueError(
            f"{name}: cannot tell which columns hold the ends, as {doubt}. The columns are "
            f"{shown(names)}. Name the ends a1..a4, or list them from left to right in columns=."
        )
    return Ends(tuple(numeric))


def _is_blank(column: "pd.Series[Any]") -> bool:
    return len(column) > 0 and bool(column.isna().all())


def _doubt_about(table: pd.DataFrame, numeric: list[Hashable]) -> str | None:
    """Say why position alone does not make the `numeric` columns the ends, if it does not."""
    if not 2 <= len(numeric) <= 4:
        return f"{len(numeric)} of them hold numbers"
    if any(re.fullmatch(r"a\d|(inf|sup)[01]", simplified(column)) for column in table.columns):
        return "some of the named ends are absent or repeated"
    if "alpha" in map(as_layout_name, numeric):
        return f"alpha holds levels, and a tidy frame needs {', '.join(REQUIRED['cuts'])}"
    places = table.columns.get_indexer(pd.Index(numeric))
    if places[-1] - places[0] >= len(numeric):
        return "the columns of numbers do not stand side by side"
    beside = table.iloc[:, max(places[0] - 1, 0) : places[-1] + 2].drop(columns=numeric)
    for name, column in beside.items() if len(numeric) < 4 else ():
        if is_id_name(name):
            continue
        if _is_blank(column):
            return f"the empty column {name!r} may be one more end"
        if column.map(str).str.match(r"\W*[0-9]|NA$").any():
            return f"the column {name!r} may be one more end, with text among its numbers"
    first, second = (table[column].dropna().to_numpy(dtype=float) for column in numeric[:2])
    codes = np.unique(first)
    counts_up = len(codes) > 1 and codes[0] in (0, 1) and (np.diff(codes) == 1).all()
    if counts_up and (len(codes) == len(first) or codes[-1] < second.min(initial=np.inf)):
        return f"the column {numeric[0]!r} counts up like an index or a group code"
    return None
