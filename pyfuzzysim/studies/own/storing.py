"""A checkpoint that grows. Rows are filed by their condition and by their method's version.

Saved rows are used only if some of them come out the same again, and if the method's fingerprint
is the same too.
"""

import json
import re
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim._utils.arguments import is_number
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.studies.calling import UserFunction
from pyfuzzysim.studies.checkpoint import TRUST, Checkpoint
from pyfuzzysim.studies.columns import NOTES
from pyfuzzysim.studies.fingerprint import (
    Fingerprint,
    Identity,
    OldFingerprint,
    changed_paths,
    differing,
    digest,
)
from pyfuzzysim.studies.own.grid import Condition, Level
from pyfuzzysim.studies.own.replicating import Batch, Finished, Job, Rows, comparable
from pyfuzzysim.studies.replay import DATA, differing_values
from pyfuzzysim.studies.returned import failure_of

_DIGITS = 20
# How many replications are replayed. Results of few kinds, such as decisions, agree by chance.
_REPLAYED = 3
_REPLAYED_OF_FEW_KINDS = 10


def _key_of(*parts: Any) -> str:
    return digest(json.dumps(parts))[:_DIGITS]


def _fingerprint_of(user: UserFunction, name: str) -> Fingerprint:
    # The code has a digest of its own, which still counts where the function changes its defaults.
    inner = getattr(user.function, "func", user.function)
    return Fingerprint(
        {f"the code of {name}": getattr(inner, "__code__", None), name: user.function}
    )


class _Saved(NamedTuple):
    """A batch's file."""

    start: int
    data: Any  # the sketch of its first replication's; None from 0.4.0
    rows: dict[str, Rows]  # by version


class _Method:
    """A method's record in the folder: each version that has run, the latest first."""

    def __init__(self, folder: Checkpoint, name: str, method: UserFunction) -> None:
        self._folder = folder
        self._name = name
        self._method = method
        self._file = f"method-{_key_of(name)}.json"
        self._digests = self._fingerprint()
        record = folder.load(self._file)
        self._versions: list[dict[str, Any]] = record.get("versions", [])
        if "version" in record:  # of 0.4.0, whose fingerprint cannot be compared with today's
            self._versions = [{"id": record["version"], "fingerprint": None, "changing": []}]
        self._used: list[dict[str, Any]] = []

    def _fingerprint(self) -> dict[str, str]:
        return _fingerprint_of(self._method, "the method").digests

    def _changes_from(self, version: dict[str, Any]) -> list[str]:
        if version["fingerprint"] is None:
            return []
        return changed_paths(self._digests, version["fingerprint"], version["changing"])

    @property
    def candidates(self) -> list[str]:
        """The versions to replay: those with today's fingerprint, and the latest with another."""
        same = [each["id"] for each in self._versions if not self._changes_from(each)]
        others = [each["id"] for each in self._versions if each["id"] not in same]
        return same + (others[:1] if self._folder.is_trusted or not same else [])

    def settle(self, unlike: set[str]) -> list[str]:
        """Return the versions whose rows are used. `unlike` are those that replayed otherwise."""
        by_id = {each["id"]: each for each in self._versions}
        alike = [by_id[each] for each in self.candidates if each not in unlike]
        self._used = [v for v in alike if self._folder.is_trusted or not self._changes_from(v)]
        if not self._used:
            if self._versions:
                self._warn_of_change(bool(alike))
            self._used = [{"id": uuid.uuid4().hex[:_DIGITS], "changing": []}]
        for version in self._used:
            version["fingerprint"] = self._digests
        self._versions = self._used + [each for each in self._versions if each not in self._used]
        self._folder.save(self._file, {"name": self._name, "versions": self._versions})
        return [each["id"] for each in self._used]

    def _warn_of_change(self, replay_agrees: bool) -> None:
        paths = ", ".join(self._changes_from(self._versions[0])[:3]) or "what it returns"
        message = (
            f"The method {self._name!r} has changed since the checkpoint was written, in {paths}. "
            "It runs again, and its old rows are not used."
        )
        warn_caller(f"{message} A replay of some agrees. {TRUST}" if replay_agrees else message)

    @property
    def version(self) -> str:
        """The version that new rows are filed under."""
        return str(self._used[0]["id"])

    def note_what_changes(self) -> None:
        changed = set(differing(self._digests, self._fingerprint()))
        if not all(changed <= set(version["changing"]) for version in self._used):
            for version in self._used:
                version["changing"] = sorted(changed.union(version["changing"]))
            self._folder.save(self._file, {"name": self._name, "versions": self._versions})


class Store:
    """The saved rows of a study, which is known by its seed and by `generate`."""

    def __init__(
        self,
        path: object,
        generate: UserFunction,
        methods: Mapping[str, UserFunction],
        conditions: Sequence[Condition],
        entropy: list[int],
        is_seeded: bool,
        is_trusted: bool,
    ) -> None:
        def identity() -> Identity:
            return Identity({"kind": "study"}, _fingerprint_of(generate, "generate"))

        self._folder = Checkpoint(path, identity, entropy, is_seeded, is_trusted)
        self.entropy = self._folder.entropy
        self._methods = {name: _Method(self._folder, name, each) for name, each in methods.items()}
        self._conditions = conditions
        self._keys = _keys_of(conditions, Fingerprint)

    def saved_rows(self, job: Job) -> Iterator[tuple[int, str, Rows]]:
        """Yield the rows that still hold, each with its condition's place and its method."""
        saved = self._load()
        names = {v: name for name, each in self._methods.items() for v in each.candidates}
        replayed: set[str] = set()
        unlike: set[str] = set()
        for condition, batches in zip(self._conditions, saved, strict=True):
            self._check_data(job, condition, batches)
            own = {v: names[v] for each in batches for v in each.rows if v in names}
            replayed |= own.keys()
            waiting = {version: name for version, name in own.items() if version not in unlike}
            unlike |= _unlike_versions(job, condition, batches, waiting)
        if self._folder.is_old and unlike and unlike == replayed:
            self._folder.refuse("holds another study: its data or all its methods have changed")
        self._folder.accept()
        used = {name: method.settle(unlike) for name, method in self._methods.items()}
        self.note_what_changes()
        for place, batches in enumerate(saved):
            for name, versions in used.items():
                yield from ((place, name, rows) for rows in _rows_of(batches, versions))

    def _load(self) -> list[list[_Saved]]:
        """Return each condition's batches, in order."""
        places = defaultdict(list)
        for place, key in enumerate(self._keys):
            places[key].append(place)
        old_places = {}
        if self._folder.has_old_files:
            keys = _keys_of(self._conditions, OldFingerprint)
            counts = Counter(keys)  # 0.4.0 gave some different conditions one key
            old_places = {key: [place] for place, key in enumerate(keys) if counts[key] == 1}
        found: list[list[_Saved]] = [[] for _ in self._conditions]
        for file in self._folder.names("rows-"):
            key = file.split("-")[1]
            saved = self._folder.load(file) if key in places or key in old_places else {}
            if not saved.keys() >= {"condition", "start", "stop", "methods"}:
                continue
            for place in (places if "data" in saved else old_places).get(saved["condition"], ()):
                found[place].append(_as_batch(saved))
        return [sorted(batches, key=lambda batch: batch.start) for batches in found]

    def _check_data(self, job: Job, condition: Condition, batches: list[_Saved]) -> None:
        sketches = {batch.start: batch.data for batch in batches if batch.data is not None}
        for replication in _spread(list(sketches), _REPLAYED):
            before = {DATA: sketches[replication]}
            if differing_values(before, partial(job.replay, condition, replication, ())):
                where = condition.where(replication)
                self._folder.refuse(f"holds another study: generate gives other data in {where}")

    def save(self, batch: Batch, finished: Finished) -> None:
        """Save a finished batch."""
        methods = {
            self._methods[name].version: {key: _saved(each) for key, each in own.columns.items()}
            for name, own in finished.rows.items()
        }
        key = self._keys[batch.place]
        start = batch.replications.start
        stop = batch.replications.stop
        content = {"condition": key, "start": start, "stop": stop, "data": finished.data}
        file = f"rows-{key}-{start}-{stop}-{_key_of(*methods)}.json"
        self._folder.save(file, content | {"methods": methods})

    def note_what_changes(self) -> None:
        """Leave out of later comparisons what the study itself changes, such as a log of calls."""
        self._folder.note_what_changes()
        for method in self._methods.values():
            method.note_what_changes()


def _keys_of(conditions: Sequence[Condition], kind: type[Fingerprint]) -> list[str]:
    """Return a key for each condition, which changes with any of its levels' values."""
    fingerprints: dict[int, Fingerprint] = {}

    def key_of(name: str, level: Level) -> Any:
        value = level.value
        if is_number(value):  # exactly, and the same for 1 and 1.0
            is_too_long = isinstance(value, Integral) and abs(int(value)) > 2**53
            return repr(int(value) if is_too_long else float(value))
        if id(level) not in fingerprints:
            fingerprints[id(level)] = kind({name: value})
        return fingerprints[id(level)].digests

    keys = [
        _key_of(sorted((name, key_of(name, level)) for name, level in each.levels.items()))
        for each in conditions
    ]
    if all(each.is_whole for each in fingerprints.values()):
        return keys
    # What cannot be looked into may look alike, so there the labels tell the levels apart.
    return [_key_of(key, str(each)) for key, each in zip(keys, conditions, strict=True)]


def _unlike_versions(
    job: Job, condition: Condition, batches: list[_Saved], names: Mapping[str, str]
) -> set[str]:
    """Return the versions, of the methods of these `names`, whose rows come out otherwise now."""
    chosen: dict[int, dict[Any, Any]] = defaultdict(dict)
    for version in names:
        rows = [batch.rows[version] for batch in batches if version in batch.rows]
        for replication, row in _rows_to_replay(rows).items():
            chosen[replication] |= comparable(version, row)

    def replay(replication: int) -> dict[Any, Any]:
        versions = {version for version, _ in chosen[replication]}
        rows = job.run_one(condition, replication, sorted({names[v] for v in versions})).rows
        found: dict[Any, Any] = {}
        for version in versions:
            found |= comparable(version, rows[names[version]].row(0))
        return found

    differences = (differing_values(chosen[each], partial(replay, each)) for each in chosen)
    return {version for keys in differences for version, _ in keys}


def _rows_to_replay(batches: list[Rows]) -> dict[int, dict[str, Any]]:
    """Return rows from all over, the first that failed, and the first of each rare kind."""
    places = {at: (rows, i) for rows in batches for i, at in enumerate(rows.replications)}

    def row(replication: int) -> dict[str, Any]:
        rows, place = places[replication]
        return rows.row(place)

    chosen = _spread(list(places), _REPLAYED)
    firsts: dict[str, int] = {}
    for replication in places:
        firsts.setdefault(repr(row(replication)), replication)
        if len(firsts) > _REPLAYED_OF_FEW_KINDS:
            break
    else:
        chosen += [*firsts.values(), *_spread(list(places), _REPLAYED_OF_FEW_KINDS)]
    failed = (
        replication
        for rows in batches
        for replication, error in zip(
            rows.replications, rows.columns.get("error", ()), strict=False
        )
        if error is not None
    )
    return {replication: row(replication) for replication in [*chosen, next(failed, chosen[0])]}


def _spread(replications: list[int], count: int) -> list[int]:
    """Return up to `count` of these, from the first to the last."""
    places = np.linspace(0, len(replications) - 1, min(count, len(replications))).round()
    return [replications[int(place)] for place in places]


def _rows_of(batches: list[_Saved], versions: list[str]) -> Iterator[Rows]:
    """Yield the rows of these versions. Where two have a replication, the first one's counts."""
    taken: set[int] = set()
    for version in versions:
        own = [batch.rows[version] for batch in batches if version in batch.rows]
        own = [rows for rows in own if taken.isdisjoint(rows.replications)]
        yield from own
        taken.update(*(rows.replications for rows in own))


def _as_batch(saved: dict[str, Any]) -> _Saved:
    replications = range(saved["start"], saved["stop"])
    rows = {
        version: Rows(replications, {key: _loaded(each) for key, each in columns.items()})
        for version, columns in saved["methods"].items()
    }
    if "data" not in saved:
        for each in rows.values():
            _keep_finite_values(each.columns)
    return _Saved(saved["start"], saved.get("data"), rows)


def _keep_finite_values(columns: dict[str, list[Any]]) -> None:
    """Judge again the rows that 0.4.0 counted as failures because one value was not finite."""
    for place, error in enumerate(columns.get("error", ())):
        if error is not None and re.fullmatch(r"\w+ is (NaN|infinite)", error):
            row = {key: own[place] for key, own in columns.items() if key not in NOTES}
            columns["error"][place] = failure_of(row)


def _saved(column: list[Any]) -> list[Any]:
    return [{"fuzzy": str(each)} if isinstance(each, FuzzyNumber) else each for each in column]


def _loaded(column: list[Any]) -> list[Any]:
    return [FuzzyNumber(each["fuzzy"]) if isinstance(each, dict) else each for each in column]
