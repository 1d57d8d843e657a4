"""Fit a model to a table, and find the clusters that its other columns show."""

from collections.abc import Iterator, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.clusters.crossing import cells_of
from pyfuzzysim.clusters.evidence import Estimates
from pyfuzzysim.clusters.finding import Question, Unit, find_clusters, more_clusters, scaled
from pyfuzzysim.clusters.labels import INDEX, Clusters, Label
from pyfuzzysim.clusters.terms import Term
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.core.coordinates import Theta, squared_norm
from pyfuzzysim.linear.anova import anova_table, design_warnings, residuals_of, terms_of
from pyfuzzysim.linear.fitting import Fit, fit_formula
from pyfuzzysim.linear.formulas.formula import Formula, as_written, formula_name, parse_formula
from pyfuzzysim.linear.formulas.parts import doubt_about


class Analysis(NamedTuple):
    """A fit, its tests and its warnings, with the columns that it takes to fit it again."""

    data: pd.DataFrame
    clusters: pd.DataFrame | None
    in_use: Clusters
    fit: Fit
    terms: dict[str, Term]
    anova: pd.DataFrame
    r_squared: float
    residual_distances: "pd.Series[float]"
    notes: list[str]


def analyse(
    text: str,
    data: pd.DataFrame,
    clusters: Any,
    theta: Theta,
    scope: Mapping[str, Any],
    *,
    is_stored: bool,
) -> Analysis:
    """Fit a formula and test its terms. `is_stored` says that the arguments come from a pickle."""
    data = data.rename(columns=formula_name)
    formula = _parsed(text, data, scope, is_stored)
    used = data[[name for name in formula.columns if name not in formula.outside]].copy()
    if isinstance(clusters, pd.Series):  # as 0.3.0 saved its one label
        clusters = clusters.to_frame("cluster" if clusters.name is None else clusters.name)

    table = used.assign(**{name: own.array for name, own in formula.outside.items()})
    fit = fit_formula(formula, table, clusters, theta)
    terms = terms_of(fit)
    anova, notes_on_terms = anova_table(fit, terms)

    squares = np.full(len(data), np.nan)  # a dropped row keeps NaN
    squares[fit.rows] = squared_norm(fit.residuals[0])

    doubts = [
        doubt_about(table[name].iloc[fit.rows], as_written(name))
        for name, part in formula.parts.items()
        if part.is_column and part.columns == [name]
    ]
    in_use = Clusters() if clusters is None else Clusters.of_table(clusters.iloc[fit.rows])
    doubts += in_use.doubts()
    return Analysis(
        data=used,
        clusters=clusters,
        in_use=in_use,
        fit=fit,
        terms=terms,
        anova=anova,
        r_squared=float(1 - np.nansum(squares) / fit.total),
        residual_distances=pd.Series(np.sqrt(squares), data.index, name="residual_distance"),
        notes=[*filter(None, doubts), *design_warnings(fit, data.index), *notes_on_terms],
    )


def _parsed(text: str, data: pd.DataFrame, scope: Mapping[str, Any], is_stored: bool) -> Formula:
    try:
        return parse_formula(text, data, scope)
    except ValueError:
        if not is_stored:
            raise
    # 0.3.0 matched a Series with other labels by position, and its pickles must open.
    by_position = {name: _on_index(value, data.index) for name, value in scope.items()}
    return parse_formula(text, data, by_position)


def _on_index(value: Any, index: pd.Index) -> Any:
    if isinstance(value, pd.Series | pd.DataFrame) and len(value) == len(index):
        return value.set_axis(index)
    return value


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
