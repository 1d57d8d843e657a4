"""The epistemic bootstrap: crisp samples that the fuzzy one could be a blurred view of."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from pyfuzzysim.aliases import By, FloatArray, Seed
from pyfuzzysim.arguments import as_flag, as_generator, as_repeats, parameters_of, shown
from pyfuzzysim.batching import batches, length
from pyfuzzysim.description.summaries import per_group
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_size, to_cuts
from pyfuzzysim.frames.levels import between, interpolate
from pyfuzzysim.limits import check_rows


def draw_replicates(
    cuts: Cuts, count: int, antithetic: bool, rng: Generator
) -> tuple[FloatArray, FloatArray]:
    """Return the level of each of `count` replicates, and their values, a row a replicate."""

    def inside_cuts(levels: FloatArray) -> FloatArray:
        lower, upper = (interpolate(cuts.alpha, arm, levels).T for arm in (cuts.lower, cuts.upper))
        return between(lower, upper, rng.random(lower.shape))

    levels = rng.random(count)
    values = inside_cuts(levels)
    return levels, (values + inside_cuts(1 - levels)) / 2 if antithetic else values


def _replicate_batches(
    cuts: Cuts, n_resamples: int, antithetic: object, rng: Seed
) -> Iterator[tuple[FloatArray, FloatArray]]:
    is_antithetic, generator = as_flag(antithetic, "antithetic"), as_generator(rng)
    for batch in batches(n_resamples, len(cuts)):
        yield draw_replicates(cuts, length(batch), is_antithetic, generator)


def epistemic_bootstrap(
    frame: pd.DataFrame,
    n_resamples: int = 100,
    *,
    antithetic: bool = False,
    by: By = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw crisp samples from a fuzzy one.

    A replicate draws one uniform level, then a uniform point in each number's cut at that level.

    Parameters
    ----------
    frame : DataFrame
        A fuzzy sample.
    n_resamples : int
        How many replicates to draw.
    antithetic : bool
        Whether to average the points drawn at ``alpha`` and at ``1 - alpha``.
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    DataFrame
        ``replicate``, ``alpha``, ``sample_id``, ``value`` and the labels.

    Examples
    --------
    >>> drawn = fs.epistemic_bootstrap(fs.from_trapezoids([[0, 1, 2], [5, 6, 7]]), 50, rng=1)
    >>> drawn.groupby("sample_id")["value"].mean().round().tolist()
    [1.0, 6.0]
    """
    cuts = to_cuts(frame, by=by)
    n_resamples, count = as_repeats(n_resamples), len(cuts)
    check_rows(n_resamples * count, f"n_resamples={n_resamples:,} of {count:,} numbers")
    levels, values = zip(*_replicate_batches(cuts, n_resamples, antithetic, rng), strict=True)
    table = cuts.roster.take(np.tile(np.arange(count), n_resamples)).table(
        {
            "replicate": np.arange(n_resamples, dtype=np.int64).repeat(count),
            "alpha": np.concatenate(levels).repeat(count),
            "value": np.concatenate(values).ravel(),
        }
    )
    table.insert(2, "sample_id", table.pop("sample_id"))
    return table


def epistemic_estimate(
    frame: pd.DataFrame,
    statistic: Callable[..., Any] = np.mean,
    *,
    n_resamples: int = 100,
    antithetic: bool = False,
    by: By = None,
    rng: Seed = None,
) -> "float | pd.Series[float]":
    """Return the mean of a crisp statistic over the replicates of `epistemic_bootstrap`.

    Parameters
    ----------
    frame : DataFrame
        A fuzzy sample.
    statistic : callable
        Takes an array and returns a number. If it has an ``axis`` argument, it gets many
        replicates at once, which is much faster.
    n_resamples, antithetic, rng
        As for `epistemic_bootstrap`.
    by : label or list of labels, optional
        The columns that name groups.

    Returns
    -------
    float or Series
        The estimate, or with `by` one for each group.

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [5, 6, 7], [90, 95, 99]])
    >>> round(fs.epistemic_estimate(x, np.median, rng=1))
    6
    """
    cuts = to_cuts(frame, by=by)
    check_size(cuts, "frame", 1, "an estimate")
    n_resamples = as_repeats(n_resamples)
    takes_axis = "axis" in parameters_of(statistic, "statistic")
    groups = cuts.roster.groups()
    totals = np.zeros(len(groups))
    for _, values in _replicate_batches(cuts, n_resamples, antithetic, rng):
        totals += [_along_rows(statistic, values[:, group], takes_axis).sum() for group in groups]
    return per_group(totals / n_resamples, cuts.roster, "estimate")


def _along_rows(statistic: Callable[..., Any], values: FloatArray, takes_axis: bool) -> FloatArray:
    given = statistic(values, axis=-1) if takes_axis else np.apply_along_axis(statistic, -1, values)
    result = np.asarray(given)
    if result.shape != (len(values),) or result.dtype.kind not in "biuf":
        raise ValueError(
            f"statistic must return one number a replicate; got {shown(result)} of {result.dtype} "
            f"for {len(values)} replicates."
        )
    return result


def epistemic_variance(
    frame: pd.DataFrame,
    *,
    n_resamples: int = 100,
    antithetic: bool = False,
    by: By = None,
    rng: Seed = None,
) -> "float | pd.Series[float]":
    """Estimate the variance of the crisp values behind a fuzzy sample.

    This is the replicates' mean variance, less the noise that drawing inside the cuts adds: the
    mean, over numbers, of each number's variance across replicates. Being a difference, it can
    be negative where the numbers are far wider than they are apart.

    Parameters
    ----------
    frame : DataFrame
        A fuzzy sample of at least two numbers.
    n_resamples, antithetic, rng
        As for `epistemic_bootstrap`; at least two replicates.
    by : label or list of labels, optional
        The columns that name groups.

    Returns
    -------
    float or Series
        The corrected variance, or with `by` one for each group.

    Examples
    --------
    >>> x = fs.from_trapezoids([[-3, 0, 3], [-1, 2, 5], [1, 4, 7]])
    >>> round(fs.epistemic_variance(x, n_resamples=10_000, rng=1))
    4
    """
    cuts = to_cuts(frame, by=by)
    check_size(cuts, "frame", 2, "a variance")
    n_resamples = as_repeats(n_resamples, minimum=2)
    groups = cuts.roster.groups()
    across = np.zeros(len(groups))
    sums, squares = np.zeros(len(cuts)), np.zeros(len(cuts))
    for _, values in _replicate_batches(cuts, n_resamples, antithetic, rng):
        across += [values[:, group].var(axis=1, ddof=1).sum() for group in groups]
        from_core = values - cuts.lower[:, -1]
        sums += from_core.sum(axis=0)
        squares += (from_core**2).sum(axis=0)
    within = (squares - sums**2 / n_resamples) / (n_resamples - 1)
    noise = [within[group].mean() for group in groups]
    return per_group(across / n_resamples - noise, cuts.roster, "variance")
