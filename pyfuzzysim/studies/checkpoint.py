"""A folder of plain JSON files, from which a study goes on where it stopped."""

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.inference.registry import TESTS
from pyfuzzysim.studies.fingerprint import Identity, changed_paths, differing
from pyfuzzysim.studies.own_tests import OwnTest

FORMAT = 3
_STUDY = "study.json"
_UNFINISHED = ".unfinished"
_OUR_FILES = re.compile(r"(n\d+-\d+-\d+|rows-[-\w]+|method-\w+)\.json")


class Checkpoint:
    """``study.json`` says which study this is, and every finished batch has a file."""

    def __init__(
        self, path: object, identity: Callable[[], Identity], entropy: list[int], is_seeded: bool
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be the path of a folder; got {shown(path)}.")
        self._folder = Path(path).expanduser()
        self._identity = identity
        settings, self._fingerprint = identity()
        study = json.loads(json.dumps({**settings, "rng": entropy if is_seeded else None}))
        self._folder.mkdir(parents=True, exist_ok=True)
        files = list(filter(_holds_data, self._folder.iterdir()))
        is_lost = (self._folder / _STUDY).exists() and not (self._folder / _STUDY).stat().st_size
        # With no record of their study, batches cannot be used. They are set aside.
        if is_lost and all(_OUR_FILES.fullmatch(file.name) for file in files):
            for file in files:
                file.replace(file.with_name(file.name + _UNFINISHED))
            files = []
        self.is_new = not files
        if self.is_new:
            first = {"format": FORMAT, "study": study, "entropy": entropy, "changing": []}
            self._claim(first | {"fingerprint": self._fingerprint.digests})
        self._saved = self._read(_STUDY)
        if fault := self._fault(study):
            raise ValueError(
                f"checkpoint must be an empty folder, or that of this study; got {str(path)!r}, "
                f"which {fault}. Name a new folder."
            )
        self.entropy: list[int] = self._saved["entropy"]
        fixed = [self._saved.get(key) for key in ("study", "entropy", "fingerprint")]
        self._digest = hashlib.sha256(json.dumps(fixed).encode()).hexdigest()
        unknown = "; ".join(self._fingerprint.unknown[:3])
        if self._saved["format"] == 1:
            warn_unreliable(
                f"The checkpoint {str(path)!r} is from 0.2.0, which did not record all of a model "
                "or a function, and whose tests of one sample and of paired answers have since "
                "been corrected. Its finished batches are kept. If in doubt, name a new folder."
            )
        elif unknown and not self.is_new:
            warn_unreliable(
                f"The checkpoint {str(path)!r} cannot tell whether these have changed: {unknown}. "
                "Its finished batches are kept. If they have changed, name a new folder."
            )

    def _fault(self, study: dict[str, Any]) -> str | None:
        saved = self._saved
        if "study" not in saved:
            return "holds other files"
        if saved.get("format") not in range(1, FORMAT + 1):
            return f"has the format {saved.get('format')}, and this release reads up to {FORMAT}"
        if saved["format"] == 1:
            others = differing(study, _from_format_1(saved["study"]))
        else:
            others = differing(study, saved["study"]) or changed_paths(
                self._fingerprint.digests, saved["fingerprint"], saved["changing"]
            )
        return f"holds another study, which differs in {', '.join(others[:5])}" if others else None

    def note_what_changes(self) -> None:
        """Leave out of later comparisons what the study itself changes, such as a log of calls."""
        changed = differing(self._fingerprint.digests, self._identity().fingerprint.digests)
        if self._saved["format"] > 1 and not set(changed) <= set(self._saved["changing"]):
            self._saved["changing"] = sorted({*changed, *self._saved["changing"]})
            self._write(_STUDY, self._saved)

    def names(self, prefix: str) -> list[str]:
        """Return the names of the whole files that start so."""
        return sorted(file.name for file in self._folder.glob(f"{prefix}*.json"))

    def load(self, name: str) -> dict[str, Any]:
        """Return what was saved; nothing if the file is absent, damaged, or another study's."""
        saved = self._read(name)
        # Before format 3, a file did not say which study it was from.
        unmarked = self._digest if self._saved["format"] < 3 else None
        return saved if saved.pop("study", unmarked) == self._digest else {}

    def save(self, name: str, content: Mapping[str, Any]) -> None:
        """Save finished work."""
        self._write(name, {"study": self._digest, **content})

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
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", suffix=_UNFINISHED, dir=self._folder, delete=False
        ) as file:
            file.write(json.dumps(content))
            file.flush()
            os.fsync(file.fileno())
        return Path(file.name)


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
    return study | {"test": test if test in TESTS else OwnTest.name}
