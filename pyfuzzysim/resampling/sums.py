"""Means and sums of squares of resamples, as one matrix product that is never rounded.

The order in which a product adds depends on the number of threads. On a grid coarse enough for
every partial sum to be exact, that order cannot show in a result.
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.core.coordinates import middle_of, squared_norm

# The replications that are still running.
Rows: TypeAlias = IntArray | slice
ALL = slice(None)

# A sum of squares this far below the terms that it is the difference of is rounding.
_CANCELLED = 1e-13
# Where a square is this far above the median one, one grid would be too coarse for the rest.
_WIDE_RANGE = 1e4
_FEW_GROUPS = 8
_LEAST_STEP = 2.0**-1022  # the smallest float with all its digits


class Moments(NamedTuple):
    """All that a test for the mean needs of resamples, which run along the last axis."""

    size: int
    mean: FloatArray  # (replications, coordinates, resamples)
    squares: FloatArray  # (replications, resamples): the sum of squared distances to the mean


def squared_length(vectors: FloatArray) -> FloatArray:
    """Return the squared norms of an array like `Moments.mean`."""
    return np.einsum("...jb,...jb->...b", vectors, vectors)


def squares_about(mean: FloatArray, about_origin: FloatArray, size: int, error: Any = 0) -> Any:
    """Move a sum of squares from the origin to the mean. What is within `error` of 0 is 0."""
    squares = about_origin - size * squared_length(mean)
    squares *= squares > _CANCELLED * about_origin + error
    return squares


class Summands:
    """Points of shape (replications, n, coordinates), and their squared norms, on such a grid."""

    def __init__(self, points: FloatArray) -> None:
        replications, size, coordinates = points.shape
        rest = np.empty((replications, coordinates + 1, size))
        rest[:, :-1] = points.swapaxes(1, 2)
        rest[:, -1] = squared_norm(points)
        largest = np.abs(rest).max(axis=-1, keepdims=True)
        # A sum of `size` terms needs this factor of room above the largest.
        room = 2.0 ** size.bit_length()
        step = np.maximum(np.spacing(largest) * room, _LEAST_STEP)
        self._terms = np.rint(rest / step) * step
        typical = middle_of(rest[:, -1, :, np.newaxis])
        self._grids = 2 if np.count_nonzero(largest[:, -1] > _WIDE_RANGE * typical) else 1
        if self._grids == 2:  # a finer grid holds what the first has left
            step = np.maximum(step * (room / 2**53), _LEAST_STEP)
            finer = np.rint((rest - self._terms) / step) * step
            self._terms = np.concatenate([self._terms, finer], axis=1)
        self._error = 2 * (coordinates + 1) * step[:, -1]
        self.values_each = size + replications * self._terms.shape[1]

    @cached_property
    def _totals(self) -> FloatArray:
        return self._terms.sum(axis=-1, keepdims=True)

    def moments(self, weights: FloatArray, size: int, rows: Rows) -> Moments:
        """Return the moments under each row of whole `weights`, for which `size` numbers count."""
        return self._moments(self._sums(weights, rows), size, rows)

    def squared_sums(self, weights: FloatArray, rows: Rows) -> tuple[FloatArray, FloatArray]:
        """Return the squared norm of each weighted sum of points, and the sum of squared norms."""
        sums = self._whole(self._sums(weights, rows))
        return squared_length(sums[:, :-1]), sums[:, -1]

    def _whole(self, sums: FloatArray) -> FloatArray:
        return reduce(np.add, np.split(sums, 2, axis=1)) if self._grids == 2 else sums

    def of_groups(self, labels: IntArray, sizes: Sequence[int], rows: Rows) -> list[Moments]:
        """Return each group's moments under each row of `labels`."""
        if len(sizes) <= _FEW_GROUPS:
            sums = [self._sums((labels == g).astype(float), rows) for g in range(1, len(sizes))]
            sums.insert(0, reduce(np.subtract, sums, self._totals[rows]))
        else:
            from scipy import sparse

            count, numbers = labels.shape
            cells = (labels * count + np.arange(count)[:, np.newaxis]).T.ravel()
            starts = np.arange(0, labels.size + 1, count)
            shape = (len(sizes) * count, numbers)
            members = sparse.csc_array((np.ones(labels.size), cells, starts), shape=shape)
            sums = np.split(self._sums(members, rows), len(sizes), axis=-1)
        return [self._moments(own, size, rows) for own, size in zip(sums, sizes, strict=True)]

    def _sums(self, weights: Any, rows: Rows) -> FloatArray:
        terms = self._terms[rows]
        return (terms.reshape(-1, terms.shape[-1]) @ weights.T).reshape(*terms.shape[:2], -1)

    def _moments(self, sums: FloatArray, size: int, rows: Rows) -> Moments:
        sums = self._whole(sums)
        mean = sums[:, :-1] / size
        return Moments(size, mean, squares_about(mean, sums[:, -1], size, size * self._error[rows]))
