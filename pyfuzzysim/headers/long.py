"""Tables with a row for each end, and a column that says which."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.frames.columns import Source, float_column, holds_numbers
from pyfuzzysim.headers.detection import is_id_name
from pyfuzzysim.headers.vocabulary import named_items


def widened(table: pd.DataFrame, source: Source) -> tuple[pd.DataFrame, Source]:
    """Return a table with a column for each end. Any other table comes back as it is."""
    texts = (name for name, column in table.items() if column.dtype.kind == "O")
    part = next((name for name in texts if _names_the_ends(table[name])), None)
    if part is None:
        return table, source
    numbers = [
        name for name, column in table.items() if holds_numbers(column) and not is_id_name(name)
    ]
    ends, words = pd.factorize(table[part].astype(object))
    for values in [*([name] for name in reversed(numbers)), numbers] if numbers else ():
        keys = table.drop(columns=[part, *values]).astype(object)
        rows = (
            keys.groupby(list(keys), sort=False, dropna=False).ngroup().to_numpy()
            if len(keys.columns)
            else np.zeros(len(table), np.intp)
        )
        count = rows.max() + 1
        if len(set(rows * len(words) + ends)) == len(table) and count * (len(words) - 0.5) <= len(
            table
        ):
            is_first = ~pd.Index(rows).duplicated()
            wide = table.drop(columns=[part, *values])[is_first].reset_index(drop=True)
            for name in values:
                cells = np.full((count, len(words)), np.nan)
                cells[rows, ends] = float_column(table, name, source)
                wide[[f"{name}_{word}" if values[1:] else word for word in words]] = cells
            return wide, source.of_rows(is_first)
    raise ValueError(
        f"{source.name} seems to have a row for each end, by {part!r}, but its other columns do "
        "not tell which rows belong together. Add a column that numbers the answers."
    )


def _names_the_ends(column: "pd.Series[Any]") -> bool:
    if not len(column) or not all(isinstance(cell, str) for cell in column):
        return False
    words = list(column.unique())
    found = named_items(words) if len(words) <= 4 else []
    return len(found) == 1 and len(found[0].columns) == len(words) and found[0].series in ("", "a")
