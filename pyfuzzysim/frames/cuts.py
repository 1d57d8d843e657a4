"""A fuzzy sample as arrays: the one form that kernels see."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pyfuzzysim.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim.frames.levels import check_grid, interpolate
from pyfuzzysim.frames.roster import Roster

# Differences up to this share of a number's largest magnitude are put down to rounding.
ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Cuts:
    """n fuzzy numbers on m common levels, each linear between its levels.

    `alpha`, of shape (m,), rises from 0 to 1. `lower` and `upper` have shape (n, m), and nest.
    """

    alpha: FloatArray
    lower: FloatArray
    upper: FloatArray
    roster: Roster

    @classmethod
    def from_ends(cls, ends: FloatArray, roster: Roster) -> Self:
        """Return the trapezoids with the ends a1..a4 in the four columns of `ends`."""
        return cls(np.array([0.0, 1.0]), ends[:, [0, 1]], ends[:, [3, 2]], roster)

    @classmethod
    def from_outline(cls, alpha: FloatArray, outline: FloatArray, roster: Roster) -> Self:
        """Return the numbers with the knots `outline`, in drawing order."""
        return cls(alpha, outline[:, : len(alpha)], outline[:, : len(alpha) - 1 : -1], roster)

    def __len__(self) -> int:
        return len(self.lower)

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

    def take(self, positions: IntArray | slice) -> Self:
        """Return the numbers at `positions`."""
        if isinstance(positions, slice):
            positions = np.arange(positions.start, positions.stop)
        roster = self.roster.take(positions)
        return type(self)(self.alpha, self.lower[positions], self.upper[positions], roster)

    def at(self, levels: FloatArray) -> Self:
        """Return the polygons cut at `levels`."""
        if np.array_equal(levels, self.alpha):
            return self
        check_grid(len(self), len(levels))
        lower = interpolate(self.alpha, self.lower, levels)
        upper = interpolate(self.alpha, self.upper, levels)
        return replace(self, alpha=levels, lower=lower, upper=upper)

    def is_curved(self) -> BoolArray:
        """Tell for each number whether an arm bends by more than rounding."""
        straight = self.from_ends(self.ends, self.roster).at(self.alpha)
        bend = np.maximum(np.abs(self.lower - straight.lower), np.abs(self.upper - straight.upper))
        return bend.max(axis=1) > self.tolerance[:, 0]


def on_common_levels(*samples: Cuts) -> list[Cuts]:
    """Bring samples to the union of their levels, which changes no shape."""
    levels = np.unique(np.concatenate([sample.alpha for sample in samples]))
    return [sample.at(levels) for sample in samples]
