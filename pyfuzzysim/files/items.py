"""Turn the items of a table into fuzzy columns: by their ends, their text, or their codes."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.cells import from_cells
from pyfuzzysim.column.conversion import code_of, column_of_ends, decoded
from pyfuzzysim.column.text import count_of_ends, is_bracketed
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.ends import Ends
from pyfuzzysim.frames.rows import fuzzy_array, is_fuzzy
from pyfuzzysim.headers.detection import ends_by_position, find_items, is_id_name
from pyfuzzysim.headers.roles import columns_of, given_ends

_ROWS_JUDGED = 200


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
    if is_fuzzy(column) or column.dtype.kind != "O":
        return is_fuzzy(column)
    cells = [cell for cell in _answers(column) if not (isinstance(cell, str) and is_numeral(cell))]
    # Two bare numbers, as in "12 34", are too often something else.
    whole = [
        c
        for c in cells
        if isinstance(c, str)
        and count_of_ends(c) >= (2 if is_bracketed(c) or ";" in c or ", " in c else 3)
    ]
    return 2 * len(whole) >= len(cells) > 0


def _holds_codes(name: Hashable, column: "pd.Series[Any]", codes: set[Hashable]) -> bool:
    """Tell whether most of a column's cells are in the key. One that is not is then an error."""
    cells = _answers(column)
    known = sum(code_of(cell) in codes for cell in cells)
    counts_rows = len(cells) > len(codes) and cells == list(range(1, len(cells) + 1))
    return not (is_id_name(name) or counts_rows) and 2 * known > len(cells)


def found_items(table: pd.DataFrame, key: Any, source: Source) -> dict[Hashable, Ends]:
    """Return every item that the header, the cells or the key tell of; else one by position."""
    items: dict[Hashable, Ends] = {n or "number": e for n, e in find_items(table, source).items()}
    used = {column for ends in items.values() for column in ends.columns}
    codes = set(map(code_of, key or ()))
    for name, column in table.drop(columns=list(used)).items():
        if holds_fuzzy_numbers(column) or (key and _holds_codes(name, column, codes)):
            items[name] = Ends((name,))
    return items if items or key else {"number": ends_by_position(table, source)}


def fuzzy_column(
    table: pd.DataFrame, ends: Ends, key: Any, decimal: str | None, source: Source
) -> FuzzyArray:
    """Return the numbers of one item."""
    if len(ends.columns) > 1:
        return column_of_ends(table, ends, source)
    cells: Any = table[ends.columns[0]]
    if is_fuzzy(cells):
        return fuzzy_array(cells)

    def where(row: int) -> str:
        return f"{source.at(row)}, column {cells.name!r}"

    if key is not None and not holds_fuzzy_numbers(cells):
        return decoded(cells, key, where)
    return FuzzyArray(from_cells(cells, where, decimal))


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
            f"columns {shown(list(table.columns))}. If it has, name them in numbers=."
        )
    if clashes := [name for name in items if name in table and name not in used]:
        raise ValueError(
            f"{source.name}: the item {clashes[0]!r} has the name of another column. Give it its "
            f"own, as in numbers={{'item': {items[clashes[0]].as_value()}}}."
        )
    places = {
        name: table.columns.get_indexer(pd.Index(e.distinct)).min() for name, e in items.items()
    }
    columns: list[tuple[int, Hashable, Any]] = [
        (place, name, table[name]) for place, name in enumerate(table.columns) if name not in used
    ]
    columns += [
        (places[n], n, fuzzy_column(table, e, key, decimal, source)) for n, e in items.items()
    ]
    ordered = sorted(columns, key=lambda column: column[0])
    return pd.DataFrame({name: column for _, name, column in ordered}, index=table.index)
