"""Exact integrals over the levels, with even weights or those of a Beta density."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_finite_floats, shown
from pyfuzzysim.core.polygons import Polygons

EVEN = (1.0, 1.0)


class GapMoments(NamedTuple):
    """The weight of a gap, and its integrals of t and t², as t runs over the gap from 0 to 1."""

    mass: FloatArray
    first: FloatArray
    second: FloatArray


def as_phi(phi: Any) -> tuple[float, float]:
    """Return the two shapes of a Beta distribution."""
    shapes = as_finite_floats(phi, "phi")
    if len(shapes) != 2 or shapes.min() <= 0:
        raise ValueError(
            f"phi must be the two positive shapes of a Beta distribution; got {shown(phi)}."
        )
    return float(shapes[0]), float(shapes[1])


def gap_moments(start: FloatArray, stop: FloatArray, phi: tuple[float, float]) -> GapMoments:
    """Return the moments of the gaps from `start` to `stop`."""
    gap = stop - start
    if phi == EVEN:
        return GapMoments(gap, gap / 2, gap / 3)
    a, b = phi
    width = np.where(gap > 0, gap, 1.0)
    factors = 1, a / (a + b), a * (a + 1) / ((a + b) * (a + b + 1))
    mass, mean, square = (
        factor * (scipy.special.betainc(a + k, b, stop) - scipy.special.betainc(a + k, b, start))
        for k, factor in enumerate(factors)
    )
    first = (mean - start * mass) / width
    second = (square - start * (2 * mean - start * mass)) / width**2
    # In a narrow gap those differences cancel, but there the density is all but a polynomial.
    if (narrow := gap < np.minimum(start, 1 - stop) / (2 + a + b)).any():
        nodes, shares = scipy.special.roots_sh_legendre(12)
        at = start[narrow, np.newaxis] + gap[narrow, np.newaxis] * nodes
        density = np.exp(
            (a - 1) * np.log(at) + (b - 1) * np.log1p(-at) - scipy.special.betaln(a, b)
        )
        for k, moment in enumerate((mass, first, second)):
            moment[narrow] = gap[narrow] * (density * shares * nodes**k).sum(axis=1)
    first = first.clip(0, mass)
    return GapMoments(mass, first, second.clip(first**2 / np.where(mass > 0, mass, 1), first))


def weighted_integral(alpha: FloatArray, arms: FloatArray, phi: tuple[float, float]) -> FloatArray:
    """Integrate each arm against the weights."""
    mass, first, _ = gap_moments(alpha[:-1], alpha[1:], phi)
    return np.einsum("...j,j->...", arms, np.append(mass - first, 0) + np.append(0, first))


def absolute_integral(alpha: FloatArray, arms: FloatArray, phi: tuple[float, float]) -> FloatArray:
    """Integrate each arm's absolute value, which bends where the arm passes 0."""
    mass, first, _ = gap_moments(alpha[:-1], alpha[1:], phi)
    before = np.abs(arms[..., :-1])
    after = np.abs(arms[..., 1:])
    parts = before * (mass - first) + after * first
    crossing = np.nonzero(np.sign(arms[..., :-1]) * np.sign(arms[..., 1:]) < 0)
    before = before[crossing]
    after = after[crossing]
    start = alpha[crossing[-1]]
    stop = alpha[crossing[-1] + 1]
    zero = np.minimum(start + (stop - start) * before / (before + after), stop)
    falling = gap_moments(start, zero, phi)
    rising = gap_moments(zero, stop, phi)
    parts[crossing] = before * (falling.mass - falling.first) + after * rising.first
    return parts.sum(axis=-1)


def integral(alpha: FloatArray, arms: FloatArray, weight: FloatArray | float = 1.0) -> FloatArray:
    """Integrate ``weight * arm`` for each arm; `weight` is linear between levels too."""
    alpha, weights = np.broadcast_arrays(alpha, weight)
    gap = np.diff(alpha)
    start = weights[..., :-1]
    stop = weights[..., 1:]
    share = np.zeros(alpha.shape)
    share[..., :-1] += gap * (2 * start + stop) / 6
    share[..., 1:] += gap * (start + 2 * stop) / 6
    # Not a matrix product, whose rounding can depend on the number of threads.
    return np.einsum("...j,...j->...", arms, share)


def expected_values(polygons: Polygons) -> FloatArray:
    """Return the mean over the levels of each cut's centre."""
    if polygons.width == 2:
        a1, a2 = polygons.lower.T
        a4, a3 = polygons.upper.T
        return ((a1 + a4) + (a2 + a3)) / 4
    return integral(polygons.alpha, polygons.lower + polygons.upper) / 2


def widths(polygons: Polygons) -> FloatArray:
    """Return the mean over the levels of each cut's length."""
    return integral(polygons.alpha, polygons.upper - polygons.lower)
