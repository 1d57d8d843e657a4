"""Tell where the new shapes that a scheme draws make a test reject too often.

In large samples a statistic is about a chi-squared variable over its degrees of freedom, which
count the directions that the numbers scatter in (Satterthwaite's rule). A scheme whose draws
scatter in more directions than the data gives the statistic too light a tail.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from pyfuzzysim.aliases import BoolArray, FloatArray
from pyfuzzysim.inference.draws import picks
from pyfuzzysim.inference.result import USUAL_LEVEL
from pyfuzzysim.inference.schemes import SCHEMES, Trapezoids

TAIL = 0.1  # larger p-values are hardly pulled down
_WORST_SIZE = 0.07
_TRIAL_DRAWS = 1000


def rejects_too_often(method: str, samples: Sequence[Trapezoids], theta: float) -> BoolArray:
    """Tell it of each replication. The parts of a sample have the shape (replications, n)."""
    rng = np.random.default_rng(0)  # so that the verdict depends on the data alone
    own = drawn = np.zeros((4, 4))
    for sample in samples:
        replications, size = sample.centre.shape
        shape = replications, math.ceil(_TRIAL_DRAWS / size), size
        picked = picks(shape, np.arange(replications).reshape(-1, 1, 1), rng)
        own = own + _covariance(sample, theta) / size
        drawn = drawn + _covariance(SCHEMES[method](sample, picked, rng), theta) / size
    right, used = (max(1, len(samples) - 1) * _directions(each) for each in (own, drawn))
    critical = scipy.special.chdtri(used, USUAL_LEVEL) / used
    return scipy.special.chdtrc(right, right * critical) > _WORST_SIZE


def doubt_about_shapes(method: str) -> str:
    """Say what is wrong with a p-value where the method `rejects_too_often`."""
    return (
        f"The shapes that method={method!r} draws vary in ways that these numbers do not. The "
        f"p-value is then too small: at {USUAL_LEVEL}, the test rejects a true null about "
        f"{_WORST_SIZE:.0%} of the time or more. Use method='classical'."
    )


def _covariance(trapezoids: Trapezoids, theta: float) -> FloatArray:
    points = np.stack(trapezoids.points(theta), axis=1).reshape(len(trapezoids.centre), 4, -1)
    points -= points.mean(axis=-1, keepdims=True)
    return np.einsum("rin,rjn->rij", points, points) / points.shape[-1]


def _directions(covariance: FloatArray) -> FloatArray:
    """Return the degrees of freedom; NaN where nothing varies."""
    with np.errstate(invalid="ignore"):
        shares = covariance / np.einsum("rii->r", covariance)[:, np.newaxis, np.newaxis]
    return 1 / np.einsum("rij,rij->r", shares, shares)
