"""Turn the items of a table into fuzzy columns: by their ends, their text, or their codes."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.array import FuzzyArray, fuzzy_array, is_fuzzy
from pyfuzzysim.column.cells import advising_invalid, from_cells
from pyfuzzysim.column.text import count_of_ends, is_bracketed, may_be_a_label
from pyfuzzysim.files.headers.detection import (
    ends_by_position,
    find_ends,
    find_items,
    fits,
    has_ends_by_position,
    is_id_name,
    items_by_name,
    options_text,
    other_readings,
    several_items,
)
from pyfuzzysim.files.headers.long import widened
from pyfuzzysim.files.headers.vocabulary import columns_of, given_ends
from pyfuzzysim.files.missing import check_no_far_codes
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.frames.columns import holds_numbers, layout_of
from pyfuzzysim.frames.rows import DisorderError, Ends, outline_by
from pyfuzzysim.tables.conversion import code_of, column_of_ends, decoded

_ROWS_JUDGED = 200


ItemEnds = dict[Hashable, Ends]
# Finds the items that the caller has named, in a table with this name.
Pick = Callable[[pd.DataFrame, str], ItemEnds | None]


def columns_named(choices: Iterable[Any]) -> list[Any]:
    """Return every column that some values of ``columns=`` mention."""
    names: list[Any] = []
    for each in choices:
        if isinstance(each, Mapping):
            names.extend(each.values())
        elif isinstance(each, Iterable) and not isinstance(each, str):
            names.extend(each)
        else:
            names.append(each)
    return names


def given_items(numbers: object, names: list[Hashable], name: str) -> dict[Hashable, Ends]:
    """Return the items that ``numbers=`` names. One in a single column has that for its `Ends`."""
    if isinstance(numbers, str) or not isinstance(numbers, Iterable) or not numbers:
        raise TypeError(
            "numbers must map each item's name to its columns, or list columns; "
            f"got {shown(numbers)}."
        )
    if not isinstance(numbers, Mapping):
        return {own: Ends((own,)) for own in columns_of(list(numbers), names, name, "numbers")}
    return {
        item: given_item(columns, names, name, f"numbers[{item!r}]")
        for item, columns in numbers.items()
    }


def given_item(columns: Any, names: list[Hashable], name: str, rule: str) -> Ends:
    """Return the columns of one item: its ends, or the one column that holds it whole."""
    several = [columns] if isinstance(columns, str | int | float) else columns
    if isinstance(several, list | tuple) and len(several) == 1:
        return Ends(tuple(columns_of(list(several), names, name, rule)))
    return given_ends(columns, names, name, rule)


def _answers(column: "pd.Series[Any]") -> list[Any]:
    cells = column.dropna().iloc[:_ROWS_JUDGED].tolist()
    return [cell for cell in cells if not (isinstance(cell, str) and is_missing(cell))]


def holds_fuzzy_numbers(column: "pd.Series[Any]") -> bool:
    """Tell whether a column is fuzzy, or most of its cells are the text of a fuzzy number."""
    if (kind := column.dtype.kind) != "O" or is_fuzzy(column):
        return kind in "Oc"
    cells = [cell for cell in _answers(column) if not (isinstance(cell, str) and is_numeral(cell))]
    # Two bare numbers, as in "12 34", are too often something else.
    whole = [
        c
        for c in cells
        if isinstance(c, str)
        and count_of_ends(c) >= (2 if is_bracketed(c) or ";" in c or ", " in c else 3)
    ]
    return 2 * len(whole) >= len(cells) > 0


def _holds_intervals(name: Hashable, column: "pd.Series[Any]") -> bool:
    """Tell whether a column's cells may be fuzzy numbers, in a form that labels have too."""

    def counts(cell: Any) -> bool:
        if isinstance(cell, str):
            return may_be_a_label(cell) or ("." in cell and count_of_ends(cell) == 2)
        is_list = isinstance(cell, list | tuple | np.ndarray) and 2 <= len(cell) <= 4
        return isinstance(cell, pd.Interval) or (is_list and all(map(is_number, cell)))

    cells = _answers(column) if column.dtype.kind == "O" and not is_id_name(name) else []
    has_dates = re.search(
        r"(?i)\b(date|day|month|year|season)\b", str(name).replace("_", " ")
    ) or any(isinstance(cell, str) and re.search(r"(^|-)0[0-9]", cell) for cell in cells)
    return not has_dates and 5 * sum(map(counts, cells)) >= 4 * len(cells) > 0


def items_in_cells(table: pd.DataFrame) -> list[Hashable]:
    """Return the columns of intervals that count as items where nothing else does."""
    if has_ends_by_position(table):
        return []
    return [name for name, column in table.items() if _holds_intervals(name, column)]


def _holds_codes(name: Hashable, column: "pd.Series[Any]", codes: set[Hashable]) -> bool:
    """Tell whether most of a column's cells are in the key. One that is not is then an error."""
    cells = _answers(column)
    known = sum(code_of(cell) in codes for cell in cells)
    are_numbers = all(map(is_number, cells))
    counts_rows = (
        are_numbers and len(cells) > len(codes) and set(cells) == set(range(1, len(cells) + 1))
    )
    return not (is_id_name(name) or counts_rows) and 2 * known > len(cells)


def holds_answers(name: Hashable, column: "pd.Series[Any]", key: Any) -> bool:
    """Tell whether a column's cells could each be a whole answer."""
    if key:
        return holds_fuzzy_numbers(column) or _holds_codes(name, column, set(map(code_of, key)))
    return holds_fuzzy_numbers(column) or _holds_intervals(name, column)


def found_items(table: pd.DataFrame, key: Any, source: Source) -> dict[Hashable, Ends]:
    """Return every item that the header, the cells or the key tell of; else one by position."""
    items: dict[Hashable, Ends] = {n or "number": e for n, e in find_items(table, source).items()}
    used = {column for ends in items.values() for column in ends.columns}
    codes = set(map(code_of, key or ()))
    for name, column in table.drop(columns=list(used)).items():
        if holds_fuzzy_numbers(column) or (key and _holds_codes(name, column, codes)):
            items[name] = Ends((name,))
    if not (items or key):
        items = {name: Ends((name,)) for name in items_in_cells(table)}
    _check_no_flags(table, items, codes, source)
    return items if items or key else {"number": ends_by_position(table, source)}


def _check_no_flags(
    table: pd.DataFrame, items: ItemEnds, codes: set[Hashable], source: Source
) -> None:
    """Refuse a column of 0 and 1 that a key with no 0 has claimed, and name the other items."""
    if not codes or code_of(0) in codes:
        return
    flags = [
        name
        for name, ends in items.items()
        if len(ends.columns) == 1
        and holds_numbers(table[name])
        and set(table[name].dropna()) == {0, 1}
    ]
    others = {name: list(ends.columns) for name, ends in items.items() if name not in flags}
    if flags and others:
        numbers = list(others) if all(len(each) == 1 for each in others.values()) else others
        raise ValueError(
            f"{source.name}: cannot tell whether {shown(flags)} is an item, as it holds only 0 and "
            f"1, and key has no 0. If it is not, pass numbers={numbers}. If it is, give key an "
            "entry for 0."
        )


def check_listed(table: pd.DataFrame, numbers: Any, items: ItemEnds, source: Source) -> None:
    """Refuse a list of plain columns, which are more likely one item's ends than crisp items."""
    plain = [
        name for name in items if not isinstance(numbers, Mapping) and holds_numbers(table[name])
    ]
    if len(plain) > 1:
        option = (
            options_text(table, other_readings(table, plain, source), source)
            if len(plain) <= 4
            else ""
        )
        of_one_item = f"For the ends of one item, pass {option}. " if option else ""
        raise ValueError(
            f"numbers must list columns of text, or of codes with key=; got the plain columns "
            f"{shown(plain)}. {of_one_item}For "
            f"crisp items, pass numbers={ {name: name for name in plain} }."
        )


def one_item(
    table: pd.DataFrame, ends: Ends | None, decimal: str | None, increases: bool, source: Source
) -> tuple[pd.DataFrame, Source, Ends | None]:
    """Prepare a table for `table_to_frame`, where its item is in cells or has a row an end."""
    if ends is None and not layout_of(table.columns):
        named = items_by_name(table, only_one=True)
        whole = [name for name, column in table.items() if holds_fuzzy_numbers(column)]
        if not (named or whole):
            table, source = widened(table, source)
            whole = items_in_cells(table)
        if whole and not (
            len(named) == 1 and named[0].series == "a" and not is_fuzzy(table[whole[0]])
        ):
            if len(whole) + len(named) > 1:
                choices = {name: f"columns={[name]!r}" for name in whole}
                raise several_items(choices | {item.name or "number": "" for item in named}, source)
            ends = Ends((whole[0],))
    if ends is not None and len(ends.columns) == 1:
        table = table.copy()
        table[ends.columns[0]] = fuzzy_column(table, ends, None, decimal, source)
    elif ends is not None or not layout_of(table.columns):
        ends = ends or find_ends(table, None, replace(source, increases=increases))
        _check_codes_in_ends(table, ends, source)
    return table, source, ends


def fuzzy_column(
    table: pd.DataFrame, ends: Ends, key: Any, decimal: str | None, source: Source
) -> FuzzyArray:
    """Return the numbers of one item."""
    if len(ends.columns) > 1:
        _check_codes_in_ends(table, ends, source)
        return column_of_ends(table, ends, source)
    cells: Any = table[ends.columns[0]]
    if is_fuzzy(cells):
        return fuzzy_array(cells)

    def where(row: int) -> str:
        return f"{source.at(row)}, column {cells.name!r}"

    if key is not None and not holds_fuzzy_numbers(cells):
        return decoded(cells, key, where, source)
    with advising_invalid(source):
        numbers = FuzzyArray(from_cells(cells, where, decimal, source))
    # A bare number among fuzzy ones is often a code.
    if source.refuses_codes:
        supports = pd.Series(numbers).fs.cut(0).to_numpy(float, na_value=np.nan)
        is_crisp = supports[:, :1] == supports[:, 1:]
        check_no_far_codes(supports, [cells.name], source, among=is_crisp)
    return numbers


def _check_codes_in_ends(table: pd.DataFrame, ends: Ends, source: Source) -> None:
    if source.refuses_codes:
        cells = outline_by(table, Ends(tuple(ends.distinct)), source)
        check_no_far_codes(cells, ends.distinct, source)


def with_fuzzy_columns(
    table: pd.DataFrame, items: dict[Hashable, Ends], key: Any, decimal: str | None, source: Source
) -> pd.DataFrame:
    """Return the table with each item's fuzzy column in the place of its own columns."""
    used = {column for ends in items.values() for column in ends.columns}
    if key is not None and not any(
        len(e.columns) == 1 and not holds_fuzzy_numbers(table[e.columns[0]]) for e in items.values()
    ):
        raise ValueError(
            f"key must have the codes of some column of {source.name}; got {shown(key)} for the "
            f"columns {shown(list(table.columns))}. If some columns do hold those codes, name them "
            "in numbers=."
        )
    if clashes := [name for name in items if name in table and name not in used]:
        raise ValueError(
            f"{source.name}: the item {clashes[0]!r} has the name of another column. Give it its "
            f"own, as in numbers={{'item': {items[clashes[0]].as_value()}}}."
        )
    place: dict[Hashable, int] = {name: at for at, name in enumerate(table.columns)}
    places = {name: min(map(place.__getitem__, e.distinct)) for name, e in items.items()}
    columns: list[tuple[int, Hashable, Any]] = [
        (at, name, table[name].array) for name, at in place.items() if name not in used
    ]
    for name, ends in items.items():
        try:
            columns.append((places[name], name, fuzzy_column(table, ends, key, decimal, source)))
        except DisorderError as error:
            raise ValueError(f"{error}{_advice_on_the_rest(table, items, source)}") from None
    ordered = sorted(columns, key=lambda column: column[0])
    return pd.DataFrame({name: column for _, name, column in ordered}, index=table.index)


def _advice_on_the_rest(table: pd.DataFrame, items: ItemEnds, source: Source) -> str:
    """Show how to read only the items whose ends are in order."""
    sound = [
        f"{name!r}: {ends.as_value()}"
        for name, ends in items.items()
        if len(ends.columns) == 1 or fits(table, ends, source)
    ]
    if not sound:
        return ""
    return f" If these columns are no item, name the others: numbers={{{', '.join(sound)}}}."
