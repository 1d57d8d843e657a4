"""The conditions of a study: each level's value for the functions, and its label for tables."""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.limits import MAX_CONDITIONS
from pyfuzzysim.studies.columns import is_reserved

_LISTS = (list, tuple, range, np.ndarray, pd.Series, pd.Index)


class Level(NamedTuple):
    """One level of a factor."""

    label: Hashable
    value: Any

    def is_called(self, given: object) -> bool:
        """Tell whether the user means this level: by its label, or by the value itself."""
        if given is self.value:
            return True
        own = (self.label, self.value) if _is_plain(self.value) else (self.label,)
        return _is_plain(given) and any(given == each for each in own)


@dataclass(frozen=True, eq=False)
class Condition:
    """A level of each factor."""

    levels: dict[str, Level]

    @property
    def values(self) -> dict[str, Any]:
        """What the functions are given."""
        return {name: level.value for name, level in self.levels.items()}

    def __str__(self) -> str:
        return ", ".join(f"{name}={level.label!r}" for name, level in self.levels.items())

    def where(self, replication: int) -> str:
        """Name one replication for a message."""
        if not self.levels:
            return f"replication {replication}"
        return f"replication {replication} of the condition {self}"

    def replay(self, replication: int) -> str:
        """Return the call that gives one replication's data."""
        return f"data({', '.join(filter(None, [str(replication), str(self)]))})"


def conditions_of(grid: object) -> list[Condition]:
    """Return the conditions in order. In a dict, the last factor changes fastest."""
    if grid is None:
        return [Condition({})]
    if isinstance(grid, pd.DataFrame):
        _check_factors(list(grid.columns), len(grid))
        columns = [_levels_of(grid[name].tolist(), str(name)) for name in grid]
        rows: list[Sequence[Level]] = list(zip(*columns, strict=True))
        _check_distinct([tuple(level.label for level in row) for row in rows], "grid", "rows")
    elif isinstance(grid, Mapping):
        listed = {
            name: given if isinstance(given, (Mapping, *_LISTS)) else [given]
            for name, given in grid.items()
        }
        _check_factors(list(listed), math.prod(map(len, listed.values())))
        factors = [_levels_of(given, name) for name, given in listed.items()]
        for name, levels in zip(listed, factors, strict=True):
            _check_distinct([level.label for level in levels], f"grid[{name!r}]", "levels")
        rows = list(itertools.product(*factors))
    else:
        raise TypeError(
            "grid must be a dict of factors, or a DataFrame with a row for each condition; got "
            f"{shown(grid)}."
        )
    return [Condition(dict(zip(map(str, grid), row, strict=True))) for row in rows] or [
        Condition({})
    ]


def find_condition(conditions: Sequence[Condition], given: Mapping[str, Any]) -> Condition:
    """Return the one condition that has these levels."""
    factors = list(conditions[0].levels)
    found = list(conditions)
    for name, wanted in given.items():
        if name not in factors:
            raise ValueError(f"The factors are {factors}; got {name}={shown(wanted)}.")
        labels = list(dict.fromkeys(each.levels[name].label for each in found))
        found = [each for each in found if each.levels[name].is_called(wanted)]
        if not found:
            raise ValueError(f"{name} must be one of {shown(labels)}; got {shown(wanted)}.")
    if len(found) > 1:
        lacking = [name for name in factors if len({c.levels[name].label for c in found}) > 1]
        raise ValueError(
            f"The levels must name one condition; got {len(found)} of them. Give {lacking} too."
        )
    return found[0]


def _check_factors(names: list[Any], count: int) -> None:
    for name in names:
        if not isinstance(name, str) or not name.isidentifier() or names.count(name) > 1:
            raise ValueError(
                f"grid must name each factor once, as a function's argument; got {shown(name)}."
            )
        if is_reserved(name):
            raise ValueError(
                f"grid must have no factor called {name!r}, which is a name of the study's own. "
                f"Call it {'own_' + name.removesuffix('_mcse')!r}, for example."
            )
    if not 0 < count <= MAX_CONDITIONS:
        raise ValueError(f"grid must have from 1 to {MAX_CONDITIONS:,} conditions; got {count:,}.")


def _check_distinct(labels: list[Any], name: str, kind: str) -> None:
    if (repeats := pd.Series(labels, dtype=object).duplicated()).any():
        raise ValueError(
            f"{name} must have {kind} that differ; got {shown(labels[repeats.argmax()])} twice. "
            "If they are different objects, name each, as in {'first': ..., 'second': ...}."
        )


def _levels_of(given: Any, name: str) -> list[Level]:
    if isinstance(given, Mapping):
        values = list(given.values())
        labels = list(map(_label_of, given))
    else:
        values = [each.item() if isinstance(each, np.generic) else each for each in given]
        labels = list(map(_label_of, values))
    # Labels of one kind make a column that any file format can hold.
    if not (all(map(is_number, labels)) or len(set(map(type, labels))) == 1):
        labels = list(map(str, labels))
    if any("\n" in str(label) for label in labels):
        raise ValueError(
            f"grid[{name!r}] must be a dict that names its levels, as they have no short text; got "
            f"{shown(values)}."
        )
    return list(map(Level, labels, values))


def _label_of(value: Any) -> Hashable:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | bool) or (is_number(value) and not math.isnan(value)):
        return value
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # one of SciPy's, which has no text
        options = (f"{name}={each}" for name, each in value.kwds.items())
        return f"{value.dist.name}({', '.join([*map(str, value.args), *options])})"
    return str(getattr(value, "__name__", value) if callable(value) else value)


def _is_plain(value: object) -> bool:
    return value is None or isinstance(value, str | bool | np.bool_ | tuple) or is_number(value)
