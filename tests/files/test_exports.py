"""What surveys and R's packages export: each is read right, or asked about."""

import ast
import datetime
import io
import json
import re

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge

N = fs.FuzzyNumber


def read(text, **options):
    return fs.read_table(io.StringIO(text), **options)


def numbers(table):
    return {
        name: list(map(str, column)) for name, column in table.select_dtypes("fuzzy_number").items()
    }


def advised(message):
    """Return each value of numbers= in a message, with the first number that it promises."""
    found = re.findall(
        r"numbers=(\{.*?\}+), which reads (?:the first number|that row) as ([(\[].*?[)\]])", message
    )
    return [(ast.literal_eval(option), N(preview)) for option, preview in found]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("L,,H,\n2,3,7,9\n1,4,8,9", {"L": ["[2, 3]", "[1, 4]"], "H": ["[7, 9]", "[8, 9]"]}),
        (
            "low_min,low_max,mid_min,mid_max,high_min,high_max\n2,3,4,6,7,9",
            {"low": ["[2, 3]"], "mid": ["[4, 6]"], "high": ["[7, 9]"]},
        ),
        ("a_low,b_low,a_high,b_high\n1,5,3,6", {"a": ["[1, 3]"], "b": ["[5, 6]"]}),
        (
            "who,end,value\nA,upper,5\nA,lower,3\nB,lower,1\nB,upper,2",
            {"number": ["[3, 5]", "[1, 2]"]},
        ),
        (
            "who,end,p,q\nA,min,1,5\nA,max,2,7\nB,min,3,6\nB,max,4,9",
            {"p": ["[1, 2]", "[3, 4]"], "q": ["[5, 7]", "[6, 9]"]},
        ),
        ('id,age\na,"(0, 5]"\nb,"[5, 10)"', {"age": ["[0, 5]", "[5, 10]"]}),
        ("id;minutes\na;5-15\nb;2.5 to 30", {"minutes": ["[5, 15]", "[2.5, 30]"]}),
        ('name,size\nA,"15.00,17.50"', {"size": ["[15, 17.5]"]}),
        ("age,low,high\n18-24,1,2\n25-34,3,4", {"number": ["[1, 2]", "[3, 4]"]}),
        ("```csv\nwho,low,high\nA,1,3\n```", {"number": ["[1, 3]"]}),
        (
            '[{"who": 9, "q": {"low": 1, "high": 2}}, {"who": 2, "q": null}]',
            {"q": ["[1, 2]", "<NA>"]},
        ),
        ('{"q": [1, 2, 4]}\n{"q": [2, 3]}', {"q": ["(1, 2, 4)", "[2, 3]"]}),
        ('{"made": 1, "rows": [{"min": "1.5", "max": "2"}]}', {"number": ["[1.5, 2]"]}),
    ],
)
def test_a_plain_form_is_read_in_silence(text, expected):
    assert numbers(read(text)) == expected


@pytest.mark.parametrize(
    "cells", ["2020-01\nb,2020-12", "2019-2020\nb,2020-2021", "03-04\nb,10-12", "-5\nb,-7"]
)
def test_dates_and_negative_numbers_are_no_ranges(cells):
    with pytest.raises(ValueError, match="the file"):
        read(f"id,when\na,{cells}")


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("who,pct5,pct50,pct95\n7,1,4,9", [(1, 4, 9)]),
        ("cost 10%,cost 90%\n1,9", [(1, 9)]),
        ("x_q0.05,x_q0.95\n1,9", [(1, 9)]),
        ("x_L,x_U,x_M,x_W\n6,22,14,16", [(6, 22), (6, 14, 22)]),
    ],
)
def test_an_assumed_reading_warns_and_each_option_gives_what_it_shows(text, readings):
    with pytest.warns(UserWarning, match="To settle that") as said:
        table = read(text)
    assert list(numbers(table).values()) == [[str(N(*readings[0]))]]
    options = advised(str(said[0].message))
    assert [shown for _, shown in options] == [N(*ends) for ends in readings]
    assert all(read(text, numbers=option)["item"][0] == shown for option, shown in options)


@pytest.mark.parametrize(
    ("text", "options", "wanted"),
    [
        ("cost,cost.mR,cost.dL,cost.dR\n15,19,3,1", {}, (12, 15, 19, 20)),
        ("u1,v1,w1\n1,2,5", {"numbers": ["u1", "v1", "w1"]}, (1, 2, 5)),
        ("center,range\n70,8", {}, (66, 74)),
        ("center,range\n70,8", {}, (62, 78)),
        ("age,height,income\n25,170,30000", {}, (25, 170, 30000)),
        ("pulseC,pulseR\n56,24", {}, (44, 68)),
        ("e1,e2,f,g,k\n9,8,1,2,5", {}, (1, 2, 5)),
    ],
)
def test_an_error_proposes_only_what_works(text, options, wanted):
    with pytest.raises(ValueError, match="numbers=") as error:
        read(text, **options)
    found = advised(str(error.value))
    assert N(*wanted) in [shown for _, shown in found]
    assert all(read(text, numbers=option)["item"][0] == shown for option, shown in found)


def test_where_no_reading_fits_the_error_says_so():
    with pytest.raises(ValueError, match="No other reading"):
        read("low,high\n-1,-5\n-4,-2\n-3,-6")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("low,high\n1,3\n7,5\n2,4", {}),
        ("low,high\n1,3\nabout 5,7\n2,4", {}),
        ('id,x\n1,"[1, 3]"\n2,"[7, 5]"\n3,"[2, 4]"', {}),
        ("id,x\n1,poor\n2,pour\n3,good", {"key": {"poor": (1, 3), "good": (2, 4)}}),
    ],
)
def test_an_invalid_answer_becomes_missing_only_on_request(text, options):
    with pytest.raises(ValueError, match="line 3"):
        read(text, **options)
    with pytest.warns(UserWarning, match=r"1 answer.*line 3"):
        table = read(text, invalid="na", **options)
    assert list(numbers(table).values()) == [["[1, 3]", "<NA>", "[2, 4]"]]


def test_to_fuzzy_takes_intervals_and_skips_invalid_cells():
    assert fs.to_fuzzy(pd.cut(pd.Series([1, 7, None]), [0, 5, 10])).tolist() == [
        N(0, 5),
        N(5, 10),
        pd.NA,
    ]
    with pytest.warns(UserWarning, match=r"3 answer.*row 0, 2, 3"):
        assert fs.to_fuzzy([(2, 1), 5, "what", np.inf], invalid="na").tolist() == [
            pd.NA,
            N(5),
            pd.NA,
            pd.NA,
        ]


def test_a_column_of_intervals_is_no_end_whatever_its_name():
    assert numbers(fs.read_table(pd.DataFrame({"V1": [1 + 2j], "V2": [3 + 4j]}))) == {
        "V1": ["[1, 2]"],
        "V2": ["[3, 4]"],
    }


def test_a_frame_is_read_by_the_same_rules_and_keeps_its_index():
    frame = pd.DataFrame(
        {"q_min": ["1,5", "2"], "q_max": [3, 4], "r": ["(1, 2, 4)", None]}, index=[9, 7]
    )
    table = fs.read_table(frame)
    assert numbers(table) == {"q": ["[1.5, 3]", "[2, 4]"], "r": ["(1, 2, 4)", "<NA>"]}
    assert table.index.tolist() == [9, 7]


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_and_missing_codes(kind, tmp_path):
    frame = pd.DataFrame(
        {"sex": [1, 2, 2], "mood": [1, 3, 99], "t_min": [0, 1, 2], "t_max": [1, 2, 3]}
    )
    labels = {
        "sex": {1: "f", 2: "m"},
        "mood": {1: "poor", 2: "fair", 3: "good"},
        "t_min": {0: "none"},
    }
    path, options = tmp_path / "survey", {"missing_ranges": {"mood": [99]}}
    if kind == "dta":
        frame["mood"], options = (
            pd.Series([1, 3, "a"], dtype=object),
            {"missing_user_values": {"mood": ["a"]}},
        )
    getattr(pyreadstat, f"write_{kind}")(frame, str(path), variable_value_labels=labels, **options)
    table = fs.read_table(path)
    assert table["mood"].cat.categories.tolist() == ["poor", "fair", "good"]
    assert numbers(table) == {"t": ["[0, 1]", "[1, 2]", "[2, 3]"]}
    for codes in ([1, 2, 3], ["poor", "fair", "good"]):
        table = fs.read_table(path, key=dict(zip(codes, [(0, 1), (1, 2), (2, 3)], strict=True)))
        assert numbers(table)["mood"] == ["[0, 1]", "[2, 3]", "<NA>"]
        assert table["sex"].tolist() == ["f", "m", "m"]


def test_the_limits_hold_for_the_new_formats(tmp_path, monkeypatch):
    pyreadstat.write_sav(
        pd.DataFrame({"low": np.zeros(999), "high": 1}), str(tmp_path / "x"), compress=True
    )
    monkeypatch.setattr("pyfuzzysim.files.statistical.MAX_FILE_BYTES", 9000)
    with pytest.raises(ValueError, match="unpacked, is over the limit"):
        fs.read_table(tmp_path / "x")
    with pytest.raises(ValueError, match="different keys"):
        read(json.dumps([{f"k{at}": 1} for at in range(2000)]))


@pytest.mark.parametrize(
    ("content", "kind"),
    [(b"SQLite format 3\0", "SQLite"), (b"<html><table>", "HTML"), (b"ARROW1", "Feather")],
)
def test_another_format_is_named(content, kind):
    with pytest.raises(ValueError, match=f"got an? .*{kind}"):
        fs.read_table(io.BytesIO(content))


@pytest.mark.r
@pytest.mark.parametrize(
    "code",
    [
        "data.frame(y = structure(c(1+3i, 5+9i), class = c('symbolic_interval', 'complex')))",
        "data.frame(y = c(1+3i, 5+9i), set = I(list(factor('a'), 1:2)))",
        "aggregate(y ~ g, data.frame(y = c(1, 3, 5, 9), g = c(1, 1, 2, 2)), \\(v) c(min = min(v), "
        "max = max(v)))",
        "data.frame(y_min = c(' 1', '5'), y_max = factor(c('3', '9')))",
        "{d <- data.frame(g = 1:2); d$y <- data.frame(low = c(1, 5), high = c(3, 9)); d}",
    ],
)
def test_both_readers_take_rs_other_columns(code, r, tmp_path):
    r(f"saveRDS({code}, path)", path=str(path := tmp_path / "x.rds"))
    assert numbers(fs.read_table(path)) == {"y": ["[1, 3]", "[5, 9]"]}
    assert_frame_equal(r_bridge.read_rds(path), fs.read_sample(path))


@pytest.mark.r
def test_a_list_of_frames_is_stacked_or_asks_which(r, tmp_path):
    frame, path = "data.frame(a_min = 1, a_max = 2, b_min = 3, b_max = 4)", str(tmp_path / "x.rda")
    r(f"study <- list(one = {frame}, two = {frame}); save(study, file = path)", path=path)
    assert fs.read_table(path)["group"].tolist() == ["one", "two"]
    r(f"study <- list(raw = {frame}, note = 'x'); save(study, file = path)", path=path)
    with pytest.raises(ValueError, match=r'study\$note.*name="study\$raw"'):
        fs.read_table(path)
    assert list(fs.read_table(path, name="study$raw")) == ["a", "b"]


def test_two_columns_of_text_under_one_name_are_no_item():
    table = read("who,,q1,,q2,\nAnn,Lee,1,2,3,4\nBo,Ng,2,3,4,5\n")
    assert table.iloc[0].tolist() == ["Ann", "Lee", N(1, 2), N(3, 4)]


@pytest.mark.parametrize("cells", [[["a", "b"], ["c", "d"]], [datetime.time(9), datetime.time(10)]])
def test_only_lists_of_numbers_are_intervals(cells):
    table = fs.read_table(pd.DataFrame({"note": cells, "q": [[1, 3], [2, 4]]}))
    assert table.to_dict("list") == {"note": cells, "q": [N(1, 3), N(2, 4)]}


def test_numbers_above_a_header_of_numbered_ends_are_refused():
    with pytest.raises(ValueError, match="line 1: a row of numbers stands above the header"):
        read("2019,2020,2021\nx1,x2,x3\n1,2,3\n")
