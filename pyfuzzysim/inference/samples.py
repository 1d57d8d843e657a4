"""The one form in which tests take their data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.core.coordinates import Coordinates, middle_of
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.resampling.schemes import Trapezoids


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples that a test compares, one after the other, in any number of replications.

    `outlines` has the shape (replications, numbers, knots), with several items side by side.
    `mu0` is the outline of the mean under test, for a single sample. `clusters` has a code for each
    number, if they are not independent.
    """

    alpha: FloatArray
    outlines: FloatArray
    sizes: tuple[int, ...]
    theta: float = 1 / 3
    mu0: FloatArray | None = None
    clusters: IntArray | None = None

    @classmethod
    def of(
        cls,
        samples: Iterable[Polygons],
        theta: float,
        mu0: Polygons | None = None,
        replications: int = 1,
    ) -> Self:
        """Join samples, in each of which the replications follow each other."""
        common = on_common_levels(*samples, *filter(None, [mu0]))
        target = None if mu0 is None else common.pop().outline
        parts = [each.outline.reshape(replications, -1, 2 * each.width) for each in common]
        sizes = tuple(part.shape[1] for part in parts)
        return cls(common[0].alpha, np.concatenate(parts, axis=1), sizes, theta, target)

    def __len__(self) -> int:
        return len(self.outlines)

    @cached_property
    def coordinates(self) -> Coordinates:
        """The map to points, with an origin for each replication."""
        return Coordinates.fit(self.alpha, self.outlines, self.theta)

    @cached_property
    def points(self) -> FloatArray:
        """All numbers, of shape (replications, numbers, coordinates)."""
        return self.coordinates.transform(self.outlines)

    @cached_property
    def rounding(self) -> FloatArray:
        """How far each replication's ends may be off through rounding."""
        return np.spacing(np.abs(self.outlines[..., [0, -1]]).max(axis=(1, 2)))

    def split(self, values: FloatArray) -> list[FloatArray]:
        """Return each sample's part of an array that is laid out as `outlines` is."""
        return np.split(values, np.cumsum(self.sizes[:-1]), axis=1) if self.sizes[1:] else [values]

    def select(self, *places: int) -> Self:
        """Return some of the samples."""
        parts = self.split(self.outlines)
        outlines = np.concatenate([parts[place] for place in places], axis=1)
        return replace(self, outlines=outlines, sizes=tuple(self.sizes[place] for place in places))

    def polygons(self, replication: int) -> list[Polygons]:
        """Return one replication's samples."""
        own = self.split(self.outlines[replication, np.newaxis])
        return [Polygons.from_outline(self.alpha, each[0]) for each in own]

    def trapezoids(self) -> list[Trapezoids]:
        """Return each sample's supports and cores, with the centres measured from a median."""
        top = len(self.alpha) - 1
        ends = self.split(self.outlines[..., [0, top, top + 1, -1]])
        return [Trapezoids.from_ends(each, middle_of(each)[:, 1:2]) for each in ends]
