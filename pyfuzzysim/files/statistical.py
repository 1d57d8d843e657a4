"""The files of SPSS and Stata, and their value labels, which R's haven has too."""

import codecs
import tempfile
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_FILE_BYTES
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.headers.detection import items_by_name
from pyfuzzysim.files.items import ItemEnds
from pyfuzzysim.files.missing import Labels
from pyfuzzysim.frames.columns import holds_numbers
from pyfuzzysim.tables.conversion import code_of

# The key under which a table's ``attrs`` hold those, until the reader takes them out.
LABELS = "pyfuzzysim_value_labels"

# From this version on, Stata's files are in UTF-8.
_UNICODE_STATA = b"<stata_dta><header><release>118"


def with_categories(
    table: pd.DataFrame, labels: Labels, given: ItemEnds | None, key: Any
) -> pd.DataFrame:
    """Turn each column whose values all have labels into categories, unless its codes are meant."""
    worded = table.copy(deep=False)
    for name, own in labels.items():
        words = list(dict.fromkeys(own.values()))
        # Where only some values have a label, such as the ends of a scale, they stay numbers.
        is_complete = len(words) == len(own) and table[name].dropna().isin(list(own)).all()
        if is_complete and not _is_keyed_by_code(name, own, given, key):
            worded[name] = pd.Categorical(table[name].map(own), words)
    for name in _ends(table, worded, labels, given) & labels.keys():
        worded[name] = table[name]
    return worded


def _is_keyed_by_code(name: Hashable, own: Mapping[Any, str], given: Any, key: Any) -> bool:
    known = set(map(code_of, key or ()))
    is_meant = name in given if given else known <= set(map(code_of, own))
    return bool(known) and is_meant and not known & set(map(code_of, own.values()))


def _ends(
    coded: pd.DataFrame, worded: pd.DataFrame, labels: Labels, given: ItemEnds | None
) -> set[Hashable]:
    """Return the columns that are ends, and so count by their codes."""
    if given is not None:
        return {name for ends in given.values() for name in ends.columns if ends.columns[1:]}
    # Ends on one scale share its labels, which a mode of transport beside its fares does not.
    on_one_scale = [
        item
        for item in items_by_name(coded, False)
        if all(labels.get(name) == labels.get(item.columns[0]) for name in item.columns)
    ]
    return {name for item in on_one_scale + items_by_name(worded, False) for name in item.columns}


def read_labelled(reader: str, content: bytes, name: str, encoding: str | None) -> pd.DataFrame:
    """Return the table, with NA for declared missing codes, and any value labels in `attrs`."""
    options = {} if encoding is None else {"encoding": _checked(encoding, reader, name)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        path.write_bytes(content)
        table, about = _read_within_limit(reader, str(path), name, options)
    kinds = about.readstat_variable_types
    for column in table.columns:
        table[column] = _as_other_formats_have_it(table[column], kinds[column], reader)
    is_old_stata = reader == "read_dta" and not (
        content.startswith(b"<") and content[: len(_UNICODE_STATA)] >= _UNICODE_STATA
    )
    if is_old_stata and encoding is None:
        _warn_of_accents(table, about.variable_value_labels, name)
    table.attrs[LABELS] = about.variable_value_labels
    return table


def _checked(encoding: str, reader: str, name: str) -> str:
    if reader == "read_por":
        raise ValueError(
            f"encoding must be None, as {name} is a portable file, which has its own table of "
            f"characters; got {shown(encoding)}."
        )
    try:
        known = codecs.lookup(encoding).name
    except (LookupError, TypeError):
        raise ValueError(f"encoding must name a text encoding; got {shown(encoding)}.") from None
    # pyreadstat hands the name to iconv, which spells these otherwise.
    return {"mac-roman": "macintosh"}.get(known, known.replace("iso8859", "iso-8859"))


def _read_within_limit(
    reader: str, path: str, name: str, options: dict[str, str]
) -> tuple[pd.DataFrame, Any]:
    try:
        import pyreadstat
    except ImportError as error:
        raise ImportError(
            "Reading SPSS and Stata needs pyreadstat, from the 'files' extra: pip install "
            "pyreadstat"
        ) from error
    read = getattr(pyreadstat, reader)
    try:
        _, about = read(path, metadataonly=True, **options)
        row_bytes = sum(max(8, width) for width in about.variable_storage_width.values())
        most = MAX_FILE_BYTES // max(8, row_bytes)
        rows = about.number_rows or 0
        if rows <= most:
            # Some files do not say how many rows they have.
            table, about = read(path, row_limit=0 if rows else most + 1, **options)
            rows = len(table)
    except Exception as error:  # pyreadstat 1.2 exports only some of its error classes
        raise ValueError(
            f"{name} is a damaged SPSS or Stata file, or its text needs another encoding=: {error}"
        ) from error
    if rows > most:
        raise ValueError(
            f"{name}, unpacked, is over the limit of {MAX_FILE_BYTES:,} bytes. Read it in batches "
            "with pyreadstat, and pass each to read_table."
        )
    return table, about


def _as_other_formats_have_it(column: "pd.Series[Any]", kind: str, reader: str) -> Any:
    if kind == "string":  # these formats write a missing text as an empty one
        return column.mask(column == "")
    if not holds_numbers(column):  # such as dates
        return column
    values = column.to_numpy(float, na_value=np.nan)
    if kind == "float":  # Stata's four bytes hold 2.1 as 2.0999999
        return values.astype(np.float32).astype(str).astype(float)
    # SPSS has no type for integers.
    may_be_whole = kind != "double" or reader != "read_dta"
    is_whole = may_be_whole and ((values == np.rint(values)) & (np.abs(values) < 2**53)).all()
    return values.astype(np.int64) if is_whole else values


def _warn_of_accents(table: pd.DataFrame, labels: dict[str, dict[Any, str]], name: str) -> None:
    texts = [label for own in labels.values() for label in own.values()]
    texts += map(str, table.select_dtypes(exclude="number").to_numpy().ravel())
    if not all(text.isascii() for text in texts):
        warn_caller(
            f"{name} does not say how its text is encoded, and was read as cp1252 (Western "
            "Windows). The numbers are safe, but accents in labels may be wrong. Name its "
            "encoding=, such as 'cp1250' or 'cp1252'."
        )
