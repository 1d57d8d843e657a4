"""The ids, originals, labels and groups of a sample, and the sample that has them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.core.polygons import Polygons

# A NumPy array or a pandas extension array; both have take() and repeat().
Column: TypeAlias = Any


def values_of(series: "pd.Series[Any]") -> Column:
    """Return the array behind a column, keeping its type."""
    return series.to_numpy() if isinstance(series.dtype, np.dtype) else series.array


def codes_of(column: Column) -> IntArray:
    """Return a code for each distinct value, in order of appearance; -1 for the missing."""
    if type(column) is pd.arrays.NumpyExtensionArray:  # which pandas 2 would warn of
        column = column.to_numpy()
    try:
        return pd.factorize(column)[0]
    except (TypeError, NotImplementedError):  # lists and other values that cannot be hashed
        return pd.factorize(pd.Series(column.tolist(), dtype=object).map(str, "ignore"))[0]


def constant_columns(
    columns: Mapping[Hashable, Column], first: IntArray, owner: IntArray
) -> dict[Hashable, Column]:
    """Return, a value an owner, the columns in which each row equals its owner's first."""
    return {
        name: column.take(first)
        for name, column in columns.items()
        if np.array_equal(codes := codes_of(column), codes[first][owner])
    }


def as_integers(text: "pd.Series[Any]") -> NDArray[np.int64] | None:
    """Return text as integers if all of it would be written back the same, as 007 would not."""
    cells = text.tolist()
    try:
        integers = list(map(int, cells))
        return np.array(integers, np.int64) if list(map(str, integers)) == cells else None
    except (OverflowError, TypeError, ValueError):
        return None


def with_integer_ids(table: pd.DataFrame, largest: int) -> pd.DataFrame:
    """Turn ids that are floats into integers, if all are whole and at most `largest` in size."""
    ids = table.get("sample_id")
    if ids is None or ids.dtype != float or not ((ids % 1 == 0) & (ids.abs() <= largest)).all():
        return table
    return table.assign(sample_id=ids.astype(np.int64))


def same_values(first: Column, second: Column) -> bool:
    """Tell whether two columns hold the same values, whatever their types."""
    return pd.Series(first).astype(object).equals(pd.Series(second).astype(object))


@dataclass(frozen=True, eq=False)
class RowMetadata:
    """One entry per number. `by` names the labels that are part of a number's identity.

    `rows` tells where in the user's table each number began. If that table had a row a number,
    `table_index` is its index.
    """

    ids: Column
    original: FloatArray | None = None
    labels: Mapping[Hashable, Column] = field(default_factory=dict)
    by: tuple[Hashable, ...] = ()
    rows: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    table_index: "pd.Index[Any] | None" = None
    has_own_ids: bool = True  # or else they come from that index

    @classmethod
    def counting(cls, count: int, original: FloatArray | None = None) -> Self:
        """Return ids from 0 and no labels."""
        return cls(np.arange(count, dtype=np.int64), original)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, positions: IntArray) -> Self:
        """Return the entries at `positions`."""
        return replace(
            self,
            ids=self.ids.take(positions),
            original=None if self.original is None else self.original.take(positions),
            labels={name: column.take(positions) for name, column in self.labels.items()},
            rows=self.rows.take(positions) if len(self.rows) else self.rows,
        )

    def renumbered(self) -> Self:
        """Return the same entries with ids from 0."""
        return replace(self, ids=np.arange(len(self), dtype=np.int64))

    def describe(self, position: int) -> str:
        """Name one number for an error message."""
        keys = {**{name: self.labels[name] for name in self.by}, "sample_id": self.ids}
        return ", ".join(f"{name} {shown(column[position])}" for name, column in keys.items())

    def describe_group(self, group: slice, whole: str) -> str:
        """Name one group for an error message. Without groups it is the sample, called `whole`."""
        keys = (f"{name}={shown(self.labels[name][group.start])}" for name in self.by)
        return f"the group {', '.join(keys)}" if self.by else whole

    def groups(self) -> list[slice]:
        """Return each group's run of numbers; without `by`, the whole sample is one group."""
        if not self.by:
            return [slice(0, len(self))] if len(self) else []
        edges = [*np.flatnonzero(self._starts_group).tolist(), len(self)]
        return list(map(slice, edges, edges[1:]))

    def group_codes(self) -> IntArray:
        """Return each number's group, counted from 0."""
        return self._starts_group.cumsum() - 1

    @cached_property
    def _starts_group(self) -> BoolArray:
        starts = np.arange(len(self)) == 0
        for name in self.by:
            starts[1:] |= np.diff(codes_of(self.labels[name])) != 0
        return starts

    @cached_property
    def group_names(self) -> tuple[Hashable, ...]:
        """Each group's value of the `by` label, or its tuple of several."""
        return tuple(self.of_groups().index(with_ids=False))

    def of_groups(self) -> Self:
        """Return one entry per group, with the labels that no group varies in."""
        if not self.labels:  # so it is one group, unless it is empty
            return self.counting(min(len(self), 1))
        first = np.flatnonzero(self._starts_group)
        shared = constant_columns(self.labels, first, self.group_codes())
        return replace(self.counting(len(first)), labels=shared, by=self.by)

    def index(self, with_ids: bool = True) -> "pd.Index[Any]":
        """Return the `by` labels, and the ids, as the index of a Series."""
        keys = {name: self.labels[name] for name in self.by}
        if with_ids:
            keys["sample_id"] = self.ids
        index = pd.MultiIndex.from_arrays(list(keys.values()), names=list(keys))
        return index if index.nlevels > 1 else index.get_level_values(0)

    def per_number(self, columns: Mapping[Any, Column]) -> pd.DataFrame:
        """Return a row a number: on the user's own index and in its order, if it has such rows."""
        table = self.table(columns)
        if self.table_index is None:
            return table
        # What the index holds stays there, as a name in both places would be ambiguous.
        doubles = [name for name in self.table_index.names if name in table and name not in columns]
        table = table.drop(columns=[] if self.has_own_ids else doubles)
        return table.take(np.argsort(self.rows)).set_axis(self.table_index)

    def series(self, values: Column, name: Hashable) -> "pd.Series[Any]":
        """Return a value a number: likewise, and otherwise indexed by `by` and id."""
        order, index = self.given_order()
        return pd.Series(values.take(order), index=index, name=name)

    def given_order(self) -> "tuple[IntArray, pd.Index[Any]]":
        """Return the order of the numbers in a result with an index, and that index."""
        if self.table_index is None:
            return np.arange(len(self)), self.index()
        return np.argsort(self.rows), self.table_index

    def table(self, columns: Mapping[Any, Column], rows_each: int = 1) -> pd.DataFrame:
        """Wrap `columns`, without a copy, between each number's id and its labels."""
        table = {"sample_id": self.ids.repeat(rows_each), **columns}
        for name, label in self.labels.items():
            column = label.repeat(rows_each)
            if name not in table:
                table[name] = column
            elif not same_values(table[name], column):
                raise ValueError(
                    f"The label column {name!r} has the name of a column of the result. "
                    "Rename or drop it first."
                )
        return pd.DataFrame(table, copy=False)


@dataclass(frozen=True, eq=False)
class Cuts(Polygons):
    """Polygons with their metadata. They share their levels, unless the caller asked otherwise."""

    meta: RowMetadata

    @classmethod
    def of(cls, polygons: Polygons, meta: RowMetadata) -> Self:
        """Return `polygons` as the numbers of `meta`."""
        return cls(polygons.alpha, polygons.lower, polygons.upper, meta)

    def take(self, positions: IntArray | slice) -> Self:
        """Return copies of the numbers at `positions`."""
        if isinstance(positions, slice):
            positions = np.arange(positions.start, positions.stop)
        return replace(super().take(positions), meta=self.meta.take(positions))

    def in_given_order(self) -> Self:
        """Return the numbers in the order of the user's table."""
        return self.take(np.argsort(self.meta.rows)) if len(self.meta.rows) else self
