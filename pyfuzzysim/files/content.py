"""Get a file's content, and tell its format and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_FILE_BYTES
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.formats import FORMATS, OTHER_FORMATS

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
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
    start = re.sub(rb"^BZh[1-9]", b"BZh9", content[:8])
    opener = next((f for mark, f in _COMPRESSIONS.items() if start.startswith(mark)), None)
    if opener is None:
        return content
    try:
        with opener(io.BytesIO(content)) as file:
            size = 0  # measured before any of it is kept
            while part := file.read(2**20):
                check_file_size(size := size + len(part), f"{name}, unpacked,")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"{name} is a damaged compressed file ({error}).") from error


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
    known = encoding or _marked_encoding(content)
    try:
        return content.decode(known or "utf-8")
    except (LookupError, TypeError):
        raise ValueError(f"encoding must name a text encoding; got {shown(encoding)}.") from None
    except UnicodeDecodeError as error:
        line = len((content[: error.start] + b".").splitlines())
    remedy = "Name its encoding=, such as 'cp1250', 'cp1252' or 'mac_roman'"
    # Accents that are valid UTF-8 elsewhere in the file would be garbled by a code page.
    is_mixed = not content.decode("utf-8", errors="ignore").isascii()
    try:
        text = None if known or is_mixed else content.decode("cp1252")
    except UnicodeDecodeError:
        text = None
    if text is None:
        raise ValueError(f"{name}, line {line}: the text is not {known or 'UTF-8'}. {remedy}.")
    warn_caller(
        f"{name}, line {line}: the text is not UTF-8, and was read as cp1252 (Western Windows). "
        f"The numbers are safe, but accents in labels may be wrong. {remedy}."
    )
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Digits and separators have a zero byte in UTF-16, which gives it away even with no mark.
    start = content[:4096]
    zeros_first = start[::2].count(0)
    zeros_second = start[1::2].count(0)
    if max(zeros_first, zeros_second) > len(start) / 4 > 4 * min(zeros_first, zeros_second):
        return "utf-16-be" if zeros_first > zeros_second else "utf-16-le"
    return None
