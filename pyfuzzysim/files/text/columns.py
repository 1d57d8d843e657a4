"""Decide what each column of cells is: an end, a label, a saved index, or nothing."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim._utils.source import Source
from pyfuzzysim.files.headers.detection import as_layout_name, is_id_name, items_by_name
from pyfuzzysim.files.headers.long import column_of_end_names
from pyfuzzysim.files.headers.vocabulary import simplified
from pyfuzzysim.files.items import ItemEnds, Pick, holds_answers, holds_fuzzy_numbers
from pyfuzzysim.files.text.body import Cells
from pyfuzzysim.files.text.numerals import Numerals, Parsed, decimal_mark, is_numeral
from pyfuzzysim.frames.columns import REQUIRED, holds_numbers, layout_of
from pyfuzzysim.frames.metadata import as_integers, with_integer_ids
from pyfuzzysim.frames.rows import Ends

_DASHES = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}"}
_SUMMARY_WORDS = {"total", "totals", "grandtotal", "sum", "mean", "average", "avg"}


# Codes such as 007 and 1E5 are text, although a number can be read into them.
_CODE = re.compile(r"[+-]?0[0-9].*|[0-9]+[eE][0-9]+|[0-9]{16,}|\+.*|.*[ '].*")
_FLAGS = {"True": True, "False": False, "TRUE": True, "FALSE": False}


def typed_table(
    cells: Cells,
    pick: Pick,
    only_one: bool,
    key: Any,
    decimal: str | None,
    separator: str | None,
    source: Source,
) -> tuple[pd.DataFrame, dict[Hashable, Ends] | None]:
    """Return the table with its types, and the items that `pick` finds among its columns."""
    text = _with_layout_names(cells.table)
    items = pick(text, source.name)
    given = [column for ends in (items or {}).values() for column in ends.distinct]
    text = _without_index(_without_empty(text, given), given, cells)
    layout = None if items else layout_of(text.columns)
    numerals = {name: _numerals(column, cells) for name, column in text.items()}
    measured: list[Hashable]
    if items:
        measured = [c for ends in items.values() for c in ends.distinct if len(ends.columns) > 1]
    elif layout:
        wanted = {*REQUIRED[layout], "original"} - {"sample_id", "side"}
        measured = [name for name in numerals if name in wanted]
    else:
        measured = [column for item in items_by_name(text, only_one) for column in item.columns]
        if not (measured or key or any(holds_fuzzy_numbers(c) for _, c in text.items())):
            # By position, a typo must be an error, and not turn an end into a label.
            measured = _mostly_numbers(numerals)
            # Integers alone are no ends, and in a long table they may number the answers.
            if len(measured) == 1 or column_of_end_names(text) is not None:
                measured = [name for name in measured if as_integers(text[name].map(str)) is None]
    for name, error in cells.repeated.items():
        if not items and (name in measured or name == "sample_id"):
            raise ValueError(error)
    mark = decimal or decimal_mark([numerals[name] for name in measured], separator, source)

    # What pandas wrote comes back as it was. Spaces are stray if the header has them too.
    keeps_spaces = layout is not None and not cells.is_padded
    columns = {
        name: as_measure(column, mark, source)
        if name in measured
        else as_label(text[name], column, mark, keeps_spaces)
        for name, column in numerals.items()
    }
    # Spreadsheets write ids as 0.0, 1.0 and so on. From 2**53 on, parsing may have rounded one.
    table = with_integer_ids(pd.DataFrame(columns, copy=False), 2**53 - 1)
    if layout is None and measured:
        _check_no_summary(table, measured, source)
    unnamed = [name for name in table if not isinstance(name, str) and name not in given + measured]
    return table.rename(columns={place: f"column_{place}" for place in unnamed}), items


def without_dashes(table: pd.DataFrame, key: Any) -> pd.DataFrame:
    """Drop rows that have a dash in every cell. In a table with no label, they are gaps."""
    is_dashed = np.ones(len(table), dtype=bool)
    for _, column in table.items():
        if column.dtype == object:
            is_dashed[is_dashed] = [cell.strip() in _DASHES for cell in column[is_dashed].tolist()]
        else:
            is_dashed &= column.isna().to_numpy()
        if not is_dashed.any():
            return table
    rest = table[~is_dashed]
    answers = {name for item in items_by_name(rest, False) for name in item.columns}
    answers |= {name for name, column in rest.items() if holds_answers(name, column, key)}
    if not answers:  # the ends go by their position
        answers = set(_mostly_numbers({n: Numerals(c.astype(str)) for n, c in rest.items()}))
    has_label = any(isinstance(name, str) and name not in answers for name in rest.columns)
    if not has_label:
        return table
    # An empty cell in such a row has made floats of its column's integers.
    gappy = table[is_dashed].select_dtypes(float).columns
    return rest.astype({name: np.int64 for name in gappy if (rest[name] % 1 == 0).all()})


def _mostly_numbers(numerals: dict[Hashable, Numerals]) -> list[Hashable]:
    """Return the columns that may be ends by their position."""
    return [n for n, column in numerals.items() if column.is_mostly_numbers() and not is_id_name(n)]


def _numerals(column: "pd.Series[Any]", cells: Cells) -> Numerals:
    return Numerals(column) if column.dtype == object else Parsed(column, cells.parsed_with)


def _with_layout_names(text: pd.DataFrame) -> pd.DataFrame:
    """Accept the columns of our layouts in any letter case, and with any punctuation."""
    names = {name: as_layout_name(name) for name in text.columns}
    if layout_of(text.columns) or not (layout := layout_of(names.values())):
        return text
    known = (*REQUIRED[layout], "knot", "original")
    return text.rename(columns={name: new for name, new in names.items() if new in known})


def _without_empty(text: pd.DataFrame, ends: list[Hashable]) -> pd.DataFrame:
    unnamed = (name for name in text.columns if not isinstance(name, str) and name not in ends)
    texts = (name for name in unnamed if text[name].dtype == object)
    return text.drop(columns=[name for name in texts if not any(map(str.strip, text[name]))])


def _without_index(text: pd.DataFrame, ends: list[Hashable], found: Cells) -> pd.DataFrame:
    """Drop a saved index. Row names that are text, as R's can be, become the ids."""
    while (
        len(text.columns) > 1 + (not found.has_header)
        and not isinstance(name := text.columns[0], str)
        and name not in ends
    ):
        cells = text[name].str.strip() if text[name].dtype == object else text[name]
        if found.has_header and cells.dtype == object:
            is_index = cells.str.fullmatch(r"-?[0-9]+(\.[0-9]+)?").all()
        elif found.has_header:
            is_index = cells.notna().all()
        else:  # only beside four more columns of numbers can it not be an end
            places = _numerals(cells, found).values(".") - np.arange(len(cells))
            numeric = sum(_numerals(c, found).is_mostly_numbers() for _, c in text.items())
            is_index = set(places) in ({0}, {1}) and numeric == 5
        if not is_index:
            can_be_id = (
                found.has_header
                and "sample_id" not in text
                and cells.is_unique
                and cells.dtype == object
                and all(cells)
            )
            return text.rename(columns={name: "sample_id"}) if can_be_id else text
        text = text.drop(columns=[name])
    return text


def _check_no_summary(table: pd.DataFrame, ends: list[Hashable], source: Source) -> None:
    """Refuse a last row that is called a total or a mean, and is one."""
    if len(table) < 3 or not _SUMMARY_WORDS & set(map(simplified, table.iloc[-1])):
        return
    rows = table[ends].iloc[:-1]
    last = table[ends].iloc[-1]
    if any(
        np.allclose(last, summary, rtol=0.01, atol=0.05) for summary in (rows.sum(), rows.mean())
    ):
        raise ValueError(
            f"{source.at(len(table) - 1)}: each row must be an observation, but this one sums up "
            "the rows above it. Delete it."
        )


def as_measure(numerals: Numerals, decimal: str, source: Source) -> FloatArray:
    """Return a column that must hold numbers, with NaN for the missing."""
    unreadable = numerals.first_unreadable(decimal)
    if unreadable and source.invalid is not None:  # an infinite end makes its answer invalid
        return np.where(numerals.is_unreadable(decimal), np.inf, numerals.values(decimal))
    if unreadable:
        row, cell = unreadable
        raise ValueError(
            f"{source.at(row)}: the column {numerals.name!r} must hold numbers with the decimal "
            f"mark {decimal!r}; got {shown(cell)}."
        )
    return numerals.values(decimal)


def as_label(cells: "pd.Series[str]", numerals: Numerals, decimal: str, keeps_spaces: bool) -> Any:
    """Return a column as integers, flags or floats where all of it is such, else as text."""
    if cells.dtype != object:
        return cells.to_numpy()
    codes, distinct = pd.factorize(cells.to_numpy())
    text = pd.Series(distinct, dtype=object)
    bare = pd.Series(list(map(str.strip, distinct.tolist())), dtype=object)
    if '="' in "".join(distinct):
        bare = bare.str.replace(r'^="(.*)"$', r"\1", regex=True)
    kept = text if keeps_spaces else bare
    if not all(is_numeral(cell) or is_missing(cell) or cell in _FLAGS for cell in bare[:20]):
        return np.where(kept.to_numpy() == "", np.nan, kept)[codes]
    if (integers := as_integers(bare)) is not None:
        return integers[codes]
    if bare.isin(_FLAGS).all():
        return bare.map(_FLAGS).to_numpy(dtype=bool)[codes]
    is_numeric = numerals.first_unreadable(decimal) is None and numerals.is_mostly_numbers()
    if (is_numeric and not bare.str.fullmatch(_CODE).any()) or (bare == "").all():
        return numerals.values(decimal)
    return np.where(kept.to_numpy() == "", np.nan, kept)[codes]


def with_numeric_ends(
    table: pd.DataFrame, given: ItemEnds | None, decimal: str | None, source: Source
) -> pd.DataFrame:
    """Turn the ends into numbers, where a typed table has them as text."""
    if given is None:
        items = [item.readings[0] for item in items_by_name(table, False)]
    else:
        items = list(given.values())
    texts = {
        name: Numerals(table[name].astype(object).fillna("").map(str).astype(object))
        for ends in items
        for name in ends.distinct
        if len(ends.columns) > 1 and not holds_numbers(table[name])
    }
    if not texts:
        return table
    mark = decimal or decimal_mark(list(texts.values()), None, source)
    table = table.copy()
    for name, numerals in texts.items():
        table[name] = as_measure(numerals, mark, source)
    return table
