"""In every layout, neither the order of the rows nor a gap changes any other cell."""

import io
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs

# Made-up: each person's two answers.
ANSWERS = {
    11: [(2, 3, 5), (4, 6, 7)],
    12: [(1, 4, 6), (5, 6, 9)],
    13: [(3, 5, 8), (2, 3, 4)],
    14: [(0, 1, 2), (1, 5, 9)],
    15: [(4, 7, 9), (0, 2, 3)],
}
WORDS = dict(zip(itertools.chain(*ANSWERS.values()), "ABCDEFGHIJ", strict=True))
QUALTRICS = [
    ["ResponseId", "Q1_1", "Q1_2", "Q2_1", "Q2_2"],
    ["Response ID", "taste - Minimum", "taste - Maximum", "smell - Minimum", "smell - Maximum"],
]


def wide(write):
    return lambda who, answers: [[who, *itertools.chain(*map(write, answers))]]


def triangle(answer):
    return answer or ("",) * 3


def interval(answer):
    return triangle(answer)[::2]


def long(who, answers):
    ends = zip(("low", "best guess", "high"), *map(triangle, answers), strict=True)
    return [[who, *row] for row in ends]


def cell(form):
    return wide(lambda answer: [form(answer) if answer else ""])


# The header, each person's rows, whether only the support is written, and any options.
LAYOUTS = {
    "named": ([["who", "taste_min", "taste_max", "smell_min", "smell_max"]], wide(interval), True),
    "merged": ([["who", "taste", "", "smell", ""]], wide(interval), True),
    "merged triangles": ([["who", "taste", "", "", "smell", "", ""]], wide(triangle), False),
    "two rows": (
        [["", "taste", "", "", "smell", "", ""], ["who", *"lmulmu"]],
        wide(triangle),
        False,
    ),
    "cells": ([["who", "taste", "smell"]], cell(str), False),
    "ranges": ([["who", "taste", "smell"]], cell(lambda ends: f"{ends[0]}-{ends[2]}"), True),
    "words": ([["who", "taste", "smell"]], cell(WORDS.get), False),
    "a row an end": ([["who", "end", "taste", "smell"]], long, False),
    "Qualtrics, two rows": (QUALTRICS, wide(interval), True),
    "Qualtrics, three rows": (
        [*QUALTRICS, [f'{{"ImportId":"{name}"}}' for name in QUALTRICS[0]]],
        wide(interval),
        True,
    ),
}


def as_csv(rows):
    return pd.DataFrame(rows).to_csv(index=False, header=False)


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in [["A title"], [], *rows]:
        book.active.append([value if value != "" else None for value in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def read(layout, answers, write=as_csv, name=int, between=()):
    header, rows_of, _ = LAYOUTS[layout]
    body = [row for who, own in answers.items() for row in rows_of(name(who), own)]
    content = write([*header, *between, *body])
    file = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    key = {word: answer for answer, word in WORDS.items()} if layout == "words" else None
    return fs.read_table(file, key=key).rename(columns={"Response ID": "who"})


def expected(layout, answers, name=int):
    step = 2 if LAYOUTS[layout][2] else 1
    columns = {"who": list(map(name, answers))}
    for item, own in zip(("taste", "smell"), zip(*answers.values(), strict=True), strict=True):
        columns[item] = fs.to_fuzzy([answer and answer[::step] for answer in own])
    return pd.DataFrame(columns)


def variations():
    """Yield the answers in each rotation, with gaps in the first row or in the first four."""
    people = list(ANSWERS)
    for turn in range(len(people)):
        order = people[turn:] + people[:turn]
        for items, rows in [((), 0), ((0,), 1), ((1,), 1), ((0, 1), 1), ((0,), 4), ((0, 1), 4)]:
            yield {
                who: [
                    None if who in order[:rows] and item in items else answer
                    for item, answer in enumerate(ANSWERS[who])
                ]
                for who in order
            }


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("write", "name"), [(as_csv, int), (as_csv, "p{}".format), (as_workbook, int)]
)
def test_shuffled_rows_and_gaps_change_no_other_cell(layout, write, name):
    for answers in itertools.islice(variations(), None if write is as_csv else 6):
        assert_frame_equal(read(layout, answers, write, name), expected(layout, answers, name))


def test_the_rows_of_an_answers_ends_may_lie_anywhere():
    rows = [row for who, own in ANSWERS.items() for row in long(who, own)]
    table = pd.DataFrame(rows, columns=["who", "end", "taste", "smell"])
    for seed in range(5):
        found = fs.read_table(table.sample(frac=1, random_state=seed))
        assert_frame_equal(found.sort_values("who", ignore_index=True), expected("cells", ANSWERS))


DECORATIONS = {
    "a title": lambda text: f"Ratings of 2031\n\n{text}",
    "a title with commas": lambda text: f"Ratings, first round\n{text}",
    "a fence": lambda text: f"```csv\n{text}```\n",
    "a line at the end": lambda text: f"{text}----------\n",
    "a line under a title": lambda text: f"Ratings\n=======\n{text}",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", [int, "p{}".format])
def test_titles_fences_and_dashes_work_with_every_layout(layout, name):
    wanted = expected(layout, ANSWERS, name)
    for decorate in DECORATIONS.values():
        found = read(layout, ANSWERS, lambda rows, d=decorate: d(as_csv(rows)), name)
        assert_frame_equal(found, wanted)
    width = len(LAYOUTS[layout][0][0])
    for dashes in ("-", "---", ":---:"):
        assert_frame_equal(read(layout, ANSWERS, name=name, between=[[dashes] * width]), wanted)


@pytest.mark.parametrize("text", ["min,max\n-,-\n1,2", "minutes\n-\n1-2", 'q\n-\n"[1, 2]"'])
def test_dashes_in_a_table_with_no_label_are_a_missing_answer(text):
    assert fs.read_table(io.StringIO(text)).iloc[:, 0].tolist() == [pd.NA, fs.FuzzyNumber(1, 2)]


def test_merged_names_may_span_different_widths_and_have_empty_columns_between():
    table = fs.read_table(io.StringIO("taste;;;smell;;;age\n1;2;;3;4;5;30\n2;3;;4;5;6;40"))
    assert table.iloc[0].to_dict() == {
        "taste": fs.FuzzyNumber(1, 2),
        "smell": fs.FuzzyNumber(3, 4, 5),
        "age": 30,
    }


def test_a_row_of_dashes_with_an_empty_id_leaves_the_ids_whole():
    assert fs.read_table(io.StringIO("id,min,max\n,-,-\n7,1,2"))["id"].dtype == np.int64
