"""The one construction behind Algorithms 1 to 3 of the paper.

A spread is ``s = Q(v)`` with `v` uniform, and a point of its arm lies ``Q(v u)`` from the core.
Sorted uniforms `u` give the knots of a piecewise number, and ``u = 1 - alpha`` gives the limit.
This truncates by inversion; rejection would need an infinite mean number of tries.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.batching import batches, run_threaded
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.roster import Roster
from pyfuzzysim.simulation.inversion import quantile_for
from pyfuzzysim.simulation.laws import Law
from pyfuzzysim.simulation.streams import Streams


class Laws(NamedTuple):
    """The five laws of a model, in the paper's order."""

    original: Law
    core_left: Law
    core_right: Law
    spread_left: Law
    spread_right: Law


def generate(
    laws: Laws, count: int, alpha: FloatArray, piecewise: bool, rng: np.random.Generator
) -> Cuts:
    """Draw `count` numbers at the levels `alpha`, with random knots or in the limit."""
    streams = Streams.from_generator(rng)
    inner = len(alpha) - 2
    # Supports must not depend on the levels, so their quantiles are chosen by count alone.
    quantiles = [quantile_for(law, count) for law in laws]
    arm_quantiles = [quantile_for(law, count * inner) for law in laws[3:]]
    original = np.empty(count)
    lower, upper = np.empty((count, len(alpha))), np.empty((count, len(alpha)))

    def fill(block: slice) -> None:
        # Numbers run along the last axis here: NumPy is slow on many short rows.
        chances = streams.uniforms(0, block, 5).T.copy()
        draws = np.array([draw(p) for draw, p in zip(quantiles, chances, strict=True)])
        _check_usable(draws, laws, laws._fields)
        original[block] = draws[0]
        for side, (arms, outward) in enumerate([(lower, np.subtract), (upper, np.add)]):
            distance = np.zeros((len(alpha), draws.shape[1]))
            distance[0] = draws[3 + side]
            if inner:
                if piecewise:
                    knots = streams.uniforms(1 + side, block, inner)
                    knots.sort(axis=1)
                    shares = knots.T[::-1]
                else:
                    shares = 1 - alpha[1:-1, np.newaxis]
                chance = np.multiply(shares, chances[3 + side], order="C")
                distance[1:-1] = arm_quantiles[side](chance)
            if not (distance[1:] <= distance[:-1]).all():  # computed quantiles can wobble
                _check_usable(distance[np.newaxis], laws[3 + side :], laws._fields[3 + side :])
                distance = np.minimum.accumulate(np.maximum(distance, 0), axis=0)
            outward(outward(draws[0], draws[1 + side]), distance, out=arms[block].T)

    run_threaded(fill, batches(count, len(alpha)))
    return Cuts(alpha, lower, upper, Roster.counting(count, original))


def _check_usable(draws: FloatArray, laws: Sequence[Law], names: Sequence[str]) -> None:
    """Refuse NaN, and values so large that three of them overflow; `draws[i]` is of `laws[i]`."""
    usable = np.abs(draws) < np.finfo(float).max / 4
    if not usable.all():
        which = np.argwhere(~usable)[0, 0]
        raise ValueError(
            f"{names[which]} must draw values within the range of floats; "
            f"got {draws[~usable][0]} from {laws[which]}."
        )
