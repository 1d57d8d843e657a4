"""The one construction behind Algorithms 1 to 3 of the paper.

A spread is ``s = Q(v)`` with `v` uniform, and a point of its arm lies ``Q(v u)`` from the core.
Ordered uniforms `u` give the knots of a piecewise number, and ``u = 1 - alpha`` gives the limit.
This truncates by inversion; rejection would need an infinite mean number of tries.

Numbers run along the last axis here, as NumPy is slow on many short rows.
"""

import itertools
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import Bounds, FloatArray
from pyfuzzysim._utils.arguments import as_floats, shown
from pyfuzzysim._utils.batching import batches, length, run_threaded
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.copula import Copula
from pyfuzzysim.simulation.distributions.inversion import invert, invert_outer, is_in_closed_form
from pyfuzzysim.simulation.distributions.kinds import Constant, Distribution
from pyfuzzysim.simulation.streams import Streams

_LARGEST = sys.float_info.max / 4
# Smaller blocks leave threads waiting for each other. The size decides what a seed draws.
_BLOCK_VALUES = 2**18
# Between levels, a uniform or exponential quantile falls by at least this share of itself.
_FAR_APART = 1e-9


class Distributions(NamedTuple):
    """The five distributions of a model, in the paper's order."""

    original: Distribution
    core_left: Distribution
    core_right: Distribution
    spread_left: Distribution
    spread_right: Distribution


class ModelSpec(NamedTuple):
    """All that a model draws by."""

    distributions: Distributions
    copula: Copula | None
    bounds: Bounds | None


class _Trapezoids(NamedTuple):
    """What the five distributions give. All but the originals have a row for each side."""

    originals: FloatArray
    cores: FloatArray
    spreads: FloatArray
    spread_chances: FloatArray  # the uniforms behind the spreads


def as_bounds(bounds: object) -> tuple[float, float] | None:
    """Return the ends of a scale, one of which may be infinite."""
    if bounds is None:
        return None
    ends = as_floats(bounds, "bounds")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(
            f"bounds must be a pair (low, high), with low below high; got {shown(bounds)}."
        )
    return float(ends[0]), float(ends[1])


def clipped(cuts: Cuts, low: Any, high: Any) -> Cuts:
    """Clip the ends of every cut, and the originals, in place."""
    arrays = [cuts.lower, cuts.upper]
    if cuts.meta.original is not None:
        arrays.append(cuts.meta.original[:, np.newaxis])
    for values in arrays:
        np.clip(values, low, high, out=values)
    return cuts


def generate(
    spec: ModelSpec, count: int, alpha: FloatArray, piecewise: bool, streams: Streams
) -> Cuts:
    """Draw `count` numbers at the levels `alpha`, with random knots or in the limit."""
    # `_check_usable` names the distribution that overflows.
    with np.errstate(divide="ignore", over="ignore"):
        trapezoids = _draw_trapezoids(spec, count, streams)
        lower, upper = _draw_arms(spec, trapezoids, alpha, piecewise, streams)
    originals = trapezoids.originals
    if spec.bounds is not None:
        originals.clip(*spec.bounds, out=originals)
    return Cuts(alpha, lower, upper, RowMetadata.counting(count, originals))


def _draw_trapezoids(spec: ModelSpec, count: int, streams: Streams) -> _Trapezoids:
    """Draw from the five distributions.

    Nothing here knows the levels, so one seed gives the same supports for all of them.
    """
    distributions, copula, _ = spec
    originals = np.empty(count)
    cores, spreads, spread_chances = np.empty((3, 2, count))

    def fill(block: slice) -> None:
        draws = streams.fill(np.empty((5, length(block))), 0, block)
        if copula is not None:
            draws = copula.join(draws)
        spread_chances[:, block] = draws[3:]
        for place, distribution in enumerate(distributions):
            invert(distribution, draws[place], count)
        _check_usable(draws, distributions, distributions._fields)
        originals[block] = draws[0]
        np.subtract(draws[0], draws[1], out=cores[0, block])
        np.add(draws[0], draws[2], out=cores[1, block])
        spreads[:, block] = draws[3:]

    run_threaded(fill, batches(count, 5, _BLOCK_VALUES))
    return _Trapezoids(originals, cores, spreads, spread_chances)


def _draw_arms(
    spec: ModelSpec, trapezoids: _Trapezoids, alpha: FloatArray, piecewise: bool, streams: Streams
) -> tuple[FloatArray, FloatArray]:
    """Return the lower and the upper ends of the cuts, with a row for each number."""
    distributions, _, bounds = spec
    originals, cores, spreads, spread_chances = trapezoids
    count = len(originals)
    levels = len(alpha)
    arms = np.empty((count, levels)), np.empty((count, levels))
    blocks = batches(count, levels, _BLOCK_VALUES)
    inner_values = count * (levels - 2)
    may_lose_order = piecewise or not _limit_keeps_order(distributions, alpha)

    def fill(halves: slice) -> None:
        place, first = divmod(halves.start, 2)
        block = blocks[place]
        sides = slice(first, first + length(halves))
        reach = np.empty((length(halves), levels, length(block)))  # how far a cut passes the core
        each = list(enumerate(reach, start=first))
        if levels > 2 and piecewise:
            for side, arm in each:
                streams.fill(arm[:-1], 1 + side, block)
            _order_below(spread_chances[sides, block], reach[:, :-1])
            for side, arm in each:
                invert(distributions[3 + side], arm[1:-1], inner_values)
        elif levels > 2:
            for side, arm in each:
                tops = spread_chances[side, block]
                shares = 1 - alpha[1:-1]
                invert_outer(distributions[3 + side], shares, tops, arm[1:-1], inner_values)
        reach[:, 0] = spreads[sides, block]
        reach[:, -1] = 0.0
        if may_lose_order:
            _restore_order(reach, distributions, first)
        for side, arm in each:
            outward = np.add if side else np.subtract
            outward(cores[side, block], arm, out=arm)
            if bounds is not None:
                arm.clip(*bounds, out=arm)
            arms[side][block] = arm.T

    # Each side of a block is a part, which evens out the threads. A small sample is one part.
    run_threaded(fill, batches(2 * len(blocks), count * levels))
    return arms


def _order_below(tops: FloatArray, uniforms: FloatArray) -> None:
    """Give each side's rows but the first the distribution of uniforms on (0, top), largest first.

    The gaps between sorted uniforms are exponentials over their total. Adding those up takes
    less than half the time of sorting.
    """
    by_level = uniforms.swapaxes(0, 1)
    sums = np.log(by_level, order="C")
    upward = sums[::-1]
    if len(sums) > tops.size:
        np.add.accumulate(upward, out=upward)
    else:  # the same values; NumPy is slow down many short columns
        for before, row in itertools.pairwise(upward):
            row += before
    np.multiply(sums[1:], tops / sums[0], out=by_level[1:])


def _limit_keeps_order(distributions: Distributions, alpha: FloatArray) -> bool:
    """Tell whether the levels are so far apart that no error in a quantile can reverse two."""
    is_exact = all(map(is_in_closed_form, distributions[3:]))
    return is_exact and (alpha[1:] - alpha[:-1]).min() > _FAR_APART


def _restore_order(reach: FloatArray, distributions: Distributions, first_side: int) -> None:
    """Keep each level's reach within that of the level below. Computed quantiles may not rise."""
    is_ordered = reach[:, 1:] <= reach[:, :-1]
    if np.count_nonzero(is_ordered) < is_ordered.size:
        first = 3 + first_side
        _check_usable(reach, distributions[first:], distributions._fields[first:])
        np.minimum.accumulate(np.maximum(reach, 0), axis=1, out=reach)


def _check_usable(
    draws: FloatArray, distributions: Sequence[Distribution], names: Sequence[str]
) -> None:
    """Refuse NaN, and values so large that three of them overflow. `draws` has a row a part."""
    worst = np.abs(draws).argmax()  # or the first NaN
    if not abs(draws.item(worst)) < _LARGEST:
        which = worst // draws[0].size
        raise ValueError(
            f"{names[which]} must draw values within the range of floats; "
            f"got {draws.item(worst)} from {distributions[which]}."
        )


def with_hesitation(
    inner: Cuts,
    left: Distribution,
    right: Distribution,
    bounds: Bounds | None,
    rng: np.random.Generator,
) -> Cuts:
    """Return each number, and after it its sum with a random triangle around 0."""
    spec = ModelSpec(Distributions(Constant(0), Constant(0), Constant(0), left, right), None, None)
    triangles = generate(spec, len(inner), even_levels(2), True, Streams.from_generator(rng))
    triangles = triangles.at(inner.alpha)
    both = inner.take(np.arange(len(inner)).repeat(2))
    both.lower[1::2] += triangles.lower
    both.upper[1::2] += triangles.upper
    parts = np.tile(np.array(["membership", "possibility"], dtype=object), len(inner))
    both = replace(both, meta=replace(both.meta, labels={"part": parts}))
    return both if bounds is None else clipped(both, *bounds)
