"""How the tests for the mean run on arrays: by the bootstrap, by permutation, or by Wald's F."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.batching import length
from pyfuzzysim.clusters.terms import compare_groups
from pyfuzzysim.core.coordinates import centred, mean_of, squared_norm
from pyfuzzysim.core.skewness import are_skewed_and_unequal, first_axis
from pyfuzzysim.inference.arguments import with_skewness_warning
from pyfuzzysim.inference.registry import NO_VARIANCE, Options
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.bootstrap import (
    Resampler,
    blocks_for,
    by_scheme,
    classical,
    part_directions,
    scheme_rejects_too_often,
    scheme_warning,
)
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import Relabelling, permutation_test
from pyfuzzysim.resampling.pvalues import Outcome, Tolerance, compare_with_null
from pyfuzzysim.resampling.schemes import SCHEMES, Trapezoids
from pyfuzzysim.resampling.sums import ALL, Moments, Rows, Summands, squared_length

# A statistic is a squared distance between means over a variance.
MeanStatistic: TypeAlias = Callable[[Sequence[Moments]], tuple[FloatArray, FloatArray]]

# Resamples with no variance are too many once they are this share of all.
_DEGENERATE_SHARE = 0.01
# A scheme's new shapes hardly pull down larger p-values.
_TAIL = 0.1
# A group with no variance gets this share of the pooled one, and so a large but finite weight.
_LEAST_VARIANCE = 1e-12


def one_sample(moments: Sequence[Moments]) -> tuple[FloatArray, FloatArray]:
    """Compare a mean, measured from the one under test, with its sample's variance."""
    (x,) = moments
    return squared_length(x.mean), x.squares / (x.size - 1)


def two_sample(moments: Sequence[Moments]) -> tuple[FloatArray, FloatArray]:
    """Compare two means, as Welch's statistic does."""
    x, y = moments
    variance = x.squares / (x.size * (x.size - 1)) + y.squares / (y.size * (y.size - 1))
    return squared_length(x.mean - y.mean), variance


def k_sample(moments: Sequence[Moments]) -> tuple[FloatArray, FloatArray]:
    """Compare the scatter between groups with that within them."""
    total = sum(group.size for group in moments)
    grand_mean = np.sum([group.size * group.mean for group in moments], axis=0) / total
    between = np.sum([g.size * squared_length(g.mean - grand_mean) for g in moments], axis=0)
    within = np.sum([group.squares / group.size for group in moments], axis=0)
    return between / total, within / total


def compare_means(statistic: MeanStatistic, samples: Samples, options: Options) -> Outcome:
    """Test one sample against `mu0`, or several against each other."""
    if options.method in SCHEMES:  # their new shapes can leave the data's axes
        samples = replace(samples, negligible=0)
    if options.method == "wald":
        points = samples.points
        if samples.mu0 is not None:
            points = points + samples.vectors(samples.coordinates.origin - samples.mu0)
        return compare_groups(points, samples.sizes, samples.clusters, samples.rounding)
    if options.method == "auto":
        outcome = _automatic(statistic, samples, options)
    elif options.method == "permutation":
        outcome = _permute(samples, options.draws)
    else:
        outcome = _bootstrap(statistic, samples, options)
    return with_skewness_warning(outcome, samples, options.shifts)


def _automatic(statistic: MeanStatistic, samples: Samples, options: Options) -> Outcome:
    """Run the bootstrap, with a sign where it would reject too often. Permute where many tie."""
    groups = samples.split(samples.points)
    needs_sign = np.zeros(len(samples), dtype=bool)
    if len(groups) == 2:
        needs_sign = are_skewed_and_unequal(groups, samples.rounding)
    usual = "signed" if needs_sign.all() else "classical"
    outcome = _bootstrap(statistic, samples, options._replace(method=usual))
    outcome = replace(outcome, methods=np.full(len(samples), usual, dtype=object))
    if usual == "classical" and needs_sign.any():
        signed = _bootstrap(statistic, samples, options._replace(method="signed"))
        outcome = outcome.replaced(needs_sign, signed, "signed")
    faults = [outcome.warnings.get(each) for each in (ties_warning(len(groups)), NO_VARIANCE)]
    is_tied = np.any([each[:, 0] for each in faults if each is not None], axis=0)
    if len(groups) > 1 and is_tied.any():
        outcome = outcome.replaced(is_tied, _permute(samples, options.draws), "permutation")
    return outcome


def changes_of(answers: FloatArray) -> FloatArray:
    """Return each person's centred answers as orthonormal contrasts, in one dimension fewer.

    `answers` has the shape (replications, conditions, people, coordinates).
    """
    from scipy import linalg

    count, conditions, people, _ = answers.shape
    changes = np.einsum("ca,ranj->rncj", linalg.helmert(conditions), answers - answers[:, :1])
    return changes.reshape(count, people, -1)


def observed_moments(samples: Samples, shifts: Sequence[float] = (0.0,)) -> list[Moments]:
    """Return each sample's moments, from any `mu0`, with each shift added to the first sample."""
    first, *rest = map(moments_of, samples.split(samples.points))
    if samples.mu0 is None and list(shifts) == [0]:
        return [first, *rest]
    start = 0.0 if samples.mu0 is None else samples.coordinates.origin - samples.mu0
    moves = samples.vectors(np.outer(shifts, np.ones(samples.outlines.shape[-1])) + start)
    first = first._replace(mean=first.mean + moves.swapaxes(-1, -2))
    return [first, *(m._replace(mean=np.broadcast_to(m.mean, first.mean.shape)) for m in rest)]


def moments_of(points: FloatArray) -> Moments:
    """Return the moments of the points themselves."""
    size = points.shape[1]
    # Measured from a member, equal points give exactly 0.
    offsets = points - points[:, :1]
    mean = mean_of(offsets)[:, np.newaxis]
    offsets -= mean
    squares = np.einsum("rnj,rnj->r", offsets, offsets)[:, np.newaxis]
    return Moments(size, (points[:, :1] + mean).swapaxes(1, 2), squares)


def _bootstrap(statistic: MeanStatistic, samples: Samples, options: Options) -> Outcome:
    method, draws, as_published, shifts = options
    groups = samples.split(samples.points)
    has_sign = method == "signed" or not (groups[1:] or as_published)
    method = "classical" if method == "signed" else method
    if method == "classical":
        resamplers = list(map(classical, groups))
    else:
        shapes = samples.trapezoids()
        directions = samples.weighted(part_directions(samples.coordinates))
        resamplers = [
            by_scheme(method, each, directions, as_published=as_published)
            for each in (_with_the_others_means(shapes) if as_published else shapes)
        ]
    outcome = bootstrap_test(
        statistic,
        observed_moments(samples, shifts),
        resamplers,
        blocks_for(method, [group.shape for group in groups], draws),
        samples.rounding,
        draws,
        axis=first_axis(np.hstack(list(map(centred, groups)))) if has_sign else None,
    )
    if np.count_nonzero(outcome.infinite):
        held_up = is_held_up_by_ties(outcome.infinite, outcome.pvalue)
        outcome = outcome.warn(ties_warning(len(groups)), held_up)
    if method != "classical" and not as_published and (in_tail := outcome.pvalue <= _TAIL).any():
        too_often = scheme_rejects_too_often(method, shapes, directions)[:, np.newaxis]
        outcome = outcome.warn(scheme_warning(method), in_tail & too_often)
    return outcome


def _with_the_others_means(samples: list[Trapezoids]) -> list[Trapezoids]:
    """Give all samples one mean shape, as published. Where they lie makes no difference."""
    means = np.array([np.mean(each, axis=-1, keepdims=True) for each in samples])
    means[:, 0] = 0
    return [
        Trapezoids(*(np.array(each) + np.delete(means, place, axis=0).sum(axis=0)))
        for place, each in enumerate(samples)
    ]


def bootstrap_test(
    statistic: MeanStatistic,
    observed: Sequence[Moments],
    resamplers: Sequence[Resampler],
    blocks: Iterable[slice],
    rounding: FloatArray,
    draws: Draws,
    axis: FloatArray | None,
) -> Outcome:
    """Compare a statistic with its resamples. On any `axis`, it has the sign of the effect.

    A skewed sample's statistic has one long tail, which both tails together would understate.
    """
    distances, variances = statistic(observed)
    variance = variances[:, :1]
    tolerance = Tolerance.of(rounding, np.sqrt(variance[:, 0]), sum(m.size for m in observed))
    negligible = tolerance.share[:, np.newaxis] ** 2 * variance

    def ratio(
        distance: FloatArray, variance: FloatArray, moments: Sequence[Moments], rows: Rows
    ) -> FloatArray:
        # With no variance, any real distance is infinitely far, and none is 0.
        found = np.where(distance > negligible[rows], np.inf, 0.0)
        np.divide(distance, variance, out=found, where=variance > 0)
        if axis is None:
            return found
        effect = reduce(np.subtract, [each.mean for each in moments])
        return np.copysign(found, np.einsum("rjb,rj->rb", effect, axis[rows]))

    def null_of(block: slice, rows: Rows, rng: np.random.Generator) -> FloatArray:
        moments = [draw(length(block), rows, rng) for draw in resamplers]
        return ratio(*statistic(moments), moments, rows)

    own = ratio(distances, variances, observed, ALL)
    found = compare_with_null(own, null_of, blocks, tolerance, draws, signed=axis is not None)
    if variance.all():
        return found
    found = replace(found, pvalue=np.where(variance > 0, found.pvalue, 1.0))
    return found.warn(NO_VARIANCE, variance == 0)


def is_held_up_by_ties(degenerate: FloatArray | float, pvalue: FloatArray | float) -> BoolArray:
    """Tell whether resamples with no variance, of which this is the share, make up a p-value."""
    return np.greater(degenerate, np.maximum(_DEGENERATE_SHARE, pvalue / 2)) & np.less(pvalue, 1)


def ties_warning(samples: int) -> str:
    """Say what is wrong with a p-value that `is_held_up_by_ties`."""
    remedy = "Use method='permutation'."
    if samples == 1:
        remedy = "No test of one sample avoids that: report each answer's count, or collect more."
    return (
        "The numbers are so few or so tied that many resamples have no variance. Those count as "
        f"extreme however far apart the means are, so the p-value may be far too large. {remedy}"
    )


def _permute(samples: Samples, draws: Draws) -> Outcome:
    """Permute Welch's numerator: the scatter of the means, each weighted by ``n / s²``.

    Studentising each group keeps the error rate where the variances differ.
    """
    sizes = samples.sizes
    count = sum(samples.sizes)
    points = centred(samples.points)
    total = squared_norm(points).sum(axis=1, keepdims=True)
    summands = Summands(samples.points if sizes[2:] else points)
    variance = total / (count - 1)
    least = np.where(variance > 0, _LEAST_VARIANCE * variance, 1.0)

    def of_two(labels: IntArray, rows: Rows) -> FloatArray:
        # Centred points add to 0, so one group's sum gives both means.
        length, squares = summands.squared_sums(labels.astype(float), rows)
        errors = (
            np.maximum((own - length / size) / (size - 1), least[rows]) / size
            for own, size in zip((total[rows] - squares, squares), sizes, strict=True)
        )
        return (count / math.prod(sizes)) ** 2 * length / np.add(*errors)

    def of_many(labels: IntArray, rows: Rows) -> FloatArray:
        groups = summands.of_groups(labels, sizes, rows)
        first, *rest = (
            (g.size / np.maximum(g.squares / (g.size - 1), least[rows]), g.mean) for g in groups
        )
        # West's update of a weighted scatter, a group at a time.
        total, centre = first
        scatter = np.zeros(1)
        for place, (weight, mean) in enumerate(rest, start=1):
            gap = mean - centre
            share = weight / (total + weight)
            scatter = scatter + total * share * squared_length(gap)
            total = total + weight
            if place < len(rest):
                centre = centre + share[:, np.newaxis] * gap
        return scatter

    tolerance = Tolerance.of(samples.rounding, np.sqrt(variance[:, 0] / count), count)
    values = count + (len(sizes) - 1) * (summands.values_each - count)
    statistic = of_many if sizes[2:] else of_two
    outcome = permutation_test(statistic, Relabelling(sizes), values, tolerance, draws)
    return outcome.warn(NO_VARIANCE, variance == 0)
