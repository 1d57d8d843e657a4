"""The statistic of the epistemic permutation test."""

import numpy as np
from numpy.random import Generator

from pyfuzzysim.aliases import FloatArray, IntArray
from pyfuzzysim.inference.epistemic.replicates import Pool, draw_replicates
from pyfuzzysim.inference.permutations import Statistic

REPLICATES = 20


def mean_distance(pool: Pool, antithetic: bool, rng: Generator) -> Statistic:
    """Return the mean Kolmogorov-Smirnov distance over replicates that are drawn once."""
    _, values = draw_replicates(pool.cuts, REPLICATES, antithetic, rng)
    orders = values.argsort(axis=1)
    ends_a_tie = np.diff(np.take_along_axis(values, orders, axis=1), axis=1, append=np.inf) > 0
    n, m = pool.sizes

    def statistic(labels: IntArray) -> FloatArray:
        first, second = (np.ascontiguousarray(t.T, np.int64) for t in pool.takers(labels == 1))
        steps = m * first - n * second  # in whole numbers, so that equal statistics tie exactly
        total = np.zeros(len(labels), dtype=np.int64)
        for order, counted in zip(orders, ends_a_tie, strict=True):
            gaps = steps[order].cumsum(axis=0)
            total += np.abs(gaps if counted.all() else gaps[counted]).max(axis=0)
        return total / (REPLICATES * n * m)

    return Statistic(statistic, n + m, 1e-14)
