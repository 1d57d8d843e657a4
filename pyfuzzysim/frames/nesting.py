"""Cuts nest when a number's knots never step back along its outline."""

import numpy as np

from pyfuzzysim.aliases import FloatArray

# Differences up to this share of a number's largest magnitude are put down to rounding.
ROUNDING = 1e-13


def straightened(outline: FloatArray) -> FloatArray:
    """Lift each knot to the highest before it, which undoes disorder left by rounding."""
    return np.maximum.accumulate(outline, axis=-1)


def first_disorder(outline: FloatArray) -> tuple[int, int] | None:
    """Return the first number that steps back by more than rounding, and the knot before that."""
    tolerance = ROUNDING * np.abs(outline).max(axis=1, keepdims=True)
    steps_back = straightened(outline) - outline > tolerance
    if not steps_back.any():
        return None
    position, knot = divmod(int(steps_back.argmax()), outline.shape[1])
    return position, knot - 1
