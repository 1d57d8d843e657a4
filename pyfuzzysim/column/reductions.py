"""What pandas' reductions and accumulations mean for a fuzzy column, whole or by group."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import IntArray
from pyfuzzysim.column.number import sort_keys
from pyfuzzysim.column.storage import Masked, with_gaps
from pyfuzzysim.core.polygons import Polygons, concatenated, straightened
from pyfuzzysim.description.summaries import (
    curved_medians,
    level_summaries,
    sums_of_squares,
)

SUMMARIES = ("sum", "mean", "median")
SPREADS = ("var", "std", "sem")
PICKS = ("min", "max", "first", "last", "idxmin", "idxmax")


def unsupported(how: str) -> TypeError:
    """Return the error for a verb that has no meaning here."""
    return TypeError(
        f"A fuzzy column does not support operation '{how}'. Apply it to a plain column instead, "
        "such as column.fs.expected_value."
    )


def _present(column: Masked, groups: IntArray | None) -> tuple[Masked, Any, Any]:
    """Return the numbers that count, their groups, and their rows; no groups stand for one."""
    left_out = column.mask if groups is None else column.mask | (groups < 0)
    if not left_out.any():
        return column, groups, slice(None)
    rows = np.flatnonzero(~left_out)
    return column.take(rows), None if groups is None else groups[rows], rows


def _sizes(column: Masked, groups: IntArray | None, count: int) -> IntArray:
    return np.array([len(column)]) if groups is None else np.bincount(groups, minlength=count)


def _summaries(column: Masked, groups: IntArray | None, count: int, how: str) -> Polygons:
    if how == "median":
        return curved_medians(column.polygons.compact(), groups, count)
    return level_summaries(column.polygons.compact(), groups, count, how)


def reduced(
    column: Masked,
    how: str,
    groups: IntArray | None = None,
    count: int = 1,
    *,
    skipna: bool = True,
    min_count: int = 0,
    ddof: int = 1,
) -> Any:
    """Return a fuzzy number, a float or a position for each of `count` groups."""
    if not skipna and how in ("first", "last") and groups is not None:
        return column.reindexed(_picks(np.arange(len(groups)), how, groups, count))
    present, own_groups, rows = _present(column, groups)
    sizes = _sizes(present, own_groups, count)
    is_void = sizes < max(min_count, how != "sum")
    if not skipna:
        gaps = np.zeros(len(column.mask), np.intp) if groups is None else groups
        is_void[gaps[column.mask & (gaps >= 0)]] = True
    if how in SUMMARIES:
        return Masked(_summaries(present, own_groups, count, how), is_void)
    codes = np.zeros(len(present), dtype=np.intp) if own_groups is None else own_groups
    if how in SPREADS:
        numbers = present.polygons.compact().for_statistics("The column")
        squares = sums_of_squares(numbers, codes, count, 1 / 3)
        is_undefined = is_void | (sizes <= ddof)
        variances = np.where(is_undefined, np.nan, squares) / np.maximum(sizes - ddof, 1)
        if how == "sem":
            return np.sqrt(variances / sizes)
        return variances if how == "var" else np.sqrt(variances)
    if how not in PICKS:
        raise unsupported(how)
    positions = np.arange(len(column.mask))[rows]
    keys = positions if how in ("first", "last") else sort_keys(present.polygons)
    picked = np.where(is_void, -1, np.append(positions, -1)[_picks(keys, how, codes, count)])
    return picked if how.startswith("idx") else column.reindexed(picked)


def _picks(keys: Any, how: str, groups: IntArray, count: int) -> IntArray:
    """Return where each group has its first least or greatest key, or -1."""
    order = np.argsort(keys if how in ("min", "first", "idxmin") else -keys, kind="stable")
    found, first = np.unique(groups[order], return_index=True)
    picked = np.full(count, -1)
    picked[found[found >= 0]] = order[first[found >= 0]]
    return picked


def ranks(column: Masked, groups: IntArray | None, **options: Any) -> Any:
    """Rank by expected value, within any groups."""
    keys = pd.Series(np.where(column.mask, np.nan, sort_keys(column.polygons)))
    ranked = keys if groups is None else keys.groupby(np.where(groups < 0, np.nan, groups))
    return ranked.rank(**options).to_numpy()


def running_sums(column: Masked, groups: IntArray | None, skipna: bool) -> Masked:
    """Return the cumulative sums, within any groups."""
    codes = np.zeros(len(column.mask), dtype=np.intp) if groups is None else groups
    mask = column.mask if skipna else pd.Series(column.mask).groupby(codes).cummax().to_numpy()
    mask = mask | (codes < 0)
    polygons = column.take(np.flatnonzero(~mask)).polygons.compact().shared("The column")
    outline = pd.DataFrame(polygons.outline).groupby(codes[~mask]).cumsum().to_numpy()
    return with_gaps(
        concatenated([Polygons.from_outline(polygons.alpha, straightened(outline))]), mask
    )
