"""Warnings of data that breaks what a test assumes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL, are_skewed_and_unequal, is_skewed
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome


def with_skewness_warning(
    outcome: Outcome, groups: Sequence[FloatArray], rounding: Any, where: Any = None
) -> Outcome:
    """Add the warning for one sample or for several, by default on the significant p-values."""
    is_significant = outcome.pvalue <= USUAL_LEVEL if where is None else where
    if (rows := is_significant.any(axis=1)).any():
        own = [group[rows] for group in groups]
        rule = are_skewed_and_unequal if own[1:] else lambda own, error: is_skewed(own[0], error)
        is_significant[rows] &= rule(own, rounding[rows])[:, np.newaxis]
    return outcome.warn(SKEWED_AND_UNEQUAL if groups[1:] else SKEWED, is_significant)
