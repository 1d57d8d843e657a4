"""Get a file's content, tell its format and encoding, and read the formats that have types."""

import io
import json
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_EMPTY_CELLS, MAX_FILE_BYTES, check_rows
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.cells import is_cuts_record
from pyfuzzysim.files.headers.tables import with_index_as_label
from pyfuzzysim.files.statistical import read_labelled

# Formats that are not read, by how they begin, so that an error can name them.
OTHER_FORMATS = {
    "a PDF file": rb"%PDF",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "a Feather or Arrow file": rb"ARROW1|FEA1",
    "an HDF5 file": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d",
    "an SQLite database": rb"SQLite format 3",
    "a DuckDB database": rb"(?s).{8}DUCK",
    "a NumPy file": rb"\x93NUMPY",
    "a pickle": rb"\x80[\x02-\x05]",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8",
    "an archive": rb"7z\xbc\xaf|Rar!",
    "an RTF document": rb"\{\\rtf",
    "an HTML or XML file": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
}

# Left free to choose, the detector reads Western accents in other code pages.
_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", "cp1252"]
_R_FILE = re.compile(rb"(RD[ABX][23]\n)?([XB]\n\0{0,3}[\2\3]|A\r?\n[23]\r?\n[0-9]{6}\r?\n)")


class Format(NamedTuple):
    """How a format's content begins, and what reads it, given a name and an encoding."""

    start: bytes  # a pattern
    read: Callable[[bytes, str, str | None], pd.DataFrame]


def _read_parquet(content: bytes, name: str, encoding: str | None) -> pd.DataFrame:
    try:
        import pyarrow
        from pyarrow import parquet

    except ImportError as error:
        raise ImportError(
            "Reading Parquet needs pyarrow, from the 'files' extra: pip install pyarrow"
        ) from error
    try:
        check_rows(parquet.read_metadata(io.BytesIO(content)).num_rows, name)
        table = pd.read_parquet(io.BytesIO(content))
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"{name} is a damaged Parquet file: {error}") from error
    named = [level for level in table.index.names if level is not None and level not in table]
    table = table.reset_index(named) if named else with_index_as_label(table)
    return table.reset_index(drop=True)


def _read_json(content: bytes, name: str, encoding: str | None) -> pd.DataFrame:
    """Read a list of records, also on lines of their own or under a key; or a dict of columns."""
    try:
        try:
            found = json.loads(content)
        except json.JSONDecodeError as error:
            if "Extra data" not in error.msg:
                raise
            found = [json.loads(line) for line in content.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is damaged JSON: {error}") from None
    if isinstance(found, dict):
        lists = [each for each in found.values() if _are_records(each)]
        sizes = {len(each) if isinstance(each, list | dict) else -1 for each in found.values()}
        if not lists and len(sizes) == 1 and sizes != {-1}:
            return pd.DataFrame(found).reset_index(drop=True)
        found = lists[0] if len(lists) == 1 else found
    if not _are_records(found):
        raise ValueError(
            f"{name} must hold one list of records, with a row in each; got {shown(found)}."
        )
    records = list(map(_flat, found))
    cells = len(records) * len({key for record in records for key in record})
    if cells > max(MAX_EMPTY_CELLS, 20 * sum(map(len, records))):
        raise ValueError(
            f"{name} has records with so many different keys that their empty cells are over the "
            f"limit of {MAX_EMPTY_CELLS:,}."
        )
    return pd.DataFrame(records)


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """Give each entry of an inner record a column. A missing record leaves them all empty."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and not is_cuts_record(value):
            flat |= {f"{key}_{inner}": each for inner, each in value.items()}
        elif value is not None:
            flat[key] = value
    return flat


FORMATS = {
    "Parquet": Format(rb"PAR1", _read_parquet),
    "SPSS": Format(rb"\$FL[23]", partial(read_labelled, "read_sav")),
    "SPSS portable": Format(rb"(?s).{456,468}SPSSPORT", partial(read_labelled, "read_por")),
    "Stata": Format(rb"<stata_dta>|[h-s][\x01\x02]\x01", partial(read_labelled, "read_dta")),
    "JSON": Format(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', _read_json),
}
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
