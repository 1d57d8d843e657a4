"""The levels that a model is drawn at, and what its spreads must be to shape arms there."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_count, shown
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.core.integrals import EVEN, absolute_integral
from pyfuzzysim.core.levels import as_levels, check_grid, even_levels
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.frames.curves import HasSpreads, SpreadDistribution, check_spreads

# These decide the default levels, so a change would change what a seed draws.
_FIRST_LEVELS = 21
_AREA_ERROR = 0.01
# The arms that are followed, by the chance that a spread is shorter. The longest are the steepest.
_CHANCES = np.append([1 / 16, 1 / 4], 1 - 0.5 ** np.arange(1, 14))[:, np.newaxis]
# Gauss's rule of three points, on (0, 1).
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
_WEIGHTS = np.array([5, 8, 5]) / 18
_MOST_LEVELS = 500


def levels_for(model: HasSpreads, alphas: object, knots: object, n: int) -> FloatArray:
    """Return the levels of `n` numbers: those of the `knots`, or without them of the limit."""
    if knots is None:
        return limit_levels(model, alphas, n)
    if alphas is not None:
        raise ValueError(
            f"alphas must be left out with knots, which fix the levels; got {shown(alphas)}. "
            "For other levels, call alpha_cuts on the result."
        )
    return knot_levels(model, knots, n)


def knot_levels(model: HasSpreads, knots: object, n: int) -> FloatArray:
    """Return the even levels of piecewise linear numbers."""
    knots = as_count(knots, "knots")
    check_rows(max(n, 1) * (knots + 2), lambda: f"n={n:,} with knots={knots:,}")
    if knots:
        check_spreads(model, for_limit=False)
    return even_levels(knots + 2)


def limit_levels(model: HasSpreads, alphas: object, n: int) -> FloatArray:
    """Return the levels at which to cut the limit's curves; by default, as many as they need."""
    check_spreads(model, for_limit=True)
    if alphas is not None:
        return as_levels(alphas, n)
    spreads: Any = model.spread_left, model.spread_right
    levels = _levels_of_spreads(*spreads)
    check_grid(n, len(levels))
    return levels


@lru_cache(maxsize=256)
def _levels_of_spreads(left: SpreadDistribution, right: SpreadDistribution) -> FloatArray:
    def reach(levels: FloatArray) -> FloatArray:
        chances = _CHANCES * (1 - levels)
        return np.vstack([left.quantile(chances), right.quantile(chances)])

    return levels_following(reach, f"the spreads {left} and {right}")


def levels_following(reach: Callable[[FloatArray], FloatArray], source: str) -> FloatArray:
    """Return read-only levels on which each arm's polygon has its curve's area, to 1%.

    `reach` tells how far each arm passes the core at some levels, with a row for each arm. The gap
    in which a polygon is furthest from its curve is halved, until all are near enough.
    """
    levels = even_levels(_FIRST_LEVELS)
    # An arm that is vertical, or that overflows, has no relative error. A draw refuses the second.
    with np.errstate(all="ignore"):
        areas, errors = _areas_and_errors(reach, levels)
        while len(levels) < _MOST_LEVELS:
            shares = np.nan_to_num(errors / areas.sum(axis=1, keepdims=True), posinf=1)
            totals = shares.sum(axis=1)
            if totals.max() <= _AREA_ERROR:
                levels.flags.writeable = False
                return levels
            gap = shares[totals.argmax()].argmax()
            levels = np.insert(levels, gap + 1, levels[gap : gap + 2].mean())
            new_areas, new_errors = _areas_and_errors(reach, levels[gap : gap + 3])
            areas = np.hstack([areas[:, :gap], new_areas, areas[:, gap + 1 :]])
            errors = np.hstack([errors[:, :gap], new_errors, errors[:, gap + 1 :]])
    raise ValueError(
        f"alphas must be given for {source}, as {_MOST_LEVELS} levels do not follow such steep "
        "curves; got None."
    )


def _areas_and_errors(
    reach: Callable[[FloatArray], FloatArray], levels: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return each arm's area in each gap between levels, and how far a straight line misses it."""
    gaps = np.diff(levels)
    inner = levels[:-1, np.newaxis] + gaps[:, np.newaxis] * _NODES
    at_levels = reach(levels)
    at_inner = reach(inner.ravel()).reshape(-1, *inner.shape)
    areas = gaps * (at_inner * _WEIGHTS).sum(axis=-1)
    straight = gaps * (at_levels[:, :-1] + at_levels[:, 1:]) / 2
    return areas, np.abs(straight - areas)


def cuts_corners(number: Polygons, levels: FloatArray) -> bool:
    """Tell whether the polygon through these levels misses over 1% of the arms' area."""
    fine, coarse = on_common_levels(number.bare(), number.bare().at(levels))
    arms = np.vstack([fine.lower, fine.upper])
    misses = arms - np.vstack([coarse.lower, coarse.upper])
    area = absolute_integral(fine.alpha, arms - arms[:, -1:], EVEN).sum()
    return bool(absolute_integral(fine.alpha, misses, EVEN).sum() > _AREA_ERROR * area)
