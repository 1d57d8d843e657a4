"""Tables whose columns come with their types, which may not be those that their items need."""

import pandas as pd

from pyfuzzysim.files.headers.detection import items_by_name
from pyfuzzysim.files.items import ItemEnds
from pyfuzzysim.files.text.columns import as_measure
from pyfuzzysim.files.text.numerals import Numerals, decimal_mark
from pyfuzzysim.frames.columns import Source, holds_numbers


def with_numeric_ends(
    table: pd.DataFrame, given: ItemEnds | None, decimal: str | None, source: Source
) -> pd.DataFrame:
    """Turn the ends into numbers, where a typed table has them as text."""
    if given is None:
        items = [item.readings[0] for item in items_by_name(table, False)]
    else:
        items = list(given.values())
    texts = {
        name: Numerals(table[name].astype(object).fillna("").map(str).astype(object))
        for ends in items
        for name in ends.distinct
        if len(ends.columns) > 1 and not holds_numbers(table[name])
    }
    if not texts:
        return table
    mark = decimal or decimal_mark(list(texts.values()), None, source)
    table = table.copy()
    for name, numerals in texts.items():
        table[name] = as_measure(numerals, mark, source)
    return table
