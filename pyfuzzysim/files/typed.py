"""Give a column of text cells its type."""

import re
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.arguments import shown
from pyfuzzysim.cell_text import is_missing
from pyfuzzysim.files.numerals import Numerals, is_numeral
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.roster import as_integers

# Codes such as 007 and 1E5 are text, although a number can be read into them.
_CODE = re.compile(r"[+-]?0[0-9].*|[0-9]+[eE][0-9]+|[0-9]{16,}|\+.*|.*[ '].*")
_FLAGS = {"True": True, "False": False, "TRUE": True, "FALSE": False}


def as_measure(numerals: Numerals, decimal: str, source: Source) -> FloatArray:
    """Return a column that must hold numbers, with NaN for the missing."""
    if unreadable := numerals.first_unreadable(decimal):
        row, cell = unreadable
        raise ValueError(
            f"{source.at(row)}: the column {numerals.name!r} must hold numbers with the decimal "
            f"mark {decimal!r}; got {shown(cell)}."
        )
    return numerals.values(decimal)


def as_label(cells: "pd.Series[str]", numerals: Numerals, decimal: str, keeps_spaces: bool) -> Any:
    """Return a column as integers, flags or floats where all of it is such, else as text."""
    if cells.dtype != object:
        return cells.to_numpy()
    codes, distinct = pd.factorize(cells.to_numpy())
    text = pd.Series(distinct, dtype=object)
    bare = pd.Series(list(map(str.strip, distinct)), dtype=object)
    if '="' in "".join(distinct):
        bare = bare.str.replace(r'^="(.*)"$', r"\1", regex=True)
    kept = text if keeps_spaces else bare
    if not all(is_numeral(cell) or is_missing(cell) or cell in _FLAGS for cell in bare[:20]):
        return kept.where(kept != "", np.nan).to_numpy()[codes]
    if (integers := as_integers(bare)) is not None:
        return integers[codes]
    if bare.isin(_FLAGS).all():
        return bare.map(_FLAGS).to_numpy(dtype=bool)[codes]
    is_numeric = numerals.first_unreadable(decimal) is None and numerals.is_mostly_numbers()
    if (is_numeric and not bare.str.fullmatch(_CODE).any()) or (bare == "").all():
        return numerals.values(decimal)
    return kept.where(kept != "", np.nan).to_numpy()[codes]
