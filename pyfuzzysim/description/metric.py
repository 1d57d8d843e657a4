"""The metrics. Bertoluzza's is the Euclidean distance between points that stand for numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.arguments import as_choice, as_positive
from pyfuzzysim.batching import BATCH_VALUES, batches
from pyfuzzysim.description.weights import (
    EVEN,
    absolute_integral,
    as_phi,
    gap_moments,
    weighted_integral,
)
from pyfuzzysim.frames.polygons import Polygons
from pyfuzzysim.limits import MAX_PAIRS
from pyfuzzysim.progress import tracked

MetricName: TypeAlias = Literal["bertoluzza", "rho1", "wabl"]


class Embedding:
    """The linear map from outlines on the levels `alpha` to points of Euclidean space.

    The integral of a polygon's square is a tridiagonal quadratic form in its knots, and the map
    is that form's Cholesky factor. Give it differences of outlines: data far from 0 would lose
    their digits in it.
    """

    def __init__(self, alpha: FloatArray, theta: float, phi: tuple[float, float] = EVEN) -> None:
        from scipy import linalg

        mass, first, second = gap_moments(alpha[:-1], alpha[1:], phi)
        bands = np.zeros((2, len(alpha)))
        bands[0, 1:] = first - second
        bands[1, 1:] += second
        bands[1, :-1] += mass - 2 * first + second
        # The floor keeps gaps with all but no weight from making the form singular.
        bands[1] = np.maximum(bands[1], np.finfo(float).tiny) + (0 if phi == EVEN else 1e-16)
        factor = linalg.cholesky_banded(bands, check_finite=False)
        self._above, self._diagonal = np.hstack([factor, np.sqrt(theta) * factor]) / 2
        self.levels = len(alpha)

    def __call__(self, outlines: FloatArray) -> FloatArray:
        """Return the point of each outline along the last axis, which may hold several items'."""
        rows, points = outlines.reshape(-1, 2 * self.levels), np.empty(outlines.shape)
        for part in batches(*rows.shape):
            lower, upper = rows[part, : self.levels], rows[part, : self.levels - 1 : -1]
            doubled_mid_and_spread = np.concatenate([upper + lower, upper - lower], axis=1)
            own = points.reshape(rows.shape)[part]
            np.multiply(doubled_mid_and_spread, self._diagonal, out=own)
            own[:, :-1] += doubled_mid_and_spread[:, 1:] * self._above[1:]
        return points


def squared_norm(points: FloatArray) -> FloatArray:
    """Return the squared length of each point along the last axis."""
    return np.einsum("...j,...j->...", points, points)


def middle_of(outlines: FloatArray) -> FloatArray:
    """Return a median of each knot. Points measured from there lose no digits far from 0."""
    some = outlines[..., :: outlines.shape[-2] // 1000 + 1, :]  # any place amid the numbers will do
    middle = some.shape[-2] // 2
    return np.partition(some, middle, axis=-2)[..., middle, :]


def check_pairs(rows: int, columns: int, name: str) -> None:
    """Refuse work on more distances than the limit."""
    if rows * columns > MAX_PAIRS:
        raise ValueError(
            f"{name} needs the distances of {rows:,} numbers to {columns:,}, which is "
            f"{rows * columns:,} pairs, over the limit of {MAX_PAIRS:,}. Work on a random part, "
            "as from fs.nest(frame).sample(10_000)."
        )


@dataclass(frozen=True)
class Metric:
    """A distance between fuzzy numbers, and its parameters."""

    name: str = "bertoluzza"
    theta: float = 1 / 3
    phi: tuple[float, float] = EVEN

    @classmethod
    def checked(cls, metric: object, theta: object, phi: object) -> Self:
        """Return the metric that a user's arguments ask for."""
        name = as_choice(metric, "metric", ("bertoluzza", "rho1", "wabl"))
        found = cls(name, as_positive(theta, "theta"), as_phi(phi))
        if name == "rho1" and found.theta != cls.theta:
            raise ValueError(
                f"theta must be left out with metric='rho1', which has none; got {theta}."
            )
        return found

    def lengths(self, alpha: FloatArray, differences: FloatArray) -> FloatArray:
        """Return the distances, from differences of outlines along the last axis."""
        if self.name == "bertoluzza":
            return np.sqrt(squared_norm(Embedding(alpha, self.theta, self.phi)(differences)))
        arms = np.stack([differences[..., : len(alpha)], differences[..., : len(alpha) - 1 : -1]])
        if self.name == "rho1":
            return absolute_integral(alpha, arms, self.phi).mean(axis=0)
        centre = weighted_integral(alpha, arms, self.phi).mean(axis=0)
        around = absolute_integral(alpha, arms - centre[..., np.newaxis], self.phi)
        return np.abs(centre) + self.theta * around.mean(axis=0)

    def blocks(self, first: Polygons, second: Polygons) -> Iterator[tuple[slice, FloatArray]]:
        """Yield rows of the distances from each of `first` to all of `second`, on common levels."""
        from scipy.spatial.distance import cdist

        origin = middle_of(first.outline) if len(first) else 0.0
        own, other = first.outline - origin, second.outline - origin
        if self.name == "bertoluzza":
            own, other = map(Embedding(first.alpha, self.theta, self.phi), (own, other))
        for rows in tracked(batches(len(own), other.size, 16 * BATCH_VALUES)):
            if self.name == "bertoluzza":
                yield rows, cdist(own[rows], other)
            else:
                yield rows, self.lengths(first.alpha, own[rows, np.newaxis] - other)

    def matrix(self, first: Polygons, second: Polygons, name: str) -> FloatArray:
        """Return all those distances. `name` tells an error what needs them."""
        check_pairs(len(first), len(second), name)
        matrix = np.empty((len(first), len(second)))
        for rows, block in self.blocks(first, second):
            matrix[rows] = block
        return matrix
