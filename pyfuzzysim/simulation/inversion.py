"""Quantile functions for big jobs: interpolated where the exact ones are slow."""

import functools
import math
import warnings
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from scipy.stats import sampling

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.simulation.families import Placed
from pyfuzzysim.simulation.laws import Law, NamedLaw

Quantile: TypeAlias = Callable[[FloatArray], FloatArray]

# From this many values on, interpolation amply repays its set-up.
MIN_VALUES = 100_000
# The error is absolute in probability, so the tails, where that would show, stay exact.
_TAIL = 1e-4
_RESOLUTION = 1e-12
_ACCEPTED_ERROR = 1e-11


def quantile_for(law: Law, values: int) -> Quantile:
    """Return the quantile function to use for a job of `values` values.

    The choice depends on the job alone, never on what is cached, so a seed has one result.
    """
    if values >= MIN_VALUES and isinstance(law, NamedLaw):
        return _interpolated(law) or law.quantile
    return law.quantile


@functools.lru_cache(maxsize=32)
def _interpolated(law: NamedLaw) -> Quantile | None:
    """Interpolate the law's quantiles, if they are slow and that proves accurate."""
    shapes, loc, scale = law.placed
    standard = NamedLaw(law.family, Placed(shapes))
    if (body := _polynomial(standard)) is None:
        return None

    def standard_quantile(p: FloatArray) -> FloatArray:
        values = body.ppf((p - _TAIL) / (1 - 2 * _TAIL))
        tails = (p <= _TAIL) | (p >= 1 - _TAIL)
        values[tails] = standard.quantile(p[tails])
        return values

    probes = np.linspace(0, 1, 10_001)[1:-1]
    if not np.abs(standard.cdf(standard_quantile(probes)) - probes).max() <= _ACCEPTED_ERROR:
        return None
    return lambda p: loc + scale * standard_quantile(p)


def _polynomial(standard: NamedLaw) -> Any:
    """Return SciPy's inversion of the law between its tails, or None where there is none."""
    log_density, shapes = standard.family.log_density, standard.placed.shapes
    if log_density is None:
        return None
    low, median, high = standard.quantile(np.array([_TAIL, 0.5, 1 - _TAIL]))
    if not 0 < low < median < high < standard.support[1]:
        return None
    peak = log_density(median, *shapes)

    def density(x: float) -> float:
        return math.exp(min(log_density(min(max(x, low), high), *shapes) - peak, 700))

    try:
        with warnings.catch_warnings(action="error"):
            return sampling.NumericalInversePolynomial(
                SimpleNamespace(pdf=density),
                domain=(low, high),
                center=median,
                u_resolution=_RESOLUTION,
                random_state=0,
            )
    except (sampling.UNURANError, RuntimeWarning):
        return None
