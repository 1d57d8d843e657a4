"""Turn arrays into a frame, in either layout."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Layout
from pyfuzzysim._utils.arguments import as_choice
from pyfuzzysim._utils.compat import is_array_of, usual_frame
from pyfuzzysim._utils.limits import MAX_ROWS, check_rows
from pyfuzzysim.frames.columns import SIDES
from pyfuzzysim.frames.metadata import Column, Cuts

_ROWS_PER_LEVEL = {"cuts": 1, "knots": 2, "numbers": 1}


def check_layout_size(count: int, levels: int, layout: object) -> None:
    """Refuse an unknown layout, or one in which the sample would be over the limit."""
    rows = count * levels * _ROWS_PER_LEVEL[as_choice(layout, "layout", _ROWS_PER_LEVEL)]
    if rows > MAX_ROWS:
        check_rows(rows, f"n={count:,} numbers at {levels:,} levels, in the {layout} layout,")


def to_frame(cuts: Cuts, layout: Layout = "cuts") -> pd.DataFrame:
    """Return the tidy frame of `cuts`. It may take over their arrays rather than copy them.

    Numbers with levels of their own come in the cuts layout.
    """
    if cuts.has_own_levels:
        return _with_own_levels(cuts)
    count, levels = cuts.lower.shape
    check_layout_size(count, levels, layout)
    columns: dict[Hashable, Column]
    if layout == "cuts":
        rows_each = levels
        columns = {
            "alpha": cuts.alpha[np.newaxis].repeat(count, axis=0).ravel(),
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
    meta = cuts.meta
    if meta.original is not None:
        columns["original"] = meta.original.repeat(rows_each)
    if layout == "cuts" and not meta.labels and is_array_of(meta.ids, np.int64):
        return usual_frame(meta.ids.repeat(rows_each), list(columns.values()))
    return meta.table(columns, rows_each)


def _with_own_levels(cuts: Cuts) -> pd.DataFrame:
    is_kept = cuts.is_own_knot
    meta = cuts.meta.take(np.nonzero(is_kept)[0])
    columns = {name: getattr(cuts, name)[is_kept] for name in ("alpha", "lower", "upper")}
    return meta.table(columns | ({} if meta.original is None else {"original": meta.original}))
