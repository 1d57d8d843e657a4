"""Alpha levels: checking those that users ask for, and moving arms onto them."""

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.arguments import as_count, as_finite_floats, is_number, shown
from pyfuzzysim.limits import check_rows


def even_levels(count: int) -> FloatArray:
    """Return `count` levels from 0 to 1. Equal fractions give equal floats at any count."""
    return np.arange(count) / (count - 1)


def as_levels(alphas: object, numbers: int, *, need_ends: bool = True) -> FloatArray:
    """Return the rising levels that `alphas` counts or lists, for a sample of `numbers`."""
    if is_number(alphas):
        count = as_count(alphas, "alphas, as a count of levels (put a single level in a list),", 2)
        check_grid(numbers, count)
        return even_levels(count)
    levels = np.sort(as_finite_floats(alphas, "alphas"))
    if levels.size == 0:
        raise ValueError("alphas must hold at least one level; got none.")
    if (outside := levels[(levels < 0) | (levels > 1)]).size:
        raise ValueError(f"alphas must lie in [0, 1]; got {outside[0]}.")
    if (repeated := levels[1:][np.diff(levels) == 0]).size:
        raise ValueError(f"alphas must not repeat a level; got {repeated[0]} twice.")
    if need_ends and (levels[0] != 0 or levels[-1] != 1):
        raise ValueError(f"alphas must include the levels 0 and 1; got {shown(levels.tolist())}.")
    check_grid(numbers, len(levels))
    return levels


def check_grid(numbers: int, levels: int) -> None:
    """Refuse a grid of numbers by levels that is over the limit."""
    check_rows(max(numbers, 1) * levels, f"n={numbers:,} numbers at {levels:,} levels (alphas)")


def between(start: FloatArray, stop: FloatArray, share: FloatArray) -> FloatArray:
    """Interpolate linearly. Rounding never carries the result past either end."""
    value = start + share * (stop - start)
    return np.clip(value, np.minimum(start, stop), np.maximum(start, stop))


def interpolate(alpha: FloatArray, arms: FloatArray, levels: FloatArray) -> FloatArray:
    """Return `arms`, known at `alpha` along their last axis, at `levels`. Known ones are kept."""
    below = np.searchsorted(alpha, levels, side="right") - 1
    above = np.minimum(below + 1, len(alpha) - 1)
    gap = np.where(above > below, alpha[above] - alpha[below], 1.0)
    return between(arms[..., below], arms[..., above], (levels - alpha[below]) / gap)
