"""How large a difference in means is: its interval, its effect size, and the share it explains."""

import math
from collections.abc import Hashable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_share
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.inference.diagnostics import with_skewness_warning
from pyfuzzysim.inference.means import moments_of, observed_moments
from pyfuzzysim.inference.registry import as_result
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.linear.terms import design_of_groups
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome
from pyfuzzysim.resampling.sums import squared_length


class Interval(NamedTuple):
    """A difference in mean expected value, for each replication."""

    difference: FloatArray
    ci_low: FloatArray
    ci_high: FloatArray


def interval_of(samples: Samples, is_paired: bool, confidence: float) -> Interval | None:
    """Return Welch's, the paired or the clustered t interval, for one or two samples."""
    count, _, knots = samples.outlines.shape
    if len(samples.sizes) > 2 or knots > 2 * len(samples.alpha):
        return None
    start = samples.coordinates.origin if samples.mu0 is None else samples.mu0
    numbers = Polygons.from_outline(samples.alpha, (samples.outlines - start).reshape(-1, knots))
    values = expected_values(numbers).reshape(count, -1)
    parts = samples.split(values)
    difference = reduce(np.subtract, [part.mean(axis=1) for part in parts])
    if samples.clusters is not None:
        design = design_of_groups(samples.sizes, samples.clusters)
        residuals = design.residuals(values[..., np.newaxis])
        error, freedom = design.standard_error(np.array([1.0, -1][: len(parts)]), residuals)
        error = error[:, 0]
    else:
        parts = [parts[0] - parts[1]] if is_paired else parts
        sizes = np.array([[part.shape[1]] for part in parts])
        variances = np.array([part.var(axis=1, ddof=1) for part in parts]) / sizes
        error = np.sqrt(variances.sum(axis=0))
        shares = np.divide(variances, error**2, out=np.ones(variances.shape), where=error > 0)
        freedom = 1 / (shares**2 / (sizes - 1)).sum(axis=0)
    reach = -scipy.special.stdtrit(freedom, (1 - confidence) / 2) * error
    return Interval(difference, difference - reach, difference + reach)


def with_interval_warning(
    outcome: Outcome, interval: Interval | None, samples: Samples, is_paired: bool
) -> Outcome:
    """Check for skewness also where only the interval shows a difference."""
    if interval is None or samples.clusters is not None:
        return outcome
    only = (interval.ci_low * interval.ci_high > 0)[:, np.newaxis] & (outcome.pvalue > USUAL_LEVEL)
    parts = samples.split(samples.points)
    return with_skewness_warning(
        outcome, [parts[0] - parts[1]] if is_paired else parts, samples.rounding, only
    )


def effect_sizes(samples: Samples, is_paired: bool, interval: Interval | None) -> dict[str, float]:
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
        if is_paired:
            variance = moments_of(parts[0] - parts[1]).squares.item() / (samples.sizes[0] - 1)
        size = (
            math.sqrt(squared_length(gap).item() / variance)
            if variance
            else math.inf
            if gap.any()
            else math.nan
        )
        found["effect_size"] = -size if interval and interval.difference[0] < 0 else size
    return found


def mean_result(
    outcome: Outcome,
    title: str,
    method: str,
    samples: Samples,
    names: tuple[Hashable, ...],
    confidence: float,
    is_paired: bool = False,
) -> TestResult:
    """Return the result of a test for the mean, with all that a report needs."""
    interval = interval_of(samples, is_paired, as_share(confidence, "confidence"))
    fields: dict[str, Any] = effect_sizes(samples, is_paired, interval)
    if interval is not None:
        fields |= {name: values.item() for name, values in interval._asdict().items()}
    outcome = with_interval_warning(outcome, interval, samples, is_paired)
    return as_result(
        outcome, title, method, samples.sizes, groups=names if names[1:] else None, **fields
    )
