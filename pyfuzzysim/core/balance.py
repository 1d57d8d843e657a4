"""``theta="balanced"``, which gives the widths as much weight as the locations."""

from typing import Any, Literal, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_positive, shown

Theta: TypeAlias = float | Literal["balanced"]
USUAL_THETA = 1 / 3
# A part whose root mean square is within this many roundings of 0 does not vary.
_ROUNDINGS = 1e3


def as_theta(value: object) -> Theta:
    """Return a positive number, or "balanced"."""
    if not isinstance(value, str):
        return as_positive(value, "theta")
    if value != "balanced":
        raise ValueError(f"theta must be a positive number or 'balanced'; got {shown(value)}.")
    return "balanced"


def balancing_weights(squares: FloatArray, levels: int, rounding: Any) -> FloatArray:
    """Return a factor for each coordinate, by which each item's half-widths vary as its centres do.

    `squares` has the mean square of each coordinate along its last axis: for each item, those of
    the centres and then those of the half-widths. Where either do not vary, the factors are 1.
    """
    parts = squares.reshape(*squares.shape[:-1], -1, 2, levels).sum(axis=-1)
    least = _ROUNDINGS * np.reshape(rounding, (*np.shape(rounding), 1, 1))
    both_vary = (np.sqrt(parts) > least).all(axis=-1)
    weights = np.ones(parts.shape)
    np.divide(parts[..., 0], parts[..., 1], out=weights[..., 1], where=both_vary)
    return np.sqrt(weights).repeat(levels, axis=-1).reshape(squares.shape)
