"""The levels that a model is drawn at, and what its spreads must be to shape arms there."""

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_count, shown
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.core.levels import as_levels, even_levels
from pyfuzzysim.frames.curves import HasSpreads, check_spreads

DEFAULT_LEVELS = 21


def is_default(alphas: object) -> bool:
    """Tell whether the caller left the levels out."""
    if isinstance(alphas, int):
        return alphas == DEFAULT_LEVELS
    return np.array_equal(np.asarray(alphas, dtype=object), DEFAULT_LEVELS)


def levels_for(model: HasSpreads, alphas: object, knots: object, n: int) -> FloatArray:
    """Return the levels of `n` numbers: those of the `knots`, or without them of the limit."""
    if knots is None:
        return limit_levels(model, alphas, n)
    if not is_default(alphas):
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
    """Return the levels at which to cut the limit's curves."""
    check_spreads(model, for_limit=True)
    return as_levels(alphas, n)
