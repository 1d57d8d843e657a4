"""Turn the parts of an R object into a frame: the same for files and for a live R."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, as_flag, shown
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.files.headers.detection import advice_on_columns, items_by_name
from pyfuzzysim.files.headers.long import names_wide_columns, widened
from pyfuzzysim.files.headers.roles import given_ends
from pyfuzzysim.files.headers.tables import MISSING_CHOICES, complete_numbers, table_to_frame
from pyfuzzysim.files.headers.trapezoids import metadata_of
from pyfuzzysim.files.items import columns_named, given_item, holds_fuzzy_numbers, one_item
from pyfuzzysim.files.labels import LABELS, without_codes
from pyfuzzysim.files.missing import NaValues
from pyfuzzysim.files.r.arrays import array_as_table, can_be_ids, identities, with_row_names
from pyfuzzysim.files.typed import with_numeric_ends
from pyfuzzysim.frames.columns import Source, holds_numbers
from pyfuzzysim.frames.ends import Ends
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.metadata import with_integer_ids
from pyfuzzysim.frames.validation import check_as_it_stands, to_cuts


class Reading:
    """How to turn what `contents.py`, or the bridge's `from_r.R`, has taken apart into a frame."""

    def __init__(
        self,
        name: str,
        alphas: object,
        columns: object,
        increases: object,
        missing: object,
        na_values: NaValues | None = None,
    ) -> None:
        self.name = name
        self.levels: FloatArray | None = None if alphas is None else as_levels(alphas, 1)
        self.columns = columns
        self.increases = as_flag(increases, "increases")
        self.missing = as_choice(missing, "missing", MISSING_CHOICES)
        # Only the readers of files have that argument.
        self.refuses_codes = na_values is not None and na_values.refuses_codes
        self.na_values = NaValues() if na_values is None else na_values

    def frame(self, parts: dict[str, Any]) -> pd.DataFrame:
        """Return the frame."""
        if "groups" in parts:
            return self._from_list(parts)
        if "elements" in parts:
            frame = self._from_tables(parts["elements"], parts["names"])
        else:
            frame = self._from_table(*self.table(parts, self.columns is not None))
        if self.levels is None:
            return frame
        cuts = check_as_it_stands(frame, Source(self.name))
        return to_frame(cuts.also_at(self.levels))

    def table(
        self, parts: dict[str, Any], has_columns: bool, source: Source | None = None
    ) -> tuple[pd.DataFrame, Ends | None, Source]:
        """Return a table, its ends if its form tells them, and its source."""
        source = source or Source(self.name)
        ends = None
        name = source.name
        tables = [each.get("table") for each in parts.get("elements", ())]
        is_converted = False
        if (
            tables
            and all(map(_has_several_items, tables))
            and len({tuple(each) for each in tables}) == 1
        ):
            table = _with_groups(tables, parts["names"])
        elif "groups" in parts or "elements" in parts:
            table = self.frame(parts)
            is_converted = True
        elif "table" in parts:
            table = with_row_names(parts["table"], parts["row_names"])
        else:
            values = pd.Series(parts["values"]).to_numpy(dtype=float, na_value=np.nan)
            array = values.reshape(parts["shape"], order="F")
            table, ends = array_as_table(array, parts["names"], has_columns, name)
        table = with_integer_ids(table, 2**53)  # R's numbers are doubles unless asked otherwise
        source = replace(source, places=np.arange(1, len(table) + 1))
        if not table.columns.is_unique:
            table = _renamed_apart(table, has_columns, source)
        if not is_converted:
            tables = [each for each in [parts.get("table"), *tables] if each is not None]
            labels = {k: own for each in tables for k, own in each.attrs.get(LABELS, {}).items()}
            table = self.na_values.applied(table, name, labels=labels)
            table.attrs.pop(LABELS, None)
            table = without_codes(table, labels, None, self.na_values, name)
        return table, ends, source

    def _from_table(self, table: pd.DataFrame, ends: Ends | None, source: Source) -> pd.DataFrame:
        if ends is None and self.columns is not None:
            if names_wide_columns(table, columns_named([self.columns])):
                table, source = widened(table, source)
            ends = given_item(self.columns, list(table.columns), source.name, "columns")
            if len(ends.columns) == 1 and holds_numbers(table[ends.columns[0]]):
                ends = given_ends(self.columns, list(table.columns), source.name)
        table = with_numeric_ends(table, ends and {"": ends}, None, source)
        source = replace(source, refuses_codes=self.refuses_codes)
        table, source, ends = one_item(table, ends, None, self.increases, source)
        return table_to_frame(table, ends, self.increases, self.missing, source)

    def _from_tables(self, elements: list[dict[str, Any]], names: Any) -> pd.DataFrame:
        frames = []
        start = 0
        for place, parts in enumerate(elements, start=1):
            name = f"{self.name}, element {place}"
            table, ends, source = self.table(parts, self.columns is not None, Source(name))
            if "sample_id" not in table:  # ids run on, as in a list of lists
                table["sample_id"] = np.arange(start, start + len(table), dtype=np.int64)
            start += len(table)
            try:
                frames.append(self._from_table(table, ends, source))
            except ValueError as error:
                error.add_note("To read one element of a list in a file, pass name='list$element'.")
                raise
        return _with_groups(frames, names)

    def _from_list(self, parts: dict[str, Any]) -> pd.DataFrame:
        if self.columns is not None:
            raise ValueError(
                f"columns must be None, as {self.name} holds fuzzy numbers and no table; "
                f"got {shown(self.columns)}."
            )
        if self.na_values:
            raise ValueError(
                f"na_values must be None, as {self.name} holds fuzzy numbers and no table."
            )
        counts = parts["knot_counts"]
        knots = pd.DataFrame(
            {
                "sample_id": np.arange(len(counts)).repeat(counts),
                "side": np.where(parts["is_left"] == 1, "left", "right"),
                "x": parts["x"],
                "alpha": parts["alpha"],
            }
        ).drop_duplicates(ignore_index=True)
        source = Source(self.name, "element", knots["sample_id"].to_numpy() + 1)
        knots, source = complete_numbers(knots, "knots", self.missing, source)
        if (jumps := knots.duplicated(["sample_id", "side", "alpha"]).to_numpy()).any():
            row = int(jumps.argmax())
            raise ValueError(
                f"{source.at(row)}: an arm must have one point at each level; got a flat stretch "
                f"at level {knots['alpha'].iloc[row]:g}, which a frame cannot hold."
            )
        cuts = to_cuts(knots, source)
        if self.levels is not None:
            cuts = cuts.also_at(self.levels)
        meta = metadata_of(
            _numbers(parts), Source(self.name, "element", np.arange(len(counts)) + 1)
        )
        return to_frame(replace(cuts, meta=meta.take(cuts.meta.ids)))


def _has_several_items(table: pd.DataFrame | None) -> bool:
    if table is None or not table.columns.is_unique:
        return False
    return (
        len(items_by_name(table, False)) + sum(holds_fuzzy_numbers(c) for _, c in table.items()) > 1
    )


def _renamed_apart(table: pd.DataFrame, has_columns: bool, source: Source) -> pd.DataFrame:
    """Tell the copies of a name apart, if the caller has said which columns are the ends."""
    names = table.columns.to_series()
    copies = names.groupby(names).cumcount()
    renamed = table.set_axis(
        [f"{n}.{c}" if c else n for n, c in zip(names, copies, strict=True)], axis=1
    )
    if not has_columns:
        repeated = names[copies > 0].iloc[0]
        raise ValueError(
            f"{source.name} has the column {repeated!r} twice; the second goes by '{repeated}.1'. "
            + advice_on_columns(renamed, source)
        )
    return renamed


def _numbers(parts: dict[str, Any]) -> pd.DataFrame:
    """Return the id, original and labels of each element of a list or of a list of groups."""
    tables = []
    start = 0
    for group in parts["groups"]:
        known = group["numbers"]
        tables.append(identities(group["names"], start) if known is None else known)
        start += len(group["names"])
    names = parts["group_names"]
    numbers = tables[0] if names is None else _with_groups(tables, names)
    if parts["original"] is not None and not np.isnan(parts["original"]).all():
        numbers["original"] = parts["original"]
    return numbers


def _with_groups(tables: list[pd.DataFrame], names: Any) -> pd.DataFrame:
    """Join the tables of a list's elements, with each element's name or place as a label."""
    joined = pd.concat(tables, ignore_index=True)
    names = names if can_be_ids(names) else np.arange(len(names))
    column = "group" if "group" not in joined else "list_group"
    return joined.assign(**{column: names.repeat([len(table) for table in tables])})
