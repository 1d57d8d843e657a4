"""Workbooks and R's files."""

import gzip
import io
import os
import zipfile

import openpyxl
import pytest
import xlwt
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim.files import content
from tests.helpers import MODEL, ends, peak_of, run_python

ROWS = [["low", "mid", "high", "dose"], [1, 2, 4.5, 0.1], [2, 3, 5, "none"]]
ENDS = [[1, 2, 2, 4.5], [2, 3, 3, 5]]


@pytest.fixture
def sheet():
    worksheet = openpyxl.Workbook().active
    for row in ROWS:
        worksheet.append(row)
    return worksheet


def saved(book):
    book.save(buffer := io.BytesIO())
    return io.BytesIO(buffer.getvalue())


def test_a_label_that_mixes_numbers_and_text(sheet):
    sheet["D3"] = "high"
    assert fs.read_sample(saved(sheet.parent))["dose"].unique().tolist() == ["0.1", "high"]


def test_a_far_empty_cell_costs_nothing_and_a_far_value_is_refused(sheet):
    sheet["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    file = saved(sheet.parent)
    assert peak_of(lambda: fs.read_sample(file)) < 20e6
    sheet["XFD1048576"] = 1
    with pytest.raises(ValueError, match=r"row 1,048,576 and column 16,384.*limit"):
        fs.read_sample(saved(sheet.parent))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["=A2", "=B2", "=C2"], "cell A4 has no saved value.*spreadsheet"),
        ([1, "#DIV/0!", 3], "line 4: .* got '#DIV/0!'"),
    ],
)
def test_formulas_with_no_value_are_named(row, message, sheet):
    sheet.append(row)
    with pytest.raises(ValueError, match=message):
        fs.read_sample(saved(sheet.parent))


def test_merged_labels_and_a_dangling_drawing(sheet):
    sheet.merge_cells("D2:D3")
    link = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        '<Relationship Id="rId1" Target="../drawings/absent.xml" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/drawing"/></Relationships>'
    )
    with zipfile.ZipFile(file := saved(sheet.parent), "a") as archive:
        archive.writestr("xl/worksheets/_rels/sheet1.xml.rels", link)
    assert fs.read_sample(io.BytesIO(file.getvalue()))["dose"].tolist() == [0.1] * 4


def test_the_old_xls_format():
    worksheet = (book := xlwt.Workbook()).add_sheet("ratings")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            worksheet.write(row, column, cell)
    assert ends(fs.read_sample(saved(book))).tolist() == ENDS


def test_a_compressed_file_is_measured_before_it_is_kept(monkeypatch):
    monkeypatch.setattr(content, "MAX_FILE_BYTES", 30_000_000)
    file = io.BytesIO(gzip.compress(b"X\n\0\0\0\3" + bytes(40_000_000), 1))

    def refused():
        with pytest.raises(ValueError, match=r"unpacked.*over the limit"):
            fs.read_sample(file)

    assert peak_of(refused) < 25e6


@pytest.mark.r("FuzzyNumbers", "FuzzyStatTra", "SAFD", "FuzzySimRes")
@pytest.mark.parametrize(
    "code",
    [
        "rbind(p = c(1L, 2L, 4L), q = 2:4)",
        "c(left_increase = 1, a2 = 2, a3 = 3, right_increase = 5)",
        """data.frame(y = 5:6, yl = 1, yr = 0.5, who = c("é", NA), kind = factor(c("b", NA)),
          day = as.Date("2031-03-03"), ok = c(NA, TRUE), row.names = c("p", "q"))""",
        "FuzzyStatTra::TransfTra(rbind(1:4, 2:5), 5)",
        "list(u = rbind(1:4), v = rbind(2:5, 3:6))",
        "FuzzyNumbers::TriangularFuzzyNumber(1, 2, 4)",
        "{data(Trees, package = 'SAFD', envir = environment()); lapply(Trees, head, 3)}",
        "FuzzySimRes::cheeseQualityData[1:3]",
    ],
    ids=lambda code: code[:20],
)
@pytest.mark.parametrize(
    "save", ["saveRDS(x, p)", "save(x, file = p, compress = 'bzip2', version = 2)"]
)
def test_rs_files_read_the_same_with_no_r(code, save, r, tmp_path):
    r(f"x <- {code}; {save}", p=str(path := tmp_path / "x"))
    assert_frame_equal(fs.read_sample(path), r_bridge.read_rds(path))


@pytest.mark.r("FuzzyNumbers")
def test_saved_curves_several_objects_and_a_huge_sequence(r, tmp_path):
    x, path = MODEL.sample(3, 5, rng=1), tmp_path / "x.rds"
    r_bridge.save_rds(r_bridge.to_fuzzy_numbers(x, model=MODEL), path)
    assert_frame_equal(fs.read_sample(path), x)
    r(
        "a <- 'text'; b <- rbind(1:4); save(a, b, file = p)",
        p=str(path),
    )
    assert fs.read_table(path, name="b")["number"].tolist() == [fs.FuzzyNumber(1, 2, 3, 4)]
    for name, message in [(None, r"objects in x.rds \(a, b\); got"), ("a", "must hold a matrix")]:
        with pytest.raises(ValueError, match=message):
            fs.read_sample(path, name=name)
    r(
        "both <- list(p = 'text', q = data.frame(y = 5, yl = 1, yr = 2)); save(both, file = p)",
        p=str(path),
    )
    for read in (fs.read_sample, r_bridge.read_rds):
        assert ends(read(path, name="both$q")).tolist() == [[4, 5, 5, 7]]
    r("saveRDS(rbind(1:4), p)", p=str(path))
    with pytest.raises(ValueError, match=r"name must be None, as x\.rds holds no named object"):
        fs.read_sample(path, name="a")
    r("saveRDS(FuzzyNumbers::PowerFuzzyNumber(1, 2, 3, 4), p)", p=str(path))
    with pytest.raises(ValueError, match=r"r_bridge\.read_rds"):
        fs.read_sample(path)
    r("saveRDS(1:1e12, p)", p=str(path))
    with pytest.raises(ValueError, match="1,000,000,000,000 rows, over the limit"):
        fs.read_sample(path)


@pytest.mark.r
@pytest.mark.parametrize(
    ("zone", "hour"), [("Europe/Warsaw", 14), (":Asia/Tokyo", 21), ("XYZ-3", 15), ("UTC", 12)]
)
def test_an_r_time_with_no_zone_can_be_saved_to_parquet(zone, hour, tmp_path, r):
    table = "data.frame(a1 = 0, a2 = 1, a3 = 2, a4 = 3, when = .POSIXct(1593604800))"  # 12:00 UTC
    r(f"saveRDS({table}, path)", path=str(tmp_path / "x.rds"))
    code = """if 1:
    import pandas as pd, pyfuzzysim as fs
    fs.read_table("x.rds").to_parquet("x.parquet")
    print(pd.read_parquet("x.parquet")["when"][0].hour)"""
    done = run_python("-W", "error", "-c", code, cwd=tmp_path, env=os.environ | {"TZ": zone})
    assert done.stdout.strip() == str(hour), done.stderr


def test_a_stream_is_not_read_far_past_the_limit(monkeypatch):
    monkeypatch.setattr(content, "MAX_FILE_BYTES", 1000)
    stream = io.BytesIO(bytes(40_000_000))
    with pytest.raises(ValueError, match="over the limit of 1,000"):
        fs.read_sample(stream)
    assert stream.tell() < 20_000_000
