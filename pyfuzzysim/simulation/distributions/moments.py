"""The mean of a SciPy distribution, checked against its tails and its quantiles.

Where a distribution has no mean, SciPy often gives a formula's value outside its range, or the last
step of an integral that does not converge.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray

# The chances at which a tail is read. The last is as far as the integral goes.
_FAR = np.array([1e-6, 1e-9, 1e-12])
# A tail whose quantile grows as this power of 1 / chance is taken for Cauchy's, which has 1.
_HEAVIEST = 0.9995
# Where a discrete tail is read, in interquartile ranges from the median.
_FAR_COUNTS = np.array([1e4, 1e7])


def checked_mean(distribution: Any, is_continuous: bool) -> float:
    """Return the mean, which is infinite or NaN where there is none."""
    names = ("icdf", "iccdf") if hasattr(distribution, "icdf") else ("ppf", "isf")
    below, above = (getattr(distribution, name) for name in names)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        claimed = float(distribution.mean())
        if not math.isfinite(claimed):
            return claimed
        if is_continuous:
            return _checked_by_quantiles(claimed, below, above)
        return math.nan if _has_heavy_counts(distribution.pmf, below) else claimed


def _checked_by_quantiles(
    claimed: float, below: Callable[[Any], FloatArray], above: Callable[[Any], FloatArray]
) -> float:
    from scipy import integrate

    median = float(below(0.5))
    far = np.array([median - below(_FAR), above(_FAR) - median])
    powers = np.nan_to_num(np.diff(np.log(far)) / -np.diff(np.log(_FAR)), nan=0, posinf=0)
    if (powers >= _HEAVIEST).all(axis=1).any():
        return math.nan
    if not np.isfinite(far).all() or powers.max() >= _HEAVIEST:  # too rough so far out to judge by
        return claimed
    beyond = far[:, -1] * _FAR[-1] / (1 - powers[:, -1])  # as if Pareto's tails went on from there
    slack = beyond.sum() + 1e-9 * float(above(0.25) - below(0.25)) + 1e-13 * abs(median)

    def lean(log_chance: Any) -> FloatArray:
        chance = np.exp(log_chance)
        return chance * (above(chance) + below(chance) - 2 * median)

    known = median + beyond[1] - beyond[0]
    limits = (math.log(_FAR[-1]), math.log(0.5))
    # One call settles most distributions. Adaptive quadrature is slow where quantiles are found by
    # search.
    if abs(known + integrate.fixed_quad(lean, *limits, n=64)[0] - claimed) <= slack:
        return claimed
    body, error = integrate.quad(lean, *limits, epsabs=slack / 100, epsrel=1e-10)
    return claimed if abs(known + body - claimed) <= slack + 10 * error else float(known + body)


def _has_heavy_counts(pmf: Callable[[Any], FloatArray], below: Callable[[Any], FloatArray]) -> bool:
    """Tell whether the chance of k falls no faster than ``1 / k²``, on either side."""
    low, median, high = below(np.array([0.25, 0.5, 0.75]))
    counts = median + np.outer([1, -1], _FAR_COUNTS) * np.ceil(high - low + 1)
    powers = -np.diff(np.log(pmf(counts))) / np.diff(np.log(_FAR_COUNTS))
    return bool(((powers > 0) & (powers <= 3 - _HEAVIEST)).any())
