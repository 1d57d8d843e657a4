"""Split a column's rows into parts, where a few numbers have far more levels than the rest."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.core.polygons import Polygons, from_runs
from pyfuzzysim.frames.tidy import checked_polygons

# Some rows, as positions or as a slice, and their numbers.
Part: TypeAlias = tuple[Any, Polygons]

# Numbers are kept apart where padding would take over so many cuts, and so many times the room.
_MANY_CUTS = 1_000_000
_PADDING = 8


def places_in(parts: Sequence[Part], count: int) -> IntArray:
    """Return where each of `count` rows stands among the numbers of all parts; -1 if in none."""
    places = np.full(count, -1)
    start = 0
    for rows, numbers in parts:
        places[rows] = np.arange(start, start + len(numbers))
        start += len(numbers)
    return places


def parts_of_runs(counts: IntArray, cuts: Collection[FloatArray], name: str) -> list[Part]:
    """Return the numbers of `from_runs`, with any wide ones in a part of their own.

    `cuts` are the flat arrays of levels, lower ends and upper ends.
    """
    is_wide = counts > most_usual_levels(counts, int(counts.max(initial=2)))
    parts = []
    for is_own in (~is_wide, is_wide) if is_wide.any() else (~is_wide,):
        is_own_cut = is_own.repeat(counts)
        alpha, lower, upper = (each[is_own_cut] for each in cuts)
        parts.append((np.flatnonzero(is_own), from_runs(counts[is_own], alpha, lower, upper, name)))
    return parts


def checked_parts(parts: Sequence[Part], where: Callable[[int], str]) -> list[Part]:
    """Check numbers that came from outside. `where` names a row."""

    def checked(rows: IntArray, numbers: Polygons) -> Polygons:
        return checked_polygons(numbers, lambda at: where(int(rows[at])))

    return [(rows, checked(rows, numbers)) for rows, numbers in parts]


def may_be_padded(sources: Sequence[Polygons], count: int) -> bool:
    """Tell from the shapes alone whether `count` of these numbers could be worth keeping apart."""
    widest = max(each.width for each in sources)
    fewest = min(2 if each.has_own_levels else each.width for each in sources)
    return count * widest > _MANY_CUTS and widest > _PADDING * fewest


def is_mostly_padding(sources: Sequence[Polygons]) -> bool:
    """Tell whether some of these numbers should be kept apart, were all in one column."""
    if not may_be_padded(sources, sum(map(len, sources))):
        return False
    width = max(each.width for each in sources)
    return most_usual_levels(np.concatenate([each.level_counts for each in sources]), width) < width


def most_usual_levels(counts: IntArray, width: int) -> int:
    """Return the count of levels above which numbers should be kept apart; `width` for none."""
    padded = len(counts) * width
    if padded <= _MANY_CUTS:
        return width
    levels, numbers = np.unique(counts, return_counts=True)
    room = len(counts) * levels + (len(counts) - numbers.cumsum()) * width
    return int(levels[room.argmin()]) if _PADDING * room.min() < padded else width
