"""Find where a power curve crosses a wanted power, with few replications far from there."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.studies.totals import Totals

SMALLEST = 6
_GROWTH = 2
_TO_BRACKET = 50
# Each round's share of the replications, and how far to each side of the guess it spends them.
_ROUNDS = ((0.15, (0.7, 1.3)), (0.35, (0.88, 1.12)), (0.5, (1.0,)))
_NEARBY = 2.1


class PowerCurve(NamedTuple):
    """Power as ``Φ(a + b √n)``, with the covariance of a and b."""

    a: float
    b: float
    covariance: FloatArray

    def power_at(self, size: float) -> float:
        """Return the power at a size."""
        return float(scipy.special.ndtr(self.a + self.b * math.sqrt(size)))

    def _root_for(self, power: float) -> float:
        return max(float(scipy.special.ndtri(power) - self.a) / self.b, 0.0)

    def size_for(self, power: float) -> float:
        """Return the size that has a power."""
        return self._root_for(power) ** 2

    def interval_for(self, power: float) -> tuple[float, float]:
        """Return a 95% interval for that size, by the delta method."""
        slopes = np.array([1, root := self._root_for(power)]) / self.b
        reach = 1.96 * math.sqrt(slopes @ self.covariance @ slopes)
        return max(root - reach, 0) ** 2, (root + reach) ** 2


def search_curve(
    add: Callable[[Any, int], None],
    totals: Totals,
    power: float,
    significance: float,
    max_n: int,
    replications: int,
) -> PowerCurve | None:
    """Return the power curve near the answer; None if the power is clearly out of reach."""
    size = SMALLEST
    while True:
        add([size], _TO_BRACKET)
        rate = totals.tallies[size].sums.item() / _TO_BRACKET
        if rate >= power or size == max_n:
            break
        size = min(size * _GROWTH, max_n)
    if rate < power - 3 * math.sqrt(power * (1 - power) / _TO_BRACKET):
        return None
    guess = float(size)
    for share, factors in _ROUNDS:
        guess = np.clip(
            _fitted(totals, guess, significance).size_for(power),
            max(guess / 3, SMALLEST),
            min(3 * guess, max_n),
        )
        sizes = sorted(
            {int(np.clip(math.ceil(guess * factor), SMALLEST, max_n)) for factor in factors}
        )
        add(sizes, math.ceil(share * replications / len(sizes)))
    return _fitted(totals, guess, significance)


def _fitted(totals: Totals, guess: float, significance: float) -> PowerCurve:
    """Fit the curve to the sizes near a guess. It starts, loosely, where a normal test's does."""
    from scipy import optimize

    sizes = [size for size in totals.tallies if guess / _NEARBY <= size <= guess * _NEARBY]
    roots = np.sqrt(np.array(sizes) / guess)
    counts = np.array([totals.replications[size] for size in sizes])
    # Half a replication each way keeps a power of 0 or 1 from making the curve a step.
    hits = np.array([totals.tallies[size].sums.item() for size in sizes]) + 0.5 / len(sizes)
    misses = counts + 1 / len(sizes) - hits
    start = scipy.special.ndtri(significance / 2)

    def deviance(parameters: FloatArray) -> float:
        score = parameters[0] + parameters[1] * roots
        return (
            (parameters[0] - start) ** 2 / 2
            - hits @ scipy.special.log_ndtr(score)
            - misses @ scipy.special.log_ndtr(-score)
        )

    a, b = optimize.minimize(deviance, [start, 3], bounds=[(None, None), (1e-3, None)]).x
    score = a + b * roots
    design = np.array([np.ones(len(sizes)), roots * math.sqrt(guess)])
    weights = (
        counts
        * np.exp(-(score**2) - scipy.special.log_ndtr(score) - scipy.special.log_ndtr(-score))
        / (2 * np.pi)
    )
    information = (design * weights) @ design.T + np.diag([1, 1e-9])
    return PowerCurve(a, b / math.sqrt(guess), np.linalg.inv(information))
