"""The formats whose columns come with their types."""

import io
import json
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_EMPTY_CELLS, check_rows
from pyfuzzysim.files.headers.trapezoids import with_index_as_label
from pyfuzzysim.files.statistical import read_labelled
from pyfuzzysim.frames.rows import is_cuts_record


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
