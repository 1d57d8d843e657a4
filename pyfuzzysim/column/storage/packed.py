"""A column's arrays, in which a few numbers with very many levels widen no others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim.column.storage.masked import Masked, spread_over
from pyfuzzysim.column.storage.parts import (
    Part,
    is_mostly_padding,
    may_be_padded,
    most_usual_levels,
    places_in,
)
from pyfuzzysim.core.polygons import Polygons, concatenated, with_rows


class Wide(NamedTuple):
    """The numbers that are kept apart. Columns share them, so nothing may write to them."""

    numbers: Polygons
    places: IntArray  # of each row among the numbers; -1 for a row that is usual or missing


@dataclass(frozen=True, eq=False)
class Packed:
    """A column. `usual` has every row, and any number there stands for a missing or a wide one."""

    usual: Polygons
    mask: BoolArray
    wide: Wide | None = None

    @classmethod
    def of(cls, column: Masked) -> Self:
        """Take over these arrays, unless they are mostly padding."""
        polygons, mask = column
        if is_mostly_padding([polygons]):
            return cls.gathered(*_sources_of([cls(polygons, mask)]))
        return cls(polygons, mask)

    @classmethod
    def gathered(cls, sources: Sequence[Polygons], places: IntArray) -> Self:
        """Copy the numbers at `places`, counted through all `sources`. At -1, one is missing."""
        if not may_be_padded(sources, max(len(places), sum(map(len, sources)))):
            whole = sources[0].bare() if len(sources) == 1 else concatenated(sources)
            return cls(*spread_over(whole, places))
        mask = places < 0
        width = max(each.width for each in sources)
        counts = np.concatenate([*(each.level_counts for each in sources), [0]])[places]
        most = most_usual_levels(counts[~mask], width)
        is_wide = counts > most
        usual, _ = spread_over(*_picked(sources, np.where(is_wide, -1, places), most))
        wide = Wide(*_picked(sources, np.where(is_wide, places, -1), width))
        return cls(usual, mask, wide if is_wide.any() else None)

    @classmethod
    def of_parts(cls, parts: Sequence[Part], count: int) -> Self:
        """Copy parts, whose rows rise, into a column of `count` rows. Other rows are missing."""
        sources = [numbers for _, numbers in parts]
        if len(sources[0]) == count:
            return cls.of(Masked(concatenated(sources), np.zeros(count, dtype=bool)))
        return cls.gathered(sources, places_in(parts, count))

    @classmethod
    def joined(cls, columns: Sequence[Self]) -> Self:
        """Return a copy of these columns, one after the other."""
        usual = [each.usual for each in columns]
        if any(each.wide is not None for each in columns) or is_mostly_padding(usual):
            return cls.gathered(*_sources_of(columns))
        return cls(concatenated(usual), np.concatenate([each.mask for each in columns]))

    def __len__(self) -> int:
        return len(self.mask)

    @property
    def is_wide(self) -> BoolArray:
        """Which rows have a number that is kept apart."""
        return np.zeros(len(self), dtype=bool) if self.wide is None else self.wide.places >= 0

    def arrays(self) -> tuple[Any, ...]:
        """Return every array. Pickles hold them in this order."""
        found = self.usual.alpha, self.usual.lower, self.usual.upper, self.mask
        if self.wide is None:
            return found
        numbers, places = self.wide
        return *found, numbers.alpha, numbers.lower, numbers.upper, places

    @classmethod
    def from_arrays(cls, arrays: Sequence[Any]) -> Self:
        """Invert `arrays`."""
        column = Masked(Polygons(*arrays[:3]), arrays[3])
        if len(arrays) == 4:
            return cls.of(column)
        return cls(*column, Wide(Polygons(*arrays[4:7]), arrays[7]))

    def number(self, row: int) -> Polygons:
        """Return a copy of one row's number."""
        if self.wide is not None and self.wide.places[row] >= 0:
            return self.wide.numbers.take(self.wide.places[[row]])
        return self.usual.take(np.array([row]))

    def take(self, rows: IntArray | slice) -> Self:
        """Return these rows: views for a slice, and otherwise copies."""
        if not isinstance(rows, slice) and self._may_grow_padded(len(rows)):
            return self.reindexed(np.arange(len(self))[rows])
        wide = None
        if self.wide is not None and ((places := self.wide.places[rows]) >= 0).any():
            wide = Wide(self.wide.numbers, places)
        return type(self)(self.usual.take(rows), self.mask[rows], wide)

    def reindexed(self, rows: IntArray) -> Self:
        """Return copies of these rows, where -1 stands for a missing answer."""
        if not len(self) or self._may_grow_padded(len(rows)):
            sources, places = _sources_of([self])
            return self.gathered(sources, np.append(places, -1)[rows])
        found = self.take(rows)
        found._mark(rows < 0, is_missing=True)
        return found

    def _may_grow_padded(self, count: int) -> bool:
        """Tell whether repeats could make a small column's padding large."""
        return count > len(self) and may_be_padded([self.usual], count)

    def _mark(self, rows: Any, is_missing: BoolArray | bool) -> None:
        """Let these rows be missing, or else have their numbers in `usual`."""
        self.mask[rows] = is_missing
        if self.wide is not None:
            self.wide.places[rows] = -1

    def rounded(self, decimals: int) -> Self:
        """Return a copy with rounded ends."""
        parts = self.parts()
        places = np.where(self.mask, -1, places_in(parts, len(self)))
        return self.gathered([numbers.rounded(decimals) for _, numbers in parts], places)

    def assigned(self, rows: Any, new: Self) -> Self:
        """Write `new` into `rows`: in place, unless its levels need other arrays."""
        if not new.mask.all():
            numbers = new.usual.compact()
            if new.wide is not None or not _has_room(self.usual, numbers):
                sources, places = _sources_of([self, new])
                own, given = np.split(places, [len(self)])
                own[rows] = given
                return self.gathered(sources, own)
            self.usual.put(rows, numbers)
        self._mark(rows, is_missing=new.mask)
        return self

    def parts(self) -> list[Part]:
        """Return the usual and missing rows, and then any wide ones."""
        if self.wide is None or not (is_wide := self.is_wide).any():
            return [(slice(None), self.usual)]
        usual = np.flatnonzero(~is_wide)
        wide = np.flatnonzero(is_wide)
        return [
            (usual, self.usual.take(usual)),
            (wide, self.wide.numbers.take(self.wide.places[wide])),
        ]

    def of_each(self, function: Callable[[Polygons], FloatArray]) -> FloatArray:
        """Return the float that `function` gives each number, and NaN for a missing one."""
        values = np.empty(len(self))
        for rows, numbers in self.parts():
            values[rows] = function(numbers)
        values[self.mask] = np.nan
        return values

    def padded(self) -> Polygons:
        """Return all rows in one set of arrays, which warns where that takes much memory."""
        if self.wide is None or not (rows := np.flatnonzero(self.is_wide)).size:
            return self.usual
        wide = self.wide.numbers.take(self.wide.places[rows])
        return wide if len(rows) == len(self) else with_rows(self.usual, rows, wide)


def _sources_of(columns: Sequence[Packed]) -> tuple[list[Polygons], IntArray]:
    """Return the arguments of `Packed.gathered` for these columns, one after the other."""
    sources = []
    places = []
    start = 0
    for column in columns:
        own = np.arange(len(column))
        sources.append(column.usual)
        held = len(column)
        if column.wide is not None:
            own = np.where(column.is_wide, held + column.wide.places, own)
            sources.append(column.wide.numbers)
            held += len(column.wide.numbers)
        places.append(np.where(column.mask, -1, start + own))
        start += held
    return sources, np.concatenate(places)


def _picked(sources: Sequence[Polygons], places: IntArray, width: int) -> tuple[Polygons, IntArray]:
    """Copy once each number that `places` names, and return its new place.

    None of those numbers has more levels than `width`.
    """
    edges = np.cumsum([len(each) for each in sources])
    is_used = np.zeros(edges[-1], dtype=bool)
    is_used[places[places >= 0]] = True
    numbers = [
        source.narrowed(width).take(np.flatnonzero(is_own)).compact()
        for source, is_own in zip(sources, np.split(is_used, edges[:-1]), strict=True)
    ]
    return concatenated(numbers), np.where(places < 0, -1, is_used.cumsum()[places] - 1)


def _has_room(polygons: Polygons, numbers: Polygons) -> bool:
    """Tell whether `numbers` can be written into the arrays of `polygons`."""
    is_alike = polygons.has_own_levels or np.array_equal(numbers.alpha, polygons.alpha)
    return is_alike and numbers.width <= polygons.width
