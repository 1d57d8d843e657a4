"""What each fuzzy number says of the value behind it, as weighted intervals.

A number's likelihood is the sum of each weight times its interval's probability. An interval of no
width counts by the density there.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.simulation.distributions.kinds import Constant
from pyfuzzysim.simulation.model import RandomLRFI

_NODES = 32
_CELLS = 48


class Evidence(NamedTuple):
    """Intervals and their weights, with a row a number."""

    lower: FloatArray
    upper: FloatArray
    weights: FloatArray

    def log_likelihoods(self, distribution: Any, *parameters: float) -> FloatArray:
        """Return each number's, under one of SciPy's distributions."""
        lower = self.lower
        upper = self.upper
        below, above = distribution.cdf([lower, upper], *parameters)
        chances = above - below
        if (is_high := below > 0.5).any():  # subtracting in the nearer tail keeps the digits
            chances[is_high] = np.subtract(
                *distribution.sf([lower[is_high], upper[is_high]], *parameters)
            )
        with np.errstate(divide="ignore"):
            found = np.log((self.weights * chances).sum(axis=1))
            # A point, or an interval so narrow or so far out that its probability is rounding.
            widths = (self.weights * (upper - lower)).sum(axis=1)
            if (
                rows := chances.max(axis=1) <= 1e-9 * np.minimum(below, 1 - below).max(axis=1)
            ).any():
                middles = (lower[rows].min(axis=1) + upper[rows].max(axis=1)) / 2
                found[rows] = distribution.logpdf(middles, *parameters) + np.log(
                    np.where(widths[rows] > 0, widths[rows], 1)
                )
        return found


def evidence_of(cuts: Cuts, assume: object) -> Evidence:
    """Return what the numbers say, under an assumption of how they came about."""
    if isinstance(assume, RandomLRFI):
        return _by_model(cuts, assume)
    if as_choice(assume, "assume, unless it is a RandomLRFI,", ("core", "membership")) == "core":
        return Evidence(cuts.lower[:, -1:], cuts.upper[:, -1:], np.ones((len(cuts), 1)))
    nodes, shares = scipy.special.roots_sh_legendre(max(3, _NODES // (cuts.width - 1)))
    gaps = np.diff(cuts.alpha)[:, np.newaxis]
    cut = cuts.bare().at((cuts.alpha[:-1, np.newaxis] + gaps * nodes).ravel())
    return Evidence(cut.lower, cut.upper, np.broadcast_to((gaps * shares).ravel(), cut.lower.shape))


def _by_model(cuts: Cuts, model: RandomLRFI) -> Evidence:
    """Weight each place in the core by the densities of the two parts that it leaves."""
    left = model.core_left
    right = model.core_right
    is_constant = any(isinstance(part, Constant) for part in (left, right))
    if (
        model.bounds
        or model.correlation is not None
        or not (is_constant or (left.is_continuous and right.is_continuous))
    ):
        raise ValueError(
            "assume must be a model with independent parts, no bounds, and core parts that are "
            f"continuous or constant; got {model!r}."
        )
    a2 = cuts.lower[:, -1:]
    a3 = cuts.upper[:, -1:]
    slack = cuts.tolerance
    low = np.maximum(a2 + left.support[0], a3 - right.support[1])
    high = np.minimum(a2 + left.support[1], a3 - right.support[0])
    if (impossible := low > high + slack).any():
        at = int(impossible.argmax())
        raise ValueError(
            f"x must have cores that the model can draw; got {cuts.ends[at, 1:3].tolist()} for "
            f"{cuts.meta.describe(at)}."
        )
    if is_constant:
        return Evidence(low, low, np.ones(low.shape))
    edges = low + np.where(high - low > slack, high - low, 0) * np.linspace(0, 1, _CELLS + 1)
    steps = np.diff(edges)
    masses = np.diff(left.cdf(edges - a2)) * -np.diff(right.cdf(a3 - edges))
    return Evidence(
        edges[:, :-1],
        edges[:, 1:],
        np.divide(masses, steps**2, out=np.ones(steps.shape), where=steps > 0),
    )
