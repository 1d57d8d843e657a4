"""The paper's construction, from draws that are given."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import FloatArray, Layout
from pyfuzzysim._utils.arguments import aligned, as_finite_floats
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.views import check_layout_size
from pyfuzzysim.tables.conversion import in_layout


@with_bar
def from_draws(
    original: ArrayLike,
    core_left: ArrayLike,
    core_right: ArrayLike,
    spread_left: ArrayLike,
    spread_right: ArrayLike,
    left_knots: ArrayLike = (),
    right_knots: ArrayLike = (),
    *,
    layout: Layout = "cuts",
    progress: bool = True,
) -> pd.DataFrame:
    """Build piecewise linear numbers from given draws, as Algorithm 1 of the paper does.

    Parameters
    ----------
    original, core_left, core_right, spread_left, spread_right : float or array_like
        One value for all numbers, or one for each. Only `original` may be negative. Series are
        matched by their index.
    left_knots, right_knots : array_like
        Distances from the core, in any order, between 0 and the spread: k for all numbers, or
        n rows of k. Both arms need the same k.
    $layout
    $progress

    Returns
    -------
    DataFrame
        The sample, at k + 2 even levels.

    See Also
    --------
    RandomLRFI, from_trapezoids

    Notes
    -----
    The knots of an arm are sorted, and put at even levels, with the one furthest from the core
    lowest.

    References
    ----------
    $romaniuk_lr

    Examples
    --------
    Example 1 of the paper:

    >>> fs.from_draws(1.717, 0.11, 0.41, 0.057, 0.186, [0.028, 0.017], [0.052, 0.156]).round(3)
       sample_id  alpha  lower  upper  original
    0          0  0.000  1.550  2.313     1.717
    1          0  0.333  1.579  2.283     1.717
    2          0  0.667  1.590  2.179     1.717
    3          0  1.000  1.607  2.127     1.717
    """
    single = {
        "original": original,
        "core_left": core_left,
        "core_right": core_right,
        "spread_left": spread_left,
        "spread_right": spread_right,
    }
    # A Series of knots serves all numbers, so its index does not label them.
    several = {
        name: given.to_numpy() if isinstance(given, pd.Series) else given
        for name, given in (("left_knots", left_knots), ("right_knots", right_knots))
    }
    given = aligned(single | several)
    draws = {name: as_finite_floats(given[name], name)[:, np.newaxis] for name in single}
    for name in several:
        draws[name] = np.atleast_2d(as_finite_floats(given[name], name, max_dimensions=2))
    count, knots = _common_shape(draws)
    check_layout_size(count, knots + 2, layout)
    for name, values in draws.items():
        if name != "original" and (values < 0).any():
            raise ValueError(f"{name} must not be negative; got {values.min()}.")
    draws = {name: np.broadcast_to(v, (count, v.shape[1])) for name, v in draws.items()}

    centre = draws["original"]
    lower = centre - draws["core_left"] - _distances(draws, "left")
    upper = centre + draws["core_right"] + _distances(draws, "right")
    meta = RowMetadata.counting(count, centre[:, 0])
    return in_layout(Cuts(even_levels(knots + 2), lower, upper, meta), layout)


def _common_shape(draws: dict[str, FloatArray]) -> tuple[int, int]:
    counts = {name: len(values) for name, values in draws.items() if len(values) != 1}
    if len(set(counts.values())) > 1:
        found = ", ".join(f"{count} in {name}" for name, count in counts.items())
        raise ValueError(f"The draws must be single values or have one length; got {found}.")
    left = draws["left_knots"].shape[1]
    right = draws["right_knots"].shape[1]
    if left != right:
        raise ValueError(
            f"left_knots and right_knots must have equally many knots; got {left} and {right}."
        )
    return next(iter(counts.values()), 1), left


def _distances(draws: dict[str, FloatArray], side: str) -> FloatArray:
    """Return one arm's distances from the core, from the spread down to 0."""
    spread = draws[f"spread_{side}"]
    knots = draws[f"{side}_knots"]
    if (beyond := knots > spread).any():
        row, column = np.argwhere(beyond)[0]
        raise ValueError(
            f"{side}_knots must not exceed spread_{side}; got {knots[row, column]} "
            f"with a spread of {spread[row, 0]} in number {row}."
        )
    return np.hstack([spread, np.sort(knots, axis=1)[:, ::-1], np.zeros_like(spread)])
