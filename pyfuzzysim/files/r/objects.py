"""Turn the parts of an R object into a frame: the same for files and for a live R."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, as_flag, shown
from pyfuzzysim._utils.source import Source
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.files.headers.detection import advice_on_columns, guessed, items_by_name
from pyfuzzysim.files.headers.long import names_wide_columns, widened
from pyfuzzysim.files.headers.tables import (
    MISSING_CHOICES,
    complete_numbers,
    metadata_of,
    table_to_frame,
)
from pyfuzzysim.files.headers.vocabulary import given_ends, named_items
from pyfuzzysim.files.items import columns_named, given_item, holds_fuzzy_numbers, one_item
from pyfuzzysim.files.missing import NaValues, without_labelled_codes
from pyfuzzysim.files.statistical import LABELS
from pyfuzzysim.files.text.columns import with_numeric_ends
from pyfuzzysim.frames.columns import holds_numbers, layout_of
from pyfuzzysim.frames.metadata import as_integers, with_integer_ids
from pyfuzzysim.frames.rows import Ends
from pyfuzzysim.frames.validation import check_as_it_stands, to_cuts
from pyfuzzysim.frames.views import to_frame

_SLICE = ["alpha", "lower", "upper"]


def can_be_ids(names: Any) -> bool:
    """Tell whether R's names tell every element apart."""
    text = pd.Series(names, dtype=object)
    return bool(text.is_unique and text.notna().all() and (text != "").all())


def identities(names: Any, start: int = 0) -> pd.DataFrame:
    """Return names as ids. Where they repeat or have gaps, count, and keep them as a label."""
    if can_be_ids(names):
        whole = as_integers(pd.Series(names, dtype=object))
        return pd.DataFrame({"sample_id": names if whole is None else whole})
    table = pd.DataFrame({"sample_id": np.arange(start, start + len(names), dtype=np.int64)})
    # One stray name in a long list, as in SAFD's Trees, names nothing.
    is_stray = (names != "").sum() <= (len(names) > 2)
    return table if is_stray else table.assign(name=names)


def with_row_names(table: pd.DataFrame, names: Any) -> pd.DataFrame:
    """Return a table with R's row names, if it has any, as its ids."""
    if "sample_id" in table:
        return table
    if layout_of([*table.columns, "sample_id"]):  # the rows are the levels of one number
        return table.assign(sample_id=0)[["sample_id", *table.columns]]
    return table if names is None else pd.concat([table, identities(names)], axis=1)


def array_as_table(
    values: FloatArray, names: Sequence[Any], has_columns: bool, name: str
) -> tuple[pd.DataFrame, Ends | None]:
    """Return a tidy table or one of ends, and those ends if they have no names.

    `names` has those along each axis, or None. With `has_columns`, the caller names the ends, and
    a matrix is taken as it stands.
    """
    if values.ndim == 1:
        values = values[np.newaxis]
        names = [None, names[0]]
    if values.ndim == 3 and values.shape[1] == 3 and not has_columns:
        return _from_slices(values, names[2]), None
    if values.ndim != 2:
        raise ValueError(
            f"{name} must be a matrix, or without columns= an array of levels by 3 by numbers; "
            f"got the shape {values.shape}."
        )
    rows, header = names
    if has_columns:
        return with_row_names(pd.DataFrame(values, columns=header), rows), None
    if _are_all_ends(rows) and not _names_items(header):  # as from t() or sapply()
        values, rows, header = values.T, header, rows
    if (levels := _alphacut_levels(rows, header)) is not None:
        return _from_slices(np.column_stack([levels, values])[..., np.newaxis], None), None
    if _names_items(header):
        return with_row_names(pd.DataFrame(values, columns=header), rows), None
    if _is_slice(values, name):
        return _from_slices(values[..., np.newaxis], None), None
    if not 2 <= values.shape[1] <= 4:
        raise ValueError(
            f"{name} must have 4, 3 or 2 columns, or the ends be named in columns=; "
            f"got the shape {values.shape}."
        )
    # With no names, a matrix has its ends from left to right in all of R's fuzzy packages.
    table = pd.DataFrame(
        values, columns=header if header is not None and can_be_ids(header) else None
    )
    ends = Ends(tuple(table.columns))
    if header is not None and can_be_ids(header):
        guessed(table, ends, Source(name))
    return with_row_names(table, rows), ends


def _names_items(names: Any) -> bool:
    return names is not None and can_be_ids(names) and bool(named_items(names))


def _are_all_ends(names: Any) -> bool:
    """Tell whether row names are beyond doubt those of ends. Rows are often a, b, c or X1, X2."""
    items = named_items(names) if names is not None and len(names) <= 4 else []
    return any(len(i.columns) == len(names) and not i.name and i.series in ("", "a") for i in items)


def _from_slices(array: FloatArray, names: Any) -> pd.DataFrame:
    """Return FuzzyStatTra's array, of levels by (alpha, lower, upper) by numbers, as tidy rows."""
    levels, _, count = array.shape
    numbers = identities(np.full(count, "", dtype=object) if names is None else names)
    rows = numbers.loc[numbers.index.repeat(levels)].reset_index(drop=True)
    cuts = pd.DataFrame(array.transpose(2, 0, 1).reshape(-1, 3), columns=_SLICE)
    return pd.concat([rows.iloc[:, :1], cuts, rows.iloc[:, 1:]], axis=1)


def _alphacut_levels(rows: Any, header: Any) -> FloatArray | None:
    """Return the levels that FuzzyNumbers' ``alphacut`` wrote as row names, if it did."""
    if header is None or list(header) != ["L", "U"] or rows is None or len(rows) < 2:
        return None
    written = pd.to_numeric(pd.Series(rows), errors="coerce").to_numpy(dtype=float)
    if not ((written >= 0) & (written <= 1)).all():
        return None
    # It writes seven digits, so 0.3333333 stands for a third.
    simple = np.array([float(Fraction(level).limit_denominator(1000)) for level in written])
    return np.where(np.abs(simple - written) <= 5e-8, simple, written)


def _is_slice(values: FloatArray, name: str) -> bool:
    """Tell whether a matrix is one number's levels, from 0 to 1, beside its nested cuts."""
    if values.shape[1] != 3 or len(values) < 2:
        return False
    alpha, lower, upper = values.T
    slack = 1e-10 * np.abs(values).max()
    rises = alpha[0] == 0 and alpha[-1] == 1 and (np.diff(alpha) > 0).all()
    if not (rises and (np.diff(np.append(lower, upper[::-1])) >= -slack).all()):
        return False
    if len(values) == 2 and (alpha <= lower).all():
        raise ValueError(
            f"{name} may be two triangles, or the cuts of one number at the levels 0 and 1. For "
            "triangles, pass columns=[0, 1, 2]. For cuts, take the slice with drop = FALSE in R."
        )
    return True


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
        # The bridge takes R's plain numbers as they are, so it passes none by default.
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
            table = without_labelled_codes(table, labels, self.na_values, name)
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
