"""Rows of cells, each with its line in the user's file, and what makes one look like data."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, Self

import pandas as pd

from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim.column.text import count_of_ends, may_be_a_label
from pyfuzzysim.files.headers.detection import as_layout_name
from pyfuzzysim.files.headers.vocabulary import named_items
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.frames.columns import layout_of
from pyfuzzysim.tables.conversion import code_of

# The header must be among this many first rows, and they decide the dialect.
LOOKAHEAD = 200
# Every header that `names_a_table` has one of these, and most rows have none.
_HINT = re.compile(r"(?:l[\W_]*p[\W_]*h|[avx][\W_]*2|f[\W_]*0)", re.IGNORECASE)
# What starts a comment, or the fence around text that was pasted.
_REMARKS = ("# ", "```")
# One dash or two stand for a missing answer, and three for a line.
_RULE = re.compile(r"[-=:+| ]+")
_LINE = re.compile(r"---|===")


class Row(NamedTuple):
    """A row that is not empty."""

    line: int
    cells: list[str]


class Sheet(Protocol):
    """A text file or a worksheet."""

    name: str
    separator: str | None  # a worksheet has none
    parsed_with: str  # the decimal mark of the columns that `body` gave as numbers
    head: list[Row]

    def rows(self) -> Iterable[Row]:
        """Return every row. That is slow, and serves to locate a fault."""

    def body(self, first_rows: list[Row], width: int) -> pd.DataFrame:
        """Return the rows from these on, indexed by line, with at least `width` columns.

        A column is text, or numbers where it can be nothing else. Empty rows are left out.
        """


@dataclass(frozen=True)
class Values:
    """What counts as a value in a cell: a number, a whole fuzzy number, or a code of the key."""

    codes: Collection[object] = ()
    na_words: Collection[str] = ()  # from the argument ``na_values``
    # Whether a range such as 5-15, or one number, makes a row data. A header can have those too.
    is_lenient: bool = False

    def weight(self, cell: str) -> int:
        """Return 1 for one end, 2 for a whole answer, and 0 for anything else."""
        if self.codes and code_of(cell) in self.codes:
            return 2
        if is_numeral(cell):
            return 1
        is_whole = count_of_ends(cell) >= 2 or (self.is_lenient and may_be_a_label(cell))
        return 2 if is_whole else 0

    def is_missing(self, cell: str) -> bool:
        """Tell whether a cell is empty, or says that its value is missing."""
        return is_missing(cell) or cell.strip() in self.na_words

    def is_data(self, cells: list[str]) -> bool:
        """Tell whether a row has an answer, counting cells that say that theirs is missing."""
        weights = (self.weight(c) or bool(c.strip() and self.is_missing(c)) for c in cells)
        enough = 1 if self.is_lenient and len(cells) > 1 else 2
        return any(total >= enough for total in itertools.accumulate(weights))

    def suited_to(self, rows: Iterable[list[str]]) -> Self:
        """Return these rules, made lenient if they find no answer in the rows."""
        has_answer = any(sum(map(self.weight, cells)) >= 2 for cells in rows)
        return self if has_answer else replace(self, is_lenient=True)

    def columns_of_values(self, rows: list[Row]) -> list[int]:
        """Return the columns in which no fewer cells hold values, or gaps in words, than text."""
        found = []
        for place, cells in enumerate(itertools.zip_longest(*(row.cells for row in rows))):
            filled = Counter(cell for cell in cells if cell and cell.strip())
            texts = sum(count for cell, count in filled.items() if not self.is_value_or_gap(cell))
            if filled and 2 * texts <= filled.total():
                found.append(place)
        return found

    def is_value_or_gap(self, cell: str) -> bool:
        """Tell whether a cell could stand in a column of answers."""
        return bool(self.weight(cell)) or self.is_missing(cell)


def is_remark(cells: Sequence[Any]) -> bool:
    """Tell whether a row is a comment, the fence around pasted text, or a line drawn across."""
    filled = [str(cell) for cell in cells if pd.notna(cell)]
    if set("".join(filled).strip()) == {"#"} and str(cells[0]).strip().startswith("#"):
        return True
    if _RULE.fullmatch("".join(filled)):
        return any(map(_LINE.search, filled))
    numbers = (is_numeral(cell) if isinstance(cell, str) else pd.notna(cell) for cell in cells)
    return isinstance(cells[0], str) and cells[0].startswith(_REMARKS) and sum(numbers) < 2


def names_a_table(cells: list[str]) -> bool:
    """Tell whether a row is a header beyond doubt: it numbers ends, or has one of our layouts."""
    if not _HINT.search("\n".join(cells)):
        return False
    if layout_of(map(as_layout_name, cells)):
        return True
    items = named_items(cell.strip() for cell in cells)
    return any(
        not item.name and (len(item.series) == 1 or len(item.columns) == 4) for item in items
    )
