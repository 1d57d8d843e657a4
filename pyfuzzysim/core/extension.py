"""The extension principle for any function: its range over the box of the cuts, at each level."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.batching import BATCH_VALUES, batches
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.operations import NoResultError
from pyfuzzysim.core.polygons import Polygons

# Takes points of shape (arguments, rows, points) and the places of those rows; gives their values.
Function: TypeAlias = Callable[[FloatArray, IntArray], FloatArray]

_LOG2_POINTS, _MOST_ROUNDS = 6, 300
# Steps of the search, as shares of a cut.
_FIRST_STEP, _FINE_STEP, _LAST_STEP = 2.0**-4, 2.0**-17, 2.0**-34
# A function has a pole where steps finer than `_FINE_STEP` still add this share of its range.
_POLE = 0.1


def extension_of(f: Function, numbers: Sequence[Polygons]) -> Polygons:
    """Return the image of each row's numbers, which are on common levels.

    The search goes from the core outward and keeps its best points, so the cuts nest.
    """
    from scipy.stats import qmc

    alpha, count = numbers[0].alpha, len(numbers[0])
    lower, upper = (
        np.array([getattr(each, end) for each in numbers]) for end in ("lower", "upper")
    )
    free = np.flatnonzero((lower < upper).any(axis=(1, 2)))
    shares = np.zeros((len(numbers), 1))
    if len(free):
        inside = qmc.Sobol(len(free), scramble=False).random_base2(_LOG2_POINTS + (len(free) > 1))
        shares = np.zeros((len(numbers), len(inside) + 2 ** len(free)))
        shares[free] = np.vstack([list(itertools.product((0, 1), repeat=len(free))), inside]).T
    ends = np.empty((2, count, len(alpha)))
    for part in tracked(batches(count, shares.size, 4 * BATCH_VALUES)):
        rows, kept = np.arange(part.start, part.stop), list[FloatArray]()
        for level in reversed(range(len(alpha))):
            low, high = lower[:, part, level], upper[:, part, level]
            points = low[..., np.newaxis] + (high - low)[..., np.newaxis] * shares[:, np.newaxis]
            values = f(np.minimum(points, high[..., np.newaxis], out=points), rows)
            found = []
            for side, sign in enumerate((1, -1)):
                sampled = points[:, rows - part.start, (sign * values).argmin(axis=1)]
                starts = [sampled, *kept[side : side + 1]]
                best, least = _least(
                    _Search(f, sign, free, rows, low, high), starts, np.ptp(values, axis=1)
                )
                found.append(best)
                ends[side, part, level] = sign * least
            kept = found
    return Polygons(alpha, ends[0], ends[1])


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
        low, high, count = self.low.take(at, 1), self.high.take(at, 1), len(self.free)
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

    def descend(
        self, point: FloatArray, value: FloatArray, at: IntArray, first: float, last: float
    ) -> None:
        """Move points downhill, in place, by Hooke and Jeeves's pattern search."""
        steps, ahead = np.full(len(at), first), np.zeros((len(point), len(at)))
        here, least = point.take(at, 1), value[at]
        for round_ in range(_MOST_ROUNDS if len(at) else 0):
            moved, new = self.around(here, steps, at, ahead)
            gains = new < least
            ahead = np.where(gains, ahead + moved - here, ahead / 2)
            here, least = np.where(gains, moved, here), np.minimum(new, least)
            steps = np.where(gains, steps, steps / 3)
            if len(done := np.flatnonzero((steps <= last) | (round_ == _MOST_ROUNDS - 1))):
                point[:, at[done]], value[at[done]] = here.take(done, 1), least[done]
                if not len(rest := np.delete(np.arange(len(at)), done)):
                    break
                at, steps, least = at[rest], steps[rest], least[rest]
                here, ahead = here.take(rest, 1), ahead.take(rest, 1)


def _least(
    search: _Search, starts: list[FloatArray], scale: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Polish each start, and return the best point of each row with its value."""
    every, results = np.arange(len(search.rows)), []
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
        if (has_pole := before - value > _POLE * (scale + np.abs(before - probed))).any():
            row = int(has_pole.argmax())
            raise NoResultError(
                "f must be finite inside each cut; got values without bound near "
                f"{point[:, row].tolist()}",
                int(search.rows[row]),
            )
        results.append((point, value))
    (first, one), (second, other) = results[0], results[-1]
    return np.where(one < other, first, second), np.minimum(one, other)
