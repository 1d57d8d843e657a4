"""Tables of ends, a row a number, as fuzzy samples."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim.aliases import Columns, FloatArray
from pyfuzzysim.arguments import as_flag, as_floats
from pyfuzzysim.frames.columns import (
    Source,
    check_unique_columns,
    finite_column,
    float_column,
    layout_of,
)
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.end_columns import find_ends
from pyfuzzysim.frames.ends import Ends, given_ends
from pyfuzzysim.frames.identity import collision_error
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.nesting import first_disorder, straightened
from pyfuzzysim.frames.polygons import Polygons
from pyfuzzysim.frames.roster import Roster, codes_of, values_of

# Which given column stands for a1..a4 in crisp numbers, intervals, triangles or trapezoids.
AS_FOUR = {1: [0, 0, 0, 0], 2: [0, 0, 1, 1], 3: [0, 1, 1, 2], 4: [0, 1, 2, 3]}


def from_trapezoids(
    table: pd.DataFrame | ArrayLike,
    *,
    columns: Columns | None = None,
    increases: bool = False,
) -> pd.DataFrame:
    """Return the fuzzy sample in a table of trapezoids, triangles or intervals.

    Parameters
    ----------
    table : DataFrame or array_like
        A row a number, with 4, 3 or 2 ends from left to right. In a DataFrame the ends are
        found by name (``a1..a4``), else by position where that is unambiguous. Its
        ``sample_id`` and ``original`` are kept, and other columns become labels.
    columns : list or dict, optional
        The columns of the ends, from left to right. Or columns by role, as in
        ``{"centre": "y", "left": "yl", "right": "yr"}``, where ``left`` and ``right`` are the
        arms' lengths. ``spread`` stands for both, and ``a1`` to ``a4`` are the ends.
    increases : bool
        Whether the outer columns hold the arms' lengths ``a2 - a1`` and ``a4 - a3``.

    Returns
    -------
    DataFrame
        The sample in the cuts layout, in the table's order.

    Examples
    --------
    >>> fs.from_trapezoids([[1, 2, 3, 5], [2, 4, 4, 5]])
       sample_id  alpha  lower  upper
    0          0    0.0    1.0    5.0
    1          0    1.0    2.0    3.0
    2          1    0.0    2.0    5.0
    3          1    1.0    4.0    4.0
    """
    increases = as_flag(increases, "increases")
    rows, ends = table_with_ends(table, columns, "table")
    return to_frame(table_to_cuts(rows, ends, increases, Source("table")))


def table_with_ends(table: object, columns: object, name: str) -> tuple[pd.DataFrame, Ends]:
    """Return a DataFrame or an array as a DataFrame, with the columns of its ends."""
    if isinstance(table, pd.DataFrame):
        check_unique_columns(table, name)
        if columns is None and layout_of(table.columns):
            raise ValueError(
                f"{name} must have one row a number; got a tidy frame, which needs no conversion."
            )
        is_array = columns is None and isinstance(table.columns, pd.RangeIndex)
        is_array = is_array and 2 <= table.shape[1] <= 4 and all(table.dtypes.map(_is_numeric))
        ends = Ends(tuple(table.columns)) if is_array else find_ends(table, columns, name)
        return table, ends
    return _array_as_table(table, columns, name)


def _is_numeric(dtype: Any) -> bool:
    return dtype.kind in "iuf"


def _array_as_table(array: object, columns: object, name: str) -> tuple[pd.DataFrame, Ends]:
    values = np.atleast_2d(as_floats(array, name))
    if values.ndim != 2 or (columns is None and not 2 <= values.shape[1] <= 4):
        raise ValueError(f"{name} must have 4, 3 or 2 columns; got shape {values.shape}.")
    table = pd.DataFrame(values)
    if columns is not None:
        return table, given_ends(columns, table.columns.tolist(), name)
    names = [f"a{place + 1}" for place in range(values.shape[1])]
    return table.set_axis(names, axis=1), Ends(tuple(names))


def table_to_cuts(table: pd.DataFrame, found: Ends, increases: bool, source: Source) -> Cuts:
    """Check a table whose ends have been `found`, and return its numbers."""
    polygons = table_polygons(table, found, increases, source)
    return Cuts.of(polygons, roster_of(table.drop(columns=found.distinct), source))


def table_polygons(table: pd.DataFrame, found: Ends, increases: bool, source: Source) -> Polygons:
    """Check the ends of a table, and return their numbers."""
    ends = found.columns
    given = np.column_stack([finite_column(table, column, source) for column in ends])
    if increases or found.has_arms:
        given = _add_increases(given, ends, source)
    if (disorder := first_disorder(given)) is not None:
        row, at = disorder
        raise ValueError(
            f"{source.at(row)}: the ends must not fall from left to right, but "
            f"{_end_name(ends, at)} is above {_end_name(ends, at + 1)}: "
            f"{given[row, at]} > {given[row, at + 1]}. If the outer columns are the arms' "
            "lengths, pass increases=True."
        )
    return Polygons.from_ends(straightened(given)[:, AS_FOUR[len(ends)]])


def _end_name(ends: Sequence[Hashable], place: int) -> str:
    name = ends[place]
    return name if isinstance(name, str) else f"a{place + 1} (column {name!r})"


def _add_increases(given: FloatArray, ends: Sequence[Hashable], source: Source) -> FloatArray:
    if len(ends) == 2:
        raise ValueError(f"increases=True needs 3 or 4 columns of ends; {source.name} has 2.")
    inner = given[:, 1:-1]
    outline = np.hstack([inner[:, :1] - given[:, :1], inner, inner[:, -1:] + given[:, -1:]])
    disorder = first_disorder(outline)
    if disorder is not None and disorder[1] in (0, len(ends) - 2):
        row = disorder[0]
        raise ValueError(
            f"{source.at(row)}: with increases, the arms' lengths must not be negative; "
            f"got {given[row, 0]} and {given[row, -1]}."
        )
    return outline


def roster_of(rest: pd.DataFrame, source: Source) -> Roster:
    """Return the ids, originals and labels in a table with a row a number."""
    original = float_column(rest, "original", source) if "original" in rest else None
    labels = {
        name: values_of(column)
        for name, column in rest.items()
        if name not in ("sample_id", "original")
    }
    if "sample_id" not in rest:
        return Roster(np.arange(len(rest), dtype=np.int64), original, labels)
    roster = Roster(values_of(rest["sample_id"]), original, labels)
    keys = np.column_stack([codes_of(column) for column in (roster.ids, *labels.values())])
    if (keys[:, 0] < 0).any():
        row = int(keys[:, 0].argmin())
        raise ValueError(f"{source.at(row)}: sample_id must not be missing; got NaN.")
    if (repeated := pd.DataFrame(keys).duplicated().to_numpy()).any():
        row = int(repeated.argmax())
        raise collision_error(source.at(row), roster.describe(row), [])
    return roster
