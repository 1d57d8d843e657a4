"""Read a sample that has a row a number: a fuzzy column, or a table with the ends a1..a4."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.array import FuzzyArray, fuzzy_array, is_fuzzy
from pyfuzzysim.core.ends import AS_FOUR
from pyfuzzysim.core.polygons import Polygons, first_disorder, straightened
from pyfuzzysim.frames.columns import (
    END_NAMES,
    finite_column,
    float_column,
    group_columns,
    names_in,
)
from pyfuzzysim.frames.identity import collision_error, identify, separating_columns
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, values_of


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


def fuzzy_columns(table: pd.DataFrame) -> list[Hashable]:
    """Return the names of a table's fuzzy columns."""
    return [name for name, column in table.items() if is_fuzzy(column)]


def read_rows(sample: Any, by: By, source: Source, column: Hashable = None) -> Cuts:
    """Return the numbers by group and id. Their metadata keeps the table's index and order."""
    if isinstance(sample, pd.DataFrame):
        polygons, rest = _split_table(sample, column, source)
    elif isinstance(sample, pd.Series):
        polygons = _answers(sample, "x.dropna()", source)
        rest = pd.DataFrame(index=sample.index)
    elif isinstance(sample, FuzzyArray):
        return read_rows(pd.Series(sample), by, source)
    else:
        return Cuts.of(sample._polygons.take(np.zeros(1, dtype=np.intp)), RowMetadata.counting(1))
    meta = metadata_of_rows(rest, by, source)
    return Cuts.of(polygons.take(meta.rows).compact(), meta)


def _split_table(
    table: pd.DataFrame, column: Hashable, source: Source
) -> tuple[Polygons, pd.DataFrame]:
    names = fuzzy_columns(table) if column is None else [column]
    if not names:
        polygons = polygons_of_ends(table, Ends(END_NAMES), source)
        return polygons, table.drop(columns=list(END_NAMES))
    if len(names) > 1:
        raise ValueError(
            f"{source.name} must have one fuzzy column; got {shown(names)}. Select one, with any "
            f"labels that you need: table[{names[0]!r}], or table.drop(columns={names[1:]!r})."
        )
    polygons = _answers(table[names[0]], f"table.dropna(subset={names!r})", source)
    return polygons, table.drop(columns=names)


def _answers(column: "pd.Series[Any]", remedy: str, source: Source) -> Polygons:
    array = fuzzy_array(column)
    if (missing := array.isna()).any():
        raise ValueError(
            f"{source.name} must have no missing answer; got {missing.sum()}, the first at the "
            f"index {shown(column.index[missing.argmax()])}. Drop them, as by {remedy}."
        )
    return array._polygons


def metadata_of_rows(rest: pd.DataFrame, by: By, source: Source) -> RowMetadata:
    """Take the ids from ``sample_id``, else from the index, else count the rows."""
    index = rest.index
    has_ids = "sample_id" in rest
    if by is None and not len(rest.columns) and _counts_up(index):  # as a column of a study does
        rows = np.arange(len(index))
        return RowMetadata(index.to_numpy(), rows=rows, table_index=index, has_own_ids=False)
    wanted = names_in(by)
    levels = {
        name if name is not None else f"level_{place}": values_of(
            index.get_level_values(place).to_series()
        )
        for place, name in enumerate(index.names)
        if name not in rest and (index.nlevels > 1 or (name is not None and name in wanted))
    }
    table = rest.reset_index(drop=True)
    for name, values in levels.items():
        table[name] = values
    labels: list[Hashable] = [
        name for name in table.columns.tolist() if name not in ("sample_id", "original")
    ]
    groups = group_columns(by, labels, source.name)
    if "sample_id" not in table:
        is_plain = index.nlevels == 1 and not index.hasnans
        table["sample_id"] = (
            values_of(index.to_series()) if is_plain else np.arange(len(table), dtype=np.int64)
        )
    number, meta = identify(table, groups, labels, source)
    if len(meta) < len(table):
        if has_ids:
            row = int(pd.Index(number).duplicated().argmax())
            collided = meta.describe(number[row])
            raise collision_error(source.at(row), collided, separating_columns(rest, None))
        # An index may repeat, as after concat. Its rows are different numbers all the same.
        name = "index" if index.name is None else index.name
        if name not in table:
            table[name], labels = table["sample_id"], [*labels, name]
        table["sample_id"] = np.arange(len(table), dtype=np.int64)
        _, meta = identify(table, groups, labels, source)
    return replace(meta, table_index=index, has_own_ids=has_ids)


def _counts_up(index: "pd.Index[Any]") -> bool:
    return isinstance(index, pd.RangeIndex) and index.step > 0
