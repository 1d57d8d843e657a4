"""Turn a table from outside, a file or an R data frame, into a checked frame."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, Layout
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.headers.detection import find_ends
from pyfuzzysim.files.headers.trapezoids import table_to_cuts
from pyfuzzysim.frames.columns import REQUIRED, SIDES, Source, check_unique_columns, layout_of
from pyfuzzysim.frames.ends import Ends
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.validation import check_as_it_stands

MISSING_CHOICES = ("raise", "drop")


def table_to_frame(
    table: pd.DataFrame, columns: object, increases: bool, missing: str, source: Source
) -> pd.DataFrame:
    """Return a tidy table as it is, and a table of ends in the cuts layout."""
    check_unique_columns(table, source.name)
    source = replace(source, increases=increases)
    if columns is None and (layout := layout_of(table.columns)):
        frame, source = complete_numbers(table, layout, missing, source)
        check_as_it_stands(frame, source)
        return frame.astype({"side": SIDES}) if layout == "knots" else frame
    ends = columns if isinstance(columns, Ends) else find_ends(table, columns, source)
    if "sample_id" not in table:
        # Counted before any row is dropped, so that ids still pair the rows of two tables.
        table = table.assign(sample_id=np.arange(len(table), dtype=np.int64))
    if (incomplete := _incomplete(table, ends.distinct, missing, source)).any():
        table, source = _without(table, incomplete, incomplete, int(incomplete.sum()), source)
    return to_frame(table_to_cuts(_with_free_names(table, ends, source), ends, source))


def _with_free_names(table: pd.DataFrame, ends: Ends, source: Source) -> pd.DataFrame:
    """Rename the labels that have the name of one of the frame's own columns."""
    names: dict[Hashable, str] = {}
    for name in (n for n in REQUIRED["cuts"][1:] if n in table and n not in ends.columns):
        names[name] = f"{name}_label"
        while names[name] in table:
            names[name] += "_"
        warn_caller(
            f"{source.name}: the label {name!r} is renamed {names[name]!r}, as a frame has a "
            "column of that name."
        )
    return table.rename(columns=names) if names else table


def complete_numbers(
    frame: pd.DataFrame, layout: Layout, missing: str, source: Source
) -> tuple[pd.DataFrame, Source]:
    """Refuse a tidy frame's missing values, or drop each fuzzy number that has one."""
    incomplete = _incomplete(frame, REQUIRED[layout], missing, source)
    if not incomplete.any():
        return frame, source
    keys = ["sample_id", *separating_columns(frame, layout)]
    number = frame.groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
    return _without(
        frame, np.isin(number, number[incomplete]), incomplete, len(set(number[incomplete])), source
    )


def _incomplete(
    table: pd.DataFrame, needed: Sequence[Hashable], missing: str, source: Source
) -> BoolArray:
    absent = np.array([table[name].isna().to_numpy() for name in needed]).T
    if not absent.any():
        return np.zeros(len(table), dtype=bool)
    if missing == "raise":
        row, column = np.argwhere(absent)[0]
        raise ValueError(
            f"{source.at(row)}: the value of {shown(needed[column])} is missing. Fill it in, or "
            'pass missing="drop" to leave out the fuzzy numbers with a missing value.'
        )
    return absent.sum(axis=1) > 0


def _without(
    table: pd.DataFrame, dropped: BoolArray, at_fault: BoolArray, numbers: int, source: Source
) -> tuple[pd.DataFrame, Source]:
    """Drop rows, with a warning that counts their `numbers` and names the rows `at_fault`."""
    places = np.arange(len(table)) if source.places is None else source.places
    noun = "fuzzy numbers" if numbers > 1 else "fuzzy number"
    warn_caller(
        f"{source.name}: dropped {numbers} {noun} with a missing value "
        f"({source.unit} {shown(np.unique(places[at_fault]).tolist())[1:-1]})."
    )
    return table[~dropped].reset_index(drop=True), source.of_rows(~dropped)
