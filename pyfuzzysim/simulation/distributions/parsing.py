"""Turn text, numbers or an object of SciPy's into a `Distribution`."""

import ast
import contextlib
import math
import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import as_finite, as_finite_floats, is_number, shown
from pyfuzzysim._utils.cell_text import DECIMAL
from pyfuzzysim._utils.limits import MAX_DISTRIBUTION_TEXT
from pyfuzzysim.simulation.distributions.families import FAMILIES, Family, Placed
from pyfuzzysim.simulation.distributions.kinds import (
    PROBES,
    Constant,
    Distribution,
    NamedDistribution,
    Observed,
    SciPyDistribution,
)

_CALL = re.compile(r"\s*([A-Za-z]+)\s*\((.*)\)\s*", re.DOTALL)
_ARITHMETIC = re.compile(rf"(?:{DECIMAL}|sqrt|log|exp|pi|[-+*/^() ])++")
_OPERATIONS: dict[object, Callable[..., float]] = {
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    "sqrt": math.sqrt,
    "log": math.log,
    "exp": math.exp,
}
_BY_NAME = FAMILIES | {
    prefix + family.r_name: family for family in FAMILIES.values() for prefix in ("", "r")
}
_R_NAMES = {"shape1": "a", "shape2": "b"}


def from_text(text: str, name: str) -> Distribution:
    """Return the distribution that the text of the argument `name` describes."""
    if len(text) > MAX_DISTRIBUTION_TEXT:
        raise ValueError(
            f"{name} has {len(text):,} characters, over the limit of {MAX_DISTRIBUTION_TEXT} for "
            "distribution text."
        )
    call = _CALL.fullmatch(text)
    # So "exp(1)" is a distribution, and not a constant.
    if call and (family := _BY_NAME.get(call[1].casefold())):
        values = _parameters(family, call[2])
        if values is None:
            raise ValueError(
                f"{name} must read {family.signature}, with a number for each, in that order or by "
                f"name, and with no count of draws; got {shown(text)}."
            )
        return NamedDistribution(family, _place(family, values, name, text))
    if (value := _number(text)) is not None:
        return Constant(as_finite(value, name))
    known = ", ".join(family.signature for family in FAMILIES.values())
    raise ValueError(
        f"{name} must be one of the known distributions {known}; got {shown(text)}. For any "
        "other, pass a SciPy distribution, such as scipy.stats.laplace(0, 1)."
    )


def _parameters(family: Family, arguments: str) -> list[float] | None:
    """Return the parameters in the family's order; None unless each is given exactly once."""
    words = [word.strip() for word in arguments.split(",")] if arguments.strip() else []
    starts_with_count = words[:1] == ["n"]
    given: dict[str, float] = {}
    # In rnorm(50), 50 may be the count. So defaults apply only where no such doubt can arise.
    has_defaults = starts_with_count or all("=" in word for word in words)
    for place, word in enumerate(words[starts_with_count:]):
        key, _, number = word.rpartition("=")
        key = key.strip().casefold()
        value = _number(number)
        if value is None or place >= len(family.parameters):
            return None
        if key == "scale" and family.name == "Gamma" and value > 0:
            key, value = "rate", 1 / value
        if not key and any("=" in each for each in words[: place + starts_with_count]):
            return None  # R and Python would give it different places
        key = _R_NAMES.get(key, key) or family.parameters[place]
        if key in given or key not in family.parameters:
            return None
        given[key] = value
    if has_defaults:
        given = dict(zip(family.parameters[::-1], family.r_defaults[::-1], strict=False)) | given
    if len(given) < len(family.parameters):
        return None
    return [float(given[key]) for key in family.parameters]


def _number(text: str) -> float | None:
    """Return the value of a number, or of arithmetic such as ``1/2``; None for any other text."""
    text = text.strip()
    if re.fullmatch(DECIMAL, text):
        return float(text)
    if not _ARITHMETIC.fullmatch(text):
        return None
    try:
        return _value_of(ast.parse(text.replace("^", "**"), mode="eval").body)
    except (SyntaxError, ArithmeticError, KeyError, ValueError):
        return None


def _value_of(node: Any) -> float:
    match node:
        case ast.Constant(int() | float() as value):
            return float(value)
        case ast.Name("pi"):
            return math.pi
        case ast.UnaryOp(sign, operand):
            return _OPERATIONS[type(sign)](_value_of(operand))
        case ast.BinOp(left, sign, right):
            return _OPERATIONS[type(sign)](_value_of(left), _value_of(right))
        case ast.Call(ast.Name(function), [argument]):
            return _OPERATIONS[function](_value_of(argument))
    raise ValueError("not arithmetic")


def _place(family: Family, values: list[float], name: str, text: str) -> Placed:
    def refuse(rule: str) -> ValueError:
        return ValueError(f"{name}: in {family.signature}, {rule}; got {shown(text)}.")

    for parameter, value in zip(family.parameters, values, strict=True):
        if parameter not in family.signed and value <= 0:
            raise refuse(f"{parameter} must be positive")
    if family.has_free_ends and values[0] >= values[1]:
        low, high = family.parameters
        raise refuse(f"{low} must be below {high} (give a constant as a number)")
    try:
        placed = family.place(*values)
    except OverflowError:
        placed = Placed(scale=math.inf)
    if not (np.isfinite([*values, placed.scale]).all() and placed.scale > 0):
        raise refuse("the parameters must stay within the range of floats")
    return placed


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
