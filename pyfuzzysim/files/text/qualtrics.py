"""Qualtrics' standard export, whose header has two or three rows.

They hold each column's short name, its question's text, and in a CSV file a row of import ids.
"""

import re
from collections import Counter
from typing import Any

from pyfuzzysim.files.headers.vocabulary import named_items, simplified
from pyfuzzysim.files.text.names import cleaned
from pyfuzzysim.files.text.rows import Row

# The text over the ids has this word in any language, as in "Response ID" or "Antwort-ID".
_TEXT_OF_IDS = re.compile(r"(?!R_).*(?<![A-Z_])ID\b.*")
_ROWS_SEARCHED = 10


def with_one_header(rows: list[Row], wanted: list[Any]) -> list[Row] | None:
    """Return an export's rows from a single header on; None if they are no such export."""
    for at in range(min(len(rows) - 1, _ROWS_SEARCHED)):
        short, texts, *body = rows[at:]
        has_ids = bool(body) and body[0].cells[0].startswith('{"ImportId"')
        if has_ids or _is_header(short, texts):
            names = _names(short.cells, texts.cells, wanted)
            return [Row(texts.line, names), *(body[1:] if has_ids else body)]
    return None


def _is_header(short: Row, texts: Row) -> bool:
    for name, text in zip(short.cells, texts.cells, strict=False):
        # An older form of the export numbers its first columns, from V1.
        is_column_of_ids = simplified(name) == "responseid" or (name, text) == ("V1", "ResponseID")
        if is_column_of_ids and _TEXT_OF_IDS.fullmatch(text):
            return True
    return False


def _names(short: list[str], texts: list[str], wanted: list[Any]) -> list[str]:
    """Name each column by its text, unless only another name tells its item or tells it apart."""
    short = list(map(cleaned, short))
    texts = [*map(cleaned, texts), *[""] * len(short)][: len(short)]
    counts = Counter(texts)
    names = [
        text if text and counts[text] == 1 and name not in wanted else name
        for name, text in zip(short, texts, strict=True)
    ]
    # A long question hides the word for the end, as in "How long ...? - Minimum".
    with_ends = [
        f"{name.rpartition('_')[0]}_{text.rpartition(' - ')[2]}" if " - " in text else name
        for name, text in zip(short, texts, strict=True)
    ]
    taken = {name for item in named_items(names) for name in item.columns}
    settled = {at for at, name in enumerate(names) if name in taken or name in wanted}
    for others in (short, with_ends):
        for item in named_items(others):
            places = [at for at, name in enumerate(others) if name in item.columns]
            if not item.series and len(places) == len(item.columns) and settled.isdisjoint(places):
                settled.update(places)
                for at in places:
                    names[at] = others[at]
    return names
