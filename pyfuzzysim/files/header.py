"""Find the table among a file's rows: skip titles, read the header, and line up the cells."""

import itertools
import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.arguments import shown
from pyfuzzysim.cell_text import is_missing
from pyfuzzysim.files.numerals import is_numeral
from pyfuzzysim.files.rows import LOOKAHEAD, Row, Sheet, Values, names_a_table
from pyfuzzysim.frames.vocabulary import named_items

_UNNAMED = re.compile(r"|Unnamed: \d+(\.\d+|_level_\d+)?|\.\.\.\d+")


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
    start, has_header = _first_row(rows, wanted, header, values, sheet.name)
    body = rows[start:]
    labels: list[Hashable] = list(range(max((len(row.cells) for row in body), default=0)))
    names = rows[start - 1] if has_header else None
    repeated: dict[Hashable, str] = {}
    if names is not None:
        labels, repeated = _labels(rows[:start], body, sheet, values)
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
    numbers = sum(is_numeral(cell) if isinstance(cell, str) else pd.notna(cell) for cell in cells)
    return cells[0].startswith("# ") and numbers < 2


def _without_remarks(table: pd.DataFrame, header: Row | None) -> pd.DataFrame:
    """Drop comments, and the header where pasted files repeat it."""
    first = table[0]
    if first.dtype != object:
        return table
    starts = pd.unique(first.to_numpy())
    odd = [cell for cell in starts if cell.startswith("# ") or (header and cell == header.cells[0])]
    if not odd:
        return table
    filled = header and header.cells + [""] * (table.shape[1] - len(header.cells))
    rows = table[first.isin(odd)].itertuples(name=None)
    return table.drop([line for line, *cells in rows if cells == filled or _is_comment(cells)])


def _first_row(
    rows: list[Row], wanted: list[Any], header: bool | None, values: Values, name: str
) -> tuple[int, bool]:
    """Return where the table's first row is, and whether the one before is its header."""
    start = next((at for at, row in enumerate(rows[:LOOKAHEAD]) if values.is_data(row.cells)), None)
    if header is not False and (at := _named_header(rows, wanted, start)) is not None:
        _check_only_titles(rows[:at], rows[at + 1 : at + 2], name)
        return at + 1, True
    if start is None:
        found = f"line {rows[0].line} reads {shown(rows[0].cells)}" if rows else "it is empty"
        raise ValueError(
            f"{name} must hold a table with at least two columns of numbers, but {found}. "
            "If its separator is unusual, pass sep=; for answers in words, call read_table "
            "with key=."
        )
    first = rows[start]
    filled = [at for at, cell in enumerate(first.cells) if cell.strip()]
    numeric = [at for at in filled if values.weight(first.cells[at]) or is_missing(first.cells[at])]
    # A row above that has only labels may be an unanswered one, so it is kept.
    above = start
    while above > 0 and _is_unanswered(rows[above - 1], first, numeric):
        above -= 1
    if header is not False and above > 0 and _covers(rows[above - 1], numeric, values):
        return above, True
    # pandas heads the columns of an array 0, 1, 2, 3, which is also a fine trapezoid.
    counts_places = [first.cells[at].strip() for at in numeric] == list(
        map(str, range(len(numeric)))
    )
    if header or (header is None and counts_places and not first.cells[0].strip()):
        return start + 1, True
    if header is None and counts_places:
        raise ValueError(
            f"{name}, line {first.line}: {shown(first.cells)} may be a header or a fuzzy number. "
            "Pass header=True or header=False."
        )
    while start > 0 and (
        _is_unanswered(rows[start - 1], first, numeric)
        or _has_typo(rows[start - 1], first, numeric)
    ):
        start -= 1
    return start, False


def _named_header(rows: list[Row], wanted: list[Any], first_data: int | None) -> int | None:
    """Return the row that has the caller's columns, or that names ends."""
    names = set(wanted) if all(isinstance(name, str) for name in wanted) else None
    for at, row in enumerate(rows[:LOOKAHEAD]):
        if (names and names <= set(map(_clean, row.cells))) or names_a_table(row.cells):
            return at
    # Words can also be those of a title, so they count only just above the data.
    stop = len(rows) if first_data is None else first_data
    width = len(rows[min(stop, len(rows) - 1)].cells) if rows else 0
    for at in reversed(range(max(stop - 3, 0), stop)):
        if len(rows[at].cells) in (width, width - 1) and named_items(
            dict.fromkeys(map(_clean, rows[at].cells))
        ):
            return at
    return None


def _check_only_titles(above: list[Row], first_data: list[Row], name: str) -> None:
    numeric = {at for row in first_data for at, cell in enumerate(row.cells) if is_numeral(cell)}
    for row in above:
        own = {at for at, cell in enumerate(row.cells) if is_numeral(cell)}
        if numeric and own >= numeric:
            raise ValueError(
                f"{name}, line {row.line}: a row of numbers stands above the header, which must "
                "come first."
            )


def _covers(row: Row, places: list[int], values: Values) -> bool:
    """Tell whether a row names the columns at `places`; that of an index may lack its name."""
    named = sum(at < len(row.cells) and bool(row.cells[at].strip()) for at in places)
    is_enough = named >= max(min(2, len(places)), len(places) - 1) or _span_of(row, places)
    return bool(is_enough) and not any(map(values.weight, row.cells))


def _span_of(row: Row, places: list[int]) -> int:
    """Return how many columns each name stands over, where names have even gaps; else 0."""
    run = (
        places[len(places) % 2 == 1 and not "".join(row.cells[places[0] : places[0] + 1]).strip() :]
        if places
        else []
    )
    named = [at for at in run if at < len(row.cells) and row.cells[at].strip()]
    for span in (2, 3, 4):
        if (
            len(named) > 1
            and named == run[::span]
            and len(run) % span == 0
            and run == list(range(run[0], run[-1] + 1))
        ):
            return span
    return 0


def _filled(row: Row) -> set[int]:
    return {at for at, cell in enumerate(row.cells) if cell.strip()}


def _is_unanswered(row: Row, first: Row, numeric: list[int]) -> bool:
    return len(row.cells) == len(first.cells) and not _filled(row) & set(numeric)


def _has_typo(row: Row, first: Row, numeric: list[int]) -> bool:
    return len(row.cells) == len(first.cells) and len(_filled(row) & set(numeric)) >= 2


def _clean(name: str) -> str:
    return " ".join(name.split())


def _labels(
    above: list[Row], body: list[Row], sheet: Sheet, values: Values
) -> tuple[list[Hashable], dict[Hashable, str]]:
    """Return the columns' names, and an error for each that came twice."""
    header = above[-1]
    names = ["" if _UNNAMED.fullmatch(name) else name for name in map(_clean, header.cells)]
    numeric = [at for row in body[:1] for at, cell in enumerate(row.cells) if values.weight(cell)]
    if span := _span_of(header, numeric):
        names += [""] * (numeric[-1] + 1 - len(names))
        for start in [at for at in numeric if names[at]]:
            names[start : start + span] = [f"{names[start]}_a{end + 1}" for end in range(span)]
    elif len(above) > 1 and len(set(filter(None, names))) < len(list(filter(None, names))):
        names = _under_items(names, above[-2])
    if _has_row_names(names, body, sheet.separator):
        names.insert(0, "")
    while (
        len(names) > 1 and not names[-1] and not header.cells[-1].strip() and sheet.separator == ","
    ):
        names.pop()  # so that a decimal comma cannot spill into a column with no name
    labels: list[Hashable] = []
    repeated: dict[Hashable, str] = {}
    for place, name in enumerate(names):
        if name and name in labels:
            repeated[name] = (
                f"{sheet.name}, line {header.line}: the header must not repeat a name that an end "
                f"goes by; got {name!r} twice. Give the columns' places, from 0, in its stead."
            )
            copies = (f"{name}.{copy}" for copy in itertools.count(1))
            name = next(copy for copy in copies if copy not in labels and copy not in names)
        labels.append(name or place)
    return labels, repeated


def _under_items(names: list[str], items: Row) -> list[str]:
    """Put each name that comes more than once after the item that stands over it."""
    cells = pd.Series([*map(_clean, items.cells), *[""] * len(names)], dtype=object)
    over = cells[np.maximum.accumulate(np.where(cells != "", cells.index, 0))]
    joined = [
        f"{item} {name}" if name and names.count(name) > 1 else name or own
        for name, item, own in zip(names, over, cells, strict=False)
    ]
    return joined if len(set(filter(None, joined))) == len(list(filter(None, joined))) else names


def _has_row_names(names: list[str], body: list[Row], separator: str | None) -> bool:
    """Tell whether R's write.table left the row names out of the header."""
    if not body or any(len(row.cells) != len(names) + 1 for row in body):
        return False
    first = [row.cells[0].strip() for row in body]
    if separator == ",":  # where a decimal comma in every row would look the same
        return len(body) > 1 and first == [str(place + 1) for place in range(len(body))]
    return len(set(first)) == len(first) and any(row.cells[-1].strip() for row in body)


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
