"""Try the ways to read a table's columns on its data."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.ends import Ends, falls, outline_by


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
