"""Check ends and cuts that come from outside, and make numbers of them."""

from collections.abc import Callable

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import as_finite_floats, shown
from pyfuzzysim.core.polygons import ROUNDING, Polygons, first_disorder, straightened

# Which given column stands for a1..a4 in crisp numbers, intervals, triangles or trapezoids.
AS_FOUR = {1: [0, 0, 0, 0], 2: [0, 0, 1, 1], 3: [0, 1, 1, 2], 4: [0, 1, 2, 3]}


def falls(outline: FloatArray) -> BoolArray:
    """Tell in which rows the ends fall from left to right by more than rounding."""
    return np.asarray(
        (outline[:, 1:] < outline[:, :-1] - ROUNDING * np.abs(np.nan_to_num(outline[:, 1:]))).any(
            axis=1
        )
    )


def number_from_ends(value: object, name: str, fewest: int) -> Polygons:
    """Return the one number with these plain ends: from `fewest` to four of them."""
    ends = as_finite_floats(value, name)
    if not fewest <= len(ends) <= 4 or first_disorder(ends[np.newaxis]) is not None:
        raise ValueError(
            f"{name} must be a fuzzy number, or {fewest} to 4 ends that do not fall from left to "
            f"right; got {shown(ends.tolist())}."
        )
    return Polygons.from_ends(straightened(ends)[np.newaxis, AS_FOUR[len(ends)]])


def checked_polygons(polygons: Polygons, where: Callable[[int], str]) -> Polygons:
    """Check numbers that came a cut at a time from outside a frame. `where` names each."""
    alpha = np.broadcast_to(polygons.alpha, polygons.lower.shape)
    rises = (alpha[:, 1:] > alpha[:, :-1]) | (polygons.has_own_levels & (alpha[:, :-1] == 1))
    is_finite = np.isfinite(polygons.outline).all(axis=1)
    if (bad := ~(is_finite & rises.all(axis=1) & (alpha[:, 0] == 0) & (alpha[:, -1] == 1))).any():
        at = int(bad.argmax())
        raise ValueError(
            f"{where(at)}: the levels must rise from 0 to 1, and the ends be finite; got the "
            f"levels {shown(alpha[at].tolist())} and ends {shown(polygons.outline[at].tolist())}."
        )
    return nested(
        polygons, lambda at, *_: f"{where(at)}: the ends must not fall from left to right"
    )


def nested(polygons: Polygons, locate: Callable[[int, float, bool], str]) -> Polygons:
    """Level what rounding has put out of order, and refuse any more."""
    outline = polygons.outline
    if (outline[:, 1:] >= outline[:, :-1]).all():
        return polygons
    if (disorder := first_disorder(outline)) is None:
        return Polygons.from_outline(polygons.alpha, straightened(outline))

    count = polygons.width
    position, step = disorder
    is_left = step < count - 1
    levels = np.broadcast_to(polygons.alpha, polygons.lower.shape)[position]
    level = levels[min(step + 1, 2 * count - 1 - step, count - 1)]
    before, after = outline[position, step : step + 2]
    if is_left:
        fault = f"lower falls from {before} to {after}"
    elif step == count - 1:
        fault = f"lower is {before}, above upper at {after}"
    else:
        fault = f"upper rises from {after} to {before}"
    raise ValueError(f"{locate(position, level, is_left)}: {fault}.")
