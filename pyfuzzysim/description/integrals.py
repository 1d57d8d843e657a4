"""Exact integrals over alpha of arms that are linear between their levels."""

import numpy as np

from pyfuzzysim.aliases import FloatArray


def integral(alpha: FloatArray, arms: FloatArray, weight: FloatArray | float = 1.0) -> FloatArray:
    """Integrate ``weight * arm`` for each arm; `weight` is linear between levels too."""
    weight = np.broadcast_to(weight, alpha.shape)
    gap = np.diff(alpha)
    share = np.zeros(len(alpha))
    share[:-1] += gap * (2 * weight[:-1] + weight[1:]) / 6
    share[1:] += gap * (weight[:-1] + 2 * weight[1:]) / 6
    # Not a matrix product, whose rounding can depend on the number of threads.
    return np.einsum("...j,j->...", arms, share)
