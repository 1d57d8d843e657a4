"""Location and width side by side: the differences between means, with their intervals."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.clusters.terms import Term, compare_groups, design_of_groups, infer_contrast
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.intervals import (
    Interval,
    could_be_overturned,
    interval_of_mean,
    t_interval,
    without_rounding,
)
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.core.skewness import are_skewed_and_unequal, is_skewed
from pyfuzzysim.inference.means import changes_of
from pyfuzzysim.inference.samples import Samples

CHARACTERISTICS = {"expected_value": expected_values, "width": widths}


class Difference(NamedTuple):
    """An interval for each replication, and where skewness could overturn its leaving out 0."""

    interval: Interval
    is_doubtful: BoolArray


def difference_of(samples: Samples, of: str, confidence: float) -> Difference:
    """Compare one characteristic of one item: of two samples, or of one with `mu0`.

    The interval follows the design: it is one sample's, the paired, Welch's or the clustered one.
    """
    parts = _values_of(samples, of)
    if samples.is_paired:
        parts = [parts[0] - parts[1]]
    rounding = samples.rounding
    estimate = parts[0].mean(axis=1) - sum(each.mean(axis=1) for each in parts[1:])
    # Equal widths, worked out from ends, differ by rounding. That must not count as an effect.
    estimate = np.where(np.abs(estimate) > 16 * rounding, estimate, 0)
    deviations = [
        without_rounding(each - each.mean(axis=1, keepdims=True), rounding) for each in parts
    ]
    if samples.clusters is not None:
        return _of_clusters(samples, estimate, deviations, confidence)
    if len(parts) == 1:
        interval = interval_of_mean(deviations[0] + estimate[:, np.newaxis], confidence, rounding)
    else:
        interval = _of_welch(estimate, deviations, confidence)

    is_due = could_be_overturned(interval.pvalue, 1 - confidence)
    if is_due.any():
        points = [each[is_due, :, np.newaxis] for each in deviations]
        if len(points) == 1:
            is_due[is_due] = is_skewed(points[0], effects=estimate[is_due, np.newaxis])
        else:
            is_due[is_due] = are_skewed_and_unequal(points)
    return Difference(interval, is_due)


def _values_of(samples: Samples, of: str) -> list[FloatArray]:
    """Return each sample's values of a characteristic, from any `mu0`, with a row a replication."""
    start = samples.coordinates.origin if samples.mu0 is None else samples.mu0
    offsets = (samples.outlines - start).reshape(-1, samples.outlines.shape[-1])
    values = CHARACTERISTICS[of](Polygons.from_outline(samples.alpha, offsets))
    return samples.split(values.reshape(len(samples), -1))


def _of_welch(estimate: FloatArray, deviations: list[FloatArray], confidence: float) -> Interval:
    sizes = np.array([[each.shape[1]] for each in deviations])
    variances = np.array([(each**2).sum(axis=1) for each in deviations]) / (sizes * (sizes - 1))
    total = variances.sum(axis=0)
    shares = np.divide(variances, total, out=np.ones(variances.shape), where=total > 0)
    df = 1 / (shares**2 / (sizes - 1)).sum(axis=0)
    return t_interval(estimate, np.sqrt(total), df, confidence, np.zeros(len(total)))


def _of_clusters(
    samples: Samples, estimate: FloatArray, deviations: list[FloatArray], confidence: float
) -> Difference:
    sizes = [each.shape[1] for each in deviations]
    design = design_of_groups(sizes, samples.clusters)
    contrast = np.array([1.0, -1][: len(deviations)])
    term = Term(np.empty(0), np.arange(len(deviations)).repeat(sizes))
    residuals = np.hstack(deviations)[..., np.newaxis]
    found = infer_contrast(
        design, contrast, term, estimate, residuals, confidence, samples.rounding
    )
    return Difference(found.interval, found.is_doubtful)


def pvalue_of_widths(samples: Samples) -> float:
    """Test that three or more samples of one item have one mean width; NaN if none varies.

    This is Welch's analysis of variance, or for clusters and for paired answers the F test of `lm`.
    """
    parts = _values_of(samples, "width")
    values = np.hstack(parts)[..., np.newaxis]
    if np.ptp(values) <= 16 * samples.rounding.item():
        return math.nan
    sizes = samples.sizes
    if samples.is_paired:
        values = changes_of(np.stack(parts, axis=1)[..., np.newaxis])
        sizes = sizes[:1]
    if samples.is_paired or samples.clusters is not None:
        return compare_groups(values, sizes, samples.clusters, samples.rounding).pvalue.item()
    counts = np.array(sizes)
    means = np.array([each.mean() for each in parts]) / np.ptp(values)
    variances = np.array([each.var(ddof=1) for each in parts]) / np.ptp(values) ** 2
    # A group of one width gets a large but finite weight.
    weights = counts / np.maximum(variances, 1e-20)
    shares = weights / weights.sum()
    between = weights @ (means - shares @ means) ** 2 / (len(counts) - 1)
    spread = ((1 - shares) ** 2 / (counts - 1)).sum() / (len(counts) ** 2 - 1)
    statistic = between / (1 + 2 * (len(counts) - 2) * spread)
    return float(scipy.special.fdtrc(len(counts) - 1, 1 / (3 * spread), statistic))
