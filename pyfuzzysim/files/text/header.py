"""Find where a table starts among a file's first rows, and what its columns are called."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.files.headers.vocabulary import named_items, simplified
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Sheet, Values, names_a_table

_UNNAMED = re.compile(r"|Unnamed: \d+(\.\d+|_level_\d+)?|\.\.\.\d+")

_WITH_A_UNIT = re.compile(
    r"\s*([^\w\s-]{1,2} ?-?[0-9][0-9.,]*|-?[0-9][0-9.,]* ?[^0-9.,\s]{1,8})\s*"
)

# The text over the ids has this word in any language, as in "Response ID" or "Antwort-ID".
_TEXT_OF_IDS = re.compile(r"(?!R_).*(?<![A-Z_])ID\b.*")
_ROWS_SEARCHED = 10


def spans_of(header: Row, body: list[Row], values: Values) -> list[range]:
    """Return the columns under each name that stands over several ends, as a merged cell does.

    One name alone is no such header, as a column may just lack its name.
    """
    width = max(len(row.cells) for row in [header, *body])
    named = [at for at, cell in enumerate(header.cells) if not _UNNAMED.fullmatch(cleaned(cell))]
    runs = [range(*ends) for ends in itertools.pairwise([*named, width]) if ends[1] - ends[0] > 1]
    if len(runs) < 2:
        return []
    numeric = set(values.columns_of_values(body))
    filled = {at for row in body for at, cell in enumerate(row.cells) if cell.strip()}
    spans = []
    for run in runs:
        # Empty columns after an item only part it from the next. An unanswered item has no others.
        last = max(filled.intersection(run), default=run[-1])
        span = range(run.start, last + 1)
        if 2 <= len(span) <= 4 and filled.intersection(span) <= numeric:
            spans.append(span)
    has_answers = any(filled.intersection(span) for span in spans)
    return spans if len(spans) > 1 and has_answers else []


def cleaned(name: str) -> str:
    """Return a name with single spaces inside it, and none around it."""
    return " ".join(name.split())


def column_names(
    above: list[Row], body: list[Row], sheet: Sheet, values: Values
) -> tuple[list[Hashable], dict[Hashable, str]]:
    """Return the columns' names, and an error for each that came twice."""
    header = above[-1]
    names = ["" if _UNNAMED.fullmatch(name) else name for name in map(cleaned, header.cells)]
    if spans := spans_of(header, body, values):
        names += [""] * (spans[-1].stop - len(names))
        for span in spans:
            item = names[span.start]
            names[span.start : span.stop] = [f"{item}_a{end + 1}" for end in range(len(span))]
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
    cells = pd.Series([*map(cleaned, items.cells), *[""] * len(names)], dtype=object)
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
        return len(body) > 1 and _counts_rows(first)
    return len(set(first)) == len(first) and any(row.cells[-1].strip() for row in body)


def _counts_rows(cells: list[str]) -> bool:
    """Tell whether the cells are the numbers from 1 on, in any order."""
    return set(cells) == {str(place + 1) for place in range(len(cells))}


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


def with_one_header(rows: list[Row], wanted: list[Any]) -> list[Row] | None:
    """Return an export's rows from a single header on; None if they are no such export."""
    for at in range(min(len(rows) - 1, _ROWS_SEARCHED)):
        short, texts, *body = rows[at:]
        has_ids = bool(body) and body[0].cells[0].startswith('{"ImportId"')
        if has_ids or _is_header(short, texts):
            names = _names(short.cells, texts.cells, wanted)
            return [Row(texts.line, names), *(body[1:] if has_ids else body)]
    return None


def _is_header(short: Row, texts: Row) -> bool:
    for name, text in zip(short.cells, texts.cells, strict=False):
        # An older form of the export numbers its first columns, from V1.
        is_column_of_ids = simplified(name) == "responseid" or (name, text) == ("V1", "ResponseID")
        if is_column_of_ids and _TEXT_OF_IDS.fullmatch(text):
            return True
    return False


def _names(short: list[str], texts: list[str], wanted: list[Any]) -> list[str]:
    """Name each column by its text, unless only another name tells its item or tells it apart."""
    short = list(map(cleaned, short))
    texts = [*map(cleaned, texts), *[""] * len(short)][: len(short)]
    counts = Counter(texts)
    names = [
        text if text and counts[text] == 1 and name not in wanted else name
        for name, text in zip(short, texts, strict=True)
    ]
    # A long question hides the word for the end, as in "How long ...? - Minimum".
    with_ends = [
        f"{name.rpartition('_')[0]}_{text.rpartition(' - ')[2]}" if " - " in text else name
        for name, text in zip(short, texts, strict=True)
    ]
    taken = {name for item in named_items(names) for name in item.columns}
    settled = {at for at, name in enumerate(names) if name in taken or name in wanted}
    for others in (short, with_ends):
        for item in named_items(others):
            places = [at for at, name in enumerate(others) if name in item.columns]
            if not item.series and len(places) == len(item.columns) and settled.isdisjoint(places):
                settled.update(places)
                for at in places:
                    names[at] = others[at]
    return names
