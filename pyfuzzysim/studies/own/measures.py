"""Morris, White and Crowther's performance measures, for one method in one condition.

Estimates and truths are points, a row each: plain numbers in one column, or the coordinates of
fuzzy numbers. So the same formulas give squared errors and squared distances.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.core.coordinates import squared_norm


class Measure(NamedTuple):
    """A measure, with its Monte Carlo standard error.

    `terms` has one value a replication, whose mean varies as the measure does. They give the error
    of a difference between two methods that saw the same data.
    """

    value: float
    mcse: float
    terms: FloatArray

    def less(self, other: "Measure") -> "Measure":
        """Return the paired difference from a measure of the same replications."""
        with np.errstate(invalid="ignore"):
            return mean_of(self.terms - other.terms)._replace(value=self.value - other.value)


def mean_of(values: FloatArray) -> Measure:
    """Return the mean of some values."""
    with np.errstate(invalid="ignore"):  # a one-sided interval is infinitely long
        error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
        return Measure(float(values.mean()), float(error), values)


def _share_of(hits: BoolArray) -> Measure:
    share = float(hits.mean())
    return Measure(share, math.sqrt(share * (1 - share) / len(hits)), hits.astype(float))


def _root_of(squares: FloatArray, value: float, mcse: float) -> Measure:
    """Return the root of a mean of squares. It varies by half of their relative change."""
    terms = squares / (2 * value) if value else np.zeros(len(squares))
    return Measure(value, mcse, terms)


def measures_of(columns: Mapping[str, FloatArray], significance: float) -> dict[str, Measure]:
    """Return each measure that the columns allow. None of them has a gap."""
    found = {}
    if "pvalue" in columns:
        found["rejection_rate"] = _share_of(columns["pvalue"] <= significance)
    if "estimate" in columns:
        found |= _of_estimates(columns["estimate"], columns.get("truth"))
    if "se" in columns:
        squares = mean_of(columns["se"] ** 2)
        value = math.sqrt(squares.value)
        found["model_se"] = _root_of(squares.terms, value, squares.mcse / (2 * value or 1))
    if "ci_low" in columns and "ci_high" in columns:
        low = columns["ci_low"]
        high = columns["ci_high"]
        if "truth" in columns and columns["truth"].shape[1] == 1:
            truth = columns["truth"][:, 0]
            found["coverage"] = _share_of((low <= truth) & (truth <= high))
        found["ci_length"] = mean_of(high - low)
    return found


def _of_estimates(estimates: FloatArray, truths: FloatArray | None) -> dict[str, Measure]:
    count = len(estimates)
    is_plain = estimates.shape[1] == 1
    squares = squared_norm(estimates - estimates.mean(axis=0))
    scatter = _standard_deviation(estimates)
    found = {"empirical_se": _root_of(squares, scatter, scatter / math.sqrt(2 * max(count - 1, 1)))}
    if is_plain:
        found["mean"] = mean_of(estimates[:, 0])
    else:  # the mean itself is a fuzzy number, which the caller has
        found["mean"] = Measure(math.nan, scatter / math.sqrt(count), np.full(count, np.nan))
    if truths is None or truths.shape != estimates.shape:
        return found
    errors = estimates - truths
    found["mse"] = mean_of(squared_norm(errors))
    if is_plain:
        found["bias"] = mean_of(errors[:, 0])
    else:
        mean_error = errors.mean(axis=0)
        distance = float(np.linalg.norm(mean_error))
        along = errors @ mean_error / (distance or 1)
        found["bias"] = Measure(distance, _standard_deviation(errors) / math.sqrt(count), along)
    return found


def _standard_deviation(points: FloatArray) -> float:
    return math.sqrt(points.var(axis=0, ddof=1).sum()) if len(points) > 1 else math.nan
