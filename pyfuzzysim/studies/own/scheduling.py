"""Decide which replications are still to run, and run them in batches of a suitable length.

No row depends on how the work is cut, so the batches can follow the time that it takes.
"""

import itertools
import math
import pickle
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from pyfuzzysim._utils.limits import MAX_BYTES
from pyfuzzysim._utils.warning import gathered_warnings, warn_unreliable
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core.levels import union_of
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.simulation.levels import cuts_corners
from pyfuzzysim.studies.engine import Engine
from pyfuzzysim.studies.own.grid import Condition
from pyfuzzysim.studies.own.replicating import FATAL, Batch, Job, Rows
from pyfuzzysim.studies.own.storing import Store
from pyfuzzysim.studies.replay import agree, is_named_as_a_time, sketch_of

# A method that fails half of the time fails this often in a row once in a million conditions.
_FIRST_REPLICATIONS = 20

# A batch takes about this long: enough to hide the cost of sending and saving it, and little to
# lose. A long study gets longer ones, so that its checkpoint keeps to a few thousand files.
_SHORT_SECONDS = 0.2
_LONG_SECONDS = 30
_MANY_BATCHES = 2000
# While a study runs, each value takes about this many bytes, and a fuzzy one that many more.
_BYTES_A_VALUE = 48
_BYTES_A_NUMBER = 700


def check_repeatable(job: Job, batch: Batch) -> None:
    """Run one replication twice, and warn of each function that gives two results."""
    condition = batch.condition
    replication = batch.replications.start
    culprits = []
    with gathered_warnings() as said:
        if _differs(lambda: job.data(condition, replication)):
            culprits.append("generate")
        data = job.data(condition, replication)
        for name in batch.methods:

            def row(name: str = name) -> dict[str, Any]:
                try:
                    own = job.copy_of(data, condition, replication, said)
                    found = job.row(name, own, condition, replication)
                except FATAL:
                    raise
                except Exception as error:
                    return {"error": type(error).__name__}
                return {key: each for key, each in found.items() if not is_named_as_a_time(key)}

            if _differs(row):
                culprits.append(f"the method {name!r}")
    if culprits:
        warn_unreliable(
            f"The study cannot be repeated, as {' and '.join(culprits)} drew other numbers when "
            "one replication was run twice. Give each such function an argument rng, and draw only "
            "from that: not from np.random, random or a generator of its own. For an R function, "
            "use r_bridge.function."
        )


def _differs(run: Callable[[], Any]) -> bool:
    """Tell whether two runs differ, in their results or in where they leave the global streams."""
    first, second = ([*sketch_of(run()), _global_states()] for _ in range(2))
    return not agree(first, second)


def _global_states() -> bytes:
    # A p-value may come out the same twice by chance, but a stream that is drawn from moves on.
    return pickle.dumps([np.random.get_state(), random.getstate()])  # noqa: NPY002


def raise_if_it_always_fails(job: Job, name: str, condition: Condition, replications: int) -> None:
    """Raise a method's own error, if it has one in each of a condition's first replications."""
    count = min(replications, _FIRST_REPLICATIONS)
    errors = []
    with gathered_warnings() as said:
        for replication in range(count):
            data = job.copy_of(job.data(condition, replication), condition, replication, said)
            try:
                job.row(name, data, condition, replication)
            except FATAL:
                raise
            except Exception as error:
                errors.append(error)
            else:
                return
    errors[0].add_note(
        f"This is from the method {name!r}, in {condition.where(0)}. It failed in each of the "
        f"first {count}. Where a method does not apply, let it return NaN."
    )
    raise errors[0]


def check_truth_is_held(
    job: Job, truths: Mapping[str, Polygons], condition: Condition, rows: Mapping[str, list[Rows]]
) -> None:
    """Refuse a truth that is more curved than a method's estimates can be, on their levels."""
    for name, truth in truths.items():
        if not _miss_the_curves(truth, rows[name][0]):
            continue
        # One estimate may be straight by chance, as a median can.
        batch = Batch(0, condition, range(_FIRST_REPLICATIONS), (name,))
        if _miss_the_curves(truth, job.run(batch).rows[name]):
            raise ValueError(
                f"truth must be no more curved than the estimates can be; got curves that the "
                f"levels of {name!r} cannot hold, in {condition.where(0)}. That would show as a "
                "bias. With knots as a factor, truth=model.expectation follows them; or pass "
                "model.expectation(knots=0) for trapezoids. A function, such as "
                "truth=lambda: curve, is taken as meant."
            )


def _miss_the_curves(truth: Polygons, rows: Rows) -> bool:
    estimates = [each for each in rows.columns.get("estimate", ()) if isinstance(each, FuzzyNumber)]
    if not estimates or "truth" in rows.columns:
        return False
    return cuts_corners(truth, union_of(*(each._polygons.alpha for each in estimates)))


class Schedule:
    """The rows that a study has so far, by condition and method."""

    def __init__(
        self, job: Job, conditions: Sequence[Condition], replications: int, store: Store | None
    ) -> None:
        self._job = job
        self._conditions = conditions
        self._replications = replications
        self._store = store
        self.rows: list[dict[str, list[Rows]]] = [
            {name: [] for name in job.methods} for _ in conditions
        ]
        # The least time that a replication of each condition has taken, as a first one is slow.
        self._seconds = [math.inf] * len(conditions)
        if store is not None:
            for place, name, rows in store.saved_rows(job):
                self.rows[place][name].append(rows)

    def run(self, engine: Engine, truths: Mapping[str, Polygons]) -> None:
        """Run all that is missing. A method's truth must be one that its estimates can reach."""
        waiting = self._waiting()
        total = len(self._conditions) * self._replications
        try:
            if waiting:
                check_repeatable(self._job, waiting[0])
                self._note_what_changes()
            with engine.running(total):
                engine.count_as_done(total - sum(map(len, waiting)))
                for first in waiting[:1]:
                    start = first.replications.start
                    engine.check_worker(
                        partial(self._job.replay, first.condition, start, first.methods)
                    )
                # One replication of each condition shows any mistake, and about how long it takes.
                self._run(engine, self._first_of_each(waiting, 1))
                self._check_memory()
                for condition, rows in zip(self._conditions, self.rows, strict=True):
                    check_truth_is_held(self._job, truths, condition, rows)
                share = max(self._replications // 20, 1)
                self._run(engine, self._cut(self._first_of_each(self._waiting(), share)))
                self._run(engine, self._cut(self._waiting()))
        finally:
            self._note_what_changes()

    def _note_what_changes(self) -> None:
        if self._store is not None:
            self._store.note_what_changes()

    def _run(self, engine: Engine, waiting: list[Batch]) -> None:
        for batch, finished in engine.results(self._job.run, waiting):
            for name, own in finished.rows.items():
                if batch.replications.start == 0 and own.columns.keys() <= {"error", "warning"}:
                    raise_if_it_always_fails(self._job, name, batch.condition, self._replications)
                self.rows[batch.place][name].append(own)
            if self._store is not None:
                self._store.save(batch, finished)
            seconds = finished.seconds / len(batch)
            self._seconds[batch.place] = min(self._seconds[batch.place], seconds)

    def _waiting(self) -> list[Batch]:
        return [batch for place in range(len(self._conditions)) for batch in self._gaps(place)]

    def _gaps(self, place: int) -> Iterator[Batch]:
        """Yield each run of replications that the same methods lack."""
        names = list(self._job.methods)
        lacks = np.ones((self._replications, len(names)), dtype=bool)
        for column, name in zip(lacks.T, names, strict=True):
            for rows in self.rows[place][name]:
                column[rows.replications.start : rows.replications.stop] = False
        changes = np.flatnonzero((lacks[1:] != lacks[:-1]).any(axis=1)) + 1
        for start, stop in itertools.pairwise([0, *changes.tolist(), self._replications]):
            if methods := tuple(itertools.compress(names, lacks[start])):
                yield Batch(place, self._conditions[place], range(start, stop), methods)

    @staticmethod
    def _first_of_each(waiting: list[Batch], count: int) -> list[Batch]:
        firsts: dict[int, Batch] = {}
        for batch in waiting:
            firsts.setdefault(batch.place, batch.part(0, count))
        return list(firsts.values())

    def _cut(self, waiting: list[Batch]) -> list[Batch]:
        total = sum(self._seconds[batch.place] * len(batch) for batch in waiting)
        seconds = min(max(total / _MANY_BATCHES, _SHORT_SECONDS), _LONG_SECONDS)
        parts = []
        for batch in waiting:
            count = max(int(seconds / max(self._seconds[batch.place], 1e-6)), 1)
            parts += [batch.part(start, count) for start in range(0, len(batch), count)]
        return parts

    def _check_memory(self) -> None:
        """Refuse a study whose first rows show that all of them would not fit."""
        firsts = [own[0].columns for each in self.rows for own in each.values()]
        width = len({key for columns in firsts for key in columns}) + len(
            self._conditions[0].levels
        )
        extra = sum(_extra_bytes(values[0]) for columns in firsts for values in columns.values())
        needed = self._replications * (len(firsts) * width * _BYTES_A_VALUE + extra)
        if needed > MAX_BYTES:
            raise ValueError(
                f"The replicates would take about {needed / 1e9:,.0f} GB, over the limit of "
                f"{MAX_BYTES / 1e9:g} GB. Let the methods return less, or run a part of the grid "
                "at a time and keep each part's summary."
            )


def _extra_bytes(value: object) -> int:
    if isinstance(value, FuzzyNumber):
        return _BYTES_A_NUMBER + _BYTES_A_VALUE * len(value.levels)
    if isinstance(value, list):
        return _BYTES_A_VALUE * int(np.size(value))
    return 0
