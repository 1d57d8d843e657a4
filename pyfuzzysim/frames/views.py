"""A sample as a tidy frame: in either layout, at other levels, or as memberships."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import By, Layout, Levels, Sample
from pyfuzzysim._utils.arguments import as_choice, as_finite_floats
from pyfuzzysim._utils.compat import is_array_of, usual_frame
from pyfuzzysim._utils.limits import MAX_ROWS, check_rows
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.core.polygons import degrees
from pyfuzzysim.frames.columns import SIDES
from pyfuzzysim.frames.curves import HasSpreads, curves_of
from pyfuzzysim.frames.metadata import Column, Cuts
from pyfuzzysim.frames.validation import to_cuts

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


@with_bar
def alpha_cuts(
    frame: Sample,
    alphas: Levels | None = None,
    *,
    model: HasSpreads | None = None,
    by: By = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return a sample in the cuts layout, at its own or at other levels.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    alphas : int or array_like, optional
        A count of even levels, or the levels. The result is a fuzzy sample that other
        functions accept only if they include 0 and 1.
    model : RandomLRFI, optional
        The model whose `sample` made `frame`. The cuts then follow its exact curves.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, ``alpha``, ``lower``, ``upper``, any ``original``, and the labels.

    See Also
    --------
    to_knots, membership

    Examples
    --------
    >>> fs.alpha_cuts(fs.from_trapezoids([[0, 2, 3, 7]]), 3)
       sample_id  alpha  lower  upper
    0          0    0.0    0.0    7.0
    1          0    0.5    1.0    5.0
    2          0    1.0    2.0    3.0
    """
    cuts = to_cuts(frame, by=by, own_levels=alphas is not None and model is None)
    levels = cuts.alpha if alphas is None else as_levels(alphas, len(cuts), need_ends=False)
    shapes = cuts if model is None else curves_of(cuts, model)
    return to_frame(shapes.at(levels))


@with_bar
def to_knots(frame: Sample, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return a sample in the knots layout: up each left arm, then down the right.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, ``side``, ``knot``, ``x``, ``alpha``, any ``original``, and the labels.

    See Also
    --------
    alpha_cuts

    Examples
    --------
    >>> fs.to_knots(fs.from_trapezoids([[0, 2, 3, 7]]))
       sample_id   side  knot    x  alpha
    0          0   left     0  0.0    0.0
    1          0   left     1  2.0    1.0
    2          0  right     2  3.0    1.0
    3          0  right     3  7.0    0.0
    """
    return to_frame(to_cuts(frame, by=by), "knots")


@with_bar
def membership(
    frame: Sample,
    x: ArrayLike,
    *,
    model: HasSpreads | None = None,
    by: By = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the degree to which each point belongs to each number.

    On a vertical stretch of an arm it is the highest level whose cut holds the point.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    x : float or array_like
        The points, kept in the order given.
    model : RandomLRFI, optional
        The model whose `sample` made `frame`. The result then follows its exact curves.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, ``x``, ``membership`` and the labels.

    See Also
    --------
    alpha_cuts

    Examples
    --------
    >>> fs.membership(fs.from_trapezoids([[0, 2, 3, 7]]), [1, 2.5, 6])
       sample_id    x  membership
    0          0  1.0        0.50
    1          0  2.5        1.00
    2          0  6.0        0.25
    """
    cuts = to_cuts(frame, by=by, own_levels=model is None)
    points = as_finite_floats(x, "x")
    check_rows(len(cuts) * len(points), f"{len(cuts):,} numbers at {len(points):,} points (x)")
    degree = degrees(cuts, points) if model is None else curves_of(cuts, model).membership(points)
    columns = {"x": np.tile(points, len(cuts)), "membership": degree.ravel()}
    return cuts.meta.table(columns, len(points))
