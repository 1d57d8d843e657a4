"""How a text is cut into cells: its separator, its quotes and its padding."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.column.text import count_of_ends, is_bracketed
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values, is_remark, names_a_table

# In order of preference: a comma may be a decimal mark, which the others never are.
_SEPARATORS = ("\t", ";", "|", ",")
_HEAD_BYTES = 2**16
_ROWS_SCORED = 30
_CELLS_SCORED = 60


def split_rows(content: bytes, separator: str, skips_spaces: bool, name: str) -> Iterator[Row]:
    """Yield the rows that are not empty, cell by cell."""
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(content), "utf-8", "ignore", newline="")
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=skips_spaces)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_closed_quotes(cells, separator, f"{name}, line {line}")
            if any(map(str.strip, cells)):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{name}, line {line}: {error}. Is a quote left open?") from None


def has_padded_quotes(content: bytes, separator: str) -> bool:
    """Tell whether a quoted cell has spaces before it. Otherwise they are left to the cell."""
    mark = re.escape(separator.encode())
    quoted_or_padded = rb'(?:^|%b)(?:"[^"]*")+|(%b +")' % (mark, mark)
    is_padded = (
        b'"' in content
        and b' "' in content
        and any(re.findall(quoted_or_padded, content, re.MULTILINE))
    )
    return separator == " " or is_padded


def with_brackets_quoted(content: bytes, separator: str) -> bytes:
    """Quote each number in brackets that holds the separator, as in ``Ash,(2,4,7)``."""
    mark = re.escape(separator.encode())
    number = rb"[(\[{<][-+0-9.,;/eE ]+[)\]}>]"
    cell = re.compile(
        rb'"[^"]*"|(?:^|(?<=%b)) *(%b)(?= *(?:%b|\r?$))' % (mark, number, mark), re.MULTILINE
    )

    def quoted(found: re.Match[bytes]) -> bytes:
        return b'"%b"' % found[1] if found[1] else found[0]

    head = content[:_HEAD_BYTES]
    has_brackets = any(bracket in head for bracket in (b"(", b"[", b"{", b"<"))
    is_split = has_brackets and any(separator.encode() in each for each in cell.findall(head))
    return cell.sub(quoted, content) if is_split else content


def _check_closed_quotes(cells: list[str], separator: str, where: str) -> None:
    """Refuse a cell of several lines that has swallowed rows of the table."""
    for cell in cells:
        for part in cell.splitlines()[1:]:
            if sum(map(is_numeral, part.split(separator))) >= 2:
                raise ValueError(
                    f"{where}: a quote opens here and is not closed before the row {shown(part)}."
                )


def find_separator(content: bytes, values: Values) -> str:
    """Return the separator that makes the most sense of the first lines."""
    head = b"\n".join(content[:_HEAD_BYTES].split(b"\n", LOOKAHEAD)[:LOOKAHEAD])
    splits = {each: _split_head(head, each) for each in _SEPARATORS}
    values = values.suited_to(cells for rows in splits.values() for cells in rows)
    scores = {each: _score(rows, values) for each, rows in splits.items()}
    best = max(scores, key=scores.__getitem__)
    if not any(scores[best]):  # no row has two numbers, so the even split decides
        widths = {each: set(map(len, rows)) for each, rows in splits.items()}
        best = next((each for each, own in widths.items() if len(own) == 1 and own != {1}), best)
    if scores[best].has_sure_header:
        return best
    # Decimal commas between spaces give the comma a score, but a lower one.
    by_space = _score(_split_head(head, " "), values)
    return " " if by_space > scores[best] and (best == "," or not scores[best].ends) else best


class _Score(NamedTuple):
    has_sure_header: bool
    ends: int


def _split_head(head: bytes, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    if separator.encode() in head or separator == _SEPARATORS[0]:
        text = with_brackets_quoted(head, separator)
        skips_spaces = has_padded_quotes(text, separator)
        # A fault is reported when the file is split in earnest, if this separator wins.
        with contextlib.suppress(ValueError):
            rows.extend(row.cells for row in split_rows(text, separator, skips_spaces, ""))
    return [cells for cells in rows if not is_remark(cells)]


def _score(rows: list[list[str]], values: Values) -> _Score:
    first = next((at for at, cells in enumerate(rows) if values.is_data(cells)), len(rows))
    above = rows[: first + 1]
    data = rows[first : first + _ROWS_SCORED]
    # Only under a header of its own width is "1 2 4" one cell, and not three.
    fits = 0 < first < len(rows) and len(rows[first - 1]) == len(rows[first]) > 1

    def ends_in(cell: str) -> int:
        ends = 1 if is_numeral(cell) else count_of_ends(cell)
        return max(ends, values.weight(cell)) if fits or ends < 2 or is_bracketed(cell) else 0

    counts = [sum(map(ends_in, cells[:_CELLS_SCORED])) for cells in data]
    ends = sum(count + fits for count in counts if count >= 2)
    return _Score(any(map(names_a_table, above)), ends)
