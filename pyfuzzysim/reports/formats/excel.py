"""A report as a workbook: a sheet for each section, in which numbers are numbers."""

import io
import math
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from pyfuzzysim._utils.saving import workbook_content
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.reports.content import (
    Caution,
    Column,
    Document,
    Figure,
    Table,
    ends_of,
    figure_width,
    printable,
)
from pyfuzzysim.reports.formatting import holds_pvalues

# Widths are in characters, and heights in points.
_FIRST_WIDTH = 40
_OTHER_WIDTH = 14
_SPARE_WIDTH = 3  # as some letters are wider than the average
_TEXT_COLUMNS = 7
_TEXT_WIDTH = 105
_LINE_HEIGHT = 15
_POINTS_AN_INCH = 72
_PIXELS_AN_INCH = 96
_ENDS = ("support from", "core from", "core to", "support to")
_PVALUE_FORMAT = '[<0.001]"< .001";#.000'


def files_of(document: Document, path: Path) -> dict[Path, bytes]:
    """Return the content of the workbook."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for heading, blocks in document.sections:
        sheet = _new_sheet(book, heading)
        row = 1
        if len(book.worksheets) == 1:
            row = _add_text(sheet, row, document.title, is_bold=True) + 1
        for block in blocks:
            if isinstance(block, Table):
                row = _add_table(sheet, row, block)
            elif isinstance(block, Figure):
                row = _add_figure(sheet, row, block)
            elif isinstance(block, Caution):
                row = _add_text(sheet, row, f"Warning. {block.text}", is_bold=True)
            else:
                row = _add_text(sheet, row, block.text)
            row += 1
    return {path: workbook_content(book.save)}


def _new_sheet(book: Any, name: str) -> Any:
    sheet = book.create_sheet(name)
    sheet.sheet_view.showGridLines = False
    sheet.column_dimensions["A"].width = _FIRST_WIDTH
    for letter in "BCDEFGHIJKLMN":
        sheet.column_dimensions[letter].width = _OTHER_WIDTH
    # In print, a sheet is one page wide, and as long as it takes.
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    return sheet


def _put_text(cell: Any, text: str, *, is_bold: bool = False, side: str = "left") -> None:
    from openpyxl.styles import Alignment, Font

    cell.value = printable(text)
    cell.data_type = "s"  # or text that starts with "=" would be a formula
    cell.alignment = Alignment(horizontal=side, vertical="top", wrap_text=True)
    cell.font = Font(name="Calibri", size=11, bold=is_bold)


def _add_text(sheet: Any, row: int, text: str, *, is_bold: bool = False) -> int:
    """Write a paragraph, and return the next free row."""
    _put_text(sheet.cell(row, 1), text, is_bold=is_bold)
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=_TEXT_COLUMNS)
    sheet.row_dimensions[row].height = _height_of(text, _TEXT_WIDTH)
    return row + 1


def _height_of(text: str, width: int) -> int:
    """Return the height of a row that shows all of a text. Not every program works it out."""
    return _LINE_HEIGHT * max(len(textwrap.wrap(text, width)), 1)


def _add_table(sheet: Any, row: int, table: Table) -> int:
    from openpyxl.styles import Alignment, Border, Side

    row = _add_text(sheet, row, table.caption, is_bold=True)
    columns = [part for column in table.columns for part in _crisp_parts(column)]
    for place, column in enumerate(columns, start=1):
        header = sheet.cell(row, place)
        _put_text(header, column.header, is_bold=True, side="left" if column.is_label else "right")
        header.border = Border(top=Side("thin"), bottom=Side("thin"))
        number_format = _number_format(column)
        for at, value in enumerate(column.values, start=row + 1):
            cell = sheet.cell(at, place)
            if column.is_label or (pd.notna(value) and math.isinf(value)):
                _put_text(cell, str(value))
            elif pd.notna(value):
                cell.value = value
                cell.number_format = number_format
                cell.alignment = Alignment(vertical="top")  # level with its label
    sheet.row_dimensions[row].height = 2 * _LINE_HEIGHT
    labels = [column.texts() for column in columns if column.is_label]
    for at, (first, *others) in enumerate(zip(*labels, strict=True), start=row + 1):
        heights = [_height_of(other, _OTHER_WIDTH - _SPARE_WIDTH) for other in others]
        heights.append(_height_of(first, _FIRST_WIDTH - _SPARE_WIDTH))
        sheet.row_dimensions[at].height = max(heights)
    return row + 1 + len(columns[0].values)


def _crisp_parts(column: Column) -> list[Column]:
    """Return a fuzzy column as its four ends, and any other as it is."""
    if not is_fuzzy(column.values):
        return [column]
    ends = ends_of(column.values)
    return [
        Column(f"{column.header}: {end}", ends[name], column.decimals)
        for end, name in zip(_ENDS, ends.columns, strict=True)
    ]


def _number_format(column: Column) -> str:
    if holds_pvalues(column.values):
        return _PVALUE_FORMAT
    return f"{0:.{column.decimals}f}"  # such as 0.00


def _add_figure(sheet: Any, row: int, figure: Figure) -> int:
    from openpyxl.drawing.image import Image

    width = figure_width(figure)
    height = width * figure.height / figure.width
    image = Image(io.BytesIO(figure.png))
    image.width = round(width * _PIXELS_AN_INCH)
    image.height = round(height * _PIXELS_AN_INCH)
    sheet.add_image(image, f"A{row}")
    row += math.ceil(height * _POINTS_AN_INCH / _LINE_HEIGHT) + 1
    return _add_text(sheet, row, figure.caption)
