"""A Gaussian copula for the five uniforms of a number, and the checks of its matrix."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_finite_floats, shown
from pyfuzzysim.simulation.streams import as_uniforms

# How far a correlation matrix may be off through rounding.
ROUNDING = 1e-8
# Added to the diagonal of a matrix that is too near singular for its factor to be accurate.
_RIDGE = 1e-6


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
        if matrix.shape != (5, 5):
            raise ValueError(
                "correlation must be 5 by 5, with the distributions in their order; got the shape "
                f"{matrix.shape}."
            )
        check_correlations(matrix, "correlation", range(5))
        if np.array_equal(matrix, np.eye(5)):
            return None
        return cls(tuple(map(tuple, matrix.tolist())))

    @cached_property
    def _factor(self) -> FloatArray:
        return _factor_of(np.array(self.rows))

    def join(self, uniforms: FloatArray) -> FloatArray:
        """Return five rows of independent uniforms with this dependence."""
        return as_uniforms(np.einsum("ij,jn->in", self._factor, scipy.special.ndtri(uniforms)))


def check_correlations(matrix: FloatArray, name: str, labels: Any) -> None:
    """Refuse a square matrix that is no correlation matrix, and say where it is off."""
    asymmetry = np.abs(matrix - matrix.T)
    if asymmetry.max() > ROUNDING:
        row, column = np.unravel_index(asymmetry.argmax(), matrix.shape)
        raise ValueError(
            f"{name} must be symmetric; got {matrix[row, column]} and {matrix[column, row]} "
            f"between {shown(labels[row])} and {shown(labels[column])}."
        )
    off_one = np.abs(matrix.diagonal() - 1)
    if off_one.max() > ROUNDING:
        place = off_one.argmax()
        raise ValueError(
            f"{name} must have ones on its diagonal; got {matrix[place, place]} for "
            f"{shown(labels[place])}."
        )
    least = np.linalg.eigvalsh(matrix)[0]
    if least < -ROUNDING:
        raise ValueError(
            f"{name} must be positive semi-definite; got an eigenvalue of {least:.3g}. No "
            "variables have all these correlations: move the strongest toward 0."
        )


def cholesky(matrix: FloatArray) -> FloatArray:
    """Return a lower triangular factor of a correlation matrix, accurate to about 1e-6."""
    factor = _factor_of(matrix)
    if np.abs(factor @ factor.T - matrix).max() > _RIDGE:
        factor = _factor_of(matrix + _RIDGE * np.eye(len(matrix)))
    return factor


def _factor_of(matrix: FloatArray) -> FloatArray:
    """Return Cholesky's factor with rows of length 1. LAPACK's refuses a singular matrix."""
    factor = np.zeros(matrix.shape)
    for place in range(len(matrix)):
        explained = np.einsum("ij,j->i", factor[place:, :place], factor[place, :place])
        rest = matrix[place:, place] - explained
        if rest[0] > ROUNDING:
            factor[place:, place] = rest / np.sqrt(rest[0])
    return factor / np.sqrt((factor**2).sum(axis=1, keepdims=True))
