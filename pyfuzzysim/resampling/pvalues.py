"""The one loop behind every resampling test. A single call is a batch of one replication."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.random import Generator

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.batching import length
from pyfuzzysim.core.intervals import could_be_overturned
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.sums import ALL, Rows

# The significance level that warnings judge a p-value by.
USUAL_LEVEL = 0.05

_ERROR_PER_TERM = 1e-11

# Gives a block of resampled statistics for some replications, which share that block's resamples.
NullOf: TypeAlias = Callable[[slice, Rows, Generator], FloatArray]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A test's results. Each array has a row a replication, and a column a shift."""

    statistic: FloatArray
    pvalue: FloatArray
    n_resamples: int = 0
    least_pvalue: float = 0.0
    exact: bool = False
    null: FloatArray | None = None  # kept for a single replication that ran to the end
    infinite: FloatArray | float = 0.0  # the share of resamples with no variance
    df: FloatArray | None = None  # the two degrees of freedom of an F test, a row each
    warnings: Mapping[str, BoolArray] = field(default_factory=dict)
    has_many_groups: bool = False  # more than two, whose skewness was checked
    methods: Any = None  # what ran in each replication, where the data decided that

    def warn(self, message: str, where: Any) -> Self:
        """Return the outcome with a warning on these p-values."""
        if not np.count_nonzero(where):
            return self
        where = np.broadcast_to(where, self.pvalue.shape) | self.warnings.get(message, False)
        return replace(self, warnings={**self.warnings, message: where})

    def of_replication(self, place: int) -> Self:
        """Return the outcome of one replication of a resampling test."""
        rows = slice(place, place + 1)
        warnings = {text: due[rows] for text, due in self.warnings.items() if due[rows].any()}
        own = replace(self, statistic=self.statistic[rows], pvalue=self.pvalue[rows])
        methods = None if self.methods is None else self.methods[rows]
        return replace(own, warnings=warnings, methods=methods)

    def replaced(self, rows: BoolArray, other: Self, method: str) -> Self:
        """Return the outcome with another method's in some replications."""
        methods = np.where(rows, method, self.methods)
        if rows.all():
            return replace(other, methods=methods)
        where = rows[:, np.newaxis]
        statistic = np.where(where, other.statistic, self.statistic)
        pvalue = np.where(where, other.pvalue, self.pvalue)
        mixed = replace(self, statistic=statistic, pvalue=pvalue, warnings={}, methods=methods)
        for outcome, is_own in ((self, ~where), (other, where)):
            for message, due in outcome.warnings.items():
                mixed = mixed.warn(message, due & is_own)
        return mixed

    def without_needless_warnings(self, tests: int = 1) -> Self:
        """Drop each warning of skewness whose p-value is too small for that to overturn it."""
        # In many groups skewness adds up, and can explain the smallest p-value that resamples give.
        if not self.warnings or self.has_many_groups:
            return self
        # R's p-value can be 0, which few resamples do not show to be small.
        pvalue = np.maximum(self.pvalue, 1 / (self.n_resamples + 1) if self.n_resamples else 0)
        is_safe = (pvalue <= USUAL_LEVEL) & ~could_be_overturned(pvalue, USUAL_LEVEL, tests)
        kept = {
            message: where & ~is_safe if message in (SKEWED, SKEWED_AND_UNEQUAL) else where
            for message, where in self.warnings.items()
        }
        return replace(self, warnings={text: where for text, where in kept.items() if where.any()})


class Tolerance(NamedTuple):
    """How far rounding can move the root of each replication's statistic, in its `unit`."""

    share: Any
    unit: Any = 1.0

    @classmethod
    def of(cls, rounding: Any, standard_error: Any, terms: int, unit: Any = 1.0) -> Self:
        """Return that of a mean of `terms` numbers, each of which is off by `rounding`."""
        of_data = rounding / np.where(standard_error > 0, standard_error, np.inf)
        return cls(np.minimum(_ERROR_PER_TERM * terms + of_data, 0.5), unit)

    def least_tied_with(self, observed: FloatArray) -> FloatArray:
        """Return the least statistic that only rounding tells from the `observed` one."""
        share, unit = (np.asarray(each).reshape(-1, 1) for each in self)
        return np.maximum(np.sqrt(np.abs(observed)) * (1 - share) - share * unit, 0) ** 2


def compare_with_null(
    observed: FloatArray,
    null_of: NullOf,
    blocks: Iterable[slice],
    tolerance: Tolerance,
    draws: Draws,
    *,
    exact: bool = False,
    signed: bool = False,
) -> Outcome:
    """Return ``(1 + #{T* >= T}) / (B + 1)``, or the plain share where the null is `exact`.

    Stopping one replication does not change what the others see. For `signed` statistics, the
    count is the larger of that in both tails and twice that in the observed one.
    """
    least = tolerance.least_tied_with(observed)[..., np.newaxis]
    own = int(not exact)  # the observed statistic counts as one more resample
    both, same, done = np.zeros((3, *observed.shape))
    infinite = np.zeros((len(observed), 1))
    kept = []
    keeps = len(observed) == 1 and draws.level is None
    if draws.keys is not None and not exact:
        null_of = _on_own_streams(null_of, draws.keys, draws.rng)
    rows: Any = ALL
    for block in blocks:
        null = null_of(block, rows, draws.rng)[:, np.newaxis]
        sizes = np.abs(null) if signed else null
        extreme = sizes >= least[rows]
        both[rows] += extreme.sum(axis=-1)
        if signed:
            extreme &= (null < 0) == (observed[rows] < 0)[..., np.newaxis]
            same[rows] += extreme.sum(axis=-1)
        infinite[rows] += (sizes == np.inf).sum(axis=-1)
        done[rows] = block.stop
        if keeps:
            kept.append(sizes[0, 0])
        if draws.level is not None:
            may_reject = (own + np.maximum(both, 2 * same)) / (own + draws.count) <= draws.level
            rows = np.flatnonzero(may_reject.any(axis=1))
            if not rows.size:
                break
    pvalue = np.minimum((own + np.maximum(both, 2 * same)) / (own + done), 1)
    whole = np.concatenate(kept) if keeps else None
    floor = 1 / (own + draws.count)
    return Outcome(np.abs(observed), pvalue, draws.count, floor, exact, whole, infinite / done)


def _on_own_streams(null_of: NullOf, keys: IntArray, rng: Generator) -> NullOf:
    """Return a `null_of` in which only replications with one key share their resamples."""
    seed = int(rng.integers(2**63))
    streams = {key: np.random.default_rng([seed, key]) for key in set(keys.tolist())}

    def each_on_its_own(block: slice, rows: Rows, _: Generator) -> FloatArray:
        running = np.arange(len(keys))[rows]
        null = np.empty((len(running), length(block)))
        for key in set(keys[running].tolist()):
            has_key = keys[running] == key
            null[has_key] = null_of(block, running[has_key], streams[key])
        return null

    return each_on_its_own


def holm(pvalues: FloatArray) -> FloatArray:
    """Return Holm's adjusted p-values. A NaN is no test, so it stays and is not counted."""
    tests = np.count_nonzero(~np.isnan(pvalues))
    order = np.argsort(pvalues)[:tests]
    adjusted = np.full(len(pvalues), np.nan)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(tests, 0, -1))
    return np.minimum(adjusted, 1)
