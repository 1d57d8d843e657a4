"""Quantile functions for big jobs: faster forms, and splines where the exact ones are slow.

The log of the quantile is a smooth function of the log-odds, nearly straight in both tails, so
a cubic spline on an even grid fits it closely and needs no search. That is several times faster
than SciPy's `NumericalInversePolynomial`, which also keeps other threads waiting.
"""

import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.simulation.distributions.families import Placed
from pyfuzzysim.simulation.distributions.kinds import Distribution, NamedDistribution

Quantile: TypeAlias = Callable[[FloatArray], FloatArray]

# From this many values on, interpolation amply repays its set-up.
MIN_VALUES = 100_000
_CELLS = 8192
# The grid spans chances from about 1e-6 to 1 - 1e-6. Beyond, quantiles are exact.
_MAX_LOG_ODDS = 14
_CELLS_PER_UNIT = _CELLS / (2 * _MAX_LOG_ODDS)
_ACCEPTED_ERROR = 5e-12


def invert(distribution: Distribution, chances: FloatArray, values: int) -> None:
    """Replace chances by their quantiles, as a part of a job of `values` values.

    Where the chances have several rows, they must not rise from one to the next. New arrays cost
    a large draw as much time as its logarithms do. The caller handles overflow.
    """
    if type(distribution) is not NamedDistribution or not (form := distribution.family.closed_form):
        chances[...] = quantile_for(distribution, values)(chances)
        return
    _, loc, scale = distribution.placed
    factor = form.factor(scale)
    if factor != 1:
        chances *= factor
    form.finish(chances, scale)
    if loc:
        chances += loc


def invert_outer(
    distribution: Distribution, shares: FloatArray, tops: FloatArray, out: FloatArray, values: int
) -> None:
    """Do that for each of the falling `shares` of each of the `tops`, into a row for each share."""
    if type(distribution) is not NamedDistribution or not (form := distribution.family.closed_form):
        invert(distribution, np.multiply.outer(shares, tops, out=out), values)
        return
    _, loc, scale = distribution.placed
    np.multiply.outer(shares * form.factor(scale), tops, out=out)
    form.finish(out, scale)
    if loc:
        out += loc


def is_in_closed_form(distribution: Distribution) -> bool:
    """Tell whether `invert` needs no iteration, and is right to 1e-12 of each quantile."""
    return type(distribution) is NamedDistribution and distribution.family.closed_form is not None


def quantile_for(distribution: Distribution, values: int) -> Quantile:
    """Return the quantile function to use for a job of `values` values."""
    # The choice depends on the job alone, never on what is cached, so a seed has one result.
    if (
        values >= MIN_VALUES
        and isinstance(distribution, NamedDistribution)
        and distribution.family.is_slow
    ):
        return _interpolated(distribution) or distribution.quantile
    return distribution.quantile


def _chance_at(place: FloatArray) -> FloatArray:
    return scipy.special.expit(place / _CELLS_PER_UNIT - _MAX_LOG_ODDS)


@functools.lru_cache(maxsize=32)
def _interpolated(distribution: NamedDistribution) -> Quantile | None:
    """Interpolate the distribution's quantiles; None where that is not accurate in every cell."""
    from scipy import interpolate

    shapes, loc, scale = distribution.placed
    unshifted = NamedDistribution(distribution.family, Placed(shapes, 0.0, scale))
    grid = np.arange(_CELLS + 1.0)
    exact = unshifted.quantile(_chance_at(grid))
    if not (exact > 1e-300).all():
        return None
    highest, *others = interpolate.CubicSpline(grid, np.log(exact)).c

    def quantile(p: FloatArray) -> FloatArray:
        place = np.log(p / (1 - p))
        place += _MAX_LOG_ODDS
        place *= _CELLS_PER_UNIT
        beyond = (place < 0) | (place >= _CELLS)
        place[beyond] = 0
        start = np.floor(place)
        place -= start
        cell = start.astype(np.intp)
        values = highest.take(cell, mode="clip")
        for coefficient in others:
            values *= place
            values += coefficient.take(cell, mode="clip")
        np.exp(values, out=values)
        values[beyond] = unshifted.quantile(p[beyond])
        return values + loc if loc else values

    probes = _chance_at(grid[1:] - 0.5)
    error = np.abs(distribution.cdf(quantile(probes)) - probes) / probes
    return quantile if error.max() <= _ACCEPTED_ERROR else None
