"""The studies that keep only sums: their batches, their seeds, and the sums at each size."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, Self

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, Folder
from pyfuzzysim._utils.arguments import as_flag
from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim._utils.warning import ByChance, warn_caller, warn_unreliable
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.studies.calling import ExitError
from pyfuzzysim.studies.checkpoint import Checkpoint
from pyfuzzysim.studies.engine import Engine, entropy_of
from pyfuzzysim.studies.fingerprint import Identity
from pyfuzzysim.studies.replay import DATA, agree, differing_values, sketch_of

_MOST_SHOWN = 5
_BY_CHANCE = 0.25

_BATCH_WORK = 2**23
_MAX_BATCH = 50
_REPLAYED = 4


@dataclass(eq=False)
class Tally:
    """Sums over replications, with what their tests said and did."""

    sums: FloatArray = field(default_factory=lambda: np.zeros(()))
    calls: int = 0
    warned: Counter[str] = field(default_factory=Counter)
    # Each method that was asked for with one that ran, and the forms of what tests returned.
    ran: set[tuple[str, str]] = field(default_factory=set)
    returned: set[str] = field(default_factory=set)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.sums + other.sums,
            self.calls + other.calls,
            _by_kind(self.warned + other.warned),
            self.ran | other.ran,
            self.returned | other.returned,
        )

    def take_warnings(self, said: list[str]) -> None:
        """Count what one call has said, each message once."""
        self.warned.update(dict.fromkeys(said, 1))

    def warn_once(self) -> None:
        """Give one warning for all that were gathered."""
        kinds = [
            (message, count)
            for message, count in _by_kind(self.warned).most_common()
            if count > _BY_CHANCE * self.calls or not isinstance(message, ByChance)
        ]
        lines = [
            f"In {count:,} of the study's {self.calls:,} calls: {message}"
            for message, count in kinds[:_MOST_SHOWN]
        ]
        if len(kinds) > _MOST_SHOWN:
            lines.append(f"There were {len(kinds) - _MOST_SHOWN:,} more kinds of warning.")
        warn_unreliable("\n".join(lines) or None)


def _by_kind(warned: Counter[str]) -> Counter[str]:
    """Count messages that differ only in their numbers under the first of them."""
    firsts: dict[str, str] = {}
    kinds: Counter[str] = Counter()
    for message, count in warned.items():
        kinds[firsts.setdefault(re.sub(r"-?[0-9][0-9.,e+-]*", "", message), message)] += count
    return kinds


def warning_about_floor(least: float, significance: float, tests: int = 1) -> str:
    """Say that the p-values of a family of `tests` cannot get as low as the level."""
    return (
        f"No p-value can be as small as significance={significance:g}: the least possible is "
        f"{least:.3g}, so the test never rejects. That takes more resamples (n_resamples of "
        f"{tests / significance:,.0f} or more), and samples large enough to have as many "
        "permutations."
    )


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

    @property
    def calls_user(self) -> bool:
        """Whether it calls a function of the user's, which may change, or differ on a worker."""

    def replay(self, batch: Batch) -> dict[str, Any]:
        """Return a sketch of a small batch's data, and what the user's functions make of it."""


class Totals:
    """Runs a job's replications, and holds their count and their sums at each size."""

    def __init__(
        self,
        job: Job,
        identity: Callable[[], Identity],
        n_jobs: object,
        progress: object,
        checkpoint: Folder | None,
        trust_checkpoint: object,
        rng: object,
    ) -> None:
        self._job = job
        self._engine = Engine(n_jobs, progress)
        self._entropy = entropy_of(rng)
        self._has_checked_worker = False
        self._checkpoint = None
        is_trusted = as_flag(trust_checkpoint, "trust_checkpoint")
        if checkpoint is not None:
            folder = Checkpoint(checkpoint, identity, self._entropy, rng is not None, is_trusted)
            self._checkpoint = folder
            self._entropy = folder.entropy
            self._resume(folder)
        self.tallies: dict[int, Tally] = {}
        self.replications: dict[int, int] = {}

    def _resume(self, folder: Checkpoint) -> None:
        """Keep the saved batches if a replay agrees with them."""
        changed = self._replayed_otherwise(folder) if self._job.calls_user else []
        if DATA in changed:
            folder.refuse("holds another study: its population gives other data")
        if not changed:
            folder.accept()
            return
        warn_caller(
            f"The results of {' and '.join(changed)} have changed since the checkpoint was "
            "written. The study runs again, and its old batches are not used."
        )
        folder.start_again()

    def _replayed_otherwise(self, folder: Checkpoint) -> list[str]:
        changed = []
        for name in folder.names("replay-n"):
            if saved := folder.load(name):
                changed += differing_values(saved["values"], self._replay_at(saved["size"]))
        # An earlier release saved only sums, so there one whole batch is replayed.
        for name in folder.names("n")[:1] if folder.can_replay_sums else ():
            if saved := folder.load(name):
                size, start, stop = map(int, re.findall(r"\d+", name))
                sums = self._job.run(Batch(size, slice(start, stop), self._entropy)).sums
                if not agree(sketch_of(sums), sketch_of(np.array(saved["sums"]))):
                    changed.append("your functions")
        return list(dict.fromkeys(changed))

    def _replay_at(self, size: int) -> Callable[[], dict[str, Any]]:
        return partial(_at_size, self._job.replay, Batch(size, slice(0, _REPLAYED), self._entropy))

    def _before_first_batch(self, size: int) -> None:
        """Check the workers once, and save what a later replay at this size must give."""
        replay = self._replay_at(size)
        if not self._has_checked_worker:
            self._has_checked_worker = True
            self._engine.check_worker(replay)
        name = f"replay-n{size}.json"
        if self._checkpoint is not None and not self._checkpoint.load(name):
            self._checkpoint.save(name, {"size": size, "values": replay()})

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
        if self._job.calls_user:
            for size in dict.fromkeys(batch.size for batch in wanted):
                self._before_first_batch(size)
        for batch, tally in self._engine.results(partial(_at_size, self._job.run), waiting):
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


def _at_size(work: Callable[[Batch], Any], batch: Batch) -> Any:
    try:
        return work(batch)
    except SystemExit:
        raise ExitError("The population", f"the condition n={batch.size}") from None
    except ExitError as error:
        raise ExitError(error.args[0], f"the condition n={batch.size}") from None


def _as_record(tally: Tally) -> dict[str, Any]:
    return {
        "sums": tally.sums.tolist(),
        "calls": tally.calls,
        "warned": tally.warned,
        "by_chance": [message for message in tally.warned if isinstance(message, ByChance)],
        "ran": sorted(tally.ran),
        "returned": sorted(tally.returned),
    }


def _as_tally(saved: dict[str, Any]) -> Tally | None:
    """Return a saved batch; None if it is absent or damaged, and so must be run."""
    if not saved.keys() >= {"sums", "calls", "warned", "ran", "returned"}:
        return None
    by_chance = saved.get("by_chance", [SKEWED, SKEWED_AND_UNEQUAL])  # as before format 4
    warned = {ByChance(k) if k in by_chance else k: count for k, count in saved["warned"].items()}
    return Tally(
        sums=np.array(saved["sums"]),
        calls=saved["calls"],
        warned=Counter(warned),
        ran={(asked, done) for asked, done in saved["ran"]},
        returned=set(saved["returned"]),
    )
