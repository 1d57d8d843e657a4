"""A folder of plain JSON files, from which a study goes on where it stopped."""

import json
import os
import re
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.inference.registry import TESTS
from pyfuzzysim.studies.fingerprint import Identity, changed_paths, differing, digest

# Since format 4, the fingerprint is today's, and the folder has what a replay is compared with.
FORMAT = 4
_STUDY = "study.json"
_UNFINISHED = ".unfinished"
_OUR_FILES = re.compile(r"(n\d+-\d+-\d+|rows-[-\w]+|method-\w+|replay-n\d+)\.json")
TRUST = "If the change cannot alter any result, pass trust_checkpoint=True to keep its rows."
_UPGRADING = (
    " The folder is from an earlier release. The manual's page Upgrading has the steps that give "
    "that release's results, such as alphas=21."
)


class Checkpoint:
    """``study.json`` says which study this is, and every finished batch has a file.

    Opening one compares the plain settings. Its owner then replays some of the saved work, and
    calls `accept` or `refuse`. Until then, nothing in an existing folder is changed.
    """

    def __init__(
        self,
        path: object,
        identity: Callable[[], Identity],
        entropy: list[int],
        is_seeded: bool,
        is_trusted: bool,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be the path of a folder; got {shown(path)}.")
        self._folder = Path(path).expanduser()
        self._identity = identity
        self.is_trusted = is_trusted
        settings, fingerprint = identity()
        self._digests = fingerprint.digests
        study = json.loads(json.dumps({**settings, "rng": entropy if is_seeded else None}))
        self._folder.mkdir(parents=True, exist_ok=True)
        if not self._holds_files():
            self._claim({"study": study, "entropy": entropy, **self._fresh_record()})
        self._saved = self._read(_STUDY)
        self._check_settings(study)
        self.entropy: list[int] = self._saved["entropy"]
        if self.is_old:
            fixed = [self._saved.get(key) for key in ("study", "entropy", "fingerprint")]
            self._saved["id"] = digest(json.dumps(fixed))
            self._saved["first_format"] = self._saved["format"]

    def _fresh_record(self) -> dict[str, Any]:
        """Return a record under which no batch has been saved."""
        formats = {"format": FORMAT, "first_format": FORMAT}
        return formats | {"id": uuid.uuid4().hex, "fingerprint": self._digests, "changing": []}

    def _holds_files(self) -> bool:
        files = list(filter(_holds_data, self._folder.iterdir()))
        is_lost = (self._folder / _STUDY).exists() and not (self._folder / _STUDY).stat().st_size
        # With no record of their study, batches cannot be used. They are set aside.
        if is_lost and all(_OUR_FILES.fullmatch(file.name) for file in files):
            for file in files:
                file.replace(file.with_name(file.name + _UNFINISHED))
            return False
        return bool(files)

    def _check_settings(self, study: dict[str, Any]) -> None:
        saved = self._saved
        if not (self._folder / _STUDY).exists():
            self.refuse("holds other files")
        if not {"format", "study", "entropy"} <= saved.keys():
            self.refuse(f"has a {_STUDY} that is damaged or unreadable", "Restore that file.")
        if saved["format"] not in range(1, FORMAT + 1):
            self.refuse(f"has the format {saved['format']}, and this release reads up to {FORMAT}")
        theirs = _from_format_1(saved["study"]) if saved["format"] == 1 else saved["study"]
        if others := differing(study, theirs):
            self.refuse(f"holds another study, which differs in {', '.join(others[:5])}")

    @property
    def is_old(self) -> bool:
        """Whether its fingerprint is an earlier release's, so that only a replay can check it."""
        return self._saved.get("format") in range(1, FORMAT)

    @property
    def can_replay_sums(self) -> bool:
        """Whether it is old, but from a release whose tests drew today's resamples."""
        return self.is_old and self._saved["format"] > 1

    @property
    def has_old_files(self) -> bool:
        """Whether an earlier release began the folder."""
        return bool(self._saved["first_format"] < FORMAT)

    def refuse(self, fault: str, remedy: str = "") -> NoReturn:
        """Raise the error for a folder that this study cannot use."""
        advice = f"{remedy} Or name a new folder." if remedy else "Name a new folder."
        raise ValueError(
            f"checkpoint must be an empty folder, or that of this study; got "
            f"{str(self._folder)!r}, which {fault}. {advice}" + (_UPGRADING if self.is_old else "")
        )

    def accept(self) -> None:
        """Go on after a replay that agreed, unless the code looks changed and is not trusted."""
        saved = self._saved
        if self.is_old:
            if saved["format"] == 1:
                warn_unreliable(
                    f"The checkpoint {str(self._folder)!r} is from 0.2.0, whose tests of one "
                    "sample and of paired answers have since been corrected. Its finished batches "
                    "are kept. If in doubt, name a new folder."
                )
            saved |= {"format": FORMAT, "changing": []}
        elif not (changed := changed_paths(self._digests, saved["fingerprint"], saved["changing"])):
            return
        elif not self.is_trusted:
            paths = ", ".join(changed[:5])
            self.refuse(f"holds another study: a replay agrees, but it differs in {paths}", TRUST)
        saved["fingerprint"] = self._digests
        self._write(_STUDY, saved)

    def start_again(self) -> None:
        """Go on without the saved batches."""
        self._saved |= self._fresh_record()
        self._write(_STUDY, self._saved)

    def note_what_changes(self) -> None:
        """Leave out of later comparisons what the study itself changes, such as a log of calls."""
        changed = differing(self._digests, self._identity().fingerprint.digests)
        if not set(changed) <= set(self._saved["changing"]):
            self._saved["changing"] = sorted({*changed, *self._saved["changing"]})
            self._write(_STUDY, self._saved)

    def names(self, prefix: str) -> list[str]:
        """Return the names of the whole files that start so."""
        return sorted(file.name for file in self._folder.glob(f"{prefix}*.json"))

    def load(self, name: str) -> dict[str, Any]:
        """Return what was saved; nothing if the file is absent, damaged, or another study's."""
        saved = self._read(name)
        # Before format 3, a file did not say which study it was from.
        unmarked = self._saved["id"] if self._saved["first_format"] < 3 else None
        return saved if saved.pop("study", unmarked) == self._saved["id"] else {}

    def save(self, name: str, content: Mapping[str, Any]) -> None:
        """Save finished work."""
        self._write(name, {"study": self._saved["id"], **content})

    def _read(self, name: str) -> dict[str, Any]:
        try:
            content = json.loads((self._folder / name).read_text("utf-8"))
        except (OSError, ValueError):
            return {}
        return content if isinstance(content, dict) else {}

    def _write(self, name: str, content: Mapping[str, Any]) -> None:
        """Write under another name first, so that a file is either whole or absent."""
        self._draft(content).replace(self._folder / name)

    def _claim(self, content: Mapping[str, Any]) -> None:
        """Write the study's record, unless another study has just written its own."""
        draft = self._draft(content)
        record = self._folder / _STUDY
        try:
            os.link(draft, record)  # unlike a rename, this never replaces a file
        except OSError:
            # The record is there, or the file system has no links. An empty one is from a crash.
            if not record.exists() or not record.stat().st_size:
                draft.replace(record)
        draft.unlink(missing_ok=True)

    def _draft(self, content: Mapping[str, Any]) -> Path:
        draft = self._folder / f"{uuid.uuid4().hex}{_UNFINISHED}"
        with draft.open("x", encoding="utf-8") as file:
            file.write(json.dumps(content))
            file.flush()
            os.fsync(file.fileno())
        return draft


def _holds_data(file: Path) -> bool:
    """Tell a study's or a user's file from what a crash or a file manager leaves behind."""
    is_litter = file.name.startswith("._") or file.name in (".DS_Store", "Thumbs.db", "desktop.ini")
    is_empty = file.name == _STUDY and not file.stat().st_size
    return not (is_litter or is_empty or file.suffix == _UNFINISHED)


def _from_format_1(study: dict[str, Any]) -> dict[str, Any]:
    """Drop the digests of functions, which format 1 made in another way."""
    if "estimators" in study:
        return study | {"estimators": [name for name, _ in study["estimators"]]}
    names = {f"<function {test.function.__name__}>": name for name, test in TESTS.items()}
    test = names.get(study.get("test", ""), study.get("test"))
    return study | {"test": test if test in TESTS else "callable"}
