"""The distributions of spreads, in the form in which R makes exact curves of them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.frames import Arm, SpreadDistribution
from pyfuzzysim.simulation.distributions.kinds import NamedDistribution

# Checked at three points between nodes, and so set well inside the 1e-6 that is promised.
_TOLERANCE = 5e-8
_NARROWEST = 1e-11
_MAX_NODES = 100_000


def r_family(distribution: NamedDistribution) -> dict[str, Any]:
    """Return a distribution that R has functions for."""
    shapes, loc, scale = distribution.placed
    return {
        "family": distribution.family.r_name,
        "shapes": np.array(shapes),
        "loc": loc,
        "scale": scale,
    }


def r_arm(arm: Arm) -> dict[str, Any]:
    """Return an arm's distribution, and the chance of a spread up to each number's own.

    R is given that chance because, far out in a tail, a table's small error in it would move
    the cuts a long way.
    """
    chance = np.where(arm.spread > 0, arm.distribution.cdf(arm.spread), 0.0).ravel()
    if isinstance(arm.distribution, NamedDistribution):
        return {"distribution": r_family(arm.distribution), "chance": chance}
    # Vertical arms never ask for their distribution.
    tables = _tables(arm.distribution, arm.spread[chance > 0]) if chance.any() else {}
    return {"distribution": tables, "chance": chance}


def _tables(distribution: SpreadDistribution, spread: FloatArray) -> dict[str, Any]:
    """Return a distribution's two functions, over the range that these spreads need."""
    smallest, largest = distribution.cdf(np.array([spread.min(), spread.max()]))
    chances = np.array([smallest * 1e-10, min(largest, 1 - 1e-12)])
    nearest = max(distribution.quantile(chances[:1])[0], np.finfo(float).tiny)
    unit = min(np.median(spread), 1)
    return {
        "cdf": _table(
            lambda log_x: distribution.cdf(np.exp(log_x)),
            np.log([min(nearest, spread.min() / 2), spread.max()]),
            lambda p: _TOLERANCE * np.maximum(p, smallest),
        ),
        "quantile": _table(
            lambda logit: distribution.quantile(special.expit(logit)),
            special.logit(chances),
            lambda x: _TOLERANCE * unit + 1e-11 * x,
        ),
    }


def _table(
    rising: Callable[[FloatArray], FloatArray],
    ends: FloatArray,
    allowed_error: Callable[[FloatArray], FloatArray],
) -> dict[str, FloatArray]:
    """Return a monotone cubic through `rising`, adding nodes wherever it strays."""
    from scipy import interpolate

    nodes = np.linspace(ends[0], ends[1], 257)
    while len(nodes) <= _MAX_NODES:
        values = np.maximum.accumulate(rising(nodes))
        slopes = _monotone_slopes(rising, nodes, values)
        curve = interpolate.CubicHermiteSpline(nodes, values, slopes)
        probes = nodes[:-1] + np.outer([0.2, 0.5, 0.8], np.diff(nodes))
        exact = rising(probes)
        error = (np.abs(curve(probes) - exact) / allowed_error(exact)).max(axis=0)
        error[np.diff(nodes) < _NARROWEST] = 0  # a jump never fits, and is only hemmed in
        if error.max() <= 1:
            return {"x": nodes, "y": values, "m": slopes}
        nodes = np.union1d(nodes, probes[1, error > 1])
    raise ValueError(
        "model has a spread distribution too rough to tabulate for R to 1e-6. Leave model= out, "
        "and send polygons on many levels: alpha_cuts(frame, 1001, model=model)."
    )


def _monotone_slopes(
    rising: Callable[[FloatArray], FloatArray], nodes: FloatArray, values: FloatArray
) -> FloatArray:
    """Return the slopes of `rising`, capped where a cubic with them would overshoot."""

    def smaller_neighbour(per_gap: FloatArray) -> FloatArray:
        return np.minimum(np.append(per_gap, np.inf), np.append(np.inf, per_gap))

    gaps = np.diff(nodes)
    step = smaller_neighbour(gaps) / 100
    slopes = (rising(nodes + step) - rising(nodes - step)) / (2 * step)
    return np.clip(slopes, 0, 3 * smaller_neighbour(np.diff(values) / gaps))
