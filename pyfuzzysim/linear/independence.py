"""Look in a table's unused columns and index for dependence that a linear model leaves out."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.clusters.evidence import (
    Estimates,
    Label,
    warning_about_dependence,
    warning_about_widths,
)
from pyfuzzysim.clusters.labels import codes_by_name
from pyfuzzysim.clusters.terms import Term
from pyfuzzysim.core.skewness import first_scores
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.linear.estimates import residuals_of
from pyfuzzysim.linear.fitting import Fit
from pyfuzzysim.linear.formulas.formula import formula_name

# Any label can change the interval of a mean, so at the usual level one with no effect would warn
# one time in ten.
_BY_CHANCE_FOR_INTERVALS = 0.005


class UnusedLabels(NamedTuple):
    """The labels of the fitted rows that are no clusters, and the clusters that are in use."""

    labels: list[Label]
    predictors: list[Label]
    in_use: Mapping[str, IntArray]


def unused_labels(fit: Fit, data: pd.DataFrame, clusters: pd.DataFrame | None) -> UnusedLabels:
    """Collect the labels from the table's columns and from its index."""
    labels = []
    predictors = []
    for name, column in data.items():
        if is_fuzzy(column):
            continue
        label = Label.of_column(name, column.array[fit.rows])
        if formula_name(name) not in fit.formula.columns:
            labels.append(label)
        elif label.is_time:
            predictors.append(label)
    for level, name in enumerate(data.index.names):
        values = data.index.get_level_values(level).array[fit.rows]
        if name is None:
            labels.append(Label.of_index(values, level if data.index.nlevels > 1 else None))
        elif name not in data:
            labels.append(Label.of_column(name, values))
    in_use = codes_by_name(None if clusters is None else clusters.iloc[fit.rows])
    return UnusedLabels(labels, predictors, in_use)


def warning_about_terms(fit: Fit, terms: Mapping[str, Term], unused: UnusedLabels) -> str | None:
    """Name the labels that would change the test of a term, if they were clusters."""
    columns = [term.columns for term in terms.values() if term.columns.size]
    if not columns:  # the model is of one mean
        columns = [fit.design.basis.sum(axis=0)[:, np.newaxis] / np.sqrt(len(fit.rows))]
    estimates = Estimates(first_scores(fit.residuals)[0], fit.design.basis, columns)
    doubt = warning_about_dependence(estimates, unused.labels, unused.in_use, unused.predictors)
    if doubt is None and fit.is_balanced:
        of_widths = estimates._replace(residuals=residuals_of(fit, "width"))
        doubt = warning_about_widths(of_widths, fit.rounding, unused.labels, unused.in_use)
    return doubt


def warning_about_contrasts(
    fit: Fit, contrasts: FloatArray, of: str, unused: UnusedLabels
) -> str | None:
    """Name the labels that would change an interval of `of`, though they change no term's test.

    A comparison within people needs no cluster, but the mean of those people's answers does.
    """
    directions = fit.design.direction(contrasts)
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    is_estimated = lengths[:, 0] > 0
    units = directions[is_estimated] / lengths[is_estimated]
    estimates = Estimates(residuals_of(fit, of), fit.design.basis, list(units[..., np.newaxis]))
    return warning_about_dependence(
        estimates, unused.labels, unused.in_use, unused.predictors, _BY_CHANCE_FOR_INTERVALS
    )
