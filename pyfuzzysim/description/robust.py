"""Robust estimates of location, and the outliers that they show."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice, as_positive
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core import integrals
from pyfuzzysim.core.coordinates import Coordinates, squared_norm
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.description.scatter import scatter_of
from pyfuzzysim.description.summaries import summary_of, weighted_means
from pyfuzzysim.frames.items import stacked_answers
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.pairing import keeps_gaps
from pyfuzzysim.frames.validation import check_size, to_cuts
from pyfuzzysim.frames.views import to_frame

# On normal data these keep 95% of the mean's efficiency, in standard deviations.
_CUTS = {"huber": 1.345, "tukey": 4.685}
_MDD_OF_NORMAL = 0.6745
_MAX_STEPS = 2000

_FENCE = 1.5
_MOST_Z = 3.5
_TAIL, _NORMAL_TAIL = 0.125, 1.1503  # a share, and the normal quantile that leaves it above


@with_bar
def m_estimate(
    x: Sample,
    *,
    loss: Literal["huber", "tukey"] = "huber",
    cut: float | None = None,
    theta: float = 1 / 3,
    by: By = None,
    items: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the weighted mean whose weights fall with each number's distance `d` to it.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    loss : {"huber", "tukey"}
        The weights are ``min(1, cut / d)``, or ``(1 - (d / cut)**2)**2`` up to `cut` and then 0.
    cut : float, optional
        By default 1.345 or 4.685 times ``dispersion(x, "mdd") / 0.6745``.
    $theta
    by : label or list of labels, optional
        The columns that name groups.
    $items_summarised
    $progress

    Returns
    -------
    DataFrame
        One number a group, as from `mean`.

    See Also
    --------
    median, dispersion

    Notes
    -----
    The weighted mean and the weights are worked out in turn, until the estimate stops moving.

    References
    ----------
    $sinova2016

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [1, 2, 3], [2, 3, 4], [90, 95, 99]])
    >>> fs.to_trapezoids(fs.m_estimate(x, loss="tukey")).round(6)
       sample_id   a1   a2   a3   a4
    0          0  1.0  2.0  2.0  3.0
    """
    as_choice(loss, "loss", _CUTS)
    cut = None if cut is None else as_positive(cut, "cut")
    cuts = stacked_answers(x, "x", items, by)
    metric = Bertoluzza(theta=as_positive(theta, "theta"))
    check_size(cuts, "x", 1, "an estimate")
    weights = []
    for group in tracked(cuts.meta.groups()):
        numbers = cuts.bare().take(group)
        where = cuts.meta.describe_group(group, "x")
        own_cut = cut or _CUTS[loss] * scatter_of(numbers, "mdd", metric, None) / _MDD_OF_NORMAL
        weights.append(_m_weights(numbers, loss, own_cut, metric.theta, where))
    return to_frame(weighted_means(cuts, np.concatenate(weights)))


def _m_weights(numbers: Polygons, loss: str, cut: float, theta: float, where: str) -> FloatArray:
    """Reweight, starting from the median, until the mean stands still."""
    from scipy.spatial.distance import cdist

    median = np.median(numbers.outline, axis=0)
    points = Coordinates(numbers.alpha, theta, origin=median).transform(numbers)
    distances = np.sqrt(squared_norm(points))
    if cut <= numbers.tolerance.max():
        if distances.any():
            warn_unreliable(
                f"Over half the numbers in {where} are equal, so their scale is 0 and the estimate "
                "is that number. To let the others count, pass cut=."
            )
        return (distances == distances.min()).astype(float)
    centre = np.zeros(points.shape[1])
    for _ in range(_MAX_STEPS):
        shares = distances / cut
        weights = (
            1 / np.maximum(shares, 1) if loss == "huber" else (1 - np.minimum(shares, 1) ** 2) ** 2
        )
        if not weights.any():
            raise ValueError(
                f"cut must reach some number from the median of {where}, the nearest of which is "
                f"{distances.min():g} away; got {cut:g}."
            )
        before = centre
        centre = np.einsum("i,ij->j", weights, points) / weights.sum()
        if np.abs(centre - before).max() <= 1e-13 * (cut + np.abs(centre).max()):
            return weights
        distances = cdist(points, centre[np.newaxis])[:, 0]
    raise ValueError(
        f"cut must be large enough for the estimate of {where} to converge; got {cut:g}. Pass a "
        "larger one, or use median."
    )


def spatial_medians(points: FloatArray) -> FloatArray:
    """Return, for each set of points, the one with the least sum of distances to them.

    This takes Weiszfeld's steps. `points` has the shape (sets, n, coordinates).
    """
    centres = np.median(points, axis=1)
    rows = np.arange(len(points))
    for _ in range(_MAX_STEPS):
        offsets = points[rows] - centres[rows, np.newaxis]
        distances = np.sqrt(squared_norm(offsets))
        is_away = distances > 1e-12 * distances.mean(axis=1, keepdims=True)
        weights = np.divide(1, distances, out=np.zeros(distances.shape), where=is_away)
        pull = np.einsum("rn,rnj->rj", weights, offsets)
        # Each point at the centre holds it back with a force of 1 (Vardi and Zhang's step).
        strength = np.sqrt(squared_norm(pull))
        excess = strength - np.count_nonzero(~is_away, axis=1)
        moves = excess > 1e-7 * points.shape[1]
        if not (rows := rows[moves]).size:
            break
        share = excess[moves] / strength[moves] / weights[moves].sum(axis=1)
        centres[rows] += pull[moves] * share[:, np.newaxis]
    return centres


class Box(NamedTuple):
    """A group's median, and the envelope of the half that is nearest to it, as outlines."""

    median: FloatArray
    low: FloatArray
    high: FloatArray


@with_bar
@keeps_gaps
def outliers(x: Sample, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return how far each number stands out from its group, in place, width and asymmetry.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    by : label or list of labels, optional
        The columns that name groups.
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, then these, then the labels.

        - ``distance``: how far it leaves the envelope of the central half, in widths of that.
          A width counts as at least twice the median distance to the median.
        - ``width``, ``asymmetry``: robust z-scores of its expected interval's length, and of its
          support's centre less its core's. Each side is scaled by its own 12.5% quantile.
        - ``is_outlier``: whether the distance is over 1.5, or either z-score is beyond 3.5.
          In a group of n below 44, both bounds are ``0.85 + 6.5 / n`` times as large.

    See Also
    --------
    plot, m_estimate

    Notes
    -----
    This rule is this package's own. It follows the box plot for crisp data. The manual's part
    *Error rates* has its measured error rates.

    Examples
    --------
    >>> x = fs.to_fuzzy([(at - 1, at, at + 1) for at in range(20)] + [(4, 10, 16)])
    >>> fs.outliers(x).query("is_outlier").index.tolist()
    [20]
    """
    cuts = to_cuts(x, "x", by)
    check_size(cuts, "x", 1, "outliers")
    return cuts.meta.per_number(outlier_scores(for_a_median(cuts))[0])


def for_a_median(cuts: Cuts) -> Cuts:
    """Return the numbers on enough levels for their median, which is curved."""
    return cuts.also_at(even_levels(21)) if cuts.width < 21 else cuts


def outlier_scores(cuts: Cuts) -> tuple[dict[str, Any], Box]:
    """Return the columns of `outliers`, and each group's box."""
    groups = cuts.meta.group_codes()
    outline = cuts.outline
    medians = summary_of(cuts, "median").outline
    distances = pd.Series(Bertoluzza().lengths(cuts.alpha, outline - medians[groups]))
    radius = distances.groupby(groups).transform("median").to_numpy()
    is_central = distances.to_numpy() <= radius
    central = pd.DataFrame(outline[is_central]).groupby(groups[is_central])
    box = Box(medians, central.min().to_numpy(), central.max().to_numpy())
    ends = cuts.ends
    widths = pd.Series(integrals.widths(cuts))

    # Ties can make a scale 0. The usual width then stands in for it, or else the scatter.
    rounding = cuts.tolerance.max()
    usual = widths.groupby(groups).transform("median").to_numpy()
    scatter = np.sqrt((distances**2).groupby(groups).transform("mean").to_numpy())
    fallback = np.select([usual > rounding, scatter > rounding], [usual, scatter], np.inf)
    # Near a ceiling the envelope closes at some knots, though the numbers in it differ.
    spans = np.maximum((box.high - box.low)[groups], 2 * radius[:, np.newaxis])
    spans = np.where(spans > rounding, spans, np.maximum(fallback, 2 * scatter)[:, np.newaxis])
    beyond = np.maximum(box.low[groups] - outline, outline - box.high[groups]).clip(0)

    def z_scores(values: "pd.Series[float]") -> FloatArray:
        offsets = values - values.groupby(groups).transform("median")
        below, above = (
            offsets.groupby(groups).transform("quantile", q) for q in (_TAIL, 1 - _TAIL)
        )
        scales = np.where(offsets > 0, above, -below) / _NORMAL_TAIL
        return offsets.to_numpy() / np.where(scales > rounding, scales, fallback / 4)

    lean = pd.Series((ends[:, 0] - ends[:, 1] + ends[:, 3] - ends[:, 2]) / 2)
    far = (beyond / spans).max(axis=1)
    wide = z_scores(widths)
    lopsided = z_scores(lean)
    # A small group's scales are uncertain. This keeps about 3% of clean numbers beyond the bounds.
    leeway = np.maximum(0.85 + 6.5 / np.bincount(groups), 1)[groups]
    is_odd = np.maximum(np.abs(wide), np.abs(lopsided)) > leeway * _MOST_Z
    is_outlier = (far > leeway * _FENCE) | is_odd
    return {"distance": far, "width": wide, "asymmetry": lopsided, "is_outlier": is_outlier}, box
