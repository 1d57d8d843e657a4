"""What a report is made of. Every format is written from these blocks, which hold plain text."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.reports.formatting import column_texts

# Characters that XML, and so Word and Excel, cannot hold.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

# The room for text on an A4 or a letter page, in inches.
PAGE_WIDTH = 6.5
_PAGE_HEIGHT = 8.0
# At the tables' size of 9 points.
_INCHES_A_CHARACTER = 0.068
_PADDING = 0.25
_NARROWEST_LABEL = 0.8
_MOST_STRETCH = 1.4


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    text: str


@dataclass(frozen=True)
class Caution:
    """A warning, which stands beside the result that it concerns."""

    text: str


class Column(NamedTuple):
    """A column of a table. It keeps its values, so that a workbook can hold them as numbers."""

    header: str
    values: "pd.Series[Any]"
    decimals: int = 2
    is_label: bool = False

    def texts(self) -> list[str]:
        """Return the text of each cell."""
        if self.is_label:
            return [str(label) for label in self.values]
        return column_texts(self.values, self.decimals)


@dataclass(frozen=True)
class Table:
    """A table. Its columns of labels come first."""

    caption: str
    columns: list[Column]

    def rows(self) -> list[tuple[str, ...]]:
        """Return the text of each row."""
        return list(zip(*(column.texts() for column in self.columns), strict=True))


@dataclass(frozen=True)
class Figure:
    """A picture, with its size in inches."""

    caption: str
    png: bytes
    width: float
    height: float


Block: TypeAlias = Paragraph | Caution | Table | Figure


class Section(NamedTuple):
    """The blocks under one heading."""

    heading: str
    blocks: list[Block]


class Document(NamedTuple):
    """A whole report."""

    title: str
    sections: list[Section]


def printable(text: str) -> str:
    """Write each control character as its code, as no format can show the character itself."""
    return _CONTROL.sub(lambda found: ascii(found[0]).strip("'"), text)


def ends_of(column: "pd.Series[Any]") -> pd.DataFrame:
    """Return the ends of each number's support and core, from left to right."""
    return pd.concat([column.fs.a1, column.fs.a2, column.fs.a3, column.fs.a4], axis=1)


def column_widths(table: Table) -> FloatArray:
    """Return each column's width in inches. Labels wrap where they must, and figures do not."""
    longest = [max(map(len, [*column.header.split(), *column.texts()])) for column in table.columns]
    widths = np.array(longest) * _INCHES_A_CHARACTER + _PADDING
    is_label = np.array([column.is_label for column in table.columns])
    # The narrowest labels go first, and leave what they do not need to the wider ones.
    room = PAGE_WIDTH - widths[~is_label].sum()
    labels = sorted(np.flatnonzero(is_label), key=lambda place: widths[place])
    for done, place in enumerate(labels):
        widths[place] = min(widths[place], max(room / (len(labels) - done), _NARROWEST_LABEL))
        room -= widths[place]
    # Any room that is left allows for a wider font than the one that was asked for.
    return widths * min(0.99 * PAGE_WIDTH / widths.sum(), _MOST_STRETCH)


def figure_width(figure: Figure) -> float:
    """Return the width in inches at which a figure fits on a page."""
    return min(figure.width, PAGE_WIDTH, _PAGE_HEIGHT * figure.width / figure.height)
