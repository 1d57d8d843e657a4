"""The way out: turn arrays into a frame, in either layout."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Layout
from pyfuzzysim._utils.arguments import as_choice
from pyfuzzysim._utils.batching import spread_out
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.frames.columns import SIDES
from pyfuzzysim.frames.metadata import Column, Cuts, Roster, repeated
from pyfuzzysim.frames.wrapping import wrapped_block

_ROWS_PER_LEVEL = {"cuts": 1, "knots": 2, "numbers": 1}
# Up to here, copying the columns into one block takes less time than wrapping each.
_FEW_ROWS = 10_000


def check_layout_size(count: int, levels: int, layout: object) -> None:
    """Refuse an unknown layout, or one in which the sample would be over the limit."""
    rows = count * levels * _ROWS_PER_LEVEL[as_choice(layout, "layout", _ROWS_PER_LEVEL)]
    check_rows(rows, lambda: f"n={count:,} numbers at {levels:,} levels, in the {layout} layout,")


def to_frame(cuts: Cuts, layout: Layout = "cuts") -> pd.DataFrame:
    """Return the tidy frame of `cuts`. It may take over their arrays rather than copy them.

    Numbers with levels of their own come in the cuts layout.
    """
    if cuts.has_own_levels:
        return _with_own_levels(cuts)
    count, levels = cuts.lower.shape
    if layout == "cuts" and count * levels <= _FEW_ROWS and _is_bare(cuts.roster):
        return _in_one_block(cuts)
    check_layout_size(count, levels, layout)
    columns: dict[Hashable, Column]
    if layout == "cuts":
        rows_each = levels
        columns = {
            "alpha": spread_out(cuts.alpha, (count, levels)),
            "lower": cuts.lower.ravel(),
            "upper": cuts.upper.ravel(),
        }
    else:
        rows_each = 2 * levels
        side = np.tile(np.arange(2, dtype=np.int8).repeat(levels), count)
        columns = {
            "side": pd.Categorical.from_codes(side, dtype=SIDES),
            "knot": np.tile(np.arange(rows_each, dtype=np.int64), count),
            "x": cuts.outline.ravel(),
            "alpha": np.tile(np.concatenate([cuts.alpha, cuts.alpha[::-1]]), count),
        }
    if cuts.roster.original is not None:
        columns["original"] = repeated(cuts.roster.original, rows_each)
    return cuts.roster.table(columns, rows_each)


def _is_bare(roster: Roster) -> bool:
    is_counted = isinstance(roster.ids, np.ndarray) and roster.ids.dtype.kind == "i"
    return is_counted and roster.original is not None and not roster.labels


def _in_one_block(cuts: Cuts) -> pd.DataFrame:
    floats = np.empty((4, *cuts.lower.shape))
    floats[0], floats[1], floats[2] = cuts.alpha, cuts.lower, cuts.upper
    floats[3].T[:] = cuts.roster.original
    return wrapped_block(cuts.roster.ids.repeat(len(cuts.alpha)), floats.reshape(4, -1))


def _with_own_levels(cuts: Cuts) -> pd.DataFrame:
    is_kept = cuts.is_own_knot
    roster = cuts.roster.take(np.nonzero(is_kept)[0])
    columns = {name: getattr(cuts, name)[is_kept] for name in ("alpha", "lower", "upper")}
    return roster.table(
        columns | ({} if roster.original is None else {"original": roster.original})
    )
