import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
from tests.helpers import MODEL, ends

# Made-up ratings.
CLEAN = "judge,a1,a2,a3,a4\nÑuño,0.5,2,3,4.25\nŁucja,6,6.5,7,8\nJörg,3,3,3.5,5\n"
ENDS = [[0.5, 2, 3, 4.25], [6, 6.5, 7, 8], [3, 3, 3.5, 5]]
JUDGES = ["Ñuño", "Łucja", "Jörg"]
TABLE = pd.read_csv(io.StringIO(CLEAN))
BARE = "0.5,2,3,4.25\n6,6.5,7,8\n3,3,3.5,5\n"
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return fs.read_sample(io.BytesIO(data), **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


ROWS = [TABLE.columns.tolist(), *TABLE.to_numpy().tolist()]
FORMS = {
    "plain": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "semicolons and decimal commas": CONTINENTAL,
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "tabs and decimal commas": TABLE.to_csv(index=False, decimal=",", sep="\t"),
    "Excel's sep line": "sep=;\r\n" + CONTINENTAL,
    "Excel's text marks": CLEAN.replace("0.5", '="0.5"').replace(",6.5", ",'6.5"),
    "title and empty rows": "Tasting 7, 2020,,,\n,,,,\n" + CLEAN.replace("\nJ", "\n\nJ") + ",,,,\n",
    "comments": "# exported\n" + CLEAN + "# end\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " ,\N{NO-BREAK SPACE}"),
    "capitals, in another order": TABLE.iloc[:, ::-1].rename(columns={"a1": "A1"}).to_csv(),
    "V1..V4": CLEAN.replace(",a", ",V"),
    "X1..X4": CLEAN.replace(",a", ",X"),
    "gzip": gzip.compress(CLEAN.encode()),
    "index saved twice": pd.read_csv(io.StringIO(TABLE.to_csv())).to_csv(),
    "R's write.table": TABLE.set_axis([1, 2, 3]).to_csv(sep=" ", index_label=False, quoting=2),
    "full-width digits": CLEAN.replace("6.5", "\uff16\uff0e\uff15"),
    "header repeated": CLEAN.replace("\nJ", "\njudge,a1,a2,a3,a4\nJ"),
    "xlsx": saved(workbook(ratings=ROWS)),
    "xlsx with notes": saved(workbook(notes=[["Read me"]], data=[["Title"], [], *ROWS])),
    "Parquet": TABLE.to_parquet(),
    "Parquet with a named index": TABLE.set_index("judge").to_parquet(),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_a_file_as_saved_reads_as_the_clean_one(content):
    assert_frame_equal(read(content), fs.from_trapezoids(ENDS).assign(judge=np.repeat(JUDGES, 2)))


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        BARE.replace(",", ";").replace(".", ","),
        BARE.replace(",", " ").replace(".", ","),
        "Ratings\n\n" + BARE,
        pd.DataFrame(ENDS).to_csv(),
        pd.DataFrame(ENDS).to_csv(header=False),
    ],
)
def test_tables_with_no_names(content):
    with pytest.warns(UserWarning, match=r"position alone.*columns=.*\(0.5, 2, 3, 4.25\)"):
        assert_frame_equal(read(content), fs.from_trapezoids(ENDS))


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "misnamed.xlsx"
    path.write_text(CLEAN, encoding="utf-8")
    with path.open(encoding="utf-8") as text, path.open("rb") as binary:
        for source in (path, str(path), text, binary):
            assert ends(fs.read_sample(source)).tolist() == ENDS


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a1,a2,a3\n1,2,4", {}, [1, 2, 2, 4]),
        ("lower,upper\n1,4", {}, [1, 1, 4, 4]),
        ("expert,low,top,high\n1,5,6,7", {}, [5, 6, 6, 7]),
        ("a,b,c,d,remarks\n2,3,4,5,", {}, [2, 3, 4, 5]),
        ("p,q,r,s,t\n9,1,2,4,0", {"columns": ["q", "r", "s"]}, [1, 2, 2, 4]),
        (",p,q,r,s\n,9,1,2,4", {"columns": [2, 3, 4]}, [1, 2, 2, 4]),
        ("a1,a2\n\N{MINUS SIGN}1.5,2e1", {}, [-1.5, -1.5, 20, 20]),
        ("a1;a2\n1.234,5;2 000", {"decimal": ","}, [1234.5, 1234.5, 2000, 2000]),
        ("a1;a2\n1.234;2.500", {"decimal": "."}, [1.234, 1.234, 2.5, 2.5]),
        ("0,1,2,3\n4,5,6,7", {"header": True}, [4, 5, 6, 7]),
        ("1,2,3,2", {"increases": True}, [1, 2, 3, 5]),
        ("1:2", {"sep": ":"}, [1, 1, 2, 2]),
        (saved(workbook(a=ROWS, b=[[1.234, 2]])), {"sheet": "b"}, [1.234, 1.234, 2, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*position alone")
def test_other_shapes_and_options(content, options, expected):
    assert ends(read(content, **options)).tolist() == [expected]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "\nIda,4,3,5,6", "line 6: .* a1 is above a2"),
        (CLEAN + "Ida,1,2,,4", "line 5: .*'a3' is missing.*missing=\"drop\""),
        (CLEAN + '"two\nlines",1,2,3,4\nIda,NA,NA,NA,NA', "line 7: .* missing"),
        (CLEAN + "Ida,1,2,3,four", "line 5: .* got 'four'"),
        (CLEAN + "Ida,1,2,3,inf", "line 5: .* got 'inf'"),
        (CLEAN + "Ida,1,2,3,4,5", "line 5: .* as many cells .* decimal comma"),
        (CLEAN + 'Ida,1,2,3,"4,5"', "line 5: the decimal mark must be the same"),
        (CLEAN + "Total,9.5,11.5,13.5,17.25", "line 5: .* sums up"),
        (CLEAN.replace("Ñuño", '"Ñuño'), "line 2: a quote opens"),
        ("a1,a2,a3,a1\n1,2,3,4", "repeat a name"),
        ("Ida,1,2,3,4\n" + CLEAN, "line 1: a row of numbers stands above the header"),
        ("NA,NA,NA,NA\n" + BARE, "line 1: .* missing"),
        (BARE.replace("4.25", "4.2x"), "line 1: .* got '4.2x'"),
        (BARE + "1,2,3,4,5", "line 4: .* as many cells"),
        ("p,q,r,s\n2,3,4,5 cm\n2,3,4,6 cm", "'s' may be one more end"),
        ("0,5,6,7\n1,5,6,8\n2,6,7,9", "counts up like an index.*columns="),
        ("p,q,r,s,t\n5,6,7,8,9", r"5 of them hold numbers.*\['p', 'q', 'r', 's', 't'\].*columns="),
        ("0,1,2,3\n4,5,6,7", "header=True or header=False"),
        ('a1,a2\n"1,234","2,500"', "line 2: '1,234' .* ambiguous.*decimal="),
        ("a1;a2\n1.234;2.500", "line 2: '1.234' .* ambiguous.*decimal="),
        ("sample_id,alpha,lower,upper\n0,0,1,5\n\n0,1,0,3", "line 4: cuts must nest"),
        ("id,alpha,lower,upper\n7,0,2,5\n7,0.5,3,5\n7,1,3,4", "alpha holds levels.*sample_id"),
        ("p,q,r,s\n2,3,4,\n2,3,5,", "the empty column 's' may be one more end"),
        (CLEAN + "I\0da,1,2,3,4", "NUL character in line 5"),
        (CLEAN.encode() + b"Ren\xe9,1,2,3,4", "line 5: the text is not UTF-8.*encoding="),
        ("", "it is empty"),
        ("just words\nand more", "two columns of numbers"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged compressed"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"PAR1 broken", "damaged"),
        (saved(workbook(a=ROWS, b=ROWS)), r"\['a', 'b'\].*sheet="),
        (saved(workbook(a=[[], *ROWS, ["Ida", 4, 3, 5, 6]])), "sheet 'a', line 6"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "bytes",
)
@pytest.mark.filterwarnings("ignore:.*position alone")
def test_what_is_wrong_or_ambiguous_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_dropping_warns_with_a_count_and_keeps_the_other_ids():
    with pytest.warns(UserWarning, match=r"dropped 2 fuzzy numbers .*line 3, 6") as caught:
        frame = read(CLEAN.replace("\nŁ", "\nIda,,,,\nŁ") + "Per,1,#N/A,3,4", missing="drop")
    assert caught[0].filename == __file__
    assert ends(frame).tolist() == ENDS
    assert frame["sample_id"].unique().tolist() == [0, 2, 3]


def test_dropping_from_a_tidy_file_takes_the_whole_number():
    frame = MODEL.sample(3, 3, rng=1)
    holed = frame.assign(lower=frame["lower"].mask(frame.index == 4))
    with pytest.warns(UserWarning, match="dropped 1 fuzzy number "):
        kept = read(holed.to_csv(index=False), missing="drop")
    assert_frame_equal(kept, frame.query("sample_id != 1").reset_index(drop=True))


def test_a_tidy_file_that_a_spreadsheet_has_restyled():
    frame = MODEL.sample(3, 3, rng=1)
    restyled = frame.astype({"sample_id": float}).rename(columns={"sample_id": "Sample ID"})
    assert_frame_equal(read(restyled.rename(columns=str.title).to_csv()), frame, check_exact=True)


def test_a_code_page_is_never_guessed_silently():
    content = CLEAN.replace("Ñuño", "Ida").encode("cp1250")
    with pytest.warns(UserWarning, match=r"line 3: .* not UTF-8.*encoding="):
        assert ends(read(content)).tolist() == ENDS
    assert read(content, encoding="cp1250")["judge"].unique().tolist()[1:] == JUDGES[1:]


def test_a_merged_label_belongs_to_each_of_its_rows():
    book = workbook(ratings=ROWS)
    book["ratings"].merge_cells("A2:A3")
    assert read(saved(book))["judge"].tolist() == ["Ñuño"] * 4 + ["Jörg"] * 2


def test_text_row_names_become_ids():
    named = TABLE.drop(columns="judge").set_axis(JUDGES)
    assert read(named.to_csv())["sample_id"].unique().tolist() == JUDGES


@pytest.mark.parametrize("layout", ["cuts", "knots"])
@pytest.mark.parametrize(
    "save",
    [pd.DataFrame.to_csv, lambda frame: frame.to_csv(index=False), pd.DataFrame.to_parquet],
)
def test_our_own_frames_come_back_exactly(layout, save):
    sample = MODEL.sample_piecewise(4, 2, layout=layout, rng=1)
    labels = {"code": "007", "country": "NA", "dose": 0.1, "blind": True, "big": 2**62}
    frame = pd.concat(sample.assign(group=name, **labels) for name in ['b, "c"', " a"])
    assert_frame_equal(read(save(frame)), frame.reset_index(drop=True), check_exact=True)
