"""Location and width side by side: each group's mean, and their differences with intervals."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.clusters.terms import Term, design_of_groups, infer_contrast
from pyfuzzysim.column.tables import as_array
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.intervals import (
    Interval,
    could_be_overturned,
    interval_of_mean,
    t_interval,
    without_rounding,
)
from pyfuzzysim.core.polygons import Polygons, straightened
from pyfuzzysim.core.skewness import are_skewed_and_unequal, is_skewed
from pyfuzzysim.inference.result import Tables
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
    if (of, confidence) not in samples.differences:
        samples.differences[of, confidence] = _difference_of(samples, of, confidence)
    return samples.differences[of, confidence]


def _difference_of(samples: Samples, of: str, confidence: float) -> Difference:
    start = samples.coordinates.origin if samples.mu0 is None else samples.mu0
    offsets = (samples.outlines - start).reshape(-1, samples.outlines.shape[-1])
    values = CHARACTERISTICS[of](Polygons.from_outline(samples.alpha, offsets))
    parts = samples.split(values.reshape(len(samples), -1))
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
    design = design_of_groups(samples.sizes, samples.clusters)
    contrast = np.array([1.0, -1][: len(deviations)])
    term = Term(np.empty(0), np.arange(len(deviations)).repeat(samples.sizes))
    residuals = np.hstack(deviations)[..., np.newaxis]
    found = infer_contrast(
        design, contrast, term, estimate, residuals, confidence, samples.rounding
    )
    return Difference(found.interval, found.is_doubtful)


def side_by_side(
    samples: Samples, groups: Sequence[Hashable], items: Sequence[Hashable], confidence: float
) -> Tables:
    """Return the tables of a single test. Several items are an outer level of their rows."""
    each = [_of_item(samples.item(place), groups, confidence) for place in range(len(items))]
    if len(each) == 1:
        return each[0]
    means = pd.concat([own.means for own in each], keys=items, names=["item"])
    parts = [own.differences for own in each if own.differences is not None]
    differences = pd.concat(parts, keys=items, names=["item"]) if parts else None
    doubtful = [(item, of) for item, own in zip(items, each, strict=True) for of in own.doubtful]
    return Tables(means, differences, doubtful)


def _of_item(samples: Samples, groups: Sequence[Hashable], confidence: float) -> Tables:
    outlines = np.vstack([each[0].mean(axis=0) for each in samples.split(samples.outlines)])
    numbers = Polygons.from_outline(samples.alpha, straightened(outlines))
    columns = {"n": samples.sizes, "mean": as_array(numbers)}
    columns |= {name: characteristic(numbers) for name, characteristic in CHARACTERISTICS.items()}
    means = pd.DataFrame(columns, pd.Index(list(groups), name="group", tupleize_cols=False))
    if len(samples.sizes) > 2:
        return Tables(means, None, [])
    rows, doubtful = differences_of(samples, confidence)
    differences = pd.DataFrame(list(rows.values()), list(rows), Interval._fields)
    return Tables(means, differences, doubtful)


def differences_of(samples: Samples, confidence: float) -> tuple[dict[str, FloatArray], list[str]]:
    """Return each characteristic's interval in a single test, and those that are in doubt."""
    found = {of: difference_of(samples, of, confidence) for of in CHARACTERISTICS}
    rows = {of: np.ravel(each.interval) for of, each in found.items()}
    return rows, [of for of, each in found.items() if each.is_doubtful[0]]
