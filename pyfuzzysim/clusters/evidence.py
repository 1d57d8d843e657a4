"""Weigh the evidence that rows which share a label are so alike that it would change a test.

Leaving a label out of the clusters hides a part of an estimate's variance. That part is the label's
own variance in the residuals, times how far the estimate's weights add up within its values.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.limits import MAX_COLUMNS
from pyfuzzysim.clusters.crossing import cells_of, lies_within

# A label matters where it hides this much variance, as a share of that in use.
HIDDEN = 0.3
_SERIAL_BY_CHANCE = 0.002
_FEWEST_IN_A_SERIES = 20
_ROUNDING = 1e-12  # of a variance, where the largest residual is 1


class Estimates(NamedTuple):
    """What a test rests on."""

    residuals: FloatArray  # one value a row
    basis: Any  # orthonormal columns of the design, dense or sparse
    terms: Sequence[FloatArray]  # the orthonormal columns of each hypothesis, in that basis

    @classmethod
    def of_groups(cls, values: FloatArray, groups: IntArray, *, compared: bool) -> "Estimates":
        """Return those of a test that groups have one mean, or else of the groups' own means."""
        sizes = np.bincount(groups)
        residuals = values - (np.bincount(groups, values) / sizes)[groups]
        basis = _members(groups).T.multiply(1 / np.sqrt(sizes)).tocsr()
        if len(sizes) > MAX_COLUMNS:  # a few of so many groups stand for all
            return cls(residuals, basis, [np.eye(len(sizes), 1 + MAX_COLUMNS // 10)])
        if not compared or len(sizes) == 1:
            return cls(residuals, basis, [np.eye(len(sizes))])
        return cls(residuals, basis, [np.linalg.svd(np.sqrt(sizes)[np.newaxis])[2][1:].T])

    def freedom_between(self, codes: IntArray) -> float:
        """Return the degrees of freedom that the design leaves between a label's values."""
        return float(codes.max() + 1 - (_taken(self, codes) / np.bincount(codes)).sum())


def _taken(estimates: Estimates, codes: IntArray) -> FloatArray:
    """Return how much of the design lies in each value's sum, and so takes up its difference."""
    sums = _members(codes) @ estimates.basis
    return np.ravel((sums * sums).sum(axis=1))


def _members(codes: IntArray, weights: FloatArray | None = None) -> Any:
    """Return the sparse matrix that sums the rows of each code."""
    from scipy import sparse

    weights = np.ones(len(codes)) if weights is None else weights
    return sparse.csr_array((weights, (codes, np.arange(len(codes)))))


def _squares(estimates: Estimates, codes: IntArray, weights: FloatArray | None = None) -> Any:
    """Return for each term the sum over the codes of its columns' squared sums, by the column."""
    sums = _members(codes, weights) @ estimates.basis
    gram = sums.T @ sums
    return np.array([np.sum(term * (gram @ term)) / term.shape[1] for term in estimates.terms])


class _Levels(NamedTuple):
    """The F test that a label's values have one level."""

    pvalue: float
    variance: float  # between the values
    cells: IntArray


def pvalue_of_pairs(estimates: Estimates, codes: IntArray, given: list[IntArray]) -> float:
    """Return the p-value that rows of one value are no more alike than any others."""
    return _f_test(estimates, codes, given).pvalue


def pvalue_of_levels(estimates: Estimates, codes: IntArray, given: list[IntArray]) -> float:
    """Return that p-value too; or 1 where the label would not change any test."""
    pvalue, variance, cells = _f_test(estimates, codes, given)
    if variance <= 0:
        return 1.0
    hidden = variance * (_squares(estimates, codes) - _squares(estimates, cells))
    in_use = given or [np.arange(len(codes))]
    used = np.max([_squares(estimates, each, estimates.residuals) for each in in_use], axis=0)
    return pvalue if (hidden > HIDDEN * used).any() else 1.0


def _f_test(estimates: Estimates, codes: IntArray, given: list[IntArray]) -> _Levels:
    rows = np.arange(len(codes))
    cells = min((cells_of(codes, each) for each in given), key=np.max, default=rows)
    # The clusters in use would hide a label that crosses them, so take their means out.
    own = estimates.residuals
    spent_df = 0
    for each in given:
        if not lies_within(each, codes) and cells.max() > 2 * each.max():
            own = own - (np.bincount(each, own) / np.bincount(each))[each]
            spent_df += each.max()
    # The F test is on the cells' means, as the rows of a cluster in use are not independent.
    of_cell = np.zeros(cells.max() + 1, dtype=np.intp)
    of_cell[cells] = codes
    means = np.bincount(cells, own) / np.bincount(cells)
    sizes = np.bincount(of_cell)
    label_means = np.bincount(of_cell, means) / sizes
    between_df = estimates.freedom_between(codes)
    within_df = len(means) - len(sizes) - spent_df
    if not given:  # the rest of the design lies within the values
        within_df -= estimates.basis.shape[1] - (len(sizes) - between_df)
    between = sizes @ label_means**2
    if between_df < 1 or within_df < 1 or not between:
        return _Levels(1.0, 0.0, cells)
    within = ((means - label_means[of_cell]) ** 2).sum() / within_df
    left = 1 - _taken(estimates, codes).sum() / len(codes)
    variance = (between - between_df * within) / (len(means) * left)
    share = within * within_df / (within * within_df + between)
    pvalue = float(scipy.special.betainc(within_df / 2, between_df / 2, share))
    return _Levels(pvalue, variance, cells)


def pvalue_of_effects(estimates: Estimates, codes: IntArray, given: list[IntArray]) -> float:
    """Return the p-value that an effect differs between a label's values by enough to matter.

    A person's level drops out of a comparison within people, but their own effect does not. It
    makes the variance with the label as a cluster exceed that with the cells as clusters.
    """
    if len(given) > 1:  # cells of two clusters in use would not be independent
        return 1.0
    rows = np.arange(len(codes))
    cells = cells_of(codes, given[0]) if given else rows
    residuals = estimates.residuals
    with_label = _squares(estimates, codes, residuals)
    with_cells = _squares(estimates, cells, residuals)
    in_use = _squares(estimates, given[0] if given else rows, estimates.residuals)
    matters = with_label - with_cells > HIDDEN * in_use + _ROUNDING
    pvalues = []
    for place in np.flatnonzero(matters).tolist():
        scores = _members(cells, residuals) @ (estimates.basis @ estimates.terms[place])
        of_cell = np.zeros(len(scores), dtype=np.intp)
        of_cell[cells] = codes
        shares = np.bincount(of_cell, (scores**2).sum(axis=1))
        df = shares.sum() ** 2 / (shares @ shares)  # by Satterthwaite's rule
        pvalues.append(scipy.special.chdtrc(df, df * with_label[place] / with_cells[place]))
    return min(1.0, len(estimates.terms) * min(pvalues, default=1.0))


def serial_correlation(estimates: Estimates, values: Any) -> float | None:
    """Return the residuals' correlation in the order of a time, if that would change a test."""
    times = pd.Series(values)
    if len(times) < _FEWEST_IN_A_SERIES or times.hasnans or times.nunique() < 0.8 * len(times):
        return None  # a time that repeats is rather a cluster
    from scipy import signal

    order = times.argsort(kind="stable").to_numpy()
    residuals = estimates.residuals[order]
    correlation = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))
    if correlation * np.sqrt(len(order)) < -scipy.special.ndtri(_SERIAL_BY_CHANCE):
        return None
    for term in estimates.terms:
        # Under an AR(1), rows that are k apart add twice their weights times its k-th power.
        weights = (estimates.basis @ term)[order]
        earlier = signal.lfilter([0, correlation], [1, -correlation], weights, axis=0)
        if 2 * (weights * earlier).sum() / term.shape[1] > HIDDEN:
            return correlation
    return None
