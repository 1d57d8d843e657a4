"""Delimited text. The head decides the dialect, and pandas' parser reads the body."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.compat import EXACT_FLOATS
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.files.text.dialect import (
    find_separator,
    has_padded_quotes,
    split_rows,
    with_brackets_quoted,
)
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values

_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n|\r|\n")
_WIDE = 100
_CHUNK_ROWS = 2**15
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
