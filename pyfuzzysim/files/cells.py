"""Split text and worksheets into rows of cells, each row with its line in the user's file."""

import contextlib
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyfuzzysim.arguments import shown
from pyfuzzysim.files.content import check_file_size
from pyfuzzysim.files.numerals import is_numeral
from pyfuzzysim.frames.columns import layout_of
from pyfuzzysim.frames.end_columns import as_layout_name, ends_by_name

# In order of preference: a comma may be a decimal mark, which the others never are.
_SEPARATORS = ("\t", ";", "|", ",")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
LOOKAHEAD = 200


class Row(NamedTuple):
    """A row that is not empty."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows of a file. A worksheet has no separator."""

    name: str
    rows: list[Row]
    separator: str | None


def names_a_table(cells: list[str]) -> bool:
    """Tell whether a row names the ends of a table, or the columns of one of our layouts."""
    return bool(layout_of(map(as_layout_name, cells)) or ends_by_name(cells))


def split_text(text: str, separator: str | None, name: str) -> Sheet:
    """Split delimited text."""
    if separator is not None and (not isinstance(separator, str) or len(separator) != 1):
        raise ValueError(f"sep must be one character; got {shown(separator)}.")
    if hint := _EXCEL_HINT.match(text):
        separator, text = separator or hint[1], text[hint.end() :]
    separator = separator or _find_separator(text, name)
    return Sheet(name, list(_rows(text, separator, name)), separator)


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text, newline="")
    if separator == " ":
        lines = (line.strip() for line in lines)
    skip = separator == " " or _spaces_hide_quotes(text, separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=skip)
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


def _spaces_hide_quotes(text: str, separator: str) -> bool:
    """Tell whether a quoted cell has spaces before it. Otherwise they are left to the cell."""
    mark = re.escape(separator)
    quoted_or_padded = rf'(?:^|{mark})(?:"[^"]*")+|({mark} +")'
    return ' "' in text and any(re.findall(quoted_or_padded, text, re.MULTILINE))


def _check_closed_quotes(cells: list[str], separator: str, where: str) -> None:
    """Refuse a cell of several lines that has swallowed rows of the table."""
    for cell in cells:
        for part in cell.splitlines()[1:]:
            if sum(map(is_numeral, part.split(separator))) >= 2:
                raise ValueError(
                    f"{where}: a quote opens here and is not closed before the row {shown(part)}."
                )


def _find_separator(text: str, name: str) -> str:
    def score(separator: str) -> tuple[bool, int]:
        rows: list[list[str]] = []
        # A fault is reported when the file is split in earnest, if this separator wins.
        with contextlib.suppress(ValueError):
            rows.extend(r.cells for r in itertools.islice(_rows(text, separator, name), LOOKAHEAD))
        numbers = [sum(map(is_numeral, cells)) for cells in rows]
        return any(map(names_a_table, rows)), sum(count for count in numbers if count >= 2)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best][0]:
        return best
    # Decimal commas between spaces give the comma a score, but a lower one.
    by_space = score(" ")
    return " " if by_space > scores[best] and (best == "," or not scores[best][1]) else best


def split_workbook(content: bytes, sheet: str | int | None, decimal: str, name: str) -> Sheet:
    """Split the worksheet `sheet`, or else the only one with a table in it."""
    sheets = {ws.title: _worksheet_rows(ws, decimal) for ws in _open_workbook(content, name)}
    titles = list(sheets)
    if sheet is None:
        tables = [title for title in titles if _has_table(sheets[title])] or titles[:1]
        if len(tables) != 1:
            raise ValueError(
                f"{name} has tables on the sheets {shown(tables)}. Pick one with sheet=."
            )
        title = tables[0]
    elif type(sheet) is int and 0 <= sheet < len(titles):
        title = titles[sheet]
    elif sheet in titles:
        title = sheet
    else:
        raise ValueError(f"sheet must be one of {shown(titles)}, or its place; got {shown(sheet)}.")
    return Sheet(f"{name}, sheet {title!r}", sheets[title], None)


def _open_workbook(content: bytes, name: str) -> list[Any]:
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            "Reading xlsx needs openpyxl, from the 'files' extra: pip install openpyxl"
        ) from error
    damaged = f"{name} must be CSV, TSV, xlsx or Parquet; got another or a damaged zip archive"
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile as error:
        raise ValueError(f"{damaged} ({error}).") from error
    check_file_size(unpacked, f"{name}, unpacked,")
    try:
        # openpyxl warns of styles and extensions that it drops, none of which is data.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return list(openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets)
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ValueError(f"{damaged} ({error}).") from error


def _worksheet_rows(worksheet: Any, decimal: str) -> list[Row]:
    def text(value: object) -> str:
        if isinstance(value, float):
            # With an exponent, 1.234 cannot be taken for a thousand.
            return f"{value:.16e}".replace(".", decimal) if value % 1 else f"{value:.0f}"
        return "" if value is None else str(value)

    grid = [list(map(text, values)) for values in worksheet.iter_rows(values_only=True)]
    # A label in cells merged down a column belongs to each of their rows.
    for merged in worksheet.merged_cells.ranges:
        for cells in grid[merged.min_row : merged.max_row]:
            if sum(map(is_numeral, cells)) >= 2:
                cells[merged.min_col - 1] = grid[merged.min_row - 1][merged.min_col - 1]
    return [Row(line, cells) for line, cells in enumerate(grid, 1) if any(map(str.strip, cells))]


def _has_table(rows: list[Row]) -> bool:
    return any(sum(map(is_numeral, row.cells)) >= 2 for row in rows[:LOOKAHEAD])
