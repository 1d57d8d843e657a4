"""One measure of a study's summary, as a journal prints it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pyfuzzysim._utils.arguments import as_choice
from pyfuzzysim._utils.figures import decimals_for
from pyfuzzysim._utils.text_table import TextTable
from pyfuzzysim.frames.columns import names_in
from pyfuzzysim.studies.columns import MCSE


def paper_table(
    summary: pd.DataFrame, keys: Sequence[str], measure: str | None, columns: Any
) -> TextTable:
    """Return a column for each level of `columns`, and a row for each of the other `keys`."""
    measures = [str(name) for name in summary if f"{name}{MCSE}" in summary]
    measure = as_choice(
        measures[0] if measure is None and measures else measure, "measure", measures
    )
    across = list(dict.fromkeys(as_choice(name, "columns", keys) for name in names_in(columns)))
    down = [key for key in keys if key not in across]
    summary = summary[summary[measure].notna().groupby(summary["method"]).transform("any")]
    labels = pd.DataFrame({key: list(map(_level_text, summary[key])) for key in keys})
    row_of, rows = _headers(labels, down, measure)
    column_of, headers = _headers(labels, across, measure)
    table = TextTable("", rows, headers)
    for row, column, cell in zip(row_of, column_of, _cells(summary, measure), strict=True):
        table.iat[row, column] = cell
    return table


def _level_text(level: Any) -> str:
    return f"{level:.15g}" if isinstance(level, float) else str(level)


def _headers(labels: pd.DataFrame, keys: list[str], measure: str) -> tuple[Any, "pd.Index[Any]"]:
    """Return each cell's place along one side, and that side's headers in the study's order."""
    if not keys:
        return [0] * len(labels), pd.Index([measure])
    index = pd.MultiIndex.from_frame(labels[keys]) if keys[1:] else pd.Index(labels[keys[0]])
    return index.factorize()[0], index.unique()


def _cells(summary: pd.DataFrame, measure: str) -> list[str]:
    """Show the first digit of the smallest error, but no more than two digits of any."""
    errors = summary[measure + MCSE]
    most = decimals_for(errors, 1)
    cells = []
    for value, error in zip(summary[measure], errors, strict=True):
        if pd.isna(value):
            cells.append("")
            continue
        if error > 0:
            decimals = min(most, decimals_for([error], 2))
        else:  # nothing varies, so the value itself must show
            decimals = max(most, decimals_for([value], 2) if isinstance(value, float) else 2)
        cell = format(value, f"z.{decimals}f")
        cells.append(cell if pd.isna(error) else f"{cell} ({error:.{decimals}f})")
    return cells
