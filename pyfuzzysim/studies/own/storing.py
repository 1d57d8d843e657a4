"""A checkpoint that grows. Rows are filed by their condition and by their method's version."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyfuzzysim._utils.arguments import is_number
from pyfuzzysim._utils.warning import warn_caller, warn_unreliable
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.studies.calling import UserFunction
from pyfuzzysim.studies.checkpoint import Checkpoint
from pyfuzzysim.studies.fingerprint import Fingerprint, Identity, changed_paths, differing, digest
from pyfuzzysim.studies.own.grid import Condition, Level
from pyfuzzysim.studies.own.replicating import Batch, Rows

_DIGITS = 20


def _key_of(*parts: Any) -> str:
    return digest(json.dumps(parts))[:_DIGITS]


def _fingerprint_of(user: UserFunction, name: str) -> Fingerprint:
    # The code has a digest of its own, which still counts where the function changes its defaults.
    inner = getattr(user.function, "func", user.function)
    return Fingerprint(
        {f"the code of {name}": getattr(inner, "__code__", None), name: user.function}
    )


class _Method:
    """A method's record in the folder. Its version is kept for as long as it does not change."""

    def __init__(self, folder: Checkpoint, name: str, method: UserFunction) -> None:
        self._folder = folder
        self._method = method
        self._file = f"method-{_key_of(name)}.json"
        now = self._fingerprint()
        self._digests = now.digests
        self._record = folder.load(self._file)
        if self._record.keys() == {"name", "version", "fingerprint", "changing"}:
            saved = self._record["fingerprint"]
            changed = changed_paths(now.digests, saved, self._record["changing"])
            if not changed:
                if now.unknown:
                    warn_unreliable(
                        f"The checkpoint cannot tell whether these parts of the method {name!r} "
                        f"have changed: {'; '.join(now.unknown[:3])}. Its rows are kept. If they "
                        "have changed, give the method a new name."
                    )
                return
            warn_caller(
                f"The method {name!r} has changed since the checkpoint was written, in "
                f"{', '.join(changed[:3])}. It runs again, and its old rows are not used."
            )
        version = _key_of(name, now.digests)
        self._record = {"name": name, "version": version, "fingerprint": now.digests}
        self._record["changing"] = []
        folder.save(self._file, self._record)

    @property
    def version(self) -> str:
        return str(self._record["version"])

    def _fingerprint(self) -> Fingerprint:
        return _fingerprint_of(self._method, "the method")

    def note_what_changes(self) -> None:
        changed = set(differing(self._digests, self._fingerprint().digests))
        if not changed <= set(self._record["changing"]):
            self._record["changing"] = sorted(changed.union(self._record["changing"]))
            self._folder.save(self._file, self._record)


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
    ) -> None:
        def identity() -> Identity:
            return Identity({"kind": "study"}, _fingerprint_of(generate, "generate"))

        self._folder = Checkpoint(path, identity, entropy, is_seeded)
        self.entropy = self._folder.entropy
        self._methods = {name: _Method(self._folder, name, each) for name, each in methods.items()}
        self._keys = self._keys_of(conditions)

    def _keys_of(self, conditions: Sequence[Condition]) -> list[str]:
        """Return a key for each condition, which changes with any of its levels' values."""
        known: dict[int, Any] = {}
        unknown: list[str] = []

        def key_of(name: str, level: Level) -> Any:
            if is_number(level.value):  # exactly, and the same for 1 and 1.0
                return repr(float(level.value))
            if id(level) not in known:
                found = Fingerprint({name: level.value})
                known[id(level)] = found.digests
                unknown.extend(found.unknown)
            return known[id(level)]

        keys = [
            _key_of(sorted((name, key_of(name, level)) for name, level in each.levels.items()))
            for each in conditions
        ]
        if unknown and not self._folder.is_new:
            warn_unreliable(
                f"The checkpoint cannot tell whether these levels have changed: {unknown[0]}. "
                "Their rows are kept. If they have changed, name a new folder."
            )
        # What cannot be looked into may look alike, so there the labels tell the levels apart.
        if unknown:
            keys = [_key_of(key, str(each)) for key, each in zip(keys, conditions, strict=True)]
        return keys

    def saved_rows(self) -> Iterator[tuple[int, str, Rows]]:
        """Yield the rows that are of use, each with its condition's place and its method."""
        places: dict[str, list[int]] = {}
        for place, key in enumerate(self._keys):
            places.setdefault(key, []).append(place)
        names = {method.version: name for name, method in self._methods.items()}
        for file in self._folder.names("rows-"):
            key = file.split("-")[1]
            saved = self._folder.load(file) if key in places else {}
            if (
                saved.keys() != {"condition", "start", "stop", "methods"}
                or saved["condition"] != key
            ):
                continue
            replications = range(saved["start"], saved["stop"])
            for version in saved["methods"].keys() & names.keys():
                columns = saved["methods"][version]
                rows = Rows(replications, {key: _loaded(own) for key, own in columns.items()})
                for place in places[key]:
                    yield place, names[version], rows

    def save(self, batch: Batch, rows: Mapping[str, Rows]) -> None:
        """Save a finished batch."""
        methods = {
            self._methods[name].version: {key: _saved(each) for key, each in own.columns.items()}
            for name, own in rows.items()
        }
        key = self._keys[batch.place]
        start = batch.replications.start
        stop = batch.replications.stop
        content = {"condition": key, "start": start, "stop": stop, "methods": methods}
        self._folder.save(f"rows-{key}-{start}-{stop}-{_key_of(*methods)}.json", content)

    def note_what_changes(self) -> None:
        """Leave out of later comparisons what the study itself changes, such as a log of calls."""
        self._folder.note_what_changes()
        for method in self._methods.values():
            method.note_what_changes()


def _saved(column: list[Any]) -> list[Any]:
    return [{"fuzzy": str(each)} if isinstance(each, FuzzyNumber) else each for each in column]


def _loaded(column: list[Any]) -> list[Any]:
    return [FuzzyNumber(each["fuzzy"]) if isinstance(each, dict) else each for each in column]
