"""The clusters of samples and of their groups, and the clustered error of a group's mean."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.evidence import Estimates
from pyfuzzysim.clusters.finding import Question, find_clusters, refuse_clusters
from pyfuzzysim.clusters.labels import Clusters, cluster_table, is_independent, joined_labels
from pyfuzzysim.clusters.terms import Term, design_of_groups, infer_contrast
from pyfuzzysim.core.coordinates import centred
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.intervals import Interval, interval_of_mean, without_rounding
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of

# Gives each row's value of a characteristic.
Values = Callable[[Callable[[Polygons], FloatArray]], FloatArray]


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
