"""The six schemes that draw new trapezoids, each a function over a whole batch of resamples.

A scheme gets samples along the last axis, and `picks`, which are uniform positions along it. All
samples share the picks and the scheme's other draws.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple, Self, TypeAlias, cast

import numpy as np
from numpy.random import Generator

from pyfuzzysim._utils.aliases import FloatArray, IntArray

Method: TypeAlias = Literal["classical", "va", "ew", "vaf", "vaa", "d", "w"]


class Trapezoids(NamedTuple):
    """The core's centre and half-width, and the lengths of the arms."""

    centre: FloatArray
    half_core: FloatArray
    left: FloatArray
    right: FloatArray

    @classmethod
    def from_ends(cls, ends: FloatArray, origin: FloatArray | float = 0.0) -> Self:
        """Read a1..a4 from the last axis, with the centres measured from `origin`."""
        a1, a2, a3, a4 = np.moveaxis(ends, -1, 0)
        half_core = (a3 - a2) / 2
        return cls((a2 - origin) + half_core, half_core, a2 - a1, a4 - a3)

    @property
    def ends(self) -> FloatArray:
        """The ends a1..a4, along a new last axis."""
        a2 = self.centre - self.half_core
        a3 = self.centre + self.half_core
        return np.stack([a2 - self.left, a2, a3, a3 + self.right], axis=-1)

    def take(self, picks: IntArray) -> Self:
        """Return the trapezoids at `picks`."""
        return type(self)(*(part.take(picks, -1) for part in self))


Scheme: TypeAlias = Callable[[Trapezoids, IntArray, Generator], Trapezoids]


def _keep_place_and_size(
    sample: Trapezoids, picks: IntArray, rng: Generator, divisor: int
) -> Trapezoids:
    """Keep ``centre + (right - left) / divisor`` and ``half_core + (left + right) / divisor``."""
    place = (sample.centre + (sample.right - sample.left) / divisor).take(picks, -1)
    size = sample.half_core + (sample.left + sample.right) / divisor
    widest_core = np.where(sample.half_core > 0, size, 0.0)
    half_core = widest_core.take(picks, -1) * rng.random(picks.shape)
    arms = divisor * (size.take(picks, -1) - half_core)
    left = arms * rng.random(picks.shape)
    right = arms - left
    return Trapezoids(place + (left - right) / divisor, half_core, left, right)


def va(sample: Trapezoids, picks: IntArray, rng: Generator) -> Trapezoids:
    """Keep the value and the ambiguity. A triangle stays a triangle."""
    return _keep_place_and_size(sample, picks, rng, 6)


def ew(sample: Trapezoids, picks: IntArray, rng: Generator) -> Trapezoids:
    """Keep the expected value and the width. A triangle stays a triangle."""
    return _keep_place_and_size(sample, picks, rng, 4)


def vaf(sample: Trapezoids, picks: IntArray, rng: Generator) -> Trapezoids:
    """Keep the value, the ambiguity and the fuzziness. A triangle is copied."""
    centre, half_core, left, right = sample.take(picks)
    new_left = np.where(half_core > 0, (left + right) * rng.random(picks.shape), left)
    moved = new_left - left
    return Trapezoids(centre + moved / 3, half_core, new_left, np.maximum(right - moved, 0))


def vaa(sample: Trapezoids, picks: IntArray, rng: Generator) -> Trapezoids:
    """Keep the value and the left and right ambiguities. A triangle is copied."""
    centre, half_core, left, right = sample.take(picks)
    widest_core = np.where(half_core > 0, half_core + np.minimum(left, right) / 3, 0.0)
    new_half_core = widest_core * rng.random(picks.shape)
    freed = 3 * (half_core - new_half_core)
    return Trapezoids(
        centre, new_half_core, np.maximum(left + freed, 0), np.maximum(right + freed, 0)
    )


def _mix_parts(
    sample: Trapezoids,
    picks: IntArray,
    rng: Generator,
    draw: Callable[[FloatArray, IntArray], FloatArray],
) -> Trapezoids:
    """Draw the core's left end, its length and the two arms, each on its own."""
    size = sample.centre.shape[-1]
    start = draw(sample.centre - sample.half_core, picks)
    half_core, left, right = (
        draw(part, rng.integers(size, size=picks.shape)) for part in sample[1:]
    )
    return Trapezoids(start + half_core, half_core, left, right)


def d(sample: Trapezoids, picks: IntArray, rng: Generator) -> Trapezoids:
    """Draw each part from its observed values."""
    return _mix_parts(sample, picks, rng, partial(np.take, axis=-1))


def w(sample: Trapezoids, picks: IntArray, rng: Generator) -> Trapezoids:
    """Draw each part from its observed values, smoothed over the gaps between them."""

    def smoothed(part: FloatArray, picks: IntArray) -> FloatArray:
        # A picked value gives way to the gap above it. The largest has none, and stands for
        # the two extremes instead, which gives each of them its chance of 1 / (2n).
        start = np.sort(part, axis=-1)
        gap = np.roll(start, -1, axis=-1) - start
        gaps = gap.take(picks, -1)
        share = rng.random(picks.shape)
        at_extreme = np.where(share < 0.5, 0.0, gaps)
        return start.take(picks, -1) + np.where(gaps < 0, at_extreme, gaps * share)

    return _mix_parts(sample, picks, rng, smoothed)


SCHEMES: dict[str, Scheme] = {scheme.__name__: scheme for scheme in (va, ew, vaf, vaa, d, w)}
METHODS = ("classical", *SCHEMES)
# These build a number from parts of several, so it descends from no single observation.
MIXING_METHODS = ("d", "w")
TEST_METHODS = (*METHODS, "permutation", "wald")


class _Halves:
    """Gives the mean of a uniform where a generator gives a draw of it."""

    def random(self, shape: tuple[int, ...]) -> FloatArray:
        return np.full(shape, 0.5)


def expected_draws(method: str, sample: Trapezoids) -> Trapezoids:
    """Return trapezoids whose mean is exactly that of the scheme's draws.

    A scheme that reshapes an observation is linear in each of its independent uniforms, so their
    means give its mean. The mixing schemes keep the mean of each part.
    """
    if method in MIXING_METHODS:
        return sample
    each_once = np.arange(sample.centre.shape[-1])
    return SCHEMES[method](sample, each_once, cast(Generator, _Halves()))
