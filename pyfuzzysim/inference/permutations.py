"""The engine of every permutation test, which is a statistic and a way to permute."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from pyfuzzysim.aliases import FloatArray, IntArray
from pyfuzzysim.batching import length
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.pvalues import as_extreme, monte_carlo_pvalue
from pyfuzzysim.inference.result import USUAL_LEVEL, TestResult
from pyfuzzysim.limits import MAX_RESAMPLES
from pyfuzzysim.notices import warn_unreliable

_FEW_GROUPS = 8


class Permuting(Protocol):
    """A way to permute. Each method gives arrangements along the first axis."""

    @property
    def sizes(self) -> tuple[int, ...]:
        """The size of each sample."""

    @property
    def total(self) -> float:
        """How many arrangements there are; infinite where too many to list."""

    @property
    def symmetries(self) -> int:
        """How many arrangements differ from any one only in the names of the samples."""

    def observed(self) -> IntArray:
        """Return the one arrangement that the data came in."""

    def numbered(self, ranks: IntArray) -> IntArray:
        """Return the arrangements with these places in the list of all."""

    def random(self, count: int, rng: Generator) -> IntArray:
        """Draw arrangements."""


@dataclass(frozen=True)
class Relabelling:
    """Deal the pooled numbers out to groups of these sizes. An arrangement is their labels."""

    sizes: tuple[int, ...]

    @property
    def total(self) -> float:
        log = math.lgamma(sum(self.sizes) + 1) - sum(math.lgamma(n + 1) for n in self.sizes)
        if log > math.log(2 * MAX_RESAMPLES):
            return math.inf
        return math.prod(map(math.comb, np.cumsum(self.sizes).tolist(), self.sizes))

    @property
    def symmetries(self) -> int:
        return math.prod(math.factorial(self.sizes.count(size)) for size in set(self.sizes))

    def observed(self) -> IntArray:
        return np.arange(len(self.sizes)).repeat(self.sizes)[np.newaxis]

    def numbered(self, ranks: IntArray) -> IntArray:
        rows, count = np.arange(len(ranks)), sum(self.sizes)
        free = np.tile(np.array(self.sizes, dtype=np.int64), (len(ranks), 1))
        ways = np.full(len(ranks), self.total, dtype=np.int64)
        labels = np.empty((len(ranks), count), dtype=np.intp)
        for place in range(count):
            # Of the ways that are left, each group has its share of the free places.
            shares = ways[:, np.newaxis] * free // (count - place)
            ends = shares.cumsum(axis=1)
            label = labels[:, place] = (ranks[:, np.newaxis] >= ends).sum(axis=1)
            ways = shares[rows, label]
            ranks = ranks - (ends[rows, label] - ways)
            free[rows, label] -= 1
        return labels

    def random(self, count: int, rng: Generator) -> IntArray:
        if len(self.sizes) > 2:
            labels = self.observed().repeat(count, axis=0)
            return rng.permuted(labels, axis=1, out=labels)
        # Splitting random keys at an order statistic is faster than a shuffle.
        first, both = self.sizes[0], sum(self.sizes)
        bits = rng.integers(2**64, size=(count, (both + 1) // 2), dtype=np.uint64)
        keys = bits.view(np.uint32)[:, :both]
        labels = (keys >= np.partition(keys, first, axis=1)[:, first, np.newaxis]).view(np.int8)
        if np.count_nonzero(labels) != count * self.sizes[1]:  # two keys tied at a split
            return self.random(count, rng)
        return labels


def group_sums(labels: IntArray, terms: FloatArray, groups: int) -> FloatArray:
    """Sum the rows of `terms` by each row of `labels`, into (groups, arrangements, columns)."""
    count, numbers = labels.shape
    if groups <= _FEW_GROUPS:
        sums = np.empty((groups, count, terms.shape[1]))
        rest = terms.sum(axis=0)
        for group in range(1, groups):
            np.matmul((labels == group).astype(float), terms, out=sums[group])
            rest = np.subtract(rest, sums[group], out=sums[0])
        return sums
    from scipy import sparse

    rows = labels * count + np.arange(count)[:, np.newaxis]
    places = np.arange(0, labels.size + 1, count)
    shape = groups * count, numbers
    members = sparse.csc_array((np.ones(labels.size), rows.T.ravel(), places), shape=shape)
    return (members @ terms).reshape(groups, count, -1)


class Statistic(NamedTuple):
    """A statistic of arrangements, which is never negative and is large against the null."""

    of: Callable[[IntArray], FloatArray]
    values_each: int  # how many floats it works on for one arrangement
    tolerance: float  # how far rounding can move its root, in these units
    unit: float = 1.0


def permutation_test(
    test: str, statistic: Statistic, permuting: Permuting, draws: Draws
) -> TestResult:
    """Run a test on random arrangements, or on all where there are no more than the draws."""
    is_exact = permuting.total <= draws.count
    null = np.empty(int(min(permuting.total, draws.count)))
    for batch in replace(draws, count=len(null)).batches(statistic.values_each, for_product=True):
        null[batch] = statistic.of(
            permuting.numbered(np.arange(batch.start, batch.stop))
            if is_exact
            else permuting.random(length(batch), draws.rng)
        )
    observed = float(statistic.of(permuting.observed())[0])
    extreme = as_extreme(null / statistic.unit, observed / statistic.unit, statistic.tolerance)
    pvalue = float(extreme.mean() if is_exact else monte_carlo_pvalue(extreme))
    if math.isfinite(permuting.total) and permuting.symmetries > USUAL_LEVEL * permuting.total:
        warn_unreliable(
            f"With sizes {', '.join(map(str, permuting.sizes))}, the {test} test by permutation "
            f"has no p-value below {permuting.symmetries / permuting.total:.3g}, so it cannot "
            f"reject at {USUAL_LEVEL}, however the samples differ. Collect more numbers."
        )
    sizes = permuting.sizes
    return TestResult(observed, pvalue, null, test, "permutation", len(null), sizes, is_exact)
