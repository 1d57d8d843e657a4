"""Alpha levels: checking those that users ask for, and moving arms onto them."""

from functools import lru_cache

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import as_count, as_finite, as_finite_floats, is_number, shown
from pyfuzzysim._utils.limits import MAX_BYTES, check_rows
from pyfuzzysim._utils.warning import warn_caller

# Bringing numbers to one set of levels warns from this many values, if it also multiplies them so.
_LARGE_GRID = 10_000_000
_LARGE_GROWTH = 20


@lru_cache(maxsize=8)  # a study asks for the same ones in every replication
def even_levels(count: int) -> FloatArray:
    """Return `count` read-only levels from 0 to 1. Equal fractions give equal floats."""
    levels = np.arange(float(count)) / (count - 1.0)
    levels.flags.writeable = False
    return levels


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


def as_level(value: object, name: str) -> FloatArray:
    """Return one level, in an array."""
    level = as_finite(value, name)
    if not 0 <= level <= 1:
        raise ValueError(f"{name} must lie in [0, 1]; got {shown(value)}.")
    return np.array([level])


def union_of(*alphas: FloatArray) -> FloatArray:
    """Return all the levels; row by row where any has a row a number, filled up with ones."""
    if all(alpha.ndim == 1 for alpha in alphas):
        return np.unique(np.concatenate(alphas))
    (count,) = np.broadcast_shapes(*(alpha.shape[:-1] for alpha in alphas))
    levels = np.sort(np.hstack([np.broadcast_to(a, (count, a.shape[-1])) for a in alphas]), axis=1)
    levels[:, 1:][levels[:, 1:] == levels[:, :-1]] = 1
    levels.sort(axis=1)
    return levels[:, : (levels < 1).sum(axis=1).max(initial=1) + 1]


def check_union(numbers: int, levels: int, own_levels: int, name: str, bytes_each: int) -> None:
    """Refuse a union of levels that is over the limit, and warn of one that multiplies memory."""
    request = f"{name}: bringing {numbers:,} numbers to {levels:,} levels each"
    remedy = "Put them on fewer levels first, as by fs.alpha_cuts(sample, 21)."
    check_rows(numbers * levels, request, remedy)
    if numbers * levels > _LARGE_GRID and levels > _LARGE_GROWTH * own_levels:
        message = f"{request} takes up to {numbers * levels * bytes_each / 1e9:.1f} GB"
        if numbers * levels * bytes_each > MAX_BYTES:
            raise ValueError(f"{message}, over the limit of {MAX_BYTES / 1e9:g}. {remedy}")
        warn_caller(f"{message}. {remedy}")


def check_grid(numbers: int, levels: int) -> None:
    """Refuse a grid of numbers by levels that is over the limit."""
    check_rows(max(numbers, 1) * levels, f"n={numbers:,} numbers at {levels:,} levels (alphas)")


def between(start: FloatArray, stop: FloatArray, share: FloatArray) -> FloatArray:
    """Interpolate linearly. Rounding never carries the result past either end."""
    value = start + share * (stop - start)
    return np.clip(value, np.minimum(start, stop), np.maximum(start, stop))


def _last_not_above(rising: FloatArray, x: FloatArray) -> IntArray:
    """Search every row at once, which np.searchsorted cannot do; 0 where all are above."""
    top = rising.shape[1] - 1
    below = np.zeros(np.broadcast_shapes((len(rising), 1), x.shape), dtype=np.intp)
    for power in reversed(range(top.bit_length())):
        trial = np.minimum(below + 2**power, top)
        below = np.where(np.take_along_axis(rising, trial, axis=1) <= x, trial, below)
    return below


def _pick(values: FloatArray, places: IntArray) -> FloatArray:
    if values.ndim == 1 or places.ndim == 1:
        return values[..., places]
    return np.take_along_axis(values, places, axis=1)


def interpolate(alpha: FloatArray, arms: FloatArray, levels: FloatArray) -> FloatArray:
    """Return `arms`, known at `alpha` along their last axis, at `levels`. Known ones are kept.

    `alpha` and `levels` may each have a row for each arm.
    """
    if alpha.ndim == 1:
        below = np.searchsorted(alpha, levels, side="right") - 1
    else:
        below = _last_not_above(alpha, levels)
    above = np.minimum(below + 1, alpha.shape[-1] - 1)
    start = _pick(alpha, below)
    stop = _pick(alpha, above)
    share = (levels - start) / np.where(stop > start, stop - start, 1.0)
    return between(_pick(arms, below), _pick(arms, above), share)


def highest_level(alpha: FloatArray, arms: FloatArray, x: FloatArray) -> FloatArray:
    """Return the highest level at which each rising arm has not passed each `x`."""
    below = _last_not_above(arms, x)
    above = np.minimum(below + 1, arms.shape[1] - 1)
    start = _pick(arms, below)
    stop = _pick(arms, above)
    share = np.clip(x - start, 0, stop - start) / np.where(stop > start, stop - start, 1.0)
    return _pick(alpha, below) + share * (_pick(alpha, above) - _pick(alpha, below))
