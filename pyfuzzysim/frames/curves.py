"""The exact arms of numbers that came from a model's limit (Theorem 1 of the paper)."""

from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.frames.metadata import Cuts

# Covers the interpolated quantiles of large samples, and a frame saved with fewer digits.
_RELATIVE_SLACK = 1e-6


class SpreadDistribution(Protocol):
    """What an arm needs to know of the distribution of its spread."""

    @property
    def support(self) -> tuple[float, float]:
        """The smallest and largest value."""

    @property
    def is_continuous(self) -> bool:
        """Whether no single value has a positive chance."""

    def cdf(self, x: FloatArray) -> FloatArray:
        """Return the distribution function."""

    def quantile(self, p: FloatArray) -> FloatArray:
        """Return the quantile function."""


@runtime_checkable
class HasSpreads(Protocol):
    """What a frame needs to know of a `RandomLRFI`."""

    @property
    def spread_left(self) -> SpreadDistribution:
        """The distribution that shapes the left arm."""

    @property
    def spread_right(self) -> SpreadDistribution:
        """The distribution that shapes the right arm."""

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The ends of the scale that numbers are clipped to."""


def shapes_an_arm(distribution: SpreadDistribution, for_limit: bool) -> bool:
    """Tell whether a spread's distribution can place knots, or give the limit's curve."""
    if not distribution.is_continuous:
        return distribution.support == (0, 0)
    return not for_limit or distribution.support[0] == 0


def check_spreads(model: HasSpreads, for_limit: bool) -> None:
    """Refuse spread distributions that cannot shape an arm, by knots or in the limit."""
    for name, distribution in (
        ("spread_left", model.spread_left),
        ("spread_right", model.spread_right),
    ):
        if not shapes_an_arm(distribution, for_limit):
            start, purpose = (" that starts at 0", "the limit") if for_limit else ("", "knots")
            raise ValueError(
                f"{name} must be a continuous distribution{start}, or the constant 0, for "
                f"{purpose}; got {distribution}. Trapezoids, from sample_piecewise(n, knots=0), "
                "take any distribution."
            )


@dataclass(frozen=True, eq=False)
class Arm:
    """One side of every number. Distances are measured outward from the core."""

    distribution: SpreadDistribution
    spread: FloatArray  # (n, 1)

    def distance(self, levels: FloatArray) -> FloatArray:
        """Return how far the arm reaches at each of the rising `levels`."""
        reach = self.distribution.quantile((1 - levels) * self.distribution.cdf(self.spread))
        reach = np.minimum.accumulate(np.clip(reach, 0, self.spread), axis=1)
        return np.where(levels == 0, self.spread, np.where(levels == 1, 0.0, reach))

    def membership(self, distance: FloatArray) -> FloatArray:
        """Return the membership at each distance."""
        whole = self.distribution.cdf(self.spread)
        passed = self.distribution.cdf(np.clip(distance, 0, self.spread))
        inside = 1 - passed / np.where(whole > 0, whole, 1.0)
        return np.where(
            distance <= 0, 1.0, np.where(distance < self.spread, inside.clip(0, 1), 0.0)
        )


@dataclass(frozen=True, eq=False)
class Curves:
    """A sample with the exact arms that its model gives it."""

    cuts: Cuts
    left: Arm
    right: Arm

    def at(self, levels: FloatArray) -> Cuts:
        """Return the exact cuts at `levels`."""
        a1, a2, a3, a4 = np.hsplit(self.cuts.ends, 4)
        lower = np.where(levels == 0, a1, np.maximum(a2 - self.left.distance(levels), a1))
        upper = np.where(levels == 0, a4, np.minimum(a3 + self.right.distance(levels), a4))
        return replace(self.cuts, alpha=levels, lower=lower, upper=upper)

    def membership(self, x: FloatArray) -> FloatArray:
        """Return the membership of each number at each `x`."""
        _, a2, a3, _ = np.hsplit(self.cuts.ends, 4)
        return np.minimum(self.left.membership(a2 - x), self.right.membership(x - a3))


def curves_of(cuts: Cuts, model: object) -> Curves:
    """Return `cuts` with the arms of `model`, on whose curves they must lie."""
    if not isinstance(model, HasSpreads):
        raise TypeError(f"model must be a RandomLRFI; got {shown(model)}.")
    check_spreads(model, for_limit=True)
    low, high = model.bounds or (-np.inf, np.inf)
    if (is_clipped := (cuts.lower[:, 0] <= low) | (cuts.upper[:, 0] >= high)).any():
        raise ValueError(
            f"model has bounds, which have clipped "
            f"{cuts.meta.describe(int(is_clipped.argmax()))}, "
            "so the frame no longer shows its curve. Leave model= out, and draw on more alphas."
        )
    arms = []
    distributions = (model.spread_left, model.spread_right)
    distances = (cuts.lower[:, -1:] - cuts.lower, cuts.upper - cuts.upper[:, -1:])
    for side, distribution, distance in zip(
        ("left", "right"), distributions, distances, strict=True
    ):
        arm = Arm(distribution, distance[:, :1])
        # A spread read back from a frame is rounded, and a distribution can be steep enough to
        # notice.
        slack = cuts.tolerance + _RELATIVE_SLACK * distance
        shortest = Arm(distribution, np.maximum(arm.spread - slack[:, :1], 0)).distance(cuts.alpha)
        longest = Arm(distribution, np.minimum(arm.spread + slack[:, :1], distribution.support[1]))
        astray = (distance < shortest - slack) | (distance > longest.distance(cuts.alpha) + slack)
        if astray.any():
            position, level = divmod(int(astray.argmax()), len(cuts.alpha))
            raise ValueError(
                f"model must be the one whose sample() made the frame, but the {side} arm of "
                f"{cuts.meta.describe(position)} does not lie on the curve of {model!r} at level "
                f"{cuts.alpha[level]:g}. For polygons, as from sample_piecewise, leave model= out."
            )
        arms.append(arm)
    return Curves(cuts, *arms)
