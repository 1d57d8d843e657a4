"""Turn what a user gives as a law (text, numbers or a SciPy distribution) into a `Law`."""

import contextlib
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import as_finite, as_finite_floats, is_number, shown
from pyfuzzysim._utils.cell_text import DECIMAL
from pyfuzzysim._utils.limits import MAX_LAW_TEXT
from pyfuzzysim.simulation.distributions.families import FAMILIES, Family, Placed
from pyfuzzysim.simulation.distributions.kinds import (
    PROBES,
    Constant,
    Law,
    NamedLaw,
    Observed,
    SciPyLaw,
)

_CALL = re.compile(r"\s*([A-Za-z]+)\s*\(([^()]*)\)\s*")
_NUMBER = re.compile(rf"\s*{DECIMAL}\s*")
_UNSIGNED = {"mean", "min", "max", "meanlog"}


def as_law(given: Any, name: str) -> Law:
    """Return the law that the argument `name` describes."""
    if isinstance(given, Law):
        return given
    if isinstance(given, str):
        return _from_text(given, name)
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


def as_non_negative_law(given: object, name: str) -> Law:
    """Return a law that cannot go below 0."""
    law = as_law(given, name)
    if law.support[0] < 0:
        raise ValueError(
            f"{name} must not be able to go negative; got {law}, which starts at "
            f"{law.support[0]:g}."
        )
    return law


def finite_mean(law: Law, name: str) -> float:
    """Return the mean of a law that must have one."""
    mean = law.mean()
    if not math.isfinite(mean):
        raise ValueError(f"{name} must have a finite mean; got {law}, which has none.")
    return mean


def _from_text(text: str, name: str) -> Law:
    if len(text) > MAX_LAW_TEXT:
        raise ValueError(
            f"{name} has {len(text):,} characters, over the limit of {MAX_LAW_TEXT} for law text."
        )
    if _NUMBER.fullmatch(text):
        return Constant(as_finite(float(text), name))
    call = _CALL.fullmatch(text)
    family = FAMILIES.get(call[1].casefold()) if call else None
    if call is None or family is None:
        known = ", ".join(family.signature for family in FAMILIES.values())
        raise ValueError(f"{name} must be one of the known laws {known}; got {shown(text)}.")
    words = call[2].split(",")
    if len(words) != len(family.parameters) or not all(map(_NUMBER.fullmatch, words)):
        raise ValueError(
            f"{name} must read {family.signature}, with plain numbers; got {shown(text)}."
        )
    return NamedLaw(family, _place(family, [float(word) for word in words], name, text))


def _place(family: Family, values: list[float], name: str, text: str) -> Placed:
    def refuse(rule: str) -> ValueError:
        return ValueError(f"{name}: in {family.signature}, {rule}; got {shown(text)}.")

    for parameter, value in zip(family.parameters, values, strict=True):
        if parameter not in _UNSIGNED and value <= 0:
            raise refuse(f"{parameter} must be positive")
    if family.name == "U" and values[0] >= values[1]:
        raise refuse("min must be below max (give a constant as a number)")
    try:
        placed = family.place(*values)
    except OverflowError:
        placed = Placed(scale=math.inf)
    if not (np.isfinite([*values, placed.scale]).all() and placed.scale > 0):
        raise refuse("the parameters must stay within the range of floats")
    return placed


def _from_scipy(distribution: Any, name: str) -> Law:
    with np.errstate(invalid="ignore"):
        low, _ = distribution.support()
        if np.ndim(low) > 0:
            raise ValueError(f"{name} must be one law; got parameters of shape {np.shape(low)}.")
        law = SciPyLaw(distribution)
        expected = law.quantile(PROBES)
    if np.isnan(low) or not np.isfinite(expected).all():
        raise ValueError(f"{name} must have valid parameters; got {law}.")
    # A named family is faster, reads as in the paper, and has exact counterparts in R.
    for family in FAMILIES.values():
        if (placed := _placed_in(family, distribution)) is not None:
            named = NamedLaw(family, placed)
            if np.allclose(named.quantile(PROBES), expected, rtol=1e-11, atol=0) and (
                named.support == law.support
            ):
                return named
    return law


def _placed_in(family: Family, distribution: Any) -> Placed | None:
    """Read a distribution's parameters as those of `family`; the caller checks the guess."""
    if hasattr(distribution, "dist"):
        if distribution.dist.name != family.scipy_name:
            return None
        order = (*family.scipy_shapes, "loc", "scale")
        given = dict(zip(order, distribution.args, strict=False)) | distribution.kwds
    else:
        names = (*family.scipy_shapes, "loc", "scale", "mu", "sigma")
        given = {}
        for name in names:
            # Once any transformed law has had a parameter, SciPy's others claim it too.
            with contextlib.suppress(AttributeError, KeyError):
                given[name] = getattr(distribution, name)
        if family.name == "N" and "sigma" in given and "mu" in given:
            with np.errstate(all="ignore"):
                given = {"loc": distribution.mean(), "scale": distribution.standard_deviation()}
        elif family.name == "U":
            low, high = distribution.support()
            given = {"loc": low, "scale": high - low}
    if not given.keys() >= set(family.scipy_shapes):
        return None
    shapes = tuple(float(given[name]) for name in family.scipy_shapes)
    placed = Placed(shapes, float(given.get("loc", 0)), float(given.get("scale", 1)))
    return placed if all(0 < value < math.inf for value in (*shapes, placed.scale)) else None
