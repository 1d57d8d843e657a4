"""Read the fuzzy numbers of a table whose columns of ends are known."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.core.polygons import ROUNDING, Polygons, first_disorder, straightened
from pyfuzzysim.frames.columns import Source, finite_column, float_column

# Which given column stands for a1..a4 in crisp numbers, intervals, triangles or trapezoids.
AS_FOUR = {1: [0, 0, 0, 0], 2: [0, 0, 1, 1], 3: [0, 1, 1, 2], 4: [0, 1, 2, 3]}


class Ends(NamedTuple):
    """Two to four columns from left to right, of which the outer two may be the arms' lengths."""

    columns: tuple[Hashable, ...]
    has_arms: bool = False
    half_width: float = 0  # for a centre and one column, that of an interval for each unit of it

    @property
    def distinct(self) -> list[Hashable]:
        """The columns, with one that gives both arms only once."""
        return list(dict.fromkeys(self.columns))

    def as_value(self) -> str:
        """Return the value of ``columns=`` that asks for this reading."""
        if self.half_width:
            role = "radius" if self.half_width == 1 else "range"
            return repr(dict(zip(("centre", role), self.columns, strict=True)))
        if not self.has_arms:
            return repr(list(self.columns))
        first, *inner, last = self.columns
        roles = dict(zip(["centre"] if len(inner) == 1 else ["a2", "a3"], inner, strict=True))
        arms = {"spread": first} if first == last else {"left": first, "right": last}
        return repr(roles | arms)


def outline_by(table: pd.DataFrame, ends: Ends, source: Source) -> FloatArray:
    """Return the two to four ends of each row, unchecked, with NaN for the missing."""
    given = np.array([float_column(table, column, source) for column in ends.columns])
    if ends.half_width:
        given = given[0] + np.outer([-1, 1], ends.half_width * given[1])
    elif ends.has_arms:
        given[0], given[-1] = given[1] - given[0], given[-2] + given[-1]
    return given.T


def falls(outline: FloatArray) -> BoolArray:
    """Tell in which rows the ends fall from left to right by more than rounding."""
    return np.asarray(
        (outline[:, 1:] < outline[:, :-1] - ROUNDING * np.abs(np.nan_to_num(outline[:, 1:]))).any(
            axis=1
        )
    )


class DisorderError(ValueError):
    """The ends of a row fall from left to right."""

    row = 0


def polygons_of_ends(table: pd.DataFrame, ends: Ends, source: Source) -> Polygons:
    """Check the ends of a table, and return their numbers."""
    outline = outline_by(table, ends, source)
    if not np.isfinite(outline).all():
        for place, column in enumerate(ends.columns):
            name = _end_name(ends, place)
            finite_column(pd.DataFrame({name: table[column]}), name, source)
        raise ValueError(f"{source.name}: the ends must stay within the range of floats.")
    if not (outline[:, 1:] >= outline[:, :-1]).all():
        if (disorder := first_disorder(outline)) is not None:
            fault = _disorder(table, ends, outline, *disorder)
            error = DisorderError(f"{source.at(disorder[0])}: {fault}")
            error.row = disorder[0]
            raise error
        outline = straightened(outline)
    return Polygons.from_ends(outline[:, AS_FOUR[len(ends.columns)]])


def _disorder(table: pd.DataFrame, ends: Ends, outline: FloatArray, row: int, at: int) -> str:
    if ends.half_width:
        width = ends.columns[1]
        return f"a width must not be negative; got {table[width].iloc[row]} in {width!r}."
    if ends.has_arms and at in (0, len(ends.columns) - 2):
        arm = ends.columns[0 if at == 0 else -1]
        return f"an arm's length must not be negative; got {table[arm].iloc[row]} in {arm!r}."
    return (
        f"the ends must not fall from left to right, but {_end_name(ends, at)} is above "
        f"{_end_name(ends, at + 1)}: {outline[row, at]} > {outline[row, at + 1]}."
    )


def _end_name(ends: Ends, place: int) -> str:
    column = ends.columns[place]
    if isinstance(column, str):
        return column
    if column == place:
        return f"a{place + 1}"
    return f"a{place + 1} (column {column!r})"
