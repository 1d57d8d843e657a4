"""Turn a table from outside, with a row for each number or in a layout, into a checked sample."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import BoolArray, Columns, Layout
from pyfuzzysim._utils.arguments import as_flag, as_floats, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.core.ends import falls
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.files.headers.detection import find_ends, option_text, options_text, other_readings
from pyfuzzysim.frames.columns import REQUIRED, SIDES, check_unique_columns, float_column, layout_of
from pyfuzzysim.frames.identity import collision_error, separating_columns
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of, values_of
from pyfuzzysim.frames.rows import DisorderError, Ends, outline_by, polygons_of_ends
from pyfuzzysim.frames.validation import check_as_it_stands
from pyfuzzysim.frames.views import to_frame

MISSING_CHOICES = ("raise", "drop")


@with_bar
def from_trapezoids(
    table: pd.DataFrame | ArrayLike,
    *,
    columns: Columns | None = None,
    increases: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the fuzzy sample in a table of trapezoids, triangles or intervals.

    Parameters
    ----------
    table : DataFrame or array_like
        A row a number, with 4, 3 or 2 ends from left to right. In a DataFrame the header's
        words tell the ends, as ``a1..a4`` or ``low, mid, high`` do. Position tells them only
        where the columns have no names.
        Its ``sample_id`` and ``original`` are kept. Other columns become labels,
        and so does an index that is more than a count of rows.
    $columns
    increases : bool
        Whether the outer columns hold the arms' lengths ``a2 - a1`` and ``a4 - a3``.
    $progress

    Returns
    -------
    DataFrame
        The sample in the cuts layout, in the table's order.

    See Also
    --------
    to_fuzzy, to_trapezoids, read_sample

    Examples
    --------
    >>> fs.from_trapezoids([[1, 2, 3, 5], [2, 4, 4, 5]])
       sample_id  alpha  lower  upper
    0          0    0.0    1.0    5.0
    1          0    1.0    2.0    3.0
    2          1    0.0    2.0    5.0
    3          1    1.0    4.0    4.0
    """
    source = Source("table", increases=as_flag(increases, "increases"))
    rows, ends = table_with_ends(table, columns, source)
    return to_frame(table_to_cuts(with_index_as_label(rows), ends, source))


def with_index_as_label(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its index among its columns, unless that only counts rows."""
    labels = {}
    for place, name in enumerate(table.index.names):
        level = table.index.get_level_values(place)
        if name not in table and (name is not None or level.dtype.kind not in "iu"):
            if name is None or name in ("sample_id", "original", *REQUIRED["cuts"]):
                name = "index" if table.index.nlevels == 1 else f"level_{place}"
            labels[name] = level.to_series(table.index)
    kept = table.copy(deep=False)
    for name in (name for name in labels if name not in table and len(table)):
        kept[name] = labels[name].array
    return kept


def table_with_ends(table: object, columns: object, source: Source) -> tuple[pd.DataFrame, Ends]:
    """Return a DataFrame or an array as a DataFrame, with the columns of its ends."""
    if not isinstance(table, pd.DataFrame):
        values = np.atleast_2d(as_floats(table, source.name))
        if values.ndim != 2 or (columns is None and not 2 <= values.shape[1] <= 4):
            raise ValueError(
                f"{source.name} must have 4, 3 or 2 columns; got shape {values.shape}."
            )
        table = pd.DataFrame(values)
    check_unique_columns(table, source.name)
    if columns is None and layout_of(table.columns):
        raise ValueError(
            f"{source.name} must have one row a number; got a tidy frame, which needs no "
            "conversion."
        )
    is_array = columns is None and isinstance(table.columns, pd.RangeIndex)
    is_array = is_array and 2 <= table.shape[1] <= 4 and all(table.dtypes.map(_is_numeric))
    return table, Ends(tuple(table.columns)) if is_array else find_ends(table, columns, source)


def _is_numeric(dtype: Any) -> bool:
    return dtype.kind in "iuf"


def table_to_cuts(table: pd.DataFrame, ends: Ends, source: Source) -> Cuts:
    """Check a table whose `ends` are known, and return its numbers."""
    polygons = table_polygons(table, ends, source)
    return Cuts.of(polygons, metadata_of(table.drop(columns=ends.distinct), source))


def table_polygons(table: pd.DataFrame, ends: Ends, source: Source) -> Polygons:
    """Check the ends of a table, and return their numbers."""
    if source.increases and not ends.has_arms:
        if len(ends.columns) < 3:
            raise ValueError(
                f"increases=True needs 3 or 4 columns of ends; {source.name} has "
                f"{len(ends.columns)}."
            )
        ends = Ends(ends.columns, has_arms=True)
    if len(ends.columns) == 1:  # it is a fuzzy column already
        return table[ends.columns[0]].array._polygons.take(np.arange(len(table)))
    try:
        return polygons_of_ends(table, ends, source)
    except DisorderError as error:
        error.args = (f"{error}{_advice(table, ends, error.row, source)}",)
        raise


def _advice(table: pd.DataFrame, ends: Ends, row: int, source: Source) -> str:
    faults = falls(outline_by(table, ends, source))
    skip = ""
    if source.takes_invalid and not faults.all():
        skip = ", or pass invalid='na'"
    # A few faulty rows are typing errors. Many suggest that the columns mean something else.
    if source.increases or faults.mean() < 0.5:
        return skip and f" {faults.sum()} of {len(faults)} rows are so. Correct them{skip}."
    others = options_text(table, other_readings(table, ends.distinct, source), source, row)
    if source.increases is not None and len(ends.columns) > 2:
        others = others.replace(option_text(Ends(ends.columns, True), source), "increases=True")
    if not others:
        return f" No other reading of these columns fits every row. Correct them{skip}."
    return f" If the columns mean something else, pass {others}."


def metadata_of(rest: pd.DataFrame, source: Source) -> RowMetadata:
    """Return the ids, originals and labels in a table with a row a number."""
    original = float_column(rest, "original", source) if "original" in rest else None
    labels = {
        name: values_of(column)
        for name, column in rest.items()
        if name not in ("sample_id", "original")
    }
    if "sample_id" not in rest:
        return RowMetadata(np.arange(len(rest), dtype=np.int64), original, labels)
    meta = RowMetadata(values_of(rest["sample_id"]), original, labels)
    if meta.ids.dtype == np.int64 and (meta.ids[1:] > meta.ids[:-1]).all():
        return meta
    keys = np.column_stack([codes_of(column) for column in (meta.ids, *labels.values())])
    if (keys[:, 0] < 0).any():
        row = int(keys[:, 0].argmin())
        raise ValueError(f"{source.at(row)}: sample_id must not be missing; got NaN.")
    if (repeated := pd.DataFrame(keys).duplicated().to_numpy()).any():
        row = int(repeated.argmax())
        raise collision_error(source.at(row), meta.describe(row), [])
    return meta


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
