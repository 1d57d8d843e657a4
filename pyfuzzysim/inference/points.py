"""Numbers as points of Euclidean space, and sums of them that no rounding can tell apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.description.metric import Embedding, middle_of, squared_norm
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.inference.pvalues import rounding_tolerance

# A sum of squares this far below the terms that it is the difference of is rounding.
_CANCELLED = 1e-13


class Points(NamedTuple):
    """Pooled samples, a row a number."""

    points: FloatArray
    variance: float
    tolerance: float  # how far rounding can move the root of a standardised statistic


def pooled_points(samples: Sequence[Cuts], theta: float) -> Points:
    """Return the points of samples on common levels, one sample after the other."""
    outlines = np.concatenate([sample.outline for sample in samples])
    origin = middle_of(outlines)
    points = Embedding(samples[0].alpha, theta)(outlines - origin)
    variance = float(squared_norm(points - points.mean(axis=0)).sum()) / (len(points) - 1)
    error = np.sqrt(variance / len(points)) or np.inf
    return Points(points, variance, float(rounding_tolerance(np.abs(origin).max(), error)))


def exactly_summable(terms: FloatArray) -> FloatArray:
    """Split each column in two, side by side, so that sums over a resample are never rounded.

    The order in which a matrix product adds depends on the number of threads. On a grid coarse
    enough for every partial sum to be exact, that order cannot show in a result.
    """
    spare_bits = 53 - terms.shape[-2].bit_length()
    _, exponent = np.frexp(np.abs(terms).max(axis=-2, keepdims=True))
    halves = []
    for bits in (spare_bits, 2 * spare_bits):
        halves.append(np.ldexp(np.rint(np.ldexp(terms, bits - exponent)), exponent - bits))
        terms = terms - halves[-1]
    return np.concatenate(halves, axis=-1)


def joined(halves: FloatArray) -> FloatArray:
    """Return sums of what `exactly_summable` gave as sums of its `terms`."""
    columns = halves.shape[-1] // 2
    return halves[..., :columns] + halves[..., columns:]


def moments_from_sums(halves: FloatArray, size: FloatArray | int) -> tuple[FloatArray, FloatArray]:
    """Return the mean and the squares about it, from exact sums of points and squared norms."""
    sums = joined(halves)
    mean = sums[..., :-1] / np.asarray(size)[..., np.newaxis]
    return mean, squares_about(mean, sums[..., -1], size)


def squares_about(mean: FloatArray, about_origin: FloatArray, size: FloatArray | int) -> FloatArray:
    """Move a sum of squares from the origin to the mean."""
    squares = about_origin - size * squared_norm(mean)
    return np.where(squares > _CANCELLED * about_origin, squares, 0.0)
