"""What a test of means reports beside its p-value: differences, intervals and effect sizes."""

import math
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import as_share, listed
from pyfuzzysim._utils.warning import ByChance
from pyfuzzysim.clusters.terms import Term, compare_groups, design_of_groups, infer_contrast
from pyfuzzysim.core.coordinates import squared_norm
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
from pyfuzzysim.inference.arguments import Groups
from pyfuzzysim.inference.means import changes_of, moments_of, observed_moments
from pyfuzzysim.inference.registry import as_result
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import Outcome
from pyfuzzysim.resampling.sums import Moments, squared_length

CHARACTERISTICS = {"expected_value": expected_values, "width": widths}

# With more groups, a result has no table of pairs, and `pairwise_tests` makes one.
_MOST_COMPARED = 6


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


def _squares_between(moments: list[Moments]) -> float:
    """Return the part of one replication's sum of squares that lies between its groups."""
    sizes = np.array([each.size for each in moments])
    means = np.array([each.mean.ravel() for each in moments])
    means -= means[0]  # so that equal means give exactly 0
    means -= np.average(means, axis=0, weights=sizes)
    return float((sizes * squared_norm(means)).sum())


def _effect_sizes(samples: Samples, is_negative: bool) -> dict[str, float]:
    """Return the effect size and r squared of one replication, where they have a meaning."""
    parts = samples.split(samples.points)
    moments = observed_moments(samples)
    within = sum(each.squares.item() for each in moments)
    values = {}
    if len(parts) > 1:
        between = _squares_between(moments)
        values["r_squared"] = between / (between + within) if between or within else math.nan
    if len(parts) > 2:
        return values

    gap = reduce(np.subtract, [each.mean for each in moments])
    variance = within / (sum(samples.sizes) - len(parts))
    if samples.is_paired:
        variance = moments_of(parts[0] - parts[1]).squares.item() / (samples.sizes[0] - 1)
    if variance:
        size = math.sqrt(squared_length(gap).item() / variance)
    else:
        size = math.inf if gap.any() else math.nan
    values["effect_size"] = -size if is_negative else size
    return values


def mean_result(
    outcome: Outcome,
    title: str,
    method: str,
    samples: Samples,
    groups: Groups,
    confidence: float,
    tests: int = 1,
) -> TestResult:
    """Return the result of a test for the mean, which may be one of a family of `tests`."""
    confidence = as_share(confidence, "confidence")
    items = groups.parts[0].names
    each = [samples.item(place) for place in range(len(items))] if items[1:] else [samples]
    intervals, doubtful = _intervals_of(each, groups, confidence)
    fields: dict[str, Any] = {}
    if len(items) == 1 and len(samples.sizes) <= 2:
        difference, low, high, _ = intervals[0].tolist()
        fields = {"difference": difference, "ci_low": low, "ci_high": high}
    elif len(items) == 1:
        fields = {"width_pvalue": pvalue_of_widths(samples)}
    fields |= _effect_sizes(samples, fields.get("difference", 0) < 0)
    if len(groups.names) > 1:
        fields["groups"] = groups.names
    return as_result(
        outcome.without_needless_warnings(tests),
        title,
        method if outcome.methods is None else outcome.methods[0],
        samples.sizes,
        groups.clusters,
        doubt=doubt_about(doubtful),
        items=groups.items,
        confidence=confidence,
        theta=samples.theta,
        _summaries=(tuple(items), groups.names, samples.alpha, _mean_outlines(each), intervals),
        **fields,
    )


def _mean_outlines(items: list[Samples]) -> FloatArray:
    """Return the mean of each sample, for each item in turn."""
    return np.array([own[0].mean(axis=0) for item in items for own in item.split(item.outlines)])


def _intervals_of(
    items: list[Samples], groups: Groups, confidence: float
) -> tuple[FloatArray, list[str]]:
    """Return a row for each item, pair of samples and characteristic, and the doubtful ones' names.

    The intervals and p-values of several pairs hold at once, by Bonferroni's rule.
    """
    count = len(groups.names)
    pairs = list(combinations(range(count), 2)) if count <= _MOST_COMPARED else []
    tests = max(len(pairs), 1)
    rows = []
    doubtful = []
    for name, item in zip(groups.parts[0].names, items, strict=True):
        for own in [item] if count <= 2 else [item.select(*pair) for pair in pairs]:
            for of in CHARACTERISTICS:
                interval, is_doubtful = difference_of(own, of, 1 - (1 - confidence) / tests)
                rows.append(np.ravel(interval))
                if is_doubtful.item():
                    title = f"the {of.replace('_', ' ')}"
                    doubtful.append(f"{title} of {name}" if len(items) > 1 else title)
    table = np.reshape(rows, (-1, 4))
    table[:, -1] = np.minimum(table[:, -1] * tests, 1)
    return table, list(dict.fromkeys(doubtful))


def doubt_about(doubtful: list[str]) -> str | None:
    """Say which differences skewness could overturn, if any."""
    if not doubtful:
        return None
    return ByChance(
        f"The interval for {listed(doubtful)} leaves out 0, but may miss too often, as those "
        "values are too skewed for so few. Ask for a p-value of 0.005 or less, or collect more."
    )
