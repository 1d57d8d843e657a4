"""Run any exported function of the five packages on frames."""

import re
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, Levels
from pyfuzzysim._utils.arguments import as_choice, as_flag, as_int_if_whole, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.randomness import replication_generator, seed_from
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.description.approximations import APPROXIMATIONS, Approximation
from pyfuzzysim.files.r.objects import Reading, identities
from pyfuzzysim.frames import Cuts, is_tidy
from pyfuzzysim.resampling.schemes import METHODS
from pyfuzzysim.studies.returned import PValue
from r_bridge.procedures.sending import (
    Sender,
    gives_a_pvalue,
    gives_a_value_each,
    gives_ends,
    known_fault,
)
from r_bridge.runtime import session
from r_bridge.runtime.environment import PACKAGES

_R_TYPES = (float, np.int64, bool)  # and then text


def r_method(method: object) -> str:
    """Return FuzzyResampling's name for a resampling method."""
    known = as_choice(method, "method", METHODS)
    return "ClassicalBootstrap" if known == "classical" else f"{known.upper()}Method"


def as_seed(seed: object) -> int | None:
    """Return a seed that R's ``set.seed`` takes as it is. Inside a study, None draws one."""
    if seed is None:
        rng = replication_generator()
        return None if rng is None else seed_from(rng)
    seed = as_int_if_whole(seed)
    rule = "seed must be None or a whole number below 2**31 in size, as R's seeds are"
    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise TypeError(f"{rule}; got {shown(seed)}.")
    if abs(int(seed)) >= 2**31:
        raise ValueError(f"{rule}; got {seed}.")
    return int(seed)


@with_bar
def call(
    function: str,
    /,
    *arguments: Any,
    approximation: Approximation | None = None,
    by: By = None,
    alphas: Levels | None = None,
    progress: bool = True,
    seed: int | None = None,
    **options: Any,
) -> Any:
    """Run a function of one of R's fuzzy packages, with samples in that package's form.

    Where R takes a single number, as all of FuzzyNumbers does, the function runs on each number
    of a sample, and two samples pair by id. Where R's result is known to be wrong, this warns.

    Parameters
    ----------
    function : str
        Such as ``"FuzzyStatTra::Median1norm"``: an exported function of FuzzyNumbers,
        FuzzyResampling, FuzzySimRes, SAFD or FuzzyStatTra. It is looked up, never evaluated.
    *arguments, **options
        R's arguments: samples, R objects, numbers, text, arrays, and dicts for named lists.
        ``knot_n=`` stands for R's ``knot.n``, and ``lambda_=`` for ``lambda``. Where R takes
        one fuzzy number, its two to four ends or its text will do.
        SAFD's ``pic`` is 0 unless you set it.
    $approximation
    by : label or list of labels, optional
        The columns that name groups, for SAFD's ``btestk.mean`` or where ids repeat.
    alphas : int or array_like, optional
        The levels at which to cut a curved result. Without them it stays an R object.
    $seed_in_r
    $progress

    Returns
    -------
    object
        Fuzzy numbers as a frame. A vector as a plain value, an array, or with names a Series; a
        matrix as an array, or with names a DataFrame; a list as a list or a dict. Anything else
        stays an R object. Values for each number follow the rows of a table or a Series.

    See Also
    --------
    from_r

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2, 8], [2, 3, 4, 4]])
    >>> r_bridge.call("FuzzyStatTra::Mean", x)
       sample_id  alpha  lower  upper
    0          0    0.0    1.0    6.0
    1          0    1.0    2.0    3.0
    >>> r_bridge.call("FuzzyNumbers::expectedValue", x).tolist()
    [2.75, 3.25]
    """
    package, name = _split(function)
    if approximation is not None:
        as_choice(approximation, "approximation", APPROXIMATIONS)
    reading = Reading(function, alphas, None, False, "raise")
    seed = as_seed(seed)
    formals = session.call("formals_of", package, name, packages=[package]).tolist()
    given = matched(arguments, options, formals)
    if package == "SAFD" and "pic" in formals and "pic" not in dict(given):
        given.append(("pic", 0))
    increases = as_flag(dict(given).get("increases", False), "increases")
    sender = Sender(package, name, approximation, by, increases)
    sent, each, first = sender.all(given)
    names = tuple(key for key, _ in given)
    value = session.call(
        "call_exported", package, name, sent, names, each, seed=seed, stays_in_r=True
    )
    warn_unreliable(known_fault(function, dict(given)))
    reading.increases = increases
    result = brought_back(value, reading, gives_ends(function))
    if gives_a_pvalue(function) and isinstance(result, float):
        return PValue(result)  # so that a study does not take it for an estimate
    return result if first is None else _on_rows(result, first, each is not None, function)


def _split(function: object) -> tuple[str, str]:
    parts = re.fullmatch(r"(\w+)::([^\s:]+)", function) if isinstance(function, str) else None
    if parts is None or parts[1] not in PACKAGES:
        raise ValueError(
            f"function must read 'package::name', for one of {', '.join(PACKAGES)}; "
            f"got {shown(function)}."
        )
    return parts[1], parts[2]


def matched(
    arguments: Sequence[Any], options: Mapping[str, Any], formals: list[str]
) -> list[tuple[str, Any]]:
    """Name the arguments as R would; positional ones that go into its dots get no name."""
    before_dots = formals[: formals.index("...")] if "..." in formals else formals
    # A generic's methods take such names through its dots, so there is no list to check against.
    keys = [k if k in formals else k.removesuffix("_").replace("_", ".") for k in options]
    for place, (key, typed) in enumerate(zip(keys, options, strict=True)):
        longer = [n for n in before_dots if n.startswith((key, typed)) and n not in keys]
        if key not in formals and len(longer) == 1:
            keys[place] = longer[0]
    free = [name for name in before_dots if name not in keys] + [""] * len(arguments)
    return [*zip(free, arguments, strict=False), *zip(keys, options.values(), strict=True)]


def _on_rows(result: Any, sample: Cuts, ran_on_each: bool, function: str) -> Any:
    """Return a result with a value for each number in the order, and on the index, of the input."""
    order, index = sample.meta.given_order()
    is_listed = isinstance(result, np.ndarray | pd.Series | pd.DataFrame | list | dict)
    if not (ran_on_each or gives_a_value_each(function)) or not is_listed or is_tidy(result):
        return result
    if sample.meta.table_index is None or len(result) != len(order):
        return result
    if isinstance(result, dict):
        keys = list(result)
        return {keys[place]: result[keys[place]] for place in order}
    if isinstance(result, list):
        return [result[place] for place in order]
    labelled = pd.Series(result) if result.ndim == 1 else pd.DataFrame(result)
    return labelled.iloc[order].set_axis(index)


def brought_back(value: Any, reading: Reading, has_ends: bool) -> Any:
    """Return R's result as a frame, as plain values, or as it is."""
    found = session.call("result_parts", value, reading.levels, has_ends)
    (kind,) = found["kind"]
    names = found.get("names")
    if kind == "sample":
        return reading.frame(found["parts"])
    if kind == "table":
        return found["table"]
    if kind == "array":
        if found["named_by_id"][0]:
            found["names"][0] = pd.Index(identities(found["names"][0])["sample_id"])
        return _labelled(found["values"], tuple(found["shape"]), found["names"])
    if kind == "list":
        if "numbers" in found:
            values = list(_unflattened(len(value), found["numbers"], found["texts"]))
        else:
            places = range(1, len(value) + 1)
            elements = (session.call("[[", value, at, stays_in_r=True) for at in places)
            values = [brought_back(element, reading, has_ends) for element in elements]
        return values if names is None else dict(zip(names, values, strict=True))
    return None if kind == "null" else value


def _unflattened(count: int, numbers: Any, texts: Any) -> Iterator[Any]:
    """Invert ``flattened`` in `R/calling.R`."""
    types, sizes, name_counts = numbers[: 3 * count].astype(int).reshape(3, count)
    *names, texts = np.split(texts, name_counts.cumsum())
    numbers = numbers[3 * count :]
    for kind, size, own_names in zip(types, sizes, names, strict=True):
        if kind > len(_R_TYPES):
            values, texts = np.split(texts, [size])
        else:
            values, numbers = np.split(numbers, [size])
            values = values.astype(_R_TYPES[kind - 1])
        yield _labelled(values, (size,), [own_names if len(own_names) else None])


def _labelled(values: Any, shape: tuple[int, ...], names: list[Any]) -> Any:
    if len(shape) == 1:
        if shape == (1,):
            return values.tolist()[0]
        return values if names[0] is None else pd.Series(values, index=names[0])
    array = np.asarray(values).reshape(shape, order="F")
    if len(shape) > 2 or all(each is None for each in names):
        return array
    return pd.DataFrame(array, index=names[0], columns=names[1])
