"""The engine of every permutation test, which is a statistic and a way to permute."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.batching import length
from pyfuzzysim._utils.limits import MAX_RESAMPLES
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome, Tolerance, compare_with_null
from pyfuzzysim.resampling.sums import ALL, Rows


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
        rows = np.arange(len(ranks))
        count = sum(self.sizes)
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
        first = self.sizes[0]
        both = sum(self.sizes)
        bits = rng.integers(2**64, size=(count, (both + 1) // 2), dtype=np.uint64)
        keys = bits.view(np.uint32)[:, :both]
        labels = (keys >= np.partition(keys, first, axis=1)[:, first, np.newaxis]).view(np.int8)
        if np.count_nonzero(labels) != count * self.sizes[1]:  # two keys tied at a split
            return self.random(count, rng)
        return labels


@dataclass(frozen=True)
class SignFlips:
    """Keep or reverse each person's differences. An arrangement is their signs."""

    people: int
    answers: int
    symmetries = 2

    @property
    def sizes(self) -> tuple[int, ...]:
        return (self.people,) * self.answers

    @property
    def total(self) -> float:
        return 2**self.people if self.people <= MAX_RESAMPLES.bit_length() else math.inf

    def observed(self) -> IntArray:
        return np.ones((1, self.people), dtype=np.intp)

    def numbered(self, ranks: IntArray) -> IntArray:
        return 1 - 2 * (ranks[:, np.newaxis] >> np.arange(self.people) & 1)

    def random(self, count: int, rng: Generator) -> Any:
        octets = rng.integers(256, size=(count, (self.people + 7) // 8), dtype=np.uint8)
        return 1 - 2 * np.unpackbits(octets, axis=1, count=self.people).view(np.int8)


def permutation_test(
    statistic: Callable[[IntArray, Rows], FloatArray],
    permuting: Permuting,
    values_each: int,
    tolerance: Tolerance,
    draws: Draws,
) -> Outcome:
    """Run a test on random arrangements, or on all where there are no more than the draws.

    The `statistic` is never negative. It has a row a replication and a column an arrangement, for
    each of which it works on `values_each` floats.
    """
    exact = permuting.total <= draws.count
    draws = replace(draws, count=int(min(permuting.total, draws.count)))

    def null_of(block: slice, rows: Rows, rng: Generator) -> FloatArray:
        if exact:
            return statistic(permuting.numbered(np.arange(block.start, block.stop)), rows)
        return statistic(permuting.random(length(block), rng), rows)

    observed = statistic(permuting.observed(), ALL)
    blocks = draws.batches(values_each, True)
    outcome = compare_with_null(observed, null_of, blocks, tolerance, draws, exact=exact)
    least = permuting.symmetries / permuting.total if math.isfinite(permuting.total) else 0
    outcome = replace(outcome, least_pvalue=least) if exact else outcome
    return outcome.warn(
        f"With sizes {', '.join(map(str, permuting.sizes))}, a test by permutation has no p-value "
        f"below {least:.3g}, so it cannot reject at {USUAL_LEVEL}, however the samples differ. "
        "Collect more numbers.",
        least > USUAL_LEVEL,
    )
