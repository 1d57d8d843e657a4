"""The names of a table's columns, from a header of one or two rows."""

import itertools
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyfuzzysim.files.text.rows import Row, Sheet, Values

_UNNAMED = re.compile(r"|Unnamed: \d+(\.\d+|_level_\d+)?|\.\.\.\d+")


def spans_of(header: Row, body: list[Row], values: Values) -> list[range]:
    """Return the columns under each name that stands over several ends, as a merged cell does.

    One name alone is no such header, as a column may just lack its name.
    """
    width = max(len(row.cells) for row in [header, *body])
    named = [at for at, cell in enumerate(header.cells) if not _UNNAMED.fullmatch(cleaned(cell))]
    runs = [range(*ends) for ends in itertools.pairwise([*named, width]) if ends[1] - ends[0] > 1]
    if len(runs) < 2:
        return []
    numeric = set(values.columns_of_values(body))
    filled = {at for row in body for at, cell in enumerate(row.cells) if cell.strip()}
    spans = []
    for run in runs:
        # Empty columns after an item only part it from the next. An unanswered item has no others.
        last = max(filled.intersection(run), default=run[-1])
        span = range(run.start, last + 1)
        if 2 <= len(span) <= 4 and filled.intersection(span) <= numeric:
            spans.append(span)
    has_answers = any(filled.intersection(span) for span in spans)
    return spans if len(spans) > 1 and has_answers else []


def cleaned(name: str) -> str:
    """Return a name with single spaces inside it, and none around it."""
    return " ".join(name.split())


def column_names(
    above: list[Row], body: list[Row], sheet: Sheet, values: Values
) -> tuple[list[Hashable], dict[Hashable, str]]:
    """Return the columns' names, and an error for each that came twice."""
    header = above[-1]
    names = ["" if _UNNAMED.fullmatch(name) else name for name in map(cleaned, header.cells)]
    if spans := spans_of(header, body, values):
        names += [""] * (spans[-1].stop - len(names))
        for span in spans:
            item = names[span.start]
            names[span.start : span.stop] = [f"{item}_a{end + 1}" for end in range(len(span))]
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
        return len(body) > 1 and _counts_rows(first)
    return len(set(first)) == len(first) and any(row.cells[-1].strip() for row in body)


def _counts_rows(cells: list[str]) -> bool:
    """Tell whether the cells are the numbers from 1 on, in any order."""
    return set(cells) == {str(place + 1) for place in range(len(cells))}
