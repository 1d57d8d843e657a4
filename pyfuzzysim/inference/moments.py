"""The means and sums of squares of samples and of their resamples.

Samples come as outlines of shape (replications, n, 2m), so that one call serves a single test
and a batch of a simulation study alike.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from pyfuzzysim.aliases import FloatArray, IntArray
from pyfuzzysim.description.metric import Embedding, squared_norm
from pyfuzzysim.inference.schemes import SCHEMES, Trapezoids

# A sum of squares this far below the terms that it is the difference of is rounding.
_CANCELLED = 1e-13


class Moments(NamedTuple):
    """All that a test for the mean needs of a sample, or of a batch of them."""

    size: int
    mean: FloatArray  # (..., coordinates)
    squares: FloatArray  # (...): the sum of squared distances to the mean


# Draws that many resamples of each replication. Their means are measured from the sample's.
Resampler: TypeAlias = Callable[[int, Generator], Moments]


class Sample:
    """Samples as points, measured from their medians so that no digits are lost."""

    def __init__(self, outlines: FloatArray, embedding: Embedding, theta: float) -> None:
        self.outlines = outlines
        self.replications, self.size, self.coordinates = outlines.shape
        middle = self.size // 2
        self.origin = np.partition(outlines, middle, axis=1)[:, middle]
        self._embedding = embedding
        self._theta = theta
        self._points = embedding(outlines - self.origin[:, np.newaxis])
        self._mean = self._points.mean(axis=1)
        self._squares = squared_norm(self._points - self._mean[:, np.newaxis]).sum(axis=1)

    def moments(self, reference: FloatArray, shift: float = 0.0) -> Moments:
        """Return the moments after adding `shift`, with the mean measured from `reference`."""
        offset = self._embedding(self.origin - reference + shift)
        return Moments(self.size, offset + self._mean, self._squares)

    def trapezoids(self) -> Trapezoids:
        """Return supports and cores, with the centres measured from a median."""
        top = self._embedding.levels - 1
        ends = self.outlines[..., [0, top, top + 1, -1]]
        return Trapezoids.from_ends(ends, self.origin[:, top, np.newaxis])

    def resampler(self, method: str, others: "list[Sample]") -> Resampler:
        """Return the resampler of this sample once the means of `others` are added to it."""
        # Adding one number to all moves the points and their mean alike, so classical
        # resamples need no shift. A scheme does see the wider shapes.
        if method == "classical":
            return self._classical()
        parts = np.array(self.trapezoids())
        for other in others:
            parts[1:] += np.mean(other.trapezoids()[1:], axis=-1, keepdims=True)
        return self._by_scheme(method, parts)

    def _classical(self) -> Resampler:
        terms = np.dstack([self._points, squared_norm(self._points)])

        def draw(count: int, rng: Generator) -> Moments:
            resamples = np.arange(self.replications * count).reshape(self.replications, count, 1)
            picks = self._picks(count, resamples, rng)
            times_picked = np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape)
            sums = times_picked.astype(float) @ terms
            mean = sums[..., :-1] / self.size
            squares = _squares_about(mean, sums[..., -1], self.size)
            return Moments(self.size, mean - self._mean[:, np.newaxis], squares)

        return draw

    def _by_scheme(self, method: str, parts: FloatArray) -> Resampler:
        sample = Trapezoids(*parts)
        part_means = parts.mean(axis=-1, keepdims=True)
        unit_points = Embedding(np.array([0.0, 1.0]), self._theta)(Trapezoids(*np.eye(4)).ends)
        replications = np.arange(self.replications).reshape(-1, 1, 1)

        def draw(count: int, rng: Generator) -> Moments:
            drawn = np.array(SCHEMES[method](sample, self._picks(count, replications, rng), rng))
            first = drawn[..., 0].copy()
            drawn -= first[..., np.newaxis]
            points = np.tensordot(unit_points.T, drawn, axes=1)
            mean = np.moveaxis(np.einsum("...n->...", points), 0, -1) / self.size
            squares = _squares_about(mean, squared_norm(points).sum(axis=0), self.size)
            offset = np.tensordot(first - part_means, unit_points, axes=(0, 0))
            return Moments(self.size, mean + offset, squares)

        return draw

    def _picks(self, count: int, rows: IntArray, rng: Generator) -> IntArray:
        """Return uniform positions in `rows` of a flattened array with `size` columns."""
        shape = (self.replications, count, self.size)
        # Small integers take fewer random bits.
        dtype = np.uint16 if self.size < 2**12 else np.intp
        return rows * self.size + rng.integers(self.size, size=shape, dtype=dtype)


def _squares_about(mean: FloatArray, about_origin: FloatArray, size: int) -> FloatArray:
    squares = about_origin - size * squared_norm(mean)
    return np.where(squares > _CANCELLED * about_origin, squares, 0.0)
