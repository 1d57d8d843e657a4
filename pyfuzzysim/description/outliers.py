"""Numbers that lie far off, are far too wide, or are lopsided."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core import integrals
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.description.summaries import summary_of
from pyfuzzysim.frames.gaps import keeps_gaps
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, to_cuts

_FENCE = 1.5
_MOST_Z = 3.5
_TAIL, _NORMAL_TAIL = 0.125, 1.1503  # a share, and the normal quantile that leaves it above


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
    This rule is this package's own. It follows the box plot for crisp data. The manual's page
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
