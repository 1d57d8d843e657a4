"""Sum up a table of replicates: a row for each condition and method."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.conversion import to_fuzzy
from pyfuzzysim.core.coordinates import Coordinates
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.frames.rows import fuzzy_array, is_fuzzy
from pyfuzzysim.studies.own.columns import COUNTS, KEYS, MCSE, MEASURES, NOTES, UNDERSTOOD
from pyfuzzysim.studies.own.measures import Measure, mean_of, measures_of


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

    def __init__(self, table: pd.DataFrame, factors: Sequence[str], theta: float) -> None:
        self._theta = theta
        self._plain: dict[str, FloatArray] = {}
        self.fuzzy: dict[str, Any] = {}
        for name in table.columns.difference([*factors, *KEYS, *NOTES], sort=False):
            if is_fuzzy(table[name]) and name in ("estimate", "truth"):
                self.fuzzy[name] = fuzzy_array(table[name])
            elif is_numeric_dtype(table[name]):
                self._plain[name] = table[name].to_numpy(float, na_value=np.nan)
        self._is_given = {name: ~np.isnan(values) for name, values in self._plain.items()}
        self._is_given |= {name: ~values.isna() for name, values in self.fuzzy.items()}
        self.others = [name for name in self._plain if name not in UNDERSTOOD]
        self.problems: set[str] = set()

    def measures(self, rows: IntArray, significance: float) -> dict[str, Measure]:
        """Return the measures of some rows that succeeded."""
        columns = {}
        for name in UNDERSTOOD:
            is_given = self._is_given[name][rows] if name in self._is_given else np.zeros(1, bool)
            if is_given.all():
                columns[name] = self._values(name, rows)
            elif is_given.any():
                self.problems.add(f"{name} is missing in some replications that succeeded")
        return measures_of(self._as_points(columns), significance)

    def means(self, rows: IntArray, partners: IntArray | None) -> dict[str, Measure]:
        """Return the mean of each other numeric column, or of its differences from `partners`."""
        found = {}
        for name in self.others:
            values = self._plain[name][rows]
            if partners is not None:
                with np.errstate(invalid="ignore"):
                    values = values - self._plain[name][partners]
            if not np.isnan(values).all():
                found[name] = mean_of(values[~np.isnan(values)])
        return found

    def _values(self, name: str, rows: IntArray) -> Any:
        """Return plain numbers as an array, and fuzzy ones that are not all crisp as polygons."""
        if name in self._plain:
            return self._plain[name][rows]
        numbers = self.fuzzy[name]._polygons.take(rows).compact()
        if (numbers.lower[:, 0] == numbers.upper[:, 0]).all():
            return numbers.lower[:, 0]
        return numbers.shared(name)

    def _as_points(self, columns: dict[str, Any]) -> dict[str, FloatArray]:
        names = [name for name in ("estimate", "truth") if name in columns]
        if isinstance(columns.get("estimate"), Polygons):
            numbers = on_common_levels(*(_as_polygons(columns[name]) for name in names))
            coordinates = Coordinates.fit(numbers[0].alpha, numbers[0].outline, self._theta)
            return columns | dict(zip(names, map(coordinates.transform, numbers), strict=True))
        if isinstance(columns.get("truth"), Polygons):
            if "estimate" in columns or "ci_low" in columns:
                self.problems.add(
                    "a plain estimate or interval cannot be set against a fuzzy truth"
                )
            names.remove("truth")
            del columns["truth"]
        return columns | {name: columns[name][:, np.newaxis] for name in names}


def _as_polygons(values: Any) -> Polygons:
    if isinstance(values, Polygons):
        return values
    return Polygons.from_ends(values[:, np.newaxis].repeat(4, axis=1))


def summary_table(
    table: pd.DataFrame,
    factors: Sequence[str],
    significance: float,
    baseline: object,
    theta: float,
) -> pd.DataFrame:
    """Return the measures; with a `baseline` method, their paired differences from it."""
    columns = _Columns(table, factors, theta)
    succeeded = table["error"].isna().to_numpy()
    groups = groups_of(table, [*factors, "method"])
    partner_of = None if baseline is None else _partners(table, factors, baseline)
    kept = []
    measures: list[dict[str, Measure]] = []
    means: list[dict[str, Measure]] = []
    for rows in groups:
        rows = rows[succeeded[rows]]
        partners = None
        if partner_of is not None:
            rows = rows[(partner_of[rows] >= 0) & succeeded[partner_of[rows]]]
            partners = partner_of[rows]
        own = columns.measures(rows, significance) if len(rows) else {}
        if own and partners is not None:
            theirs = columns.measures(partners, significance)
            own = {name: own[name].less(theirs[name]) for name in own if name in theirs}
        kept.append(rows)
        measures.append(own)
        means.append(columns.means(rows, partners))

    summary = table[[*factors, "method"]].iloc[[rows[0] for rows in groups]].reset_index(drop=True)
    summary["replications"] = list(map(len, kept))
    summary["failures"] = list(map(len, groups)) - summary["replications"]
    found: dict[str, Any] = {}
    for name in MEASURES:
        found |= _columns_for(name, name, measures)
    if "estimate" in columns.fuzzy and "mean" in found and baseline is None:
        estimates = columns.fuzzy["estimate"]
        found["mean"] = to_fuzzy([pd.Series(estimates.take(rows)).mean() for rows in kept])
    for name in columns.others:
        is_taken = name in found or name in COUNTS or name + MCSE in found
        found |= _columns_for(name, f"returned_{name}" if is_taken else name, means)
    for problem in sorted(columns.problems):
        warn_unreliable(f"Some measures are left out, as {problem}.")
    return pd.concat([summary, pd.DataFrame(found, summary.index)], axis=1)


def _columns_for(name: str, title: str, groups: list[dict[str, Measure]]) -> dict[str, Any]:
    """Return a measure's values and errors; nothing where no group has it."""
    if not any(name in each for each in groups):
        return {}
    figures = np.array([each[name][:2] if name in each else (np.nan, np.nan) for each in groups])
    return {title: figures[:, 0], title + MCSE: figures[:, 1]}


def _partners(table: pd.DataFrame, factors: Sequence[str], baseline: object) -> IntArray:
    """Return for each row the place of the baseline's row on the same data; -1 if it has none."""
    keys = [*factors, "replication"]
    samples = table.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()
    is_baseline = (table["method"] == baseline).to_numpy()
    places = np.full(samples.max() + 1, -1)
    places[samples[is_baseline]] = np.flatnonzero(is_baseline)
    return places[samples]
