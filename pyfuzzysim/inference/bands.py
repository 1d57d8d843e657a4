"""Where the population's mean lies: a band around every end, and a ball."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, By, FloatArray, Sample, Seed
from pyfuzzysim._utils.arguments import as_positive, as_share
from pyfuzzysim._utils.batching import length
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim._utils.warning import ByChance, warn_unreliable
from pyfuzzysim.clusters.finding import check_independent
from pyfuzzysim.core.polygons import ROUNDING, Polygons
from pyfuzzysim.core.skewness import SKEWED, is_skewed
from pyfuzzysim.description.summaries import summary_of
from pyfuzzysim.frames.items import stacked_answers
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws, times_picked
from pyfuzzysim.resampling.sums import ALL, Summands, squared_length

# An end can vary little by chance, as near a ceiling. It counts as this share of the ends' mean.
_LEAST_VARIANCE = 0.25
_UNBOUNDED = (
    "The band is infinitely wide for {}: the numbers are so few or so tied that many resamples "
    "do not vary. Report the standard error from describe, or collect more numbers."
)
_CONSTANT_END = (
    "An end is the same in all of {}. The sample cannot tell how much that end varies in the "
    "population, so unless it never does, the band misses it too often. Report the mean's "
    "expected value and standard error from describe, or collect more numbers."
)
FOR_CLUSTERS = "describe, lm and the summary plot give errors and intervals that allow for them."
_COLUMNS = ("lower_low", "lower_high", "upper_low", "upper_high", "radius")


class HalfWidths(NamedTuple):
    """How far from a sample's mean the population's may be, in each replication."""

    knots: FloatArray  # at each knot of the outline
    radius: FloatArray
    warnings: dict[str, BoolArray]


@with_bar
def confidence_band(
    x: Sample,
    *,
    by: By = None,
    items: Any = None,
    cluster: Any = None,
    confidence: float = 0.95,
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Return the mean, with a band that holds all ends of the population's mean at once.

    Each end reaches the same multiple of its standard deviation, found by a bootstrap in which
    every resample is studentised. An end's variance counts as at least a quarter of the ends'
    mean variance. A sample that is too skewed for its size, or has a constant end, gets a warning.

    Parameters
    ----------
    x : sample
        A fuzzy sample of at least two numbers.
    by : label or list of labels, optional
        The columns that name groups. Each gets a band of its own.
    $items_summarised
    $no_cluster
    confidence : float
        The chance that the band holds.
    $theta
    $n_resamples
    $progress
    $rng

    Returns
    -------
    DataFrame
        The frame of `mean`, with the bounds ``lower_low``, ``lower_high``, ``upper_low`` and
        ``upper_high``. With the same confidence, the population's mean is within the `distance`
        ``radius``.

    See Also
    --------
    standard_error, one_sample_test, plot

    Notes
    -----
    This band is this package's own. The manual's part *Error rates* has its measured error rates.

    Examples
    --------
    >>> x = fs.RandomLRFI("N(5, 1)", 0, 0, 1, 1).sample_piecewise(100, knots=0, rng=1)
    >>> band = fs.confidence_band(x, rng=2)
    >>> (band["lower_high"] - band["lower_low"]).round(1).tolist()
    [0.4, 0.4]
    """
    confidence = as_share(confidence, "confidence")
    theta = as_positive(theta, "theta")
    cuts = stacked_answers(x, "x", items, by)
    draws = Draws.checked(n_resamples, rng)
    if clashes := [name for name in _COLUMNS if name in cuts.meta.of_groups().labels]:
        raise ValueError(
            f"The label {clashes[0]!r} has the name of a column of the result. Rename it."
        )
    check_independent(cuts, x, cluster, "x", "a confidence band", FOR_CLUSTERS)
    means, reaches = bands_of(cuts, confidence, theta, draws)
    knots = Polygons.from_outline(cuts.alpha, np.vstack([reach.knots for reach in reaches]))
    bounds = [
        end + sign * reach
        for end, reach in ((means.lower, knots.lower), (means.upper, knots.upper))
        for sign in (-1, 1)
    ]
    radii = np.repeat([reach.radius[0] for reach in reaches], cuts.width)
    return to_frame(means).assign(
        **dict(zip(_COLUMNS, [*map(np.ravel, bounds), radii], strict=True))
    )


def bands_of(
    cuts: Cuts, confidence: float, theta: float, draws: Draws
) -> tuple[Cuts, list[HalfWidths]]:
    """Return each group's mean, and its reach."""
    check_size(cuts, "x", 2, "a confidence band")
    rank = math.ceil(round(confidence * (draws.count + 1), 9))
    if rank > draws.count:
        raise ValueError(
            f"n_resamples must be at least {math.ceil(round(confidence / (1 - confidence), 9)):,} "
            f"for confidence={confidence}; got {draws.count}."
        )
    groups = cuts.meta.groups()
    reaches = [
        half_widths_of(Samples.of([cuts.bare().take(group)], theta), rank, draws)
        for group in tracked(groups)
    ]
    first_due: dict[str, slice] = {}
    for group, reach in zip(groups, reaches, strict=True):
        first_due = {text: group for text, due in reach.warnings.items() if due[0]} | first_due
    for text, group in first_due.items():
        warn_unreliable(type(text)(text.format(cuts.meta.describe_group(group, "x"))))
    return summary_of(cuts, "mean"), reaches


def half_widths_of(sample: Samples, rank: int, draws: Draws) -> HalfWidths:
    """Return the reach at which the resample of this rank lies."""
    count, size, knots = sample.outlines.shape
    offsets = sample.outlines - sample.coordinates.origin
    largest = np.abs(sample.outlines[..., [0, -1]]).max(axis=(1, 2))[:, np.newaxis]
    varies = np.ptp(offsets, axis=1) > ROUNDING * largest
    offsets *= varies[:, np.newaxis]
    points = sample.points * varies.any(axis=1).reshape(-1, 1, 1)
    variances = offsets.var(axis=1, ddof=1)
    spread = points.var(axis=1, ddof=1).sum(axis=1)
    # Each knot is resampled as if it were a replication of its own.
    by_knot = Summands(offsets.swapaxes(1, 2).reshape(count * knots, size, 1))
    whole = Summands(points)
    means = offsets.mean(axis=1)[..., np.newaxis]
    centre = points.mean(axis=1)[..., np.newaxis]

    of_band, of_ball = np.empty((2, count, draws.count))
    for block in draws.batches(by_knot.values_each, for_product=True):
        weights = times_picked(length(block), size, draws.rng)
        each, together = (own.moments(weights, size, ALL) for own in (by_knot, whole))
        errors = (each.mean.reshape(count, knots, -1) - means) ** 2
        squares = _floored(each.squares.reshape(errors.shape))
        of_band[:, block] = _studentised(errors, squares, spread.reshape(-1, 1, 1)).max(axis=1)
        errors = squared_length(together.mean - centre)
        of_ball[:, block] = _studentised(errors, together.squares, spread.reshape(-1, 1))
    band, ball = (size - 1) * np.partition([of_band, of_ball], rank - 1)[..., rank - 1]

    is_unbounded = np.isinf(band)
    warnings = {
        _UNBOUNDED: is_unbounded,
        _CONSTANT_END: ~varies.all(axis=1) & ~is_unbounded,
        ByChance("For {}: " + SKEWED): is_skewed(points) & varies.all(axis=1) & ~is_unbounded,
    }
    return HalfWidths(
        np.sqrt(band[:, np.newaxis] * _floored(variances)), np.sqrt(ball * spread), warnings
    )


def _floored(variances: FloatArray) -> FloatArray:
    return np.maximum(variances, _LEAST_VARIANCE * variances.mean(axis=1, keepdims=True))


def _studentised(errors: FloatArray, squares: FloatArray, spread: FloatArray) -> FloatArray:
    found = np.where(errors > 1e-20 * spread, np.inf, 0)
    return np.divide(errors, squares, out=found, where=squares > 0)
