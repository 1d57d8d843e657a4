"""Estimates of place that a few wild numbers cannot carry off."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice, as_positive
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.coordinates import Coordinates, squared_norm
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.description.scatter import scatter_of
from pyfuzzysim.description.summaries import weighted_means
from pyfuzzysim.frames.items import stacked_answers
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.validation import check_size

# On normal data these keep 95% of the mean's efficiency, in standard deviations.
_CUTS = {"huber": 1.345, "tukey": 4.685}
_MDD_OF_NORMAL = 0.6745
_MAX_STEPS = 2000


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
    warn_unreliable(f"The estimate for {where} has not settled. Pass a larger cut=, or use median.")
    return weights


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
