"""Get a file's content, and tell its format and encoding."""

import io
import os
import re
from pathlib import Path
from typing import Any

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_FILE_BYTES
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.formats import FORMATS, OTHER_FORMATS

# Left free to choose, the detector reads Western accents in other code pages.
_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", "cp1252"]
_R_FILE = re.compile(rb"(RD[ABX][23]\n)?([XB]\n\0{0,3}[\2\3]|A\r?\n[23]\r?\n[0-9]{6}\r?\n)")
_FORMATS = f"CSV, TSV, a workbook, {', '.join(FORMATS)} or one of R's files"


def load(path: Any) -> tuple[bytes | str, str]:
    """Return the content of a path or an open file, and the name that errors call it by."""
    if isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        check_file_size(size := file.stat().st_size, file.name)
        with file.open("rb") as opened:  # a pipe's size is 0, whatever it holds
            content = opened.read() if size else _read(opened)
            name = file.name
    elif hasattr(path, "read"):
        given_name = getattr(path, "name", None)
        name = Path(given_name).name if isinstance(given_name, str) and given_name else "the file"
        content = _read(path)
    else:
        raise TypeError(f"path must be a path or an open file; got {shown(path)}.")
    check_file_size(len(content), name)
    return _unpacked(content, name), name


def _read(file: Any) -> Any:
    """Read a little over the limit at most. Asking for that at once would reserve it all."""
    parts = []
    size = 0
    while size <= MAX_FILE_BYTES and (part := file.read(2**24)):
        parts.append(part)
        size += len(part)
    return parts[0][:0].join(parts) if parts else b""


def _unpacked(content: bytes | str, name: str) -> bytes | str:
    if isinstance(content, str):
        return content
    from xopen import xopen

    stream = io.BytesIO(content)
    size = 0  # measured before any of it is kept
    try:
        with xopen(stream, "rb", threads=0) as file:
            if file is stream:
                return content
            while size <= MAX_FILE_BYTES and (part := file.read(2**20)):
                size += len(part)
        if size <= MAX_FILE_BYTES:
            with xopen(io.BytesIO(content), "rb", threads=0) as file:
                content = file.read()
    except Exception as error:  # each library of compression has errors of its own
        raise ValueError(f"{name} is a damaged compressed file ({error}).") from error
    check_file_size(size, f"{name}, unpacked,")
    return content


def check_file_size(size: int, name: str) -> None:
    """Refuse a file over the limit."""
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"{name} holds {size:,} bytes or more, over the limit of {MAX_FILE_BYTES:,}. Read it "
            "in batches with pandas, and pass tables of ends to from_trapezoids."
        )


def format_of(content: bytes | str, name: str) -> str:
    """Tell the format from the content, since names mislead."""
    content = content[:4096].encode(errors="replace") if isinstance(content, str) else content
    for kind, start in OTHER_FORMATS.items():
        if re.match(start, content):
            raise ValueError(
                f"{name} must be {_FORMATS}; got {kind}. If pandas or another library reads its "
                "table, pass that DataFrame to read_table."
            )
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if _R_FILE.match(content):
        return "R file"
    return next((kind for kind, each in FORMATS.items() if re.match(each.start, content)), "text")


def as_utf8(content: bytes | str, encoding: str | None, name: str) -> bytes:
    """Return the text in UTF-8, without byte-order marks or an end-of-file mark."""
    if isinstance(content, bytes) and (encoding or not content.isascii() or b"\0" in content):
        content = _decode_bytes(content, encoding, name)
    if isinstance(content, str):
        content = content.replace("\ufeff", "").encode(errors="replace")
    content = content.rstrip(b"\x1a\0")
    if b"\0" in content:
        line = len((content.partition(b"\0")[0] + b".").splitlines())
        raise ValueError(
            f"{name} must be {_FORMATS}; got a NUL character in line {line}, as in binary data. "
            "If it is text, delete that character or name its encoding=."
        )
    return content


def _decode_bytes(content: bytes, encoding: str | None, name: str) -> str:
    from charset_normalizer import from_bytes

    # UTF-8 comes first, as the detector takes valid text such as "≥ 65" for cp1252.
    try:
        text = content.decode(encoding or "utf-8")
        if encoding or "\0" not in text[:4]:  # in UTF-16, every other byte of plain text is 0
            return text
        line = 1
    except (LookupError, TypeError):
        raise ValueError(f"encoding must name a text encoding; got {shown(encoding)}.") from None
    except UnicodeDecodeError as error:
        line = len((content[: error.start] + b".").splitlines())
    found = None if encoding else from_bytes(content, threshold=10, cp_isolation=_ENCODINGS).best()
    is_western = found is not None and found.encoding == "cp1252"
    remedy = "Name its encoding=, such as 'cp1250', 'cp1252' or 'mac_roman'"
    # Accents that are valid UTF-8 elsewhere in the file would be garbled by a code page.
    if found is None or (is_western and not content.decode(errors="ignore").isascii()):
        raise ValueError(f"{name}, line {line}: the text is not {encoding or 'UTF-8'}. {remedy}.")
    if is_western and not content.isascii():
        warn_caller(
            f"{name}, line {line}: the text is not UTF-8, and was read as cp1252 (Western "
            f"Windows). The numbers are safe, but accents in labels may be wrong. {remedy}."
        )
    return str(found)
