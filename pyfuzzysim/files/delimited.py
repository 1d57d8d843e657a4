"""Delimited text. The head decides the dialect, and pandas' parser reads the body."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.arguments import shown
from pyfuzzysim.column.text import count_of_ends, is_bracketed
from pyfuzzysim.files.numerals import is_numeral
from pyfuzzysim.files.rows import LOOKAHEAD, Row, Values, names_a_table
from pyfuzzysim.limits import check_rows

# In order of preference: a comma may be a decimal mark, which the others never are.
_SEPARATORS = ("\t", ";", "|", ",")
_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n|\r|\n")
_HEAD_BYTES = 2**16
_WIDE = 100
_CHUNK_ROWS = 2**15
# Before 3.1, pandas' default parser can miss a float's last bit.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_EXACTLY: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}
_INTEGER = r"-?(?:0|[1-9][0-9]{0,14})"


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
            separator, content = separator or hint[1].decode(errors="ignore"), content[hint.end() :]
        self.name, self._decimal, self.parsed_with = name, decimal, "."
        self._whole: list[int] = []
        content = content if b"\n" in content else content.replace(b"\r", b"\n")
        found = separator or _find_separator(content, values, name)
        self.separator: str | None = found
        self._content, self._mark = _with_brackets_quoted(content, found), found
        self._skips_spaces = _skips_spaces(self._content, found)
        self.head = list(itertools.islice(self.rows(), LOOKAHEAD + 2))

    def rows(self) -> Iterator[Row]:
        """Yield every row, cell by cell."""
        return _rows(self._content, self._mark, self._skips_spaces, self.name)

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
        mark, body = self._mark, memoryview(self._content)[offset:]
        if not mark.isascii():  # pandas' parser takes only one byte
            mark, body = "\x1f", memoryview(bytes(body).replace(mark.encode(), b"\x1f"))
        # A header of our own tells pandas the width, whatever the first row has.
        content = b"".join([mark.join(map(str, range(width))).encode(), b"\n", body])
        decimal = self._decimal or _mark_shown(first_rows, self._mark)
        kinds = _plain_columns(first_rows, width, decimal)
        if "i" in kinds.values() and _has_codes(content, mark):
            kinds = {place: kind for place, kind in kinds.items() if kind != "i"}
        table = self._read(content, mark, width, kinds, decimal)
        table = self._read(content, mark, width, {}, decimal) if table is None else table
        assert table is not None  # text is never refused
        return table

    def _read(
        self, content: bytes, mark: str, width: int, kinds: dict[int, str], decimal: str
    ) -> pd.DataFrame | None:
        """Read the columns in `kinds` as numbers; None if a cell there is anything else."""
        chunks = []
        with pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if mark == " " else mark,
            dtype={str(place): object for place in range(width) if place not in kinds},
            na_values={str(place): [""] for place in kinds},
            keep_default_na=False,
            decimal=decimal if decimal != mark else ".",
            skipinitialspace=self._skips_spaces,
            skip_blank_lines=False,
            chunksize=_CHUNK_ROWS,
            low_memory=False,
            **_EXACTLY,
        ) as reader:
            for chunk in reader:
                if not isinstance(chunk.index, pd.RangeIndex):  # it made an index of a longer row
                    raise pd.errors.ParserError
                numbers = [chunk[str(place)].to_numpy() for place in kinds]
                if any(each.dtype.kind not in "if" or np.isinf(each).any() for each in numbers):
                    return None
                chunks.append(chunk)
        table = pd.concat(chunks) if len(chunks) > 1 else chunks[0]
        self.parsed_with, self._whole = decimal, [p for p, kind in kinds.items() if kind == "i"]
        return table.set_axis(range(width), axis=1)

    def _by_line(self, table: pd.DataFrame, start: int) -> pd.DataFrame:
        """Index the rows by line, and drop the empty ones."""
        lines, is_empty = start + np.arange(len(table)), np.ones(len(table), dtype=bool)
        texts = [place for place, dtype in enumerate(table.dtypes) if dtype == np.dtype(object)]
        for _, column in table.drop(columns=texts).items():
            is_empty &= column.isna().to_numpy()
        for place in texts:
            cells = table[place].to_numpy()
            is_empty[is_empty] = [not cell.strip() for cell in cells[is_empty]]
            if b'"' in self._content and _LINE_END.search("".join(cells)):
                lines[1:] += np.cumsum(
                    [len(_LINE_END.findall(cell)) for cell in cells[:-1]], dtype=int
                )
        if (len(lines) and lines[-1] - start >= len(lines)) or any(
            _LINE_END.search(c) for p in texts for c in table[p].iloc[-1:]
        ):
            list(self.rows())  # refuses a cell that has swallowed rows
        table = table.set_axis(pd.Index(lines, dtype="int64"))
        return _whole_again(table[~is_empty], self._whole) if is_empty.any() else table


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
    return marks[0] if len(marks) == 1 else "," if separator == ";" else "."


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


def _has_codes(content: bytes, separator: str) -> bool:
    """Tell whether any cell starts as 007 or +48 does, which a number would not give back."""
    everything = np.frombuffer(content, dtype=np.uint8)
    for start in range(0, len(content), 2**18):
        text = np.append(everything[start : start + 2**18 + 4], np.zeros(4, np.uint8))
        cells = np.flatnonzero((text[:-4] == ord(separator)) | (text[:-4] == ord("\n"))) + 1
        for passed in '"-':
            cells += text[cells] == ord(passed)
        first, second = text[cells], text[cells + 1]
        is_padded = (first == ord(" ")) & (separator != " ")
        if (
            (first == ord("+")) | is_padded | ((first == ord("0")) & (second - ord("0") < 10))
        ).any():
            return True
    return False


def _rows(content: bytes, separator: str, skips_spaces: bool, name: str) -> Iterator[Row]:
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


def _skips_spaces(content: bytes, separator: str) -> bool:
    """Tell whether a quoted cell has spaces before it. Otherwise they are left to the cell."""
    mark = re.escape(separator.encode())
    quoted_or_padded = rb'(?:^|%b)(?:"[^"]*")+|(%b +")' % (mark, mark)
    is_padded = (
        b'"' in content
        and b' "' in content
        and any(re.findall(quoted_or_padded, content, re.MULTILINE))
    )
    return separator == " " or is_padded


def _with_brackets_quoted(content: bytes, separator: str) -> bytes:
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


def _find_separator(content: bytes, values: Values, name: str) -> str:
    head = b"\n".join(content[:_HEAD_BYTES].split(b"\n", LOOKAHEAD)[:LOOKAHEAD])

    def score(separator: str) -> tuple[bool, int]:
        rows: list[list[str]] = []
        if separator.encode() in head or separator == _SEPARATORS[0]:
            text = _with_brackets_quoted(head, separator)
            # A fault is reported when the file is split in earnest, if this separator wins.
            with contextlib.suppress(ValueError):
                rows.extend(
                    r.cells for r in _rows(text, separator, _skips_spaces(text, separator), name)
                )
        first = next((at for at, cells in enumerate(rows) if values.is_data(cells)), len(rows))
        above, data = rows[: first + 1], rows[first : first + 30]
        # Only under a header of its own width is "1 2 4" one cell, and not three.
        fits = 0 < first < len(rows) and len(rows[first - 1]) == len(rows[first]) > 1

        def ends_in(cell: str) -> int:
            ends = 1 if is_numeral(cell) else count_of_ends(cell)
            return max(ends, values.weight(cell)) if fits or ends < 2 or is_bracketed(cell) else 0

        counts = [sum(map(ends_in, cells)) for cells in data]
        return any(map(names_a_table, above)), sum(count + fits for count in counts if count >= 2)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best][0]:
        return best
    # Decimal commas between spaces give the comma a score, but a lower one.
    by_space = score(" ")
    return " " if by_space > scores[best] and (best == "," or not scores[best][1]) else best
