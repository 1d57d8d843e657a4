"""A Gaussian copula for the five uniforms of a number."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_finite_floats
from pyfuzzysim.simulation.streams import as_uniforms

_ROUNDING = 1e-8


@dataclass(frozen=True)
class Copula:
    """A correlation matrix, which may be singular, as rows of floats."""

    rows: tuple[tuple[float, ...], ...]

    @classmethod
    def checked(cls, correlation: object) -> Self | None:
        """Return the copula of a user's matrix; None where the parts are independent."""
        if correlation is None:
            return None
        matrix = as_finite_floats(correlation, "correlation", max_dimensions=2)
        fault = None
        if matrix.shape != (5, 5):
            fault = (
                f"be 5 by 5, with the distributions in their order; got the shape {matrix.shape}"
            )
        elif np.abs(matrix - matrix.T).max() > _ROUNDING:
            row, column = np.unravel_index(np.abs(matrix - matrix.T).argmax(), (5, 5))
            fault = f"be symmetric; got {matrix[row, column]} and {matrix[column, row]}"
        elif np.abs(matrix.diagonal() - 1).max() > _ROUNDING:
            fault = f"have ones on its diagonal; got {matrix.diagonal().tolist()}"
        elif (least := np.linalg.eigvalsh(matrix)[0]) < -_ROUNDING:
            fault = (
                f"be positive semi-definite; got an eigenvalue of {least:.3g}. No five variables "
                "have all these correlations: move the strongest toward 0"
            )
        if fault:
            raise ValueError(f"correlation must {fault}.")
        return (
            None if np.array_equal(matrix, np.eye(5)) else cls(tuple(map(tuple, matrix.tolist())))
        )

    @cached_property
    def _factor(self) -> FloatArray:
        """Cholesky's factor, by hand: LAPACK's refuses a singular matrix."""
        rest, factor = np.array(self.rows), np.zeros((5, 5))
        for place in range(5):
            if rest[place, place] > _ROUNDING:
                factor[place:, place] = rest[place:, place] / np.sqrt(rest[place, place])
                rest -= np.outer(factor[:, place], factor[:, place])
        return factor / np.sqrt((factor**2).sum(axis=1, keepdims=True))

    def join(self, uniforms: FloatArray) -> FloatArray:
        """Return five rows of independent uniforms with this dependence."""
        return as_uniforms(np.einsum("ij,jn->in", self._factor, scipy.special.ndtri(uniforms)))
