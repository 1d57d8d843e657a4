"""Measures of scatter that are made from distances."""

from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, OneNumber, Sample
from pyfuzzysim._utils.arguments import as_choice, shown
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim.column.reductions import curved_medians, level_summaries
from pyfuzzysim.core.metrics import Metric, as_metric, check_pairs
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.description.summaries import per_group
from pyfuzzysim.frames.items import stacked_answers
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, one_number

Scatter: TypeAlias = Literal["qn", "sn", "tn", "mdd", "add"]


@with_bar
def dispersion(
    x: Sample,
    method: Scatter = "qn",
    *,
    metric: str = "bertoluzza",
    theta: float = 1 / 3,
    phi: tuple[float, float] = (1, 1),
    centre: OneNumber | Literal["mean", "median"] | None = None,
    by: By = None,
    items: Any = None,
    progress: bool = True,
) -> "float | pd.Series[float]":
    """Return a measure of scatter made from distances. None has a constant for consistency.

    Parameters
    ----------
    x : sample
        A fuzzy sample of n numbers, at least two. Let ``h = n // 2 + 1``, and let a number's
        reach be the h-th smallest of its distances, counting the 0 to itself.
    method : {"qn", "sn", "tn", "mdd", "add"}
        - ``"qn"``: the ``h (h - 1) / 2``-th smallest distance between pairs.
        - ``"sn"``, ``"tn"``: the low median of the reaches; the mean of the h smallest.
        - ``"mdd"``: the median distance to the median.
        - ``"add"``: the mean distance to the mean. It is not robust.
    $metric
    $theta
    $phi
    centre : {"mean", "median"} or one fuzzy number, optional
        Another centre for ``"mdd"`` and ``"add"``.
    by : label or list of labels, optional
        The columns that name groups.
    $items_summarised
    $progress

    Returns
    -------
    float or Series
        The scatter, or with `by` one for each group.

    See Also
    --------
    var, dispersion_test

    Notes
    -----
    Each is a measure of scale for crisp data, with `distance` in the place of the absolute
    difference.

    References
    ----------
    $delarosa2015

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [1, 2, 3], [3, 4, 5], [90, 95, 99]])
    >>> round(fs.dispersion(x), 9)
    3.0
    """
    as_choice(method, "method", ("qn", "sn", "tn", "mdd", "add"))
    measure = as_metric(metric, theta, phi)
    about: Cuts | str | None = None
    if centre is not None:
        if method not in ("mdd", "add"):
            raise ValueError(
                f"centre must be left out with method={method!r}, which has none; "
                f"got {shown(centre)}."
            )
        about = (
            as_choice(centre, "centre", ("mean", "median"))
            if isinstance(centre, str)
            else one_number(centre, "centre")
        )
    cuts = stacked_answers(x, "x", items, by)
    check_size(cuts, "x", 2, "a dispersion")
    groups = (cuts.bare().take(group) for group in tracked(cuts.meta.groups()))
    return per_group([scatter_of(g, method, measure, about) for g in groups], cuts.meta, method)


def scatter_of(
    numbers: Polygons, method: str, metric: Metric, centre: Polygons | str | None
) -> float:
    """Return the scatter of one group."""
    if method in ("mdd", "add"):
        distances = _distances_to(
            centre or ("median" if method == "mdd" else "mean"), numbers, metric
        )
        return float(np.median(distances) if method == "mdd" else distances.mean())
    count = len(numbers)
    half = len(numbers) // 2 + 1
    check_pairs(count, count, f"method={method!r}")
    blocks = metric.blocks(numbers.alpha, numbers.outline, numbers.outline)
    if method == "qn":
        places = np.arange(count)
        rank = half * (half - 1) // 2 - 1
        pairs = np.concatenate([block[places[rows, np.newaxis] < places] for rows, block in blocks])
        pairs.partition(rank)
        return float(pairs[rank])
    reaches = np.sort(
        np.concatenate([np.partition(block, half - 1)[:, half - 1].copy() for _, block in blocks])
    )
    return float(reaches[(count - 1) // 2] if method == "sn" else reaches[:half].mean())


def _distances_to(centre: Polygons | str, numbers: Polygons, metric: Metric) -> FloatArray:
    """Work in blocks, as the centre may have fifty times the levels that the numbers have."""
    if isinstance(centre, str):
        centre = (
            curved_medians(numbers, None, 1)
            if centre == "median"
            else level_summaries(numbers, None, 1, "mean")
        )
    centre = centre.bare().also_at(numbers.alpha)
    blocks = tracked(batches(len(numbers), centre.width))
    gaps = (numbers.take(rows).at(centre.alpha).outline - centre.outline for rows in blocks)
    return np.concatenate([metric.lengths(centre.alpha, gap) for gap in gaps])
