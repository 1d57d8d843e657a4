"""The extension principle for any function: its range over the box of the cuts, at each level."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.batching import BATCH_VALUES, batches
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.operations import NoResultError
from pyfuzzysim.core.polygons import Polygons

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

# Takes points of shape (arguments, rows, points) and the places of those rows; gives their values.
Function: TypeAlias = Callable[[FloatArray, IntArray], FloatArray]

_LOG2_POINTS = 6
_MOST_ROUNDS = 300
# Steps of the search, as shares of a cut.
_FIRST_STEP = 2.0**-4
_FINE_STEP = 2.0**-17
_LAST_STEP = 2.0**-34
# A function has a pole where steps finer than `_FINE_STEP` still add this share of its range.
_POLE = 0.1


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


def extension_of(f: Function, numbers: Sequence[Polygons]) -> Polygons:
    """Return the image of each row's numbers, which are on common levels.

    The search goes from the core outward and keeps its best points, so the cuts nest.
    """
    from scipy.stats import qmc

    alpha = numbers[0].alpha
    lower = np.array([each.lower for each in numbers])
    upper = np.array([each.upper for each in numbers])
    free = np.flatnonzero((lower < upper).any(axis=(1, 2)))
    shares = np.zeros((len(numbers), 1))
    if len(free):
        corners = list(itertools.product((0, 1), repeat=len(free)))
        inside = qmc.Sobol(len(free), scramble=False).random_base2(_LOG2_POINTS + (len(free) > 1))
        shares = np.zeros((len(numbers), len(corners) + len(inside)))
        shares[free] = np.vstack([corners, inside]).T
    ends = np.empty((2, len(numbers[0]), len(alpha)))
    for part in tracked(batches(len(numbers[0]), shares.size, 4 * BATCH_VALUES)):
        rows = np.arange(part.start, part.stop)
        ends[:, part] = _ends(f, free, rows, lower[:, part], upper[:, part], shares)
    return Polygons(alpha, ends[0], ends[1])


def _ends(
    f: Function,
    free: IntArray,
    rows: IntArray,
    lower: FloatArray,
    upper: FloatArray,
    shares: FloatArray,
) -> FloatArray:
    """Return both ends of some rows. The search starts from the best of the points at `shares`."""
    levels = lower.shape[-1]
    best = np.empty((2, *lower.shape))
    least = np.empty((2, len(rows), levels))
    scale = np.empty((len(rows), levels))
    for level in reversed(range(levels)):
        low = lower[..., level]
        high = upper[..., level]
        points = low[..., np.newaxis] + (high - low)[..., np.newaxis] * shares[:, np.newaxis]
        values = f(np.minimum(points, high[..., np.newaxis], out=points), rows)
        scale[:, level] = np.ptp(values, axis=1)
        for side, sign in enumerate((1, -1)):
            starts = [points[:, np.arange(len(rows)), (sign * values).argmin(axis=1)]]
            if level + 1 < levels:
                starts.append(best[side, ..., level + 1])
            search = _Search(f, sign, free, rows, low, high)
            best[side, ..., level], least[side, :, level] = _least(search, starts, scale[:, level])

    if len(free) > 1:
        # All levels at once, as this takes many short rounds.
        low = lower.reshape(len(lower), -1)
        high = upper.reshape(len(upper), -1)
        for side, sign in enumerate((1, -1)):
            search = _Search(f, sign, free, rows.repeat(levels), low, high)
            found = search.past_kinks(best[side].reshape(low.shape), least[side].ravel(), scale)
            least[side] = found.reshape(scale.shape)
        # What f takes in a cut, it also takes in every wider one.
        least = np.minimum.accumulate(least[..., ::-1], axis=-1)[..., ::-1]
    return np.array([least[0], -least[1]])


class _Search(NamedTuple):
    """The least of `sign` times `f`, for these rows, along the `free` arguments of their boxes."""

    f: Function
    sign: int
    free: IntArray
    rows: IntArray
    low: FloatArray
    high: FloatArray

    def around(
        self, point: FloatArray, steps: FloatArray, at: IntArray, ahead: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the best of the points a step away along each axis, or `ahead`, and its value."""
        low = self.low.take(at, 1)
        high = self.high.take(at, 1)
        count = len(self.free)
        # With the rows last, as NumPy is slow on many short rows.
        trials = point[:, np.newaxis].repeat(2 * count + 1, axis=1)
        for place, axis in enumerate(self.free):
            step = (high[axis] - low[axis]) * steps
            trials[axis, place] = np.minimum(point[axis] + step, high[axis])
            trials[axis, count + place] = np.maximum(point[axis] - step, low[axis])
        trials[:, -1] = np.minimum(np.maximum(point + ahead, low), high)
        values = self.sign * self.f(trials.swapaxes(1, 2), self.rows[at]).T
        best = values.argmin(axis=0) * len(at) + np.arange(len(at))
        return trials.reshape(len(point), -1).take(best, 1), values.ravel().take(best)

    def past_kinks(self, point: FloatArray, value: FloatArray, scale: FloatArray) -> FloatArray:
        """Return the values, or lower ones where the search along the axes stopped on a kink."""
        low = self.low[self.free].T
        high = self.high[self.free].T
        width = high - low

        def objective(shares: FloatArray, at: IntArray) -> FloatArray:
            moved = low[at, np.newaxis] + width[at, np.newaxis] * shares
            trials = self.low[:, at, np.newaxis].repeat(shares.shape[1], axis=2)
            trials[self.free] = np.minimum(moved, high[at, np.newaxis]).transpose(2, 0, 1)
            return self.sign * self.f(trials, self.rows[at])

        shares = (point[self.free].T - low) / np.where(width > 0, width, np.inf)
        return least_past_kinks(objective, shares, value, scale.ravel())

    def descend(
        self, point: FloatArray, value: FloatArray, at: IntArray, first: float, last: float
    ) -> None:
        """Move points downhill, in place, by Hooke and Jeeves's pattern search."""
        steps = np.full(len(at), first)
        ahead = np.zeros((len(point), len(at)))
        here = point.take(at, 1)
        least = value[at]
        for round_ in range(_MOST_ROUNDS if len(at) else 0):
            moved, new = self.around(here, steps, at, ahead)
            gains = new < least
            ahead = np.where(gains, ahead + moved - here, ahead / 2)
            here = np.where(gains, moved, here)
            least = np.minimum(new, least)
            steps = np.where(gains, steps, steps / 3)
            if len(done := np.flatnonzero((steps <= last) | (round_ == _MOST_ROUNDS - 1))):
                point[:, at[done]], value[at[done]] = here.take(done, 1), least[done]
                if not len(rest := np.delete(np.arange(len(at)), done)):
                    break
                at = at[rest]
                steps = steps[rest]
                least = least[rest]
                here = here.take(rest, 1)
                ahead = ahead.take(rest, 1)


def _least(
    search: _Search, starts: list[FloatArray], scale: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Polish each start, and return the best point of each row with its value."""
    every = np.arange(len(search.rows))
    results = []
    for start in starts:
        point = start.copy()
        value = search.sign * search.f(point[..., np.newaxis], search.rows)[:, 0]
        # Most points are already the best nearby, as the corners of a monotone function are.
        probed = search.around(
            point, np.full(len(every), _FINE_STEP**1.5), every, np.zeros_like(point)
        )[1]
        at = every[probed < value - 1e-14 * scale]
        search.descend(point, value, at, _FIRST_STEP, _FINE_STEP)
        before = value.copy()
        search.descend(point, value, at, _FINE_STEP, _LAST_STEP)
        much = _POLE * (scale + np.abs(before - probed))
        has_pole = before - value > much
        if has_pole.any():
            # Fine steps can also go far along a kink, but there the function is not steep.
            upward = search._replace(sign=-search.sign)
            steps = np.full(len(every), _FINE_STEP)
            highest = -upward.around(point, steps, every, np.zeros_like(point))[1]
            has_pole &= highest - value > much / 2
        if has_pole.any():
            row = int(has_pole.argmax())
            raise NoResultError(
                "f must be finite inside each cut; got values without bound near "
                f"{point[:, row].tolist()}",
                int(search.rows[row]),
            )
        results.append((point, value))
    first, one = results[0]
    second, other = results[-1]
    return np.where(one < other, first, second), np.minimum(one, other)
