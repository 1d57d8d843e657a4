"""Fuzzy numbers as arrays, with no word on who they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.batching import BATCH_VALUES, batches
from pyfuzzysim.core.levels import (
    check_grid,
    check_union,
    even_levels,
    highest_level,
    interpolate,
    union_of,
)

# Differences up to this share of a number's largest magnitude are put down to rounding.
ROUNDING = 1e-13


def straightened(outline: FloatArray) -> FloatArray:
    """Lift each knot to the highest before it, which undoes disorder left by rounding."""
    return np.maximum.accumulate(outline, axis=-1)


def first_disorder(outline: FloatArray) -> tuple[int, int] | None:
    """Return the first number that steps back by more than rounding, and the knot before that."""
    tolerance = ROUNDING * np.abs(outline).max(axis=1, keepdims=True)
    steps_back = straightened(outline) - outline > tolerance
    if not steps_back.any():
        return None
    position, knot = divmod(int(steps_back.argmax()), outline.shape[1])
    return position, knot - 1


# Measured peak bytes for each number at each level: of three arrays, of reading them, of a test.
_TO_STORE = 24
_TO_READ = 56
_TO_COMPUTE = 112
_PADDING = 8
# A union is kept up to either size. Beyond, the grid also has each level of one number in ten.
_FEW_LEVELS = 256
_FEW_VALUES = 250_000
_GRID_LEVELS = 101
_COMMON_FROM = 10
_TWO_LEVELS = even_levels(2)


@dataclass(frozen=True, eq=False)
class Polygons:
    """n fuzzy numbers, each linear between its levels.

    `lower` and `upper` have shape (n, m), and nest. `alpha` rises from 0 to 1. It has shape (m,)
    where all share their levels. Where each has its own it has shape (n, m), and a number with
    fewer repeats its core: the union of many numbers' levels can take n times the memory.
    """

    alpha: FloatArray
    lower: FloatArray
    upper: FloatArray

    @classmethod
    def from_ends(cls, ends: FloatArray, *rest: Any) -> Self:
        """Return the trapezoids with the ends a1..a4 in the four columns of `ends`."""
        a1, a2, a3, a4 = ends.T
        return cls(_TWO_LEVELS, np.column_stack([a1, a2]), np.column_stack([a4, a3]), *rest)

    @classmethod
    def from_outline(cls, alpha: FloatArray, outline: FloatArray, *rest: Any) -> Self:
        """Return the numbers with the knots `outline`, in drawing order."""
        levels = alpha.shape[-1]
        return cls(alpha, outline[:, :levels], outline[:, : levels - 1 : -1], *rest)

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def width(self) -> int:
        """How many levels the arrays have room for."""
        return self.alpha.shape[-1]

    @property
    def has_own_levels(self) -> bool:
        """Whether `alpha` has a row for each number."""
        return self.alpha.ndim == 2

    @property
    def is_own_knot(self) -> BoolArray:
        """Which places of the arrays are no mere repeats of the core, of shape (n, m)."""
        return np.broadcast_to(np.diff(self.alpha, prepend=-1) > 0, self.lower.shape)

    @property
    def ends(self) -> FloatArray:
        """The ends a1..a4 of each support and core, of shape (n, 4)."""
        return np.column_stack([self.lower[:, [0, -1]], self.upper[:, [-1, 0]]])

    @property
    def outline(self) -> FloatArray:
        """The knots in drawing order, of shape (n, 2m)."""
        return np.hstack([self.lower, self.upper[:, ::-1]])

    @property
    def tolerance(self) -> FloatArray:
        """What rounding can do to each number, of shape (n, 1)."""
        return ROUNDING * np.maximum(np.abs(self.lower[:, :1]), np.abs(self.upper[:, :1]))

    @property
    def slopes(self) -> bool:
        """Whether any arm is not vertical, so that some cut depends on its level."""
        return bool((self.ends[:, [0, 2]] < self.ends[:, [1, 3]]).any())

    def bare(self) -> "Polygons":
        """Return the arrays alone."""
        return Polygons(self.alpha, self.lower, self.upper)

    def take(self, positions: IntArray | slice) -> Self:
        """Return the numbers at `positions`: views for a slice, and otherwise copies."""

        def rows(array: FloatArray) -> FloatArray:
            return array[positions] if isinstance(positions, slice) else array.take(positions, 0)

        alpha = rows(self.alpha) if self.has_own_levels else self.alpha
        return replace(self, alpha=alpha, lower=rows(self.lower), upper=rows(self.upper))

    def at(self, levels: FloatArray) -> Self:
        """Return the polygons cut at `levels`, which may have a row for each number."""
        if np.array_equal(levels, self.alpha):
            return self
        check_grid(len(self), levels.shape[-1])
        if len(self) == 1 or len(self) * levels.shape[-1] <= BATCH_VALUES:
            lower, upper = (
                interpolate(self.alpha, arm, levels) for arm in (self.lower, self.upper)
            )
        else:  # a part at a time, as interpolating takes several times the result's memory
            lower, upper = (np.empty((len(self), levels.shape[-1])) for _ in range(2))
            for rows in batches(*lower.shape):
                part = (
                    self.bare()
                    .take(rows)
                    .at(levels[rows] if levels.shape[:-1] == (len(self),) else levels)
                )
                lower[rows] = part.lower
                upper[rows] = part.upper
        return replace(self, alpha=levels, lower=lower, upper=upper)

    def rounded(self, decimals: int) -> Self:
        """Return a copy with rounded ends. A trapezoid keeps only those, and so stays one."""
        inner = ~self.is_curved()[:, np.newaxis] & (np.arange(self.width) > 0)
        alpha, lower, upper = (
            np.where(inner, each[..., -1:], each)
            for each in (self.alpha, self.lower.round(decimals), self.upper.round(decimals))
        )
        return replace(self, alpha=alpha, lower=lower, upper=upper).compact()

    def also_at(self, levels: FloatArray) -> Self:
        """Return the same numbers, with knots at `levels` besides their own."""
        return self.at(union_of(self.alpha, levels))

    def widened(self, width: int) -> Self:
        """Return a copy in which each number has its own levels, and room for `width`."""
        places = np.minimum(np.arange(width), self.width - 1)
        alpha, lower, upper = (
            np.broadcast_to(array, self.lower.shape).take(places, axis=1)
            for array in (self.alpha, self.lower, self.upper)
        )
        return replace(self, alpha=alpha, lower=lower, upper=upper)

    def put(self, rows: Any, numbers: "Polygons") -> None:
        """Write `numbers` into `rows`, in place. Their levels must fit these arrays."""
        if self.has_own_levels:
            numbers = numbers.widened(self.width)
            self.alpha[rows] = numbers.alpha
        self.lower[rows] = numbers.lower
        self.upper[rows] = numbers.upper

    def narrowed(self, width: int) -> Self:
        """Return views with room for `width` own levels. A number that has more is cut off."""
        if not self.has_own_levels:
            return self
        alpha, lower, upper = (each[:, :width] for each in (self.alpha, self.lower, self.upper))
        return replace(self, alpha=alpha, lower=lower, upper=upper)

    def compact(self) -> Self:
        """Return the same numbers with no spare room, and on shared levels if theirs agree."""
        if not self.has_own_levels:
            return self
        found = self.narrowed(int(self.level_counts.max(initial=2)))
        if (found.alpha == found.alpha[:1]).all():
            return replace(found, alpha=found.alpha[0].copy() if len(self) else _TWO_LEVELS)
        return found

    @property
    def level_counts(self) -> IntArray:
        """How many levels each number has."""
        return np.broadcast_to((self.alpha < 1).sum(axis=-1) + 1, len(self))

    def by_width(self) -> list[tuple[Any, "Polygons"]]:
        """Return the rows and numbers of parts, so that a few with many levels widen no others."""
        if not self.has_own_levels:
            return [(slice(None), self)]
        counts = self.level_counts
        if self.width <= _PADDING * counts.min(initial=self.width):
            return [(slice(None), self)]
        widths = 2 ** np.ceil(np.log2(counts)).astype(int)
        arrays = (self.alpha, self.lower, self.upper)
        return [
            (rows := widths == width, Polygons(*(each[rows, :width] for each in arrays)).compact())
            for width in np.unique(widths)
        ]

    def shared(self, name: str) -> Self:
        """Return the numbers on the union of their levels, which changes no shape."""
        if not self.has_own_levels:
            return self
        levels = np.union1d(self.alpha[self.alpha < 1], _TWO_LEVELS)
        usual = self.level_counts.sum() // max(len(self), 1)
        check_union(len(self), len(levels), usual, name, _TO_COMPUTE)
        return self.at(levels)

    def for_statistics(self, name: str) -> Self:
        """Return the numbers on shared levels, which are a fine grid where their union is large.

        After clipping, each number has a level of its own, so the union grows with their count.
        docs/limits.md bounds the grid's error.
        """
        if not self.has_own_levels:
            return self
        levels, counts = np.unique(self.alpha[self.alpha < 1], return_counts=True)
        is_small = len(levels) <= _FEW_LEVELS or len(levels) * len(self) <= _FEW_VALUES
        if is_small or len(levels) <= 2 * self.width:
            return self.shared(name)
        is_common = counts >= len(self) / _COMMON_FROM
        return self.at(np.union1d(levels[is_common], even_levels(_GRID_LEVELS)))

    def is_curved(self) -> BoolArray:
        """Tell for each number whether an arm bends by more than rounding."""
        if self.width == 2:
            return np.zeros(len(self), dtype=bool)
        return ~are_equal(self, Polygons.from_ends(self.ends))


_Numbers = TypeVar("_Numbers", bound=Polygons)


def on_common_levels(*samples: _Numbers) -> list[_Numbers]:
    """Bring samples to the union of their levels; number by number, where those are their own."""
    first = samples[0].alpha
    if first.ndim == 1 and all(each.alpha.tolist() == first.tolist() for each in samples[1:]):
        return list(samples)
    levels = union_of(*(sample.alpha for sample in samples))
    return [sample.at(levels) for sample in samples]


def are_equal(first: Polygons, second: Polygons) -> BoolArray:
    """Compare polygons whatever their levels: the four ends exactly, the rest up to rounding."""
    equal = (first.ends == second.ends).all(axis=1)
    if max(first.width, second.width) == 2 or not equal.any():
        return equal
    first, second = on_common_levels(first.bare(), second.bare())
    gap = np.maximum(np.abs(first.lower - second.lower), np.abs(first.upper - second.upper))
    return equal & (gap <= first.tolerance).all(axis=1)


def concatenated(parts: Sequence[Polygons]) -> Polygons:
    """Return the numbers of all parts, each on the levels that it had."""
    parts = [part for part in parts if len(part)] or parts[:1]
    alpha = parts[0].alpha
    if any(part.has_own_levels or not np.array_equal(part.alpha, alpha) for part in parts):
        width = max(part.width for part in parts)
        edges = np.cumsum([0, *map(len, parts)])
        check_union(edges[-1], width, min(part.width for part in parts), "The column", _TO_STORE)
        joined = np.empty((3, edges[-1], width))
        for part, start, stop in zip(parts, edges, edges[1:], strict=False):
            for own, values in zip(
                joined[:, start:stop], (part.alpha, part.lower, part.upper), strict=True
            ):
                own[:, : part.width] = values
                own[:, part.width :] = values[..., -1:]
        return Polygons(*joined)
    lower, upper = zip(*((part.lower, part.upper) for part in parts), strict=True)
    return Polygons(alpha, np.concatenate(lower), np.concatenate(upper))


def with_rows(polygons: Polygons, rows: IntArray, numbers: Polygons) -> Polygons:
    """Return a copy in which `rows` hold `numbers`, whatever their levels."""
    width = max(polygons.width, numbers.width)
    check_union(len(polygons), width, polygons.width, "The column", _TO_STORE)
    whole = polygons.widened(width)
    whole.put(rows, numbers)
    return whole


def from_runs(
    counts: IntArray, alpha: FloatArray, lower: FloatArray, upper: FloatArray, name: str
) -> Polygons:
    """Return the numbers whose cuts follow each other in flat arrays, `counts` for each."""
    width = int(counts.max(initial=2))
    if len(alpha) == len(counts) * width:
        return Polygons(*(flat.reshape(-1, width) for flat in (alpha, lower, upper))).compact()
    check_union(len(counts), width, len(alpha) // len(counts), name, _TO_READ)
    last = counts.cumsum()[:, np.newaxis] - 1
    places = np.minimum(last + 1 - counts[:, np.newaxis] + np.arange(width), last)
    return Polygons(alpha[places], lower[places], upper[places])


def degrees(polygons: Polygons, x: FloatArray) -> FloatArray:
    """Return the membership of each point in each number, a row a number."""
    left = highest_level(polygons.alpha, polygons.lower, x)
    return np.minimum(left, highest_level(polygons.alpha, -polygons.upper, -x))
