"""Turn what is put into a column into polygons and a mask."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import compress, repeat
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.storage.masked import Masked, spread_over
from pyfuzzysim.column.text import AmbiguousCellError, parse
from pyfuzzysim.core.polygons import Polygons, concatenated, from_runs, straightened
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.ends import AS_FOUR, falls
from pyfuzzysim.frames.rows import is_cuts_record
from pyfuzzysim.frames.validation import number_from_ends


def assigned(column: Masked, rows: Any, new: Masked) -> Masked:
    """Write `new` into `rows`: in place, unless its levels need other arrays."""
    polygons, mask = column
    numbers = new.polygons.compact()
    if not new.mask.all():
        is_alike = polygons.has_own_levels or np.array_equal(numbers.alpha, polygons.alpha)
        if not is_alike or numbers.width > polygons.width:
            polygons = concatenated([polygons, numbers]).take(slice(len(mask)))
            mask = mask.copy()
        if polygons.has_own_levels:
            numbers = numbers.widened(polygons.width)
            polygons.alpha[rows] = numbers.alpha
        polygons.lower[rows] = numbers.lower
        polygons.upper[rows] = numbers.upper
    mask[rows] = new.mask
    return Masked(polygons, mask)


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
        parts = [(rows, *_checked(ends, lambda at: where(rows[at]), skips))]
        firsts = np.arange(len(values))
    else:
        parts, firsts = _read_objects(cells, where, decimal, skips)
    places = np.full(len(firsts), -1)
    is_invalid = np.zeros(len(firsts), dtype=bool)
    rows = np.concatenate([each[0] for each in parts]).astype(np.intp)
    found = concatenated([each[1] for each in parts])
    is_invalid[rows] = np.concatenate([each[2] for each in parts])
    places[rows] = np.where(is_invalid[rows], -1, np.arange(len(found)))
    if source is not None:
        source.skip(is_invalid[firsts])
    return spread_over(found, places[firsts])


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
) -> tuple[list[tuple[Any, Polygons, BoolArray]], IntArray]:
    """Return the rows, numbers and faults of each kind of cell, and each cell's first copy."""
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
    is_invalid = np.zeros(len(answers), dtype=bool)
    parsed = parse(answers, decimal, lambda at: where(int(rows[at])), is_invalid if skips else None)
    plain = _checked(
        np.array(list(ends.values()), float).reshape(-1, 4), lambda at: where(of_ends[at]), skips
    )
    given = list(numbers), _stacked(list(numbers.values())), np.zeros(len(numbers), dtype=bool)
    return [given, (of_ends, *plain), (rows, parsed, is_invalid)], firsts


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


def _stacked(numbers: list[Polygons]) -> Polygons:
    counts = np.array([number.width for number in numbers], dtype=np.intp)
    alpha, lower, upper = (
        np.concatenate([np.empty(0), *(getattr(number, part).ravel() for number in numbers)])
        for part in ("alpha", "lower", "upper")
    )
    return from_runs(counts, alpha, lower, upper, "The column")
