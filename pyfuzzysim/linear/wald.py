"""Least squares with Bell and McCaffrey's standard errors, and a Wald test for many responses.

On one response the test is clubSandwich's HTZ. Responses have the shape (replications, rows,
coordinates). Nothing here has a value for every two rows, or for every two clusters.
"""

import math
from collections.abc import Callable
from functools import partial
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
_SMALL_LEVERAGE = 0.01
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


class _Block:
    """Clusters of one size. `rows` is an array of clusters by members.

    A cluster's adjusted basis is ``(I - Q Q')^(-1/2) Q``, which is also ``Q (I - Q'Q)^(-1/2)``. One
    with more rows than the design has columns keeps only the last factor, as that is smaller.
    """

    def __init__(self, rows: IntArray, basis: FloatArray) -> None:
        self.rows, bases = rows, basis.take(rows, axis=0)
        # NumPy's products of small matrices are several times as slow on a transposed view.
        self.across = _transposed(bases)
        self.is_tall = bases.shape[1] > bases.shape[2]
        if self.is_tall:
            self.gram = self.across @ bases
            self.adjusted = _inverse_root(self.gram)
        else:
            self.adjusted = _inverse_root(bases @ self.across) @ bases

    def along(self, columns: FloatArray) -> FloatArray:
        """Return `adjusted` times the columns of a term, by one product for all clusters."""
        shape = self.adjusted.shape
        return (self.adjusted.reshape(-1, shape[2]) @ columns).reshape(*shape[:2], -1)

    def reduced(self, residuals: FloatArray) -> FloatArray:
        """Return each cluster's residuals, with as many rows as `adjusted` has."""
        own = residuals.take(self.rows, axis=1)
        return self.across @ own if self.is_tall else own

    def products(self, adjusted: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return ``Q'A`` and ``A'A`` of each cluster, for what `along` gave."""
        inner = (self.gram if self.is_tall else self.across) @ adjusted
        return inner, _transposed(adjusted) @ (inner if self.is_tall else adjusted)


class Design:
    """A design matrix, which may lack full rank, and its rows' clusters. By default each is one."""

    def __init__(self, matrix: FloatArray, clusters: IntArray | None = None) -> None:
        from scipy import linalg

        self.clusters = np.arange(len(matrix)) if clusters is None else clusters
        lengths = np.sqrt(squared_norm(matrix.T))
        self._scales = 1 / np.where(lengths > 0, lengths, 1)
        scaled = np.multiply(matrix, self._scales, order="F")
        q, r = linalg.qr(scaled, mode="economic", overwrite_a=True, check_finite=False)
        left, values, right = np.linalg.svd(r)
        self.rank = rank = np.count_nonzero(values > _RANK)
        self._inverse, self._aliases = right[:rank].T / values[:rank], right[rank:]
        if rank < len(r):
            q, r = q @ left[:, :rank], left[:, :rank].T @ r
        else:
            self._inverse = self._inverse @ left.T
        self.basis, self.columns = np.ascontiguousarray(q), r  # those of the matrix, in that basis
        self.leverages = squared_norm(self.basis)

        order, sizes = np.argsort(self.clusters, kind="stable"), np.bincount(self.clusters)
        starts = sizes.cumsum() - sizes
        self._blocks = [
            _Block(order[starts[sizes == m, np.newaxis] + np.arange(m)], self.basis)
            for m in np.unique(sizes[sizes > 0])
        ]
        self.n_clusters = int(np.count_nonzero(sizes))
        # Every term of a model comes with the same response and residuals.
        self._effects = _for_the_last_array(partial(np.matmul, self.basis.T))
        blocks = self._blocks
        self._reduced = _for_the_last_array(lambda errors: [b.reduced(errors) for b in blocks])

    def residuals(self, response: FloatArray) -> FloatArray:
        """Return what the design leaves of the response."""
        return response - self.basis @ self._effects(response)

    def direction(self, contrasts: FloatArray) -> FloatArray:
        """Return the weights, in `basis`, that estimate each row of contrasts; NaN if none do."""
        scaled = contrasts * self._scales
        is_aliased = squared_norm(scaled @ self._aliases.T) > 1e-12 * squared_norm(scaled)
        return np.where(is_aliased[..., np.newaxis], np.nan, scaled @ self._inverse)

    def standard_error(self, contrast: FloatArray, residuals: FloatArray) -> tuple[Any, Any]:
        """Return a contrast's standard error on each coordinate, and its degrees of freedom."""
        direction = self.direction(contrast)[:, np.newaxis]
        if (length := np.linalg.norm(direction)) > 0:
            adjusted = self._along(direction / length)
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
        adjusted = self._along(term)
        (freedom, seen), scores = self._freedom(adjusted), self._scores(adjusted, residuals)
        effects = term.T @ self._effects(response)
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

    def _along(self, columns: FloatArray) -> list[FloatArray]:
        return [block.along(columns) for block in self._blocks]

    def _scores(self, adjusted: list[FloatArray], residuals: FloatArray) -> FloatArray:
        each = zip(adjusted, self._reduced(residuals), strict=True)
        return np.concatenate([_transposed(own) @ errors for own, errors in each], axis=1)

    def _freedom(self, adjusted: list[FloatArray]) -> tuple[float, float]:
        """Return Hotelling's degrees of freedom, and the least share of variance that is seen."""
        products = map(_Block.products, self._blocks, adjusted)
        inner, squares = map(np.concatenate, zip(*products, strict=True))
        fitted = _transposed(inner) @ inner
        own = squares - fitted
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


def _for_the_last_array(work: Callable[[FloatArray], Any]) -> Callable[[FloatArray], Any]:
    """Return `work`, which is not done again for the very array that it last had."""
    last: list[Any] = [None, None]

    def cached(array: FloatArray) -> Any:
        given, result = last
        if given is not array:
            last[:] = _, result = array, work(array)
        return result

    return cached


def _transposed(matrices: FloatArray) -> FloatArray:
    return np.ascontiguousarray(matrices.swapaxes(-1, -2))


def _inverse_root(gram: FloatArray) -> FloatArray:
    """Return ``(I - gram)^(-1/2)`` of each matrix, by the pseudo-inverse."""
    if (largest := np.einsum("gii->g", gram).max()) < _SMALL_LEVERAGE:
        # The binomial series reaches 14 digits in a few terms, far sooner than `eigh` does.
        root = gram.copy()
        for k in range(math.ceil(-14 / math.log10(max(largest, 1e-7))) - 1, 0, -1):
            root *= 1 - 0.5 / k
            np.einsum("gii->gi", root)[...] += 1
            root = gram @ root if k > 1 else root
        return root
    if gram.shape[1] == 1:
        values, vectors = gram[:, 0], np.ones(gram.shape)
    else:
        values, vectors = np.linalg.eigh(gram)
    factors = (values < _FULL_LEVERAGE) / np.sqrt(1 - values.clip(max=_FULL_LEVERAGE))
    return (vectors * factors[:, np.newaxis]) @ vectors.swapaxes(1, 2)
