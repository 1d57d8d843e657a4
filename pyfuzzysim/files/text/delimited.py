"""Delimited text. The head decides the dialect, and pandas' parser reads the body."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.compat import EXACT_FLOATS
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.column.text import count_of_ends, is_bracketed
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values, is_remark, names_a_table

# In order of preference: a comma may be a decimal mark, which the others never are.
_SEPARATORS = ("\t", ";", "|", ",")
_HEAD_BYTES = 2**16
_ROWS_SCORED = 30
_CELLS_SCORED = 60

_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n|\r|\n")
_WIDE = 100
_CHUNK_ROWS = 2**15
_INTEGER = r"-?(?:0|[1-9][0-9]{0,14})"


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


class DelimitedText:
    """A `Sheet` of text in UTF-8."""

    def __init__(
        self, content: bytes, separator: str | None, decimal: str | None, values: Values, name: str
    ) -> None:
        if separator is not None and (
            not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n'
        ):
            raise ValueError(
                f"sep must be one character, and no quote or line end; got {shown(separator)}."
            )
        if hint := _EXCEL_HINT.match(content):
            separator = separator or hint[1].decode(errors="ignore")
            content = content[hint.end() :]
        self.name = name
        self._decimal = decimal
        self.parsed_with = "."
        self._whole: list[int] = []
        content = content if b"\n" in content else content.replace(b"\r", b"\n")
        found = separator or find_separator(content, values)
        self.separator: str | None = found
        self._content = with_brackets_quoted(content, found)
        self._mark = found
        self._skips_spaces = has_padded_quotes(self._content, found)
        self.head = list(itertools.islice(self.rows(), LOOKAHEAD + 2))

    def rows(self) -> Iterator[Row]:
        """Yield every row, cell by cell."""
        return split_rows(self._content, self._mark, self._skips_spaces, self.name)

    def body(self, first_rows: list[Row], width: int) -> pd.DataFrame:
        """Return the rows from these on; see `Sheet`."""
        width = max(width, *(len(row.cells) for row in first_rows))
        start = first_rows[0].line
        try:
            table = self._parse(start, width, first_rows)
        except pd.errors.ParserError:  # the cells will show a longer row, or an open quote
            rows = list(self.rows())
            try:
                table = self._parse(
                    start, max(width, *(len(row.cells) for row in rows)), first_rows
                )
            except pd.errors.ParserError:
                raise ValueError(
                    f"{self.name}, line {rows[-1].line}: a quote is left open."
                ) from None
        return self._by_line(table, start)

    def _parse(self, start: int, width: int, first_rows: list[Row]) -> pd.DataFrame:
        ends = itertools.islice(re.finditer(_LINE_END.pattern.encode(), self._content), start - 1)
        offset = max((end.end() for end in ends), default=0)
        if width > _WIDE:  # every row is filled up to the widest
            check_rows(width * self._content.count(b"\n"), f"{self.name}: a row of {width:,} cells")
        mark = self._mark
        body = memoryview(self._content)[offset:]
        if not mark.isascii():  # pandas' parser takes only one byte
            mark, body = "\x1f", memoryview(bytes(body).replace(mark.encode(), b"\x1f"))
        decimal = self._decimal or _mark_shown(first_rows, self._mark)
        kinds = _plain_columns(first_rows, width, decimal)
        if "i" in kinds.values() and _has_codes(body, mark):
            kinds = {place: kind for place, kind in kinds.items() if kind != "i"}
        table = self._read(body, mark, width, kinds, decimal)
        table = self._read(body, mark, width, {}, decimal) if table is None else table
        assert table is not None  # text is never refused
        return table

    def _read(
        self, body: memoryview, mark: str, width: int, kinds: dict[int, str], decimal: str
    ) -> pd.DataFrame | None:
        """Read the columns in `kinds` as numbers; None if a cell there is anything else."""
        chunks = []
        # A header of our own tells pandas the width, whatever the first row has.
        stream: Any = _Headed(mark.join(map(str, range(width))).encode() + b"\n", body)
        with pd.read_csv(
            stream,
            sep=r"\s+" if mark == " " else mark,
            dtype={str(place): object for place in range(width) if place not in kinds},
            na_values={str(place): [""] for place in kinds},
            keep_default_na=False,
            decimal=decimal if decimal != mark else ".",
            skipinitialspace=self._skips_spaces,
            skip_blank_lines=False,
            chunksize=_CHUNK_ROWS,
            low_memory=False,
            **EXACT_FLOATS,
        ) as reader:
            for chunk in reader:
                if not isinstance(chunk.index, pd.RangeIndex):  # it made an index of a longer row
                    raise pd.errors.ParserError
                numbers = chunk.iloc[:, list(kinds)]
                if any(each.kind not in "if" for each in numbers.dtypes) or np.isinf(numbers).any(
                    axis=None
                ):
                    return None
                chunks.append(chunk)
        table = pd.concat(chunks) if len(chunks) > 1 else chunks[0]
        table = table.copy() if width > _WIDE else table  # which joins its columns into blocks
        self.parsed_with = decimal
        self._whole = [p for p, kind in kinds.items() if kind == "i"]
        return table.set_axis(range(width), axis=1)

    def _by_line(self, table: pd.DataFrame, start: int) -> pd.DataFrame:
        """Index the rows by line, and drop the empty ones."""
        lines = start + np.arange(len(table))
        is_empty = np.ones(len(table), dtype=bool)
        texts = [place for place, dtype in enumerate(table.dtypes) if dtype == np.dtype(object)]
        for _, column in table.drop(columns=texts).items():
            if not (is_empty := is_empty & column.isna().to_numpy()).any():
                break
        for place in texts:
            cells = table[place].to_numpy()
            is_empty[is_empty] = [not cell.strip() for cell in cells[is_empty].tolist()]
            if b'"' in self._content and any(map("".join(cells.tolist()).__contains__, "\r\n")):
                lines[1:] += np.cumsum(
                    [len(_LINE_END.findall(cell)) for cell in cells[:-1]], dtype=int
                )
        if (len(lines) and lines[-1] - start >= len(lines)) or any(
            _LINE_END.search(c) for p in texts for c in table[p].iloc[-1:]
        ):
            list(self.rows())  # refuses a cell that has swallowed rows
        table = table.set_axis(pd.Index(lines, dtype="int64"))
        return _whole_again(table[~is_empty], self._whole) if is_empty.any() else table


class _Headed:
    """A line and then a body, as one stream, with no copy of the whole."""

    def __init__(self, line: bytes, body: memoryview) -> None:
        self._line = line
        self._rest = body

    def read(self, size: int) -> bytes:
        part = self._line + self._rest[:size]
        self._line, self._rest = b"", self._rest[size:]
        return part


def _whole_again(table: pd.DataFrame, places: list[int]) -> pd.DataFrame:
    """Undo the floats that empty rows have made of integers."""
    columns = (table[place] for place in places)
    whole = [each.name for each in columns if ((each % 1 == 0) & (each.abs() < 2**53)).all()]
    return table.astype(dict.fromkeys(whole, np.int64))


def _mark_shown(rows: list[Row], separator: str) -> str:
    """Return the decimal mark that the first rows show, or else the usual one."""
    text = "\n".join(cell for row in rows for cell in row.cells)
    sure = r"^-?(?:[0-9]+{0}(?![0-9]{{3}}$)|(?:0|[0-9]{{4,}}){0})[0-9]+$"
    marks = [mark for mark in ".," if re.search(sure.format(re.escape(mark)), text, re.MULTILINE)]
    if len(marks) == 1:
        return marks[0]
    return "," if separator == ";" else "."


def _plain_columns(rows: list[Row], width: int, decimal: str) -> dict[int, str]:
    """Return the columns that begin with plain integers ("i") or floats ("f"), and nothing else."""
    patterns = {
        "i": _INTEGER,
        "f": rf"{_INTEGER}(?:{re.escape(decimal)}[0-9]+)?(?:[eE][+-][0-9]+)?",
    }
    kinds = {}
    for place in range(width):
        text = "".join(
            f"{r.cells[place]}\n" for r in rows if r.cells[place : place + 1] not in ([], [""])
        )
        fitting = (kind for kind, one in patterns.items() if re.fullmatch(rf"(?:{one}\n)+", text))
        if kind := next(fitting, None):
            kinds[place] = kind
    return kinds


def _has_codes(content: memoryview, separator: str) -> bool:
    """Tell whether any cell starts as 007 or +48 does, which a number would not give back."""
    everything = np.frombuffer(content, dtype=np.uint8)
    for start in range(0, len(content), 2**18):
        text = np.append(everything[start : start + 2**18 + 4], np.zeros(4, np.uint8))
        cells = np.flatnonzero((text[:-4] == ord(separator)) | (text[:-4] == ord("\n"))) + 1
        for passed in '"-':
            cells += text[cells] == ord(passed)
        first = text[cells]
        second = text[cells + 1]
        is_padded = (first == ord(" ")) & (separator != " ")
        if (
            (first == ord("+")) | is_padded | ((first == ord("0")) & (second - ord("0") < 10))
        ).any():
            return True
    return False
