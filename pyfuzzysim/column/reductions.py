"""What pandas' reductions and accumulations mean for a fuzzy column, whole or by group."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.column.number import sort_keys
from pyfuzzysim.column.storage import Masked, with_gaps
from pyfuzzysim.core.coordinates import Coordinates, squared_norm
from pyfuzzysim.core.levels import between, even_levels, union_of
from pyfuzzysim.core.operations import add, sums_by_group
from pyfuzzysim.core.polygons import Polygons, concatenated, straightened

_ROWS_AT_ONCE = 256
_FEW_GROUPS = 10
_MEDIAN_LEVELS = even_levels(101)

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


def curved_medians(polygons: Polygons, groups: IntArray | None, count: int) -> Polygons:
    """Return each group's median, on the numbers' own levels and on those at which one bends.

    An arm rises between any two of the even levels, so its area is off by at most a 200th of its
    length.
    """
    polygons = polygons.bare().shared("The sample")
    if not polygons.slopes:
        return level_summaries(polygons, groups, count, "median")
    levels = union_of(polygons.alpha, _MEDIAN_LEVELS)
    lower, upper = np.empty((2, count, len(levels)))
    for part in tracked(batches(len(levels), len(polygons))):
        cuts = polygons.at(levels[part])
        lower[:, part] = _by_group(cuts.lower, groups, count, "median")
        upper[:, part] = _by_group(cuts.upper, groups, count, "median")
    medians = _from_arms(levels, lower, upper)
    return medians.at(union_of(polygons.alpha, _levels_of_bends(medians)))


def _levels_of_bends(polygons: Polygons) -> FloatArray:
    """Return the levels at which some arm leaves the line through its two neighbouring knots."""
    alpha = polygons.alpha
    arms = np.array([polygons.lower, polygons.upper])
    share = (alpha[1:-1] - alpha[:-2]) / (alpha[2:] - alpha[:-2])
    straight = between(arms[..., :-2], arms[..., 2:], share)
    bends = np.abs(arms[..., 1:-1] - straight) > polygons.tolerance
    return alpha[1:-1][bends.any(axis=(0, 1))]


def level_summaries(polygons: Polygons, groups: IntArray | None, count: int, how: str) -> Polygons:
    """Return the sum, mean or median at each level, for each of `count` groups, or of all.

    An empty group gets zeros.
    """
    if polygons.has_own_levels:
        parts = [] if how == "median" else polygons.by_width()
        if parts[1:] or (parts and len(np.unique(polygons.alpha)) > 4 * polygons.width):
            codes = np.zeros(len(polygons), dtype=np.intp) if groups is None else groups
            return summaries_of_parts(parts, codes, count, how)
        polygons = polygons.shared("The sample")
    lower = _by_group(polygons.lower, groups, count, how)
    upper = _by_group(polygons.upper, groups, count, how)
    return _from_arms(polygons.alpha, lower, upper)


def _by_group(arm: FloatArray, groups: IntArray | None, count: int, how: str) -> FloatArray:
    """Return the summary of each column, with a row for each group."""
    if groups is None and how != "median":
        return _column_sums(arm) / (max(len(arm), 1) if how == "mean" else 1)
    codes = np.zeros(len(arm), dtype=np.intp) if groups is None else groups
    if how == "median" and 0 < count <= _FEW_GROUPS and np.bincount(codes, minlength=count).all():
        # On a few large groups, pandas takes several times as long.
        return np.vstack([_column_medians(arm[codes == group]) for group in range(count)])
    keys: Any = pd.Categorical.from_codes(codes, pd.RangeIndex(count), validate=False)
    return pd.DataFrame(arm, copy=False).groupby(keys, observed=False).agg(how).to_numpy()


def _from_arms(alpha: FloatArray, lower: FloatArray, upper: FloatArray) -> Polygons:
    outline = np.concatenate([lower, upper[:, ::-1]], axis=1)
    outline[np.isnan(outline)] = 0
    return Polygons.from_outline(alpha, straightened(outline))


def summaries_of_parts(
    parts: Sequence[tuple[Any, Polygons]], groups: IntArray, count: int, how: str
) -> Polygons:
    """Return each group's sum or mean, from some of the rows and their numbers at a time."""
    totals = (sums_by_group(part.bare(), groups[rows], count) for rows, part in parts)
    sums = reduce(add, totals).shared("The sample")
    outline = sums.outline
    if how == "mean":
        outline /= np.bincount(groups, minlength=count).clip(1)[:, np.newaxis]
    return Polygons.from_outline(sums.alpha, straightened(outline))


def _column_medians(arm: FloatArray) -> FloatArray:
    """Partition contiguous rows at one place. NumPy's median asks for three, which is slower."""
    rows = arm.T.copy()
    middle = len(arm) // 2
    rows.partition(middle)
    above = rows[:, middle]
    below = above if len(arm) % 2 else rows[:, :middle].max(axis=1)
    return (below / 2 + above / 2)[np.newaxis]


def _column_sums(arm: FloatArray) -> FloatArray:
    """Add many rows at a time. NumPy is slow on short rows, and one long sum loses digits."""
    if len(arm) < _ROWS_AT_ONCE:
        return arm.sum(axis=0, keepdims=True)
    whole = len(arm) - len(arm) % _ROWS_AT_ONCE
    sums = arm[:whole].reshape(-1, _ROWS_AT_ONCE * arm.shape[1]).sum(axis=0)
    return np.vstack([sums.reshape(-1, arm.shape[1]), arm[whole:]]).T.copy().sum(axis=1)[np.newaxis]


def sums_of_squares(polygons: Polygons, groups: IntArray, count: int, theta: float) -> FloatArray:
    """Return, for each of `count` groups, the sum of squared distances to its mean."""
    outline = pd.DataFrame(polygons.outline)
    # Subtracting a member is exact far from 0, where subtracting a rounded mean is not.
    outline -= outline.groupby(groups).transform("first")
    outline -= outline.groupby(groups).transform("mean")
    squares = squared_norm(Coordinates(polygons.alpha, theta).of_differences(outline.to_numpy()))
    return np.bincount(groups, squares, count).astype(float)
