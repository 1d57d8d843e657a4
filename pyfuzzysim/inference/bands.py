"""Where the population's mean lies: a band around every end, and a ball."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import By, FloatArray, Sample, Seed
from pyfuzzysim.arguments import as_positive, as_share
from pyfuzzysim.batching import length
from pyfuzzysim.description.metric import Embedding, middle_of, squared_norm
from pyfuzzysim.description.summaries import summary_of
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_size, to_cuts
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.polygons import Polygons
from pyfuzzysim.inference.draws import Draws, times_picked
from pyfuzzysim.inference.points import exactly_summable, joined, squares_about
from pyfuzzysim.notices import warn_unreliable
from pyfuzzysim.progress import tracked, with_bar

_COLUMNS = ("lower_low", "lower_high", "upper_low", "upper_high", "radius")


class Reach(NamedTuple):
    """How far from a sample's mean the population's may be."""

    knots: FloatArray  # at each knot of the outline
    radius: float


@with_bar
def confidence_band(
    x: Sample,
    *,
    by: By = None,
    confidence: float = 0.95,
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Return the mean, with a band that holds all ends of the population's mean at once.

    Each end reaches the same multiple of its standard deviation, found by a bootstrap in which
    every resample is studentised. An end that never varies gets no width. On strongly skewed
    data the band holds less often than it should, until there are several hundred numbers.

    Parameters
    ----------
    x : sample
        A fuzzy sample of at least two numbers.
    by : label or list of labels, optional
        The columns that name groups. Each gets a band of its own.
    confidence : float
        The chance that the band holds.
    theta, n_resamples, progress, rng
        As for `one_sample_test`.

    Returns
    -------
    DataFrame
        The frame of `mean`, with the bounds ``lower_low``, ``lower_high``, ``upper_low`` and
        ``upper_high``. With the same confidence, the population's mean is within the `distance`
        ``radius``.

    See Also
    --------
    standard_error, one_sample_test, plot

    Examples
    --------
    >>> x = fs.RandomLRFI("N(5, 1)", 0, 0, 1, 1).sample_piecewise(100, knots=0, rng=1)
    >>> band = fs.confidence_band(x, rng=2)
    >>> (band["lower_high"] - band["lower_low"]).round(1).tolist()
    [0.4, 0.4]
    """
    confidence, theta = as_share(confidence, "confidence"), as_positive(theta, "theta")
    cuts, draws = to_cuts(x, "x", by), Draws.checked(n_resamples, rng)
    if clashes := [name for name in _COLUMNS if name in cuts.roster.of_groups().labels]:
        raise ValueError(
            f"The label {clashes[0]!r} has the name of a column of the result. Rename it."
        )
    means, reaches = bands_of(cuts, confidence, theta, draws)
    knots = Polygons.from_outline(cuts.alpha, np.array([reach.knots for reach in reaches]))
    bounds = [
        end + sign * reach
        for end, reach in ((means.lower, knots.lower), (means.upper, knots.upper))
        for sign in (-1, 1)
    ]
    radii = np.repeat([reach.radius for reach in reaches], cuts.width)
    return to_frame(means).assign(
        **dict(zip(_COLUMNS, [*map(np.ravel, bounds), radii], strict=True))
    )


def bands_of(cuts: Cuts, confidence: float, theta: float, draws: Draws) -> tuple[Cuts, list[Reach]]:
    """Return each group's mean, and its reach."""
    check_size(cuts, "x", 2, "a confidence band")
    rank = math.ceil(round(confidence * (draws.count + 1), 9))
    if rank > draws.count:
        raise ValueError(
            f"n_resamples must be at least {math.ceil(round(confidence / (1 - confidence), 9)):,} "
            f"for confidence={confidence}; got {draws.count}."
        )
    groups = cuts.roster.groups()
    reaches = [_reach(cuts.bare().take(group), rank, theta, draws) for group in tracked(groups)]
    if unbounded := [
        g for g, reach in zip(groups, reaches, strict=True) if np.isinf(reach.knots).any()
    ]:
        where = cuts.roster.describe_group(unbounded[0], "x")
        warn_unreliable(
            f"The band is infinitely wide for {where}: the numbers are so few or so tied that in "
            "many resamples an end does not vary. Report the standard error from describe, or "
            "collect more numbers."
        )
    return summary_of(cuts, "mean"), reaches


def _reach(numbers: Polygons, rank: int, theta: float, draws: Draws) -> Reach:
    size, embedding = len(numbers), Embedding(numbers.alpha, theta)
    offsets = numbers.outline - middle_of(numbers.outline)
    offsets *= np.ptp(offsets, axis=0) > numbers.tolerance.max()  # rounding is no variation
    points = embedding(offsets)
    terms = exactly_summable(np.column_stack([offsets, offsets**2, squared_norm(points)]))
    knots, mean, deviation = offsets.shape[1], offsets.mean(axis=0), offsets.std(axis=0, ddof=1)
    of_band, of_ball = np.empty((2, draws.count))
    for batch in draws.batches(size + terms.shape[1], for_product=True):
        sums = joined(times_picked((length(batch), size), draws.rng) @ terms)
        means = sums[:, :knots] / size
        each_knot = squares_about(means[..., np.newaxis], sums[:, knots:-1], size)
        errors = means - mean
        errors[np.abs(errors) <= 1e-12 * deviation] = 0
        of_band[batch] = _studentised(errors**2, each_knot / (size - 1)).max(axis=1)
        in_all = squares_about(embedding(means), sums[:, -1], size)
        of_ball[batch] = _studentised(squared_norm(embedding(errors)), in_all / (size - 1))
    band, ball = (np.sqrt(np.partition(each, rank - 1)[rank - 1]) for each in (of_band, of_ball))
    spread = np.sqrt(points.var(axis=0, ddof=1).sum())
    return Reach(
        np.where(deviation > 0, band, 0) * deviation, float(ball * spread) if spread else 0.0
    )


def _studentised(errors: FloatArray, variances: FloatArray) -> FloatArray:
    return np.divide(errors, variances, out=np.where(errors > 0, np.inf, 0), where=variances > 0)
