"""Get a typed table out of a file in any format."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from pyfuzzysim._utils.arguments import as_choice, as_flag, shown
from pyfuzzysim.column.conversion import code_of
from pyfuzzysim.files.codes import without_unanswered
from pyfuzzysim.files.content import as_utf8, format_of, load
from pyfuzzysim.files.formats import FORMATS
from pyfuzzysim.files.items import ItemEnds, Pick
from pyfuzzysim.files.labels import LABELS, with_categories, without_codes
from pyfuzzysim.files.missing import NaValues
from pyfuzzysim.files.r.contents import take_apart
from pyfuzzysim.files.text.body import find_table
from pyfuzzysim.files.text.columns import typed_table, without_dashes
from pyfuzzysim.files.text.delimited import DelimitedText
from pyfuzzysim.files.text.rows import Sheet, Values
from pyfuzzysim.files.typed import with_numeric_ends
from pyfuzzysim.files.workbooks.sheets import open_worksheet
from pyfuzzysim.frames.columns import Source, check_unique_columns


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
        table = without_codes(table, labels, items, options.na_values, source.name, key)
    return Opened(with_numeric_ends(table, items, options.decimal, source), items, source)
