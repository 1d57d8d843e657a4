"""The epistemic bootstrap's draws: crisp samples that fuzzy ones could be a blurred view of."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import as_flag
from pyfuzzysim._utils.batching import length
from pyfuzzysim.core.levels import between, interpolate
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import Relabelling, permutation_test
from pyfuzzysim.resampling.pvalues import Outcome, Tolerance
from pyfuzzysim.resampling.sums import Rows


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


REPLICATES = 20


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
