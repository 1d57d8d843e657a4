"""Get the table out of a sheet: drop remarks, and line up the cells under their names."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from pyfuzzysim.files.text.header import first_row
from pyfuzzysim.files.text.names import column_names
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.files.text.rows import Row, Sheet, Values

_REMARKS = ("# ", "```")  # a comment, or the fence around text that was pasted


class Cells(NamedTuple):
    """A table, indexed by line. A column with no name goes by its place."""

    table: pd.DataFrame
    parsed_with: str
    has_header: bool
    is_padded: bool
    repeated: dict[Hashable, str]  # the error, if a name that came twice turns out to matter


def find_table(sheet: Sheet, wanted: list[Any], header: bool | None, values: Values) -> Cells:
    """Return the table in a sheet. `wanted` has the columns that the caller named."""
    rows = [row for row in sheet.head if not _is_comment(row.cells)]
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
    return Cells(table, sheet.parsed_with, has_header, is_padded, repeated)


def _blanks(column: "pd.Series[Any]") -> "pd.Series[bool]":
    return column.str.strip() == "" if column.dtype == object else column.isna()


def _is_comment(cells: Sequence[Any]) -> bool:
    numbers = (is_numeral(cell) if isinstance(cell, str) else pd.notna(cell) for cell in cells)
    return cells[0].startswith(_REMARKS) and sum(numbers) < 2


def _without_remarks(table: pd.DataFrame, header: Row | None) -> pd.DataFrame:
    """Drop comments, and the header where pasted files repeat it."""
    first = table[0]
    if first.dtype != object:
        return table
    is_odd = first.to_numpy() == (header and header.cells[0])
    if any(map("".join(first.tolist()).__contains__, _REMARKS)):
        is_odd |= first.str.startswith(_REMARKS).to_numpy(dtype=bool)
    if not is_odd.any():
        return table
    filled = header and header.cells + [""] * (table.shape[1] - len(header.cells))
    rows = table[is_odd].itertuples(name=None)
    return table.drop([line for line, *cells in rows if cells == filled or _is_comment(cells)])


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
