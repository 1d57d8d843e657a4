"""Tell where skewness is too great for inference on a mean.

Points have the shape (replications, n, coordinates). Each rule looks along the first principal
axis, where nearly all of a statistic lies.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.warning import ByChance
from pyfuzzysim.core.coordinates import centred

SKEWED = ByChance(
    "The numbers, or the changes between paired answers, are too skewed for a sample of this "
    "size. A test of their mean then rejects too often, and an interval for it misses too often. "
    "Ask for a p-value of 0.005 or less, or a confidence of 0.99; or collect more."
)


SKEWED_AND_UNEQUAL = ByChance(
    "The groups are skewed, and differ in scatter or in skewness. Every test of their means then "
    "rejects too often, so a small p-value may only show that their distributions differ. Report "
    "it as that, by energy_test; or collect more numbers."
)

# Skewness over the root of n, which the error of a t statistic is in proportion to.
HARMFUL_ALONE = 0.15
_HARMFUL_IN_A_GROUP = 0.1


def first_axis(residuals: FloatArray) -> FloatArray:
    """Return each replication's first principal axis, of any length."""
    across = residuals.swapaxes(1, 2)
    if residuals.shape[2] <= residuals.shape[1]:
        return _leading_vector(across @ residuals)
    return (across @ _leading_vector(residuals @ across)[..., np.newaxis])[..., 0]


def _leading_vector(gram: FloatArray) -> FloatArray:
    """Take a high power, which on many small matrices is several times as fast as `eigh`."""
    for _ in range(4):
        gram = gram / np.einsum("rii->r", gram).clip(1e-300).reshape(-1, 1, 1)
        gram = np.linalg.matrix_power(gram, 4)
    vector = gram[np.arange(len(gram)), np.einsum("rii->ri", gram).argmax(axis=1)]
    return vector / np.abs(vector).max(axis=1, keepdims=True).clip(1e-300)


def first_scores(residuals: FloatArray, rounding: Any = 0.0) -> FloatArray:
    """Return the scores on that axis, with a mean square of 1; or 0 if only rounding varies."""
    largest = np.abs(residuals).max(axis=(1, 2))
    residuals = residuals / np.where(largest > 16 * rounding, largest, np.inf).reshape(-1, 1, 1)
    scores = np.einsum("rnj,rj->rn", residuals, first_axis(residuals))
    return _ratio(scores, np.sqrt((scores**2).mean(axis=1, keepdims=True)))


def _ratio(above: Any, below: Any) -> FloatArray:
    return above / np.where(below > 1e-24, below, np.inf)


def _skewness(scores: FloatArray) -> FloatArray:
    squares = scores**2
    return _ratio((squares * scores).mean(axis=1), squares.mean(axis=1) ** 1.5)


def _normal_error(size: Any) -> Any:
    """Return the standard error of the skewness of a normal sample."""
    return np.sqrt(6 * (size - 2) / ((size + 1) * (size + 3)))


def is_skewed(
    points: FloatArray, rounding: Any = 0.0, effects: FloatArray | None = None
) -> BoolArray:
    """Tell whether one sample's skewness is harmful, and more than chance.

    A test rejects too often only where the mean has fallen short on the side of the long tail. So
    with `effects`, which are the means less those under test, only that side counts.
    """
    size = points.shape[1]
    least = max(HARMFUL_ALONE * math.sqrt(size), 2 * _normal_error(size))
    residuals = centred(points)
    scores = first_scores(residuals, rounding)
    skewness = _skewness(scores)
    if effects is None:
        return np.abs(skewness) > least
    axis = np.einsum("rn,rnj->rj", scores, residuals)
    on_first_axis = skewness * np.sign(np.einsum("rj,rj->r", axis, effects))
    # Where no axis dominates, as with a balanced theta, the effect's own direction matters.
    direction = effects / np.abs(effects).max(axis=1, keepdims=True).clip(1e-300)
    along = np.einsum("rnj,rj->rn", residuals, direction)[..., np.newaxis]
    on_own_axis = _skewness(first_scores(along, rounding))
    # Where half of the values are one answer, a rare one that is absent can reverse the skewness.
    is_median = np.abs(scores - np.median(scores, axis=1, keepdims=True)) < 1e-9
    either_side = (is_median.mean(axis=1) >= 0.5) & (np.abs(skewness) > least)
    return either_side | (np.minimum(on_first_axis, on_own_axis) < -least)


def are_skewed_and_unequal(
    groups: Sequence[FloatArray], rounding: Any = 0.0, are_ranges: bool = False
) -> BoolArray:
    """Tell whether the groups' skewness is harmful, as it is where it does not cancel.

    Ranges of a covariate mix scatters, which look like skewness, so more evidence is asked of them.
    """
    sizes = np.array([[group.shape[1]] for group in groups])
    pooled = first_scores(np.concatenate(list(map(centred, groups)), axis=1), rounding)
    scores = np.split(pooled, sizes.cumsum()[:-1], axis=1)
    skews = np.array(list(map(_skewness, scores)))
    errors = _normal_error(sizes)
    is_harmful = (np.abs(skews) > _HARMFUL_IN_A_GROUP * np.sqrt(sizes)).any(axis=0)
    if not is_harmful.any():
        return is_harmful

    weights = sizes * np.array([(each**2).mean(axis=1) for each in scores]) ** 1.5
    common = _ratio((weights * skews).sum(axis=0), np.linalg.norm(weights * errors, axis=0))
    found = is_harmful & (np.abs(common) > 2 + are_ranges)
    if found.any():
        # Small groups hide unequal scatter from any test, so less evidence is asked of them.
        level = np.clip(50 / sizes.min() ** 2, 0.05, 1)
        found[found] = _equal_scatter_pvalue([each[found] for each in scores]) <= level

    z = _ratio(skews, errors)
    z *= np.where(z.max(axis=0) < -z.min(axis=0), -1, 1)
    # The bound grows as the range of that many normal variables does.
    differ = (z.min(axis=0) < 0.5) & (np.ptp(z, axis=0) > 2.8 + are_ranges + math.log(len(groups)))
    return found | (is_harmful & differ)


def _equal_scatter_pvalue(scores: Sequence[FloatArray]) -> FloatArray:
    """Return the lesser p-value of Brown and Forsythe's test, on the deviations and their ranks."""
    from scipy import stats

    sizes = np.array([each.shape[1] for each in scores])
    gaps = np.hstack([np.abs(each - np.median(each, axis=1, keepdims=True)) for each in scores])
    both = np.array([gaps, stats.rankdata(gaps.round(9), axis=1)])
    both -= both.mean(axis=-1, keepdims=True)
    between = (np.add.reduceat(both, sizes.cumsum() - sizes, axis=-1) ** 2 / sizes).sum(axis=-1)
    share = _ratio(between, (both**2).sum(axis=-1)).max(axis=0).clip(max=1)
    return scipy.special.betainc((sizes.sum() - len(sizes)) / 2, (len(sizes) - 1) / 2, 1 - share)
