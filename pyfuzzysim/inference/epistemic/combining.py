"""The published algorithms: run a crisp test on each replicate, and pool the results."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import parameters_of, shown
from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.inference.epistemic import kolmogorov
from pyfuzzysim.inference.epistemic.replicates import Pool, draw_replicates, replicate_batches
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.simulation.distributions.kinds import Distribution

# A batch of replicates of the first sample, with those of the second or a distribution's cdf.
Pair: TypeAlias = tuple[FloatArray, Any]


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
# "res" pairs replicates within pools of this many, so that memory stays bounded.
_POOL = 1000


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
    gap = kolmogorov.two_sample_statistic if other else kolmogorov.one_sample_statistic
    statistics = np.concatenate([gap(*pair) for pair in pairs])
    judged = statistics.mean(keepdims=True) if on_average else statistics
    return statistics, kolmogorov.pvalue(judged, sizes[0], other)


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
