"""Turn what is put into a column into polygons and a mask."""

from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, IntArray
from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.cell_text import is_missing
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.text import parse
from pyfuzzysim.core.polygons import Polygons, concatenated, from_runs
from pyfuzzysim.frames.ends import AS_FOUR
from pyfuzzysim.frames.rows import is_cuts_record
from pyfuzzysim.frames.validation import number_from_ends


class Masked(NamedTuple):
    """Numbers, and which of them only hold the place of a missing answer."""

    polygons: Polygons
    mask: BoolArray


def spread_over(present: Polygons, places: IntArray) -> Masked:
    """Return the numbers at `places`, where -1 stands for a missing one."""
    if not len(present):
        present = Polygons.from_ends(np.zeros((1, 4)))
    return Masked(present.take(np.maximum(places, 0)), places < 0)


def with_gaps(present: Polygons, mask: BoolArray) -> Masked:
    """Return the numbers in their order, with a gap wherever `mask` is set."""
    if not mask.any():
        return Masked(present, mask)
    return spread_over(present, np.where(mask, -1, (~mask).cumsum() - 1))


def assigned(column: Masked, rows: Any, new: Masked) -> Masked:
    """Write `new` into `rows`: in place, unless its levels need other arrays."""
    (polygons, mask), numbers = column, new.polygons.compact()
    if not new.mask.all():
        is_alike = polygons.has_own_levels or np.array_equal(numbers.alpha, polygons.alpha)
        if not is_alike or numbers.width > polygons.width:
            polygons, mask = concatenated([polygons, numbers]).take(slice(len(mask))), mask.copy()
        if polygons.has_own_levels:
            numbers = numbers.widened(polygons.width)
            polygons.alpha[rows] = numbers.alpha
        polygons.lower[rows], polygons.upper[rows] = numbers.lower, numbers.upper
    mask[rows] = new.mask
    return Masked(polygons, mask)


def is_na(value: object) -> bool:
    """Tell whether a scalar is one of pandas' marks for a missing value."""
    return (
        value is None
        or value is pd.NA
        or (isinstance(value, float | np.floating) and value != value)
    )


def crisp(values: Any, where: Callable[[int], str]) -> Masked:
    """Return plain numbers as fuzzy ones with no width."""
    floats = pd.Series(values).to_numpy(dtype=float, na_value=np.nan)
    if (infinite := np.isinf(floats)).any():
        at = int(infinite.argmax())
        raise ValueError(f"{where(at)}: a fuzzy number must be finite; got {floats[at]}.")
    ends = np.nan_to_num(floats)[:, np.newaxis].repeat(4, axis=1)
    return Masked(Polygons.from_ends(ends), np.isnan(floats))


def from_cells(
    cells: Any, where: Callable[[int], str] = "position {}".format, decimal: str | None = None
) -> Masked:
    """Read fuzzy numbers, text, tuples of ends, plain numbers and missing values."""
    if getattr(getattr(cells, "dtype", None), "kind", "O") in "iuf" and np.ndim(cells) == 1:
        return crisp(cells, where)
    numbers: dict[int, Polygons] = {}
    ends: dict[int, Any] = {}
    texts: dict[str, int] = {}  # where each comes first, as it is parsed only once
    firsts = np.arange(len(cells))
    for at, cell in enumerate(cells):
        if isinstance(cell, str):
            firsts[at] = texts.setdefault(cell, at)
        elif isinstance(cell, FuzzyNumber):
            numbers[at] = cell.polygons
        elif is_cuts_record(cell):
            numbers[at] = FuzzyNumber.from_cuts(**cell).polygons
        elif not is_na(cell):
            ends[at] = cell
    answers = [text for text in texts if not is_missing(text)]
    rows = [texts[text] for text in answers]
    parsed = parse(answers, decimal, lambda place: where(rows[place]))
    found = concatenated([_stacked(list(numbers.values())), _trapezoids(ends, where), parsed])
    places = np.full(len(cells), -1)
    places[[*numbers, *ends, *rows]] = np.arange(len(found))
    return spread_over(found, places[firsts])


def _trapezoids(cells: dict[int, Any], where: Callable[[int], str]) -> Polygons:
    """Return the numbers whose plain ends stand in these rows."""
    four = [_four_ends(cell, where, at) for at, cell in cells.items()]
    ends = np.array(four, dtype=float).reshape(-1, 4)
    is_suspect = ~(np.isfinite(ends).all(axis=1) & (ends[:, 1:] >= ends[:, :-1]).all(axis=1))
    for place, at in compress(enumerate(cells), is_suspect):  # an error, or only rounding
        ends[place] = number_from_ends(cells[at], where(at), 1).ends
    return Polygons.from_ends(ends)


def _four_ends(cell: Any, where: Callable[[int], str], at: int) -> Any:
    if not (isinstance(cell, tuple | list | np.ndarray) or is_number(cell)):
        raise TypeError(
            f"{where(at)}: a cell must be a FuzzyNumber, its ends, its text, or missing; "
            f"got {shown(cell)}."
        )
    ends = cell.tolist() if isinstance(cell, np.ndarray) else cell
    ends = ends if isinstance(ends, tuple | list) else [ends]
    if len(ends) in AS_FOUR and all(map(is_number, ends)):
        return [ends[place] for place in AS_FOUR[len(ends)]]
    return number_from_ends(cell, where(at), 1).ends[0]


def _stacked(numbers: list[Polygons]) -> Polygons:
    counts = np.array([number.width for number in numbers], dtype=np.intp)
    alpha, lower, upper = (
        np.concatenate([np.empty(0), *(getattr(number, part).ravel() for number in numbers)])
        for part in ("alpha", "lower", "upper")
    )
    return from_runs(counts, alpha, lower, upper, "The column")
