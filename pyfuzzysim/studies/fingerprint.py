"""Digests by which a checkpoint tells one study from another."""

import collections
import contextlib
import dis
import enum
import hashlib
import os
import re
import site
import sys
import sysconfig
import types
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.simulation.base import Model
from pyfuzzysim.simulation.distributions.kinds import PROBES, Distribution
from pyfuzzysim.simulation.populations import Population
from pyfuzzysim.simulation.streams import Streams

_LIBRARIES = tuple(
    {str(Path(sysconfig.get_path(name))) for name in ("stdlib", "purelib", "platlib")}
    | {site.getusersitepackages(), *site.getsitepackages()}
)
_PLAIN = (str, bytes, int, range, slice, os.PathLike, enum.Enum, re.Pattern, np.generic)
_MOST_ENTRIES = 1000


def digest(text: str | bytes) -> str:
    """Return a hash that is the same on every machine."""
    return hashlib.sha256(
        text.encode(errors="replace") if isinstance(text, str) else text
    ).hexdigest()


def digest_of_draws(population: Population, size: int) -> str:
    """Tell populations apart by what they draw from a fixed seed."""
    drawn = population.draw(size, 200 // size + 1, Streams(np.random.SeedSequence(0)))
    return digest_of_items(item.bare().take(slice(200)) for item in drawn.at())


def digest_of_items(items: Iterable[Polygons]) -> str:
    """Join the digests of several items' numbers."""
    return " ".join(map(digest_of_numbers, items))


def digest_of_numbers(numbers: Polygons) -> str:
    """Tell numbers apart by their leading digits, which another machine's rounding leaves alone."""
    return digest(" ".join(np.char.mod("%.8g", np.append(numbers.alpha, numbers.outline))))


def _is_library(module_name: str | None) -> bool:
    """Tell whether a module is installed, so that a name is enough to know what it defines."""
    name = (module_name or "builtins").partition(".")[0]
    if name in ("pyfuzzysim", "r_bridge") or name in sys.builtin_module_names:
        return True
    return str(getattr(sys.modules.get(name), "__file__", "")).startswith(_LIBRARIES)


def _names_in(code: types.CodeType) -> set[str]:
    inner = (each for each in code.co_consts if isinstance(each, types.CodeType))
    return set(code.co_names).union(*map(_names_in, inner))


def _instructions_of(code: types.CodeType) -> list[Any]:
    """Return what code does. A docstring, which moves each constant's place, is no part of that."""
    steps: list[Any] = [code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]]
    for step in dis.get_instructions(code):
        if step.arg is not None and step.opcode in dis.hasconst:
            steps.append((step.opname, code.co_consts[step.arg]))
        else:
            steps.append(f"{step.opname} {step.argval if step.opcode in dis.hasname else step.arg}")
    return steps


def _globals_in(code: types.CodeType) -> set[str]:
    """Return the global names that code reads, which those of attributes are not."""
    steps = dis.get_instructions(code)
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    inner = (each for each in code.co_consts if isinstance(each, types.CodeType))
    return names.union(*map(_globals_in, inner))


class Fingerprint:
    """A digest for each value and function that some definitions reach, by its path from them.

    It catches a change in a branch that is too rare to show when a few replications are replayed.
    """

    def __init__(self, definitions: Mapping[str, Any]) -> None:
        self.digests: dict[str, str] = {}
        self.is_whole = True  # whether the state of every object could be seen
        self._seen: dict[int, tuple[str, Any]] = {}
        self._add(definitions, "")

    def _add(self, values: Mapping[str, Any], prefix: str) -> None:
        for name, value in values.items():
            self.digests[prefix + name] = digest(self._text(value, prefix + name))

    def _text(self, value: Any, path: str) -> str:
        is_array = isinstance(value, np.ndarray) and value.dtype.kind in "fiub"
        if is_array or isinstance(value, float | complex):
            return self._text_of_numbers(value)
        if value is None or value is ... or isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, set | frozenset):
            return repr(sorted(self._text(each, path) for each in value))
        if not isinstance(value, tuple):
            if id(value) in self._seen:
                return self._text_of_repeat(self._seen[id(value)][0])
            self._seen[id(value)] = path, value  # kept, so that no other object gets its id
        parts = self._parts(value, path)
        return repr([self._text(each, f"{path}[{at}]") for at, each in enumerate(parts)])

    def _text_of_numbers(self, value: Any) -> str:
        """Leave out the last digits of floats, which another machine may compute otherwise."""
        if not isinstance(value, np.ndarray):
            return f"{value:.14g}"
        if value.dtype.kind != "f":
            return f"{value.shape}{digest(value.astype('<i8').tobytes())}"
        mantissa, exponent = np.frexp(value.astype(float))
        return f"{value.shape}{digest(np.array([mantissa.round(12), exponent]).tobytes())}"

    def _text_of_repeat(self, first_path: str) -> str:
        return f"the same as {first_path}"

    def _parts(self, value: Any, path: str) -> Iterable[Any]:
        """Return what makes up a value. Its named parts get digests of their own."""
        if isinstance(value, Mapping) and len(value) <= _MOST_ENTRIES:
            # So a counter, which the study itself changes, hides no setting that is beside it.
            keys = [self._text(key, path) for key in value]
            self._add(
                {f"[{key}]": each for key, each in zip(keys, value.values(), strict=True)}, path
            )
            return keys
        if isinstance(value, Mapping | pd.DataFrame):
            return [part for pair in value.items() for part in pair]
        if isinstance(value, pd.Series):
            return [value.index, value.to_numpy()]
        if isinstance(value, pd.Index):
            return [value.to_numpy()]
        if isinstance(value, list | tuple | np.ndarray | FuzzyArray):
            return value if np.iterable(value) else [value.item()]
        if isinstance(value, FuzzyNumber | Distribution):
            return [str(value), getattr(value, "values", None)]
        if isinstance(value, Model):
            return value._population(None, 0, 1).definition()
        if hasattr(type(value), "__fingerprint__"):  # as an R function or a RandomTable has
            return [value.__fingerprint__()]
        if isinstance(value, types.CodeType):
            return _instructions_of(value)
        if isinstance(value, types.ModuleType):
            return [value.__name__]
        if isinstance(value, partial):
            return [value.func, value.args, sorted(value.keywords.items())]
        if isinstance(value, np.vectorize):
            return [value.pyfunc]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, types.FunctionType) and not _is_library(value.__module__):
            self._add(self._reached_by(value), f"{path}: ")
            return [value.__code__, value.__defaults__, value.__kwdefaults__]
        if (wrapped := getattr(value, "__wrapped__", None)) is not None:
            return [wrapped]
        return self._parts_of_object(value, path)

    def _parts_of_object(self, value: Any, path: str) -> Iterable[Any]:
        kind = value if isinstance(value, type) else type(value)
        if not _is_library(kind.__module__) and hasattr(value, "__dict__"):
            own = (vars(each) for each in kind.__mro__ if not _is_library(each.__module__))
            members = collections.ChainMap(dict(vars(value)), *map(dict, own))
            self._add({n: each for n, each in members.items() if self._counts(n, each)}, f"{path}.")
        elif isinstance(value, property):
            return [value.fget]
        elif isinstance(value, np.random.Generator):
            return [value.bit_generator.state]
        elif hasattr(value, "dist") and hasattr(value, "kwds"):  # one of SciPy's, frozen
            return [value.dist.name, value.args, value.kwds]
        elif kind.__module__.startswith("scipy.stats") and hasattr(value, "icdf"):  # the newer kind
            return [kind.__name__, np.asarray(value.icdf(PROBES))]
        elif callable(value) and hasattr(value, "__name__") and not _has_state(value):
            return [getattr(value, "__module__", None), value.__name__]
        else:
            self.is_whole = False
        return [kind.__name__]

    def _counts(self, name: str, member: Any) -> bool:
        """Tell an object's own member from what Python keeps about its class."""
        return isinstance(member, types.FunctionType) or not name.startswith(("__", "_abc"))

    def _global_names(self, code: types.CodeType) -> set[str]:
        return _globals_in(code)

    def _reached_by(self, function: types.FunctionType) -> dict[str, Any]:
        """Return the closure, the globals, and the members of the user's modules that it names."""
        names = sorted(_names_in(function.__code__))
        code = function.__code__
        own = sorted(self._global_names(code) & function.__globals__.keys())
        reached = {name: function.__globals__[name] for name in own}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # it has no value yet
                reached[name] = cell.cell_contents
        imported = {name: sys.modules[name] for name in names if name in sys.modules}
        for title, module in (imported | reached).items():
            if isinstance(module, types.ModuleType) and not _is_library(module.__name__):
                reached |= {f"{title}.{n}": vars(module)[n] for n in names if n in vars(module)}
        return reached


class OldFingerprint(Fingerprint):
    """The digests of 0.4.0, under which its checkpoints filed each condition's rows."""

    def _text_of_numbers(self, value: Any) -> str:
        if not isinstance(value, np.ndarray):
            return f"{value:.10g}"
        mantissa, exponent = np.frexp(value.astype(float))
        return f"{value.shape}{digest((mantissa.round(9) + exponent * 2.0).tobytes())}"

    def _text_of_repeat(self, first_path: str) -> str:
        return "seen before"

    def _parts(self, value: Any, path: str) -> Iterable[Any]:
        if isinstance(value, Mapping):
            return [part for pair in value.items() for part in pair]
        if isinstance(value, pd.Series):
            return [value.to_numpy()]
        if isinstance(value, types.CodeType):
            return [value.co_code, value.co_names, *value.co_consts]
        return super()._parts(value, path)

    def _counts(self, name: str, member: Any) -> bool:
        return name == "__call__" or not name.startswith(("__", "_abc"))

    def _global_names(self, code: types.CodeType) -> set[str]:
        return _names_in(code)


def _has_state(function: Any) -> bool:
    """Tell whether a library's callable was made at run time, from values that it holds."""
    owner = getattr(function, "__self__", None)
    is_bound = owner is not None and not isinstance(owner, types.ModuleType)
    return is_bound or "<locals>" in getattr(function, "__qualname__", "")


def differing(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """Return the keys whose values differ, or that only one has."""
    return [key for key in {**first, **second} if first.get(key) != second.get(key)]


def changed_paths(
    now: Mapping[str, str], saved: Mapping[str, str], ignored: list[str]
) -> list[str]:
    """Return the paths whose digests have changed, but for the ignored ones.

    An entry that was added to an ignored container, or taken from it, is ignored too.
    """
    within = tuple(f"{path}[" for path in ignored)
    changed = [path for path in differing(now, saved) if path not in ignored]
    return [p for p in changed if (p in now and p in saved) or not p.startswith(within)]


class Identity(NamedTuple):
    """A study's plain settings, and the fingerprint of its populations and functions."""

    settings: Mapping[str, Any]
    fingerprint: Fingerprint


def has_function(definition: Any) -> bool:
    """Tell whether a population's definition holds a function of the user's."""
    if isinstance(definition, list):
        return any(map(has_function, definition))
    return callable(definition)
