"""The one map from fuzzy numbers to points, under which Bertoluzza's distance is Euclidean."""

from functools import lru_cache
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_positive, shown
from pyfuzzysim._utils.batching import BATCH_VALUES, batches
from pyfuzzysim.core.integrals import EVEN, gap_moments
from pyfuzzysim.core.polygons import ROUNDING, Polygons, straightened

# On a larger matrix `eigh` uses threads, and their number shows in the last digits.
_FEWEST_COORDINATES = 8
_MOST_COORDINATES = 62

Theta: TypeAlias = float | Literal["balanced"]
USUAL_THETA = 1 / 3
# A part whose root mean square is within this many roundings of 0 does not vary.
_ROUNDINGS = 1e3


def squared_norm(points: FloatArray) -> FloatArray:
    """Return the squared length of each point along the last axis."""
    return np.einsum("...j,...j->...", points, points)


def mean_of(points: FloatArray) -> FloatArray:
    """Return the mean along the last axis but one. NumPy's `sum` is slow down short rows."""
    return np.einsum("...nj->...j", points) / points.shape[-2]


def middle_of(outlines: FloatArray) -> FloatArray:
    """Return a median of each knot. Points measured from there lose no digits far from 0."""
    some = outlines[..., :: outlines.shape[-2] // 1000 + 1, :]  # any place amid the numbers will do
    middle = some.shape[-2] // 2
    some = some.copy()
    some.partition(middle, axis=-2)
    return some[..., middle, :]


@lru_cache(maxsize=16)
def _bands_for(levels: bytes, theta: float, phi: tuple[float, float]) -> FloatArray:
    """Return the factor's two bands, for the centres and then the spreads.

    A study asks for the same ones in every replication.
    """
    from scipy import linalg

    alpha = np.frombuffer(levels)
    mass, first, second = gap_moments(alpha[:-1], alpha[1:], phi)
    bands = np.zeros((2, len(alpha)))
    bands[0, 1:] = first - second
    bands[1, 1:] += second
    bands[1, :-1] += mass - 2 * first + second
    # The floor keeps gaps with all but no weight from making the form singular.
    bands[1] = np.maximum(bands[1], np.finfo(float).tiny) + (0 if phi == EVEN else 1e-16)
    factor = linalg.cholesky_banded(bands, check_finite=False)
    return np.hstack([factor, np.sqrt(theta) * factor]) / 2


class Coordinates:
    """The linear map for outlines on the levels `alpha`, which are measured from `origin`.

    The integral of a polygon's square is a tridiagonal quadratic form in its knots, and the map
    is that form's Cholesky factor. Several items' outlines may stand side by side.
    """

    def __init__(
        self,
        alpha: FloatArray,
        theta: float = 1 / 3,
        phi: tuple[float, float] = EVEN,
        origin: FloatArray | float = 0.0,
    ) -> None:
        self.alpha = alpha
        self.theta = theta
        self.phi = phi
        self.origin = origin
        self._bands = _bands_for(alpha.astype(float).tobytes(), theta, phi)

    @classmethod
    def fit(
        cls, alpha: FloatArray, outlines: FloatArray, theta: float, phi: tuple[float, float] = EVEN
    ) -> Self:
        """Return the map from the middle of these numbers, which keeps their digits far from 0.

        Any axes before those of numbers and knots are replications, each with its own origin.
        """
        origin = middle_of(outlines)[..., np.newaxis, :] if outlines.size else 0.0
        return cls(alpha, theta, phi, origin)

    def transform(self, numbers: Polygons | FloatArray) -> FloatArray:
        """Return the points of polygons, or of outlines along the last axis."""
        outlines = numbers.at(self.alpha).outline if isinstance(numbers, Polygons) else numbers
        return self.of_differences(outlines - self.origin)

    def of_differences(self, differences: FloatArray) -> FloatArray:
        """Return the vector that each difference of outlines stands for."""
        levels = len(self.alpha)
        above, diagonal = self._bands[..., np.newaxis]
        rows = differences.reshape(-1, 2 * levels)
        points = np.empty(differences.shape)
        for part in batches(*rows.shape):
            knots = rows[part].T.copy()  # NumPy is slow on many short rows
            lower = knots[:levels]
            upper = knots[: levels - 1 : -1]
            doubled_mid_and_spread = np.concatenate([upper + lower, upper - lower])
            own = doubled_mid_and_spread * diagonal
            own[:-1] += doubled_mid_and_spread[1:] * above[1:]
            points.reshape(rows.shape)[part] = own.T
        return points

    def differences_of(self, vectors: FloatArray) -> FloatArray:
        """Invert `of_differences`."""
        from scipy import linalg

        columns = vectors.reshape(-1, 2 * len(self.alpha)).T
        mid, spread = np.split(linalg.solve_banded((0, 1), 2 * self._bands, columns), 2)
        return np.vstack([mid - spread, (mid + spread)[::-1]]).T.reshape(vectors.shape)


def nearest_numbers(coordinates: Coordinates, outlines: FloatArray) -> tuple[Polygons, int]:
    """Return the fuzzy numbers nearest to outlines that may be out of order, and how many were."""
    slack = ROUNDING * np.abs(outlines).max(axis=1, keepdims=True, initial=0)
    rows = np.flatnonzero((np.diff(outlines) < -slack).any(axis=1))
    outlines = outlines.copy()
    # An outline is its first knot and increments, so this is least squares with those not negative.
    steps = coordinates.of_differences(np.tri(outlines.shape[1]).T.copy())
    for part in batches(len(rows), steps.size, 16 * BATCH_VALUES):
        own = outlines[rows[part]]
        increments = _non_negative(steps @ steps.T, np.diff(own, prepend=own[:, :1]))
        outlines[rows[part]] = own[:, :1] + increments.cumsum(axis=1)
    return Polygons.from_outline(coordinates.alpha, straightened(outlines)), len(rows)


def _non_negative(gram: FloatArray, wanted: FloatArray) -> FloatArray:
    """Minimise each row's distance by block principal pivoting. The first unknown has any sign."""
    found = wanted.copy()
    is_free = wanted >= 0
    targets = wanted @ gram
    rows = np.arange(len(wanted))
    slack = 1e-10 * np.abs(wanted).max(axis=1, keepdims=True)
    for attempt in range(100 * len(gram)):
        free = is_free[rows]
        systems = np.where(free[:, np.newaxis] & free[..., np.newaxis], gram, np.eye(len(gram)))
        own = found[rows] = np.linalg.solve(systems, (targets[rows] * free)[..., np.newaxis])[
            ..., 0
        ]
        wrong = np.where(free, own, (own @ gram - targets[rows]) / gram.diagonal()) < -slack[rows]
        wrong[:, 0] = False
        if attempt >= 10:  # changing all at once can cycle; changing only the first cannot
            wrong &= wrong.cumsum(axis=1) == 1
        is_free[rows] ^= wrong
        if not (rows := rows[wrong.any(axis=1)]).size:
            break
    return found


def centred(points: FloatArray) -> FloatArray:
    """Return points less their mean, along the last axis but one. Equal ones give exactly 0."""
    points = points - points[..., :1, :]
    points -= mean_of(points)[..., np.newaxis, :]
    return points


def principal_axes(points: FloatArray, negligible: float) -> FloatArray | None:
    """Return axes that hold all but this share of the squares; None if they gain little."""
    rows = points.reshape(-1, points.shape[-1])
    if not (negligible and _FEWEST_COORDINATES < rows.shape[1] <= _MOST_COORDINATES):
        return None
    # A single test reports every digit, so it uses NumPy's own loops, which have no threads.
    gram = (
        (points.swapaxes(1, 2) @ points).sum(axis=0)
        if len(points) > 1
        else np.einsum("ni,nj->ij", rows, rows)
    )
    values, vectors = np.linalg.eigh(gram)
    dropped = np.count_nonzero(values.clip(0).cumsum() <= negligible * values.sum())
    return vectors[:, dropped:].copy() if 4 * dropped > len(values) > dropped else None


def as_theta(value: object) -> Theta:
    """Return a positive number, or "balanced"."""
    if not isinstance(value, str):
        return as_positive(value, "theta")
    if value != "balanced":
        raise ValueError(f"theta must be a positive number or 'balanced'; got {shown(value)}.")
    return "balanced"


def balancing_weights(squares: FloatArray, levels: int, rounding: Any) -> FloatArray:
    """Return a factor for each coordinate, by which each item's half-widths vary as its centres do.

    `squares` has the mean square of each coordinate along its last axis: for each item, those of
    the centres and then those of the half-widths. Where either do not vary, the factors are 1.
    """
    parts = squares.reshape(*squares.shape[:-1], -1, 2, levels).sum(axis=-1)
    least = _ROUNDINGS * np.reshape(rounding, (*np.shape(rounding), 1, 1))
    both_vary = (np.sqrt(parts) > least).all(axis=-1)
    weights = np.ones(parts.shape)
    np.divide(parts[..., 0], parts[..., 1], out=weights[..., 1], where=both_vary)
    return np.sqrt(weights).repeat(levels, axis=-1).reshape(squares.shape)
