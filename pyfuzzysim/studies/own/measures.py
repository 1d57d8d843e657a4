"""Morris, White and Crowther's performance measures, for one method in one condition.

Estimates, truths and the ends of intervals are plain numbers, or `Polygons` where any is fuzzy.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.metrics import Metric
from pyfuzzysim.core.polygons import Polygons, on_common_levels

_STEP = 1e-6


class Options(NamedTuple):
    """The arguments of a summary that its measures depend on."""

    significance: float
    metric: Metric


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


class FuzzyTruthError(ValueError):
    """A plain estimate or interval was set against a fuzzy truth."""


def mean_of(values: FloatArray) -> Measure:
    """Return the mean of some values."""
    with np.errstate(invalid="ignore"):  # a one-sided interval is infinitely long
        error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
        return Measure(float(values.mean()), float(error), values)


def _share_of(hits: BoolArray) -> Measure:
    share = float(hits.mean())
    return Measure(share, math.sqrt(share * (1 - share) / len(hits)), hits.astype(float))


def _root_of(squares: FloatArray, value: float) -> Measure:
    """Return the root of a mean of squares. It varies by half of their relative change."""
    terms = squares / (2 * value) if value else np.zeros(len(squares))
    return mean_of(terms)._replace(value=value)


def _of_pvalues(options: Options, pvalues: FloatArray) -> dict[str, Measure]:
    return {
        "rejection_rate": _share_of(pvalues <= options.significance),
        "mean_pvalue": mean_of(pvalues),
    }


def _of_estimates(options: Options, estimates: Any) -> dict[str, Measure]:
    (points,), length_of = _as_points(options, estimates)
    count = len(points)
    squares = length_of(points - points.mean(axis=0)) ** 2
    scatter = _standard_deviation(squares)
    found = {"empirical_se": _root_of(squares, scatter)}
    if isinstance(estimates, Polygons):  # the mean itself is a fuzzy number, which the caller has
        found["mean"] = Measure(math.nan, scatter / math.sqrt(count), np.full(count, np.nan))
    else:
        found["mean"] = mean_of(estimates)
    return found


def _of_errors(options: Options, estimates: Any, truths: Any) -> dict[str, Measure]:
    _check_comparable(truths, estimates)
    points, length_of = _as_points(options, estimates, truths)
    errors = np.subtract(*points)
    mse = mean_of(length_of(errors) ** 2)
    if not isinstance(estimates, Polygons):
        return {"mse": mse, "bias": mean_of(errors[:, 0])}
    mean_error = errors.mean(axis=0, keepdims=True)
    deviations = errors - mean_error
    # How each replication moves the distance of the mean, to first order.
    moves = length_of(mean_error + _STEP * deviations) - length_of(mean_error - _STEP * deviations)
    mcse = _standard_deviation(length_of(deviations) ** 2) / math.sqrt(len(errors))
    return {"mse": mse, "bias": Measure(length_of(mean_error).item(), mcse, moves / (2 * _STEP))}


def _of_standard_errors(options: Options, errors: FloatArray) -> dict[str, Measure]:
    return {"model_se": _root_of(errors**2, math.sqrt(np.mean(errors**2)))}


def _of_intervals(options: Options, low: Any, high: Any) -> dict[str, Measure]:
    if isinstance(low, Polygons) or isinstance(high, Polygons):
        low, high = map(expected_values, _as_polygons(low, high))
    return {"ci_length": mean_of(high - low)}


def _of_coverage(options: Options, low: Any, high: Any, truths: Any) -> dict[str, Measure]:
    _check_comparable(truths, low, high)
    if not (isinstance(low, Polygons) or isinstance(high, Polygons)):
        return {"coverage": _share_of((low <= truths) & (truths <= high))}
    low, high, truths = _as_polygons(low, high, truths)
    # An end that never varies has a band of no width, which holds it only up to rounding.
    is_above = low.outline <= truths.outline + truths.tolerance
    is_below = truths.outline <= high.outline + truths.tolerance
    return {"coverage": _share_of((is_above & is_below).all(axis=1))}


# Each function gets the options and then these columns, on the rows where all of them have a value.
MEASURES_FROM: dict[tuple[str, ...], Callable[..., dict[str, Measure]]] = {
    ("pvalue",): _of_pvalues,
    ("estimate",): _of_estimates,
    ("estimate", "truth"): _of_errors,
    ("se",): _of_standard_errors,
    ("ci_low", "ci_high"): _of_intervals,
    ("ci_low", "ci_high", "truth"): _of_coverage,
}


def _check_comparable(truths: Any, *others: Any) -> None:
    if isinstance(truths, Polygons) and not any(isinstance(each, Polygons) for each in others):
        raise FuzzyTruthError("a plain estimate or interval cannot be set against a fuzzy truth")


def _as_polygons(*columns: Any) -> list[Polygons]:
    numbers = [
        each if isinstance(each, Polygons) else Polygons.from_ends(np.column_stack([each] * 4))
        for each in columns
    ]
    return on_common_levels(*numbers)


def _as_points(
    options: Options, estimates: Any, *others: Any
) -> tuple[list[FloatArray], Callable[[FloatArray], FloatArray]]:
    """Return a row for each replication, and what gives the lengths of their differences."""
    if not isinstance(estimates, Polygons):
        return [each[:, np.newaxis] for each in (estimates, *others)], lambda rows: abs(rows[:, 0])
    numbers = _as_polygons(estimates, *others)
    return [each.outline for each in numbers], partial(options.metric.lengths, numbers[0].alpha)


def _standard_deviation(squares: FloatArray) -> float:
    return math.sqrt(squares.sum() / (len(squares) - 1)) if len(squares) > 1 else math.nan
