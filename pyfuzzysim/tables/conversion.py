"""Make fuzzy columns of plain values and of tidy frames, and tidy frames of them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import By, Columns, Layout, Sample
from pyfuzzysim._utils.arguments import as_choice, as_int_if_whole, is_number, shown
from pyfuzzysim._utils.cell_text import bare, is_missing
from pyfuzzysim._utils.compat import frame_of, is_array_of
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.array import FuzzyArray, fuzzy_array, is_fuzzy
from pyfuzzysim.column.cells import advising_invalid, from_cells
from pyfuzzysim.column.storage import Masked, with_gaps
from pyfuzzysim.core.ends import AS_FOUR, falls
from pyfuzzysim.core.polygons import Polygons, straightened
from pyfuzzysim.files.headers.tables import table_polygons, table_with_ends
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.rows import Ends, fuzzy_columns, outline_by, read_rows
from pyfuzzysim.frames.validation import check_as_it_stands, to_cuts
from pyfuzzysim.frames.views import to_frame


@with_bar
def to_fuzzy(
    data: Any,
    *,
    columns: Columns | None = None,
    key: Mapping[Any, Any] | None = None,
    decimal: str | None = None,
    invalid: Literal["raise", "na"] = "raise",
    progress: bool = True,
) -> "pd.Series[Any]":
    """Return a fuzzy column, in the manner of ``pd.to_datetime``. Empty cells become ``pd.NA``.

    Parameters
    ----------
    data : DataFrame, Series or sequence
        A table with a column for each end, or else one cell for each number. A cell holds a
        tuple of ends, a code, a ``pd.Interval`` or text. Text has one to four numbers or
        fractions, in any brackets or none, with commas, semicolons or spaces between them. It
        is parsed, never evaluated.
    $columns
    key : dict, optional
        The number that each code or word stands for, or None for no answer. Letter case and
        spaces around a word do not matter.
    decimal : {".", ","}, optional
        The decimal mark, where text such as ``2,5`` can be read in two ways.
    invalid : {"raise", "na"}
        Whether an answer that is no fuzzy number is an error, or becomes NA with a count.
    $progress

    Returns
    -------
    Series
        Of the dtype ``"fuzzy_number"``, on the index of `data`.

    See Also
    --------
    read_table, nest

    Examples
    --------
    >>> fs.to_fuzzy(["(1, 2, 4)", "1/2; 1,5", ""])
    0     (1, 2, 4)
    1    [0.5, 1.5]
    2          <NA>
    dtype: fuzzy_number
    >>> fs.to_fuzzy(["Agree"], key={"agree": (3, 4, 5), "disagree": (1, 2, 3)})
    0    (3, 4, 5)
    dtype: fuzzy_number
    """
    check_key(key)
    source = Source("data").with_invalid(invalid)
    decimal = None if decimal is None else as_choice(decimal, "decimal", (".", ","))
    if isinstance(data, pd.DataFrame) and data.shape[1] == 1 and columns is None:
        data = data.iloc[:, 0]
    if isinstance(data, pd.DataFrame) or getattr(data, "ndim", 1) == 2 or columns is not None:
        if key is not None or decimal is not None or isinstance(data, pd.Series):
            raise ValueError(
                "columns is for a table of ends, and key and decimal for one column; got "
                f"{shown(data)} with {'columns' if columns is not None else 'key or decimal'}. "
                "For a table of codes, call table.apply(fs.to_fuzzy, key=key)."
            )
        table, ends = table_with_ends(data, columns, source)
        source = replace(source, places=table.index)
        array = column_of_ends(table, ends, source)
        source.warn_of_invalid()
        return pd.Series(array, index=table.index)
    if not is_list_like(data) or isinstance(data, Mapping | set | frozenset):
        raise TypeError(
            f"data must be a table, a Series or a sequence; got {shown(data)}. For one number, "
            "call fs.FuzzyNumber."
        )
    cells = data if isinstance(data, pd.Series) else pd.Series(list(data), dtype=object)
    if is_fuzzy(cells) and key is None and cells.dtype != object:
        return pd.Series(fuzzy_array(cells), cells.index, name=cells.name, copy=True)
    source = replace(source, places=cells.index)
    if key is None:
        with advising_invalid(source):
            array = FuzzyArray(from_cells(cells, source.at, decimal, source))
    else:
        array = decoded(cells, key, source.at, source)
    source.warn_of_invalid()
    return pd.Series(array, index=cells.index, name=cells.name)


def column_of_ends(table: pd.DataFrame, ends: Ends, source: Source) -> FuzzyArray:
    """Return the numbers of a table's rows. One that lacks an end is missing."""
    given = outline_by(table, Ends(tuple(ends.distinct)), source)
    mask = np.isnan(given).sum(axis=1) > 0
    if (partly := mask & ~np.isnan(given).all(axis=1)).any():
        warn_caller(
            f"{source.at(int(partly.argmax()))}: only some of {shown(ends.distinct)} are filled "
            f"in, so the answer counts as missing. That holds for {partly.sum()} in all."
        )
    with np.errstate(invalid="ignore"):
        is_plain = not (ends.has_arms or ends.half_width)
        outline = given if is_plain else outline_by(table, ends, source)
        is_invalid = ~mask & (~np.isfinite(outline).all(axis=1) | falls(outline))
    if is_invalid.any() and not source.skip(is_invalid):
        table_polygons(table[~mask], ends, source.of_rows(~mask))  # which says what is wrong
    mask = mask | is_invalid
    complete = straightened(outline[~mask])[:, AS_FOUR[outline.shape[1]]]
    return FuzzyArray(with_gaps(Polygons.from_ends(complete), mask))


def code_of(cell: Any) -> Hashable:
    """Return a code in the form in which a file's text and a key's entry are compared."""
    text = " ".join(bare(str(as_int_if_whole(cell))).split()).casefold()
    return text if is_number(cell) else text.removesuffix(".0").removesuffix(",0")


def check_key(key: object) -> None:
    """Refuse a ``key`` that is given, and yet maps no codes."""
    if key is not None and not (isinstance(key, Mapping) and key):
        raise TypeError(f"key must be a dict from codes to fuzzy numbers; got {shown(key)}.")


def decoded(
    cells: "pd.Series[Any]", key: Mapping[Any, Any], where: Callable[[int], str], source: Source
) -> FuzzyArray:
    """Return the number that each code stands for."""
    entries = list(key)
    numbers = FuzzyArray(from_cells(list(key.values()), lambda at: f"key[{entries[at]!r}]"))
    exact = {entry: at for at, entry in enumerate(entries)}
    loose = pd.Series(list(exact.values()), list(map(code_of, entries)))
    loose = loose[~loose.index.duplicated(keep=False)]
    codes, distinct = pd.factorize(cells.astype(object))
    places = [exact.get(cell, loose.get(code_of(cell))) for cell in distinct]
    for code, (cell, place) in enumerate(zip(distinct, places, strict=True)):
        is_unknown = place is None and not (isinstance(cell, str) and is_missing(cell))
        if is_unknown and not source.skip(codes == code):
            raise ValueError(
                f"{where(int((codes == code).argmax()))}: each code must be in key, which has "
                f"{shown(entries)}; got {shown(cell)}. If it means no answer, map it to None."
            )
    found = np.array([-1 if place is None else place for place in places] + [-1])
    return numbers.take(found[codes], allow_fill=True)


def as_array(polygons: Polygons) -> FuzzyArray:
    """Return the column of `polygons`. It takes over their arrays rather than copy them."""
    return FuzzyArray(Masked(polygons.bare(), np.zeros(len(polygons), dtype=bool)))


def in_layout(cuts: Cuts, layout: Layout) -> pd.DataFrame:
    """Return a generator's sample in any of the three layouts."""
    if layout != "numbers":
        return to_frame(cuts, layout)
    meta = cuts.meta
    if meta.labels or meta.original is None or not is_array_of(meta.ids, np.int64):
        return meta.table(_columns(cuts, "number"))
    ids = np.array(meta.ids)
    return frame_of(("sample_id", "number", "original"), [ids, as_array(cuts), meta.original])


def _columns(cuts: Cuts, name: Hashable) -> dict[Hashable, Any]:
    original = cuts.meta.original
    return {name: as_array(cuts)} | ({} if original is None else {"original": original})


@with_bar
def nest(
    frame: Sample, name: Hashable = "number", *, by: By = None, progress: bool = True
) -> pd.DataFrame:
    """Return a table with a row a number, in which ``len``, ``head`` and ``merge`` count numbers.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    name : label
        The name of the fuzzy column.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, the fuzzy column, any ``original``, and the labels. Numbers keep their
        order, unless their rows are mixed; then they come by id.

    See Also
    --------
    unnest, to_fuzzy

    Examples
    --------
    >>> fs.nest(fs.from_trapezoids([[1, 2, 3, 5], [2, 4, 4, 5]]), "taste")
       sample_id         taste
    0          0  (1, 2, 3, 5)
    1          1     (2, 4, 5)
    """
    cuts = to_cuts(frame, by=by, own_levels=True)
    taken = ["sample_id", "original", *cuts.meta.labels]
    if not isinstance(name, Hashable) or name is None or name in taken:
        raise ValueError(
            f"name must be a column's name other than {shown(taken)}; got {shown(name)}."
        )
    if cuts.meta.table_index is not None:
        return cuts.meta.per_number(_columns(cuts, name))
    ordered = cuts.in_given_order()
    starts = np.sort(cuts.meta.rows)
    rows_each = ordered.is_own_knot.sum(axis=1) * (1 if "lower" in frame else 2)
    if np.array_equal(starts, rows_each.cumsum() - rows_each):
        cuts = ordered
    return cuts.meta.table(_columns(cuts, name))


@with_bar
def unnest(table: Sample, column: Hashable = None, *, progress: bool = True) -> pd.DataFrame:
    """Return the tidy frame of a table's fuzzy column, in the table's order.

    Parameters
    ----------
    table : sample
        A table with a row a number, or a fuzzy Series. Ids are its ``sample_id``, else its index.
    column : label, optional
        The fuzzy column, where there are several. The others become labels.
    $progress

    Returns
    -------
    DataFrame
        The sample in the cuts layout.

    See Also
    --------
    nest

    Examples
    --------
    >>> fs.unnest(fs.to_fuzzy(["(1, 2, 4)"]))
       sample_id  alpha  lower  upper
    0          0    0.0    1.0    4.0
    1          0    1.0    2.0    2.0
    """
    source = Source("table")
    names = fuzzy_columns(table) if isinstance(table, pd.DataFrame) else []
    if column is None and len(names) < 2:
        return to_frame(check_as_it_stands(table, source).in_given_order())
    if (
        not isinstance(table, pd.DataFrame)
        or not isinstance(column, Hashable)
        or column not in names
    ):
        raise ValueError(
            f"column must name one of the table's fuzzy columns, {shown(names)}; "
            f"got {shown(column)}."
        )
    by = separating_columns(table, None)
    return to_frame(read_rows(table, by, source, column).in_given_order())
