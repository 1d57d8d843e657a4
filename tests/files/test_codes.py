"""No code is read as an answer, and no comment or misspelling as a respondent or a group."""

import ast
import io
import re

import pandas as pd
import pytest

import pyfuzzysim as fs
from pyfuzzysim.files.missing import _off_the_scale

N = fs.FuzzyNumber
QUALTRICS = (
    "ResponseId,Q1_1,Q1_2,Q2\nResponse ID,Wait - Minimum,Wait - Maximum,Age\n"
    "R_a,1,4,30\nR_b,-99,-99,-99\nR_c,{},6,41\n"
)


def read(text, **options):
    return fs.read_table(io.BytesIO(text.encode()), **options)


def advised(error, argument):
    return ast.literal_eval(re.search(rf"{argument}=([\[{{].*?[\]}}])\. ", str(error.value))[1])


def test_qualtrics_code_for_no_answer_is_a_gap():
    with pytest.warns(UserWarning, match=r"3 value\(s\).*-99"):
        table = read(QUALTRICS.format(2))
    assert table["Wait"].tolist() == [N(1, 4), pd.NA, N(2, 6)]
    assert table["Age"].mean() == 35.5
    assert read(QUALTRICS.format(2), na_values=False)["Wait"][1] == N(-99)


@pytest.mark.parametrize("code", [999, 99, 98, 777, -99, -9, -1])
@pytest.mark.parametrize("reader", [fs.read_table, fs.read_sample])
def test_a_code_far_from_the_rest_is_refused_and_the_advice_works(code, reader):
    text = f"id,low,high\n999,1,4\n2,{code},{code}\n3,2,10\n4,0,3\n"
    with pytest.raises(ValueError, match=rf"line 3: {code} may be a code.* from 0 to 10") as error:
        reader(io.StringIO(text))
    table = read(text, na_values=advised(error, "na_values"))
    assert table.isna().sum().to_dict() == {"id": 0, "number": 1}
    assert read(text, na_values=False)["number"][1] == N(code)
    with pytest.raises(ValueError, match="may be a code"):
        read(text, na_values="refused")


@pytest.mark.parametrize("text", ['q\n"(1, 2, 4)"\n999\n"(2, 3, 4)"', "low,high\n1,4\n2,999\n3,5"])
def test_a_code_is_also_refused_in_one_end_and_among_whole_numbers(text):
    with pytest.raises(ValueError, match="999 may be a code"):
        read(text)


@pytest.mark.parametrize(
    "rows",
    ["20,40\n99,99\n35,60", "120,300\n999,999\n450,700", "-1,3\n0,2\n1,4", "-5,2\n-1,-1\n0,4"],
)
def test_real_answers_that_look_like_codes_are_read(rows):
    assert read(f"low,high\n{rows}")["number"].count() == 3


@pytest.mark.parametrize("line", ["#", "##", "# ", "#,,"])
@pytest.mark.parametrize("first", ["A", "1"])
def test_a_bare_comment_is_no_respondent(line, first):
    assert len(read(f"who,low,high\n{first},2,5\n{line}\n{first},6,9\n")) == 2


def test_a_column_that_is_called_hash_stays():
    assert read("#,low,high\n1,2,5\n2,6,9\n")["#"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("lower,median,upper\n2,,6", N(2, 6)),
        ("from,to\n2,6", N(2, 6)),
        ("sleep start,sleep end\n2,6", N(2, 6)),
        ("start,peak,end\n2,3,6", N(2, 3, 6)),
        ("start,end,low,high\n100,160,2,6", N(2, 6)),
        ('start,end,q\n100,160,"[2, 6]"', N(2, 6)),
        ("centre,radius\n4,2", N(2, 6)),
    ],
)
def test_the_header_tells_the_one_item(text, number):
    assert read(text).select_dtypes("fuzzy_number").squeeze(axis=1).tolist() == [number]


@pytest.mark.parametrize("other", ["Zu\u0308rich Nord", "Zürich\u00a0Nord", "Zürich  Nord\u200b"])
def test_labels_that_print_alike_are_one_group(other):
    text = f"town,low,high\nZürich Nord,1,2\n{other},2,3\nZürich Nord,3,4\n"
    assert set(read(text)["town"]) == {"Zürich Nord"}
    assert set(fs.read_sample(io.StringIO(text))["town"]) == {"Zürich Nord"}
    categories = pd.read_csv(io.StringIO(text)).astype({"town": "category"})
    assert fs.read_table(categories)["town"].cat.categories.tolist() == ["Zürich Nord"]


@pytest.mark.parametrize("other", ["zürich nord", "Zurich Nord", "Zürich-Nord"])
def test_labels_that_nearly_do_are_both_shown(other):
    with pytest.warns(UserWarning, match=f"'Zürich Nord' and '{other}' of 'town'"):
        table = read(f"town,low,high\nZürich Nord,1,2\n{other},2,3\nZürich Nord,3,4\n")
    assert table["town"].nunique() == 2


def test_labels_whose_marks_have_a_meaning_stay_apart():
    assert read("g,low,high\nA,1,2\nA-,2,3\nA+,3,4\nA,1,5\n")["g"].nunique() == 3


@pytest.mark.parametrize("form", ["{} kg", "${}", "{}%", "€ {}", "{}°C", "~{}", "<{}"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("has_header", [True, False])
def test_an_end_with_a_unit_is_shown(form, separator, has_header):
    rows = [["low", "high"]] * has_header + [[form.format(a), form.format(a + 2)] for a in range(5)]
    with pytest.raises(ValueError, match=f"got '{re.escape(form.format(0))}'"):
        read("\n".join(map(separator.join, rows)))


def test_the_advice_on_a_column_of_flags_keeps_it_a_label():
    text = "treated,q1,q2\n1,1,3\n1,2,2\n0,3,1\n1,3,3\n"
    key = {1: (0, 0, 5), 2: (0, 5, 10), 3: (5, 10, 10)}
    with pytest.raises(ValueError, match="holds only 0 and 1") as error:
        read(text, key=key)
    table = read(text, key=key, numbers=advised(error, "numbers"))
    assert table["treated"].tolist() == [1, 1, 0, 1]


@pytest.mark.parametrize("label", ["≥ 65;±", "Ünal ÖÄÜ", "µ€°²"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16", "utf-32"])
def test_short_text_with_signs_keeps_them(label, encoding):
    content = f"g,low,high\n{label},1,2\n{label},3,4\n".encode(encoding)
    assert fs.read_table(io.BytesIO(content))["g"][0] == label


def test_on_a_slider_that_reaches_far_below_zero_qualtrics_code_is_an_answer():
    text = QUALTRICS.replace("R_a,1,4,30", "R_a,-80,-70,-60").format(-90)
    assert read(text)["Wait"][1] == N(-99)


def test_a_code_with_both_a_comma_and_a_point_is_compared_as_text():
    table = read('low,high,note\n1,2,"1,000.5"\n2,3,x\n', na_values=["1,000.5"])
    assert table["note"].isna().tolist() == [True, False]


def test_a_label_that_a_gap_parts_from_the_low_end_is_off_the_scale():
    labels = {0: "filtered", 2: "low", 5: "high"}
    assert _off_the_scale([0, 2, 3, 4, 5], labels) == {0}


def test_a_column_that_always_lies_between_two_ends_is_refused_with_both_readings():
    text = "low,high,expected\n1,5,2\n2,8,7\n"
    with pytest.raises(ValueError, match="whether 'expected' is a label or a centre") as error:
        read(text)
    options = map(ast.literal_eval, re.findall(r"numbers=(\{.*?\})", str(error.value)))
    firsts = [read(text, numbers=each).iloc[0, 0] for each in options]
    assert firsts == [N(1, 5), N(1, 2, 5)]
    assert read(text + "3,4,9\n")["expected"].tolist() == [2, 7, 9]


def test_a_usual_code_among_labelled_categories_is_one_of_them():
    labels = {70: "prices", 77: "foreign aid", 80: "taxes", 99: "other"}
    assert _off_the_scale([70, 77, 80, 99], labels) == {99}


def test_marks_between_digits_keep_labels_apart():
    assert read("g,low,high\n1-10,1,2\n11-0,2,3\n1-10,3,4\n")["g"].nunique() == 2


@pytest.mark.parametrize(
    "text",
    [
        '{"version": 2, "tags": ["a"], "rows": [{"low": 1, "high": 2}, {"low": 3, "high": 5}]}',
        '{"rows": [{"low": 1, "high": 2}, {"low": 3, "high": 5}]}',
        '{"low": [1, 3], "high": [2, 5]}',
    ],
)
def test_json_may_have_its_records_under_a_key_or_be_a_dict_of_columns(text):
    assert read(text)["number"].tolist() == [N(1, 2), N(3, 5)]


def test_an_open_file_with_no_name_is_called_the_file():
    file = io.StringIO("low,high\n2,1\n")
    file.name = 3  # as that of a file descriptor is
    with pytest.raises(ValueError, match=r"^the file, line 2"):
        fs.read_table(file)


def test_json_with_no_empty_cells_is_not_held_to_their_limit(monkeypatch):
    monkeypatch.setattr("pyfuzzysim.files.content.MAX_EMPTY_CELLS", 3)
    assert len(read(pd.DataFrame({"low": range(9), "high": 9}).to_json(orient="records"))) == 9
