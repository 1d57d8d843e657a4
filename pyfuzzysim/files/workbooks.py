"""A workbook's sheet as rows of cells, with what its XML shows of formulas and errors."""

import datetime
import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import IO, Any, TypeAlias
from xml.etree import ElementTree

import pandas as pd

from pyfuzzysim._utils.arguments import as_int_if_whole, shown
from pyfuzzysim._utils.limits import MAX_EMPTY_CELLS
from pyfuzzysim.files.content import check_file_size
from pyfuzzysim.files.text.rows import LOOKAHEAD, Row, Values

Place: TypeAlias = tuple[int, int]  # a row and a column, from 0


@dataclass
class Scan:
    """How far a sheet's values reach, and the cells that need a word."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    unsaved: list[str] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)

    def add(self, rows: int, columns: int, filled: int = 1) -> None:
        """Count cells with a value, the last of which is in this row and column, from 1."""
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)
        self.filled += filled

    def check_extent(self, name: str) -> None:
        """Refuse a sheet whose values span far more cells than they fill."""
        if self.rows * self.columns > max(MAX_EMPTY_CELLS, 20 * self.filled):
            raise ValueError(
                f"{name} has values as far as row {self.rows:,} and column {self.columns:,}, which "
                f"spans empty cells over the limit of {MAX_EMPTY_CELLS:,}. Delete the stray value "
                "there, or pick another sheet with sheet=."
            )

    def check_formulas(self, name: str) -> None:
        """Refuse formulas that no spreadsheet has worked out."""
        if self.unsaved:
            raise ValueError(
                f"{name}: the formula in the cell {self.unsaved[0]} has no saved value, and "
                f"neither have {len(self.unsaved) - 1} more. Open the file in a spreadsheet, and "
                "save it there."
            )


def scan(content: bytes, name: str) -> dict[str, Scan]:
    """Return each sheet's scan, by title. An xls file has a small grid, and needs none."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_file_size(sum(each.file_size for each in archive.infolist()), f"{name}, unpacked,")
        if _is_ods(archive):
            return _of_ods(archive)
        return {
            title: _of_xlsx(archive.open(path)) for title, path in _sheet_paths(archive).items()
        }


def _is_ods(archive: zipfile.ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{path}"))
        for path in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = map(_attributes, book.iterfind(".//{*}sheet"))
    paths = {s["name"]: posixpath.join("/xl", targets.get(s.get("id"), ""))[1:] for s in sheets}
    return {title: path for title, path in paths.items() if path in archive.namelist()}


def _place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    column = reduce(lambda total, letter: 26 * total + letter - 64, letters.encode(), 0)
    return int(reference[len(letters) :]) - 1, column - 1


def _of_xlsx(xml: IO[bytes]) -> Scan:
    found = Scan()
    for _, element in ElementTree.iterparse(xml):
        kind = element.tag.rpartition("}")[2]
        if kind == "c" and (reference := element.get("r")):
            texts = {each.tag.rpartition("}")[2]: each.text for each in element.iter()}
            if value := texts.get("v") or texts.get("t"):
                row, column = _place(reference)
                found.add(row + 1, column + 1)
                if element.get("t") == "e":
                    found.errors[row, column] = value
            elif "f" in texts and element.get("t") != "str":
                found.unsaved.append(reference)
        elif kind == "row":
            element.clear()
    return found


def _of_ods(archive: zipfile.ZipFile) -> dict[str, Scan]:
    scans = {}
    found = Scan()
    rows = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table"):
            scans[_attributes(element).get("name", "")] = found
            found = Scan()
            rows = 0
        elif element.tag.endswith("}table-row"):
            repeats = int(_attributes(element).get("number-rows-repeated", 1))
            columns = 0
            rows += repeats
            for cell in map(_attributes, element):
                columns += int(cell.get("number-columns-repeated", 1))
                if "value-type" in cell:
                    found.add(rows, columns)
                elif "formula" in cell:
                    found.unsaved.append(f"of row {rows} and column {columns}")
            element.clear()
    return scans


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
    # Calamine refuses to look for merged cells in an ods file.
    is_ods = content.startswith(b"PK") and _is_ods(zipfile.ZipFile(io.BytesIO(content)))

    def read(title: str) -> Any:
        sheet = book.get_sheet_by_name(title, load_merged_cells=not is_ods)
        merged = [] if is_ods else sheet.merged_cell_ranges
        return sheet.to_python(skip_empty_area=False), merged or []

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
