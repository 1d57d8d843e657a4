"""Warnings of data that breaks what a test assumes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL, are_skewed_and_unequal, is_skewed
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome

_LARGEST_END = 1e150


def with_skewness_warning(
    outcome: Outcome, samples: Samples, shifts: Sequence[float] = (0.0,)
) -> Outcome:
    """Add the warning for one sample or for several, on the significant p-values."""
    is_due = outcome.pvalue <= USUAL_LEVEL
    if not np.count_nonzero(is_due):
        return outcome
    rows = is_due.any(axis=1)
    groups = [group[rows] for group in samples.split(samples.points)]
    rounding = samples.rounding[rows]
    if samples.mu0 is None:
        is_due[rows] &= are_skewed_and_unequal(groups, rounding)[:, np.newaxis]
        return replace(outcome, has_many_groups=len(groups) > 2).warn(SKEWED_AND_UNEQUAL, is_due)
    for column, shift in zip(is_due.T, shifts, strict=True):
        start = samples.vectors(samples.coordinates.origin - samples.mu0 + shift)[rows, 0]
        column[rows] &= is_skewed(groups[0], rounding, groups[0].mean(axis=1) + start)
    return outcome.warn(SKEWED, is_due)


def check_magnitude(samples: Samples) -> None:
    """Refuse ends whose squares leave the range of floats."""
    largest = samples.magnitude.item()
    if largest > _LARGEST_END or 0 < largest < 1 / _LARGEST_END:
        raise ValueError(
            "The largest end must lie between 1e-150 and 1e150 in size, as floats cannot hold the "
            f"squares of others; got {largest:.3g}. Change the unit of the data, by multiplying "
            "them by a constant that brings them near 1."
        )
