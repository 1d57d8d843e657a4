"""The table of a model's terms, each tested after all terms that do not contain it (type II)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, partial, reduce
from itertools import compress
from typing import Any, cast

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.clusters.crossing import cells_of
from pyfuzzysim.clusters.terms import Term, beyond, run_term
from pyfuzzysim.core.coordinates import balancing_weights, squared_norm
from pyfuzzysim.frames.metadata import codes_of
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.linear.fitting import Fit
from pyfuzzysim.linear.formulas.parts import as_table, has_levels
from pyfuzzysim.resampling.pvalues import Outcome

_COLUMNS = ["sum_sq", "r_squared", "F", "df_num", "df_den", "pvalue"]
_HIGH_LEVERAGE = 0.5
# For the check of skewness, a covariate is split into this many ranges.
_RANGES = 3


def terms_of(fit: Fit) -> dict[str, Term]:
    """Return the hypothesis of each term but the intercept."""
    parts = {term: _parts_of(fit, term) for term in fit.formula.terms}
    spans = _spans(fit, parts)
    # A factor with a column for every level holds the intercept, which is no part of its test.
    constant = _in_basis(fit, np.ones((len(fit.rows), 1)))
    always = [np.empty((fit.design.rank, 0))] if constant is None else [constant]
    cells_for = cache(partial(_cells, fit))
    found = {}
    for term, own in parts.items():
        if not own:
            continue
        others = [spans[other] for other in parts if parts[other] and not parts[other] >= own]
        columns = beyond(spans[term], np.hstack(always + others))
        cells, are_factors = zip(*map(cells_for, sorted(own)), strict=True)
        found[str(term)] = Term(columns, reduce(cells_of, cells), all(are_factors))
    return found


def anova_table(fit: Fit, terms: Mapping[str, Term]) -> tuple[pd.DataFrame, list[str]]:
    """Return the table of the terms, and what is to be warned of."""
    total = fit.total
    if not fit.is_intercept.any() and _in_basis(fit, np.ones((len(fit.rows), 1))) is None:
        total = float((fit.points**2).sum())  # a line through the origin also explains the mean
    rows = np.full((len(terms), len(_COLUMNS)), np.nan)
    warned: dict[str, list[str]] = defaultdict(list)
    for row, (name, term) in zip(rows, terms.items(), strict=True):
        if not term.columns.size:
            continue
        outcome, (sum_sq,) = term_outcome(fit, term, fit.points, fit.residuals)
        df = np.ravel(cast(Any, outcome.df))
        row[:] = [sum_sq, sum_sq / total, outcome.statistic.item(), *df, outcome.pvalue.item()]
        for message in outcome.warnings:
            warned[message].append(name)
    notes = [
        type(message)(f"For {', '.join(map(repr, names))}: {message}")
        for message, names in warned.items()
    ]
    return pd.DataFrame(rows, pd.Index(list(terms), name="term"), _COLUMNS), notes


def term_outcome(
    fit: Fit, term: Term, points: FloatArray, residuals: FloatArray
) -> tuple[Outcome, FloatArray]:
    """Return the test of a term on any replications of the response, and its sum of squares."""
    if not fit.is_balanced:
        outcome, sum_sq = run_term(fit.design, term, points, residuals, fit.rounding)
        return outcome.without_needless_warnings(), sum_sq
    # Under the null, what the term explains is a part of the residuals.
    explained = ((term.columns.T @ (fit.design.basis.T @ points)) ** 2).sum(axis=1)
    squares = ((residuals**2).sum(axis=1) + explained) / len(fit.rows)
    weights = balancing_weights(squares, fit.numbers.width, fit.rounding)[:, np.newaxis]
    outcome, _ = run_term(fit.design, term, points * weights, residuals * weights, fit.rounding)
    return outcome.without_needless_warnings(), explained.sum(axis=1)


def design_warnings(fit: Fit, index: pd.Index) -> Iterator[str]:
    """Yield what is wrong with the design as a whole. `index` is that of the table."""
    is_aliased = np.isnan(fit.design.direction(np.eye(len(fit.names)))[:, 0])
    if aliased := list(compress(fit.names, is_aliased)):
        yield (
            f"The coefficients {shown(aliased)} cannot be estimated, as terms are collinear or a "
            "cell is empty. They are NaN, and each term's test is of what it adds to the rest."
        )
    leverages = fit.design.leverages
    # A leverage of 1 is a level of one row, which the term's own warning names.
    is_high = (leverages > _HIGH_LEVERAGE + 1e-9) & (leverages < 1 - 1e-9)
    if is_high.any():
        worst = int(np.where(is_high, leverages, 0).argmax())
        yield (
            f"The row {shown(index[fit.rows[worst]])} has a leverage of {leverages[worst]:.2f}, so "
            "tests that rest on it reject too often. Fit again without it, or transform the "
            "covariate that sets it apart."
        )


def _parts_of(fit: Fit, term: Any) -> frozenset[str]:
    return frozenset(each.expr for each in term.factors if each.expr in fit.formula.parts)


def _spans(fit: Fit, parts: Mapping[Any, frozenset[str]]) -> dict[Any, FloatArray]:
    """Return each term's columns in the design's basis.

    Where a term's margin is not in the model, formulaic gives it to whichever term comes first.
    Every term then gets a column for each level, so that their order does not matter.
    """
    present = set(parts.values())
    columns = fit.design.columns
    spec = fit.coding.spec
    lacks_margin = any(
        own - {name} not in present and has_levels(fit.coding.values[name])
        for own in present
        for name in own
    )
    if lacks_margin:
        matrix, full_spec = fit.coding.full_matrix()
        # Contrasts of the user's own may span less than all levels do.
        if (full := _in_basis(fit, matrix)) is not None:
            columns = full
            spec = full_spec
    return {term: columns[:, spec.term_indices[term]] for term in parts}


def _in_basis(fit: Fit, matrix: FloatArray) -> FloatArray | None:
    """Return columns of unit length in the design's basis; None if they lie outside it."""
    lengths = np.sqrt(squared_norm(matrix.T))
    scaled = matrix / np.where(lengths > 0, lengths, 1)
    columns = fit.design.basis.T @ scaled
    outside = squared_norm((scaled - fit.design.basis @ columns).T)
    return columns if outside.max() < 1e-20 else None


def _cells(fit: Fit, name: str) -> tuple[IntArray, bool]:
    """Return a code for each row's level or range of a part, and whether those are levels."""
    values = fit.coding.values[name]
    table = as_table(values)
    if has_levels(values) or (table.shape[1] == 1 and table.iloc[:, 0].isin([0, 1]).all()):
        return codes_of(table.iloc[:, 0].array), True
    found = [np.zeros_like(fit.rows)]
    are_levels = True
    for each in fit.formula.parts[name].columns:
        column = fit.coding.table[each]
        if is_fuzzy(column):
            column = column.fs.expected_value
        if column.dtype.kind not in "ifMm" or _has_few_values(column):
            found.append(codes_of(column.array))
        else:
            edges = column.quantile(np.arange(1, _RANGES) / _RANGES)
            found.append(np.sum([column > edge for edge in edges], axis=0))
            are_levels = False
    return reduce(cells_of, found), are_levels


def _has_few_values(column: "pd.Series[Any]") -> bool:
    # The first rows nearly always settle it, and spare counting a large table's values.
    return all(part.nunique() <= 2 * _RANGES for part in (column.iloc[:100], column))
