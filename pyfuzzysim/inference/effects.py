"""How large a difference in means is: its interval, its effect size, and the share it explains."""

import math
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_share, listed
from pyfuzzysim._utils.warning import ByChance
from pyfuzzysim.core.coordinates import squared_norm
from pyfuzzysim.inference.arguments import Groups
from pyfuzzysim.inference.differences import CHARACTERISTICS, difference_of, pvalue_of_widths
from pyfuzzysim.inference.means import moments_of, observed_moments
from pyfuzzysim.inference.registry import as_result
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import Outcome
from pyfuzzysim.resampling.sums import Moments, squared_length

# With more groups, a result has no table of pairs, and `pairwise_tests` makes one.
_MOST_COMPARED = 6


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
                    doubtful.append(
                        f"the {of.replace('_', ' ')}" + f" of {name}" * (len(items) > 1)
                    )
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
