"""The one loop behind every resampling test. A single call is a batch of one replication."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.sums import ALL, Rows

# The significance level that warnings judge a p-value by.
USUAL_LEVEL = 0.05

_ERROR_PER_TERM = 1e-11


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

    def warn(self, message: str, where: Any) -> Self:
        """Return the outcome with a warning on these p-values."""
        where = np.broadcast_to(where, self.pvalue.shape) | self.warnings.get(message, False)
        return replace(self, warnings={**self.warnings, message: where}) if where.any() else self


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
        share, unit = (np.reshape(each, (-1, 1)) for each in self)
        return np.maximum(np.sqrt(np.abs(observed)) * (1 - share) - share * unit, 0) ** 2


def compare_with_null(
    observed: FloatArray,
    null_of: Callable[[slice, Rows], FloatArray],
    blocks: Iterable[slice],
    tolerance: Tolerance,
    draws: Draws,
    *,
    exact: bool = False,
    signed: bool = False,
) -> Outcome:
    """Return ``(1 + #{T* >= T}) / (B + 1)``, or the plain share where the null is `exact`.

    `null_of` gives a block of resampled statistics for some replications. All share the block's
    resamples, so stopping one does not change what the others see. For `signed` statistics, the
    count is the larger of that in both tails and twice that in the observed one.
    """
    least, own = tolerance.least_tied_with(observed)[..., np.newaxis], int(not exact)
    both, same, done = np.zeros((3, *observed.shape))
    infinite, kept = np.zeros((len(observed), 1)), []
    keeps = len(observed) == 1 and draws.level is None
    rows: Any = ALL
    for block in blocks:
        null = null_of(block, rows)[:, np.newaxis]
        sizes = np.abs(null) if signed else null
        extreme = sizes >= least[rows]
        both[rows] += np.count_nonzero(extreme, axis=-1)
        if signed:
            extreme &= (null < 0) == (observed[rows] < 0)[..., np.newaxis]
            same[rows] += np.count_nonzero(extreme, axis=-1)
        infinite[rows] += np.count_nonzero(sizes == np.inf, axis=-1)
        done[rows] = block.stop
        kept += [sizes[0, 0]] * keeps
        if draws.level is not None:
            may_reject = (own + np.maximum(both, 2 * same)) / (own + draws.count) <= draws.level
            if not (rows := np.flatnonzero(may_reject.any(axis=1))).size:
                break
    pvalue = np.minimum((own + np.maximum(both, 2 * same)) / (own + done), 1)
    whole = np.concatenate(kept) if keeps else None
    floor = 1 / (own + draws.count)
    return Outcome(np.abs(observed), pvalue, draws.count, floor, exact, whole, infinite / done)


def holm(pvalues: FloatArray) -> FloatArray:
    """Return Holm's adjusted p-values."""
    order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))  # NaN comes last, and stays
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)
