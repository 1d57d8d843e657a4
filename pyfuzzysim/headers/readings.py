"""Try the ways to read a table's columns on its data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.ends import Ends, falls, outline_by


def shown_by(table: pd.DataFrame, ends: Ends, source: Source) -> str:
    """Return the first complete row as `ends` reads it."""
    outline = outline_by(table, ends, source)
    first = outline[~np.isnan(outline).any(axis=1)][:1]
    return f"({', '.join(f'{end:.10g}' for end in first.ravel())})"


def options_text(table: pd.DataFrame, readings: Sequence[Ends], source: Source) -> str:
    """Return what to pass for each reading, and the first number that it gives."""
    return "; or ".join(
        f"{option_text(ends, source)}, which reads the first number as "
        + shown_by(table, ends, source)
        for ends in readings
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
    raise ValueError(
        f"{source.name}: the header does not say how to read {best.distinct}, and the data fit "
        f"two ways. Pass {options_text(table, [best, other], source)}."
    )


def other_readings(table: pd.DataFrame, ends: Ends, source: Source) -> list[Ends]:
    """Return the likeliest other readings of these columns that give valid numbers throughout."""
    columns = tuple(ends.distinct)
    means = outline_by(table, Ends(columns), source).mean(axis=0)
    candidates = [Ends(tuple(columns[place] for place in means.argsort(kind="stable")))]
    if len(columns) == 2:
        candidates.append(Ends((columns[1], *columns), True))
    else:
        candidates += [Ends(columns, True), Ends((columns[-2], *columns[:-2], columns[-1]), True)]
    outlines = {each: outline_by(table, each, source) for each in candidates}
    valid = [each for each, outline in outlines.items() if not falls(outline).any()]
    # Taking a centre for an arm's length makes the numbers far too wide.
    return sorted(valid, key=lambda each: np.ptp(outlines[each], axis=1).mean())[:2]


def option_text(ends: Ends, source: Source) -> str:
    """Return the argument by which the caller asks for a reading."""
    value = ends.as_value()
    return f"numbers={{'item': {value}}}" if source.keyword == "numbers" else f"columns={value}"
