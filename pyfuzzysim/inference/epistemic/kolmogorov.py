"""The two-sided Kolmogorov-Smirnov test, for many replicates at once.

SciPy's tests loop over replicates in Python, and give no two-sample p-value for an averaged
statistic, which lies between those that samples can produce.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray

MAX_EXACT_PAIRS = 1_000_000


def one_sample_statistic(x: FloatArray, cdf: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Return the largest gap between each row's distribution function and `cdf`."""
    size = x.shape[1]
    above_step = cdf(np.sort(x, axis=1)) - np.arange(size) / size
    return np.maximum(above_step.max(axis=1), 1 / size - above_step.min(axis=1))


def two_sample_statistic(x: FloatArray, y: FloatArray) -> FloatArray:
    """Return the largest gap between the distribution functions of paired rows."""
    n = x.shape[1]
    m = y.shape[1]
    pooled = np.hstack([x, y])
    order = pooled.argsort(axis=1)
    gap = np.abs(np.where(order < n, m, -n).cumsum(axis=1, dtype=np.int64))[:, :-1]
    ends_a_tie = np.diff(np.take_along_axis(pooled, order, axis=1), axis=1) > 0
    return (gap * ends_a_tie).max(axis=1) / (n * m)


def pvalue(statistic: FloatArray, n: int, m: int | None) -> FloatArray:
    """Return the chance of a statistic at least as large; `m` is None for one sample."""
    from scipy import stats

    distinct, which = np.unique(statistic, return_inverse=True)
    if m is None:
        return stats.kstwo.sf(distinct, n)[which]
    if n * m > MAX_EXACT_PAIRS:
        return stats.kstwo.sf(distinct, round(n * m / (n + m)))[which]
    step = math.gcd(n, m)  # every gap is a multiple of this, over n m
    reaches = (step * np.ceil((distinct * n * m - 1e-7) / step)).tolist()
    known = _known_chances(min(n, m), max(n, m))
    if new := sorted(set(reaches) - known.keys()):
        known.update(zip(new, _chance_to_reach(np.array(new), min(n, m), max(n, m)), strict=True))
    return np.array([known[reach] for reach in reaches])[which]


@functools.lru_cache(maxsize=16)
def _known_chances(n: int, m: int) -> dict[float, float]:
    """Return the store for these sizes: a study asks for the same few chances again and again."""
    return {}


def _chance_to_reach(reaches: FloatArray, n: int, m: int) -> FloatArray:
    """Walk through the pooled sample in random order, and sum the chance of reaching each gap."""
    reach = reaches[:, np.newaxis]
    from_x = np.arange(n + 1, dtype=np.int64)
    inside = np.tile((from_x == 0).astype(float), (len(reach), 1))
    left_band = np.zeros(len(reach))
    for step in range(n + m):
        moves = inside * ((n - from_x) / (n + m - step))
        inside -= moves
        inside[:, 1:] += moves[:, :-1]
        outside = np.abs(from_x * m - (step + 1 - from_x) * n) >= reach
        left_band += inside.sum(axis=1, where=outside)
        inside[outside] = 0
    return np.minimum(left_band, 1)
