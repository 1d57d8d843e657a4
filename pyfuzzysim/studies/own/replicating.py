"""Run replications: draw the data, give each method its own copy, and note what it returns."""

import copy
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyfuzzysim._utils.arguments import parameters_of
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.studies.calling import ExitError, UserFunction
from pyfuzzysim.studies.columns import NOTES
from pyfuzzysim.studies.own.grid import Condition
from pyfuzzysim.studies.replay import DATA, sketch_of
from pyfuzzysim.studies.returned import as_row, failure_of

_FOR_DATA = 0
_FOR_METHODS = 1


class ArgumentError(TypeError):
    """A function's arguments do not fit what the study has to give it."""


# These say nothing about a method's performance, so they end the study and make no row.
FATAL = (ArgumentError, ExitError, MemoryError)


@dataclass(frozen=True, eq=False)
class Batch:
    """Some replications of one condition, for some of the methods."""

    place: int  # of the condition in the grid
    condition: Condition
    replications: range
    methods: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.replications)

    def part(self, start: int, count: int) -> "Batch":
        """Return up to `count` of its replications."""
        return replace(self, replications=self.replications[start : start + count])


class Rows(NamedTuple):
    """What one method gave in replications that follow each other. A gap is None."""

    replications: range
    columns: dict[str, list[Any]]

    @classmethod
    def of(cls, replications: range, rows: list[dict[str, Any]]) -> "Rows":
        """Turn rows into columns, which take far less memory."""
        keys = dict.fromkeys(key for row in rows for key in row)
        return cls(replications, {key: [row.get(key) for row in rows] for key in keys})

    def row(self, place: int) -> dict[str, Any]:
        """Return the row at a place."""
        return {key: column[place] for key, column in self.columns.items()}


def comparable(method: str, row: Mapping[str, Any]) -> dict[tuple[str, str], Any]:
    """Return the values of a row that a replay must give again: of an error, only its kind."""
    values = {key: value for key, value in row.items() if key not in NOTES}
    values["error"] = (row.get("error") or "").partition(":")[0]
    return {(method, key): value for key, value in values.items()}


class Finished(NamedTuple):
    """A batch's rows by method, a sketch of its first data, and how long it took."""

    rows: dict[str, Rows]
    data: Any
    seconds: float


class _Stream:
    """One of a replication's streams. It is seeded only if something draws from it."""

    def __init__(self, words: NDArray[np.uint32], replication: int, purpose: int) -> None:
        self._words = words
        self._key = (replication, purpose)
        self._rng: np.random.Generator | None = None

    def __call__(self) -> np.random.Generator:
        if self._rng is None:
            seed = np.random.SeedSequence(self._words, spawn_key=self._key)
            self._rng = np.random.Generator(np.random.PCG64(seed))
        return self._rng


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs besides a batch."""

    generate: UserFunction
    methods: Mapping[str, UserFunction]
    entropy: list[int]
    # Each method, with the counts of data that its signature is known to fit.
    _fitting: set[tuple[str, int]] = field(default_factory=set, repr=False)

    @cached_property
    def _words(self) -> NDArray[np.uint32]:
        # NumPy is slow to split integers into these words, so that is done once.
        return np.array(self.entropy, dtype="<u8").view("<u4")

    def data(self, condition: Condition, replication: int) -> Any:
        """Return what `generate` gives in one replication."""
        try:
            return self.generate((), condition.values, _Stream(self._words, replication, _FOR_DATA))
        except ExitError:
            raise ExitError("generate", condition.where(replication)) from None
        except Exception as error:
            error.add_note(f"This is from generate, in {condition.where(replication)}.")
            raise

    def row(self, name: str, data: Any, condition: Condition, replication: int) -> dict[str, Any]:
        """Return what a method makes of some data, which it may change."""
        given = data if isinstance(data, tuple) else (data,)
        if (name, len(given)) not in self._fitting:
            self._check_fit(name, len(given))
        stream = _Stream(self._words, replication, _FOR_METHODS)
        try:
            result = self.methods[name](given, condition.values, stream)
        except ExitError:
            raise ExitError(f"The method {name!r}", condition.where(replication)) from None
        except MemoryError as error:
            error.add_note(f"This is from the method {name!r}, in {condition.where(replication)}.")
            raise
        return as_row(result, condition.levels)

    def run_one(self, condition: Condition, replication: int, methods: Sequence[str]) -> Finished:
        """Run one replication."""
        return self.run(Batch(0, condition, range(replication, replication + 1), tuple(methods)))

    def replay(
        self, condition: Condition, replication: int, methods: Sequence[str]
    ) -> dict[Any, Any]:
        """Return what one replication must give every time, and on every worker."""
        finished = self.run_one(condition, replication, methods)
        found: dict[Any, Any] = {DATA: finished.data}
        for name, rows in finished.rows.items():
            found |= comparable(name, rows.row(0))
        return found

    def run(self, batch: Batch) -> Finished:
        """Run a batch. A method's error or warning is a part of its row."""
        began = time.perf_counter()
        rows: dict[str, list[dict[str, Any]]] = {name: [] for name in batch.methods}
        with gathered_warnings() as said:
            for replication in batch.replications:
                data = self.data(batch.condition, replication)
                if replication == batch.replications.start:
                    sketch = sketch_of(data)
                of_generate = [f"In generate: {message}" for message in said()]
                for name in batch.methods:
                    if name == batch.methods[-1] and _copies_on_write(data):
                        # A full copy of a small frame takes half as long as drawing it.
                        own = data.copy(deep=False)
                    else:
                        own = self.copy_of(data, batch.condition, replication, said)
                    row = self._row_or_error(name, own, batch.condition, replication)
                    if messages := of_generate + said():
                        row["warning"] = "\n".join(dict.fromkeys(messages))
                    rows[name].append(row)
        columns = {name: Rows.of(batch.replications, own) for name, own in rows.items()}
        return Finished(columns, sketch, time.perf_counter() - began)

    def copy_of(
        self, data: Any, condition: Condition, replication: int, said: Callable[[], list[str]]
    ) -> Any:
        """Return data that no other method, and no later replication, will see."""
        try:
            return copy.deepcopy(data)
        except Exception:  # an iterator or an open file has no copy, but can be made again
            again = self.data(condition, replication)
            said()  # its warnings have been noted
            return again

    def _row_or_error(
        self, name: str, data: Any, condition: Condition, replication: int
    ) -> dict[str, Any]:
        try:
            row = self.row(name, data, condition, replication)
        except FATAL:
            raise
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}"}
        if failure := failure_of(row):
            row["error"] = failure
        return row

    def _check_fit(self, name: str, count: int) -> None:
        """Refuse a method that would get the data in the wrong places, or lack an argument."""
        method = self.methods[name]
        gets = f"The method {name!r} gets {count} argument(s) from generate"
        filled = method.positional[:count]
        if clashes := [each for each in filled if each in method.taken]:
            raise ArgumentError(
                f"{gets}, so its argument {clashes[0]!r} would get data. Put the arguments for the "
                "data first, and give them names that no factor has."
            )
        if unfilled := [each for each in method.required if each not in (*filled, *method.taken)]:
            raise ArgumentError(
                f"{gets}, and nothing fills its argument {unfilled[0]!r}. Make that a factor of "
                "grid, give it a default, or let generate return it in a tuple."
            )
        parameters = parameters_of(method.function, name).values()
        takes_any = not parameters or any(p.kind is p.VAR_POSITIONAL for p in parameters)
        if count > len(method.positional) and not takes_any:
            raise ArgumentError(
                f"{gets}, but takes {len(method.positional)}. A tuple is unpacked: return a list "
                "or a dict from generate to keep it whole."
            )
        self._fitting.add((name, count))


def _copies_on_write(data: Any) -> bool:
    """Tell whether pandas itself keeps a change to a shallow copy from reaching the data."""
    return isinstance(data, pd.DataFrame) and not pd.__version__.startswith("2.")
