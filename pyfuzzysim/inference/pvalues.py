"""P-values from resampled statistics, with what only rounding parts counted as a tie."""

import numpy as np

from pyfuzzysim.aliases import BoolArray, FloatArray

_ARITHMETIC_ERROR = 1e-11


def rounding_tolerance(magnitude: FloatArray | float, spread: FloatArray | float) -> FloatArray:
    """Return how far the rounding of data of this size can move a statistic's root."""
    return np.minimum(_ARITHMETIC_ERROR + np.spacing(magnitude) / spread, 0.5)


def as_extreme(
    null: FloatArray, observed: FloatArray | float, tolerance: FloatArray | float
) -> BoolArray:
    """Tell which statistics along the last axis of `null` are at least the observed one."""
    root = np.sqrt(observed) * (1 - tolerance) - tolerance
    return null >= np.maximum(root, 0)[..., np.newaxis] ** 2


def monte_carlo_pvalue(extreme: BoolArray) -> FloatArray:
    """Return ``(1 + #{T* >= T}) / (B + 1)``: the data count as one more resample."""
    return (1 + np.count_nonzero(extreme, axis=-1)) / (extreme.shape[-1] + 1)
