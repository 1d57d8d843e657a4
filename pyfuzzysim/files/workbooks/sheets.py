"""The worksheets of xlsx, xls and ods files."""

import datetime
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd

from pyfuzzysim._utils.arguments import as_int_if_whole, shown
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values
from pyfuzzysim.files.workbooks.scan import Scan, scan


class Worksheet:
    """A `Sheet` whose cells are all at hand."""

    separator: str | None = None
    parsed_with = "."

    def __init__(self, name: str, rows: list[Row]) -> None:
        self.name = name
        self.head = rows[: LOOKAHEAD + 2]
        self._rows = rows

    def rows(self) -> list[Row]:
        """Return every row."""
        return self._rows

    def body(self, first_rows: list[Row], width: int) -> pd.DataFrame:
        """Return the rows from these on; see `Sheet`."""
        lines, cells = zip(*(r for r in self._rows if r.line >= first_rows[0].line), strict=True)
        table = pd.DataFrame(list(cells), index=pd.Index(lines, dtype="int64"), dtype=object)
        return table.reindex(columns=range(max(width, table.shape[1])), fill_value="")


def open_worksheet(
    content: bytes, sheet: object, decimal: str, values: Values, name: str
) -> Worksheet:
    """Return the worksheet `sheet`, or else the only one with a table in it."""
    with _refusing_damage(name):
        scans = scan(content, name)
        readers = _readers(content)
    titles = list(readers)
    sheet = as_int_if_whole(sheet)
    if type(sheet) is int and 0 <= sheet < len(titles):
        titles = [titles[sheet]]
    elif sheet in titles:
        titles = [str(sheet)]
    elif sheet is not None:
        raise ValueError(f"sheet must be one of {shown(titles)}, or its place; got {shown(sheet)}.")
    sheets = {}
    for title in titles:
        found = scans.get(title, Scan())
        own_name = f"{name}, sheet {title!r}"
        found.check_extent(own_name)
        with _refusing_damage(name):
            grid, merged = readers[title]()
        sheets[title] = Worksheet(own_name, _rows(grid, merged, found, decimal, values))
    values = values.suited_to(row.cells for each in sheets.values() for row in each.head)
    tables = [t for t in titles if any(values.is_data(row.cells) for row in sheets[t].head)]
    if len(tables) > 1 or not titles:
        raise ValueError(f"{name} has tables on the sheets {shown(tables)}. Pick one with sheet=.")
    title = (tables or titles)[0]
    scans.get(title, Scan()).check_formulas(sheets[title].name)
    return sheets[title]


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parsers raise many kinds, and Rust's panic is no Exception
        if isinstance(error, ValueError) and str(error).startswith(name):
            raise
        raise ValueError(
            f"{name} must be an xlsx, xls or ods workbook; got a damaged or protected one, or "
            f"another kind of archive ({error})."
        ) from error


def _readers(content: bytes) -> dict[str, Callable[[], Any]]:
    """Return, by title, a function that gives a sheet's values and its merged ranges."""
    try:
        import python_calamine
    except ImportError as error:
        raise ImportError(
            "Reading a workbook needs python-calamine, from the 'files' extra: pip install "
            "python-calamine"
        ) from error
    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(title: str) -> Any:
        sheet = book.get_sheet_by_name(title)
        return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []

    kinds = ((each.name, each.typ) for each in book.sheets_metadata)
    return {
        title: partial(read, title)
        for title, kind in kinds
        if kind == python_calamine.SheetTypeEnum.WorkSheet
    }


def _text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", decimal) if value % 1 else f"{value:.0f}"
    if type(value) is datetime.date:
        value = datetime.datetime.combine(value, datetime.time())
    return "" if value is None else str(value)


def _rows(grid: Any, merged: Any, found: Scan, decimal: str, values: Values) -> list[Row]:
    width = max(found.columns, max(map(len, grid), default=0))
    rows = {
        at: [_text(value, decimal) for value in cells] + [""] * (width - len(cells))
        for at, cells in enumerate(grid)
        if cells.count("") + cells.count(None) < len(cells)
    }
    for (row, column), error in found.errors.items():
        rows.setdefault(row, [""] * width)[column] = error
    # A label in cells merged down a column belongs to each of their rows.
    for (top, left), (bottom, _) in merged:
        for row in (
            range(top + 1, min(bottom + 1, len(grid))) if top in rows and left < width else ()
        ):
            if row in rows and values.is_data(rows[row]):
                rows[row][left] = rows[top][left]
    return [Row(at + 1, cells) for at, cells in sorted(rows.items()) if any(map(str.strip, cells))]
