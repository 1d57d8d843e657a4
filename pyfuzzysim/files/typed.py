"""Tables whose columns come with their types, which may not be those that their items need."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from pyfuzzysim.column.conversion import code_of
from pyfuzzysim.files.formats import CODES
from pyfuzzysim.files.items import ItemEnds
from pyfuzzysim.files.text.columns import as_measure
from pyfuzzysim.files.text.numerals import Numerals, decimal_mark
from pyfuzzysim.frames.columns import Source, holds_numbers
from pyfuzzysim.headers.detection import items_by_name


def with_numeric_ends(
    table: pd.DataFrame, given: ItemEnds | None, decimal: str | None, source: Source
) -> pd.DataFrame:
    """Turn the ends into numbers, where a typed table has them as text or as labelled codes."""
    items = (
        [item.readings[0] for item in items_by_name(table, False)]
        if given is None
        else given.values()
    )
    names = [
        n
        for ends in items
        for n in ends.distinct
        if len(ends.columns) > 1 and not holds_numbers(table[n])
    ]
    if not names:
        return table
    codes, table = table.attrs.get(CODES, {}), table.copy()
    texts = {
        name: Numerals(table[name].astype(object).fillna("").map(str).astype(object))
        for name in names
        if name not in codes
    }
    mark = decimal or decimal_mark(list(texts.values()), None, source)
    for name in names:
        table[name] = (
            as_measure(texts[name], mark, source) if name in texts else as_codes(table, name)
        )
    return table


def as_codes(table: pd.DataFrame, name: Hashable) -> "pd.Series[float]":
    """Return the codes behind a column of SPSS's or Stata's value labels."""
    return table[name].astype(object).map(table.attrs[CODES][name]).astype(float)


def with_codes_for(table: pd.DataFrame, key: Any, given: ItemEnds | None) -> pd.DataFrame:
    """Put codes in the place of value labels, in the columns that a `key` of codes is for."""
    known, table = set(map(code_of, key)), table.copy()
    for name, codes in table.attrs.get(CODES, {}).items():
        is_meant = name in given if given else known <= set(map(code_of, codes.values()))
        if is_meant and not known & set(map(code_of, codes)):
            table[name] = as_codes(table, name)
    return table
