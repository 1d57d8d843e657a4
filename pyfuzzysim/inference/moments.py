"""The means and sums of squares of samples and of their resamples.

Samples come as outlines of shape (replications, n, 2m), so that one call serves a single test
and a batch of a simulation study alike.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.description.metric import Embedding, middle_of, squared_norm
from pyfuzzysim.inference.draws import picks, times_picked
from pyfuzzysim.inference.points import (
    exactly_summable,
    moments_from_sums,
    squares_about,
)
from pyfuzzysim.inference.schemes import SCHEMES, Trapezoids, expected_draws


class Moments(NamedTuple):
    """All that a test for the mean needs of a sample, or of a batch of them."""

    size: int
    mean: FloatArray  # (..., coordinates)
    squares: FloatArray  # (...): the sum of squared distances to the mean


# Draws that many resamples of each replication.
Resampler: TypeAlias = Callable[[int, Generator], Moments]


class Embedded:
    """Samples as points, measured from their medians so that no digits are lost."""

    def __init__(self, outlines: FloatArray, embedding: Embedding, theta: float) -> None:
        self.outlines = outlines
        self.replications, self.size, self.coordinates = outlines.shape
        self.origin = middle_of(outlines)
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

    def resampler(self, method: str) -> Resampler:
        """Return the resampler whose means are measured from their own expectation."""
        if method == "classical":
            return self._classical()
        sample = self.trapezoids()
        return self._by_scheme(method, sample, expected_draws(method, sample))

    def published_resampler(self, method: str, others: "list[Embedded]") -> Resampler:
        """Return the resampler of this sample plus the means of `others`, as published.

        Its means are measured from the sample's, which a reshaping scheme does not keep.
        """
        # Adding one number to all moves the points and their mean alike, so classical
        # resamples need no shift. A scheme does see the wider shapes.
        if method == "classical":
            return self._classical()
        parts = np.array(self.trapezoids())
        for other in others:
            parts[1:] += np.mean(other.trapezoids()[1:], axis=-1, keepdims=True)
        return self._by_scheme(method, Trapezoids(*parts), Trapezoids(*parts))

    def _classical(self) -> Resampler:
        terms = exactly_summable(np.dstack([self._points, squared_norm(self._points)]))

        def draw(count: int, rng: Generator) -> Moments:
            counts = times_picked((self.replications, count, self.size), rng)
            # This leaves the resamples along memory, as NumPy is slow on many short rows.
            sums = (terms.swapaxes(1, 2) @ counts.swapaxes(1, 2)).swapaxes(1, 2)
            mean, squares = moments_from_sums(sums, self.size)
            return Moments(self.size, mean - self._mean[:, np.newaxis], squares)

        return draw

    def _by_scheme(self, method: str, sample: Trapezoids, centred_on: Trapezoids) -> Resampler:
        own_points = np.array(centred_on.points(self._theta))[:, :, np.newaxis]
        middles = np.median(own_points, axis=-1, keepdims=True)
        centre = np.moveaxis((own_points - middles).mean(axis=-1), 0, -1)
        replications = np.arange(self.replications).reshape(-1, 1, 1)

        def draw(count: int, rng: Generator) -> Moments:
            picked = picks((self.replications, count, self.size), replications, rng)
            drawn = SCHEMES[method](sample, picked, rng)
            points = drawn.points(self._theta)
            for axis, middle in zip(points, middles, strict=True):
                axis -= middle
            mean = np.stack([np.einsum("...n->...", axis) for axis in points], axis=-1) / self.size
            about_origin = np.sum([squared_norm(axis) for axis in points], axis=0)
            squares = squares_about(mean, about_origin, self.size)
            return Moments(self.size, mean - centre, squares)

        return draw
