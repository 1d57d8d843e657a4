"""Tables with a row for each end, and a column that says which."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.source import Source
from pyfuzzysim.clusters.crossing import cells_of
from pyfuzzysim.files.headers.detection import is_id_name
from pyfuzzysim.files.headers.vocabulary import named_items
from pyfuzzysim.frames.columns import float_column, holds_numbers
from pyfuzzysim.frames.metadata import codes_of


def column_of_end_names(table: pd.DataFrame) -> Hashable | None:
    """Return the column that says which end each row holds, if there is one."""
    texts = (name for name, column in table.items() if column.dtype.kind == "O")
    return next((name for name in texts if _names_the_ends(table[name])), None)


def names_wide_columns(table: pd.DataFrame, wanted: list[Any]) -> bool:
    """Tell whether the caller names columns that only the `widened` table can have."""
    is_absent = any(isinstance(name, str) and name not in table for name in wanted)
    return is_absent and column_of_end_names(table) is not None


def widened(table: pd.DataFrame, source: Source) -> tuple[pd.DataFrame, Source]:
    """Return a table with a column for each end. Any other table comes back as it is."""
    part = column_of_end_names(table)
    if part is None:
        return table, source
    # An item is named after its first column, so "best guess" must not come before "lowest".
    words = sorted(set(table[part]), key=lambda word: (len(word.split()), word))
    ends = pd.Index(words).get_indexer(pd.Index(table[part].astype(object)))
    rest = table.drop(columns=[part])
    codes = {name: codes_of(column.array) + 1 for name, column in rest.items()}
    numeric = [name for name in codes if holds_numbers(rest[name]) and not is_id_name(name)]
    answers = _answers(codes, ends)
    if answers is None:
        raise ValueError(
            f"{source.name} seems to have a row for each end, by {part!r}, but its other columns "
            "do not show which rows belong together. Add a column that numbers the answers."
        )
    count = answers.max() + 1
    varying = [name for name in codes if cells_of(answers, codes[name]).max() >= count]
    # Crisp answers do not vary between their ends.
    values = [name for name in numeric if name in varying] if varying else numeric[-1:]
    if not values:
        raise ValueError(
            f"{source.name} has a row for each end, by {part!r}, so a column of numbers must hold "
            f"the ends; got only other values, in {shown(varying)}."
        )

    is_first = ~pd.Index(answers).duplicated()
    wide = rest.drop(columns=values)[is_first].reset_index(drop=True)
    for name in varying:
        if name not in values:
            wide[name] = _joined_notes(rest[name], answers, ends)
    for name in values:
        cells = np.full((count, len(words)), np.nan)
        cells[answers, ends] = float_column(table, name, source)
        wide[[f"{name}_{word}" if values[1:] else word for word in words]] = cells
    return wide, source.of_rows(is_first)


def _answers(codes: dict[Hashable, IntArray], ends: IntArray) -> IntArray | None:
    """Return the answer that each row belongs to, counted in their order; None if nothing tells.

    A column that tells has each of its values about equally often at each end. Code 0 is a gap.
    """

    def counts_of(groups: IntArray) -> IntArray:
        counts = np.zeros((groups.max() + 1, ends.max() + 1), dtype=np.intp)
        np.add.at(counts, (groups, ends), 1)
        return counts

    def answers_needed(groups: IntArray) -> int:
        return int(counts_of(groups).max(axis=1).sum())

    # On average, an answer may lack half an end.
    most = len(ends) / (ends.max() + 0.5)
    groups = np.zeros(len(ends), dtype=np.intp)
    for own in sorted(codes.values(), key=lambda own: (not own.all(), answers_needed(own))):
        finer = cells_of(groups, own)
        if counts_of(groups).max() > 1 and answers_needed(finer) <= most:
            groups = finer
    is_told = counts_of(groups).max() == 1 and answers_needed(groups) <= most
    return codes_of(groups) if is_told else None


def _joined_notes(notes: "pd.Series[Any]", answers: IntArray, ends: IntArray) -> Any:
    """Return each answer's different notes in one text."""
    rows = pd.DataFrame({"answer": answers, "end": ends, "note": notes.array}).dropna()
    rows = rows.sort_values("end").drop_duplicates(["answer", "note"])
    joined = rows["note"].map(str).groupby(rows["answer"]).agg("; ".join)
    return joined.reindex(range(answers.max() + 1)).array


def _names_the_ends(column: "pd.Series[Any]") -> bool:
    if not len(column) or not all(isinstance(cell, str) for cell in column):
        return False
    words = list(column.unique())
    found = named_items(words) if len(words) <= 4 else []
    return len(found) == 1 and len(found[0].columns) == len(words) and found[0].series in ("", "a")
