"""A column's arrays: numbers with gaps, each with room for as many levels as the widest has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim.core.operations import naming
from pyfuzzysim.core.polygons import Polygons, are_equal, concatenated, with_rows

DTYPE_NAME = "fuzzy_number"

# Some rows of a column, and their numbers.
Part: TypeAlias = tuple[Any, Polygons]


@dataclass(frozen=True, eq=False)
class Masked:
    """Numbers, and which of them only hold the place of a missing answer."""

    polygons: Polygons
    mask: BoolArray

    @classmethod
    def joined(cls, columns: Sequence[Self]) -> Self:
        """Return a copy of these columns, one after the other."""
        polygons = concatenated([each.polygons for each in columns])
        return cls(polygons, np.concatenate([each.mask for each in columns]))

    def __len__(self) -> int:
        return len(self.mask)

    def arrays(self) -> tuple[Any, ...]:
        """Return every array. Pickles hold them in this order."""
        return self.polygons.alpha, self.polygons.lower, self.polygons.upper, self.mask

    @classmethod
    def from_arrays(cls, arrays: Sequence[Any]) -> Self:
        """Invert `arrays`."""
        polygons = Polygons(*arrays[:3])
        if len(arrays) > 4:  # 0.4.0 saved the numbers of many levels apart, with their places
            places = arrays[7]
            rows = np.flatnonzero(places >= 0)
            polygons = with_rows(polygons, rows, Polygons(*arrays[4:7]).take(places[rows]))
        return cls(polygons, arrays[3])

    def take(self, rows: IntArray | slice) -> Self:
        """Return these rows: views for a slice, and otherwise copies."""
        return type(self)(self.polygons.take(rows), self.mask[rows])

    def reindexed(self, rows: IntArray) -> "Masked":
        """Return copies of these rows, where -1 stands for a missing answer."""
        found = spread_over(self.polygons, rows)
        return Masked(found.polygons, np.append(self.mask, True)[rows])

    def assigned(self, rows: Any, new: Self) -> Self:
        """Write `new` into `rows`: in place, unless its levels need other arrays."""
        column = self
        if not new.mask.all():
            numbers = new.polygons.compact()
            if _has_room(self.polygons, numbers):
                self.polygons.put(rows, numbers)
            else:
                column = type(self)(with_rows(self.polygons, rows, numbers), self.mask.copy())
        column.mask[rows] = new.mask
        return column

    def of_each(self, function: Callable[[Polygons], FloatArray]) -> FloatArray:
        """Return the float that `function` gives each number, and NaN for a missing one."""
        return np.where(self.mask, np.nan, function(self.polygons))


def _has_room(polygons: Polygons, numbers: Polygons) -> bool:
    is_alike = polygons.has_own_levels or np.array_equal(numbers.alpha, polygons.alpha)
    return is_alike and numbers.width <= polygons.width


def spread_over(present: Polygons, places: IntArray) -> Masked:
    """Return the numbers at `places`, where -1 stands for a missing one."""
    if not len(present):
        present = Polygons.from_ends(np.zeros((1, 4)))
    return Masked(present.take(np.maximum(places, 0)), places < 0)


def with_gaps(present: Polygons, mask: BoolArray) -> Masked:
    """Return the numbers in their order, with a gap wherever `mask` is set."""
    if not mask.any():
        return Masked(present, mask)
    return spread_over(present, np.where(mask, -1, (~mask).cumsum() - 1))


class Operands:
    """Columns of one length, in which a single number stands for all rows."""

    def __init__(self, columns: Sequence[Masked]) -> None:
        self.mask = np.any(np.broadcast_arrays(*(column.mask for column in columns)), axis=0)
        self._rows = np.flatnonzero(~self.mask)
        self._numbers = [column.polygons for column in columns]
        if self.mask.any() or not len(self.mask):
            self._numbers = [
                each.take(np.minimum(self._rows, len(each) - 1)).compact() for each in self._numbers
            ]

    def results(self, operation: Callable[..., Polygons]) -> Masked:
        """Return the operation's result for each row in which no operand is missing."""
        with naming(lambda at: f"position {self._rows[at]}"):
            results = operation(*self._numbers)
        return with_gaps(concatenated([results]), self.mask)

    def are_equal(self) -> BoolArray:
        """Tell in which rows two operands are equal."""
        equal = np.zeros(len(self.mask), dtype=bool)
        equal[self._rows] = are_equal(*self._numbers)
        return equal
