"""Get the table out of a sheet: drop remarks, and line up the cells under their names."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.files.text.header import column_names, first_row, with_one_header
from pyfuzzysim.files.text.rows import Row, Sheet, Values, is_remark


class Cells(NamedTuple):
    """A table, indexed by line. A column with no name goes by its place."""

    table: pd.DataFrame
    parsed_with: str
    has_header: bool
    is_padded: bool
    repeated: dict[Hashable, str]  # the error, if a name that came twice turns out to matter
    is_from_qualtrics: bool


def find_table(sheet: Sheet, wanted: list[Any], header: bool | None, values: Values) -> Cells:
    """Return the table in a sheet. `wanted` has the columns that the caller named."""
    rows = [row for row in sheet.head if not is_remark(row.cells)]
    values = values.suited_to(row.cells for row in rows)
    export = None if header is False else with_one_header(rows, wanted)
    if export:
        rows = export
        start = 1
        has_header = True
    else:
        start, has_header = first_row(rows, wanted, header, values, sheet.name)
    body = rows[start:]
    labels: list[Hashable] = list(range(max((len(row.cells) for row in body), default=0)))
    names = rows[start - 1] if has_header else None
    repeated: dict[Hashable, str] = {}
    if names is not None:
        labels, repeated = column_names(rows[:start], body, sheet, values)
    if not body:
        table = pd.DataFrame(columns=range(len(labels)), dtype=object)
    else:
        table = _without_remarks(
            sheet.body(body, len(labels)),
            None if names is None or values.is_data(names.cells) else names,
        )
    if names is None and (table.shape[1] > len(labels) or _blanks(table.iloc[:, -1]).any()):
        _check_even([row for row in sheet.rows() if row.line >= body[0].line], sheet, values)
    if spills := [
        (~_blanks(c)).idxmax()
        for _, c in table.iloc[:, len(labels) :].items()
        if not _blanks(c).all()
    ]:
        row = next(row for row in sheet.rows() if row.line in spills)
        reference = f"the header in line {names.line}" if names else f"line {body[0].line}"
        raise ValueError(_uneven(row, len(labels), reference, sheet))
    table = table.iloc[:, : len(labels)].set_axis(pd.Index(labels, dtype=object), axis=1)
    is_padded = names is None or any(cell != cell.strip() for cell in names.cells)
    return Cells(table, sheet.parsed_with, has_header, is_padded, repeated, bool(export))


def _blanks(column: "pd.Series[Any]") -> "pd.Series[bool]":
    return column.str.strip() == "" if column.dtype == object else column.isna()


def _without_remarks(table: pd.DataFrame, header: Row | None) -> pd.DataFrame:
    """Drop remarks, and the header where pasted files repeat it."""
    is_odd = np.zeros(len(table), dtype=bool)
    if table[0].dtype == object and header is not None:
        is_odd |= table[0].to_numpy() == header.cells[0]
    marks = ("#", "```", "---", "===")
    # In Markdown, each row starts with a separator.
    for _, column in table.iloc[:, :2].items():
        if column.dtype == object and any(map("".join(column.tolist()).__contains__, marks)):
            is_odd |= column.str.contains("|".join(marks)).to_numpy(dtype=bool)
    if not is_odd.any():
        return table
    filled = header and header.cells + [""] * (table.shape[1] - len(header.cells))
    rows = table[is_odd].itertuples(name=None)
    return table.drop([line for line, *cells in rows if cells == filled or is_remark(cells)])


def _check_even(body: list[Row], sheet: Sheet, values: Values) -> None:
    first = next(row for row in body if values.is_data(row.cells))
    for row in body:
        if len(row.cells) != len(first.cells) and values.is_data(row.cells):
            raise ValueError(_uneven(row, len(first.cells), f"line {first.line}", sheet))


def _uneven(row: Row, expected: int, reference: str, sheet: Sheet) -> str:
    hint = " A decimal comma, or a label with the separator in it, needs quotes."
    return (
        f"{sheet.name}, line {row.line}: a row must have as many cells as {reference}, "
        f"{expected}; got {len(row.cells)}.{hint}"
    )
