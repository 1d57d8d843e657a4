"""Read a fuzzy sample, or a table with several fuzzy items, from a file in any format."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import IO, Any, Literal, NamedTuple

import pandas as pd

from pyfuzzysim._utils.aliases import Columns, Missing
from pyfuzzysim._utils.arguments import as_choice, as_flag, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim.files.content import FORMATS, as_utf8, format_of, load
from pyfuzzysim.files.headers.detection import items_by_name
from pyfuzzysim.files.headers.long import names_wide_columns, widened
from pyfuzzysim.files.headers.tables import MISSING_CHOICES, table_to_frame
from pyfuzzysim.files.items import (
    ItemEnds,
    Pick,
    check_listed,
    columns_named,
    found_items,
    given_item,
    given_items,
    holds_fuzzy_numbers,
    one_item,
    with_fuzzy_columns,
)
from pyfuzzysim.files.missing import NaValues, without_labelled_codes, without_unanswered
from pyfuzzysim.files.r.contents import take_apart
from pyfuzzysim.files.r.objects import Reading
from pyfuzzysim.files.spellings import with_one_spelling
from pyfuzzysim.files.statistical import LABELS, with_categories
from pyfuzzysim.files.text.body import find_table
from pyfuzzysim.files.text.columns import typed_table, with_numeric_ends, without_dashes
from pyfuzzysim.files.text.delimited import DelimitedText
from pyfuzzysim.files.text.rows import Sheet, Values
from pyfuzzysim.files.workbooks import open_worksheet
from pyfuzzysim.frames.columns import check_unique_columns, layout_of
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.tables.conversion import check_key, code_of, nest


class Opened(NamedTuple):
    """A file's table and the items that the caller named in it; or the parts of an R object."""

    table: pd.DataFrame
    items: ItemEnds | None
    source: Source
    r_parts: dict[str, Any] | None = None


@dataclass(frozen=True)
class ReadOptions:
    """What `read_sample` and `read_table` both take."""

    sheet: object
    name: object
    header: bool | None
    sep: str | None
    decimal: str | None
    encoding: str | None
    na_values: NaValues
    invalid: str | None = None  # where the caller has that argument

    def source(self, name: str, unit: str = "row", places: Any = None) -> Source:
        """Return the source of a table that is read with these options."""
        found = Source(name, unit, places, refuses_codes=self.na_values.refuses_codes)
        return (
            found
            if self.invalid is None
            else replace(found.with_invalid(self.invalid), keyword="numbers")
        )

    def __post_init__(self) -> None:
        if self.header is not None:
            as_flag(self.header, "header")
        if self.decimal is not None:
            as_choice(self.decimal, "decimal", (".", ","))


def open_table(
    path: Any,
    options: ReadOptions,
    wanted: list[Any],
    pick: Pick,
    key: Any = None,
    only_one: bool = False,
) -> Opened:
    """Read a file. `pick` finds the caller's items, whose columns are `wanted`, in a header."""
    content, name = (b"", "The table") if isinstance(path, pd.DataFrame) else load(path)
    kind = format_of(content, name)
    for option, needed in (("sheet", "workbook"), ("name", "R file")):
        if (value := getattr(options, option)) is not None and kind != needed:
            raise ValueError(
                f"{option} must be None, as {name} is no {needed}; got {shown(value)}."
            )
    if isinstance(content, bytes) and kind == "R file":
        return Opened(
            pd.DataFrame(),
            None,
            options.source(name),
            take_apart(content, options.name, options.encoding, name),
        )
    if isinstance(path, pd.DataFrame):
        return _typed(path.copy(), options, pick, key, options.source(name, "row", path.index))
    if kind in FORMATS:
        content = content.encode() if isinstance(content, str) else content
        table = FORMATS[kind].read(content, name, options.encoding)
        return _typed(table, options, pick, key, options.source(name))

    values = Values(set(map(code_of, key or ())), options.na_values.words)
    sheet: Sheet
    if isinstance(content, bytes) and kind == "workbook":
        sheet = open_worksheet(content, options.sheet, options.decimal or ".", values, name)
    else:
        content = as_utf8(content, options.encoding, name)
        sheet = DelimitedText(content, options.sep, options.decimal, values, name)
    del content  # a large file is not kept while its cells are typed
    cells = find_table(sheet, wanted, options.header, values)
    table = options.na_values.applied(without_dashes(cells.table, key), name, blank="")
    if cells.is_from_qualtrics and options.na_values.finds_codes:
        table = without_unanswered(table, name)
    cells = cells._replace(table=table)
    source = options.source(sheet.name, "line", table.index.to_numpy())
    separator = sheet.separator
    del sheet
    table, items = typed_table(cells, pick, only_one, key, options.decimal, separator, source)
    return Opened(table, items, source)


def _typed(
    table: pd.DataFrame, options: ReadOptions, pick: Pick, key: Any, source: Source
) -> Opened:
    """Prepare a table whose columns come with their types."""
    check_unique_columns(table, source.name)
    labels = table.attrs.pop(LABELS, {})
    table = options.na_values.applied(table, source.name, labels=labels)
    items = pick(table, source.name)
    if labels:
        table = with_categories(table, labels, items, key)
        table = without_labelled_codes(table, labels, options.na_values, source.name, key)
    return Opened(with_numeric_ends(table, items, options.decimal, source), items, source)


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
