"""Exact integrals over alpha of arms that are linear between their levels."""

import numpy as np

from pyfuzzysim.aliases import FloatArray


def integral(alpha: FloatArray, arms: FloatArray, weight: FloatArray | float = 1.0) -> FloatArray:
    """Integrate ``weight * arm`` for each arm; `weight` is linear between levels too."""
    alpha, weights = np.broadcast_arrays(alpha, weight)
    gap, start, stop = np.diff(alpha), weights[..., :-1], weights[..., 1:]
    share = np.zeros(alpha.shape)
    share[..., :-1] += gap * (2 * start + stop) / 6
    share[..., 1:] += gap * (start + 2 * stop) / 6
    # Not a matrix product, whose rounding can depend on the number of threads.
    return np.einsum("...j,...j->...", arms, share)
