"""Rows of cells, each with its line in the user's file, and what makes one look like data."""

import itertools
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import pandas as pd

from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim.column.conversion import code_of
from pyfuzzysim.column.text import count_of_ends
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.frames.columns import layout_of
from pyfuzzysim.headers.detection import as_layout_name
from pyfuzzysim.headers.vocabulary import named_items

# The header must be among this many first rows, and they decide the dialect.
LOOKAHEAD = 200
# Every header that `names_a_table` has one of these, and most rows have none.
_HINT = re.compile(r"(?:l[\W_]*p[\W_]*h|[avx][\W_]*2|f[\W_]*0)", re.IGNORECASE)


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

    def weight(self, cell: str) -> int:
        """Return 1 for one end, 2 for a whole answer, and 0 for anything else."""
        if self.codes and code_of(cell) in self.codes:
            return 2
        return 1 if is_numeral(cell) else 2 * (count_of_ends(cell) >= 2)

    def is_data(self, cells: list[str]) -> bool:
        """Tell whether a row has an answer, counting cells that say that theirs is missing."""
        weights = (self.weight(c) or bool(c.strip() and is_missing(c)) for c in cells)
        return any(total >= 2 for total in itertools.accumulate(weights))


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
