"""How large a difference in means is: its interval, its effect size, and the share it explains."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from pyfuzzysim._utils.arguments import as_share
from pyfuzzysim.clusters.labels import clusters_in_words
from pyfuzzysim.core.coordinates import squared_norm
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.inference.arguments import Groups
from pyfuzzysim.inference.means import moments_of, observed_moments
from pyfuzzysim.inference.registry import as_result
from pyfuzzysim.inference.reporting.differences import difference_of, side_by_side
from pyfuzzysim.inference.result import Figures, TestResult, with_tables
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome
from pyfuzzysim.resampling.sums import Moments, squared_length


def _interval_of(samples: Samples, confidence: float, pvalue: float) -> Figures:
    """Return the difference in expected value of one replication, and its interval."""
    interval, is_doubtful = difference_of(samples, "expected_value", confidence)
    values = {
        "difference": interval.estimate.item(),
        "ci_low": interval.ci_low.item(),
        "ci_high": interval.ci_high.item(),
    }
    # Where the test is significant too, it has given its own warning.
    if not is_doubtful.item() or pvalue <= USUAL_LEVEL:
        return Figures(values)
    is_one_sample = samples.is_paired or len(samples.sizes) == 1
    return Figures(values, SKEWED if is_one_sample else SKEWED_AND_UNEQUAL)


def _squares_between(moments: list[Moments]) -> float:
    """Return the part of one replication's sum of squares that lies between its groups."""
    sizes = np.array([each.size for each in moments])
    means = np.array([each.mean.ravel() for each in moments])
    means -= means[0]  # so that equal means give exactly 0
    means -= np.average(means, axis=0, weights=sizes)
    return float((sizes * squared_norm(means)).sum())


def _effect_sizes(samples: Samples, interval: Callable[[], Figures] | None) -> Figures:
    """Return the effect size and r squared of one replication, where they have a meaning."""
    parts = samples.split(samples.points)
    moments = observed_moments(samples)
    within = sum(each.squares.item() for each in moments)
    values = {}
    if len(parts) > 1:
        between = _squares_between(moments)
        values["r_squared"] = between / (between + within) if between or within else math.nan
    if len(parts) > 2:
        return Figures(values)

    gap = reduce(np.subtract, [each.mean for each in moments])
    variance = within / (sum(samples.sizes) - len(parts))
    if samples.is_paired:
        variance = moments_of(parts[0] - parts[1]).squares.item() / (samples.sizes[0] - 1)
    if variance:
        size = math.sqrt(squared_length(gap).item() / variance)
    else:
        size = math.inf if gap.any() else math.nan
    is_negative = interval is not None and interval().values["difference"] < 0
    values["effect_size"] = -size if is_negative else size
    return Figures(values)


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
    fields: dict[str, Any] = {}
    interval = None
    if len(samples.sizes) <= 2 and len(items) == 1:
        interval = partial(_interval_of, samples, confidence, outcome.pvalue.item())
        fields |= dict.fromkeys(("difference", "ci_low", "ci_high"), interval)
    fields |= dict.fromkeys(("effect_size", "r_squared"), partial(_effect_sizes, samples, interval))
    if len(groups.names) > 1:
        fields["groups"] = groups.names
    if groups.cluster_counts:
        fields["clusters"] = clusters_in_words(groups.cluster_counts)
    fields |= {"items": groups.items, "confidence": confidence, "theta": samples.theta}
    outcome = outcome.without_needless_warnings(tests)
    result = as_result(outcome, title, method, samples.sizes, **fields)
    return with_tables(result, partial(side_by_side, samples, groups.names, items, confidence))
