"""The epistemic bootstrap, and estimates of the crisp values behind a fuzzy sample."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample, Seed
from pyfuzzysim._utils.arguments import as_choice, as_flag, check_unpublished, parameters_of, shown
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.levels import interpolate
from pyfuzzysim.description.summaries import group_variances, per_group
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, to_cuts
from pyfuzzysim.inference.epistemic.replicates import replicate_batches
from pyfuzzysim.resampling.draws import Draws


@with_bar
def epistemic_bootstrap(
    frame: Sample,
    n_resamples: int = 100,
    *,
    antithetic: bool = False,
    by: By = None,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw crisp samples from a fuzzy one.

    A replicate draws one uniform level, then a uniform point in each number's cut at that level.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    n_resamples : int
        How many replicates to draw.
    antithetic : bool
        Whether to average the points drawn at ``alpha`` and at ``1 - alpha``.
    $by_identity
    $progress
    $rng

    Returns
    -------
    DataFrame
        ``replicate``, ``alpha``, ``sample_id``, ``value`` and the labels.

    See Also
    --------
    epistemic_estimate, epistemic_test

    Notes
    -----
    A fuzzy number is read here as a blurred view of a crisp value, which may lie anywhere in a cut.

    References
    ----------
    $grzegorzewski2022

    $romaniuk2024

    Examples
    --------
    >>> drawn = fs.epistemic_bootstrap(fs.from_trapezoids([[0, 1, 2], [5, 6, 7]]), 50, rng=1)
    >>> drawn.groupby("sample_id")["value"].mean().round().tolist()
    [1.0, 6.0]
    """
    cuts = to_cuts(frame, by=by)
    draws = Draws.checked(n_resamples, rng)
    n_resamples = draws.count
    count = len(cuts)
    check_rows(n_resamples * count, f"n_resamples={n_resamples:,} of {count:,} numbers")
    levels, values = zip(*replicate_batches(cuts, antithetic, draws), strict=True)
    table = cuts.meta.take(np.tile(np.arange(count), n_resamples)).table(
        {
            "replicate": np.arange(n_resamples, dtype=np.int64).repeat(count),
            "alpha": np.concatenate(levels).repeat(count),
            "value": np.concatenate(values).ravel(),
        }
    )
    table.insert(2, "sample_id", table.pop("sample_id"))
    return table


@with_bar
def epistemic_estimate(
    frame: Sample,
    statistic: Callable[..., Any] = np.mean,
    *,
    n_resamples: int = 100,
    antithetic: bool = False,
    by: By = None,
    progress: bool = True,
    rng: Seed = None,
) -> "float | pd.Series[float]":
    """Return the mean of a crisp statistic over the replicates of `epistemic_bootstrap`.

    This describes the blurred values. Blur that is lopsided about the true values biases even
    their mean, and any blur inflates a measure of spread; see `epistemic_variance`.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    statistic : callable
        Takes an array and returns a number. If it has an ``axis`` argument, it gets many
        replicates at once, which is much faster.
    $n_replicates
    $antithetic
    $progress
    $rng
    by : label or list of labels, optional
        The columns that name groups.

    Returns
    -------
    float or Series
        The estimate, or with `by` one for each group.

    See Also
    --------
    epistemic_variance, epistemic_bootstrap

    Notes
    -----
    The statistic is computed on each replicate, and those values are averaged.

    References
    ----------
    $grzegorzewski2022

    $romaniuk2024

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [5, 6, 7], [90, 95, 99]])
    >>> round(fs.epistemic_estimate(x, np.median, rng=1))
    6
    """
    cuts = to_cuts(frame, by=by)
    check_size(cuts, "frame", 1, "an estimate")
    draws = Draws.checked(n_resamples, rng)
    takes_axis = "axis" in parameters_of(statistic, "statistic")
    groups = cuts.meta.groups()
    totals = np.zeros(len(groups))
    for _, values in replicate_batches(cuts, antithetic, draws):
        totals += [_along_rows(statistic, values[:, group], takes_axis).sum() for group in groups]
    return per_group(totals / draws.count, cuts.meta, "estimate")


def _along_rows(statistic: Callable[..., Any], values: FloatArray, takes_axis: bool) -> FloatArray:
    given = statistic(values, axis=-1) if takes_axis else np.apply_along_axis(statistic, -1, values)
    result = np.asarray(given)
    if result.shape != (len(values),) or result.dtype.kind not in "biuf":
        raise ValueError(
            f"statistic must return one number a replicate; got {shown(result)} of {result.dtype} "
            f"for {len(values)} replicates."
        )
    return result


@with_bar
def epistemic_variance(
    frame: Sample,
    *,
    method: Literal["centres", "core"] | None = None,
    n_resamples: int = 100,
    antithetic: bool = False,
    as_published: bool = False,
    by: By = None,
    progress: bool = True,
    rng: Seed = None,
) -> "float | pd.Series[float]":
    """Estimate the variance of the crisp values behind a fuzzy sample.

    The right estimate depends on how the blur came about, so `method` has no default.

    ``"centres"`` is the replicates' mean variance, less the noise that drawing inside the cuts adds
    at each level. What is left is the variance of the cuts' centres, integrated over the levels. It
    is never negative, but too large where the blur is lopsided by varying amounts. On the paper's
    trapezoids it adds a quarter of the two core parts' variances and a twelfth of the two spreads',
    so with four Exp(1) parts a true 1 comes out as 1.67.

    Parameters
    ----------
    frame : sample
        A fuzzy sample of at least two numbers.
    method : {"centres", "core"}
        ``"core"`` gives the covariance of the core's two ends, which is unbiased where the five
        parts are independent. In a small sample it can be negative, and then warns.
    $n_replicates
        Only ``as_published=True`` draws any, and it needs at least two.
    $progress
    $rng
    antithetic : bool
        Whether to average the centres at ``alpha`` and at ``1 - alpha``.
    as_published : bool
        Whether to subtract each number's whole variance across replicates, as published. That
        includes the level's effect on all numbers alike, and so can give a negative variance.
    by : label or list of labels, optional
        The columns that name groups.

    Returns
    -------
    float or Series
        The corrected variance, or with `by` one for each group.

    See Also
    --------
    fit_originals, epistemic_estimate, var

    Notes
    -----
    ``as_published=True`` gives the published correction. ``"centres"`` and ``"core"`` are this
    package's own, and the manual's part *The true values* has their bias.

    References
    ----------
    $grzegorzewski2022

    $romaniuk2024

    Examples
    --------
    >>> x = fs.from_trapezoids([[-3, 0, 3], [-1, 2, 5], [1, 4, 7]])
    >>> round(fs.epistemic_variance(x, method="centres"), 9)
    4.0
    """
    cuts = to_cuts(frame, by=by)
    check_size(cuts, "frame", 2, "a variance")
    draws = Draws.checked(n_resamples, rng, fewest=2)
    antithetic = as_flag(antithetic, "antithetic")
    if method is None and not as_flag(as_published, "as_published"):
        raise ValueError(
            "method must say how the blur came about; got None. 'centres' holds where each number "
            "is symmetric about its true value, and is otherwise too large. 'core' holds where the "
            "core's two reaches from that value are independent."
        )
    if as_choice(method or "centres", "method", ("centres", "core")) == "core":
        check_unpublished(as_flag(as_published, "as_published"), "method='core'")
        if antithetic:
            raise ValueError(
                "antithetic must be False with method='core', which draws nothing; got True."
            )
        variances = _core_covariances(cuts)
    elif as_flag(as_published, "as_published"):
        variances = _published_variances(cuts, antithetic, draws)
    else:
        variances = group_variances(_centres(cuts, antithetic), theta=1, ddof=1)
    return per_group(variances, cuts.meta, "variance")


def _core_covariances(cuts: Cuts) -> FloatArray:
    groups = cuts.meta.group_codes()
    cores = pd.DataFrame(cuts.ends[:, 1:3])
    products = (cores - cores.groupby(groups).transform("mean")).prod(axis=1)
    found = np.bincount(groups, products) / (np.bincount(groups) - 1)
    if (found < 0).any():
        where = cuts.meta.describe_group(cuts.meta.groups()[int(found.argmin())], "frame")
        warn_unreliable(
            f"The variance is negative for {where}: the cores vary too much for a sample of this "
            "size. Collect more. method='centres' gives an upper bound."
        )
    return found


def _centres(cuts: Cuts, antithetic: bool) -> Cuts:
    """Return the centre of each cut as both its ends, so that distances see the centres alone."""
    if antithetic:
        cuts = cuts.also_at(1 - cuts.alpha)
    centres = (cuts.lower + cuts.upper) / 2
    if antithetic:
        centres = (centres + interpolate(cuts.alpha, centres, 1 - cuts.alpha)) / 2
    return replace(cuts, lower=centres, upper=centres)


def _published_variances(cuts: Cuts, antithetic: bool, draws: Draws) -> FloatArray:
    groups = cuts.meta.groups()
    n_resamples = draws.count
    across = np.zeros(len(groups))
    sums = np.zeros(len(cuts))
    squares = np.zeros(len(cuts))
    for _, values in replicate_batches(cuts, antithetic, draws):
        across += [values[:, group].var(axis=1, ddof=1).sum() for group in groups]
        from_core = values - cuts.lower[:, -1]
        sums += from_core.sum(axis=0)
        squares += (from_core**2).sum(axis=0)
    within = (squares - sums**2 / n_resamples) / (n_resamples - 1)
    noise = [within[group].mean() for group in groups]
    return across / n_resamples - noise
