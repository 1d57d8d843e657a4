"""The way in: check a frame once and turn it into arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import By, FloatArray, IntArray, Layout
from pyfuzzysim.arguments import shown
from pyfuzzysim.frames.columns import (
    SIDES,
    Source,
    check_frame,
    finite_column,
    group_columns,
    other_columns,
)
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.identity import collision_error, identify, separating_columns
from pyfuzzysim.frames.levels import between
from pyfuzzysim.frames.nesting import first_disorder, straightened
from pyfuzzysim.frames.roster import Roster
from pyfuzzysim.limits import check_rows


class _Knots(NamedTuple):
    """The knots of one side of every number, by number and then rising level."""

    row: IntArray
    number: IntArray
    alpha: FloatArray


def to_cuts(frame: pd.DataFrame, source: str | Source = "frame", by: By = None) -> Cuts:
    """Check `frame`, in either layout, and return its numbers on the union of their levels."""
    source = Source(source) if isinstance(source, str) else source
    layout = check_frame(frame, source.name)
    labels = other_columns(frame, layout)
    number, roster = identify(frame, group_columns(by, labels, source.name), labels, source)
    alpha = finite_column(frame, "alpha", source)
    if (outside := (alpha < 0) | (alpha > 1)).any():
        row = int(outside.argmax())
        raise ValueError(f"{source.at(row)}: alpha must lie in [0, 1]; got {alpha[row]}.")

    sides = [_in_order(rows, number, alpha) for rows in _rows_by_side(frame, layout, source)]
    for knots in sides:
        _check_distinct(knots, frame, layout, roster, source)
        _check_end_levels(knots, number, roster, source)
    _check_original(frame, number, roster, source)

    levels = np.sort(pd.unique(alpha)) if len(alpha) else np.array([0.0, 1.0])
    check_rows(
        len(roster) * len(levels),
        f"{source.name}: bringing {len(roster):,} numbers to the union of their "
        f"{len(levels):,} different levels",
    )
    left, right = ("lower", "upper") if layout == "cuts" else ("x", "x")
    lower = _on_levels(sides[0], finite_column(frame, left, source), levels, len(roster))
    upper = _on_levels(sides[-1], finite_column(frame, right, source), levels, len(roster))
    return _nested(Cuts(levels, lower, upper, roster), sides, source)


def check_as_it_stands(frame: pd.DataFrame, source: Source) -> Cuts:
    """Check a frame that only passes through: its labels may tell colliding ids apart."""
    return to_cuts(frame, source, separating_columns(frame, check_frame(frame, source.name)))


def check_size(cuts: Cuts, name: str, minimum: int, purpose: str) -> None:
    """Refuse a sample, or a group of it, with fewer than `minimum` numbers."""
    for group in cuts.roster.groups() or [slice(0, 0)]:
        if (count := group.stop - group.start) < minimum:
            where = f" in {cuts.roster.describe_group(group)}" if count and cuts.roster.by else ""
            raise ValueError(
                f"{name} must have at least {minimum} fuzzy number{'s' * (minimum > 1)} "
                f"for {purpose}; got {count}{where}."
            )


def _rows_by_side(frame: pd.DataFrame, layout: Layout, source: Source) -> list[IntArray]:
    if layout == "cuts":
        return [np.arange(len(frame))]
    left, right = (frame["side"].isin([side]).to_numpy(dtype=bool) for side in SIDES.categories)
    if not (left | right).all():
        row = int((left | right).argmin())
        raise ValueError(
            f"{source.at(row)}: side must be 'left' or 'right'; "
            f"got {shown(frame['side'].iloc[row])}."
        )
    return [np.flatnonzero(left), np.flatnonzero(right)]


def _in_order(rows: IntArray, number: IntArray, alpha: FloatArray) -> _Knots:
    knots = _Knots(rows, number[rows], alpha[rows])
    step = knots.number[1:] - knots.number[:-1]
    if ((step > 0) | ((step == 0) & (knots.alpha[1:] > knots.alpha[:-1]))).all():
        return knots
    rows = rows[np.lexsort((knots.alpha, knots.number))]
    return _Knots(rows, number[rows], alpha[rows])


def _check_distinct(
    knots: _Knots, frame: pd.DataFrame, layout: Layout, roster: Roster, source: Source
) -> None:
    repeats = (knots.number[1:] == knots.number[:-1]) & (knots.alpha[1:] == knots.alpha[:-1])
    if repeats.any():
        at = repeats.argmax() + 1
        number = f"{roster.describe(knots.number[at])} (level {knots.alpha[at]:g} comes twice)"
        raise collision_error(source.at(knots.row[at]), number, separating_columns(frame, layout))


def _check_end_levels(knots: _Knots, number: IntArray, roster: Roster, source: Source) -> None:
    for level in (0, 1):
        holders = knots.number[knots.alpha == level]
        if len(holders) < len(roster):
            lacking = int(np.setdiff1d(np.arange(len(roster)), holders)[0])
            own = knots.alpha[knots.number == lacking].tolist()
            raise ValueError(
                f"{source.at(int((number == lacking).argmax()))}: each arm needs the levels 0 "
                f"and 1, but level {level} is missing from {roster.describe(lacking)}; "
                f"got {shown(own)}."
            )


def _check_original(frame: pd.DataFrame, number: IntArray, roster: Roster, source: Source) -> None:
    if roster.original is None:
        return
    given = frame["original"].to_numpy(dtype=float, na_value=np.nan)
    first = roster.original[number]
    if (differs := (given != first) & ~(np.isnan(given) & np.isnan(first))).any():
        row = int(differs.argmax())
        raise ValueError(
            f"{source.at(row)}: original must be constant within "
            f"{roster.describe(number[row])}; got {first[row]} and {given[row]}."
        )


def _on_levels(knots: _Knots, x: FloatArray, levels: FloatArray, count: int) -> FloatArray:
    x = x[knots.row]
    if len(x) == count * len(levels):
        return x.reshape(count, len(levels))
    below = np.zeros((count, len(levels)), dtype=np.intp)
    below[knots.number, np.searchsorted(levels, knots.alpha)] = np.arange(len(x))
    np.maximum.accumulate(below, axis=1, out=below)
    above = below + (levels < 1)
    gap = np.where(levels < 1, knots.alpha[above] - knots.alpha[below], 1.0)
    return between(x[below], x[above], (levels - knots.alpha[below]) / gap)


def _nested(cuts: Cuts, sides: list[_Knots], source: Source) -> Cuts:
    outline = cuts.outline
    if (outline[:, 1:] >= outline[:, :-1]).all():
        return cuts
    if (disorder := first_disorder(outline)) is None:
        return Cuts.from_outline(cuts.alpha, straightened(outline), cuts.roster)

    count = len(cuts.alpha)
    position, step = disorder
    is_left = step < count - 1
    level = cuts.alpha[min(step + 1, 2 * count - 1 - step, count - 1)]
    knots = sides[0] if is_left else sides[-1]
    at = ((knots.number == position) & (knots.alpha >= level)).argmax()
    before, after = outline[position, step : step + 2]
    if is_left:
        fault = f"lower falls from {before} to {after}"
    elif step == count - 1:
        fault = f"lower is {before}, above upper at {after}"
    else:
        fault = f"upper rises from {after} to {before}"
    raise ValueError(
        f"{source.at(knots.row[at])}: cuts must nest, but those of "
        f"{cuts.roster.describe(position)} do not at level {knots.alpha[at]:g}: {fault}."
    )
