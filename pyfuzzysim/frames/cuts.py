"""A fuzzy sample as arrays: the one form that kernels see."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pyfuzzysim.aliases import IntArray
from pyfuzzysim.frames.polygons import Polygons
from pyfuzzysim.frames.roster import Roster


@dataclass(frozen=True, eq=False)
class Cuts(Polygons):
    """Polygons and who they are. All share their levels, unless the door was asked otherwise."""

    roster: Roster

    @classmethod
    def of(cls, polygons: Polygons, roster: Roster) -> Self:
        """Return `polygons` as the numbers of `roster`."""
        return cls(polygons.alpha, polygons.lower, polygons.upper, roster)

    def take(self, positions: IntArray | slice) -> Self:
        """Return copies of the numbers at `positions`."""
        if isinstance(positions, slice):
            positions = np.arange(positions.start, positions.stop)
        return replace(super().take(positions), roster=self.roster.take(positions))

    def in_given_order(self) -> Self:
        """Return the numbers in the order of the user's table."""
        return self.take(np.argsort(self.roster.rows)) if len(self.roster.rows) else self
