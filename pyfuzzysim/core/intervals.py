"""The t interval of every mean and contrast, widened on one side where the data is skewed."""

from typing import NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.core.skewness import HARMFUL_ALONE


class Interval(NamedTuple):
    """Estimates, their intervals, and the p-values at which those would just reach 0."""

    estimate: FloatArray
    ci_low: FloatArray
    ci_high: FloatArray
    pvalue: FloatArray


def lean_of(terms: FloatArray) -> FloatArray:
    """Return the skewness of a sum of independent terms, which lie along the last axis.

    The terms have a mean of 0. For a sample's mean, this is its skewness over the root of n.
    """
    largest = np.abs(terms).max(axis=-1, keepdims=True)
    scaled = terms / np.where(largest > 0, largest, np.inf)
    squares = (scaled**2).sum(axis=-1)
    return (scaled**3).sum(axis=-1) / np.where(squares > 0, squares, 1) ** 1.5


def t_interval(
    estimate: FloatArray, se: FloatArray, df: FloatArray, confidence: float, lean: FloatArray
) -> Interval:
    """Return t intervals. Where `lean` is large, the end on the long tail's side moves outward.

    It moves by the first term of Edgeworth's expansion of the t statistic. The other end stays.
    """
    lean = np.where(np.abs(lean) > HARMFUL_ALONE, lean, 0)
    quantile = -scipy.special.stdtrit(df, (1 - confidence) / 2)
    extra = lean * (2 * quantile**2 + 1) / 6
    low = estimate - (quantile - np.minimum(extra, 0)) * se
    high = estimate + (quantile + np.maximum(extra, 0)) * se

    # The quantile at which the end on the side of 0 reaches it, from a quadratic equation.
    t = np.abs(estimate) / np.where(se > 0, se, np.nan)
    toward_zero = np.where(estimate * lean < 0, np.abs(lean), 0)
    rest = np.maximum(t - toward_zero / 6, 0)
    reaching = 2 * rest / (1 + np.sqrt(1 + 4 * toward_zero * rest / 3))
    return Interval(estimate, low, high, 2 * scipy.special.stdtr(df, -reaching))


def interval_of_mean(values: FloatArray, confidence: float, rounding: FloatArray) -> Interval:
    """Return the interval for the mean of each row."""
    count = values.shape[-1]
    estimate = values.mean(axis=-1)
    deviations = without_rounding(values - estimate[..., np.newaxis], rounding)
    with np.errstate(invalid="ignore"):  # one value has no interval
        se = np.sqrt((deviations**2).sum(axis=-1) / (count - 1) / count)
    return t_interval(estimate, se, np.array(count - 1.0), confidence, lean_of(deviations))


def without_rounding(deviations: FloatArray, rounding: FloatArray) -> FloatArray:
    """Return rows of deviations, with zeros for any row that only rounding makes vary."""
    varies = np.abs(deviations).max(axis=-1) > 16 * rounding
    return deviations * varies[..., np.newaxis]


def could_be_overturned(pvalue: FloatArray, level: float, tests: int = 1) -> BoolArray:
    """Tell which p-values are significant, but not by so much that skewness cannot explain them.

    In a family of `tests`, that margin is asked of Bonferroni's p-value.
    """
    return (pvalue <= level) & (pvalue * tests > level / 10 * (1 + 1e-9))
