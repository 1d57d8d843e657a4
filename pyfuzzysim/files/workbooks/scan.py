"""Look through a workbook's XML for what its readers pass over, or would run out of memory on."""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from functools import reduce
from typing import IO, TypeAlias
from xml.etree import ElementTree

from pyfuzzysim._utils.limits import MAX_EMPTY_CELLS
from pyfuzzysim.files.content import check_file_size

Place: TypeAlias = tuple[int, int]  # a row and a column, from 0


@dataclass
class Scan:
    """How far a sheet's values reach, and the cells that need a word."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    unsaved: list[str] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)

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
        if "content.xml" in archive.namelist():
            return _of_ods(archive)
        return {
            title: _of_xlsx(archive.open(path)) for title, path in _sheet_paths(archive).items()
        }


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
        elif kind == "mergeCell" and ":" in (span := element.get("ref", "")):
            found.merged.append((_place(span.partition(":")[0]), _place(span.partition(":")[2])))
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
