"""The metrics, in one table."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, as_positive
from pyfuzzysim._utils.batching import BATCH_VALUES, batches
from pyfuzzysim._utils.limits import MAX_PAIRS
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.coordinates import Coordinates, squared_norm
from pyfuzzysim.core.integrals import (
    EVEN,
    absolute_integral,
    as_phi,
    weighted_integral,
)

_BLOCK_VALUES = 16 * BATCH_VALUES


def check_pairs(rows: int, columns: int, name: str) -> None:
    """Refuse work on more distances than the limit."""
    if rows * columns > MAX_PAIRS:
        raise ValueError(
            f"{name} needs the distances of {rows:,} numbers to {columns:,}, which is "
            f"{rows * columns:,} pairs, over the limit of {MAX_PAIRS:,}. Work on a random part, "
            "as from fs.nest(frame).sample(10_000)."
        )


@dataclass(frozen=True)
class Metric(ABC):
    """A distance between fuzzy numbers, and its parameters."""

    theta: float = 1 / 3
    phi: tuple[float, float] = EVEN
    has_theta: ClassVar[bool] = True

    @abstractmethod
    def lengths(self, alpha: FloatArray, differences: FloatArray) -> FloatArray:
        """Return the distances, from differences of outlines along the last axis."""

    def blocks(
        self, alpha: FloatArray, first: FloatArray, second: FloatArray
    ) -> Iterator[tuple[slice, FloatArray]]:
        """Yield rows of the distances from each outline of `first` to all of `second`."""
        for rows in tracked(batches(len(first), second.size, _BLOCK_VALUES)):
            yield rows, self.lengths(alpha, first[rows, np.newaxis] - second)

    def matrix(self, alpha: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
        """Return all those distances."""
        matrix = np.empty((len(first), len(second)))
        for rows, block in self.blocks(alpha, first, second):
            matrix[rows] = block
        return matrix


class Bertoluzza(Metric):
    """The Euclidean distance between `Coordinates`."""

    def lengths(self, alpha: FloatArray, differences: FloatArray) -> FloatArray:
        return np.sqrt(
            squared_norm(Coordinates(alpha, self.theta, self.phi).transform(differences))
        )

    def blocks(
        self, alpha: FloatArray, first: FloatArray, second: FloatArray
    ) -> Iterator[tuple[slice, FloatArray]]:
        from scipy.spatial.distance import cdist

        own, other = map(
            Coordinates.fit(alpha, first, self.theta, self.phi).transform, (first, second)
        )
        for rows in tracked(batches(len(own), other.size, _BLOCK_VALUES)):
            yield rows, cdist(own[rows], other)


class Rho1(Metric):
    """The mean absolute difference of the ends."""

    has_theta = False

    def lengths(self, alpha: FloatArray, differences: FloatArray) -> FloatArray:
        return absolute_integral(alpha, _arms(differences), self.phi).mean(axis=0)


class Wabl(Metric):
    """The difference in place, and `theta` times `Rho1` of what is left."""

    def lengths(self, alpha: FloatArray, differences: FloatArray) -> FloatArray:
        centre = weighted_integral(alpha, _arms(differences), self.phi).mean(axis=0)
        around = Rho1(phi=self.phi).lengths(alpha, differences - centre[..., np.newaxis])
        return np.abs(centre) + self.theta * around


def _arms(outlines: FloatArray) -> FloatArray:
    lower, upper = np.split(outlines, 2, axis=-1)
    return np.stack([lower, upper[..., ::-1]])


METRICS: dict[str, type[Metric]] = {"bertoluzza": Bertoluzza, "rho1": Rho1, "wabl": Wabl}


def as_metric(metric: object, theta: object, phi: object) -> Metric:
    """Return the metric that a user's arguments ask for."""
    found = METRICS[as_choice(metric, "metric", METRICS)](as_positive(theta, "theta"), as_phi(phi))
    if not found.has_theta and found.theta != Metric.theta:
        raise ValueError(
            f"theta must be left out with metric={metric!r}, which has none; got {theta}."
        )
    return found
