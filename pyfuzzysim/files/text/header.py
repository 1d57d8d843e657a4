"""Find where a table starts among a file's first rows, and whether it has a header."""

import re
from typing import Any

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.files.headers.vocabulary import named_items
from pyfuzzysim.files.text.names import cleaned, spans_of
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values, names_a_table

_WITH_A_UNIT = re.compile(
    r"\s*([^\w\s-]{1,2} ?-?[0-9][0-9.,]*|-?[0-9][0-9.,]* ?[^0-9.,\s]{1,8})\s*"
)


def first_row(
    rows: list[Row], wanted: list[Any], header: bool | None, values: Values, name: str
) -> tuple[int, bool]:
    """Return where the table's first row is, and whether the one before is its header."""
    start = next((at for at, row in enumerate(rows[:LOOKAHEAD]) if values.is_data(row.cells)), None)
    # All rows decide which columns hold values, so that a gap in the first changes nothing.
    numeric = [] if start is None else values.columns_of_values(rows[start:])
    # The rows just above may be unanswered ones.
    top = len(rows) if start is None else start
    while (
        start is not None and top > 0 and _may_be_data(rows[top - 1], rows[start], numeric, values)
    ):
        top -= 1
    if header is not False and (at := _named_header(rows, wanted, top)) is not None:
        _check_only_titles(rows[:at], rows[at + 1 : at + 2], name)
        return at + 1, True
    if start is None:
        _check_no_units(rows, name)
        found = f"line {rows[0].line} reads {shown(rows[0].cells)}" if rows else "it is empty"
        raise ValueError(
            f"{name} must hold a table with at least two columns of numbers, but {found}. "
            "If its separator is unusual, pass sep=; for answers in words, call read_table "
            "with key=."
        )
    if header is not False and top > 0 and _covers(rows[top - 1], rows[top:], numeric, values):
        return top, True
    first = rows[start]
    numeric = [at for at in _filled(first) if values.is_value_or_gap(first.cells[at])]
    numeric.sort()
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


def _named_header(rows: list[Row], wanted: list[Any], stop: int) -> int | None:
    """Return the row that has the caller's columns, or that names ends. Data starts at `stop`."""
    names = set(wanted) if all(isinstance(name, str) for name in wanted) else None
    for at, row in enumerate(rows[:LOOKAHEAD]):
        if (names and names <= set(map(cleaned, row.cells))) or names_a_table(row.cells):
            return at
    # Words can also be those of a title, so they count only just above the data.
    width = len(rows[min(stop, len(rows) - 1)].cells) if rows else 0
    for at in reversed(range(max(stop - 3, 0), stop)):
        if len(rows[at].cells) in (width, width - 1) and named_items(
            dict.fromkeys(map(cleaned, rows[at].cells))
        ):
            return at
    return None


def _check_no_units(rows: list[Row], name: str) -> None:
    """Refuse a table whose cells are numbers with a unit or a sign, so that none could be read."""
    for row in rows[:LOOKAHEAD]:
        for cell in filter(_WITH_A_UNIT.fullmatch, row.cells):
            raise ValueError(
                f"{name}, line {row.line}: an end must be a plain number, with no unit or sign; "
                f"got {shown(cell)}."
            )


def _check_only_titles(above: list[Row], first_data: list[Row], name: str) -> None:
    numeric = {at for row in first_data for at, cell in enumerate(row.cells) if is_numeral(cell)}
    for row in above:
        own = {at for at, cell in enumerate(row.cells) if is_numeral(cell)}
        if numeric and own >= numeric:
            raise ValueError(
                f"{name}, line {row.line}: a row of numbers stands above the header, which must "
                "come first."
            )


def _covers(row: Row, body: list[Row], places: list[int], values: Values) -> bool:
    """Tell whether a row names the columns at `places`; that of an index may lack its name."""
    named = sum(at < len(row.cells) and bool(row.cells[at].strip()) for at in places)
    is_enough = named >= max(min(2, len(places)), len(places) - 1) or spans_of(row, body, values)
    return bool(is_enough) and not any(map(values.weight, row.cells))


def _filled(row: Row) -> set[int]:
    return {at for at, cell in enumerate(row.cells) if cell.strip()}


def _is_unanswered(row: Row, first: Row, numeric: list[int]) -> bool:
    return len(row.cells) == len(first.cells) and not _filled(row) & set(numeric)


def _has_typo(row: Row, first: Row, numeric: list[int]) -> bool:
    return len(row.cells) == len(first.cells) and len(_filled(row) & set(numeric)) >= 2


def _may_be_data(row: Row, first: Row, numeric: list[int], values: Values) -> bool:
    """Tell whether a row has no text where the table has values."""
    cells = [row.cells[at] for at in numeric if at < len(row.cells)]
    if values.is_lenient:  # a date or a mistyped range is no header
        cells = [cell for cell in cells if not re.match(r"\s*-?[0-9]+ ?-", cell)]
    return len(row.cells) == len(first.cells) and all(map(values.is_value_or_gap, cells))
