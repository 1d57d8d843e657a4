"""Find where a power curve crosses a wanted power, with few replications far from there."""

import html
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.studies.totals import Totals

SMALLEST = 6
_GROWTH = 2
_TO_BRACKET = 50
# Each round's share of the replications, and how far to each side of the guess it spends them.
_ROUNDS = ((0.15, (0.7, 1.3)), (0.35, (0.88, 1.12)), (0.5, (1.0,)))
_NEARBY = 2.1


@dataclass(frozen=True, eq=False, repr=False)
class SampleSize:
    """The outcome of `sample_size`.

    Attributes
    ----------
    n : int or None
        The least size of each sample that has the power; None where that cannot be reached.
    power : float
        The estimated power there, or at the largest size that was tried.
    n_low, n_high : int or None
        A 95% interval for `n`. It holds the error of simulating, not that of a pilot sample.
    table : DataFrame
        The sizes that were tried, as from `power_study`.
    realised_shift, realised_correlation : float or None
        How far the mean expected value moves once the numbers are clipped, and the correlation
        of paired answers' expected values.

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0)
    >>> plan = fs.sample_size(model, shift=1, knots=0, replications=400, progress=False, rng=1)
    >>> plan.n_low <= plan.n <= plan.n_high
    True
    """

    n: int | None
    power: float
    n_low: int | None
    n_high: int | None
    table: pd.DataFrame

    @property
    def realised_shift(self) -> float | None:
        """How far the shift moves the mean expected value, once it is clipped."""
        return self._first("realised_shift")

    @property
    def realised_correlation(self) -> float | None:
        """The correlation of the expected values of paired answers."""
        return self._first("realised_correlation")

    def _first(self, column: str) -> float | None:
        return float(self.table[column].iloc[0]) if column in self.table else None

    def _repr_html_(self) -> str:
        return f"<p><code>{html.escape(repr(self))}</code></p>{self.table.to_html()}"

    def __repr__(self) -> str:
        unit = "pairs" if "correlation" in self.table else "per group"
        if self.n is None:
            parts = [f"not reached: power {self.power:.2f} at n={self.table['n'].max()} {unit}"]
        else:
            parts = [
                f"n={self.n} {unit}, power={self.power:.2f}",
                f"by the error of simulating alone, n is between {self.n_low} and {self.n_high}",
            ]
        if "test" in self.table:  # a result saved before 0.4.0 does not say
            first = self.table.iloc[0]
            parts.append(f"test {first['test']}, {first['method']}, at {first['significance']:g}")
        realised = {"shift": self.realised_shift, "correlation": self.realised_correlation}
        parts += [f"realised {name} {value:.3g}" for name, value in realised.items() if value]
        return f"SampleSize({'; '.join(parts)})"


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
