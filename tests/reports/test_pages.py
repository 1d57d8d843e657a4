"""Each format fits its tables and figures on the page, and hides no text."""

import io
import re

import docx
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from pyfuzzysim.reports.content import (
    Column,
    Document,
    Figure,
    Paragraph,
    Section,
    Table,
    column_widths,
    figure_width,
)
from pyfuzzysim.reports.formats import excel, latex, web, word

# Ten words of nine letters. Three fit a line of the first column, and one a line of another.
LONG = " ".join(["satisfied"] * 10)
TABLE = Table(
    "Means.",
    [
        Column("Item", pd.Series(["q1", LONG, "q3"]), is_label=True),
        Column("Group", pd.Series(["a", "b", "satisfied satisfied"]), is_label=True),
        Column("Mean", pd.Series([1.5, 2.25, 3.0])),
    ],
)


def figure_of(width, height):
    Image.new("RGB", (10 * width, 10 * height)).save(png := io.BytesIO(), "png")
    return Figure("A picture.", png.getvalue(), width, height)


def written(writer, path, *blocks):
    document = Document("Title", [Section("Data", list(blocks))])
    for file, content in writer.files_of(document, path).items():
        file.write_bytes(content)
    return path


@pytest.mark.parametrize(("size", "width"), [((4, 3), 4), ((13, 4), 6.5), ((6, 16), 3)])
def test_a_figure_shrinks_to_a_page_of_six_and_a_half_inches_by_eight(size, width):
    assert figure_width(figure_of(*size)) == width


def test_long_labels_share_what_the_other_columns_leave():
    def widths_with(*labels):
        columns = [Column("L", pd.Series([text]), is_label=True) for text in labels]
        return column_widths(Table("", [*columns, Column("Mean", pd.Series([1234.5]))]))

    short, first, second, number = widths_with("a", LONG, 2 * LONG)
    assert first == pytest.approx(second)
    assert 6.3 < short + first + second + number <= 6.5
    # Neither the short label nor the number gives way to the long labels.
    alone = widths_with("a")
    assert short / number == pytest.approx(alone[0] / alone[1])
    assert number > 7 * 0.068  # the width of "1234.50"


def test_a_workbooks_rows_are_as_high_as_their_text(tmp_path):
    path = written(excel, tmp_path / "r.xlsx", TABLE, Paragraph(f"{LONG} {LONG} {LONG}"))
    sheet = openpyxl.load_workbook(path)["Data"]
    lines = {
        row[0].value[:12]: sheet.row_dimensions[row[0].row].height / 15
        for row in list(sheet)[:-1]
        if row[0].value
    }
    assert lines == {"Title": 1, "Means.": 1, "Item": 2, "q1": 1, LONG[:12]: 4, "q3": 2}
    assert sheet.row_dimensions[sheet.max_row].height == 3 * 15


def test_a_workbooks_picture_keeps_its_shape_and_covers_no_text(tmp_path, monkeypatch):
    images = []
    monkeypatch.setattr(
        "openpyxl.worksheet.worksheet.Worksheet.add_image",
        lambda sheet, image, cell: images.append((image.width, image.height, cell)),
    )
    path = written(excel, tmp_path / "r.xlsx", figure_of(13, 5))
    assert images == [(6.5 * 96, 2.5 * 96, "A3")]
    # 2.5 inches are 12 rows of 15 points, and one more row is left free.
    assert openpyxl.load_workbook(path)["Data"]["A16"].value == "A picture."


def test_words_margins_leave_the_room_that_the_tables_use(tmp_path):
    file = docx.Document(written(word, tmp_path / "r.docx", TABLE))
    page = file.sections[0]
    assert (page.left_margin.inches, page.right_margin.inches) == (1, 1)  # on a letter page
    sides = [cell.paragraphs[0].alignment for cell in file.tables[0].rows[1].cells]
    assert sides == [None, None, docx.enum.text.WD_ALIGN_PARAGRAPH.RIGHT]


def test_latex_sets_labels_left_and_numbers_right(tmp_path):
    text = written(latex, tmp_path / "r.tex", TABLE).read_text("utf-8")
    assert re.findall(r">\{\\ragged(\w+)\}", text) == ["right", "right", "left"]


def test_the_web_page_wraps_only_long_labels(tmp_path):
    text = written(web, tmp_path / "r.html", TABLE).read_text("utf-8")
    assert re.findall(r'class="label long">(.*?)<', text) == [LONG]
    assert re.findall(r'scope="col" class="label">(.*?)<', text) == ["Item", "Group"]
