"""Look through a workbook's XML for what its readers pass over, or would run out of memory on."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeAlias
from xml.etree import ElementTree

from pyfuzzysim._utils.limits import MAX_EMPTY_CELLS
from pyfuzzysim.files.content import check_file_size

Place: TypeAlias = tuple[int, int]  # a row and a column, from 0

_FILLED = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?<!/)>(.+?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?:\s[^>]*)?(?<!/)>([^<]+)")
_REFERENCE = rb"([A-Z]{1,3})([0-9]+)"


@dataclass
class Survey:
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
                f"{name}: the formula in the cell {self.unsaved[0]} has no saved value, nor have "
                f"{len(self.unsaved) - 1} more. Open the file in a spreadsheet, and save it there."
            )


def survey(content: bytes, name: str) -> dict[str, Survey]:
    """Return each sheet's survey, by title. An xls file has a small grid, and needs none."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_file_size(sum(each.file_size for each in archive.infolist()), f"{name}, unpacked,")
        if "content.xml" in archive.namelist():
            return _of_ods(archive)
        return {
            title: _of_xlsx(archive.read(path)) for title, path in _sheet_paths(archive).items()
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


def _place(letters: bytes, digits: bytes) -> Place:
    return int(digits) - 1, reduce(lambda total, letter: 26 * total + letter - 64, letters, 0) - 1


def _of_xlsx(xml: bytes) -> Survey:
    found, reference = Survey(), re.compile(rb'\br="%b"' % _REFERENCE)
    for attributes, inside in (cell.groups() for cell in _FILLED.finditer(xml)):
        if (where := reference.search(attributes)) is None:
            continue
        row, column = _place(*where.groups())
        if value := _VALUE.search(inside):
            found.add(row + 1, column + 1)
            if b't="e"' in attributes:
                found.errors[row, column] = value[1].decode(errors="replace")
        elif re.search(rb"<(\w+:)?f[\s>/]", inside) and b't="str"' not in attributes:
            found.unsaved.append(b"".join(where.groups()).decode())
    ranges = re.findall(rb'mergeCell ref="%b:%b"' % (_REFERENCE, _REFERENCE), xml)
    found.merged = [(_place(*each[:2]), _place(*each[2:])) for each in ranges]
    return found


def _of_ods(archive: zipfile.ZipFile) -> dict[str, Survey]:
    surveys, found, rows = {}, Survey(), 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table"):
            surveys[_attributes(element).get("name", "")], found, rows = found, Survey(), 0
        elif element.tag.endswith("}table-row"):
            repeats, columns = int(_attributes(element).get("number-rows-repeated", 1)), 0
            rows += repeats
            for cell in map(_attributes, element):
                columns += int(cell.get("number-columns-repeated", 1))
                if "value-type" in cell:
                    found.add(rows, columns)
                elif "formula" in cell:
                    found.unsaved.append(f"of row {rows} and column {columns}")
            element.clear()
    return surveys
