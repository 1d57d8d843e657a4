"""Resamplers, which give the moments of bootstrap samples about their own expectation."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.random import Generator

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.core.coordinates import Coordinates, mean_of, middle_of
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.resampling.draws import Draws, picks, times_picked
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL
from pyfuzzysim.resampling.schemes import SCHEMES, Trapezoids, expected_draws
from pyfuzzysim.resampling.sums import Moments, Rows, Summands, squares_about

# Draws that many resamples of these replications.
Resampler: TypeAlias = Callable[[int, Rows, Generator], Moments]

_WORST_RATE = 0.07
_TRIAL_DRAWS = 1000


def classical(points: FloatArray) -> Resampler:
    """Resample points of shape (replications, n, coordinates)."""
    size = points.shape[1]
    points = points - middle_of(points)[:, np.newaxis]
    summands = Summands(points)
    mean = mean_of(points)[..., np.newaxis]

    def draw(count: int, rows: Rows, rng: Generator) -> Moments:
        moments = summands.moments(times_picked(count, size, rng), size, rows)
        return Moments(size, moments.mean - mean[rows], moments.squares)

    return draw


def part_directions(coordinates: Coordinates) -> FloatArray:
    """Return the point that a unit of each part of `Trapezoids` stands for, a row each."""
    units = Polygons.from_ends(Trapezoids(*np.eye(4)).ends).at(coordinates.alpha)
    return coordinates.of_differences(units.outline)


def by_scheme(
    method: str, sample: Trapezoids, directions: FloatArray, *, as_published: bool = False
) -> Resampler:
    """Resample trapezoids of shape (replications, n), with `part_directions` for each or for all.

    As published, means are measured from the sample's, which a reshaping scheme does not keep.
    """
    expected = np.array(sample if as_published else expected_draws(method, sample))
    middles = np.median(expected, axis=-1, keepdims=True)
    _, replications, size = expected.shape
    directions = np.broadcast_to(directions, (replications, *directions.shape[-2:]))
    centre = np.einsum("pr,rpj->rj", (expected - middles).mean(axis=-1), directions)
    products = np.einsum("rpj,rqj->pqr", directions, directions)[..., np.newaxis]

    def draw(count: int, rows: Rows, rng: Generator) -> Moments:
        own = Trapezoids(*(part[rows] for part in sample))
        parts = SCHEMES[method](own, picks((count, size), rng).astype(np.intp), rng)
        for part, middle in zip(parts, middles, strict=True):
            part -= middle[rows, np.newaxis]
        sums = np.array([np.einsum("rbn->rb", part) for part in parts])
        mean = np.einsum("prb,rpj->rjb", sums / size, directions[rows])
        about_origin: Any = sum(
            (1 + (p != q)) * products[p, q][rows] * np.einsum("rbn,rbn->rb", parts[p], parts[q])
            for p, q in itertools.combinations_with_replacement(range(4), 2)
        )
        squares = squares_about(mean, about_origin, size)
        return Moments(size, mean - centre[rows, :, np.newaxis], squares)

    return draw


def blocks_for(method: str, shapes: Sequence[tuple[int, ...]], draws: Draws) -> Iterator[slice]:
    """Split the resamples of points of these shapes into blocks whose arrays fit the cache."""
    replications, size, coordinates = max(shapes)
    if method == "classical":
        return draws.batches(size + len(shapes) * replications * coordinates, for_product=True)
    return draws.batches(replications * size * 2)


def scheme_rejects_too_often(
    method: str, samples: Sequence[Trapezoids], directions: FloatArray
) -> BoolArray:
    """Tell for each replication whether the scheme's new shapes make a test reject too often.

    In large samples a statistic is about a chi-squared variable over its degrees of freedom,
    which count the directions that the numbers scatter in (Satterthwaite's rule). A scheme whose
    draws scatter in more directions than the data gives the statistic too light a tail.
    """
    rng = np.random.default_rng(0)  # so that the verdict depends on the data alone
    own = drawn = np.zeros((4, 4))
    for sample in samples:
        size = sample.centre.shape[-1]
        picked = picks((math.ceil(_TRIAL_DRAWS / size), size), rng).astype(np.intp)
        own = own + _covariance(sample) / size
        drawn = drawn + _covariance(SCHEMES[method](sample, picked, rng)) / size
    right, used = (
        max(1, len(samples) - 1) * _freedom(each @ directions @ directions.swapaxes(-1, -2))
        for each in (own, drawn)
    )
    critical = scipy.special.chdtri(used, USUAL_LEVEL) / used
    return scipy.special.chdtrc(right, right * critical) > _WORST_RATE


def scheme_warning(method: str) -> str:
    """Say what is wrong with a p-value where `scheme_rejects_too_often`."""
    return (
        f"The shapes that method={method!r} draws vary in ways that these numbers do not. The "
        f"p-value is then too small: at {USUAL_LEVEL}, the test rejects a true null about "
        f"{_WORST_RATE:.0%} of the time or more. Use method='classical'."
    )


def _covariance(trapezoids: Trapezoids) -> FloatArray:
    parts = np.stack(trapezoids, axis=1).reshape(len(trapezoids.centre), 4, -1)
    parts -= parts.mean(axis=-1, keepdims=True)
    return parts @ parts.swapaxes(1, 2) / parts.shape[-1]


def _freedom(covariance: FloatArray) -> FloatArray:
    """Return the degrees of freedom; NaN where nothing varies."""
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = covariance / np.einsum("rii->r", covariance)[:, np.newaxis, np.newaxis]
        return 1 / np.einsum("rij,rji->r", shares, shares)
