"""Find where a table starts among a file's first rows, and whether it has a header."""

from typing import Any

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim.column.text import may_be_a_label
from pyfuzzysim.files.text.names import cleaned, span_of
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values, names_a_table
from pyfuzzysim.headers.vocabulary import named_items


def first_row(
    rows: list[Row], wanted: list[Any], header: bool | None, values: Values, name: str
) -> tuple[int, bool]:
    """Return where the table's first row is, and whether the one before is its header."""
    start = next((at for at, row in enumerate(rows[:LOOKAHEAD]) if values.is_data(row.cells)), None)
    if header is not False and (at := _named_header(rows, wanted, start)) is not None:
        _check_only_titles(rows[:at], rows[at + 1 : at + 2], name)
        return at + 1, True
    if start is None and header is not False and _is_regular(rows):
        return 1, True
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
        if (names and names <= set(map(cleaned, row.cells))) or names_a_table(row.cells):
            return at
    # Words can also be those of a title, so they count only just above the data.
    stop = len(rows) if first_data is None else first_data
    width = len(rows[min(stop, len(rows) - 1)].cells) if rows else 0
    for at in reversed(range(max(stop - 3, 0), stop)):
        if len(rows[at].cells) in (width, width - 1) and named_items(
            dict.fromkeys(map(cleaned, rows[at].cells))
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
    is_enough = named >= max(min(2, len(places)), len(places) - 1) or span_of(row, places)
    return bool(is_enough) and not any(map(values.weight, row.cells))


def _filled(row: Row) -> set[int]:
    return {at for at, cell in enumerate(row.cells) if cell.strip()}


def _is_unanswered(row: Row, first: Row, numeric: list[int]) -> bool:
    return len(row.cells) == len(first.cells) and not _filled(row) & set(numeric)


def _has_typo(row: Row, first: Row, numeric: list[int]) -> bool:
    return len(row.cells) == len(first.cells) and len(_filled(row) & set(numeric)) >= 2


def _is_regular(rows: list[Row]) -> bool:
    """Tell whether rows of one width stand under names, and have a number or an interval each."""
    head, body = rows[:1], rows[1:LOOKAHEAD]
    has_values = [any(is_numeral(c) or may_be_a_label(c) for c in row.cells) for row in body]
    is_even = len({len(row.cells) for row in head + body}) == 1
    return (
        is_even
        and 2 * sum(has_values) > len(body)
        and not any(map(is_numeral, head[0].cells))
        and (len(head[0].cells) > 1 or may_be_a_label(body[0].cells[0]))
    )
