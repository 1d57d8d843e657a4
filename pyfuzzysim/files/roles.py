"""Decide what each column of cells is: an end, a label, a saved index, or nothing."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyfuzzysim.files.header import Cells
from pyfuzzysim.files.numerals import Numerals, decimal_mark
from pyfuzzysim.files.typed import as_label, as_measure
from pyfuzzysim.frames.columns import REQUIRED, Source, layout_of
from pyfuzzysim.frames.end_columns import (
    as_layout_name,
    ends_by_name,
    find_ends,
    is_id_name,
    simplified,
)
from pyfuzzysim.frames.ends import Ends, given_ends
from pyfuzzysim.frames.roster import with_integer_ids

_SUMMARY_WORDS = {"total", "totals", "grandtotal", "sum", "mean", "average", "avg"}


def typed_table(
    cells: Cells, columns: object, decimal: str | None, separator: str | None, source: Source
) -> tuple[pd.DataFrame, Ends | None]:
    """Return the table with its types, and the columns of its ends; None for a tidy frame."""
    text = _with_layout_names(cells.text)
    ends = None if columns is None else given_ends(columns, text.columns.tolist(), source.name)
    given = ends.distinct if ends else []
    text = _without_index(_without_empty(text, given), given, cells.has_header)
    layout = None if ends else layout_of(text.columns)
    numerals = {name: Numerals(column) for name, column in text.items()}
    if layout:
        wanted = {*REQUIRED[layout], "original"} - {"sample_id", "side"}
        measured: list[Hashable] = [name for name in numerals if name in wanted]
    else:
        # By position, a typo must be an error, and not turn an end into a label.
        candidates = [name for name, column in numerals.items() if column.is_mostly_numbers()]
        named = ends or ends_by_name(numerals)
        measured = named.distinct if named else [c for c in candidates if not is_id_name(c)]
    mark = decimal or decimal_mark([numerals[name] for name in measured], separator, source)

    # What pandas wrote comes back as it was. Spaces are stray if the header has them too.
    keeps_spaces = layout is not None and not cells.is_padded
    table = pd.DataFrame(
        {
            name: as_measure(column, mark, source)
            if name in measured
            else as_label(text[name], column, mark, keeps_spaces)
            for name, column in numerals.items()
        }
    )
    # Spreadsheets write ids as 0.0, 1.0 and so on. From 2**53 on, parsing may have rounded one.
    table = with_integer_ids(table, 2**53 - 1)
    if layout is None:
        ends = ends or find_ends(table, None, source.name)
        given = ends.distinct
        _check_no_summary(table, given, source)
    unnamed = [name for name in table if not isinstance(name, str) and name not in given]
    return table.rename(columns={place: f"column_{place}" for place in unnamed}), ends


def _with_layout_names(text: pd.DataFrame) -> pd.DataFrame:
    """Accept the columns of our layouts in any letter case, and with any punctuation."""
    names = {name: as_layout_name(name) for name in text.columns}
    if layout_of(text.columns) or not (layout := layout_of(names.values())):
        return text
    known = (*REQUIRED[layout], "knot", "original")
    return text.rename(columns={name: new for name, new in names.items() if new in known})


def _without_empty(text: pd.DataFrame, ends: list[Hashable]) -> pd.DataFrame:
    unnamed = (name for name in text.columns if not isinstance(name, str) and name not in ends)
    return text.drop(columns=[name for name in unnamed if not any(map(str.strip, text[name]))])


def _without_index(text: pd.DataFrame, ends: list[Hashable], has_header: bool) -> pd.DataFrame:
    """Drop a saved index. Row names that are text, as R's can be, become the ids."""
    while len(text.columns) > 2 and not isinstance(name := text.columns[0], str):
        cells = text[name].str.strip()
        if name in ends:
            break
        if has_header:
            is_index = cells.str.fullmatch(r"-?[0-9]+(\.[0-9]+)?").all()
        else:  # only beside four more columns of numbers can it not be an end
            counts = ([str(row) for row in range(start, start + len(cells))] for start in (0, 1))
            numeric = sum(Numerals(column).is_mostly_numbers() for _, column in text.items())
            is_index = cells.tolist() in counts and numeric == 5
        if not is_index:
            can_be_id = has_header and "sample_id" not in text and cells.is_unique and all(cells)
            return text.rename(columns={name: "sample_id"}) if can_be_id else text
        text = text.drop(columns=[name])
    return text


def _check_no_summary(table: pd.DataFrame, ends: list[Hashable], source: Source) -> None:
    """Refuse a last row that is called a total or a mean, and is one."""
    if len(table) < 3 or not _SUMMARY_WORDS & set(map(simplified, table.iloc[-1])):
        return
    rows, last = table[ends].iloc[:-1], table[ends].iloc[-1]
    if any(
        np.allclose(last, summary, rtol=0.01, atol=0.05) for summary in (rows.sum(), rows.mean())
    ):
        raise ValueError(
            f"{source.at(len(table) - 1)}: each row must be an observation, but this one sums up "
            "the rows above it. Delete it."
        )
