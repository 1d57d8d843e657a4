"""Turn text, numbers or an object of SciPy's into a `Distribution`."""

import contextlib
import math
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import as_finite, as_finite_floats, is_number, shown
from pyfuzzysim.simulation.distributions.families import FAMILIES, Family, Placed
from pyfuzzysim.simulation.distributions.kinds import (
    PROBES,
    Constant,
    Distribution,
    NamedDistribution,
    Observed,
    SciPyDistribution,
)
from pyfuzzysim.simulation.distributions.text import from_text


class NoMeanError(ValueError):
    """A distribution has no mean, where one is needed."""


def as_distribution(given: Any, name: str) -> Distribution:
    """Return the distribution that the argument `name` describes."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, str):
        return from_text(given, name)
    if is_number(given):
        return Constant(as_finite(given, name))
    if isinstance(given, list | tuple | np.ndarray | pd.Series):
        if not (values := as_finite_floats(given, name)).size:
            raise ValueError(f"{name} must hold at least one observed value; got none.")
        return Observed.of(values) if np.ptp(values) else Constant(float(values[0]))
    if hasattr(given, "freeze") and not isinstance(given, type) and not given.shapes:
        given = given()
    is_frozen = hasattr(given, "dist") and hasattr(given, "ppf")
    if isinstance(given, type) or not (is_frozen or hasattr(given, "icdf")):
        raise TypeError(
            f"{name} must be a SciPy distribution with its parameters, such as stats.gamma(2), "
            f"text such as 'Exp(3)', a number, or an array of observed values; got {shown(given)}."
        )
    return _from_scipy(given, name)


def as_non_negative_distribution(given: object, name: str) -> Distribution:
    """Return a distribution that cannot go below 0."""
    distribution = as_distribution(given, name)
    if distribution.support[0] < 0:
        raise ValueError(
            f"{name} must not be able to go negative; got {distribution}, which starts at "
            f"{distribution.support[0]:g}."
        )
    return distribution


def finite_mean(distribution: Distribution, name: str) -> float:
    """Return the mean of a distribution that must have one."""
    mean = distribution.mean()
    if not math.isfinite(mean):
        raise NoMeanError(f"{name} must have a finite mean; got {distribution}, which has none.")
    return mean


def _from_scipy(frozen: Any, name: str) -> Distribution:
    with np.errstate(invalid="ignore"):
        low, _ = frozen.support()
        if np.ndim(low) > 0:
            raise ValueError(
                f"{name} must be one distribution; got parameters of shape {np.shape(low)}."
            )
        distribution = SciPyDistribution(frozen)
        expected = distribution.quantile(PROBES)
    if np.isnan(low) or not np.isfinite(expected).all():
        raise ValueError(f"{name} must have valid parameters; got {distribution}.")
    # A named family is faster, reads as in the paper, and has exact counterparts in R.
    for family in FAMILIES.values():
        if family.is_automatic and (placed := _placed_in(family, frozen)) is not None:
            named = NamedDistribution(family, placed)
            if np.allclose(named.quantile(PROBES), expected, rtol=1e-11, atol=0) and (
                named.support == distribution.support
            ):
                return named
    return distribution


def _placed_in(family: Family, frozen: Any) -> Placed | None:
    """Read a distribution's parameters as those of `family`; the caller checks the guess."""
    if hasattr(frozen, "dist"):
        if frozen.dist.name != family.scipy_name:
            return None
        order = (*family.scipy_shapes, "loc", "scale")
        given = dict(zip(order, frozen.args, strict=False)) | frozen.kwds
    else:
        names = (*family.scipy_shapes, "loc", "scale", "mu", "sigma")
        given = {}
        for name in names:
            # Once any transformed distribution has had a parameter, SciPy's others claim it too.
            with contextlib.suppress(AttributeError, KeyError):
                given[name] = getattr(frozen, name)
        if family.support[0] == -math.inf and "sigma" in given and "mu" in given:
            with np.errstate(all="ignore"):
                given = {"loc": frozen.mean(), "scale": frozen.standard_deviation()}
        elif family.has_free_ends:
            low, high = frozen.support()
            given = {"loc": low, "scale": high - low}
    if not given.keys() >= set(family.scipy_shapes):
        return None
    shapes = tuple(float(given[name]) for name in family.scipy_shapes)
    placed = Placed(shapes, float(given.get("loc", 0)), float(given.get("scale", 1)))
    return placed if all(0 < value < math.inf for value in (*shapes, placed.scale)) else None
