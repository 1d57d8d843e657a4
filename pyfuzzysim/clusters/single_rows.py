"""CR2 where each row is a cluster and the design is sparse, as with a factor of many levels.

The degrees of freedom need a sum over all pairs of rows. Rows with the same zeros in the design
span few dimensions, so that sum comes from a small matrix of moments for each such pattern.
"""

from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.limits import MAX_ROWS
from pyfuzzysim.clusters.clustering import FULL_LEVERAGE, Spread, freedom_of, too_large
from pyfuzzysim.core.coordinates import squared_norm

# With fewer columns, or more of them in use in a row, the general method is as fast.
_FEWEST_COLUMNS = 10
_MOST_IN_A_ROW = 12
# The sum holds two square matrices of this size.
_MOST_PRODUCTS = 5000
_RANK = 1e-12


class Pattern(NamedTuple):
    """The rows that have the same zeros, and an orthonormal basis of what they span."""

    rows: Any
    local: FloatArray  # a row for each of them


def patterns_of(matrix: FloatArray) -> list[Pattern] | None:
    """Return the patterns of a design; None if it is not sparse enough to gain by them."""
    is_used = matrix != 0
    if matrix.shape[1] < _FEWEST_COLUMNS or is_used.sum(axis=1).max() > _MOST_IN_A_ROW:
        return None
    packed = np.ascontiguousarray(np.packbits(is_used, axis=1))
    codes = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1]
    order = np.argsort(codes, kind="stable")
    patterns = []
    products = 0
    for rows in np.split(order, np.bincount(codes).cumsum()[:-1]):
        own = matrix[np.ix_(rows, is_used[rows[0]])]
        vectors, values, _ = np.linalg.svd(own / np.abs(own).max(axis=0), full_matrices=False)
        local = vectors[:, values > _RANK * values.max(initial=0)]
        patterns.append(Pattern(rows, local))
        products += local.shape[1] ** 2
        if products > _MOST_PRODUCTS:
            return None
    return patterns


class SingleRows:
    """What `Clustering` gives where each row is a cluster."""

    def __init__(self, patterns: list[Pattern], basis: FloatArray) -> None:
        from scipy import sparse

        self.count = len(basis)
        self.codes = np.arange(self.count)
        self._basis = basis
        self._leverages = squared_norm(basis)
        is_free = self._leverages < FULL_LEVERAGE
        self._adjustments = is_free / np.sqrt(1 - self._leverages.clip(max=FULL_LEVERAGE))

        # Each row of the basis is its row of `local` times its pattern's loadings.
        self._loadings = np.vstack([local.T @ basis[rows] for rows, local in patterns])
        moments = []
        pairs = []
        start = 0
        for rows, local in patterns:
            size = local.shape[1]
            adjusted = local * self._adjustments[rows, np.newaxis]
            products = np.einsum("gi,gj->gij", local, adjusted).reshape(len(rows), size**2)
            moments.append(sparse.csr_array(products.T @ products))
            pairs.append(start + np.indices((size, size)).reshape(2, -1))
            start += size
        self._moments = sparse.block_diag(moments, format="csr")
        self._first, self._second = np.hstack(pairs)

    def spread(self, term: FloatArray, residuals: FloatArray) -> Spread:
        """Return each row's scores for orthonormal columns in the basis, and their freedom."""
        if residuals.size * term.shape[1] > 2 * MAX_ROWS:
            raise too_large(term, self.count)
        adjusted = (self._basis @ term) * self._adjustments[:, np.newaxis]
        # Laid out by the term's columns, as the test reads them.
        scores = np.einsum("gq,rgc->rqgc", adjusted, residuals, order="C").swapaxes(1, 2)
        return Spread(scores, *self._freedom(term, adjusted))

    def _freedom(self, term: FloatArray, adjusted: FloatArray) -> tuple[float, float]:
        """Return the manual's nu, and the least share of variance that is seen.

        With the hat matrix H, the entries of V vary by twice the sum, over all rows g and h, of
        ``(I - H)_gh² (a_g · a_h)²``.
        """
        along = self._loadings @ term
        kernel = (self._loadings @ self._loadings.T)[np.ix_(self._first, self._first)]
        kernel *= (along @ along.T)[np.ix_(self._second, self._second)]
        weighted = self._moments @ kernel
        of_hat = np.einsum("ij,ji->", weighted, weighted)
        # On the diagonal, (1 - H)² exceeds H² by 1 - 2 H.
        of_diagonal = (1 - 2 * self._leverages) @ squared_norm(adjusted) ** 2
        expected = (adjusted.T * (1 - self._leverages)) @ adjusted
        return freedom_of(expected, 2 * (of_hat + of_diagonal))
