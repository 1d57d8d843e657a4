"""How large a difference in means is: its interval, its effect size, and the share it explains."""

import math
from functools import partial, reduce
from typing import Any

import numpy as np

from pyfuzzysim._utils.arguments import as_share
from pyfuzzysim.core.intervals import Interval
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.frames.clusters import clusters_in_words
from pyfuzzysim.inference.arguments import Groups
from pyfuzzysim.inference.means import moments_of, observed_moments
from pyfuzzysim.inference.registry import as_result
from pyfuzzysim.inference.reporting.differences import Difference, difference_of, side_by_side
from pyfuzzysim.inference.result import TestResult, with_tables
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome
from pyfuzzysim.resampling.sums import squared_length


def with_interval_warning(outcome: Outcome, found: Difference | None, samples: Samples) -> Outcome:
    """Warn of skewness also where only the interval shows a difference."""
    if found is None:
        return outcome
    is_due = found.is_doubtful[:, np.newaxis] & (outcome.pvalue > USUAL_LEVEL)
    is_one_sample = samples.is_paired or len(samples.sizes) == 1
    return outcome.warn(SKEWED if is_one_sample else SKEWED_AND_UNEQUAL, is_due)


def effect_sizes(samples: Samples, interval: Interval | None) -> dict[str, float]:
    """Return the effect size and r squared of one replication, where they have a meaning."""
    parts, found = samples.split(samples.points), {}
    within, total = (
        sum(moments_of(p).squares.item() for p in parts),
        moments_of(samples.points).squares.item(),
    )
    if len(parts) > 1:
        found["r_squared"] = max(1 - within / total, 0.0) if total else math.nan
    if len(parts) <= 2:
        gap = reduce(np.subtract, [each.mean for each in observed_moments(samples)])
        variance = within / (sum(samples.sizes) - len(parts))
        if samples.is_paired:
            variance = moments_of(parts[0] - parts[1]).squares.item() / (samples.sizes[0] - 1)
        size = (
            math.sqrt(squared_length(gap).item() / variance)
            if variance
            else math.inf
            if gap.any()
            else math.nan
        )
        found["effect_size"] = -size if interval and interval.estimate[0] < 0 else size
    return found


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
    items = tuple(groups.parts[0].names)
    found = None
    if len(samples.sizes) <= 2 and len(items) == 1:
        found = difference_of(samples, "expected_value", confidence)
    fields: dict[str, Any] = effect_sizes(samples, found.interval if found else None)
    if found is not None:
        fields["difference"] = found.interval.estimate.item()
        fields["ci_low"] = found.interval.ci_low.item()
        fields["ci_high"] = found.interval.ci_high.item()
    if len(groups.names) > 1:
        fields["groups"] = groups.names
    if groups.cluster_counts:
        fields["clusters"] = clusters_in_words(groups.cluster_counts)
    fields |= {"items": groups.items, "confidence": confidence, "theta": samples.theta}
    outcome = with_interval_warning(outcome, found, samples).without_needless_warnings(tests)
    result = as_result(outcome, title, method, samples.sizes, **fields)
    return with_tables(result, partial(side_by_side, samples, groups.names, items, confidence))
