"""Get a file's content, and tell its format and encoding."""

import codecs
import os
import re
from pathlib import Path
from typing import Any, Literal

from pyfuzzysim.arguments import shown
from pyfuzzysim.limits import MAX_FILE_BYTES
from pyfuzzysim.notices import warn_caller

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "a compressed file. Unpack it, pass gzip.open(path), or for .rds use r_bridge",
    b"%PDF": "a PDF file",
}


def load(path: Any) -> tuple[bytes | str, str]:
    """Return the content of a path or an open file, and the name that errors call it by."""
    if isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        check_file_size(file.stat().st_size, file.name)
        with file.open("rb") as opened:
            content, name = opened.read(MAX_FILE_BYTES + 1), file.name
    elif hasattr(path, "read"):
        given_name = getattr(path, "name", None)
        name = Path(given_name).name if isinstance(given_name, str) and given_name else "the file"
        content = path.read(MAX_FILE_BYTES + 1)
    else:
        raise TypeError(f"path must be a path or an open file; got {shown(path)}.")
    check_file_size(len(content), name)
    return content, name


def check_file_size(size: int, name: str) -> None:
    """Refuse a file over the limit."""
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"{name} holds {size:,} bytes or more, over the limit of {MAX_FILE_BYTES:,}. Read it "
            "in batches with pandas, and pass tables of ends to from_trapezoids."
        )


def format_of(content: bytes | str, name: str) -> Literal["text", "xlsx", "parquet"]:
    """Tell the format from the content, since names mislead."""
    if isinstance(content, str):
        return "text"
    for start, kind in _REFUSED.items():
        if content.startswith(start):
            raise ValueError(f"{name} must be CSV, TSV, xlsx or Parquet; got {kind}.")
    if content.startswith(b"PK\x03\x04"):
        return "xlsx"
    return "parquet" if content.startswith(b"PAR1") else "text"


def decode(content: bytes | str, encoding: str | None, name: str) -> str:
    """Return the text, without byte-order marks or an end-of-file mark."""
    text = content if isinstance(content, str) else _decode_bytes(content, encoding, name)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        line = len(re.split(r"\r\n|\r|\n", text.partition("\0")[0]))
        raise ValueError(
            f"{name} must be CSV, TSV, xlsx or Parquet; got a NUL character in line {line}, as in "
            "binary data. If it is text, delete that character or name its encoding=."
        )
    return text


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
    zeros_first, zeros_second = start[::2].count(0), start[1::2].count(0)
    if max(zeros_first, zeros_second) > len(start) / 4 > 4 * min(zeros_first, zeros_second):
        return "utf-16-be" if zeros_first > zeros_second else "utf-16-le"
    return None
