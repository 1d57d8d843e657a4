"""Numbers as people and spreadsheets write them."""

import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.cell_text import MISSING, bare
from pyfuzzysim._utils.source import Source

_OTHER_MARK = {",": ".", ".": ","}


def _numeral(decimal: str) -> re.Pattern[str]:
    mark = re.escape(decimal)
    groups = f"[ '{_OTHER_MARK[decimal]}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}[0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+-]?[0-9]+)?")


_NUMERALS = {decimal: _numeral(decimal) for decimal in ".,"}


def is_numeral(cell: str) -> bool:
    """Tell whether a cell is a number, with either decimal mark."""
    text = bare(cell)
    return bool(_NUMERALS["."].fullmatch(text) or _NUMERALS[","].fullmatch(text))


class Numerals:
    """A column of cells, read with both decimal marks. A cell is read at most once."""

    def __init__(self, cells: "pd.Series[str]") -> None:
        self.name = cells.name
        self._cells = cells

    @cached_property
    def _distinct(self) -> tuple[IntArray, Any]:
        return pd.factorize(self._cells.to_numpy())

    @cached_property
    def _codes(self) -> IntArray:
        return self._distinct[0]

    @cached_property
    def _bare(self) -> "pd.Series[Any]":
        return pd.Series(self._distinct[1], dtype=object).map(bare).astype(object)

    @cached_property
    def _fits(self) -> dict[str, BoolArray]:
        return {
            decimal: self._bare.str.fullmatch(numeral).to_numpy(dtype=bool)
            for decimal, numeral in _NUMERALS.items()
        }

    @cached_property
    def _other(self) -> BoolArray:
        missing = self._bare.str.casefold().isin(MISSING).to_numpy()
        return ~(self._fits["."] | self._fits[","] | missing)

    def is_mostly_numbers(self) -> bool:
        """Tell whether there are numbers, and no fewer of them than of other text."""
        numbers = (self._fits["."] | self._fits[","])[self._codes].sum()
        return bool(numbers > 0 and numbers >= self._other[self._codes].sum())

    def first_needing(self, decimal: str) -> tuple[int, str] | None:
        """Return the row and text of the first number that only this decimal mark explains."""
        return self._first(self._fits[decimal] & ~self._fits[_OTHER_MARK[decimal]])

    def first_ambiguous(self, mark: str) -> tuple[int, str] | None:
        """Return the first number, such as 1,234, in which `mark` may as well part thousands."""
        has_mark = self._bare.str.contains(mark, regex=False).to_numpy(dtype=bool)
        return self._first(self._fits["."] & self._fits[","] & has_mark)

    def first_unreadable(self, decimal: str) -> tuple[int, str] | None:
        """Return the first cell that is neither missing nor a number with this decimal mark."""
        return self._first(self._unreadable(decimal))

    def is_unreadable(self, decimal: str) -> BoolArray:
        """Tell which cells are such."""
        return self._unreadable(decimal)[self._codes]

    def _unreadable(self, decimal: str) -> BoolArray:
        return self._other | (self._fits[_OTHER_MARK[decimal]] & ~self._fits[decimal])

    def values(self, decimal: str) -> FloatArray:
        """Return the numbers, correctly rounded, with NaN for every other cell."""
        plain = str.maketrans({" ": None, "'": None, _OTHER_MARK[decimal]: None, decimal: "."})
        # One long text translates far faster than its many cells.
        text = ";".join(self._bare.where(self._fits[decimal], "nan")).translate(plain)
        return np.array(text.split(";") if text else [], dtype=float)[self._codes]

    def _first(self, chosen: BoolArray) -> tuple[int, str] | None:
        if not chosen.any():
            return None
        code = int(chosen.argmax())
        return int((self._codes == code).argmax()), self._bare[code]


class Parsed(Numerals):
    """A column that the parser has already read as plain numbers, with one decimal mark."""

    def __init__(self, cells: "pd.Series[Any]", decimal: str) -> None:
        super().__init__(cells)
        self._values = cells.to_numpy(dtype=float)
        self._decimal = decimal

    def is_mostly_numbers(self) -> bool:
        return True

    def first_needing(self, decimal: str) -> tuple[int, str] | None:
        if decimal != self._decimal or self._cells.dtype.kind == "i":
            return None
        row = int((np.abs(self._values - np.rint(self._values)) > 0).argmax())
        return (
            (row, repr(self._values.item(row)).replace(".", decimal))
            if self._values[row] % 1 > 0
            else None
        )

    def first_ambiguous(self, mark: str) -> None:
        return None

    def first_unreadable(self, decimal: str) -> None:
        return None

    def values(self, decimal: str) -> FloatArray:
        return self._values


def decimal_mark(columns: list[Numerals], separator: str | None, source: Source) -> str:
    """Return the decimal mark that the numbers show; refuse to guess where they show none."""
    shown_by = {
        decimal: min(found)
        for decimal in ".,"
        if (found := [hit for column in columns if (hit := column.first_needing(decimal))])
    }
    if len(shown_by) == 2:
        (early, first), (late, second) = sorted(shown_by.values())
        raise ValueError(
            f"{source.at(late)}: the decimal mark must be the same throughout; got "
            f"{shown(second)} here and {shown(first)} in {source.at(early)}."
        )
    # Semicolons part the cells where the comma is the decimal mark.
    usual = "," if separator == ";" else "."
    decimal = next(iter(shown_by), usual)
    for column in columns:
        if ambiguous := column.first_ambiguous(_OTHER_MARK[decimal]):
            row, cell = ambiguous
            raise ValueError(
                f"{source.at(row)}: {shown(cell)} in {column.name} is ambiguous, as its mark may "
                "be a decimal mark or a thousands separator. Pass decimal='.' or decimal=','."
            )
    return decimal
