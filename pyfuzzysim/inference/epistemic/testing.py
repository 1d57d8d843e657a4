"""Tests on the crisp values behind fuzzy samples."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats

from pyfuzzysim.aliases import FloatArray, Seed
from pyfuzzysim.arguments import as_choice, as_flag, as_generator, as_repeats, parameters_of, shown
from pyfuzzysim.batching import batches, length
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_size, to_cuts
from pyfuzzysim.inference.epistemic import kolmogorov
from pyfuzzysim.inference.epistemic.estimates import draw_replicates
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.limits import check_rows
from pyfuzzysim.simulation.law_input import as_law
from pyfuzzysim.simulation.laws import Law

Algorithm: TypeAlias = Literal["avs", "ms", "res"]
Combine: TypeAlias = Literal["simes", "mean", "fisher", "bonferroni", "sidak"]

ALGORITHMS = ("avs", "ms", "res")
COMBINERS: dict[str, Callable[[FloatArray], Any]] = {
    "simes": lambda p: (len(p) * np.sort(p) / np.arange(1, len(p) + 1)).min(),
    "mean": np.mean,
    "fisher": lambda p: stats.combine_pvalues(p, "fisher").pvalue if p.all() else 0.0,
    "bonferroni": lambda p: min(len(p) * p.min(), 1),
    "sidak": lambda p: stats.combine_pvalues(p, "tippett").pvalue,
}
# "res" pairs replicates within pools of this many, so that memory stays bounded.
_POOL = 1000


def epistemic_test(
    x: pd.DataFrame,
    y: Any,
    *,
    algorithm: Algorithm = "ms",
    combine: Combine = "simes",
    n_resamples: int = 100,
    antithetic: bool = False,
    test: Callable[..., Any] | None = None,
    null_sf: Callable[[float], float] | None = None,
    rng: Seed = None,
) -> TestResult:
    """Run a crisp test on the replicates of `epistemic_bootstrap`, and pool the results.

    Parameters
    ----------
    x : DataFrame
        A fuzzy sample.
    y : DataFrame or law
        A second sample, or a continuous law given as for `RandomLRFI`.
    algorithm : {"ms", "avs", "res"}
        ``"ms"`` combines the replicates' p-values. ``"res"`` does so for `n_resamples` pairs of
        replicates picked with replacement, from pools of up to 1,000. ``"avs"`` takes the
        p-value of the replicates' mean statistic.
    combine : {"simes", "mean", "fisher", "bonferroni", "sidak"}
        How p-values are combined. ``"fisher"`` assumes independence, which replicates of one
        sample lack, and so rejects far too often.
    n_resamples, antithetic, rng
        As for `epistemic_bootstrap`. Each sample draws its own levels.
    test : callable, optional
        Replaces the two-sided Kolmogorov-Smirnov test. It gets a replicate of `x`, and one of `y`
        or the law's distribution function. It returns a result with ``statistic`` and ``pvalue``,
        that pair, or a p-value. With an ``axis`` argument, it gets many replicates at once.
    null_sf : callable, optional
        The p-value of a statistic, which ``"avs"`` needs for a `test` of your own.

    Returns
    -------
    TestResult
        With the replicates' mean statistic, and no null distribution.

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 0.5)", "U(0, 0.5)").sample(60, rng=1)
    >>> fs.epistemic_test(x, "N(2, 1)", rng=2).pvalue < 0.001
    True
    """
    first, second = epistemic_problem(x, y, algorithm, combine)
    n_resamples, antithetic = as_repeats(n_resamples), as_flag(antithetic, "antithetic")
    takes_axis = test is not None and "axis" in parameters_of(test, "test")
    if not (callable(null_sf) if algorithm == "avs" and test is not None else null_sf is None):
        raise ValueError(
            "null_sf must be a function from statistic to p-value when algorithm='avs' runs a "
            f"test of your own, and None otherwise; got {shown(null_sf)}."
        )

    pairs = _pairs(first, second, algorithm, n_resamples, antithetic, as_generator(rng))
    if test is None:
        other = None if isinstance(second, Law) else len(second)
        gap = kolmogorov.two_sample_statistic if other else kolmogorov.one_sample_statistic
        statistics = np.concatenate([gap(*pair) for pair in pairs])
        judged = statistics.mean(keepdims=True) if algorithm == "avs" else statistics
        pvalues = kolmogorov.pvalue(judged, len(first), other)
    else:
        statistics, pvalues = np.hstack([_own_test(test, *pair, takes_axis) for pair in pairs])
        if null_sf is not None:
            pvalues = np.array([null_sf(float(statistics.mean()))], dtype=float)
    if not (valid := (pvalues >= 0) & (pvalues <= 1)).all():
        raise ValueError(f"test must give p-values in [0, 1]; got {pvalues[~valid][0]}.")
    pvalue = pvalues[0] if algorithm == "avs" else COMBINERS[combine](pvalues)
    return TestResult(
        float(statistics.mean()), float(pvalue), None, "epistemic", algorithm, n_resamples
    )


def epistemic_problem(
    x: pd.DataFrame, y: Any, algorithm: object, combine: object
) -> tuple[Cuts, Cuts | Law]:
    """Check the input of an epistemic test, whether it then runs in Python or in R."""
    as_choice(algorithm, "algorithm", ALGORITHMS)
    as_choice(combine, "combine", COMBINERS)
    first = to_cuts(x, "x")
    check_size(first, "x", 1, "a test")
    if isinstance(y, pd.DataFrame):
        second = to_cuts(y, "y")
        check_size(second, "y", 1, "a test")
        return first, second
    law = as_law(y, "y")
    if not law.is_continuous:
        raise ValueError(f"y must be a fuzzy sample or a continuous law; got {law}.")
    return first, law


def _pairs(
    first: Cuts, second: Cuts | Law, algorithm: str, count: int, antithetic: bool, rng: Generator
) -> Iterator[tuple[FloatArray, Any]]:
    """Yield batches of replicates of `first`, with those of `second` or its cdf."""
    numbers = len(first) + (len(second) if isinstance(second, Cuts) else 0)
    if algorithm == "res":
        check_rows(min(count, _POOL) * numbers, f"n_resamples={count:,} of {numbers:,} numbers")

    def replicates(cuts: Cuts, size: int) -> FloatArray:
        _, values = draw_replicates(cuts, size, antithetic, rng)
        return values[rng.integers(size, size=size)] if algorithm == "res" else values

    for batch in batches(count, 1, _POOL) if algorithm == "res" else batches(count, numbers):
        own = replicates(first, length(batch))
        yield own, second.cdf if isinstance(second, Law) else replicates(second, length(batch))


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
