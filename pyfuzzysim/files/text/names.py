"""The names of a table's columns, from a header of one or two rows."""

import itertools
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyfuzzysim.files.text.rows import Row, Sheet, Values

_UNNAMED = re.compile(r"|Unnamed: \d+(\.\d+|_level_\d+)?|\.\.\.\d+")


def span_of(row: Row, places: list[int]) -> int:
    """Return how many columns each name stands over, where names have even gaps; else 0."""
    named = [at for at in places if at < len(row.cells) and row.cells[at].strip()]
    has_index = len(places) % 2 == 1 and places[0] not in named
    run = places[1:] if has_index else places
    if len(named) < 2 or run != list(range(run[0], run[-1] + 1)):
        return 0
    return next((span for span in (2, 3, 4) if len(run) % span == 0 and named == run[::span]), 0)


def cleaned(name: str) -> str:
    """Return a name with single spaces inside it, and none around it."""
    return " ".join(name.split())


def column_names(
    above: list[Row], body: list[Row], sheet: Sheet, values: Values
) -> tuple[list[Hashable], dict[Hashable, str]]:
    """Return the columns' names, and an error for each that came twice."""
    header = above[-1]
    names = ["" if _UNNAMED.fullmatch(name) else name for name in map(cleaned, header.cells)]
    numeric = [at for row in body[:1] for at, cell in enumerate(row.cells) if values.weight(cell)]
    if span := span_of(header, numeric):
        names += [""] * (numeric[-1] + 1 - len(names))
        for start in [at for at in numeric if names[at]]:
            names[start : start + span] = [f"{names[start]}_a{end + 1}" for end in range(span)]
    elif len(above) > 1 and len(set(filter(None, names))) < len(list(filter(None, names))):
        names = _under_items(names, above[-2])
    if _has_row_names(names, body, sheet.separator):
        names.insert(0, "")
    while (
        len(names) > 1 and not names[-1] and not header.cells[-1].strip() and sheet.separator == ","
    ):
        names.pop()  # so that a decimal comma cannot spill into a column with no name
    labels: list[Hashable] = []
    repeated: dict[Hashable, str] = {}
    for place, name in enumerate(names):
        if name and name in labels:
            repeated[name] = (
                f"{sheet.name}, line {header.line}: the header must not repeat a name that an end "
                f"goes by; got {name!r} twice. Give the columns' places, from 0, in its stead."
            )
            copies = (f"{name}.{copy}" for copy in itertools.count(1))
            name = next(copy for copy in copies if copy not in labels and copy not in names)
        labels.append(name or place)
    return labels, repeated


def _under_items(names: list[str], items: Row) -> list[str]:
    """Put each name that comes more than once after the item that stands over it."""
    cells = pd.Series([*map(cleaned, items.cells), *[""] * len(names)], dtype=object)
    over = cells[np.maximum.accumulate(np.where(cells != "", cells.index, 0))]
    joined = [
        f"{item} {name}" if name and names.count(name) > 1 else name or own
        for name, item, own in zip(names, over, cells, strict=False)
    ]
    return joined if len(set(filter(None, joined))) == len(list(filter(None, joined))) else names


def _has_row_names(names: list[str], body: list[Row], separator: str | None) -> bool:
    """Tell whether R's write.table left the row names out of the header."""
    if not body or any(len(row.cells) != len(names) + 1 for row in body):
        return False
    first = [row.cells[0].strip() for row in body]
    if separator == ",":  # where a decimal comma in every row would look the same
        return len(body) > 1 and first == [str(place + 1) for place in range(len(body))]
    return len(set(first)) == len(first) and any(row.cells[-1].strip() for row in body)
