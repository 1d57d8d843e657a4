"""Compare the means of groups by permuting their labels."""

from collections.abc import Sequence

import numpy as np

from pyfuzzysim.aliases import FloatArray, IntArray
from pyfuzzysim.description.metric import squared_norm
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.permutations import Relabelling, Statistic, group_sums, permutation_test
from pyfuzzysim.inference.points import Points, exactly_summable, moments_from_sums
from pyfuzzysim.inference.result import TestResult

# A group with no variance gets this share of the pooled one, and so a large but finite weight.
_LEAST_VARIANCE = 1e-12


def run_permuted_means(
    test: str, pooled: Points, sizes: tuple[int, ...], draws: Draws
) -> TestResult:
    """Test groups of these sizes, whose points follow each other in `pooled`."""
    return permutation_test(test, _weighted_scatter(pooled, sizes), Relabelling(sizes), draws)


def _weighted_scatter(pooled: Points, sizes: Sequence[int]) -> Statistic:
    """Return Welch's numerator: the scatter of the means, each weighted by ``n / s²``.

    Studentising each group keeps the size where the means are equal and the variances are not.
    """
    terms = exactly_summable(np.column_stack([pooled.points, squared_norm(pooled.points)]))
    counts = np.array(sizes, dtype=float)[:, np.newaxis]

    least = _LEAST_VARIANCE * pooled.variance or 1.0

    def statistic(labels: IntArray) -> FloatArray:
        means, squares = moments_from_sums(group_sums(labels, terms, len(sizes)), counts)
        weights = counts / np.maximum(squares / (counts - 1), least)
        centre = np.einsum("gb,gbj->bj", weights / weights.sum(axis=0), means)
        return np.einsum("gb,gb->b", weights, squared_norm(means - centre))

    return Statistic(statistic, len(terms) + len(sizes) * terms.shape[1], pooled.tolerance)
