"""Write a file so that an existing one is replaced only by a finished one."""

import errno
import io
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pyfuzzysim._utils.arguments import shown


def as_output_path(path: object, name: str, suffixes: Collection[str] | None = None) -> Path:
    """Check where a file is to go, before any work is done."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path; got {shown(path)}.")
    file = Path(path).expanduser()
    if suffixes is not None and file.suffix.casefold() not in suffixes:
        raise ValueError(f"{name} must end in one of {', '.join(suffixes)}; got {str(file)!r}.")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"{name} must be in a folder that exists; got {str(file)!r}.")
    if file.is_dir():
        raise IsADirectoryError(f"{name} must name a file; got the folder {str(file)!r}.")
    if _is_protected(file.resolve().parent):
        raise PermissionError(f"{name} must be in a folder that can be written; got {str(file)!r}.")
    if file.exists() and _is_protected(file):
        raise PermissionError(f"{name} must not be write-protected; got {str(file)!r}.")
    return file


def _is_protected(path: Path) -> bool:
    # The system lets an administrator write anything, so the mode counts too.
    return not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to. Its file moves to `path` at the end."""
    target = path.resolve()  # a link stays a link, to the new content
    # Beside the target, it gets that folder's rights, and moving it cannot stop halfway.
    draft = target.with_name(f".unfinished-{secrets.token_hex(8)}{path.suffix}")
    try:
        draft.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())  # some disks report only now that they are full
        draft.replace(target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def save_files(contents: Mapping[Path, bytes]) -> None:
    """Write several files. None is replaced until all are written."""
    with ExitStack() as drafts:
        for path, content in contents.items():
            drafts.enter_context(replacing(as_output_path(path, "path"))).write_bytes(content)


def workbook_content(save: Callable[[io.BytesIO], object]) -> bytes:
    """Return what openpyxl saves. It writes each sheet to a temporary file first."""
    try:
        save(content := io.BytesIO())
    except Exception as error:
        if not type(error).__module__.startswith("lxml"):
            raise
        raise OSError(errno.ENOSPC, f"No room is left to write the workbook ({error})") from None
    return content.getvalue()
