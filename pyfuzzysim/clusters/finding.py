"""Find the clusters that a table shows. Every test, standard error and interval asks here.

Rows that share a town or a grade are alike too, and yet independent. So the table's structure
decides which labels may be clusters, and the answers only whether one of those is needed.
docs/which-test.md has the rule and its error rates.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import listed, shown
from pyfuzzysim._utils.randomness import is_in_study
from pyfuzzysim._utils.warning import ByChance, warn_unreliable
from pyfuzzysim.clusters import evidence
from pyfuzzysim.clusters.crossing import cells_of, lies_within
from pyfuzzysim.clusters.evidence import HIDDEN, Estimates
from pyfuzzysim.clusters.labels import (
    FEWEST_CLUSTERS,
    INDEX,
    Clusters,
    Label,
    cluster_table,
    is_independent,
    joined_labels,
)
from pyfuzzysim.clusters.terms import Term, design_of_groups, infer_contrast
from pyfuzzysim.core.coordinates import centred
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.intervals import Interval, interval_of_mean, without_rounding
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.columns import means_a_unit
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of

# With this many values, clustering costs little where it was not needed.
_MANY_VALUES = 10
# Each check, with the p-value below which it counts for the locations and for the widths.
_Check = tuple[Callable[[Estimates, IntArray, list[IntArray]], float], float, float]
_OF_UNITS: list[_Check] = [
    (evidence.pvalue_of_levels, 0.1, 0.01),
    (evidence.pvalue_of_effects, 0.05, 0.01),
]
_OF_PAIRS: list[_Check] = [(evidence.pvalue_of_pairs, 0.01, 0.001)]
_OF_OTHERS: list[_Check] = [(evidence.pvalue_of_levels, 0.001, 0.0001)]
# For an index with no name, and beside clusters that the user has thought about and given.
_STRICT: list[_Check] = [
    (evidence.pvalue_of_levels, 0.01, 0.001),
    (evidence.pvalue_of_effects, 0.01, 0.001),
]
# For a label of few values that would replace a finer cluster. So few seldom show their levels.
# But in a comparison within the finer clusters, taking them would cost most of the power.
_TO_REPLACE: list[_Check] = [
    (evidence.pvalue_of_levels, 0.4, 0.01),
    (evidence.pvalue_of_effects, 0.002, 0.0002),
]
# A structure counts where chance would hardly give it.
_BY_CHANCE = 0.002
_ESCAPE = "cluster=False takes the rows as independent."

# Gives each row's value of a characteristic.
Values = Callable[[Callable[[Polygons], FloatArray]], FloatArray]


class DependenceError(ValueError):
    """The rows depend on each other in a way that the call cannot allow for."""


class Question(NamedTuple):
    """What a call estimates, and the groups or the terms that it tells apart."""

    locations: Estimates
    widths: Estimates
    groups: IntArray  # a code for each row
    # Each factor or covariate: its values, with a row for each row, and a code for their ranges.
    factors: Sequence[tuple[Any, IntArray]]


class Unit(NamedTuple):
    """A label that repeats, and what the table's structure says of it."""

    name: Hashable
    codes: IntArray
    # It lies within the groups; it was sampled; it has a row in each group; or none of those.
    role: Literal["nested", "sampled", "pairs", "other"]


def find_clusters(
    labels: Sequence[Label], ask: Callable[[], Question], given: Clusters | None = None
) -> tuple[Clusters, list[Unit]]:
    """Return the clusters, and the labels that a further question could need.

    Clusters that were `given` stay as they are, with a doubt about any that they leave out. `ask`
    is called only where some label could matter.
    """
    codes = {label.name: _codes_of(label) for label in labels}
    times = [label for label in labels if label.is_time]
    if not times and not any(_repeats(each) for each in codes.values() if each is not None):
        return given or Clusters(), []
    question = ask()
    units = list(_units_of(labels, codes, question))
    estimates = [scaled(question.locations), scaled(question.widths)]
    if given:
        unused = [unit for unit in units if unit.role != "pairs"]
        return replace(given, doubt=_doubt_about(unused, estimates, given)), []
    found = more_clusters(units, estimates, _certain(units))
    if len(found.codes) > 2:
        *first, last = map(repr, found.codes)
        raise DependenceError(
            f"cluster must be given, as the rows are alike by {listed([*first, last])}, and at "
            f"most two labels can be clusters; got None. Name two, and put {last} in the formula "
            "of lm."
        )
    if not found:
        _refuse_a_series(times, estimates[0])
    others = [unit for unit in units if unit.role == "other"]
    found = replace(found, doubt=_doubt_about(others, estimates, found))
    return found, [unit for unit in units if unit.role != "other"]


def _codes_of(label: Label) -> IntArray | None:
    """Return codes from 0; None for a measurement. Rows with no value have nothing in common."""
    if label.is_measure:
        return None
    codes = codes_of(label.values)
    is_missing = codes < 0
    return np.where(is_missing, codes.max(initial=-1) + is_missing.cumsum(), codes)


def _repeats(codes: IntArray) -> bool:
    """Tell whether a label has enough values, and repeats enough to hide a part of a variance."""
    return codes.max(initial=-1) + 1 >= FEWEST_CLUSTERS and not _mostly_single(codes)


def _mostly_single(codes: IntArray) -> bool:
    """Tell whether so few rows share a code that even copies would hide little of a variance."""
    sizes = np.bincount(codes).astype(float)
    return bool(sizes @ sizes <= (1 + HIDDEN) * len(codes))


def scaled(estimates: Estimates) -> Estimates | None:
    """Return them with a largest residual of 1; None where there is nothing to test."""
    largest = np.abs(estimates.residuals).max(initial=0)
    if not largest or not estimates.terms:
        return None
    return estimates._replace(residuals=estimates.residuals / largest)


def _units_of(
    labels: Sequence[Label], codes: dict[Hashable, IntArray | None], question: Question
) -> Iterator[Unit]:
    known = {name: each for name, each in codes.items() if each is not None}
    for label in labels:
        own = known.get(label.name)
        # A label that the groups or the terms take up has nothing left to show.
        if own is None or not _repeats(own) or question.locations.freedom_between(own) < 2:
            continue
        cells = cells_of(own, question.groups)
        if is_in_study() and _are_copies(question.locations.residuals, cells):
            continue  # a study has resampled these rows, each on its own
        others = [each for name, each in known.items() if name != label.name]
        if any(_is_nested(label, own, *factor) for factor in question.factors):
            yield Unit(label.name, own, "nested")
        elif _mostly_single(cells):
            yield Unit(label.name, own, "pairs")
        elif means_a_unit(label.name) or _is_crossed(own, others, question.groups):
            yield Unit(label.name, own, "sampled")
        else:
            yield Unit(label.name, own, "other")


def _are_copies(residuals: FloatArray, cells: IntArray) -> bool:
    """Tell whether some cells have several rows, and none has different ones."""
    return cells.max() + 1 < len(cells) and lies_within(cells, codes_of(residuals))


def _is_nested(label: Label, codes: IntArray, values: Any, ranges: IntArray) -> bool:
    """Tell whether each value of a label has one value of a factor or a covariate."""
    if not ranges.any() or not lies_within(codes, ranges):
        return False
    of_each = values[np.unique(codes, return_index=True)[1]]
    if not np.array_equal(of_each[codes], values):
        return False
    if means_a_unit(label.name):
        return True
    is_same_variable = len(np.unique(of_each, axis=0)) == len(of_each)
    shares = np.bincount(ranges) / len(ranges)
    chance = float(shares @ shares) ** (len(codes) - len(of_each))
    return not is_same_variable and chance < _BY_CHANCE


def _is_crossed(codes: IntArray, others: Sequence[IntArray], groups: IntArray) -> bool:
    """Tell whether a label is crossed with others by design, as raters are with stimuli."""
    rows = len(codes)
    sizes = [np.bincount(each) for each in (codes, *others, groups)]
    labels = [codes, *others, groups]
    partners = [place for place in range(1, len(labels) - 1) if 1 < len(sizes[place]) < rows]
    for count, with_groups in itertools.product((1, 2), ((), (len(labels) - 1,))):
        for chosen in itertools.combinations(partners, count):
            places = (0, *chosen, *with_groups)
            cells = math.prod(len(sizes[place]) for place in places)
            # At least half of the combinations occur, and independent labels would repeat some.
            may_fit = rows <= cells <= 2 * rows and math.exp(-(rows**2) / (2 * cells)) < _BY_CHANCE
            may_fit = may_fit and all(sizes[at].max() * len(sizes[at]) <= cells for at in places)
            if may_fit and reduce(cells_of, (labels[place] for place in places)).max() == rows - 1:
                return True
    # Each combination may also occur several times, if always as often.
    has_equal_sizes = [len(each) >= FEWEST_CLUSTERS and not np.ptp(each) for each in sizes[:-1]]
    return has_equal_sizes[0] and any(
        len(counts := np.bincount(cells_of(codes, other))) == len(sizes[0]) * (other.max() + 1)
        and not np.ptp(counts)
        for other in itertools.compress(others, has_equal_sizes[1:])
    )


def _certain(units: Sequence[Unit]) -> Clusters:
    """Return the clusters that need no evidence. A label that holds a finer one needs some."""
    units = [unit for unit in units if unit.name != INDEX]  # concat makes it repeat by accident
    many = [u for u in units if u.role == "sampled" and u.codes.max() + 1 >= _MANY_VALUES]
    nested = [unit for unit in units if unit.role == "nested"]

    def holds_another(unit: Unit) -> bool:
        finer = (each.codes for each in many + nested if each.codes.max() > unit.codes.max())
        return any(lies_within(codes, unit.codes) for codes in finer)

    names = {unit.name for unit in nested} | {unit.name for unit in many if not holds_another(unit)}
    return Clusters.of({u.name: u.codes for u in units if u.name in names}, are_found=True)


def more_clusters(
    units: Sequence[Unit], estimates: Sequence[Estimates | None], clusters: Clusters
) -> Clusters:
    """Add the labels that the locations or the widths show to be needed, the finest first."""
    waiting = sorted((u for u in units if u.role != "other"), key=lambda unit: -unit.codes.max())
    while True:
        # One label can hide another, so look again after each.
        waiting = [unit for unit in waiting if _adds_to(unit, clusters)]
        is_needed = partial(_is_needed, estimates, clusters)
        needed = next((u for u in waiting if is_needed(u, _checks_for(u, clusters))), None)
        if needed is None:
            return clusters
        clusters = Clusters.of({**clusters.codes, needed.name: needed.codes}, are_found=True)


def _checks_for(unit: Unit, clusters: Clusters) -> list[_Check]:
    if unit.role == "pairs":
        return _OF_PAIRS
    if unit.name == INDEX:
        return _STRICT
    replaces = any(lies_within(codes, unit.codes) for codes in clusters.codes.values())
    return _TO_REPLACE if replaces and unit.codes.max() + 1 < _MANY_VALUES else _OF_UNITS


def _adds_to(unit: Unit, clusters: Clusters) -> bool:
    return not any(lies_within(unit.codes, codes) for codes in clusters.codes.values())


def _is_needed(
    estimates: Sequence[Estimates | None], clusters: Clusters, unit: Unit, checks: list[_Check]
) -> bool:
    given = list(clusters.codes.values())
    return any(
        each is not None and pvalue_of(each, unit.codes, given) < limit
        for pvalue_of, *limits in checks
        for each, limit in zip(estimates, limits, strict=False)
    )


def _doubt_about(
    units: Sequence[Unit], estimates: Sequence[Estimates | None], clusters: Clusters
) -> str | None:
    names = [
        unit.name if unit.name == INDEX else repr(unit.name)
        for unit in units
        if _adds_to(unit, clusters)
        and _is_needed(estimates, clusters, unit, _OF_OTHERS if unit.role == "other" else _STRICT)
    ]
    if not names:
        return None
    return ByChance(
        f"Rows that share a value of {' or of '.join(map(str, names))} are alike, and are not "
        "clustered by it. If its values were sampled, as people or schools are, the p-value may be "
        "too small and an interval too short."
    )


def _refuse_a_series(times: Sequence[Label], estimates: Estimates | None) -> None:
    if estimates is None:
        return
    for label in times:
        correlation = evidence.serial_correlation(estimates, label.values)
        if correlation is not None:
            is_index = label.name == INDEX
            column = "table.index" if is_index else f"table.reset_index()[{label.name!r}]"
            raise DependenceError(
                "cluster must be given for a series in time; got None. In the order of "
                f"{INDEX if is_index else repr(label.name)}, each row is like the one before, with "
                f"a correlation of {correlation:.2f}. Make long blocks of rows, as by "
                f"table['block'] = list(pd.qcut({column}, 6, labels=False)), and pass "
                f"cluster='block' to lm or to a test of means. {_ESCAPE}"
            )


def refuse_clusters(clusters: Clusters, cluster: Any, procedure: str, instead: str) -> None:
    """Refuse clusters for a procedure that needs independent rows."""
    if clusters:
        raise DependenceError(
            f"cluster must be False for {procedure}, which needs independent rows; got "
            f"{shown(cluster)}, and the rows are clustered by {clusters}. {instead} {_ESCAPE}"
        )


def clusters_of_rows(
    metas: Sequence[RowMetadata],
    values_of: Values,
    cluster: Any,
    given: pd.DataFrame | None,
    *,
    compared: bool = True,
    rounding: float | None = None,
) -> Clusters:
    """Return the clusters of several samples, or of one with its groups.

    `given` has the columns that the argument `cluster` names, with a row for each row. Values that
    are differences need the `rounding` of the ends that they come from.
    """
    if is_independent(cluster):
        return Clusters()

    def ask() -> Question:
        first = metas[0]
        groups = first.group_codes()
        factors = [codes_of(first.labels[name]) for name in first.by]
        if len(metas) > 1:
            groups = np.arange(len(metas)).repeat(list(map(len, metas)))
        locations = Estimates.of_groups(values_of(expected_values), groups, compared=compared)
        of_widths = Estimates.of_groups(values_of(widths), groups, compared=compared)
        least = np.asarray(rounding or np.spacing(values_of(_magnitudes).max()))
        return Question(
            locations._replace(residuals=without_rounding(locations.residuals, least)),
            of_widths._replace(residuals=without_rounding(of_widths.residuals, least)),
            groups,
            [(each, each) for each in (groups, *factors)],
        )

    own = None if given is None else Clusters.of_table(given)
    return find_clusters(joined_labels(metas), ask, own)[0]


def _magnitudes(numbers: Polygons) -> FloatArray:
    return np.abs(numbers.ends).max(axis=1)


def clusters_of_means(cuts: Cuts, sample: Any, cluster: Any, name: str) -> list[Clusters]:
    """Return the clusters within each group, for its own mean. `cuts` were read from `sample`."""
    table = cluster_table(sample, cluster, name)
    if table is not None:
        table = table.iloc[cuts.meta.rows]
        if table.isna().any(axis=None):
            raise ValueError(
                f"cluster must not be missing where {name} has an answer; got "
                f"{table.isna().any(axis=1).sum()} gaps."
            )
    found = []
    for rows in _rows_of_items(cuts):
        own = cuts if len(rows) == len(cuts) else cuts.take(rows)
        given = None if table is None else table.iloc[rows]
        values_of = _values_of(own)
        clusters = clusters_of_rows([own.meta], values_of, cluster, given, compared=False)
        groups = own.meta.groups()
        found += list(map(clusters.within, groups)) if clusters else [clusters] * len(groups)
    for doubt in dict.fromkeys(doubt for each in dict.fromkeys(found) for doubt in each.doubts()):
        warn_unreliable(doubt)
    return found


def _values_of(numbers: Polygons) -> Values:
    return lambda characteristic: characteristic(numbers)


def _rows_of_items(cuts: Cuts) -> Iterator[IntArray]:
    """Yield the rows of each item, where several have been stacked; otherwise all rows."""
    meta = cuts.meta
    is_stacked = meta.by[:1] == ("item",) and len(np.unique(meta.rows)) < len(meta.rows)
    items = codes_of(meta.labels["item"]) if is_stacked else np.zeros(len(cuts), np.intp)
    yield from np.split(np.arange(len(cuts)), np.flatnonzero(np.diff(items)) + 1)


def check_independent(
    cuts: Cuts, sample: Any, cluster: Any, name: str, procedure: str, instead: str
) -> None:
    """Refuse clusters within any group, for a procedure that needs independent rows."""
    for clusters in dict.fromkeys(clusters_of_means(cuts, sample, cluster, name)):
        refuse_clusters(clusters, cluster, procedure, instead)


def clustered_error(points: FloatArray, clusters: Clusters) -> float:
    """Return the standard error of the mean of points, which have a row each."""
    design = design_of_groups([len(points)], clusters.array)
    errors = design.standard_error(np.ones(1), centred(points[np.newaxis])).se
    return float(np.linalg.norm(errors))


def interval_of_group(values: FloatArray, clusters: Clusters, confidence: float) -> Interval:
    """Return the interval for the mean of one group's values."""
    rounding = np.spacing(np.abs(values).max())
    if not clusters:
        return interval_of_mean(values, confidence, rounding)
    design = design_of_groups([len(values)], clusters.array)
    term = Term(np.empty(0), np.zeros(len(values), np.intp))
    mean = values.mean(keepdims=True)
    residuals = (values - mean).reshape(1, -1, 1)
    found = infer_contrast(design, np.ones(1), term, mean, residuals, confidence, rounding)
    return Interval(*(each[0] for each in found.interval))
