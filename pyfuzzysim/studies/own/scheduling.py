"""Decide which replications are still to run, and run them in batches of a suitable length.

No row depends on how the work is cut, so the batches can follow the time that it takes.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from pyfuzzysim._utils.limits import MAX_BYTES
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.studies.engine import Engine
from pyfuzzysim.studies.own.checks import (
    check_repeatable,
    check_truth_is_held,
    raise_if_it_always_fails,
)
from pyfuzzysim.studies.own.grid import Condition
from pyfuzzysim.studies.own.replicating import Batch, Job, Rows
from pyfuzzysim.studies.own.storing import Store

# A batch takes about this long: enough to hide the cost of sending and saving it, and little to
# lose. A long study gets longer ones, so that its checkpoint keeps to a few thousand files.
_SHORT_SECONDS = 0.2
_LONG_SECONDS = 30
_MANY_BATCHES = 2000
# While a study runs, each value takes about this many bytes, and a fuzzy one that many more.
_BYTES_A_VALUE = 48
_BYTES_A_NUMBER = 700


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
