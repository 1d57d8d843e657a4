"""From a formula and a table to all that a linear model reports."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.clusters.terms import Term
from pyfuzzysim.core.coordinates import Theta, squared_norm
from pyfuzzysim.linear.anova import anova_table, design_warnings, terms_of
from pyfuzzysim.linear.fitting import Fit, fit_formula
from pyfuzzysim.linear.formulas.formula import Formula, as_written, formula_name, parse_formula
from pyfuzzysim.linear.formulas.predictors import doubt_about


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
