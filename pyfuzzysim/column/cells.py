"""Turn what is put into a column into its arrays."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import compress, repeat
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.storage import Masked, Part, spread_over
from pyfuzzysim.column.text import AmbiguousCellError, parse
from pyfuzzysim.core.ends import AS_FOUR, falls, number_from_ends
from pyfuzzysim.core.polygons import (
    Polygons,
    concatenated,
    from_runs,
    straightened,
)


def is_na(value: object) -> bool:
    """Tell whether a scalar is one of pandas' marks for a missing value."""
    return (
        value is None
        or value is pd.NA
        or (isinstance(value, float | np.floating) and value != value)
    )


def from_cells(
    cells: Any,
    where: Callable[[int], str] = "position {}".format,
    decimal: str | None = None,
    source: Source | None = None,
) -> Masked:
    """Read fuzzy numbers, text, tuples of ends, intervals, plain numbers and missing values.

    A `source` may let what is none of these become missing.
    """
    skips = source is not None and source.invalid is not None
    kind = cells.dtype.kind if getattr(cells, "ndim", 0) == 1 else "O"
    if kind in "iufc":  # R's packages for symbolic data keep an interval as a complex number
        values = (
            np.asarray(cells) if kind == "c" else pd.Series(cells).to_numpy(float, na_value=np.nan)
        )
        rows = np.flatnonzero(~np.isnan(values))
        ends = np.array([values.real, values.imag if kind == "c" else values])[[0, 0, 1, 1]].T[rows]
        is_invalid = np.zeros(len(values), dtype=bool)
        numbers, is_invalid[rows] = _checked(ends, lambda at: where(rows[at]), skips)
        parts: list[Part] = [(rows, numbers)]
        firsts = np.arange(len(values))
    else:
        parts, is_invalid, firsts = _read_objects(cells, where, decimal, skips)
    if source is not None:
        source.skip(is_invalid[firsts])
    read = np.concatenate([np.asarray(own, np.intp) for own, _ in parts])
    places = np.full(len(firsts), -1)
    places[read] = np.arange(len(read))
    places[is_invalid] = -1
    return spread_over(concatenated([each for _, each in parts]), places[firsts])


@contextmanager
def advising_invalid(source: Source) -> Iterator[None]:
    """Add to the error for a cell that ``invalid="na"`` would pass over it."""
    try:
        yield
    except AmbiguousCellError:
        raise  # such a cell is valid, so that option would not pass over it
    except ValueError as error:
        if not source.takes_invalid or source.invalid is not None:
            raise
        raise ValueError(f"{error} Or pass invalid='na'.") from None


def _read_objects(
    cells: Any, where: Callable[[int], str], decimal: str | None, skips: bool
) -> tuple[list[Part], BoolArray, IntArray]:
    """Return the parts that the cells make, which cells are invalid, and each one's first copy."""
    cells = cells.tolist() if isinstance(cells, pd.Series) else cells
    numbers: dict[int, Polygons] = {}
    ends: dict[int, Any] = {}
    firsts = np.arange(len(cells))
    is_text = np.fromiter(map(isinstance, cells, repeat(str)), bool, len(cells))
    for at, cell in compress(enumerate(cells), ~is_text) if not is_text.all() else ():
        if isinstance(cell, FuzzyNumber):
            numbers[at] = cell._polygons
        elif is_cuts_record(cell):
            numbers[at] = FuzzyNumber.from_cuts(**cell)._polygons
        elif not is_na(cell):
            ends[at] = _four_ends(cell, where, at, skips)
    texts: dict[str, int] = {}  # where each comes first, as it is parsed only once
    places = map(texts.setdefault, compress(cells, is_text.tolist()), firsts[is_text].tolist())
    firsts[is_text] = np.fromiter(places, np.intp)
    # Most cells have a bracket, which spares asking whether they stand for a missing answer.
    for text in [text for text in texts if "(" not in text and is_missing(text)]:
        del texts[text]
    answers = list(texts)
    rows = np.fromiter(texts.values(), np.intp)
    of_ends = list(ends)
    is_unread = np.zeros(len(answers), dtype=bool)
    parsed = parse(answers, decimal, lambda at: where(int(rows[at])), is_unread if skips else None)
    is_invalid = np.zeros(len(cells), dtype=bool)
    is_invalid[rows] = is_unread
    plain, is_invalid[of_ends] = _checked(
        np.array(list(ends.values()), float).reshape(-1, 4), lambda at: where(of_ends[at]), skips
    )
    parts = [*_stacked(numbers), (of_ends, plain), *((rows[own], part) for own, part in parsed)]
    return parts, is_invalid, firsts


def _checked(
    ends: FloatArray, where: Callable[[int], str], skips: bool
) -> tuple[Polygons, BoolArray]:
    """Return the numbers with these ends, and which of them only stand for an invalid one."""
    is_invalid = ~np.isfinite(ends).all(axis=1) | falls(ends)
    if is_invalid.any() and not skips:
        at = int(is_invalid.argmax())
        number_from_ends(
            ends[at, np.diff(ends[at], prepend=np.nan) != 0]
            if np.isfinite(ends[at]).all()
            else ends[at],
            where(at),
            1,
        )
    return Polygons.from_ends(
        straightened(np.where(is_invalid[:, np.newaxis], 0.0, ends))
    ), is_invalid


def _four_ends(cell: Any, where: Callable[[int], str], at: int, skips: bool) -> Any:
    ends = cell.tolist() if isinstance(cell, np.ndarray) else cell
    ends = [cell.left, cell.right] if isinstance(cell, pd.Interval) else ends
    ends = [ends] if is_number(ends) else ends
    if isinstance(ends, tuple | list) and len(ends) in AS_FOUR and all(map(is_number, ends)):
        return [ends[place] for place in AS_FOUR[len(ends)]]
    if skips:
        return [np.nan] * 4
    if not isinstance(ends, tuple | list):
        raise TypeError(
            f"{where(at)}: a cell must be a FuzzyNumber, its ends, its text, or missing; "
            f"got {shown(cell)}."
        )
    return number_from_ends(ends, where(at), 1).ends[0]


def _stacked(numbers: dict[int, Polygons]) -> list[Part]:
    """Join single numbers, each of which is given by its row."""
    rows = np.fromiter(numbers, np.intp)
    counts = np.array([number.width for number in numbers.values()], dtype=np.intp)
    alpha, lower, upper = [
        np.concatenate([np.empty(0), *(getattr(each, name).ravel() for each in numbers.values())])
        for name in ("alpha", "lower", "upper")
    ]
    return [(rows, from_runs(counts, alpha, lower, upper, "The column"))] if numbers else []


def is_cuts_record(cell: object) -> bool:
    """Tell whether a cell is a fuzzy number as DuckDB and polars hand it to pandas."""
    return isinstance(cell, dict) and cell.keys() == {"alpha", "lower", "upper"}
