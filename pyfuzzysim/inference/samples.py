"""The one form in which tests take their data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.core.coordinates import (
    USUAL_THETA,
    Coordinates,
    Theta,
    balancing_weights,
    middle_of,
    principal_axes,
    squared_norm,
)
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.resampling.schemes import Trapezoids


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples that a test compares, one after the other, in any number of replications.

    `outlines` has the shape (replications, numbers, knots), with several items side by side.
    `mu0` is the outline of the mean under test, for a single sample. `clusters` has a code for each
    number, or two rows of such codes, if they are not independent. A pair counts as one number.
    """

    alpha: FloatArray
    outlines: FloatArray
    sizes: tuple[int, ...]
    theta: Theta = USUAL_THETA
    mu0: FloatArray | None = None
    clusters: IntArray | None = None
    negligible: float = 1e-13  # the share of the variance that `points` may leave out
    is_paired: bool = False  # whether the samples are answers of the same people, in one order

    @classmethod
    def of(
        cls,
        samples: Iterable[Polygons],
        theta: Theta,
        mu0: Polygons | None = None,
        replications: int = 1,
    ) -> Self:
        """Join samples, in each of which the replications follow each other."""
        means = [] if mu0 is None else [mu0]
        return cls.of_items([[sample] for sample in samples], theta, means, replications)

    @classmethod
    def of_items(
        cls,
        samples: Sequence[Sequence[Polygons]],
        theta: Theta,
        mu0: Sequence[Polygons] = (),
        replications: int = 1,
        **design: Any,
    ) -> Self:
        """Join samples of the same items. Any `mu0` has one number for each item."""
        items = len(samples[0])
        common = on_common_levels(*(item for sample in samples for item in sample), *mu0)
        blocks = [_side_by_side(common[at : at + items]) for at in range(0, len(common), items)]
        target = blocks.pop() if mu0 else None
        parts = [block.reshape(replications, -1, block.shape[1]) for block in blocks]
        sizes = tuple(part.shape[1] for part in parts)
        return cls(common[0].alpha, np.concatenate(parts, axis=1), sizes, theta, target, **design)

    def __len__(self) -> int:
        return len(self.outlines)

    @cached_property
    def coordinates(self) -> Coordinates:
        """The map to points, from a central number of each replication.

        A median of each knot would do as well, but lies off the few axes that the numbers span.
        """
        ends = self._ends
        central = squared_norm(ends - middle_of(ends)[:, np.newaxis]).argmin(axis=1)
        origin = self.outlines[np.arange(len(self)), central, np.newaxis]
        theta = USUAL_THETA if isinstance(self.theta, str) else self.theta
        return Coordinates(self.alpha, theta, origin=origin)

    @cached_property
    def weights(self) -> FloatArray:
        """What each replication's coordinates are multiplied by, where theta is "balanced".

        They are those of the pooled sample, or of the changes, so no permutation changes them.
        """
        points = self.coordinates.transform(self.outlines)
        if self.is_paired:
            answers = points.reshape(len(self), len(self.sizes), self.sizes[0], -1)
            squares = answers.var(axis=1).mean(axis=1)
        else:
            squares = points.var(axis=1)
        return balancing_weights(squares, len(self.alpha), self.rounding)[:, np.newaxis]

    def weighted(self, vectors: FloatArray) -> FloatArray:
        """Return vectors of `coordinates` in the geometry of the test."""
        return vectors * self.weights if isinstance(self.theta, str) else vectors

    @property
    def _ends(self) -> FloatArray:
        levels = len(self.alpha)
        return self.outlines.take([0, levels - 1, levels, -1], axis=-1)

    @cached_property
    def _rotated(self) -> tuple[FloatArray, FloatArray | None]:
        points = self.weighted(self.coordinates.transform(self.outlines))
        if (axes := principal_axes(points, self.negligible)) is not None:
            # Last comes an axis for whatever else `vectors` is given.
            axes = np.column_stack([axes, np.zeros(len(axes))])
            kept = (
                points @ axes if len(self) > 1 else np.einsum("rnj,kj->rnk", points, axes.T.copy())
            )
            return kept, axes
        return points, None

    @property
    def points(self) -> FloatArray:
        """All numbers, of shape (replications, numbers, coordinates), without the empty axes."""
        return self._rotated[0]

    def vectors(self, differences: FloatArray) -> FloatArray:
        """Return what these differences of outlines add to the `points` of one sample."""
        vectors = self.weighted(self.coordinates.of_differences(differences))
        axes = self._rotated[1]
        if axes is None:
            return vectors
        if self.mu0 is not None:  # the distance to it takes in all of the sample's mean
            offset = (self.outlines - self.coordinates.origin).mean(axis=1, keepdims=True)
            mean = self.weighted(self.coordinates.of_differences(offset))[:, 0]
            dropped = mean - np.einsum("rk,jk->rj", self.points.mean(axis=1), axes)
            vectors = vectors + dropped[:, np.newaxis]
        kept = np.einsum("...j,jk->...k", vectors, axes)
        kept[..., -1] = np.sqrt(squared_norm(vectors - np.einsum("...k,jk->...j", kept, axes)))
        return kept

    @cached_property
    def magnitude(self) -> FloatArray:
        """The largest absolute value of each replication's outer ends."""
        return np.abs(self.outlines.take([0, -1], axis=-1)).max(axis=(1, 2))

    @property
    def rounding(self) -> FloatArray:
        """How far each replication's ends may be off through rounding."""
        return np.spacing(self.magnitude)

    def shifted(self, shifts: Sequence[float]) -> Self:
        """Return all replications once for each shift of the first sample, with no new rotation."""
        moves = np.outer(shifts, np.arange(sum(self.sizes)) < self.sizes[0])[
            :, np.newaxis, :, np.newaxis
        ]
        points = self.points + moves * self.vectors(np.ones(self.outlines.shape[-1]))
        moved = replace(
            self, outlines=(self.outlines + moves).reshape(-1, *self.outlines.shape[1:])
        )
        vars(moved)["_rotated"] = points.reshape(-1, *points.shape[2:]), self._rotated[1]
        return moved

    def split(self, values: FloatArray) -> list[FloatArray]:
        """Return each sample's part of an array that is laid out as `outlines` is."""
        return [values[:, start:stop] for start, stop in pairwise(self._starts)]

    def select(self, *places: int) -> Self:
        """Return some of the samples."""
        parts = [self.outlines[:, self._starts[at] : self._starts[at + 1]] for at in places]
        sizes = tuple(self.sizes[at] for at in places)
        clusters = self.clusters
        if clusters is not None and not self.is_paired:
            rows = np.concatenate([np.arange(*self._starts[at : at + 2]) for at in places])
            clusters = clusters[..., rows]
        return replace(self, outlines=np.concatenate(parts, axis=1), sizes=sizes, clusters=clusters)

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate(self.sizes, initial=0))

    def item(self, place: int) -> Self:
        """Return one of the items that stand side by side."""
        knots = slice(2 * len(self.alpha) * place, 2 * len(self.alpha) * (place + 1))
        mu0 = None if self.mu0 is None else self.mu0[..., knots]
        return replace(self, outlines=self.outlines[..., knots], mu0=mu0)

    def polygons(self, replication: int) -> list[Polygons]:
        """Return one replication's samples."""
        own = self.split(self.outlines[replication, np.newaxis])
        return [Polygons.from_outline(self.alpha, each[0]) for each in own]

    def trapezoids(self) -> list[Trapezoids]:
        """Return each sample's supports and cores, with the centres measured from a median."""
        ends = self.split(self._ends)
        return [Trapezoids.from_ends(each, middle_of(each)[:, 1:2]) for each in ends]


def _side_by_side(items: Sequence[Polygons]) -> FloatArray:
    """Return the outlines of several items in one array."""
    return np.concatenate([arm for item in items for arm in (item.lower, item.upper[:, ::-1])], 1)
