"""Test a term of a design, and tell where that test cannot be trusted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.limits import MAX_COLUMNS, check_groups
from pyfuzzysim.clusters.labels import FEWEST_CLUSTERS
from pyfuzzysim.clusters.wald import Design, basis_of
from pyfuzzysim.core.coordinates import centred
from pyfuzzysim.core.intervals import Interval, could_be_overturned, lean_of, t_interval
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL, are_skewed_and_unequal, is_skewed
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome

FEW_CLUSTERS = (
    "A group has fewer than five clusters, which say little about its scatter, so the p-value "
    "and the intervals are rough. Collect more clusters, or merge groups."
)
RESTS_ON_ONE = (
    "The result rests on one cluster or one row, whose error no residual can show, so it is NaN "
    "or too sure. Merge that level with another, or drop it."
)
UNTESTABLE = (
    "The result is NaN, as there are too few clusters for so many columns, or too little varies "
    "within the groups. Merge levels; for independent groups, use method='permutation'."
)
_MOST_CELLS = 50
_FIRST_ROWS = 5000
_ALL_SEEN = 0.99


class Term(NamedTuple):
    """A hypothesis: orthonormal columns in the design's basis, and the groups that it compares."""

    columns: FloatArray
    cells: IntArray  # a code for each row
    is_factor: bool = True  # or else the cells are ranges of a covariate


def beyond(columns: FloatArray, others: FloatArray) -> FloatArray:
    """Return what `columns` add to `others`, as `Term.columns` has it."""
    known = basis_of(others)
    rank = basis_of(np.hstack([others, columns])).shape[1] - known.shape[1]
    return basis_of(columns - known @ (known.T @ columns), rank)


def run_term(
    design: Design, term: Term, response: FloatArray, residuals: FloatArray, rounding: Any
) -> tuple[Outcome, FloatArray]:
    """Return the outcome of the F test, and the term's sum of squares."""
    found = design.test(term.columns, response, residuals)
    pvalue = found.pvalue[:, np.newaxis]
    outcome = Outcome(found.statistic[:, np.newaxis], pvalue, df=found.df)
    if found.seen < _ALL_SEEN:
        outcome = outcome.warn(RESTS_ON_ONE, True)
    else:
        outcome = outcome.warn(UNTESTABLE, np.isnan(pvalue))
        for clustering in design.clusterings:
            # A label with few values in all is named by a warning of its own.
            if term.is_factor and FEWEST_CLUSTERS <= clustering.count < len(term.cells):
                outcome = outcome.warn(
                    FEW_CLUSTERS, _has_few_clusters(term.cells, clustering.codes)
                )
    is_due = found.pvalue <= USUAL_LEVEL
    if not is_due.any():
        return outcome, found.sum_sq
    # A term within clusters is a test of one sample of changes.
    if not term.cells.any() or is_within_clusters(found.clusters, design.basis @ term.columns):
        is_due[is_due] = is_skewed(found.scores[is_due], effects=found.effects[is_due])
        return outcome.warn(SKEWED, is_due[:, np.newaxis]), found.sum_sq
    rounding = np.broadcast_to(rounding, is_due.shape)[is_due]
    is_due[is_due] = cells_are_skewed(found.clusters, term, residuals[is_due], rounding)
    outcome = replace(outcome, has_many_groups=term.columns.shape[1] > 1)
    return outcome.warn(SKEWED_AND_UNEQUAL, is_due[:, np.newaxis]), found.sum_sq


def _has_few_clusters(cells: IntArray, clusters: IntArray) -> bool:
    # In a large table the first rows nearly always settle it, and spare sorting all of them.
    for rows in (slice(_FIRST_ROWS), slice(None)):
        pairs = np.unique(cells[rows].astype(np.int64) * len(cells) + clusters[rows])
        if np.bincount(pairs // len(cells), minlength=cells.max() + 1).min() >= FEWEST_CLUSTERS:
            return False
    return True


def is_within_clusters(clusters: IntArray, weights: FloatArray) -> bool:
    """Tell whether columns of weights on the rows mostly compare rows of the same cluster."""
    sizes = np.bincount(clusters).clip(1)
    between = sum((np.bincount(clusters, each) ** 2 / sizes).sum() for each in weights.T)
    return bool(between < 0.5 * (weights**2).sum())


class Inference(NamedTuple):
    """A contrast's interval in each replication, and where skewness could overturn it."""

    interval: Interval
    se: FloatArray
    df: float
    is_doubtful: BoolArray


def infer_contrast(
    design: Design,
    contrast: FloatArray,
    term: Term,
    estimate: FloatArray,
    residuals: FloatArray,
    confidence: float,
    rounding: Any,
) -> Inference:
    """Return the interval of a contrast that belongs to `term`, on residuals of one coordinate.

    A mean, or a change within clusters, gets a wider interval where it is skewed. Between groups
    no such correction helps, and there is only the check.
    """
    error = design.standard_error(contrast, residuals)
    se = error.se[:, 0]
    weights = design.basis @ np.nan_to_num(design.direction(contrast))
    is_mean = abs(weights.sum()) > 0.5 * np.abs(weights).sum()
    is_one_sample = is_mean or is_within_clusters(error.clusters, weights[:, np.newaxis])
    lean = lean_of(error.scores[..., 0]) if is_one_sample else np.zeros(len(se))
    interval = t_interval(estimate, se, np.array(error.df), confidence, lean)

    is_due = could_be_overturned(interval.pvalue, 1 - confidence)
    if is_due.any() and is_one_sample:
        scores = error.scores[is_due]
        # The clusters of other groups have no part in a group's mean.
        sizes = np.abs(scores).max(axis=(0, 2))
        scores = scores[:, sizes > 1e-9 * sizes.max()]
        effects = estimate[is_due, np.newaxis]
        is_due[is_due] = scores.shape[1] > 2 and is_skewed(scores, effects=effects)
    elif is_due.any():
        rounding = np.broadcast_to(rounding, is_due.shape)[is_due]
        is_due[is_due] = cells_are_skewed(error.clusters, term, residuals[is_due], rounding)
    return Inference(interval, se, error.df, is_due)


def cells_are_skewed(
    clusters: IntArray, term: Term, residuals: FloatArray, rounding: Any
) -> BoolArray:
    """Apply the rule for skewed groups to each cluster's mean residual in each cell."""
    cells = term.cells
    keys = cells.astype(np.int64) * len(cells) + clusters
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    means = (
        np.add.reduceat(residuals[:, order], starts, axis=1)
        / np.diff(starts, append=len(cells))[:, np.newaxis]
    )
    groups = np.split(means, np.flatnonzero(np.diff(cells[order][starts])) + 1, axis=1)
    groups = [group for group in groups if group.shape[1] > 2][:_MOST_CELLS]
    return (
        are_skewed_and_unequal(groups, rounding, not term.is_factor)
        if groups[1:]
        else np.zeros(len(residuals), bool)
    )


def design_of_groups(sizes: Sequence[int], clusters: IntArray | None) -> Design:
    """Return the design with a mean for each group."""
    check_groups(len(sizes), "method='wald'", MAX_COLUMNS)
    return Design(np.eye(len(sizes)).repeat(sizes, axis=0), clusters)


def compare_groups(
    points: FloatArray, sizes: Sequence[int], clusters: IntArray | None, rounding: Any
) -> Outcome:
    """Test that groups have one mean, or that a single group's is 0."""
    design = design_of_groups(sizes, clusters)
    cells = np.arange(len(sizes)).repeat(sizes)
    constant = design.basis.mean(axis=0)[:, np.newaxis] * np.sqrt(len(cells))
    term = Term(beyond(design.columns, constant) if sizes[1:] else constant, cells)
    groups = np.split(points, np.cumsum(sizes[:-1], dtype=int), axis=1)
    residuals = np.concatenate(list(map(centred, groups)), axis=1)
    return run_term(design, term, points, residuals, rounding)[0]
