"""Finish a search for a minimum that has stopped on a kink.

A search along the axes stops where a kink lies across them, as that of ``abs(x - y)`` does. The
ellipsoid method does not, since a slope on either side of a kink tells which half to give up.
Points here are shares of their box, with the shape (searches, arguments).
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray

# Takes points of shape (searches, points, arguments), and the places of those searches.
Objective: TypeAlias = Callable[[FloatArray, IntArray], FloatArray]

_KINK_STEP = 2.0**-22
_SLOPE_STEP = 2.0**-30
# These are shares of the function's range: the least change of slope that counts as a kink, and
# the least gain that is worth searching for.
_LEAST_BEND = 1e-4
_LEAST_GAIN = 1e-9
# The first ellipsoid holds the box. The smaller ones serve a function that is convex only nearby.
_RADII = (1, 0.15, 0.02)


def _is_unfinished(f: Objective, points: FloatArray, scale: FloatArray) -> BoolArray:
    """Tell where a function bends within a tiny step of a point, or still falls there."""
    count, size = points.shape
    inward = np.where(points < 0.5, _KINK_STEP, -_KINK_STEP)
    # Where a point is on a face of its box, it stays there in place of stepping outward.
    has_room = np.minimum(points, 1 - points) >= _KINK_STEP
    axes = np.eye(size)
    steps = [
        np.zeros((count, 1, size)),
        inward[:, np.newaxis],
        inward[:, np.newaxis] * axes,
        -(inward * has_room)[:, np.newaxis] * axes,
    ]
    values = f(points[:, np.newaxis] + np.concatenate(steps, axis=1), np.arange(count))
    here, diagonal, forward, backward = np.split(values, [1, 2, 2 + size], axis=1)
    across = np.abs((diagonal - here)[:, 0] - (forward - here).sum(axis=1))
    along = (np.abs(forward + backward - 2 * here) * has_room).max(axis=1)
    rounding = 4 * size * np.spacing(np.abs(here[:, 0]))
    # A search that zigzags along a kink can run out of rounds beside it.
    fall = here[:, 0] - values.min(axis=1)
    return np.max([across, along, fall], axis=0) > _LEAST_BEND * _KINK_STEP * scale + rounding


def least_past_kinks(
    f: Objective, points: FloatArray, values: FloatArray, scale: FloatArray
) -> FloatArray:
    """Return each search's least value, which is never above the one that it came with."""
    points = points.copy()
    values = values.copy()
    stopped = np.flatnonzero(_is_unfinished(f, points, scale))
    for radius in _RADII:
        _cut_ellipsoids(f, points, values, stopped, radius, _LEAST_GAIN * scale)
    return values


def _cut_ellipsoids(
    f: Objective,
    points: FloatArray,
    values: FloatArray,
    at: IntArray,
    radius: float,
    tolerance: FloatArray,
) -> None:
    """Improve the searches `at` in place. An ellipsoid is ``centre + shape @ u`` for unit ``u``."""
    size = points.shape[1]
    # A slope that is measured across a kink is that of neither side, so start a little way off.
    centres = points[at] + 0.01 * radius * np.cos(np.arange(1, size + 1))
    shapes = np.tile(1.01 * radius * math.sqrt(size) * np.eye(size), (len(at), 1, 1))
    stretch = size / math.sqrt(size**2 - 1)
    squeeze = math.sqrt((size - 1) / (size + 1)) - 1
    # In 2 size (size + 1) rounds, every axis shrinks by a factor of about e.
    for _ in range(math.ceil(2 * size * (size + 1) * -math.log(_LEAST_GAIN))):
        if not len(at):
            break
        inside = centres.clip(0, 1)
        found, slopes = _values_and_slopes(f, inside, at)
        gains = found < values[at]
        points[at[gains]] = inside[gains]
        values[at[gains]] = found[gains]

        # A centre outside the box is cut off by the box, and any other by the slope.
        is_outside = (centres != inside).any(axis=1)
        normals = np.where(is_outside[:, np.newaxis], centres - inside, slopes)
        directions = np.einsum("sij,si->sj", shapes, normals)
        possible_gain = np.sqrt(np.einsum("sj,sj->s", directions, directions))
        goes_on = possible_gain > np.where(is_outside, 0, tolerance[at])
        at = at[goes_on]
        centres = centres[goes_on]
        shapes = shapes[goes_on]
        directions = directions[goes_on] / possible_gain[goes_on, np.newaxis]
        moves = np.einsum("sij,sj->si", shapes, directions)
        centres = centres - moves / (size + 1)
        shapes = stretch * (shapes + squeeze * moves[:, :, np.newaxis] * directions[:, np.newaxis])


def _values_and_slopes(
    f: Objective, points: FloatArray, at: IntArray
) -> tuple[FloatArray, FloatArray]:
    size = points.shape[1]
    steps = np.where(points < 0.5, _SLOPE_STEP, -_SLOPE_STEP)
    values = f(points[:, np.newaxis] + steps[:, np.newaxis] * np.eye(size + 1, size, -1), at)
    return values[:, 0], (values[:, 1:] - values[:, :1]) / steps
