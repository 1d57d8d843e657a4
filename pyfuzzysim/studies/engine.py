"""What all studies share: batches, their seeds, workers, the progress bar and the checkpoint."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Protocol, TypeVar

import numpy as np

from pyfuzzysim._utils.arguments import as_flag, as_generator, as_int_if_whole, shown
from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim._utils.progress import start_method_kept, without_bars
from pyfuzzysim.studies.checkpoint import Checkpoint
from pyfuzzysim.studies.fingerprint import Identity
from pyfuzzysim.studies.tally import Tally

_BATCH_WORK = 2**23
_MAX_BATCH, _BATCHES_AT_ONCE = 50, 64
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Batch:
    """Some replications at one size: the unit of work, of progress, of saving and of seeding."""

    size: int
    replications: slice
    entropy: list[int]

    def __len__(self) -> int:
        return length(self.replications)

    def generator(self, purpose: int = 0) -> np.random.Generator:
        """Return a stream that depends on the job alone, so that workers cannot change a result."""
        key = self.size, self.replications.start, purpose
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=key))


class Job(Protocol):
    """All that a worker needs to run any batch of a study."""

    def work(self, size: int) -> int:
        """Return about how many values one replication works on."""

    def run(self, batch: Batch) -> Tally:
        """Run a batch."""


def is_several(given: object) -> bool:
    """Tell whether an argument lists values. Text is one value."""
    return np.iterable(given) and not isinstance(given, str)


def each_of(given: Any, name: str, check: Callable[[Any, str], _Item]) -> list[_Item]:
    """Return one value or several as a checked list."""
    values = [check(value, name) for value in (given if is_several(given) else [given])]
    if not values or len(set(values)) < len(values):
        raise ValueError(f"{name} must be one value, or several that differ; got {shown(values)}.")
    return values


@without_bars  # also in a worker
def _run(job: Job, batch: Batch) -> Tally:
    return job.run(batch)


class Engine:
    """Runs a job's replications, and remembers how many each size has had."""

    def __init__(
        self,
        job: Job,
        identity: Callable[[], Identity],
        n_jobs: object,
        progress: object,
        checkpoint: str | os.PathLike[str] | None,
        rng: object,
    ) -> None:
        n_jobs = as_int_if_whole(n_jobs)
        if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
            raise ValueError(f"n_jobs must be a whole number other than 0; got {shown(n_jobs)}.")
        self._job, self._n_jobs, self._progress = job, int(n_jobs), as_flag(progress, "progress")
        self._entropy = as_generator(rng).bit_generator.random_raw(4).tolist()
        self._checkpoint = None
        if checkpoint is not None:
            self._checkpoint = Checkpoint(checkpoint, identity, self._entropy, rng is not None)
            self._entropy = self._checkpoint.entropy
        self.tallies: dict[int, Tally] = {}
        self.replications: dict[int, int] = {}

    @contextmanager
    def running(self, total: int | None) -> Iterator[Callable[[Iterable[int], int], None]]:
        """Yield a function that adds replications at each of some sizes."""
        import joblib
        from tqdm.auto import tqdm

        backend, _ = joblib.parallel.get_active_backend()
        returned = "generator" if backend.supports_return_generator else "list"
        with (
            start_method_kept(),
            joblib.Parallel(self._n_jobs, return_as=returned) as parallel,
            tqdm(total=total, unit="replication", disable=not self._progress) as bar,
        ):

            def add(sizes: Iterable[int], replications: int) -> None:
                tasks = [batch for size in sizes for batch in self._batches(size, replications)]
                for batch, tally in self._finished(tasks, parallel):
                    self.tallies[batch.size] = self.tallies.get(batch.size, Tally()) + tally
                    self.replications[batch.size] = batch.replications.stop
                    bar.update(len(batch))

            try:
                yield add
            finally:
                if self._checkpoint is not None:
                    self._checkpoint.note_what_changes()

    def total(self, sizes: Iterable[int]) -> Tally:
        """Return the sum of all that was run at these sizes."""
        return sum((self.tallies[size] for size in sizes), Tally())

    def _finished(self, tasks: list[Batch], parallel: Any) -> Iterator[tuple[Batch, Tally]]:
        """Yield each batch in order with its tally: the saved one, or else a worker's."""
        from joblib import delayed

        folder = self._checkpoint
        saved = [folder.load(each.size, each.replications) if folder else None for each in tasks]
        waiting = [batch for batch, tally in zip(tasks, saved, strict=True) if tally is None]
        # A backend that gives only whole lists gets a few batches at a time, so that they are
        # saved.
        at_once = len(waiting) if parallel.return_generator else _BATCHES_AT_ONCE
        rounds = (waiting[part] for part in batches(len(waiting), 1, at_once))
        results = (t for own in rounds for t in parallel(delayed(_run)(self._job, b) for b in own))
        for batch, found in zip(tasks, saved, strict=True):
            tally = found or next(results)
            if folder and not found:
                if batch is waiting[0]:
                    folder.note_what_changes()
                folder.save(batch.size, batch.replications, tally)
            yield batch, tally
        next(results, None)  # joblib takes no new work until its generator has ended

    def _batches(self, size: int, replications: int) -> Iterator[Batch]:
        done, work = self.replications.get(size, 0), self._job.work(size)
        for part in batches(replications, max(work, _BATCH_WORK // _MAX_BATCH), _BATCH_WORK):
            yield Batch(size, slice(done + part.start, done + part.stop), self._entropy)
