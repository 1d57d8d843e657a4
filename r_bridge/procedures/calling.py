"""Run any exported function of the five packages on frames."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import By
from pyfuzzysim._utils.arguments import as_choice, as_flag, as_floats, is_number, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core import on_common_levels
from pyfuzzysim.description.approximations import APPROXIMATIONS, Approximation
from pyfuzzysim.files.r.arrays import identities
from pyfuzzysim.files.r.objects import Reading
from pyfuzzysim.frames import Cuts, is_sample, is_tidy, partners, to_cuts
from r_bridge.convert.converted import is_r_object
from r_bridge.convert.samples import as_trapezoids, r_sample, uneven_levels
from r_bridge.procedures.forms import (
    Form,
    form_of,
    gives_a_value_each,
    gives_ends,
    known_fault,
    takes_one_number,
)
from r_bridge.procedures.options import as_seed
from r_bridge.runtime import session
from r_bridge.runtime.environment import PACKAGES


@with_bar
def call(
    function: str,
    /,
    *arguments: Any,
    approximation: Approximation | None = None,
    by: By = None,
    alphas: int | ArrayLike | None = None,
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
    approximation : {"support_core", "nearest", "expected_interval"}, optional
        How curved numbers become trapezoids; see `pyfuzzysim.to_trapezoids`.
    by : label or list of labels, optional
        The columns that name groups, for SAFD's ``btestk.mean`` or where ids repeat.
    alphas : int or array_like, optional
        The levels at which to cut a curved result. Without them it stays an R object.
    seed : int, optional
        As for `one_sample_test`.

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
    reading, seed = Reading(function, alphas, None, False, "raise"), as_seed(seed)
    formals = session.call("formals_of", package, name, packages=[package]).tolist()
    given = _matched(arguments, options, formals)
    if package == "SAFD" and "pic" in formals and "pic" not in dict(given):
        given.append(("pic", 0))
    increases = as_flag(dict(given).get("increases", False), "increases")
    sender = _Sender(package, name, approximation, by, increases)
    sent, each, first = sender.all(given)
    names = tuple(key for key, _ in given)
    value = session.call(
        "call_exported", package, name, sent, names, each, seed=seed, stays_in_r=True
    )
    warn_unreliable(known_fault(function, dict(given)))
    reading.increases = increases
    result = _brought_back(value, reading, gives_ends(function))
    return result if first is None else _on_rows(result, first, each is not None, function)


def _split(function: object) -> tuple[str, str]:
    parts = re.fullmatch(r"(\w+)::([^\s:]+)", function) if isinstance(function, str) else None
    if parts is None or parts[1] not in PACKAGES:
        raise ValueError(
            f"function must read 'package::name', for one of {', '.join(PACKAGES)}; "
            f"got {shown(function)}."
        )
    return parts[1], parts[2]


def _matched(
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


@dataclass(frozen=True)
class _Sender:
    """Turns Python's arguments into what ``call_exported`` in `R/calling.R` takes."""

    package: str
    function: str
    approximation: str | None
    by: By
    increases: bool

    def all(self, given: list[tuple[str, Any]]) -> tuple[list[Any], Any, Cuts | None]:
        """Return the arguments, any sample for each of whose numbers R runs, and the first one."""
        found = [self._samples(value, name or "an argument") for name, value in given]
        every = [sample for samples in found for sample in samples]
        if self.function == "BertoluzzaDistance" and len(every) == 2 and min(map(len, every)) > 1:
            second = partners(every[0], every[1], "fuzzyNumber1", "fuzzyNumber2", "")
            found = [[second if each is every[1] else each for each in own] for own in found]
        # The packages compare numbers level by level. A matrix has no levels to share.
        if every and self.package in ("FuzzyNumbers", "SAFD", "FuzzyStatTra"):
            common = iter(on_common_levels(*every))
            found = [[next(common) for _ in samples] for samples in found]
        sent, singly = [], []
        for (name, value), samples in zip(given, found, strict=True):
            if not samples:
                sent.append({"form": "plain", "value": _plain(value, name or "an argument")})
                continue
            form = form_of(self.package, self.function, name, bool(samples[0].is_curved().any()))
            sent.append(self._in_form(samples, form, name))
            singly += samples * (form == "each" and len(samples[0]) != 1)
        _check_same_ids(singly)
        first = next(iter(singly + every), None)
        return sent, r_sample(singly[0]) if singly else None, first

    def _samples(self, value: Any, name: str) -> list[Cuts]:
        # With increases, a tuple holds the arms' lengths, as R reads it.
        are_ends = isinstance(value, tuple) and all(map(is_number, value)) and not self.increases
        is_crisp = is_number(value) and name != "e2"  # there R takes it as it is, as in x * 2
        if takes_one_number(self.package, name) and (
            are_ends or is_crisp or isinstance(value, str)
        ):
            value = FuzzyNumber(*value) if are_ends else FuzzyNumber(value)
        several = isinstance(value, list | tuple) and len(value) and all(map(is_sample, value))
        frames = list(value) if several else [value] * is_sample(value)
        samples = [to_cuts(frame, name, self.by) for frame in frames]
        if form_of(self.package, self.function, name, False) != "each" and self.by is None:
            # Results follow the rows of R's matrix or list, so those are the user's.
            samples = [
                each.in_given_order() if each.meta.table_index is not None else each
                for each in samples
            ]
        if self.approximation is None:
            return samples
        return [as_trapezoids(sample, self.approximation, name) for sample in samples]

    def _in_form(self, samples: list[Cuts], form: Form, name: str) -> dict[str, Any]:
        if form == "groups":
            samples = [each.take(group) for each in samples for group in each.meta.groups()]
        elif len(samples) > 1:
            raise TypeError(f"{name} must be one sample; got a list of {len(samples)}.")
        if form in ("matrix", "vector"):
            samples = [as_trapezoids(samples[0], None, name)]
        elif self.package == "SAFD" or form == "array":
            warn_unreliable(uneven_levels(samples[0], self.package))
        if form == "vector" and len(samples[0]) != 1:
            raise ValueError(f"{name} must hold exactly one fuzzy number; got {len(samples[0])}.")
        return {"form": form, "value": list(map(r_sample, samples)), "increases": self.increases}


def _check_same_ids(samples: list[Cuts]) -> None:
    for other in samples[1:]:
        ids, other_ids = samples[0].meta.index(), other.meta.index()
        if not ids.equals(other_ids):
            raise ValueError(
                "The samples cannot be paired: they must have the same ids, or one of them a "
                f"single number; got {shown(ids.tolist())} and {shown(other_ids.tolist())}."
            )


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


def _plain(value: Any, name: str) -> Any:
    """Return what is no sample in a form that reaches R as the same vector, matrix or list."""
    if value is None or isinstance(value, str | bool | np.bool_) or is_r_object(value):
        return value
    if is_number(value):
        return float(value)
    if isinstance(value, Mapping):
        return {key: _plain(each, name) for key, each in value.items()}
    if isinstance(value, list | tuple) and any(
        isinstance(each, Mapping) or is_r_object(each) for each in value
    ):
        return [_plain(each, name) for each in value]
    if not isinstance(value, list | tuple | range | np.ndarray | pd.Series):
        raise TypeError(
            f"{name} must be a sample, an R object, a number, text, an array or a dict; got "
            f"{shown(value)}. R cannot call a Python function: pass one of R's own."
        )
    if pd.api.types.infer_dtype(np.asarray(value, dtype=object)) in ("string", "boolean"):
        return pd.Series(list(value))
    return as_floats(value, name).T


def _brought_back(value: Any, reading: Reading, has_ends: bool) -> Any:
    """Return R's result as a frame, as plain values, or as it is."""
    found = session.call("result_parts", value, reading.levels, has_ends)
    (kind,), names = found["kind"], found.get("names")
    if kind == "sample":
        return reading.frame(found["parts"])
    if kind == "table":
        return found["table"]
    if kind == "array":
        if found["named_by_id"][0]:
            found["names"][0] = pd.Index(identities(found["names"][0])["sample_id"])
        return _labelled(found["values"], tuple(found["shape"]), found["names"])
    if kind == "list":
        elements = (session.call("[[", value, at + 1, stays_in_r=True) for at in range(len(value)))
        values = [_brought_back(element, reading, has_ends) for element in elements]
        return values if names is None else dict(zip(names, values, strict=True))
    return None if kind == "null" else value


def _labelled(values: Any, shape: tuple[int, ...], names: list[Any]) -> Any:
    if len(shape) == 1:
        if shape == (1,):
            return values.tolist()[0]
        return values if names[0] is None else pd.Series(values, index=names[0])
    array = np.asarray(values).reshape(shape, order="F")
    if len(shape) > 2 or all(each is None for each in names):
        return array
    return pd.DataFrame(array, index=names[0], columns=names[1])
