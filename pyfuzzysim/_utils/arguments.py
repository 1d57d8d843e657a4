"""Checks of plain arguments. Each error names the argument, the rule and what was received."""

import inspect
import math
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.limits import MAX_RESAMPLES
from pyfuzzysim._utils.randomness import replication_generator

_Item = TypeVar("_Item")
_NUMBERS = (float, int, Real)
_short = reprlib.Repr()
_short.maxstring = _short.maxother = 80
_short.maxlist = _short.maxtuple = 12


def shown(value: object) -> str:
    """Return a short form of `value` for an error message."""
    if isinstance(value, pd.DataFrame | pd.Series | np.ndarray):
        return f"{type(value).__name__} of shape {value.shape}"
    return _short.repr(value.item() if isinstance(value, np.generic) else value)


def listed(names: Iterable[object]) -> str:
    """Return names as a sentence lists them."""
    texts = list(map(str, names))
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def is_number(value: object) -> bool:
    """Tell whether `value` is a real number. True and False are not."""
    # Asking for Real alone would do, but takes several times as long.
    return isinstance(value, _NUMBERS) and not isinstance(value, bool)


def as_int_if_whole(value: Any) -> Any:
    """Return a whole float as an integer, and anything else as it is. R's numbers are floats."""
    return int(value) if isinstance(value, float | np.floating) and value.is_integer() else value


def as_count(value: Any, name: str, minimum: int = 0) -> int:
    """Return a whole number of at least `minimum`; 1e6 counts as one."""
    if type(value) is int and value >= minimum:
        return value
    rule = f"{name} must be a whole number of at least {minimum}"
    if not is_number(value):
        raise TypeError(f"{rule}; got {shown(value)}.")
    if not (isinstance(value, Integral) or float(value).is_integer()) or value < minimum:
        raise ValueError(f"{rule}; got {shown(value)}.")
    return int(value)


def as_repeats(value: object, name: str = "n_resamples", minimum: int = 1) -> int:
    """Return a count of resamples or replications within the limit."""
    count = as_count(value, name, minimum)
    if count > MAX_RESAMPLES:
        raise ValueError(
            f"{name}={count:,} is over the limit of {MAX_RESAMPLES:,}. Work in batches: "
            "call several times with one numpy.random.Generator and pool the results."
        )
    return count


def as_finite(value: Any, name: str) -> float:
    """Return a finite number."""
    if not is_number(value):
        raise TypeError(f"{name} must be a number; got {shown(value)}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite; got {shown(value)}.")
    return float(value)


def as_positive(value: object, name: str) -> float:
    """Return a finite number above 0."""
    number = as_finite(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive; got {shown(value)}.")
    return number


def as_share(value: object, name: str) -> float:
    """Return a number strictly between 0 and 1."""
    number = as_finite(value, name)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie between 0 and 1; got {shown(value)}.")
    return number


def as_flag(value: object, name: str) -> bool:
    """Return True or False. Text such as "no" is refused, as it would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {shown(value)}.")
    return bool(value)


def check_unpublished(as_published: bool, procedure: str) -> None:
    """Refuse ``as_published=True`` for a procedure that is ours alone."""
    if as_published:
        raise ValueError(
            f"as_published must be False with {procedure}, which has no published form; got True."
        )


def as_choice(value: object, name: str, choices: Collection[str]) -> str:
    """Return one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        known = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {known}; got {shown(value)}.")
    return value


def is_several(given: object) -> bool:
    """Tell whether an argument lists values. Text is one value."""
    return np.iterable(given) and not isinstance(given, str)


def each_of(given: Any, name: str, check: Callable[[Any, str], _Item]) -> list[_Item]:
    """Return one value or several as a checked list."""
    values = [check(value, name) for value in (given if is_several(given) else [given])]
    if not values or len(set(values)) < len(values):
        raise ValueError(f"{name} must be one value, or several that differ; got {shown(values)}.")
    return values


def as_floats(values: Any, name: str) -> FloatArray:
    """Return a new array of floats. Text, True and False are refused, not converted."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must have rows of one length; got {shown(values)}.") from None
    if array.dtype == object and all(map(is_number, array.flat)):
        return array.astype(float)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold only numbers; got {shown(values)}.")
    return array.astype(float)


def as_finite_floats(values: object, name: str, max_dimensions: int = 1) -> FloatArray:
    """Return a new array of finite floats, with at least one dimension."""
    array = np.atleast_1d(as_floats(values, name))
    if array.ndim > max_dimensions:
        raise ValueError(
            f"{name} must have at most {max_dimensions} dimension(s); got shape {array.shape}."
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; got {array[~np.isfinite(array)][0]}.")
    return array


def as_generator(rng: Any) -> np.random.Generator:
    """Return the generator that `rng` stands for. Inside a study, None is the replication's."""
    if isinstance(rng, np.random.Generator):
        return rng
    if rng is None and (own := replication_generator()) is not None:
        return own
    rule = "rng must be None, a non-negative whole number or a numpy.random.Generator"
    if isinstance(rng, bool):
        raise TypeError(f"{rule}; got {rng}.")
    try:
        if isinstance(rng, list | tuple):
            return np.random.default_rng(list(map(as_int_if_whole, rng)))
        return np.random.default_rng(as_int_if_whole(rng))
    except (TypeError, ValueError) as error:
        raise type(error)(f"{rule}; got {shown(rng)}.") from None


def parameters_of(function: Callable[..., Any], name: str) -> Mapping[str, inspect.Parameter]:
    """Return the parameters of a user's function; none where Python cannot tell."""
    if not callable(function):
        raise TypeError(f"{name} must be callable; got {shown(function)}.")
    try:
        return inspect.signature(function).parameters
    except ValueError:
        return {}


def in_order_of(found: pd.Index, wanted: pd.Index, rule: str) -> Any:
    """Return where each wanted label stands in `found`, which must have each once and no other."""
    if found.equals(wanted):
        return np.arange(len(found))
    faults = {
        "lacks": wanted[~wanted.isin(found)].tolist(),
        "has the unknown": found[~found.isin(wanted)].tolist(),
        "repeats": [*found[found.duplicated()], *wanted[wanted.duplicated()]],
    }
    if said := [f"{fault} {shown(labels)}" for fault, labels in faults.items() if labels]:
        raise ValueError(
            f"{rule}; got one that {' and '.join(said)}. To match by position, pass an array."
        )
    return found.get_indexer(wanted)


def square_in_order(matrix: pd.DataFrame, labels: pd.Index, name: str, meaning: str) -> Any:
    """Return the values of a matrix, with its rows and its columns in the order of `labels`."""
    rule = f"{name} must have {meaning} as the labels of its"
    rows = in_order_of(matrix.index, labels, f"{rule} rows")
    columns = in_order_of(matrix.columns, labels, f"{rule} columns")
    return matrix.to_numpy()[np.ix_(rows, columns)]


def aligned(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments, with the rows of each Series or DataFrame in the order of the first."""
    found = dict(arguments)
    names = [name for name, each in found.items() if isinstance(each, pd.Series | pd.DataFrame)]
    for name in names[1:]:
        rule = f"{name} must have the index of {names[0]}"
        found[name] = found[name].iloc[in_order_of(found[name].index, found[names[0]].index, rule)]
    return found
