"""Bell and McCaffrey's adjustment (CR2) for one way of grouping the rows.

Residuals have the shape (replications, rows, coordinates). Nothing here has a value for every two
rows, or for every two clusters. docs/linear-model.md has the formulas.
"""

import math
from typing import NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.limits import MAX_ROWS

# A leverage this near 1 leaves no residual.
FULL_LEVERAGE = 1 - 1e-9
_SMALL_LEVERAGE = 0.01
_MOST_WORK = 10**12


class Spread(NamedTuple):
    """What the clusters show of the variance of a term."""

    scores: FloatArray  # (replications, clusters, the term's columns, coordinates)
    freedom: float  # Hotelling's, for one coordinate
    seen: float  # the least share of the term's variance that the residuals can show


class _Block:
    """Clusters of one size. `rows` is an array of clusters by members.

    A cluster's adjusted basis is ``(I - Q Q')^(-1/2) Q``, which is also ``Q (I - Q'Q)^(-1/2)``. One
    with more rows than the design has columns keeps only the last factor, as that is smaller.
    """

    def __init__(self, rows: IntArray, basis: FloatArray) -> None:
        self.rows = rows
        bases = basis.take(rows, axis=0)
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


class Clustering:
    """The clusters of one label, with the design's basis adjusted for each."""

    def __init__(self, codes: IntArray, basis: FloatArray) -> None:
        self.codes = codes
        order = np.argsort(codes, kind="stable")
        sizes = np.bincount(codes)
        starts = sizes.cumsum() - sizes
        self._blocks = [
            _Block(order[starts[sizes == size, np.newaxis] + np.arange(size)], basis)
            for size in np.unique(sizes[sizes > 0])
        ]
        self.count = int(np.count_nonzero(sizes))
        self._rank = basis.shape[1]

    def scores(self, term: FloatArray, residuals: FloatArray) -> FloatArray:
        """Return each cluster's scores for orthonormal columns in the design's basis."""
        return self._scores([block.along(term) for block in self._blocks], residuals)

    def spread(self, term: FloatArray, residuals: FloatArray) -> Spread:
        """Return those scores, with their degrees of freedom."""
        values = self.count * self._rank * term.shape[1]
        if values > MAX_ROWS or values * self._rank * term.shape[1] > _MOST_WORK:
            raise too_large(term, self.count)
        adjusted = [block.along(term) for block in self._blocks]
        return Spread(self._scores(adjusted, residuals), *self._freedom(adjusted))

    def _scores(self, adjusted: list[FloatArray], residuals: FloatArray) -> FloatArray:
        scores = [
            _transposed(own) @ block.reduced(residuals)
            for own, block in zip(adjusted, self._blocks, strict=True)
        ]
        return np.concatenate(scores, axis=1)

    def _freedom(self, adjusted: list[FloatArray]) -> tuple[float, float]:
        """Return the manual's nu, and the least share of variance that is seen.

        Nu is the degrees of freedom of the Wishart distribution whose entries vary as much in all
        as those of V do, under independent errors of equal variance.
        """
        products = map(_Block.products, self._blocks, adjusted)
        inner, squares = map(np.concatenate, zip(*products, strict=True))
        # The covariance of two clusters' scores is minus the product of their `inner`. A cluster's
        # own has its `squares` too.
        fitted = _transposed(inner) @ inner
        own = squares - fitted
        total = _variances(own) - _variances(fitted)
        # Add the sum over all pairs of clusters, a few columns of the design at a time.
        _, p, q = inner.shape
        flat = inner.reshape(len(inner), -1)
        for rows in batches(p, p * q * q, 2**22):
            pairs = (flat[:, rows.start * q : rows.stop * q].T @ flat).reshape(-1, q, p, q)
            total += (pairs * (pairs + pairs.swapaxes(1, 3))).sum()
        return freedom_of(own.sum(axis=0), total)


def freedom_of(expected: FloatArray, variance: float) -> tuple[float, float]:
    """Return nu and the share that is seen, from V's mean and the sum of its entries' variances."""
    q = len(expected)
    freedom = q * (q + 1) * (expected.trace() / q) ** 2 / variance if variance > 0 else np.nan
    return freedom, np.linalg.eigvalsh(expected)[0]


def too_large(term: FloatArray, clusters: int) -> ValueError:
    """Return the error for a test that would take too much time or memory."""
    rank, columns = term.shape
    return ValueError(
        f"The test of a term of {columns} columns, among {rank} and on {clusters:,} rows or "
        "clusters, is over the limit. Merge some of its levels; or if they are people, leave them "
        "out of the formula and pass them as cluster=."
    )


def _variances(matrices: FloatArray) -> float:
    return (matrices**2).sum() + (np.einsum("gii->g", matrices) ** 2).sum()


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
        values = gram[:, 0]
        vectors = np.ones(gram.shape)
    else:
        values, vectors = np.linalg.eigh(gram)
    factors = (values < FULL_LEVERAGE) / np.sqrt(1 - values.clip(max=FULL_LEVERAGE))
    return (vectors * factors[:, np.newaxis]) @ vectors.swapaxes(1, 2)
