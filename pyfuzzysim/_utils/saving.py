"""Write a file so that an existing one is replaced only by a finished one."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyfuzzysim._utils.arguments import shown


def as_output_path(path: object, name: str, suffixes: Collection[str]) -> Path:
    """Check where a file is to go, before any work is done."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path; got {shown(path)}.")
    file = Path(path).expanduser()
    if file.suffix.casefold() not in suffixes:
        raise ValueError(f"{name} must end in one of {', '.join(suffixes)}; got {str(file)!r}.")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"{name} must be in a folder that exists; got {str(file)!r}.")
    if file.is_dir():
        raise IsADirectoryError(f"{name} must name a file; got the folder {str(file)!r}.")
    return file


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to. Its file, and any written beside it, move to `path` at the end."""
    target = path.resolve()  # a link stays a link, to the new content
    # In the same folder, so that moving a file is one step that cannot stop halfway.
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=target.parent) as folder:
        draft = Path(folder, path.name)
        yield draft
        for companion in set(draft.parent.iterdir()) - {draft}:
            companion.replace(target.with_name(companion.name))
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
