"""The two-sided Kolmogorov-Smirnov test, for many replicates at once.

SciPy's tests loop over replicates in Python, and give no two-sample p-value for an averaged
statistic, which lies between those that samples can produce.
"""

from collections.abc import Callable

import numpy as np
from scipy import stats

from pyfuzzysim.aliases import FloatArray

MAX_EXACT_PAIRS = 1_000_000


def one_sample_statistic(x: FloatArray, cdf: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Return the largest gap between each row's distribution function and `cdf`."""
    size = x.shape[1]
    above_step = cdf(np.sort(x, axis=1)) - np.arange(size) / size
    return np.maximum(above_step.max(axis=1), 1 / size - above_step.min(axis=1))


def two_sample_statistic(x: FloatArray, y: FloatArray) -> FloatArray:
    """Return the largest gap between the distribution functions of paired rows."""
    n, m = x.shape[1], y.shape[1]
    pooled = np.hstack([x, y])
    order = pooled.argsort(axis=1)
    gap = np.abs(np.where(order < n, m, -n).cumsum(axis=1))[:, :-1]
    ends_a_tie = np.diff(np.take_along_axis(pooled, order, axis=1), axis=1) > 0
    return (gap * ends_a_tie).max(axis=1) / (n * m)


def pvalue(statistic: FloatArray, n: int, m: int | None) -> FloatArray:
    """Return the chance of a statistic at least as large; `m` is None for one sample."""
    if m is None:
        return stats.kstwo.sf(statistic, n)
    distinct, which = np.unique(statistic, return_inverse=True)
    if n * m > MAX_EXACT_PAIRS:
        return stats.kstwo.sf(distinct, round(n * m / (n + m)))[which]
    return _chance_to_leave_band(distinct, min(n, m), max(n, m))[which]


def _chance_to_leave_band(statistic: FloatArray, n: int, m: int) -> FloatArray:
    """Walk through the pooled sample in random order, and sum the chance of reaching each gap."""
    reach = np.ceil(statistic * n * m - 1e-7)[:, np.newaxis]
    from_x = np.arange(n + 1)
    inside = np.tile((from_x == 0).astype(float), (len(statistic), 1))
    left_band = np.zeros(len(statistic))
    for step in range(n + m):
        moves = inside * ((n - from_x) / (n + m - step))
        inside -= moves
        inside[:, 1:] += moves[:, :-1]
        outside = np.abs(from_x * m - (step + 1 - from_x) * n) >= reach
        left_band += inside.sum(axis=1, where=outside)
        inside[outside] = 0
    return np.minimum(left_band, 1)
