"""Read a fuzzy sample, or a table with several fuzzy items, from a file."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import IO, Any, Literal

import pandas as pd

from pyfuzzysim._utils.aliases import Columns, Missing
from pyfuzzysim._utils.arguments import as_choice, as_flag
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.conversion import check_key
from pyfuzzysim.column.tables import nest
from pyfuzzysim.files.headers.detection import items_by_name
from pyfuzzysim.files.headers.long import names_wide_columns, widened
from pyfuzzysim.files.headers.tables import MISSING_CHOICES, table_to_frame
from pyfuzzysim.files.items import (
    ItemEnds,
    check_listed,
    columns_named,
    found_items,
    given_item,
    given_items,
    holds_fuzzy_numbers,
    one_item,
    with_fuzzy_columns,
)
from pyfuzzysim.files.missing import NaValues
from pyfuzzysim.files.r.objects import Reading
from pyfuzzysim.files.sources import ReadOptions, open_table
from pyfuzzysim.files.spellings import with_one_spelling
from pyfuzzysim.files.typed import with_numeric_ends
from pyfuzzysim.frames.columns import layout_of
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.frames.rows import fuzzy_columns


@with_bar
def read_sample(
    path: str | os.PathLike[str] | IO[Any],
    *,
    columns: Columns | None = None,
    missing: Missing = "raise",
    increases: bool = False,
    na_values: Any = None,
    sheet: str | int | None = None,
    name: str | None = None,
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    r"""Read a fuzzy sample from text, a workbook, Parquet, JSON, or a file of SPSS, Stata or R.

    The file holds a table with one fuzzy item, or a frame in either layout. The header's words
    tell which columns are the item's, and the others become labels. Encoding, separator, decimal
    mark and titles are detected. An error names the option that settles any doubt.
    All but text and JSON need the ``files`` extra.

    Parameters
    ----------
    path : path or open file
        The file. Its content tells its format.
    $columns
        A column is given by its name, or by its position from 0. A list of one column says that
        each of its cells holds a whole fuzzy number.
    $missing
    increases : bool
        Whether the outer columns hold the arms' lengths.
    na_values : scalar, list, dict or False, optional
        Further numbers or words that stand for a missing value, such as 98. As in pandas, a list
        holds for every column, ids too, and a dict has a list for each of some columns. Codes that
        the file shows to be no answer are gaps too, and a code such as 999 that lies far from the
        other ends is refused. ``False`` reads all of those as numbers.
    $file_options
    $progress

    Returns
    -------
    DataFrame
        The sample in the file's order: in the cuts layout, or in the layout it was saved in.

    See Also
    --------
    read_table, from_trapezoids

    Examples
    --------
    >>> import io
    >>> fs.read_sample(io.StringIO("rater;Min;Max;Best\nfirst;2,5;4,75;3"))
       sample_id  alpha  lower  upper  rater
    0          0    0.0    2.5   4.75  first
    1          0    1.0    3.0   3.00  first
    """
    as_choice(missing, "missing", MISSING_CHOICES)
    increases = as_flag(increases, "increases")

    def pick(table: pd.DataFrame, file: str) -> ItemEnds | None:
        if columns is None or names_wide_columns(table, wanted):
            return None
        return {"": given_item(columns, list(table.columns), file, "columns")}

    wanted = columns_named([columns])
    options = ReadOptions(sheet, name, header, sep, decimal, encoding, NaValues.checked(na_values))
    table, items, source, r_parts = open_table(path, options, wanted, pick, only_one=True)
    if r_parts is not None:
        reading = Reading(source.name, None, columns, increases, missing, options.na_values)
        return reading.frame(r_parts)
    if columns is not None and items is None:
        table, source = widened(table, source)
        items = pick(table, source.name)
    table, source, ends = one_item(table, items[""] if items else None, decimal, increases, source)
    if ends is not None:
        table = with_one_spelling(table, source.name)
    return table_to_frame(table, ends, increases, missing, source)


@with_bar
def read_table(
    path: str | os.PathLike[str] | IO[Any] | pd.DataFrame,
    *,
    numbers: Mapping[Hashable, Any] | Sequence[Hashable] | None = None,
    key: Mapping[Any, Any] | None = None,
    invalid: Literal["raise", "na"] = "raise",
    na_values: Any = None,
    sheet: str | int | None = None,
    name: str | None = None,
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    r"""Read a questionnaire: a row for each line, and a fuzzy column for each item.

    An item is a set of columns that the header names, such as ``night_min`` and ``night_max``; a
    column with a fuzzy number in each cell; or a column of codes. A missing answer is ``pd.NA``.

    Parameters
    ----------
    path : path, open file or DataFrame
        Text, a workbook, Parquet, JSON, or a file of SPSS, Stata or R. Its content tells its
        format. A DataFrame, such as one from SQL, is read by the same rules.
    numbers : dict or list, optional
        The items, where the header does not tell them. A dict gives each item's name and the
        columns of its ends, as in ``{"night": ["low", "high"]}``. A list names the columns that
        hold text or codes.
    key : dict, optional
        The fuzzy number that each code or word stands for, or None for no answer. Without
        `numbers`, the key applies to every column of such codes that is not named like an id.
    invalid : {"raise", "na"}
        Whether an answer that is no fuzzy number is an error, or becomes NA with a count.
    na_values : scalar, list, dict or False, optional
        Further numbers or words that stand for a missing value, such as 98. As in pandas, a list
        holds for every column, ids too, and a dict has a list for each of some columns. Codes that
        the file shows to be no answer are gaps too, and a code such as 999 that lies far from the
        other ends is refused. ``False`` reads all of those as numbers.
    $file_options
    $progress

    Returns
    -------
    DataFrame
        The file's columns, with each item's in one. An item with no name is called ``number``.

    See Also
    --------
    read_sample, to_fuzzy

    Examples
    --------
    >>> import io
    >>> fs.read_table(io.StringIO("town,night_min,night_max,mood\nAlby,2,6,good\nBrom,,,poor"),
    ...               key={"poor": (0, 0, 5), "good": (5, 10, 10)})
       town   night         mood
    0  Alby  [2, 6]  (5, 10, 10)
    1  Brom    <NA>    (0, 0, 5)
    """
    check_key(key)

    def pick(table: pd.DataFrame, file: str) -> ItemEnds | None:
        if numbers is None or names_wide_columns(table, wanted):
            return None
        return given_items(numbers, list(table.columns), file)

    wanted = columns_named(numbers.values() if isinstance(numbers, Mapping) else [numbers])
    invalid_answers = as_choice(invalid, "invalid", ("raise", "na"))
    codes = NaValues.checked(na_values)
    options = ReadOptions(sheet, name, header, sep, decimal, encoding, codes, invalid_answers)
    table, items, source, r_parts = open_table(path, options, wanted, pick, key)
    if r_parts is not None:
        reading = Reading(source.name, None, None, False, "raise", codes)
        has_columns = numbers is not None or key is not None
        table, ends, source = reading.table(r_parts, has_columns, source)
        items = pick(table, source.name) or (ends and {"number": ends})
        table = with_numeric_ends(table, items, decimal, source)
    if numbers is not None and items is None:
        table, source = widened(table, source)
        items = pick(table, source.name)
    if items is not None and key is None and numbers is not None:
        check_listed(table, numbers, items, source)
    if items is None and (layout := layout_of(table.columns)):
        frame = table_to_frame(table, None, False, "raise", source)
        table = nest(frame, by=separating_columns(frame, layout))
    elif not (
        items
        or key
        or items_by_name(table, False)
        or any(holds_fuzzy_numbers(c) for _, c in table.items())
    ):
        table, source = widened(table, source)
    is_saved = bool(fuzzy_columns(table))  # a frame or a column of ours comes back exactly
    items = items or found_items(table, key, source)
    table = with_fuzzy_columns(table, items, key, decimal, source)
    if not is_saved:
        table = with_one_spelling(table, source.name)
    source.warn_of_invalid()
    return table[sorted(table.columns, key=lambda column: column != "sample_id")]
