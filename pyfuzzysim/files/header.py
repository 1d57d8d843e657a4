"""Find the table among a file's rows: skip titles, read the header, and line up the cells."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from pyfuzzysim.arguments import shown
from pyfuzzysim.cell_text import is_missing
from pyfuzzysim.files.cells import LOOKAHEAD, Row, Sheet, names_a_table
from pyfuzzysim.files.numerals import is_numeral

_UNNAMED = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+")


class Cells(NamedTuple):
    """A table as text, indexed by line. A column with no name goes by its place."""

    text: pd.DataFrame
    has_header: bool
    is_padded: bool


def find_table(sheet: Sheet, columns: object, header: bool | None) -> Cells:
    """Return the table in a sheet."""
    rows = [row for row in sheet.rows if not _is_comment(row)]
    names, body = _split_off_header(rows, columns, header, sheet.name)
    if names is not None:
        body = [row for row in body if row.cells != names.cells]  # pasted files repeat it
        labels = _labels(names, body, sheet)
    else:
        _check_even(body, sheet)
        labels = list(range(max(len(row.cells) for row in body)))
    width = len(labels)
    table = pd.DataFrame(
        [cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in body],
        index=pd.Index([row.line for row in body], dtype="int64"),
        columns=pd.Index(labels, dtype=object),
        dtype=object,
    )
    is_padded = names is None or any(cell != cell.strip() for cell in names.cells)
    return Cells(table, names is not None, is_padded)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and sum(map(is_numeral, row.cells)) < 2


def _is_data(row: Row) -> bool:
    """Tell whether a row has two numbers, counting cells that say that theirs is missing."""
    return (
        sum(is_numeral(cell) or bool(cell.strip() and is_missing(cell)) for cell in row.cells) >= 2
    )


def _split_off_header(
    rows: list[Row], columns: object, header: bool | None, name: str
) -> tuple[Row | None, list[Row]]:
    if header is not False and (at := _named_header(rows, columns)) is not None:
        _check_only_titles(rows[:at], rows[at + 1 : at + 2], name)
        return rows[at], rows[at + 1 :]
    start = next((at for at, row in enumerate(rows[:LOOKAHEAD]) if _is_data(row)), None)
    if start is None:
        found = f"line {rows[0].line} reads {shown(rows[0].cells)}" if rows else "it is empty"
        raise ValueError(
            f"{name} must hold a table with at least two columns of numbers, but {found}. "
            "If its separator is unusual, pass sep=."
        )
    first = rows[start]
    numeric = [at for at, cell in enumerate(first.cells) if is_numeral(cell) or is_missing(cell)]
    numeric = [at for at in numeric if first.cells[at].strip()]
    if header is not False and start > 0 and _covers(rows[start - 1], numeric):
        return rows[start - 1], rows[start:]
    # pandas heads the columns of an array 0, 1, 2, 3, which is also a fine trapezoid.
    counts_places = [first.cells[at].strip() for at in numeric] == list(
        map(str, range(len(numeric)))
    )
    if header or (header is None and counts_places and not first.cells[0].strip()):
        return first, rows[start + 1 :]
    if header is None and counts_places:
        raise ValueError(
            f"{name}, line {first.line}: {shown(first.cells)} may be a header or a fuzzy number. "
            "Pass header=True or header=False."
        )
    # With no header, a row above that has only labels may be an unanswered one, so it is kept.
    while start > 0 and _may_be_unanswered(rows[start - 1], first, numeric):
        start -= 1
    return None, rows[start:]


def _named_header(rows: list[Row], columns: object) -> int | None:
    columns = list(columns.values()) if isinstance(columns, Mapping) else columns
    wanted = set(columns) if isinstance(columns, list | tuple) and _all_text(columns) else None
    for at, row in enumerate(rows[:LOOKAHEAD]):
        if (wanted and wanted <= set(map(_clean, row.cells))) or names_a_table(row.cells):
            return at
    return None


def _all_text(names: Sequence[object]) -> bool:
    return all(isinstance(name, str) for name in names)


def _check_only_titles(above: list[Row], first_data: list[Row], name: str) -> None:
    numeric = {at for row in first_data for at, cell in enumerate(row.cells) if is_numeral(cell)}
    for row in above:
        own = {at for at, cell in enumerate(row.cells) if is_numeral(cell)}
        if numeric and own >= numeric:
            raise ValueError(
                f"{name}, line {row.line}: a row of numbers stands above the header, which must "
                "come first."
            )


def _covers(row: Row, places: list[int]) -> bool:
    """Tell whether a row names the columns at `places`; that of an index may lack its name."""
    named = sum(at < len(row.cells) and bool(row.cells[at].strip()) for at in places)
    return named >= max(2, len(places) - 1) and not any(map(is_numeral, row.cells))


def _may_be_unanswered(row: Row, first: Row, numeric: list[int]) -> bool:
    filled = {at for at, cell in enumerate(row.cells) if cell.strip()}
    has_typo = len(filled & set(numeric)) >= 2
    return len(row.cells) == len(first.cells) and (has_typo or not filled & set(numeric))


def _clean(name: str) -> str:
    return " ".join(name.split())


def _labels(header: Row, body: list[Row], sheet: Sheet) -> list[Hashable]:
    names = list(map(_clean, header.cells))
    if _has_row_names(names, body, sheet.separator):
        names.insert(0, "")
    while not names[-1] and sheet.separator == ",":
        names.pop()  # so that a decimal comma cannot spill into a column with no name
    for row in body:
        if any(map(str.strip, row.cells[len(names) :])):
            raise ValueError(_uneven(row, len(names), f"the header in line {header.line}", sheet))
    labels = [place if _UNNAMED.fullmatch(name) else name for place, name in enumerate(names)]
    for place, label in enumerate(labels):
        if label in labels[:place]:
            raise ValueError(
                f"{sheet.name}, line {header.line}: the header must not repeat a name; "
                f"got {shown(label)} twice."
            )
    return list(labels)


def _has_row_names(names: list[str], body: list[Row], separator: str | None) -> bool:
    """Tell whether R's write.table left the row names out of the header."""
    if not body or any(len(row.cells) != len(names) + 1 for row in body):
        return False
    first = [row.cells[0].strip() for row in body]
    if separator == ",":  # where a decimal comma in every row would look the same
        return len(body) > 1 and first == [str(place + 1) for place in range(len(body))]
    return len(set(first)) == len(first) and any(row.cells[-1].strip() for row in body)


def _check_even(body: list[Row], sheet: Sheet) -> None:
    first = next(filter(_is_data, body))
    for row in body:
        if len(row.cells) != len(first.cells) and _is_data(row):
            raise ValueError(_uneven(row, len(first.cells), f"line {first.line}", sheet))


def _uneven(row: Row, expected: int, reference: str, sheet: Sheet) -> str:
    hint = " A decimal comma, or a label with the separator in it, needs quotes."
    return (
        f"{sheet.name}, line {row.line}: a row must have as many cells as {reference}, "
        f"{expected}; got {len(row.cells)}.{hint}"
    )
