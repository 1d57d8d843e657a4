"""Which columns of a table hold the ends of its numbers: by their names, or else by position."""

import itertools
import re
from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.cell_text import bare, is_missing
from pyfuzzysim._utils.source import Source
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.storage import DTYPE_NAME
from pyfuzzysim.core.ends import falls
from pyfuzzysim.files.headers.vocabulary import (
    ASSUMED,
    NamedItem,
    given_ends,
    named_items,
    simplified,
)
from pyfuzzysim.frames.columns import REQUIRED, holds_numbers
from pyfuzzysim.frames.rows import Ends, outline_by

_NEVER_AN_END = re.compile(
    r"(unnamed\d*|level0|index|idx|(sample|row|case|user|subject|rater)?id|no|nr|num|number|row|obs"
    r"|case|item|subject|participant|respondent|rater|expert|judge|group|batch|year|original)"
)
_DATE_OR_TIME = re.compile(r"\s*(\d{1,4}([-./])\d{1,2}\2\d{1,4}|\d{4}-\d\d|\d{1,2}:\d\d)(?!\d).*")
_LAYOUT_NAMES = {
    simplified(n): n for n in (*REQUIRED["cuts"], *REQUIRED["knots"], "knot", "original")
}
_ROWS_JUDGED = 1000
_COLUMNS_TRIED = 30


def fits(table: pd.DataFrame, ends: Ends, source: Source) -> bool:
    """Tell whether a reading makes a fuzzy number of every row that is filled in."""
    outline = outline_by(table, ends, source)
    return not (falls(outline).any() or np.isinf(outline).any())


def _preview(table: pd.DataFrame, ends: Ends, source: Source, row: int | None) -> str:
    outline = outline_by(table, ends, source)
    complete = np.flatnonzero(~np.isnan(outline).any(axis=1))
    rows = {"the first number": complete[:1]} if not row else {"that row": np.array([row])}
    if row is not None:  # a row with equal cells does not tell readings apart
        cells = np.sort(outline_by(table, Ends(tuple(ends.distinct)), source)[complete])
        telling = complete[(np.diff(cells) > 0).all(axis=1)]
        if len(telling) and row not in telling:
            rows[source.at(telling[0]).removeprefix(f"{source.name}, ")] = telling[:1]
    form = "{} as [{}]" if outline.shape[1] == 2 else "{} as ({})"
    return " and ".join(
        form.format(title, ", ".join(f"{end:.10g}" for end in outline[at].ravel()))
        for title, at in rows.items()
    )


def options_text(
    table: pd.DataFrame, readings: Sequence[Ends], source: Source, row: int | None = None
) -> str:
    """Return what to pass for each reading that fits, and what it makes of a row."""
    return "; or ".join(
        f"{option_text(ends, source)}, which reads {_preview(table, ends, source, row)}"
        for ends in readings
        if fits(table, ends, source)
    )


def decided(table: pd.DataFrame, readings: Sequence[Ends], source: Source) -> Ends:
    """Return the one reading that the data bear out. A few faulty rows do not decide that."""
    if len(readings) == 1 or table.empty:
        return readings[0]
    faults = [falls(outline_by(table, ends, source)).mean() for ends in readings]
    best, other = (readings[place] for place in np.argsort(faults, kind="stable")[:2])
    # Columns that stand in the order of a reading speak for it.
    is_in_order = np.diff(table.columns.get_indexer(pd.Index(other.distinct))).min() > 0
    if min(faults) > 0 or max(faults) > (0.5 if is_in_order and not other.has_arms else 0.2):
        return best
    first, second = (outline_by(table, ends, source) for ends in (best, other))
    if np.array_equal(first, second, equal_nan=True):
        return best
    typo = ""
    if max(faults):
        where = source.at(int(falls(second).argmax()))
        typo = f" The other way, {where} is out of order; if it is mistyped, correct it."
    raise ValueError(
        f"{source.name}: the header does not say how to read {best.distinct}, and the data fit "
        f"two ways. Pass {options_text(table, readings, source)}.{typo}"
    )


def other_readings(table: pd.DataFrame, columns: Sequence[Hashable], source: Source) -> list[Ends]:
    """Return the readings of these columns, in any layout that people use, that fit all rows."""
    values = outline_by(table, Ends(tuple(columns)), source)
    order = np.argsort(values[np.isfinite(values).all(axis=1)].sum(axis=0), kind="stable")
    candidates = [Ends(tuple(columns[place] for place in order))]
    if len(columns) == 2:
        centre, other = candidates[0].columns[::-1]
        candidates += [
            Ends((other, centre, other), True),
            *(Ends((centre, other), False, h) for h in (1, 0.5)),
        ]
    else:  # the arms stand around the core, after it, or before it
        before = columns[0]
        second = columns[1]
        after = columns[-1]
        arranged = [columns, (columns[-2], *columns[:-2], after), (before, *columns[2:], second)]
        candidates += [Ends(tuple(each), True) for each in arranged]
    valid = [each for each in candidates if fits(table, each, source)]
    # Taking a centre for an arm's length makes the numbers far too wide, so that comes last.
    return sorted(
        valid, key=lambda each: np.nansum(np.ptp(outline_by(table, each, source), axis=1))
    )


def option_text(ends: Ends, source: Source) -> str:
    """Return the argument by which the caller asks for a reading."""
    value = ends.as_value()
    return f"numbers={{'item': {value}}}" if source.keyword == "numbers" else f"columns={value}"


def as_layout_name(name: Hashable) -> Hashable:
    """Return the column of our layouts that a name spells, as "Sample ID" does; else the name."""
    return _LAYOUT_NAMES.get(simplified(name), name)


def is_id_name(name: Hashable) -> bool:
    """Tell whether a column's name says that its numbers identify rather than measure."""
    return bool(
        _NEVER_AN_END.fullmatch(simplified(name))
        or re.search(r"([\W_][iI][dD]|[a-z]I[dD])$", str(name))
    )


def _may_be_an_end(column: "pd.Series[Any]") -> bool:
    """Tell whether a column is empty or has any number, if only among typing errors."""
    head = column.iloc[:_ROWS_JUDGED].dropna()
    if holds_numbers(head):
        return True
    cells = [bare(str(cell)) for cell in head.astype(object) if not is_missing(str(cell))]
    numbers = (c for c in cells if re.match(r"[-+.,]*[0-9]", c) and not _DATE_OR_TIME.fullmatch(c))
    return not cells or any(numbers)


def _is_blank(column: "pd.Series[Any]") -> bool:
    return len(column) > 0 and bool(column.isna().all())


def items_by_name(table: pd.DataFrame, only_one: bool) -> list[NamedItem]:
    """Return the items that the header names. The cells may still be text."""
    # A column with a fuzzy number in each cell is no end, whatever it is called.
    names = [
        n for n, dtype in table.dtypes.items() if dtype.kind != "c" and dtype.name != DTYPE_NAME
    ]
    items = named_items(names)
    texts = {name for name, dtype in table.dtypes.items() if dtype.kind not in "iuf"}
    words = {c for item in items for c in texts & {*item.columns} if not _may_be_an_end(table[c])}
    if words:  # such as a mode of transport beside its low and high fare
        items = named_items(names, words)
    items = [item for item in items if item.series or not words.issuperset(item.columns)]
    if any(item.may_be_times for item in items):
        items = _without_times(table, items)
    ours = [
        item
        for item in items
        if not item.name and (item.series == "a" or "inf0" in map(simplified, item.columns))
    ]
    if only_one and ours:
        return ours
    # A bare series is often R's default names, or predictors: it counts where nothing else does.
    sure = [item for item in items if item.series in ("", "a")]
    return sure or items[:1]


def _without_times(table: pd.DataFrame, items: list[NamedItem]) -> list[NamedItem]:
    """Drop a start and an end that stand beside another item, in columns or in cells."""
    others = [item for item in items if not item.may_be_times]
    cells = table.head(_ROWS_JUDGED).select_dtypes(exclude="number").to_numpy(object).ravel()
    has_whole_numbers = any(re.match(r"\s*~?[(\[{]\s*[-+.0-9]", str(cell)) for cell in cells)
    return others if others or has_whole_numbers else items


def _numeric(table: pd.DataFrame) -> list[Hashable]:
    return [
        name
        for name, column in table.items()
        if holds_numbers(column) and not is_id_name(name) and not _is_blank(column)
    ]


def find_items(table: pd.DataFrame, source: Source, only_one: bool = False) -> dict[str, Ends]:
    """Return the ends of each item that the header names; none where it names none."""
    items = items_by_name(table, only_one)
    used = {column for item in items for column in item.columns}
    others = _numeric(table.drop(columns=list(used)))
    found: dict[str, Ends] = {}
    for item in items:
        if interval := _around_an_empty_core(table, item):
            found[item.name] = interval
            continue
        if item.series not in ("", "a") and others:
            return {"": guessed(table, item.readings[0], source)}
        if assumed := _with_a_warning(table, item, source):
            found[item.name] = assumed
            continue
        is_interval = not item.series and len(item.columns) == 2 and not item.readings[0].has_arms
        if is_interval and (around := _with_columns_between(table, item.readings[0], source)):
            if used <= set(around.columns):
                return {item.name: guessed(table, around, source)}
            if used & set(around.columns[1:-1]):
                return {}
            found[item.name] = guessed(table, around, source)
            continue
        if is_interval and _is_ambiguous_interval(table, item, others):
            return {}
        if is_interval and len(items) == 1:
            _refuse_a_centre(table, item.readings[0], source)
        found[item.name] = decided(table, item.readings, source)
    return found


def _around_an_empty_core(table: pd.DataFrame, item: NamedItem) -> Ends | None:
    """Return the interval between an item's outer ends, if nobody filled in those between."""
    first, *core, last = item.readings[0].columns
    is_plain = len(item.readings) == 1 and not item.readings[0].has_arms and not item.series
    is_empty = bool(core) and all(_is_blank(table[name]) for name in core)
    return Ends((first, last)) if is_plain and is_empty and not _is_blank(table[first]) else None


def _with_a_warning(table: pd.DataFrame, item: NamedItem, source: Source) -> Ends | None:
    """Return the reading of an item that is one of those in `ASSUMED`."""
    readings = item.readings
    rule = item.assumed
    if item.width is not None and holds_numbers(table[item.width]) and len(item.columns) == 3:
        ends = min(readings, key=lambda each: falls(outline_by(table, each, source)).sum())
        low, middle, high = outline_by(table, ends, source).T
        if not ends.has_arms and np.allclose(middle - low, high - middle, 0.02, 0, equal_nan=True):
            readings = (Ends(ends.columns[::2]), ends)
            rule = "midpoint"
    return guessed(table, readings[0], source, rule, readings[1:]) if rule else None


def _with_columns_between(table: pd.DataFrame, ends: Ends, source: Source) -> Ends | None:
    """Return an interval's columns with the one or two between them, if their values are too."""
    first, last = (cast(int, table.columns.get_loc(name)) for name in ends.columns)
    if last - first not in (2, 3):
        return None
    run = list(table.columns[first : last + 1])
    are_numbers = all(holds_numbers(table[name]) and not _is_blank(table[name]) for name in run)
    if not are_numbers:
        return None
    wider = Ends(tuple(run))
    return wider if falls(outline_by(table, wider, source)).mean() <= 0.5 else None


def _refuse_a_centre(table: pd.DataFrame, ends: Ends, source: Source) -> None:
    """Refuse an interval whose table has another column that always lies inside it."""
    for name in (name for name in _numeric(table) if name not in ends.columns and len(table)):
        triangle = Ends((ends.columns[0], name, ends.columns[1]))
        if not falls(outline_by(table, triangle, source)).any():
            raise ValueError(
                f"{source.name}: cannot tell whether {name!r} is a label or a centre, as it always "
                f"lies between the ends. Pass {options_text(table, [ends, triangle], source)}."
            )


def _is_ambiguous_interval(table: pd.DataFrame, item: NamedItem, others: list[Hashable]) -> bool:
    """Tell whether two named columns may be the arms of a centre with no name, or cuts."""
    sides = {simplified(column) for column in item.columns}
    if others and sides in ({"left", "right"}, {"l", "r"}):
        return True
    # As in cost, cost_dl and cost_dr, or in any arms that are called left and right something.
    stems = {side[:-1] for side in sides}
    if (
        sorted(side[-1] for side in sides) == ["l", "r"]
        and len(stems) == 1
        and any(min(stems).startswith(simplified(n)) for n in others)
    ):
        return True
    levels = (set(table[name].dropna()) for name in others if as_layout_name(name) == "alpha")
    return any({0, 1} <= each and 0 <= min(each) <= max(each) <= 1 for each in levels)


def find_ends(table: pd.DataFrame, columns: object, source: Source) -> Ends:
    """Return the columns of the ends: those given, else by name, else by position."""
    if columns is not None:
        return given_ends(columns, list(table.columns), source.name)
    items = find_items(table, source, only_one=True)
    if len(items) > 1:
        raise several_items(
            {name: option_text(ends, source) for name, ends in items.items()}, source
        )
    return next(iter(items.values())) if items else ends_by_position(table, source)


def several_items(arguments: dict[Any, str], source: Source) -> ValueError:
    """Return the error for a table with more items than one sample can hold."""
    name, argument = next(iter(arguments.items()))
    return ValueError(
        f"{source.name} holds several items, {shown(list(arguments))}. For a file, fs.read_table "
        f"gives each a fuzzy column. Or pick one, such as {name!r} by {argument}."
    )


def ends_by_position(table: pd.DataFrame, source: Source) -> Ends:
    """Return the columns of numbers as the ends, with a warning, if they have no names."""
    numeric = _numeric(table)
    if fault := _ambiguity_of(table, numeric):
        raise ValueError(
            f"{source.name}: cannot tell which columns hold the ends, as {fault}. The columns are "
            f"{shown(list(table.columns))}. {advice_on_columns(table, source)}"
        )
    if not all(str(name).isdecimal() for name in numeric):
        options = options_text(table, other_readings(table, numeric, source), source)
        raise ValueError(
            f"{source.name}: cannot tell which columns hold the ends, as the names "
            f"{shown(numeric)} do not say so. If they are ends, pass "
            f"{options or option_text(Ends(tuple(numeric)), source)}."
        )
    return guessed(table, Ends(tuple(numeric)), source)


def advice_on_columns(table: pd.DataFrame, source: Source) -> str:
    """Propose the longest runs of columns whose values rise in every row."""
    names = _numeric(table)[:_COLUMNS_TRIED]
    runs = list[Ends]()
    for size, start in itertools.product((4, 3, 2), range(len(names))):
        run = tuple(names[start : start + size])
        if (
            len(run) == size
            and not any(set(run) <= set(each.columns) for each in runs)
            and fits(table, Ends(run), source)
        ):
            runs.append(Ends(run))
    if runs and len(table):
        return f"Name the ends. By the values, that may be {options_text(table, runs[:4], source)}."
    return (
        "No columns side by side rise in every row. Name the ends from left to right, or by their "
        f"roles, in {source.keyword}=."
    )


def guessed(
    table: pd.DataFrame,
    ends: Ends,
    source: Source,
    rule: str = "position",
    others: Sequence[Ends] = (),
) -> Ends:
    """Warn of an assumed reading. One that gives no valid numbers gets its error later."""
    if (
        len(table)
        and not source.increases
        and (fits(table, ends, source) or source.invalid is not None)
    ):
        options = options_text(table, [ends, *others], source) or option_text(ends, source)
        warn_caller(
            f"{source.name}: the columns {ends.distinct} {ASSUMED[rule]}. To settle that, pass "
            f"{options}."
        )
    return ends


def _ambiguity_of(table: pd.DataFrame, numeric: list[Hashable]) -> str | None:
    """Say why position alone does not make the `numeric` columns the ends, if it does not."""
    if not 2 <= len(numeric) <= 4:
        return f"{len(numeric)} of them hold numbers"
    if any(re.fullmatch(r"a\d|(inf|sup)[01]", simplified(column)) for column in table.columns):
        return "some of the named ends are absent or repeated"
    if "alpha" in map(as_layout_name, numeric):
        return f"alpha holds levels, and a tidy frame needs {', '.join(REQUIRED['cuts'])}"
    places = table.columns.get_indexer(pd.Index(numeric))
    if places[-1] - places[0] >= len(numeric):
        return "the columns of numbers do not stand side by side"
    beside = table.iloc[:, max(places[0] - 1, 0) : places[-1] + 2].drop(columns=numeric)
    for name, column in beside.items() if len(numeric) < 4 else ():
        if is_id_name(name):
            continue
        if _is_blank(column):
            return f"the empty column {name!r} may be one more end"
        if _may_be_an_end(column):
            return f"the column {name!r} may be one more end, with text among its numbers"
    first, second = (table[column].dropna().to_numpy(dtype=float) for column in numeric[:2])
    codes = np.unique(first)
    counts_up = len(codes) > 1 and codes[0] in (0, 1) and (np.diff(codes) == 1).all()
    if counts_up and (len(codes) == len(first) or codes[-1] < second.min(initial=np.inf)):
        return f"the column {numeric[0]!r} counts up like an index or a group code"
    return None


def has_ends_by_position(table: pd.DataFrame) -> bool:
    """Tell whether a table has as many columns of numbers as a fuzzy number has ends."""
    return 2 <= len(_numeric(table)) <= 4
