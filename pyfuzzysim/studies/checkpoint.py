"""A folder of plain JSON files, from which a study goes on where it stopped."""

import json
import os
import tempfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pyfuzzysim.arguments import shown
from pyfuzzysim.studies.tally import Tally

FORMAT = 1
_STUDY, _UNFINISHED = "study.json", ".unfinished"


class Checkpoint:
    """``study.json`` says which study this is, and every finished batch has a file."""

    def __init__(
        self, path: object, identity: Mapping[str, Any], entropy: list[int], is_seeded: bool
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be the path of a folder; got {shown(path)}.")
        self._folder = Path(path).expanduser()
        study = json.loads(json.dumps({**identity, "rng": entropy if is_seeded else None}))
        self._folder.mkdir(parents=True, exist_ok=True)
        if not any(file.suffix != _UNFINISHED for file in self._folder.iterdir()):
            self._write(_STUDY, {"format": FORMAT, "study": study, "entropy": entropy})
        saved = self._read(_STUDY)
        if "study" not in saved:
            fault = "holds other files"
        elif saved.get("format") != FORMAT:
            fault = f"has the format {saved.get('format')}, and this release reads {FORMAT}"
        elif differing := [
            k for k in study | saved["study"] if study.get(k) != saved["study"].get(k)
        ]:
            fault = f"holds another study, which differs in {', '.join(differing)}"
        else:
            self.entropy: list[int] = saved["entropy"]
            return
        raise ValueError(
            f"checkpoint must be an empty folder, or that of this study; got {str(path)!r}, which "
            f"{fault}. Name a new folder."
        )

    def load(self, size: int, replications: slice) -> Tally | None:
        """Return a finished batch; None if it is absent or damaged, and so must be run."""
        saved = self._read(self._name(size, replications))
        if saved.keys() != {"sums", "calls", "warned", "ran", "returned"}:
            return None
        ran = {(asked, done) for asked, done in saved["ran"]}
        return Tally(
            np.array(saved["sums"]),
            saved["calls"],
            Counter(saved["warned"]),
            ran,
            set(saved["returned"]),
        )

    def save(self, size: int, replications: slice, tally: Tally) -> None:
        """Save a finished batch."""
        plain = {
            "sums": tally.sums.tolist(),
            "ran": sorted(tally.ran),
            "returned": sorted(tally.returned),
        }
        self._write(self._name(size, replications), vars(tally) | plain)

    @staticmethod
    def _name(size: int, replications: slice) -> str:
        return f"n{size}-{replications.start}-{replications.stop}.json"

    def _read(self, name: str) -> dict[str, Any]:
        try:
            content = json.loads((self._folder / name).read_text("utf-8"))
        except (OSError, ValueError):
            return {}
        return content if isinstance(content, dict) else {}

    def _write(self, name: str, content: Mapping[str, Any]) -> None:
        """Write under another name first, so that a file is either whole or absent."""
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", suffix=_UNFINISHED, dir=self._folder, delete=False
        ) as file:
            json.dump(content, file)
        Path(file.name).replace(self._folder / name)
