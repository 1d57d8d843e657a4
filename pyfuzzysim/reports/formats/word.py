"""A report as a Word document, with real headings, captions and tables."""

import io
from pathlib import Path
from typing import Any

from pyfuzzysim.reports.content import (
    PAGE_WIDTH,
    Caution,
    Document,
    Figure,
    Table,
    column_widths,
    figure_width,
    printable,
)

_MOST_ROWS_TOGETHER = 30  # a longer table may go on over a page's end


def files_of(document: Document, path: Path) -> dict[Path, bytes]:
    """Return the content of the document."""
    import docx
    from docx.shared import Inches, Pt

    file = docx.Document()
    file.core_properties.title = printable(document.title)[:255]  # Word's limit
    file.core_properties.author = ""
    file.core_properties.comments = ""
    page: Any = file.sections[0]
    margin = (page.page_width - Inches(PAGE_WIDTH)) // 2
    page.left_margin = margin
    page.right_margin = margin
    file.styles["Caption"].paragraph_format.space_before = Pt(10)
    file.styles["Normal"].paragraph_format.space_before = Pt(6)
    cell_style = file.styles.add_style("Table Text", file.styles["Normal"].type)
    cell_style.font.name = "Times New Roman"
    cell_style.font.size = Pt(9)
    file.styles["Normal"].font.name = "Times New Roman"

    file.add_heading(printable(document.title), level=0)
    for heading, blocks in document.sections:
        file.add_heading(heading, level=1)
        for block in blocks:
            if isinstance(block, Table):
                _add_table(file, block, cell_style)
            elif isinstance(block, Figure):
                file.add_picture(io.BytesIO(block.png), width=Inches(figure_width(block)))
                file.paragraphs[-1].paragraph_format.keep_with_next = True
                file.add_paragraph(printable(block.caption), "Caption")
            else:
                paragraph = file.add_paragraph()
                if isinstance(block, Caution):
                    paragraph.add_run("Warning. ").bold = True
                paragraph.add_run(printable(block.text))
    file.save(content := io.BytesIO())
    return {path: content.getvalue()}


def _add_table(file: Any, table: Table, cell_style: Any) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.shared import Inches

    caption = file.add_paragraph(printable(table.caption), "Caption")
    caption.paragraph_format.keep_with_next = True
    grid = file.add_table(rows=0, cols=0, style="Table Grid")
    grid.autofit = False
    for width in column_widths(table):
        grid.add_column(Inches(width))
    headers = tuple(column.header for column in table.columns)
    rows = [headers, *table.rows()]
    for texts in rows:
        row = grid.add_row()
        # python-docx has no method for these two properties of a row.
        properties = row._tr.get_or_add_trPr()
        properties.append(OxmlElement("w:cantSplit"))
        if texts is headers:
            properties.append(OxmlElement("w:tblHeader"))  # it repeats on each page
        for cell, text, column in zip(row.cells, texts, table.columns, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.style = cell_style
            paragraph.add_run(printable(text)).bold = texts is headers
            if texts is headers or (len(rows) <= _MOST_ROWS_TOGETHER and texts is not rows[-1]):
                paragraph.paragraph_format.keep_with_next = True
            if not column.is_label:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
