"""The Kolmogorov-Smirnov test that holds wherever in its cut each true value lies."""

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.inference.epistemic import kolmogorov
from pyfuzzysim.simulation.distributions.kinds import Distribution


def conservative_test(
    first: Polygons, second: Polygons | Distribution, level: float
) -> tuple[float, float]:
    """Return a distance that no choice of points in the cuts falls below, and its p-value.

    The true values' distribution function lies between those of the upper and the lower ends.
    """
    lower, upper = _sorted_ends(first, level)
    if isinstance(second, Distribution):
        steps = np.arange(len(first) + 1) / len(first)
        gaps = [steps[1:] - second.cdf(upper), second.cdf(lower) - steps[:-1]]
    else:
        other_lower, other_upper = _sorted_ends(second, level)
        gaps = [_lead(upper, other_lower), _lead(other_upper, lower)]
    distance = max(0.0, *(float(gap.max()) for gap in gaps))
    other_size = None if isinstance(second, Distribution) else len(second)
    return distance, float(kolmogorov.pvalue(np.array([distance]), len(first), other_size)[0])


def _sorted_ends(cuts: Polygons, level: float) -> tuple[FloatArray, FloatArray]:
    cut = cuts.at(np.array([level]))
    return np.sort(cut.lower[:, 0]), np.sort(cut.upper[:, 0])


def _lead(ahead: FloatArray, behind: FloatArray) -> FloatArray:
    """Return by how much one distribution function exceeds the other, at each of its steps."""
    passed = np.searchsorted(behind, ahead, side="right")
    return np.arange(1, len(ahead) + 1) / len(ahead) - passed / len(behind)
