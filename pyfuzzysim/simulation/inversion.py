"""Quantile functions for big jobs: interpolated where the exact ones are slow."""

import functools
import warnings
from collections.abc import Callable
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np
from scipy.stats import sampling

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.simulation.laws import Law

Quantile: TypeAlias = Callable[[FloatArray], FloatArray]

# Setting up costs about as much as this many exact gamma or beta quantiles.
MIN_VALUES = 100_000
# The error is absolute in probability, so the tails, where that would show, stay exact.
_TAIL = 1e-4
_RESOLUTION = 1e-12
_ACCEPTED_ERROR = 1e-11


def quantile_for(law: Law, values: int) -> Quantile:
    """Return the quantile function to use for a job of `values` values.

    The choice depends on the job alone, never on what is cached, so a seed has one result.
    """
    return _interpolated(law) if values >= MIN_VALUES and law.slow_density else law.quantile


@functools.lru_cache(maxsize=32)
def _interpolated(law: Law) -> Quantile:
    """Interpolate the law's quantiles; where that is not accurate, keep the exact ones."""
    low, median, high = law.quantile(np.array([_TAIL, 0.5, 1 - _TAIL]))
    try:
        with warnings.catch_warnings(action="error"):
            body = sampling.NumericalInversePolynomial(
                SimpleNamespace(pdf=law.slow_density),
                domain=(low, high),
                center=median,
                u_resolution=_RESOLUTION,
                random_state=0,
            )
    except (sampling.UNURANError, RuntimeWarning, ValueError):
        return law.quantile

    def quantile(p: FloatArray) -> FloatArray:
        values = body.ppf((p - _TAIL) / (1 - 2 * _TAIL))
        tails = (p <= _TAIL) | (p >= 1 - _TAIL)
        values[tails] = law.quantile(p[tails])
        return values

    probes = np.linspace(0, 1, 20_001)[1:-1]
    is_accurate = np.abs(law.cdf(quantile(probes)) - probes).max() <= _ACCEPTED_ERROR
    return quantile if is_accurate else law.quantile
