"""The studies that keep only sums: their batches, their seeds, and the sums at each size."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim.studies.checkpoint import Checkpoint
from pyfuzzysim.studies.engine import Engine, entropy_of
from pyfuzzysim.studies.fingerprint import Identity
from pyfuzzysim.studies.tally import Tally

_BATCH_WORK = 2**23
_MAX_BATCH = 50


@dataclass(frozen=True)
class Batch:
    """Some replications at one size: the unit of work, of progress, of saving and of seeding."""

    size: int
    replications: slice
    entropy: list[int]

    def __len__(self) -> int:
        return length(self.replications)

    @property
    def name(self) -> str:
        """What its file is called."""
        return f"n{self.size}-{self.replications.start}-{self.replications.stop}.json"

    def seed(self, purpose: int = 0) -> np.random.SeedSequence:
        """Return a seed that depends on the job alone, so that workers cannot change a result."""
        key = self.size, self.replications.start, purpose
        return np.random.SeedSequence(self.entropy, spawn_key=key)

    def generator(self, purpose: int = 0) -> np.random.Generator:
        """Return the stream of that seed."""
        return np.random.default_rng(self.seed(purpose))


class Job(Protocol):
    """All that a worker needs to run any batch of a study."""

    def work(self, size: int) -> int:
        """Return about how many values one replication works on."""

    def run(self, batch: Batch) -> Tally:
        """Run a batch."""


class Totals:
    """Runs a job's replications, and holds their count and their sums at each size."""

    def __init__(
        self,
        job: Job,
        identity: Callable[[], Identity],
        n_jobs: object,
        progress: object,
        checkpoint: str | os.PathLike[str] | None,
        rng: object,
    ) -> None:
        self._job = job
        self._engine = Engine(n_jobs, progress)
        self._entropy = entropy_of(rng)
        self._checkpoint = None
        if checkpoint is not None:
            self._checkpoint = Checkpoint(checkpoint, identity, self._entropy, rng is not None)
            self._entropy = self._checkpoint.entropy
        self.tallies: dict[int, Tally] = {}
        self.replications: dict[int, int] = {}

    @contextmanager
    def running(self, total: int | None) -> Iterator[Callable[[Iterable[int], int], None]]:
        """Yield a function that adds replications at each of some sizes."""
        with self._engine.running(total):
            try:
                yield self._add
            finally:
                if self._checkpoint is not None:
                    self._checkpoint.note_what_changes()

    def total(self, sizes: Iterable[int]) -> Tally:
        """Return the sum of all that was run at these sizes."""
        return sum((self.tallies[size] for size in sizes), Tally())

    def _add(self, sizes: Iterable[int], replications: int) -> None:
        folder = self._checkpoint
        wanted = [batch for size in sizes for batch in self._batches(size, replications)]
        finished = {}
        for batch in wanted:
            if folder is not None and (saved := _as_tally(folder.load(batch.name))):
                finished[batch.name] = saved
                self._engine.count_as_done(len(batch))
        waiting = [batch for batch in wanted if batch.name not in finished]
        for batch, tally in self._engine.results(self._job.run, waiting):
            if folder is not None:
                if batch is waiting[0]:
                    folder.note_what_changes()
                folder.save(batch.name, _as_record(tally))
            finished[batch.name] = tally
        # Always in one order, so that resuming does not change how the sums are rounded.
        for batch in wanted:
            self.tallies[batch.size] = self.tallies.get(batch.size, Tally()) + finished[batch.name]
            self.replications[batch.size] = batch.replications.stop

    def _batches(self, size: int, replications: int) -> Iterator[Batch]:
        done = self.replications.get(size, 0)
        work = max(self._job.work(size), _BATCH_WORK // _MAX_BATCH)
        for part in batches(replications, work, _BATCH_WORK):
            yield Batch(size, slice(done + part.start, done + part.stop), self._entropy)


def _as_record(tally: Tally) -> dict[str, Any]:
    return {
        "sums": tally.sums.tolist(),
        "calls": tally.calls,
        "warned": tally.warned,
        "ran": sorted(tally.ran),
        "returned": sorted(tally.returned),
    }


def _as_tally(saved: dict[str, Any]) -> Tally | None:
    """Return a saved batch; None if it is absent or damaged, and so must be run."""
    if saved.keys() != {"sums", "calls", "warned", "ran", "returned"}:
        return None
    return Tally(
        sums=np.array(saved["sums"]),
        calls=saved["calls"],
        warned=Counter(saved["warned"]),
        ran={(asked, done) for asked, done in saved["ran"]},
        returned=set(saved["returned"]),
    )
