"""Fit the spreads of a curved pilot, whose distributions must also give its arms their shape."""

from typing import NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.core.integrals import absolute_integral, integral
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.curves import shapes_an_arm
from pyfuzzysim.simulation.distributions.kinds import Constant, Distribution
from pyfuzzysim.simulation.fitting.likelihood import automatic_fits

# Arms count as straight where lines miss under this share of their area, as after rounding.
_STRAIGHT = 0.01
# The lengths alone hardly tell apart families whose AIC differs by less, so the curves decide.
_AIC_MARGIN = 6
# A family may miss the arms' levels by the first, and by the second over the root of their count.
_LEAST_MISS = 0.02
_MISS_BY_CHANCE = 0.3
_MOST_VERTICAL = 0.02


class Arms(NamedTuple):
    """One side of a pilot."""

    alpha: FloatArray
    reach: FloatArray  # past the core, with a row for each number and a column for each level
    is_clipped: BoolArray

    @property
    def is_curved(self) -> bool:
        """Whether the arms bend, other than where a bound has clipped them."""
        reach = self.reach[~self.is_clipped]
        bends = absolute_integral(self.alpha, reach - reach[:, :1] * (1 - self.alpha), (1.0, 1.0))
        return bool(bends.sum() > _STRAIGHT * integral(self.alpha, reach).sum())


def arms_of(pilot: Polygons, bounds: tuple[float, float] | None, name: str) -> list[Arms]:
    """Return the left arms and the right ones."""
    pilot = pilot.bare().for_statistics(name)
    low, high = bounds or (-np.inf, np.inf)
    return [
        Arms(
            pilot.alpha,
            np.abs(ends - ends[:, -1:]),
            ((ends <= low) | (ends >= high)).sum(axis=1) > 0,
        )
        for ends in (pilot.lower, pilot.upper)
    ]


def fit_spread(arms: Arms, part: str, name: str) -> Distribution:
    """Return the family that has both the lengths and the curves of these arms, or refuse."""
    if not arms.reach.any():
        return Constant(0.0)
    whole = arms.reach[~arms.is_clipped]
    sloping = whole[whole[:, 0] > 0]
    vertical = len(whole) - len(sloping)
    if vertical > max(1, _MOST_VERTICAL * len(whole)):
        raise _refusal(part, name, f"{vertical} of its {len(whole)} arms are vertical")
    if len(np.unique(sloping[:, 0])) < 2:
        raise _refusal(part, name, "its arms do not vary in length")
    clipped = arms.reach[arms.is_clipped, 0]
    fits = automatic_fits(sloping[:, 0], False, clipped[clipped > 0])
    fits = [each for each in fits if shapes_an_arm(each.distribution, True)]
    best = min(each.aic for each in fits)
    misses = {
        each.distribution: _miss(each.distribution, arms.alpha, sloping)
        for each in fits
        if each.aic <= best + _AIC_MARGIN
    }
    found = min(misses, key=misses.__getitem__)
    if misses[found] > _LEAST_MISS + _MISS_BY_CHANCE / np.sqrt(len(sloping)):
        fault = f"{found} has its arms' lengths, but misses their levels by {misses[found]:.2f}"
        raise _refusal(part, name, fault)
    return found


def _miss(distribution: Distribution, alpha: FloatArray, reach: FloatArray) -> float:
    """Return how far the levels that a distribution gives the knots lie from their own.

    That is 0 in the limit. Random knots scatter, so it compares the mean over the arms.
    """
    chances = distribution.cdf(reach)
    with np.errstate(invalid="ignore"):
        levels = np.nanmean(1 - chances / chances[:, :1], axis=0)
    return float(np.sqrt(integral(alpha, (levels - alpha) ** 2)))


def _refusal(part: str, name: str, fault: str) -> ValueError:
    return ValueError(
        f"laws must be given, as no family for {part} draws the curves of {name}: {fault}. With "
        "laws='empirical', the model draws trapezoids of the same supports and cores. To keep the "
        "curves, pass the sample itself to a study, which resamples it. If a scale has clipped "
        "them, pass bounds=."
    )
