"""Find the clusters of a linear model in its table's unused columns and index."""

from collections.abc import Iterator, Mapping
from functools import partial, reduce

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.clusters.crossing import cells_of
from pyfuzzysim.clusters.evidence import Estimates
from pyfuzzysim.clusters.finding import Question, Unit, find_clusters, more_clusters, scaled
from pyfuzzysim.clusters.labels import INDEX, Clusters, Label
from pyfuzzysim.clusters.terms import Term
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.linear.estimates import residuals_of
from pyfuzzysim.linear.fitting import Fit
from pyfuzzysim.linear.formulas.formula import formula_name


def clusters_of_terms(
    fit: Fit, terms: Mapping[str, Term], data: pd.DataFrame, given: Clusters
) -> tuple[Clusters, list[Unit]]:
    """Return the clusters that the terms' tests need, and the labels that an interval could."""
    return find_clusters(list(_labels(fit, data)), partial(_question, fit, terms), given)


def _labels(fit: Fit, data: pd.DataFrame) -> Iterator[Label]:
    for name, column in data.items():
        if not is_fuzzy(column):
            label = Label(name, column.array[fit.rows])
            # A time in the formula still shows a series, where its values do not repeat.
            is_series = label.is_time and column.nunique() > 0.8 * len(column)
            if is_series or formula_name(name) not in fit.formula.columns:
                yield label
    for level, name in enumerate(data.index.names):
        values = data.index.get_level_values(level).array[fit.rows]
        if name is None and not isinstance(data.index, pd.RangeIndex):
            yield Label(f"level {level} of {INDEX}" if data.index.nlevels > 1 else INDEX, values)
        elif name is not None and name not in data:
            yield Label(name, values)


def _question(fit: Fit, terms: Mapping[str, Term]) -> Question:
    columns = [term.columns for term in terms.values() if term.columns.size]
    if not columns:  # the model is of one mean
        columns = [fit.design.basis.sum(axis=0)[:, np.newaxis] / np.sqrt(len(fit.rows))]
    locations, widths = (
        Estimates(residuals_of(fit, of), fit.design.basis, columns)
        for of in ("expected_value", "width")
    )
    factors = [
        (fit.matrix[:, places], terms[str(term)].cells)
        for term, places in fit.coding.spec.term_indices.items()
        if str(term) in terms
    ]
    groups = reduce(cells_of, (cells for _, cells in factors), np.zeros_like(fit.rows))
    return Question(locations, widths, groups, factors)


def clusters_of_contrast(
    fit: Fit, contrast: FloatArray, of: str, units: list[Unit], clusters: Clusters
) -> Clusters:
    """Return the clusters that one interval needs, which may be more than the terms' tests do.

    A comparison within people may need none, but the mean of those people's answers does.
    """
    direction = fit.design.direction(contrast)[:, np.newaxis]
    length = np.linalg.norm(direction)
    if not length > 0:
        return clusters
    estimates = Estimates(residuals_of(fit, of), fit.design.basis, [direction / length])
    sampled = [unit._replace(role="sampled") for unit in units]
    found = more_clusters(sampled, [scaled(estimates)], clusters)
    return found if len(found.codes) <= 2 else clusters
