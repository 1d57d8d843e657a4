"""Read a tidy frame, which has a row a level or a row a knot."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, Layout
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.source import Source
from pyfuzzysim.core.ends import nested
from pyfuzzysim.core.polygons import (
    Polygons,
    from_runs,
    on_common_levels,
)
from pyfuzzysim.frames.columns import SIDES, finite_column, group_columns, other_columns
from pyfuzzysim.frames.identity import collision_error, identify, separating_columns
from pyfuzzysim.frames.metadata import Cuts, RowMetadata


class _Knots(NamedTuple):
    """The knots of one side of every number, by number and then rising level."""

    row: IntArray
    number: IntArray
    alpha: FloatArray


def read_tidy(frame: pd.DataFrame, layout: Layout, by: By, source: Source) -> Cuts:
    """Check `frame`, and return its numbers, each on its own levels."""
    labels = other_columns(frame.columns, layout)
    number, meta = identify(frame, group_columns(by, labels, source.name), labels, source)
    alpha = finite_column(frame, "alpha", source)
    if (outside := (alpha < 0) | (alpha > 1)).any():
        row = int(outside.argmax())
        raise ValueError(f"{source.at(row)}: alpha must lie in [0, 1]; got {alpha[row]}.")

    sides = [_in_order(rows, number, alpha) for rows in _rows_by_side(frame, layout, source)]
    for knots in sides:
        _check_distinct(knots, frame, layout, meta, source)
        _check_end_levels(knots, number, meta, source)
    _check_original(frame, number, meta, source)

    def polygons(knots: _Knots, lower: FloatArray, upper: FloatArray) -> Polygons:
        counts = np.bincount(knots.number, minlength=len(meta))
        return from_runs(counts, knots.alpha, lower[knots.row], upper[knots.row], source.name)

    if layout == "cuts":
        found = polygons(
            sides[0], *(finite_column(frame, end, source) for end in ("lower", "upper"))
        )
    else:
        x = finite_column(frame, "x", source)
        left, right = on_common_levels(*(polygons(knots, x, x) for knots in sides))
        found = Polygons(left.alpha, left.lower, right.upper).compact()

    def locate(position: int, level: float, is_left: bool) -> str:
        knots = sides[0] if is_left else sides[-1]
        at = ((knots.number == position) & (knots.alpha >= level)).argmax()
        return (
            f"{source.at(knots.row[at])}: cuts must nest, but those of "
            f"{meta.describe(position)} do not at level {knots.alpha[at]:g}"
        )

    return Cuts.of(nested(found, locate), meta)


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
    knots: _Knots, frame: pd.DataFrame, layout: Layout, meta: RowMetadata, source: Source
) -> None:
    repeats = (knots.number[1:] == knots.number[:-1]) & (knots.alpha[1:] == knots.alpha[:-1])
    if repeats.any():
        at = repeats.argmax() + 1
        is_outer = knots.alpha[at] in (0, 1)
        if not is_outer and not (repeats & (knots.alpha[1:] == 0)).any():
            raise ValueError(
                f"{source.at(knots.row[at])}: an arm must have one point at each level; got a flat "
                f"stretch of {meta.describe(knots.number[at])} at level {knots.alpha[at]:g}, "
                "which a frame cannot hold. Raise the inner point's level a little."
            )
        number = f"{meta.describe(knots.number[at])} (level {knots.alpha[at]:g} comes twice)"
        raise collision_error(source.at(knots.row[at]), number, separating_columns(frame, layout))


def _check_end_levels(knots: _Knots, number: IntArray, meta: RowMetadata, source: Source) -> None:
    for level in (0, 1):
        holders = knots.number[knots.alpha == level]
        if len(holders) < len(meta):
            lacking = int(np.setdiff1d(np.arange(len(meta)), holders)[0])
            own = knots.alpha[knots.number == lacking].tolist()
            raise ValueError(
                f"{source.at(int((number == lacking).argmax()))}: each arm needs the levels 0 "
                f"and 1, but level {level} is missing from {meta.describe(lacking)}; "
                f"got {shown(own)}. A row is a level, not a number, so head, sample or a filter on "
                "the ends cuts numbers apart. To pick whole ones, nest the whole frame first: "
                "fs.nest(frame).head(10), .sample(10), or .loc[lambda t: t.number.fs.a1 > 0]."
            )


def _check_original(
    frame: pd.DataFrame, number: IntArray, meta: RowMetadata, source: Source
) -> None:
    if meta.original is None:
        return
    given = frame["original"].to_numpy(dtype=float, na_value=np.nan)
    first = meta.original[number]
    if (differs := (given != first) & ~(np.isnan(given) & np.isnan(first))).any():
        row = int(differs.argmax())
        raise ValueError(
            f"{source.at(row)}: original must be constant within "
            f"{meta.describe(number[row])}; got {first[row]} and {given[row]}."
        )
