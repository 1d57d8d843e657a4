"""Draw crisp replicates of two samples, test each pair, and combine the p-values."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import as_flag, parameters_of, shown
from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.levels import between, interpolate
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import Relabelling, permutation_test
from pyfuzzysim.resampling.pvalues import Outcome, Tolerance
from pyfuzzysim.resampling.sums import Rows
from pyfuzzysim.simulation.distributions.kinds import Distribution

REPLICATES = 20

MAX_EXACT_PAIRS = 1_000_000

# A batch of replicates of the first sample, with those of the second or a distribution's cdf.
Pair: TypeAlias = tuple[FloatArray, Any]
# "res" pairs replicates within pools of this many, so that memory stays bounded.
_POOL = 1000


def draw_replicates(
    cuts: Polygons, count: int, antithetic: bool, rng: Generator
) -> tuple[FloatArray, FloatArray]:
    """Return the level of each of `count` replicates, and their values, a row a replicate."""

    def inside_cuts(levels: FloatArray) -> FloatArray:
        lower, upper = (interpolate(cuts.alpha, arm, levels).T for arm in (cuts.lower, cuts.upper))
        return between(lower, upper, rng.random(lower.shape))

    levels = rng.random(count)
    values = inside_cuts(levels)
    return levels, (values + inside_cuts(1 - levels)) / 2 if antithetic else values


def replicate_batches(
    cuts: Polygons, antithetic: object, draws: Draws
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Yield what `draw_replicates` returns, a batch at a time."""
    is_antithetic = as_flag(antithetic, "antithetic")
    for batch in draws.batches(len(cuts)):
        yield draw_replicates(cuts, length(batch), is_antithetic, draws.rng)


class Pool:
    """Two samples as one, so that a replicate gives both the same level.

    The k-th copy of a number in one sample also takes the same point as its k-th copy in the
    other. Otherwise the draws alone would tell a blurred sample from itself, at the test's level.
    """

    def __init__(self, first: Polygons, second: Polygons) -> None:
        first, second = on_common_levels(first, second)
        outlines = np.concatenate([first.outline, second.outline])
        self._order = np.lexsort(outlines.T)
        outlines = outlines[self._order]
        self.cuts = Polygons.from_outline(first.alpha, outlines)
        self.sizes = len(first), len(second)
        is_new = np.append(True, (outlines[1:] != outlines[:-1]).any(axis=1))
        self._starts = np.flatnonzero(is_new)
        self._copies = np.diff(self._starts, append=len(outlines))
        self._earlier_copies = np.arange(len(outlines)) - self._starts.repeat(self._copies)

    def takers(self, in_second: BoolArray) -> tuple[BoolArray, BoolArray]:
        """Tell which of the pool's points each sample takes, if these numbers form the second.

        Along its last axis, `in_second` has the first sample's numbers and then the second's.
        """
        in_second = in_second[..., self._order]
        if len(self._starts) == len(self._order):
            return ~in_second, in_second
        held = np.add.reduceat(in_second, self._starts, axis=-1, dtype=np.intp)
        first, second = (each.repeat(self._copies, axis=-1) for each in (self._copies - held, held))
        return self._earlier_copies < first, self._earlier_copies < second


def permute_pool(pool: Pool, antithetic: bool, draws: Draws) -> Outcome:
    """Permute the mean Kolmogorov-Smirnov distance over replicates that are drawn once."""
    _, values = draw_replicates(pool.cuts, REPLICATES, antithetic, draws.rng)
    orders = values.argsort(axis=1)
    ends_a_tie = np.diff(np.take_along_axis(values, orders, axis=1), axis=1, append=np.inf) > 0
    n, m = pool.sizes

    def statistic(labels: IntArray, _: Rows) -> FloatArray:
        first, second = (np.ascontiguousarray(t.T, np.int64) for t in pool.takers(labels == 1))
        steps = m * first - n * second  # in whole numbers, so that equal statistics tie exactly
        total = np.zeros(len(labels), dtype=np.int64)
        for order, counted in zip(orders, ends_a_tie, strict=True):
            gaps = steps[order].cumsum(axis=0)
            total += np.abs(gaps if counted.all() else gaps[counted]).max(axis=0)
        return total[np.newaxis] / (REPLICATES * n * m)

    return permutation_test(statistic, Relabelling((n, m)), n + m, Tolerance(1e-14), draws)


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


def _by_scipy(pvalues: FloatArray, method: str) -> float:
    from scipy import stats

    return float(stats.combine_pvalues(pvalues, method).pvalue)


COMBINERS: dict[str, Callable[[FloatArray], Any]] = {
    "simes": lambda p: (len(p) * np.sort(p) / np.arange(1, len(p) + 1)).min(),
    "mean": np.mean,
    "fisher": lambda p: _by_scipy(p, "fisher") if p.all() else 0.0,
    "bonferroni": lambda p: min(len(p) * p.min(), 1),
    "sidak": lambda p: _by_scipy(p, "tippett"),
}


def shared_pairs(pool: Pool, antithetic: bool, draws: Draws) -> Iterator[Pair]:
    """Yield replicates of two samples at shared levels."""
    first, second = pool.takers(np.repeat([False, True], pool.sizes))
    for _, values in replicate_batches(pool.cuts, antithetic, draws):
        yield values[:, first], values[:, second]


def unrelated_pairs(
    first: Polygons, second: Polygons | Distribution, algorithm: str, antithetic: bool, draws: Draws
) -> Iterator[Pair]:
    """Yield replicates for which each sample draws its own levels."""
    count = draws.count
    rng = draws.rng
    numbers = len(first) + (len(second) if isinstance(second, Polygons) else 0)
    if algorithm == "res":
        check_rows(min(count, _POOL) * numbers, f"n_resamples={count:,} of {numbers:,} numbers")

    def replicates(cuts: Polygons, size: int) -> FloatArray:
        _, values = draw_replicates(cuts, size, antithetic, rng)
        return values[rng.integers(size, size=size)] if algorithm == "res" else values

    pools = tracked(batches(count, 1, _POOL))
    for batch in pools if algorithm == "res" else draws.batches(numbers):
        own = replicates(first, length(batch))
        yield (
            own,
            second.cdf if isinstance(second, Distribution) else replicates(second, length(batch)),
        )


def kolmogorov_tests(
    pairs: Iterable[Pair], sizes: tuple[int, ...], on_average: bool
) -> tuple[FloatArray, FloatArray]:
    """Return each replicate's statistic, and their p-values or that of their average."""
    other = sizes[1] if len(sizes) == 2 else None
    gap = two_sample_statistic if other else one_sample_statistic
    statistics = np.concatenate([gap(*pair) for pair in pairs])
    judged = statistics.mean(keepdims=True) if on_average else statistics
    return statistics, pvalue(judged, sizes[0], other)


def own_tests(
    pairs: Iterable[Pair], test: Callable[..., Any], null_sf: Callable[[float], float] | None
) -> tuple[FloatArray, FloatArray]:
    """Return the same for the user's test. With `null_sf`, the average is judged."""
    takes_axis = "axis" in parameters_of(test, "test")
    statistics, pvalues = np.hstack([_own_test(test, *pair, takes_axis) for pair in pairs])
    if null_sf is not None:
        pvalues = np.array([null_sf(float(statistics.mean()))], dtype=float)
    if not (valid := (pvalues >= 0) & (pvalues <= 1)).all():
        raise ValueError(f"test must give p-values in [0, 1]; got {pvalues[~valid][0]}.")
    return statistics, pvalues


def _own_test(test: Callable[..., Any], x: FloatArray, y: Any, takes_axis: bool) -> FloatArray:
    """Return a row of statistics and a row of p-values from the user's test."""
    if takes_axis:
        return _unpacked(test(x, y, axis=-1), (len(x),))
    partners = [y] * len(x) if callable(y) else y
    return np.column_stack([_unpacked(test(*pair), ()) for pair in zip(x, partners, strict=True)])


def _unpacked(result: Any, shape: tuple[int, ...]) -> FloatArray:
    if hasattr(result, "pvalue"):
        pair = getattr(result, "statistic", np.nan), result.pvalue
    else:
        pair = result if isinstance(result, tuple) else (np.nan, result)
    if len(pair) != 2 or np.shape(pair[1]) != shape or np.asarray(pair[1]).dtype.kind not in "iuf":
        raise TypeError(
            "test must return a result with .statistic and .pvalue, that pair, or a p-value, "
            f"for each replicate; got {shown(result)}."
        )
    return np.array(np.broadcast_arrays(*pair), dtype=float)
