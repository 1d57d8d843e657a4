"""Least squares with cluster-robust standard errors, and a Wald test for many responses.

On one response and one label the test is clubSandwich's HTZ. Responses have the shape
(replications, rows, coordinates). docs/linear-model.md has the formulas.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim.clusters.clustering import Clustering, Spread
from pyfuzzysim.clusters.crossing import cells_of, coarsest
from pyfuzzysim.clusters.single_rows import SingleRows, patterns_of
from pyfuzzysim.core.coordinates import squared_norm

# Singular values below this share of the largest are rounding.
_RANK = 1e-11
# With less of its variance in the residuals, an estimate has no standard error.
_LEAST_SEEN = 0.5


def basis_of(matrix: FloatArray, rank: int | None = None) -> FloatArray:
    """Return an orthonormal basis of columns that are at most of unit length."""
    vectors, values, _ = np.linalg.svd(matrix, full_matrices=False)
    return vectors[:, : np.count_nonzero(values > _RANK) if rank is None else rank]


class Wald(NamedTuple):
    """The test of one term. What depends on the response has a row a replication."""

    sum_sq: FloatArray
    statistic: FloatArray
    df: FloatArray  # of the numerator and the denominator, a row each
    pvalue: FloatArray
    seen: float  # the least share of the term's variance that the residuals can show
    # For the checks of skewness, by the label that shows the most variance on average:
    clusters: IntArray
    scores: FloatArray  # (replications, clusters, values)
    effects: FloatArray  # on the scale of those scores


class Error(NamedTuple):
    """The standard error of one contrast."""

    se: FloatArray  # (replications, coordinates)
    df: float
    # As in `Wald`:
    clusters: IntArray
    scores: FloatArray  # (replications, clusters, coordinates)


class Design:
    """A design matrix, which may lack full rank, and its rows' clusters.

    `clusters` has a code for each row, or two such rows of codes. By default each row is one.
    """

    def __init__(self, matrix: FloatArray, clusters: IntArray | None = None) -> None:
        from scipy import linalg

        lengths = np.sqrt(squared_norm(matrix.T))
        self._scales = 1 / np.where(lengths > 0, lengths, 1)
        scaled = np.multiply(matrix, self._scales, order="F")
        q, r = linalg.qr(scaled, mode="economic", overwrite_a=True, check_finite=False)
        left, values, right = np.linalg.svd(r)
        self.rank = rank = int(np.count_nonzero(values > _RANK))
        self._inverse = right[:rank].T / values[:rank]
        self._aliases = right[rank:]
        if rank < len(r):
            q = q @ left[:, :rank]
            r = left[:, :rank].T @ r
        else:
            self._inverse = self._inverse @ left.T
        self.basis = np.ascontiguousarray(q)
        self.columns = r  # those of the matrix, in that basis
        self.leverages = squared_norm(self.basis)

        labels = np.atleast_2d(np.arange(len(matrix)) if clusters is None else clusters)
        labels = labels[coarsest(labels)]
        patterns = patterns_of(matrix) if clusters is None else None
        self.clusterings: list[Clustering | SingleRows]
        if patterns is None:
            self.clusterings = [Clustering(codes, self.basis) for codes in labels]
        else:
            self.clusterings = [SingleRows(patterns, self.basis)]
        self._cells = Clustering(cells_of(*labels), self.basis) if len(labels) > 1 else None
        self.n_clusters = min(each.count for each in self.clusterings)

    def residuals(self, response: FloatArray) -> FloatArray:
        """Return what the design leaves of the response."""
        return response - self.basis @ (self.basis.T @ response)

    def direction(self, contrasts: FloatArray) -> FloatArray:
        """Return the weights, in `basis`, that estimate each row of contrasts; NaN if none do."""
        scaled = contrasts * self._scales
        is_aliased = squared_norm(scaled @ self._aliases.T) > 1e-12 * squared_norm(scaled)
        return np.where(is_aliased[..., np.newaxis], np.nan, scaled @ self._inverse)

    def standard_error(self, contrast: FloatArray, residuals: FloatArray) -> Error:
        """Return a contrast's standard error on each coordinate; NaN if it has none."""
        direction = self.direction(contrast)[:, np.newaxis]
        length = np.linalg.norm(direction)
        spreads = []
        if length > 0:
            spreads = [each.spread(direction / length, residuals) for each in self.clusterings]
        if not spreads or min(each.seen for each in spreads) <= _LEAST_SEEN:
            unknown = np.full(residuals[:, 0].shape, np.nan)
            return Error(unknown, np.nan, self.clusterings[0].codes, np.zeros_like(residuals))
        variances = [(each.scores[:, :, 0] ** 2).sum(axis=1) for each in spreads]
        chief = int(np.argmax([each.sum() for each in variances]))
        if self._cells is not None:
            of_cells = (self._cells.scores(direction / length, residuals)[:, :, 0] ** 2).sum(axis=1)
            variances.append(variances[0] + variances[1] - of_cells)
        return Error(
            se=length * np.sqrt(np.max(variances, axis=0)),
            df=min(each.freedom for each in spreads),
            clusters=self.clusterings[chief].codes,
            scores=spreads[chief].scores[:, :, 0],
        )

    def test(self, term: FloatArray, response: FloatArray, residuals: FloatArray) -> Wald:
        """Test the orthonormal columns `term`, which are given in `basis`."""
        effects = term.T @ (self.basis.T @ response)
        spreads = [each.spread(term, residuals) for each in self.clusterings]
        variances = [_variance_of(each.scores) for each in spreads]
        roots = list(map(_inverse_root, variances))
        seen = min(each.seen for each in spreads)
        is_testable = np.all([root.exists for root in roots], axis=0) & (seen > _LEAST_SEEN)

        # The manual's T. Of two labels, it is the least from either and from both together.
        candidates = [_statistic_by(root, effects) for root in roots]
        if self._cells is not None:
            of_cells = _variance_of(self._cells.scores(term, residuals))
            both = _inverse_root(variances[0] + variances[1] - of_cells)
            candidates.append(np.where(both.exists, _statistic_by(both, effects), np.inf))
        least = np.min(candidates, axis=0)

        white = [_whitened(each, root) for each, root in zip(spreads, roots, strict=True)]
        tests = [_f_test(least, *each, is_testable) for each in zip(spreads, white, strict=True)]
        statistic, numerator, denominator, pvalue = _with_larger_pvalue(tests)
        chief = int(np.argmax([np.einsum("rii->", each) for each in variances]))
        return Wald(
            sum_sq=(effects**2).sum(axis=(1, 2)),
            statistic=statistic,
            df=np.array([numerator, denominator]),
            pvalue=pvalue,
            seen=seen,
            clusters=self.clusterings[chief].codes,
            scores=white[chief],
            effects=(roots[chief].matrix @ effects).reshape(len(effects), -1),
        )


class _Root(NamedTuple):
    """The inverse root of each replication's variance, which exists where that is positive."""

    matrix: FloatArray
    exists: BoolArray


def _variance_of(scores: FloatArray) -> FloatArray:
    """Return the manual's V."""
    by_column = scores.swapaxes(1, 2).reshape(len(scores), scores.shape[2], -1)
    return by_column @ by_column.swapaxes(1, 2)


def _inverse_root(variance: FloatArray) -> _Root:
    values, vectors = np.linalg.eigh(variance)
    exists = values[:, 0] > 1e-12 * np.abs(values[:, -1])
    roots = np.sqrt(np.where(exists[:, np.newaxis], values, 1))
    return _Root(vectors.swapaxes(1, 2) / roots[..., np.newaxis], exists)


def _statistic_by(root: _Root, effects: FloatArray) -> FloatArray:
    return ((root.matrix @ effects) ** 2).sum(axis=(1, 2)) / effects.shape[1]


def _whitened(spread: Spread, root: _Root) -> FloatArray:
    """Return the manual's w, of the shape (replications, clusters, values)."""
    count, clusters, columns, _ = spread.scores.shape
    by_column = spread.scores.swapaxes(1, 2).reshape(count, columns, -1)
    white = (root.matrix @ by_column).reshape(count, columns, clusters, -1)
    return white.swapaxes(1, 2).reshape(count, clusters, -1)


def _f_test(t: FloatArray, spread: Spread, white: FloatArray, is_testable: BoolArray) -> FloatArray:
    """Return F, its two degrees of freedom and the p-value, a row each, by one label."""
    q = spread.scores.shape[2]
    # Either product has the same norm, so take the smaller one.
    tall = white if white.shape[1] >= white.shape[2] else white.swapaxes(1, 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        numerator = q**2 / ((tall.swapaxes(1, 2) @ tall) ** 2).sum(axis=(1, 2))
        eta = spread.freedom * numerator / q
        df = np.where(is_testable & (eta > q - 1), [numerator, eta - q + 1], np.nan)
        statistic = t * df[1] / eta
    return np.array([statistic, *df, scipy.special.fdtrc(*df, statistic)])


def _with_larger_pvalue(tests: Sequence[FloatArray]) -> FloatArray:
    first = tests[0]
    last = tests[-1]
    return np.where(np.isnan(first[-1]) | (first[-1] >= last[-1]), first, last)
