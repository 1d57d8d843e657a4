"""Warnings of data that breaks what a test assumes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.evidence import (
    Estimates,
    Label,
    warning_about_dependence,
    warning_about_widths,
)
from pyfuzzysim.clusters.labels import codes_by_name
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL, are_skewed_and_unequal, is_skewed
from pyfuzzysim.frames.metadata import RowMetadata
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
    """Warn where the squares of the ends leave the range of floats."""
    largest = samples.magnitude.item()
    if largest > _LARGEST_END or 0 < largest < 1 / _LARGEST_END:
        warn_unreliable(
            f"The largest end has the size {largest:.3g}. Floats cannot hold sums of the squares "
            "of such numbers, so the result may be wrong. Change the unit of the data, by "
            "multiplying them by a constant that brings them near 1."
        )


def check_independent(
    numbers: Sequence[Polygons],
    meta: RowMetadata,
    clusters: pd.DataFrame | None = None,
    partners: Sequence[Polygons] = (),
) -> None:
    """Warn where the ids or an unused label show dependence that would change a test of means.

    With `partners`, the test is of the differences from those.
    """
    if not (labels := unused_labels(meta)):
        return

    def estimates_of(characteristic: Callable[[Polygons], FloatArray]) -> Estimates:
        values = np.mean(list(map(characteristic, numbers)), axis=0)
        if partners:
            values -= np.mean(list(map(characteristic, partners)), axis=0)
        return Estimates.of_groups(values, meta.group_codes())

    in_use = codes_by_name(clusters)
    doubt = warning_about_dependence(estimates_of(expected_values), labels, in_use)
    if doubt is None:
        largest = max(np.abs(each.ends).max() for each in (*numbers, *partners))
        doubt = warning_about_widths(estimates_of(widths), np.spacing(largest), labels, in_use)
    warn_unreliable(doubt)


def unused_labels(meta: RowMetadata) -> list[Label]:
    """Return the labels that name no groups, with the ids where those could tell of dependence."""
    labels = [
        Label.of_index(values) if name == "index" else Label.of_column(name, values)
        for name, values in meta.labels.items()
        if name not in meta.by
    ]
    index = meta.table_index
    # Tidy frames of any two samples share their ids. In one group, ids are distinct.
    if index is not None and (meta.by or index.name is not None or index.dtype.kind == "M"):
        if meta.has_own_ids:
            labels.append(Label.of_column("sample_id", meta.ids))
        elif index.name is None:
            labels.append(Label.of_index(meta.ids))
        elif index.name not in meta.labels:
            labels.append(Label.of_column(index.name, meta.ids))
    return [label for label in labels if label.could_matter]
