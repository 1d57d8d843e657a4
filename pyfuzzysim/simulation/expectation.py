"""The Aumann mean of a model, by quadrature of its spread distributions' quantile functions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.distributions.kinds import Distribution
from pyfuzzysim.simulation.distributions.parsing import finite_mean
from pyfuzzysim.simulation.kernel import ModelSpec, generate
from pyfuzzysim.simulation.streams import BELOW_ONE, even_streams

_RELATIVE_ERROR = 1e-11
_LOG2_POINTS = 18


def expected_cuts(spec: ModelSpec, alpha: FloatArray, piecewise: bool) -> Cuts:
    """Return the mean of the numbers that `generate` draws. The copula does not move it."""
    if spec.bounds is not None:
        return _mean_of_clipped(spec, alpha, piecewise)
    distributions = spec.distributions
    original, core_left, core_right, *spreads = map(
        finite_mean, distributions, distributions._fields
    )
    reaches = []
    for distribution, spread in zip(distributions[3:], spreads, strict=True):
        reach = np.zeros(len(alpha))
        reach[0] = spread
        if len(alpha) > 2 and spread > 0:
            inner = alpha[1:-1]
            reach[1:-1] = (
                _mean_knots(distribution, len(inner))
                if piecewise
                else _mean_limit(distribution, inner)
            )
        reaches.append(np.minimum.accumulate(np.maximum(reach, 0))[np.newaxis])
    lower = original - core_left - reaches[0]
    upper = original + core_right + reaches[1]
    return Cuts(alpha, lower, upper, RowMetadata.counting(1, np.array([original])))


def _mean_of_clipped(spec: ModelSpec, alpha: FloatArray, piecewise: bool) -> Cuts:
    """Average the numbers at evenly spread points, as clipping ties all five parts together."""
    if not np.isfinite(spec.bounds).all():  # type: ignore[arg-type]
        for distribution, name in zip(spec.distributions, spec.distributions._fields, strict=True):
            finite_mean(distribution, name)
    streams = even_streams(_LOG2_POINTS)
    total = np.zeros(2 * len(alpha) + 1)
    for part in tracked(batches(2**_LOG2_POINTS, len(alpha), 2**21)):
        own = replace(streams.child(part.start), points=streams.points[:, part])
        cuts = generate(spec, length(part), alpha, piecewise, own)
        total += np.append(cuts.outline.sum(axis=0), np.sum(cuts.meta.original))  # type: ignore[arg-type]
    mean = total / 2**_LOG2_POINTS
    return Cuts.from_outline(alpha, mean[np.newaxis, :-1], RowMetadata.counting(1, mean[-1:]))


def _mean_limit(distribution: Distribution, alpha: FloatArray) -> FloatArray:
    """Return ``G(1 - alpha)``, the mean of ``Q((1 - alpha) V)``."""
    return _integral(lambda v: distribution.quantile((1 - alpha) * v))


def _mean_knots(distribution: Distribution, knots: int) -> FloatArray:
    """Return the mean of ``Q(V U)`` for each order statistic `U`, from the largest down.

    For the r-th smallest of k uniforms, ``V U`` has the density
    ``k / (r - 1) * P(Beta(r - 1, k + 1 - r) > p)``. That has no value at r = 1, which gets what
    the others leave of their sum, ``-k log p``.
    """
    rank = np.arange(knots, 1, -1)

    def weighted(p: float) -> FloatArray:
        density = knots / (rank - 1) * scipy.special.betainc(knots + 1 - rank, rank - 1, 1 - p)
        smallest = max(-knots * np.log(p) - density.sum(), 0)
        return distribution.quantile(np.array(p)) * np.append(density, smallest)

    return _integral(weighted)


def _integral(function: Callable[[float], FloatArray]) -> FloatArray:
    """Integrate over (0, 1), never asking for the quantile at 1, which may be infinite."""
    from scipy import integrate

    return integrate.quad_vec(
        lambda p: function(min(p, BELOW_ONE)), 0, 1, epsrel=_RELATIVE_ERROR, norm="max"
    )[0]
