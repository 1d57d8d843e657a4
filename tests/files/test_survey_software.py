"""Missing codes, value labels and the exports of survey software. All the data are made up."""

import ast
import io
import re

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge

N = fs.FuzzyNumber
PLAIN = pd.DataFrame(
    {
        "id": [1, 2, 3, 4],
        "town": ["Łódź", np.nan, "Ash", "Ash"],
        "age": [31, np.nan, 58, 98],
        "t_min": [2.1, 98, np.nan, 1],
        "t_max": [4.3, 98, np.nan, 2],
    }
)


def as_stata(table, path):
    narrow = {"id": "int8", "age": "Int8", "t_min": "float32", "t_max": "float32"}
    table.fillna({"town": ""}).astype(narrow).to_stata(path, write_index=False, version=118)


WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "decimal commas": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=","),
    "xlsx": lambda table, path: table.to_excel(path, index=False, engine="openpyxl"),
    "parquet": lambda table, path: table.to_parquet(path),
    "json": lambda table, path: table.to_json(path, orient="records"),
    "sav": lambda table, path: pyreadstat.write_sav(table.fillna({"town": ""}), str(path)),
    "dta": as_stata,
}


def check_reads_as_the_plain_table(path):
    expected = PLAIN.iloc[:, :3].assign(t=fs.to_fuzzy([(2.1, 4.3), (98, 98), None, (1, 2)]))
    with pytest.raises(ValueError, match="98 may be a code"):
        fs.read_table(path)
    assert_frame_equal(fs.read_table(path, na_values=False), expected, check_exact=True)
    expected.loc[1, "t"] = pd.NA
    coded = fs.read_table(path, na_values={"t_min": 98, "t_max": ["98.0"]})
    assert_frame_equal(coded, expected, check_exact=True)
    with pytest.warns(UserWarning, match="dropped 2"):
        assert len(fs.read_sample(path, na_values=98, missing="drop")) == 4
    everywhere = fs.read_table(path, na_values=[98, "Ash"])
    assert everywhere.isna().sum().tolist() == [0, 3, 2, 2]


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_the_format_decides_nothing(write, tmp_path):
    write(PLAIN, tmp_path / "table.xlsx")
    check_reads_as_the_plain_table(tmp_path / "table.xlsx")


@pytest.mark.r
def test_nor_does_it_for_a_file_of_r(r, tmp_path):
    PLAIN.to_csv(tmp_path / "t.csv", index=False)
    code = (
        'table <- read.csv(from, na.strings = "", encoding = "UTF-8"); table$age <- table$age + 0'
    )
    r(f"{code}; saveRDS(table, to)", **{"from": str(tmp_path / "t.csv"), "to": str(tmp_path / "t")})
    check_reads_as_the_plain_table(tmp_path / "t")


def test_a_portable_file_of_spss(tmp_path):
    pyreadstat.write_por(PLAIN.drop(columns="town"), str(tmp_path / "t.por"))
    assert fs.read_table(tmp_path / "t.por", na_values=False)["T"][3] == N(1, 2)
    with pytest.raises(ValueError, match="encoding must be None"):
        fs.read_table(tmp_path / "t.por", encoding="cp1250")


def test_old_stata_takes_an_encoding_and_warns_without_one(tmp_path):
    mangled = PLAIN.replace(98, 3).assign(town="Łód".encode("cp1250").decode("latin-1"))
    mangled.to_stata(tmp_path / "t.dta", write_index=False, version=114)
    for encoding in ("cp1250", "windows-1250"):
        assert fs.read_table(tmp_path / "t.dta", encoding=encoding)["town"][0] == "Łód"
    assert fs.read_table(tmp_path / "t.dta", encoding="latin-1")["town"][0] == "£ód"
    with pytest.warns(UserWarning, match="read as cp1252"):
        fs.read_table(tmp_path / "t.dta")
    with pytest.raises(ValueError, match="encoding must name a text encoding"):
        fs.read_table(tmp_path / "t.dta", encoding="klingon")


def test_a_word_for_no_answer_may_fill_the_first_rows():
    text = "who,low,high\n" + "P,refused,refused\n" * 4 + "Q,1,2"
    table = fs.read_table(io.StringIO(text), na_values="refused")
    assert table["number"].tolist() == [pd.NA] * 4 + [N(1, 2)]
    with pytest.raises(ValueError, match=r"na_values must name columns .* got \['q'\]"):
        fs.read_table(io.StringIO(text), na_values={"q": 1})


def test_a_code_leaves_the_categories_and_the_callers_table_is_not_changed():
    table = pd.DataFrame({"arm": pd.Categorical(["a", "?!"]), "low": [1, 2], "high": [3, 4]})
    assert fs.read_table(table, na_values="?!")["arm"].cat.categories.tolist() == ["a"]
    assert table["arm"][1] == "?!"


def labelled(tmp_path, values, labels, **more):
    table = pd.DataFrame({"t_min": values, "t_max": values, **more})
    both = {"t_min": labels, "t_max": labels}
    pyreadstat.write_sav(table, str(tmp_path / "t.sav"), variable_value_labels=both)
    return tmp_path / "t.sav"


def advice_in(message, option):
    return ast.literal_eval(re.search(rf"{option}=(\{{.*?\}}|\[.*?\])", str(message))[1])


@pytest.mark.parametrize(
    ("values", "labels", "code"),
    [
        ([1, 2, 98], {98: "Don't know"}, 98),
        ([1, 7, 8], {8: "Weiß nicht"}, 8),
        ([2, 4, 8], {1: "nie", 5: "immer", 8: "Weiß nicht"}, 8),
        ([2, 4, 9], {1: "never", 9: "Refused"}, 9),
        ([20, 98, 99.5], {0: "nie", 100: "immer", 98: "Weiß nicht"}, 98),
        ([1, 2, 99], {1: "nie", 2: "oft", 99: "Weiß nicht"}, 99),
        ([1, 2, -1], {-1: "Not asked"}, -1),
    ],
)
def test_a_labelled_code_among_answers_is_a_gap(tmp_path, values, labels, code):
    path = labelled(tmp_path, values, labels)
    with pytest.warns(UserWarning, match=rf"2 value.*{re.escape(labels[code])}.*became gaps"):
        assert fs.read_table(path)["t"].isna().tolist() == [value == code for value in values]
    assert N(code) in fs.read_table(path, na_values=False)["t"].tolist()
    for na_values in ([code], labels[code]):
        missing = fs.read_table(path, na_values=na_values)["t"].isna()
        assert missing.tolist() == [value == code for value in values]


def test_a_code_off_the_scale_is_refused_and_the_advice_spares_an_id_that_equals_the_code(tmp_path):
    path = labelled(tmp_path, [1, 98], {98: "Other"}, id=[98, 99])
    with pytest.raises(ValueError, match="98 in 't_min' has the label 'Other'") as said:
        fs.read_table(path)
    table = fs.read_table(path, na_values=advice_in(said.value, "na_values"))
    assert table.isna().sum().to_dict() == {"t": 1, "id": 0}


def with_a_covariate(tmp_path, label):
    table = pd.DataFrame({"low": [1, 2, 3], "high": [4, 5, 6], "age": [30, 40, 89]})
    labels = {"age": {89: label}}
    pyreadstat.write_sav(table, str(tmp_path / "t.sav"), variable_value_labels=labels)
    return tmp_path / "t.sav"


@pytest.mark.parametrize("na_values", [None, 999, {"low": 999}])
def test_a_code_off_the_scale_of_a_covariate_is_refused_too(tmp_path, na_values):
    path = with_a_covariate(tmp_path, "Filtered")
    with pytest.raises(ValueError, match="89 in 'age' has the label 'Filtered'") as said:
        fs.read_table(path, na_values=na_values)
    assert fs.read_table(path, na_values=advice_in(said.value, "na_values"))["age"].mean() == 35
    assert fs.read_table(path, na_values={"age": []})["age"].mean() == 53


@pytest.mark.parametrize("label", ["89 or older", "89 AND OVER", "89+"])
def test_a_top_code_is_an_answer(tmp_path, label):
    assert fs.read_table(with_a_covariate(tmp_path, label))["age"].mean() == 53


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([1, 3, 7], {1: "never", 7: "always", 98: "Don't know"}),
        ([0, 30, 50, 60, 100], {0: "no", 50: "even", 100: "sure"}),
        ([0, 3, 12], {0: "none"}),
        ([1, 2, 3, 4, 5], {1: "never", 2: "seldom", 4: "often", 5: "always"}),
        ([1, 2, 3], {1: "never", 2: "seldom", 3: "often"}),
    ],
)
def test_the_labelled_points_of_a_scale_are_answers(tmp_path, values, labels):
    assert fs.read_table(labelled(tmp_path, values, labels))["t"].tolist() == list(map(N, values))


def test_a_labelled_mode_of_transport_is_no_centre(tmp_path):
    table = pd.DataFrame({"low": [1], "mode": [2], "high": [5]})
    labels = {"mode": {2: "bus"}}
    pyreadstat.write_sav(table, str(tmp_path / "t.sav"), variable_value_labels=labels)
    assert fs.read_table(tmp_path / "t.sav").iloc[0].tolist() == [N(1, 5), "bus"]


def of_haven(values, attributes):
    kinds = 'c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")'
    column = f"structure({values}, {attributes}, class = {kinds})"
    return (
        f"structure(list(low = {column}, high = {column}), row.names = 1:3, class = 'data.frame')"
    )


R_READERS = pytest.mark.parametrize("read", [fs.read_sample, r_bridge.read_rds])


@pytest.mark.r
@R_READERS
@pytest.mark.parametrize("values", ["c(1, 99, 2)", "c(1L, 99L, 2L)"])
@pytest.mark.parametrize("declared", ["na_values = c(98, 99)", "na_range = c(90, Inf)"])
def test_havens_declared_codes_are_missing(r, tmp_path, read, values, declared):
    r(f"saveRDS({of_haven(values, declared)}, path)", path=str(tmp_path / "t.rds"))
    with pytest.warns(UserWarning, match=r"dropped 1 .*row 2"):
        assert read(tmp_path / "t.rds", missing="drop")["lower"].tolist() == [1, 1, 2, 2]


@pytest.mark.r
@R_READERS
def test_havens_labelled_codes_are_gaps(r, tmp_path, read):
    table = of_haven("c(1, 99, 2)", "labels = c(Refused = 99)")
    r(f"saveRDS({table}, path)", path=str(tmp_path / "t.rds"))
    with pytest.warns(UserWarning, match=r"'Refused', and became gaps|dropped 1"):
        assert not read(tmp_path / "t.rds", missing="drop").attrs
    assert fs.read_table(tmp_path / "t.rds", na_values="Refused")["number"].count() == 2


@pytest.mark.r
@R_READERS
def test_the_advice_on_havens_doubtful_codes_works(r, tmp_path, read):
    table = of_haven("c(1, 97, 2)", "labels = c(Filtered = 97)")
    r(f"saveRDS({table}, path)", path=str(tmp_path / "t.rds"))
    with pytest.raises(ValueError, match="has the label 'Filtered'") as said:
        read(tmp_path / "t.rds")
    codes = advice_in(said.value, "na_values")
    with pytest.warns(UserWarning, match="dropped 1"):
        assert read(tmp_path / "t.rds", na_values=codes, missing="drop")["upper"].max() == 2
    assert r_bridge.from_r(r(table), na_values=False)["upper"].max() == 97


@pytest.mark.r
@R_READERS
def test_a_level_that_is_na_is_a_gap(r, tmp_path, read):
    level = 'factor(c("a", NA, "b"), levels = c("a", NA, "b"), exclude = NULL)'
    r(f"saveRDS(data.frame(low = 1:3, high = 2:4, f = {level}), path)", path=str(tmp_path / "t"))
    assert read(tmp_path / "t")["f"][::2].cat.codes.tolist() == [0, -1, 1]


LONG = "Thinking of an ordinary week, how many minutes do you wait for the bus in the morning?"


def export(short, texts, **options):
    rows = [["ResponseId", *short], ["Antwort-ID", *texts], ["R_1", 5, 15, 1, 2][: len(short) + 1]]
    text = pd.DataFrame(rows).to_csv(index=False, header=False)
    return fs.read_table(io.StringIO(text), **options).iloc[0, 1:].to_dict()


def test_a_qualtrics_item_is_named_by_whichever_row_tells_its_ends():
    short, wait = ["Q1_1", "Q1_2"], N(5, 15)
    assert export(short, [f"{LONG} - Minimum", f"{LONG} - Maximum"]) == {"Q1": wait}
    assert export(["wait_min", "wait_max"], ["At best?", "On a bad day?"]) == {"wait": wait}
    assert export(short, ["At best?", "On a bad day?"], numbers={"w": short}) == {"w": wait}
    twice = export([*short, "Q2_1", "Q2_2"], ["Wait - low", "Wait - high"] * 2)
    assert twice == {"Q1": wait, "Q2": N(1, 2)}


def test_an_export_with_one_header_row_keeps_its_first_person():
    text = "ResponseId,mood\nR_1ID,good\nR_2,poor"
    assert len(fs.read_table(io.StringIO(text), key={"good": 2, "poor": 1})) == 2


def test_notes_on_the_rows_of_an_answer_are_joined():
    text = "who,end,days,note\n1,low,1,hard\n1,high,3,very\n"
    text += "2,high,5,\n2,low,4,\n3,low,1,ok\n3,high,2,ok"
    table = fs.read_table(io.StringIO(text))
    assert table["number"].tolist() == [N(1, 3), N(4, 5), N(1, 2)]
    assert table["note"].fillna("").tolist() == ["very; hard", "", "ok"]


def test_the_advice_to_number_the_answers_works():
    table = pd.DataFrame({"end": ["low", "high"] * 2, "days": [1, 3, 4, 5]})
    with pytest.raises(ValueError, match="Add a column that numbers the answers"):
        fs.read_table(table)
    numbered = fs.read_table(table.assign(answer=[1, 1, 2, 2]))
    assert numbered["number"].tolist() == [N(1, 3), N(4, 5)]
    with pytest.raises(ValueError, match=r"column of numbers must hold the ends.*\['days'\]"):
        fs.read_table(table.assign(answer=[1, 1, 2, 2], days=list("abcd")))


def test_the_advice_on_ends_down_the_side_works():
    text = ",dig,build\nPess,6,9\nML,4,7\nOpt,3,5"
    with pytest.raises(ValueError, match="several items") as error:
        fs.read_sample(io.StringIO(text))
    columns = advice_in(error.value, "columns")
    assert fs.nest(fs.read_sample(io.StringIO(text), columns=columns))["number"][0] == N(3, 4, 6)
    assert fs.read_table(io.StringIO(text), numbers={"d": columns})["d"][0] == N(3, 4, 6)


def test_the_advice_on_a_pair_that_is_no_item_works():
    text = "min_temp,max_temp,min_temp_hour,max_temp_hour\n2,9,5,14\n3,8,23,13\n1,7,6,15"
    with pytest.raises(ValueError, match="If these columns are no item") as error:
        fs.read_table(io.StringIO(text))
    table = fs.read_table(io.StringIO(text), numbers=advice_in(error.value, "numbers"))
    assert table.iloc[1].to_dict() == {"temp": N(3, 8), "min_temp_hour": 23, "max_temp_hour": 13}
