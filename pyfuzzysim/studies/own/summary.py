"""Sum up a table of replicates by Morris, White and Crowther's performance measures."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.array import fuzzy_array, is_fuzzy
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.metrics import Metric
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.studies.columns import (
    COUNT,
    COUNTS,
    KEYS,
    MAY_BE_FUZZY,
    MCSE,
    MEASURES,
    NOTES,
    UNDERSTOOD,
)
from pyfuzzysim.tables.conversion import to_fuzzy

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


def groups_of(table: pd.DataFrame, keys: Sequence[str]) -> list[IntArray]:
    """Return the places of the rows of each combination of `keys`, in order of appearance."""
    if not keys:
        return [np.arange(len(table))]
    codes = table.groupby(list(keys), sort=False, dropna=False, observed=True).ngroup().to_numpy()
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    return sorted(groups, key=lambda rows: rows[0])


class _Columns:
    """The columns that measures are made from, as arrays."""

    def __init__(self, table: pd.DataFrame, factors: Sequence[str], options: Options) -> None:
        self._options = options
        self._plain: dict[str, FloatArray] = {}
        self._is_usable: dict[str, BoolArray] = {}
        self.fuzzy: dict[str, Any] = {}
        for name in table.columns.difference([*factors, *KEYS, *NOTES], sort=False):
            if is_fuzzy(table[name]) and name in MAY_BE_FUZZY:
                self.fuzzy[name] = fuzzy_array(table[name])
                self._is_usable[name] = ~self.fuzzy[name].isna()
            elif is_numeric_dtype(table[name]):
                values = self._plain[name] = table[name].to_numpy(float, na_value=np.nan)
                may_be_open = name in ("ci_low", "ci_high")
                self._is_usable[name] = ~np.isnan(values) if may_be_open else np.isfinite(values)
        self.others = [name for name in self._plain if name not in UNDERSTOOD]
        self.problems: set[str] = set()

    def measures(self, rows: list[IntArray]) -> dict[str, Measure]:
        """Return the measures of the first rows, less those of their partners if there are any."""
        found: dict[str, Measure] = {}
        for names, function in MEASURES_FROM.items():
            try:
                found |= self._measured(names, partial(function, self._options), rows)
            except FuzzyTruthError as error:
                self.problems.add(str(error))
        return found

    def means(self, rows: list[IntArray]) -> dict[str, Measure]:
        """Return the mean of each other numeric column, in the same way."""
        found: dict[str, Measure] = {}
        for name in self.others:
            found |= self._measured([name], partial(_named_mean, name), rows)
        return found

    def _measured(
        self, names: Sequence[str], function: Callable[..., Any], rows: list[IntArray]
    ) -> dict[str, Measure]:
        if not set(names) <= self._is_usable.keys():
            return {}
        is_usable = np.all([self._is_usable[name][own] for name in names for own in rows], axis=0)
        if not is_usable.any():
            return {}
        found, *baseline = [
            function(*(self._values(name, own[is_usable]) for name in names)) for own in rows
        ]
        for theirs in baseline:
            found = {name: found[name].less(theirs[name]) for name in found}
        return found

    def _values(self, name: str, rows: IntArray) -> Any:
        """Return plain numbers as an array, and fuzzy ones that are not all crisp as polygons."""
        if name in self._plain:
            return self._plain[name][rows]
        numbers = self.fuzzy[name]._polygons.take(rows).compact()
        if (numbers.lower[:, 0] == numbers.upper[:, 0]).all():
            return numbers.lower[:, 0]
        return numbers.for_statistics(name)


def _named_mean(name: str, values: FloatArray) -> dict[str, Measure]:
    return {name: mean_of(values)}


def summary_table(
    table: pd.DataFrame, factors: Sequence[str], baseline: object, options: Options
) -> pd.DataFrame:
    """Return the measures; with a `baseline` method, their paired differences from it."""
    columns = _Columns(table, factors, options)
    succeeded = table["error"].isna().to_numpy()
    groups = groups_of(table, [*factors, "method"])
    kept = [[rows[succeeded[rows]]] for rows in groups]
    if baseline is not None:
        partner_of = _partners(table, factors, baseline)
        has_partner = (partner_of >= 0) & succeeded[partner_of]
        paired = (rows[has_partner[rows]] for (rows,) in kept)
        kept = [[rows, partner_of[rows]] for rows in paired]
    measures = list(map(columns.measures, kept))
    means = list(map(columns.means, kept))

    summary = table[[*factors, "method"]].iloc[[rows[0] for rows in groups]].reset_index(drop=True)
    replications = np.array([len(rows[0]) for rows in kept])
    summary["replications"] = replications
    summary["failures"] = list(map(len, groups)) - replications
    found: dict[str, Any] = {}
    for name in MEASURES:
        found |= _columns_for(name, [each.get(name) for each in measures], replications)
    if "estimate" in columns.fuzzy and "mean" in found and baseline is None:
        estimates = columns.fuzzy["estimate"]
        found["mean"] = to_fuzzy([pd.Series(estimates.take(rows)).mean() for (rows,) in kept])
    for name in columns.others:
        is_taken = name in COUNTS or not found.keys().isdisjoint([name, name + MCSE, name + COUNT])
        title = f"returned_{name}" if is_taken else name
        found |= _columns_for(title, [each.get(name) for each in means], replications)
    for problem in sorted(columns.problems):
        warn_unreliable(f"Some measures are left out, as {problem}.")
    return pd.concat([summary, pd.DataFrame(found, summary.index)], axis=1)


def _columns_for(
    title: str, measures: list[Measure | None], replications: IntArray
) -> dict[str, Any]:
    """Return a measure's values and errors, and their counts where any rests on fewer rows."""
    if not any(measures):
        return {}
    figures = np.array([each[:2] if each else (np.nan, np.nan) for each in measures])
    found = {title: figures[:, 0], title + MCSE: figures[:, 1]}
    counts = np.array([len(each.terms) if each else 0 for each in measures])
    if ((counts > 0) & (counts < replications)).any():
        found[title + COUNT] = counts
    return found


def _partners(table: pd.DataFrame, factors: Sequence[str], baseline: object) -> IntArray:
    """Return for each row the place of the baseline's row on the same data; -1 if it has none."""
    keys = [*factors, "replication"]
    samples = table.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()
    is_baseline = (table["method"] == baseline).to_numpy()
    places = np.full(samples.max() + 1, -1)
    places[samples[is_baseline]] = np.flatnonzero(is_baseline)
    return places[samples]
