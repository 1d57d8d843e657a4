"""The statistic of the epistemic permutation test."""

import numpy as np

from pyfuzzysim.aliases import FloatArray, IntArray
from pyfuzzysim.inference.epistemic.replicates import Pool, draw_replicates
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import Relabelling, permutation_test
from pyfuzzysim.resampling.pvalues import Outcome, Tolerance
from pyfuzzysim.resampling.sums import Rows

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
