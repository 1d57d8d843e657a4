"""One fuzzy number as text: exact, short, and as people write it. Text is never evaluated."""

import io
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.cell_text import DECIMAL, bare
from pyfuzzysim._utils.compat import EXACT_FLOATS
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.column.storage import Part
from pyfuzzysim.core.ends import AS_FOUR, checked_polygons, falls
from pyfuzzysim.core.polygons import Polygons, from_runs

_END = re.compile(rf"\s*({DECIMAL})(?:/({DECIMAL}))?\s*")
_BRACKETS = (
    "()",
    "[]",
    *("(]", "[)"),
    "{}",
    "<>",
    "\N{MATHEMATICAL LEFT ANGLE BRACKET}\N{MATHEMATICAL RIGHT ANGLE BRACKET}",
)
_UNSIGNED = r"(?:0|[1-9][0-9]*)(?:\.[0-9]+)?"
_RANGE = re.compile(rf"({_UNSIGNED}) ?(?:-|\N{{EN DASH}}|to) ?({_UNSIGNED})")
_YEAR = re.compile(r"(18|19|20|21)[0-9][0-9]")
# As programs write two to four ends.
_PLAIN = re.compile(r"(?:[(\[][-+.0-9eE]++(?:, [-+.0-9eE]++){1,3}[)\]]\n)*+")
_CUT = rf"{DECIMAL}: \[{DECIMAL}, {DECIMAL}\]"
_CUTS = re.compile(rf"\{{{_CUT}(?:, {_CUT})+\}}")
_AS_SPACES = str.maketrans("{}[]:,", " " * 6)
_CELLS_AT_ONCE = 1000


class AmbiguousCellError(ValueError):
    """A cell is a fuzzy number under either decimal mark, but not the same one."""


def _exact(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")  # adding 0 turns -0 into 0


def distinct_ends(number: Polygons) -> list[float]:
    """Return the fewest ends that give the support and core: 2, 3 or 4."""
    a1, a2 = number.lower[0, [0, -1]].tolist()
    a4, a3 = number.upper[0, [0, -1]].tolist()
    if (a1, a3) == (a2, a4):
        return [a1, a4]
    return [a1, a2, a4] if a2 == a3 else [a1, a2, a3, a4]


def _ends_text(number: Polygons, write: Callable[[float], str]) -> str:
    ends = distinct_ends(number)
    return ("[{}]" if len(ends) == 2 else "({})").format(", ".join(map(write, ends)))


def exact_text(number: Polygons) -> str:
    """Return text that parses back to the same levels and ends."""
    if number.width == 2:
        return _ends_text(number, _exact)
    cuts = np.column_stack([number.alpha, number.lower[0], number.upper[0]]).tolist()
    return "{" + ", ".join("{}: [{}, {}]".format(*map(_exact, cut)) for cut in cuts) + "}"


def short_text(number: Polygons, decimals: int) -> str:
    """Return the ends with at most so many decimals, marked with ~ if the arms are curved."""
    largest = max(abs(number.lower[0, 0]), abs(number.upper[0, 0]))
    # As for floats, what would show as 0, or with more digits than it has, gets an exponent.
    is_plain = largest == 0 or 10.0**-decimals <= largest < 1e15 or (not decimals and largest < 1)
    write = np.format_float_positional if is_plain else np.format_float_scientific

    def text(end: float) -> str:
        return re.sub(r"^-0$", "0", write(end + 0.0, decimals, trim="-"))

    mark = "~" if number.is_curved()[0] else ""
    return mark + _ends_text(number, text)


class _Cell(NamedTuple):
    """A cell's ends if every comma parts two, and if those between digits are decimal marks."""

    parted: list[float] | None
    with_decimal_commas: list[float] | None


def _ends(words: Sequence[str]) -> list[float] | None:
    ends = []
    for word in words:
        if not (end := _END.fullmatch(word)) or (end[2] and float(end[2]) == 0):
            return None
        ends.append(float(end[1]) / float(end[2]) if end[2] else float(end[1]))
    return ends if 1 <= len(ends) <= 4 and all(map(math.isfinite, ends)) else None


def _unwrapped(cell: str) -> tuple[str, bool]:
    """Return a cell's text inside any brackets, and whether it has them."""
    text = bare(cell)
    text = text[1:] if text.startswith("c(") else text  # as R writes a vector
    has_brackets = text[:1] + text[-1:] in _BRACKETS
    return text[1:-1].strip() if has_brackets else text, has_brackets


def is_bracketed(cell: str) -> bool:
    """Tell whether a cell has a pair of brackets around it."""
    return _unwrapped(cell)[1]


def _range(cell: str) -> list[float] | None:
    """Return the ends of a range such as 5-15, unless it may be a date."""
    if not (found := _RANGE.fullmatch(bare(cell))):
        return None
    low, high = map(float, found.groups())
    return None if _YEAR.fullmatch(found[1]) and high - low <= 10 else [low, high]


def may_be_a_label(cell: str) -> bool:
    """Tell whether a cell is an interval in a form that classes, such as of age, also have."""
    return bare(cell)[:1] + bare(cell)[-1:] in ("(]", "[)") or _range(cell) is not None


def _read(cell: str) -> _Cell:
    if ends := _range(cell):
        return _Cell(ends, ends)
    text, has_brackets = _unwrapped(cell)
    text = re.sub(r"\s*/\s*", "/", text) if "/" in text else text
    parts = text.split(",")
    if len(parts) - 1 == text.count(", ") > 0 and ";" not in text:  # no comma is in doubt
        ends = _ends(parts)
        return _Cell(ends, ends)
    words = re.split(r"\s*,\s+|\s+,", text)
    if ";" in text or (len(words) == 1 and len(text.split()) > 1):
        ends = _ends(text.replace(",", ".").split(";" if ";" in text else None))
        return _Cell(ends, ends)
    parted = _ends(parts)
    if "." in text or (has_brackets and len(words) == 1):
        return _Cell(parted, None if re.search("[0-9],[0-9]", text) else parted)
    return _Cell(parted, _ends([word.replace(",", ".") for word in words]))


@lru_cache(1024)  # the reader asks several times of the same first rows
def count_of_ends(cell: str) -> int:
    """Return how many ends a cell has, by the reading that gives the most; 0 if it is no number."""
    if cell[:2].isalpha():
        return 0
    if _CUTS.fullmatch(cell.strip()):
        return 4
    if may_be_a_label(cell):
        return 0
    return max(len(ends or ()) for ends in _read(cell))


def parse(
    cells: Sequence[str],
    decimal: str | None,
    where: Callable[[int], str],
    is_invalid: BoolArray | None = None,
) -> list[Part]:
    """Return the number in each cell, in parts. `where` names a cell's place for an error.

    With `is_invalid`, a cell that is no fuzzy number is marked there instead, and gives 0.
    """
    ends = _plain_ends(cells)
    curves = dict[int, FloatArray]()
    if ends is None:
        ends, curves = _any_ends(cells, decimal, where)
    is_unread = np.isnan(ends[:, 0])
    if is_invalid is not None:
        is_invalid[:] = is_unread | falls(ends)
        ends[is_invalid] = 0
    elif is_unread.any():
        at = int(is_unread.argmax())
        raise ValueError(
            f"{where(at)}: a fuzzy number must be one to four numbers, such as (1, 2, 4); "
            f"got {shown(cells[at])}. For codes or words, pass key=."
        )
    is_plain = np.ones(len(cells), dtype=bool)
    is_plain[list(curves)] = False
    rows = np.flatnonzero(is_plain)
    parts = [(rows, Polygons.from_ends(ends[rows]))] if len(rows) else []
    if curves:
        rows = np.fromiter(curves, np.intp)
        alpha, lower, upper = np.concatenate(list(curves.values())).reshape(-1, 3).T
        counts = np.array([len(each) // 3 for each in curves.values()])
        parts.append((rows, from_runs(counts, alpha, lower, upper, "The text")))

    def checked(own: IntArray, numbers: Polygons) -> Polygons:
        return checked_polygons(numbers, lambda at: f"{where(own[at])}, {shown(cells[own[at]])}")

    return [(own, checked(own, numbers)) for own, numbers in parts]


def _plain_ends(cells: Sequence[str]) -> FloatArray | None:
    """Read all cells at once, if each has the usual form."""
    text = "\n".join([*cells, ""])
    if not cells or not _PLAIN.fullmatch(text) or text.count("\n") != len(cells):
        return None
    letters = text.encode()
    try:
        lines = io.BytesIO(letters.translate(bytes.maketrans(b",", b"\n"), b"()[] "))
        values = pd.read_csv(lines, header=None, dtype=float, **EXACT_FLOATS)[0].to_numpy()
    except ValueError:
        return None
    codes = np.frombuffer(letters, np.uint8)
    commas = np.flatnonzero(codes == ord(",")).searchsorted(np.flatnonzero(codes == ord("\n")))
    counts = np.diff(commas, prepend=0) + 1
    places = (counts.cumsum() - counts)[:, np.newaxis] + np.array(list(AS_FOUR.values()))[
        counts - 1
    ]
    return values[places] if np.isfinite(values).all() else None


def _any_ends(
    cells: Sequence[str], decimal: str | None, where: Callable[[int], str]
) -> tuple[FloatArray, dict[int, FloatArray]]:
    """Return each cell's four ends, NaN if it has none, and the cuts of the curves."""
    readings: dict[int, _Cell] = {}
    curves: dict[int, FloatArray] = {}
    for part in tracked(batches(len(cells), 1, _CELLS_AT_ONCE)):
        for at, cell in enumerate(cells[part], part.start):
            if _CUTS.fullmatch(cell.strip()):
                curves[at] = np.array(cell.translate(_AS_SPACES).split(), dtype=float)
            else:
                readings[at] = _read(cell)
    ends = np.zeros((len(cells), 4))
    for at, own in _choose(
        readings, decimal, lambda at: f"{where(at)}: {shown(cells[at])}"
    ).items():
        ends[at] = np.nan if own is None else [own[place] for place in AS_FOUR[len(own)]]
    return ends, curves


def _choose(
    readings: dict[int, _Cell], decimal: str | None, name: Callable[[int], str]
) -> dict[int, list[float] | None]:
    """Decide what a comma between digits is, for the whole column."""
    if decimal is None:
        shows = {
            mark
            for parted, decimals in readings.values()
            for mark, own, other in ((".", parted, decimals), (",", decimals, parted))
            if own is not None and other is None
        }
        ambiguous = [at for at, cell in readings.items() if None not in cell and cell[0] != cell[1]]
        if ambiguous and len(shows) != 1:
            parted, decimals = readings[ambiguous[0]]
            raise AmbiguousCellError(
                f"{name(ambiguous[0])} is ambiguous: its ends may be {parted} or {decimals}. "
                "Pass decimal='.' or decimal=','."
            )
        if not ambiguous:
            return {at: cell.parted or cell.with_decimal_commas for at, cell in readings.items()}
        (decimal,) = shows
    return {
        at: cell.parted if decimal == "." else cell.with_decimal_commas or cell.parted
        for at, cell in readings.items()
    }
