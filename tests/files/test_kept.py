"""The ways in which people lay fuzzy numbers out. All the data are made up."""

import ast
import contextlib
import io
import re
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
from tests.helpers import ends

N = fs.FuzzyNumber
KEY = {"poor": (0, 0, 4), "fair": (2, 5, 8), "very good": (6, 10, 10)}


def sample(text, **options):
    return fs.read_sample(io.StringIO(text), **options)


def table(text, **options):
    return fs.read_table(io.StringIO(text), **options)


def first(text, **options):
    return fs.nest(sample(text, **options))["number"][0]


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "U,L,M,rank\n9,1,4,12": N(1, 4, 9),
        "Min (°C),Max (°C),Best guess (°C)\n1,9,4": N(1, 4, 9),
        "lower_bound,estimate,upper_bound\n1,4,9": N(1, 4, 9),
        "task,Optimistic Time,Pessimistic Time,Most Likely Time\nt,1,9,4": N(1, 4, 9),
        "optimistic,likely,pessimistic\n9,4,1": N(1, 4, 9),
        "worst case,best case,most likely\n1,9,4": N(1, 4, 9),
        "Tmin,Tmean,Tmax\n1,4,9": N(1, 4, 9),
        "x1,x2,priceLow,price,priceHigh\n7,8,1,4,9": N(1, 4, 9),
        "x,y,yl,yr\n7,4,3,1": N(1, 4, 5),
        "left,centre,right\n-1,4,9": N(-1, 4, 9),
        "mid,left,right\n40,3,5": N(37, 40, 45),
        "center,spreadLeft,spreadRight\n0.2,0.5,0.75": N(-0.3, 0.2, 0.95),
        "spread,midpoint\n1,4": N(3, 4, 5),
        "sup,inf\n9,1": N(1, 9),
        "min,low,high,max\n1,2,3,9": N(1, 2, 3, 9),
        "core_low,core_high,support_low,support_high\n2,3,1,9": N(1, 2, 3, 9),
        "m1,m2,left spread,right spread\n2,3,1,6": N(1, 2, 3, 9),
        "left_increase,a2,a3,right_increase\n1,2,3,6": N(1, 2, 3, 9),
        "a1,a2,a3,a4,age_min,age_max\n1,2,3,9,20,30": N(1, 2, 3, 9),
        "mode,low,high\nbus,1,9": N(1, 9),
        "day,low,high,note,note\n2031-03-03,1,9,p,q": N(1, 9),
        "who;rating\nP;(1, 4, 9)": N(1, 4, 9),
        "who,rating\nP,[1,4,9]": N(1, 4, 9),
        "who,rating\nP,1/3 1/2 1": N(1 / 3, 0.5, 1),
        "who\trating\nP\t1,5; 4; 9": N(1.5, 4, 9),
        "(1, 4, 9)\n(2, 3, 4)": N(1, 4, 9),
    }.items(),
)
def test_a_header_is_read_by_its_meaning(text, number):
    assert first(text) == number


def advice_in(message):
    return [ast.literal_eval(found) for found in re.findall(r"columns=([\[{].*?[\]}])", message)]


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "low,usual,high\n1,4,9": N(1, 4, 9),
        "wide_low,tight_low,tight_high,wide_high\n1,2,3,9": N(1, 2, 3, 9),
        "x1,x2,x3,y\n1,4,9,0": N(1, 4, 9),
        "left,y,right\n1,4,9": N(1, 4, 9),
    }.items(),
)
def test_a_guess_warns_and_its_advice_silences_it(text, number):
    with pytest.warns(UserWarning, match="by their position alone") as said:
        assert first(text) == number
    (columns,) = advice_in(str(said[0].message))
    assert first(text, columns=columns) == number


@pytest.mark.parametrize(
    ("text", "numbers"),
    {
        "left,centre,right\n1,4,9": {N(1, 4, 9), N(3, 4, 13)},
        "left,centre,right\n1,4,9\n2,3,4\n1,5,4": {N(3, 4, 13)},
        "x,y,yl\n21,4,0.5": {N(3.5, 4, 4.5), N(0.5, 4)},
        "p,q,r\n12,1.5,2\n15,2,2.5": {
            N(10.5, 12, 14),
            N(1.5, 2, 12),
            N(-10, 2, 3.5),
            N(-10.5, 1.5, 3.5),
        },
    }.items(),
)
def test_an_error_shows_only_readings_that_it_has_tried(text, numbers):
    with pytest.raises(ValueError, match="which reads the first number as") as error:
        sample(text)
    message, two_rows = str(error.value), "\n".join(text.splitlines()[:3])
    assert {first(two_rows, columns=columns) for columns in advice_in(message)} == numbers
    assert all(str(number)[1:-1] in message for number in numbers)


def test_one_faulty_row_gets_no_advice():
    with pytest.raises(ValueError, match=r"line 4: .* low is above mid: 3.0 > 2.0\.$"):
        sample("low,mid,high\n1,2,3\n1,2,3\n3,2,4")


def test_a_label_with_a_frames_name_is_renamed():
    with pytest.warns(UserWarning, match="'alpha' is renamed 'alpha_label'"):
        assert sample("l,m,u,alpha\n1,2,3,0.05")["alpha_label"].tolist() == [0.05] * 2


WIDE = "who,T1_inf0,T1_inf1,T1_sup1,T1_sup0,age,min_cost,max_cost\n"
WIDE += "Ñuño,1,2.5,3,4,30,,\nŁucja,,,,,41,5,6.5\n"
CELLS = 'who,T1,age,cost\nÑuño,"(1, 2.5, 3, 4)",30,\nŁucja,NA,41,"[5, 6.5]"\n'
EXPECTED = pd.DataFrame(
    {
        "who": ["Ñuño", "Łucja"],
        "T1": fs.to_fuzzy([(1, 2.5, 3, 4), None]),
        "age": [30, 41],
        "cost": fs.to_fuzzy([None, (5, 6.5)]),
    }
)


def saved(text, how, **options):
    buffer = io.BytesIO()
    getattr(pd.read_csv(io.StringIO(text)), how)(buffer, index=False, **options)
    return buffer.getvalue()


WAYS = {
    **{e: lambda text, e=e: text.encode(e) for e in ("utf-8", "utf-8-sig", "utf-16")},
    **{repr(s): lambda text, s=s: saved(text, "to_csv", sep=s) for s in ";\t|"},
    "decimal commas": lambda text: (
        saved(text, "to_csv", sep=";", decimal=",").replace(b", ", b" ").replace(b".", b",")
    ),
    "no quotes": lambda text: text.replace('"', "").encode(),
    "CRLF and empty rows": lambda text: text.replace("\n", "\r\n,,,\r\n\r\n").encode(),
    "a title": lambda text: f"Low and high ratings, 2031\n\n{text}".encode(),
    "xlsx": lambda text: saved(text, "to_excel", startrow=2, startcol=1),
    "ods": lambda text: saved(text, "to_excel", engine="odf"),
    "Parquet": lambda text: saved(text, "to_parquet"),
}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("text", [WIDE, CELLS], ids=["wide", "cells"])
def test_a_questionnaire_in_every_ordinary_way_of_saving_it(text, way):
    assert_frame_equal(fs.read_table(io.BytesIO(way(text))), EXPECTED)
    with pytest.raises(ValueError, match=r"several items.*read_table"):
        fs.read_sample(io.BytesIO(way(text)))


def test_letter_case_does_not_matter_and_items_keep_theirs():
    assert table(WIDE.upper()).columns.tolist() == ["WHO", "T1", "AGE", "COST"]


@pytest.mark.parametrize("writer", ["to_csv", "to_parquet"])
def test_a_table_with_fuzzy_columns_comes_back(writer):
    curve = N.from_cuts([0, 0.1, 1], [0, 1 / 3, 2], [5, 4, 3])
    kept = EXPECTED.assign(cost=fs.to_fuzzy([curve, (1, 1)]))
    getattr(kept, writer)(buffer := io.BytesIO(), index=False)
    assert_frame_equal(fs.read_table(io.BytesIO(buffer.getvalue())), kept)
    with pytest.warns(UserWarning, match="dropped 1"):
        assert (
            len(fs.read_sample(io.BytesIO(buffer.getvalue()), columns=["T1"], missing="drop")) == 2
        )


@pytest.mark.parametrize(
    "text",
    [
        "who,cost,,,time,,\nP,1,2,3,4,5,6",
        ",cost,,,time,,\nwho,l,m,u,u,m,l\nP,1,2,3,6,5,4",
        "who,l1,m1,u1,l2,m2,u2\nP,1,2,3,4,5,6",
    ],
)
def test_items_that_span_columns(text):
    assert table(text).iloc[0].tolist() == ["P", N(1, 2, 3), N(4, 5, 6)]


def test_a_row_that_equals_the_first_is_data():
    assert len(ends(sample("p,,q,\n1,2,3,4\n1,2,3,4", header=True, columns=[0, 1]))) == 2
    assert len(ends(sample("1,2\n1,2\n1,2", header=True, columns=[0, 1]))) == 2


def test_likert_words_and_codes():
    words = table("Survey\nid;town;q1;q2\n1;Alby;Poor;very  good\n2;Brom;;fair", key=KEY)
    assert words[["q1", "q2"]].to_numpy().tolist() == [
        [N(0, 0, 4), N(6, 10, 10)],
        [pd.NA, N(2, 5, 8)],
    ]
    codes, key = "id,age,q1,q2\n1,30,1,3\n2,41,2,\n3,25,2,1", dict(enumerate(KEY.values(), 1))
    assert table(codes, key=key).dtypes.eq("fuzzy_number").tolist() == [False, False, True, True]
    assert table(codes, key=key, numbers=["q2"])["q1"].tolist() == [1, 2, 2]
    with pytest.raises(ValueError, match=r"line 4, column 'q1'.*got 'fiar'"):
        table("who,q1\nP,poor\nQ,fair\nR,fiar", key=KEY)


def test_numbers_names_the_items():
    numbers = {"q1": {"centre": "p", "spread": "q"}, "q2": [2, 3]}
    assert table("p,q,r,s\n5,1,2,3", numbers=numbers).iloc[0].to_dict() == {
        "q1": N(4, 5, 6),
        "q2": N(2, 3),
    }


def test_decimal_ends_and_a_text_index():
    exact = pd.DataFrame({"low": [Decimal("0.1")], "high": [Decimal("0.7")]}, index=["Ash"])
    for frame in (fs.read_sample(io.BytesIO(exact.to_parquet())), fs.from_trapezoids(exact)):
        assert frame.iloc[0].to_dict() == {
            "sample_id": 0,
            "alpha": 0,
            "lower": 0.1,
            "upper": 0.7,
            "index": "Ash",
        }


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("1,2,x", "got 'x'"),
        ("1,2,inf", "got 'inf'"),
        ("nan,nan,nan", "missing"),
        ("1,2", "missing"),
        ("1,2,3,4", "as many cells"),
        ("3,2,4", "must not fall"),
        ('1,2,"3', "quote"),
        ("1,2,True", "got 'True'"),
    ],
)
def test_a_fault_in_the_last_of_many_rows_is_named(last, message):
    with pytest.raises(ValueError, match=rf"line 40003: .*{message}"):
        sample("l,m,u\n\n" + "1,2.5,3\n" * 40_000 + last)


def test_what_the_head_does_not_show_is_still_read_exactly():
    values = np.sort(np.random.default_rng(1).normal(size=(40_000, 2)) * 1e-3, axis=1)
    text = pd.DataFrame(values, columns=["low", "high"]).assign(code=7, count=1).to_csv(index=False)
    frame = sample(text + "\n1,2,007,2\n")
    assert (ends(frame)[:-1, 1:3] == values).all()
    assert frame[["code", "count"]].iloc[[0, -1]].to_numpy().tolist() == [["7", 1], ["007", 2]]


HEADERS = {
    "ends": [
        "l,m,u",
        "low,mode,high",
        "left,centre,right",
        "p,q,r",
        "yl,y,yr",
        "min,usual,max",
        None,
    ],
    "arms": [
        "left,centre,right",
        "yl,y,yr",
        "left_spread,mid,right_spread",
        "p,q,r",
        "left,y,right",
        None,
    ],
}


def test_random_forms_never_give_other_numbers():
    rng, read_right = np.random.default_rng(2), 0
    for _ in range(400):
        rows, form = rng.integers(1, 6), rng.choice(list(HEADERS))
        left, right = rng.integers(1, 9, (2, rows)) / 4
        centre = rng.integers(-4, rng.choice([8, 200]), rows) / 4
        given = (
            np.c_[centre - left, centre, centre + right]
            if form == "ends"
            else np.c_[left, centre, right]
        )
        header = HEADERS[form][rng.integers(len(HEADERS[form]))]
        written = pd.DataFrame(given, columns=header and header.split(",")).iloc[
            :, rng.permutation(3)
        ]
        if rng.random() < 0.3:
            written.insert(rng.integers(4), "weight", rng.integers(50, 99, rows))
        sep, decimal = [(",", "."), (";", ","), ("\t", ".")][rng.integers(3)]
        text = written.to_csv(index=False, header=bool(header), sep=sep, decimal=decimal)
        with contextlib.suppress(ValueError, UserWarning):
            assert (
                ends(sample(text)).tolist()
                == np.c_[centre - left, centre, centre, centre + right].tolist()
            ), text
            read_right += 1
    assert read_right > 100


@settings(max_examples=600, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(
        [WIDE, CELLS, "1;2,5;3\n2;3;4\n", "who,q\nP,poor\nQ,fair\n", "p,,q,\n1,2,3,4\n"]
    ),
    st.lists(
        st.tuples(
            st.integers(0, 200),
            st.integers(0, 3),
            st.sampled_from([*(bytes([b]) for b in b',;"\n\r \t()[]/.-0a#\xff\0'), b""]),
        ),
        max_size=4,
    ),
    st.sampled_from([fs.read_sample, fs.read_table, lambda file: fs.read_table(file, key=KEY)]),
)
def test_mutated_files_raise_only_our_own_errors(text, changes, read):
    content = text.encode()
    for at, removed, new in changes:
        content = content[: at % len(content)] + new + content[at % len(content) + removed :]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            assert isinstance(read(io.BytesIO(content)), pd.DataFrame)
        except (ValueError, TypeError) as error:
            assert "the file" in str(error)  # noqa: PT017


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.text("0129.,;/-e ()[]{}:c~", max_size=14))
def test_mutated_cells_raise_only_our_own_errors(cell):
    try:
        assert len(fs.to_fuzzy([cell])) == 1
    except ValueError as error:
        assert str(error).startswith("data, row 0")  # noqa: PT017
