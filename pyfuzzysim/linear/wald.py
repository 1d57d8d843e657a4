"""Least squares with Bell and McCaffrey's standard errors, and a Wald test for many responses.

On one response the test is clubSandwich's HTZ. Responses have the shape (replications, rows,
coordinates). Nothing here has a value for every two rows, or for every two clusters.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.core.coordinates import squared_norm

# Singular values below this share of the largest are rounding.
_RANK = 1e-11
# A leverage this near 1 leaves no residual.
_FULL_LEVERAGE = 1 - 1e-9
_MOST_WORK = 10**12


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
    scores: FloatArray  # (replications, clusters, values)
    seen: float  # the least share of the term's variance that the residuals can show


class Design:
    """A design matrix, which may lack full rank, and its rows' clusters. By default each is one."""

    def __init__(self, matrix: FloatArray, clusters: IntArray | None = None) -> None:
        from scipy import linalg

        self.clusters = np.arange(len(matrix)) if clusters is None else clusters
        lengths = np.sqrt(squared_norm(matrix.T))
        self._scales = 1 / np.where(lengths > 0, lengths, 1)
        q, r = linalg.qr(
            matrix * self._scales, mode="economic", overwrite_a=True, check_finite=False
        )
        left, values, right = np.linalg.svd(r)
        self.rank = rank = np.count_nonzero(values > _RANK)
        self.basis = q @ left[:, :rank]
        self.columns = left[:, :rank].T @ r  # those of the matrix, in that basis
        self._inverse, self._aliases = right[:rank].T / values[:rank], right[rank:]
        self.leverages = squared_norm(self.basis)

        # Clusters of one size are a block: the rows, as an array of clusters by members.
        order, sizes = np.argsort(self.clusters, kind="stable"), np.bincount(self.clusters)
        starts = sizes.cumsum() - sizes
        self._blocks = [
            order[starts[sizes == m, np.newaxis] + np.arange(m)]
            for m in np.unique(sizes[sizes > 0])
        ]
        self._bases = [self.basis[rows] for rows in self._blocks]
        self._adjusted = list(map(_adjusted, self._bases))
        self.n_clusters = sum(map(len, self._blocks))

    def residuals(self, response: FloatArray) -> FloatArray:
        """Return what the design leaves of the response."""
        return response - self.basis @ (self.basis.T @ response)

    def direction(self, contrasts: FloatArray) -> FloatArray:
        """Return the weights, in `basis`, that estimate each row of contrasts; NaN if none do."""
        scaled = contrasts * self._scales
        is_aliased = squared_norm(scaled @ self._aliases.T) > 1e-12 * squared_norm(scaled)
        return np.where(is_aliased[..., np.newaxis], np.nan, scaled @ self._inverse)

    def standard_error(self, contrast: FloatArray, residuals: FloatArray) -> tuple[Any, Any]:
        """Return a contrast's standard error on each coordinate, and its degrees of freedom."""
        direction = self.direction(contrast)[:, np.newaxis]
        if (length := np.linalg.norm(direction)) > 0:
            adjusted = [each @ (direction / length) for each in self._adjusted]
            freedom, seen = self._freedom(adjusted)
            if seen > 0.5:
                return length * np.linalg.norm(
                    self._scores(adjusted, residuals)[:, :, 0], axis=1
                ), freedom
        return np.full(residuals[:, 0].shape, np.nan), np.nan

    def test(self, term: FloatArray, response: FloatArray, residuals: FloatArray) -> Wald:
        """Test the orthonormal columns `term`, which are given in `basis`."""
        q, count = term.shape[1], len(response)
        check_rows(
            self.n_clusters * self.rank * q, "The test of a term", "Pass people as cluster=."
        )
        if self.n_clusters * (self.rank * q) ** 2 > _MOST_WORK:
            raise ValueError(
                f"The test of a term of {q} columns, among {self.rank} and on {self.n_clusters:,} "
                "clusters, is over the limit. Merge levels; or if they are people, pass them as "
                "cluster=."
            )
        adjusted = [each @ term for each in self._adjusted]
        (freedom, seen), scores = self._freedom(adjusted), self._scores(adjusted, residuals)
        effects = term.T @ (self.basis.T @ response)
        by_column = scores.swapaxes(1, 2).reshape(count, q, -1)
        values, vectors = np.linalg.eigh(by_column @ by_column.swapaxes(1, 2))
        is_testable = (values[:, 0] > 1e-12 * values[:, -1]) & (seen > 0.5)
        whiten = (
            vectors.swapaxes(1, 2)
            / np.sqrt(np.where(is_testable[:, np.newaxis], values, 1))[..., np.newaxis]
        )
        white = (
            (whiten @ by_column)
            .reshape(count, q, self.n_clusters, -1)
            .swapaxes(1, 2)
            .reshape(count, self.n_clusters, -1)
        )
        tall = white if white.shape[1] >= white.shape[2] else white.swapaxes(1, 2)
        with np.errstate(divide="ignore", invalid="ignore"):
            numerator = q**2 / ((tall.swapaxes(1, 2) @ tall) ** 2).sum(axis=(1, 2))
            eta = freedom * numerator / q
            df = np.where(is_testable & (eta > q - 1), [numerator, eta - q + 1], np.nan)
            statistic = ((whiten @ effects) ** 2).sum(axis=(1, 2)) / q * df[1] / eta
        pvalue = scipy.special.fdtrc(*df, statistic)
        return Wald(
            (effects**2).sum(axis=(1, 2)), statistic, df, pvalue, scores.reshape(white.shape), seen
        )

    def _scores(self, adjusted: list[FloatArray], residuals: FloatArray) -> FloatArray:
        each = zip(adjusted, self._blocks, strict=True)
        return np.concatenate(
            [own.swapaxes(1, 2) @ residuals[:, rows] for own, rows in each], axis=1
        )

    def _freedom(self, adjusted: list[FloatArray]) -> tuple[float, float]:
        """Return Hotelling's degrees of freedom, and the least share of variance that is seen."""
        each = zip(self._bases, adjusted, strict=True)
        inner = np.concatenate([basis.swapaxes(1, 2) @ own for basis, own in each])
        fitted = inner.swapaxes(1, 2) @ inner
        own = np.concatenate([each.swapaxes(1, 2) @ each for each in adjusted]) - fitted
        _, p, q = inner.shape
        # The sum over all pairs of clusters, a row of the design at a time; then its diagonal.
        total, flat = _variances(own) - _variances(fitted), inner.reshape(len(inner), -1)
        for rows in batches(p, p * q * q, 2**22):
            pairs = (flat[:, rows.start * q : rows.stop * q].T @ flat).reshape(-1, q, p, q)
            total += (pairs * (pairs + pairs.swapaxes(1, 3))).sum()
        expected = own.sum(axis=0)
        freedom = q * (q + 1) * (expected.trace() / q) ** 2 / total if total > 0 else np.nan
        return freedom, np.linalg.eigvalsh(expected)[0]


def _variances(matrices: FloatArray) -> float:
    return (matrices**2).sum() + (np.einsum("gii->g", matrices) ** 2).sum()


def _adjusted(bases: FloatArray) -> FloatArray:
    """Return ``(I - Q Q')^(-1/2) Q`` of each cluster, by the smaller of its two Gram matrices."""
    is_wide = bases.shape[1] <= bases.shape[2]
    wide = bases if is_wide else bases.swapaxes(1, 2)
    gram = wide @ wide.swapaxes(1, 2)
    if gram.shape[1] == 1:
        values, vectors = gram[:, 0], np.ones(gram.shape)
    else:
        values, vectors = np.linalg.eigh(gram)
    factors = (values < _FULL_LEVERAGE) / np.sqrt(1 - values.clip(max=_FULL_LEVERAGE))
    found = (vectors * factors[:, np.newaxis]) @ vectors.swapaxes(1, 2) @ wide
    return found if is_wide else found.swapaxes(1, 2)
