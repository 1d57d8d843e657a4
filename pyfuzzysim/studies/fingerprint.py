"""Digests by which a checkpoint tells one study from another."""

import collections
import contextlib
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
from pyfuzzysim.simulation.populations import TablePopulation
from pyfuzzysim.simulation.streams import Streams

_LIBRARIES = tuple(
    {str(Path(sysconfig.get_path(name))) for name in ("stdlib", "purelib", "platlib")}
    | {site.getusersitepackages(), *site.getsitepackages()}
)
_PLAIN = (str, bytes, int, range, slice, os.PathLike, enum.Enum, re.Pattern, np.generic)


def digest(text: str | bytes) -> str:
    """Return a hash that is the same on every machine."""
    return hashlib.sha256(
        text.encode(errors="replace") if isinstance(text, str) else text
    ).hexdigest()


def digest_of_draws(population: TablePopulation, size: int) -> str:
    """Tell populations apart by what they draw from a fixed seed."""
    drawn = population.draw_table(size, 200 // size + 1, Streams(np.random.SeedSequence(0)))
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


class Fingerprint:
    """A digest for each value and function that some definitions reach, by its path from them."""

    def __init__(self, definitions: Mapping[str, Any]) -> None:
        self.digests: dict[str, str] = {}
        self.unknown: list[str] = []  # paths to objects whose state cannot be seen
        self._seen: dict[int, Any] = {}
        self._add(definitions, "")

    def _add(self, values: Mapping[str, Any], prefix: str) -> None:
        for name, value in values.items():
            self.digests[prefix + name] = digest(self._text(value, prefix + name))

    def _text(self, value: Any, path: str) -> str:
        if isinstance(value, float | complex):
            return f"{value:.10g}"
        if value is None or value is ... or isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
            mantissa, exponent = np.frexp(value.astype(float))
            return f"{value.shape}{digest((mantissa.round(9) + exponent * 2.0).tobytes())}"
        if isinstance(value, set | frozenset):
            return repr(sorted(self._text(each, path) for each in value))
        if not isinstance(value, tuple | str):
            if id(value) in self._seen:
                return "seen before"
            self._seen[id(value)] = value  # kept, so that no other object gets its id
        parts = self._parts(value, path)
        return repr([self._text(each, f"{path}[{at}]") for at, each in enumerate(parts)])

    def _parts(self, value: Any, path: str) -> Iterable[Any]:
        """Return what makes up a value. Its named parts get digests of their own."""
        if isinstance(value, Mapping | pd.DataFrame):
            return [part for pair in value.items() for part in pair]
        if isinstance(value, pd.Series | pd.Index):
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
            return [value.co_code, value.co_names, *value.co_consts]
        if isinstance(value, types.ModuleType):
            return [value.__name__]
        if isinstance(value, partial):
            return [value.func, value.args, sorted(value.keywords.items())]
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
            wanted = (n for n in members if n == "__call__" or not n.startswith(("__", "_abc")))
            self._add({name: members[name] for name in wanted}, f"{path}.")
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
            self.unknown.append(f"{path}, a {kind.__name__}")
        return [kind.__name__]

    @staticmethod
    def _reached_by(function: types.FunctionType) -> dict[str, Any]:
        """Return the closure, the globals, and the members of the user's modules that it names."""
        names = sorted(_names_in(function.__code__))
        code = function.__code__
        reached = {
            name: function.__globals__[name] for name in names if name in function.__globals__
        }
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # it has no value yet
                reached[name] = cell.cell_contents
        imported = {name: sys.modules[name] for name in names if name in sys.modules}
        for title, module in (imported | reached).items():
            if isinstance(module, types.ModuleType) and not _is_library(module.__name__):
                reached |= {f"{title}.{n}": vars(module)[n] for n in names if n in vars(module)}
        return reached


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
    """Return the paths whose digests have changed, but for those at or within the ignored ones."""
    within = tuple(f"{path}[" for path in ignored)
    changed = differing(now, saved)
    return [path for path in changed if path not in ignored and not path.startswith(within)]


class Identity(NamedTuple):
    """A study's plain settings, and the fingerprint of its populations and functions."""

    settings: Mapping[str, Any]
    fingerprint: Fingerprint
