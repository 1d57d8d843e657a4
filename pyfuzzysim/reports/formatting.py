"""A table's cells as the text that a paper prints."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import as_count, shown
from pyfuzzysim._utils.figures import p_equals, pvalue_text
from pyfuzzysim._utils.text_table import TextTable
from pyfuzzysim.column.number import FuzzyNumber

_MOST_DECIMALS = 17
_PVALUE_NAME = re.compile(r"(.*[ _])?(p|p[ _-]?value)", re.IGNORECASE)


def format_table(frame: pd.DataFrame, decimals: int = 2) -> pd.DataFrame:
    """Return a table as text, ready for ``to_latex``, ``to_excel`` or ``print``.

    Floats, and the ends of fuzzy numbers, get a fixed count of decimals. A p-value gets three, and
    a smaller one is written ``< .001``. Integers and text stay as they are, and a missing value
    becomes empty text.

    Parameters
    ----------
    frame : DataFrame
        Any table. A column holds p-values if its name is ``p`` or ``pvalue``, or ends in such a
        word, and all its values are floats from 0 to 1.
    decimals : int
        How many decimals every other figure gets.

    Returns
    -------
    DataFrame
        The same rows and columns, with text in every cell. Its ``to_latex`` escapes that text, and
        its ``to_docx`` writes it for Word.

    See Also
    --------
    report, describe, item_tests

    Examples
    --------
    >>> table = pd.DataFrame({"mean": fs.to_fuzzy([(1, 2.5, 10 / 3)]), "sd": 6.3, "pvalue": 0.0006})
    >>> fs.format_table(table)
                     mean    sd  pvalue
    0  (1.00, 2.50, 3.33)  6.30  < .001
    """
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"frame must be a DataFrame; got {shown(frame)}.")
    decimals = as_count(decimals, "decimals")
    if decimals > _MOST_DECIMALS:
        raise ValueError(f"decimals must be at most {_MOST_DECIMALS}; got {decimals}.")
    texts = np.empty(frame.shape, dtype=object)
    for place, (_, column) in enumerate(frame.items()):
        texts[:, place] = column_texts(column, decimals)
    return TextTable(texts, frame.index, frame.columns)


def column_texts(column: "pd.Series[Any]", decimals: int) -> list[str]:
    """Return the text of each cell."""
    if holds_pvalues(column):
        return ["" if pd.isna(cell) else pvalue_for_paper(cell) for cell in column]
    return [cell_text(cell, decimals) for cell in column]


def holds_pvalues(column: "pd.Series[Any]") -> bool:
    """Tell whether a column has the name of p-values, and values that could be such."""
    levels: tuple[Hashable, ...] = column.name if isinstance(column.name, tuple) else (column.name,)
    is_named = any(_PVALUE_NAME.fullmatch(str(level)) for level in levels)
    return is_named and column.dtype.kind == "f" and bool(column.dropna().between(0, 1).all())


def pvalue_for_paper(pvalue: float) -> str:
    """Return a p-value to three decimals, with no leading zero."""
    return pvalue_text(pvalue).replace("0.", ".")


def p_text(pvalue: float) -> str:
    """Return a p-value as a paper's sentence states it."""
    return p_equals(pvalue, pvalue_for_paper)


def cell_text(cell: Any, decimals: int) -> str:
    """Return the text of one cell that is no p-value."""
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float | np.floating | FuzzyNumber):
        return format(cell, f"z.{decimals}f")  # z writes -0.00 as 0.00
    return str(cell)
