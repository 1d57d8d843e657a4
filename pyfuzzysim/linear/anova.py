"""The tests of a model's terms, and the intervals of its coefficients and means."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial, reduce
from itertools import compress
from typing import Any, cast

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import as_choice, as_share, shown
from pyfuzzysim._utils.warning import warn_of_nearest, warn_unreliable
from pyfuzzysim.clusters.crossing import cells_of
from pyfuzzysim.clusters.terms import Term, beyond, infer_contrast, run_term
from pyfuzzysim.clusters.wald import Design
from pyfuzzysim.column.array import FuzzyArray, is_fuzzy
from pyfuzzysim.column.storage import with_gaps
from pyfuzzysim.core.coordinates import balancing_weights, nearest_numbers, squared_norm
from pyfuzzysim.core.polygons import Polygons, concatenated
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.metadata import codes_of
from pyfuzzysim.linear.fitting import Fit, zeros_if_exact
from pyfuzzysim.linear.formulas.parts import as_table, has_levels
from pyfuzzysim.resampling.pvalues import Outcome

_COLUMNS = ["sum_sq", "r_squared", "F", "df_num", "df_den", "pvalue"]
_HIGH_LEVERAGE = 0.5
# For the check of skewness, a covariate is split into this many ranges.
_RANGES = 3

LINEAR = (
    *("expected_value", "width", *END_NAMES, "expected_lower", "expected_upper", "value"),
    *("ambiguity", "ambiguity_left", "ambiguity_right", "fuzziness"),
)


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


def fitted_numbers(fit: Fit, contrasts: FloatArray) -> FuzzyArray:
    """Return the fuzzy number for each row of contrasts; NA where it cannot be estimated."""
    outlines = fit.outlines(contrasts)
    missing = np.isnan(outlines[:, 0])
    if missing.any():
        warn_unreliable(
            f"{missing.sum()} result(s) are NA, as they rest on an empty cell or on collinear "
            "terms."
        )
    numbers, moved = nearest_numbers(fit.coordinates, outlines[~missing])
    warn_of_nearest(moved)
    return FuzzyArray(with_gaps(concatenated([numbers]), missing))


def interval_table(
    fit: Fit,
    designs: Sequence[Design],
    terms: Mapping[str, Term],
    contrasts: FloatArray,
    index: pd.Index,
    of: object,
    confidence: object,
) -> pd.DataFrame:
    """Return the t interval and p-value of each row of contrasts, for one characteristic.

    Each row has its own of the `designs`, which differ only in their clusters.
    """
    weights = _weights_on_knots(fit.numbers.alpha, as_choice(of, "of", LINEAR))
    confidence = as_share(confidence, "confidence")
    residuals = _residuals(fit, weights)[np.newaxis]
    estimates = (fit.outlines(contrasts) @ weights)[:, np.newaxis]
    rows = []
    is_doubtful = []
    for design, contrast, estimate in zip(designs, contrasts, estimates, strict=True):
        term = term_of(fit, terms, contrast)
        found = infer_contrast(
            design, contrast, term, estimate, residuals, confidence, fit.rounding
        )
        rows.append([estimate.item(), found.se.item(), found.df, *np.ravel(found.interval[1:])])
        is_doubtful.append(found.is_doubtful.item())
    if names := index[is_doubtful].tolist():
        warn_unreliable(
            f"The intervals of {shown(names)} leave out 0, but may miss too often, as the "
            "residuals are too skewed for a sample of this size. Ask for a p-value of 0.005 or "
            "less, or collect more."
        )
    return pd.DataFrame(rows, index, ["estimate", "se", "df", "ci_low", "ci_high", "pvalue"])


def residuals_of(fit: Fit, of: str) -> FloatArray:
    """Return each row's residual in one characteristic."""
    return _residuals(fit, _weights_on_knots(fit.numbers.alpha, of))[:, 0]


def _residuals(fit: Fit, weights: FloatArray) -> FloatArray:
    values = (fit.numbers.outline - fit.coordinates.origin) @ weights[:, np.newaxis]
    return zeros_if_exact(fit.design.residuals(values), fit.rounding)


def effect_table(fit: Fit) -> pd.DataFrame:
    """Return each coefficient's effect on both ends at each level, with standard errors."""
    alpha = fit.numbers.alpha
    contrasts = np.eye(len(fit.names))
    residuals = fit.coordinates.differences_of(fit.residuals)
    errors = np.vstack([fit.design.standard_error(each, residuals).se for each in contrasts])
    ends = Polygons.from_outline(alpha, fit.outlines(contrasts))
    se = Polygons.from_outline(alpha, errors)
    columns = {"lower": ends.lower, "upper": ends.upper, "lower_se": se.lower, "upper_se": se.upper}
    index = pd.MultiIndex.from_product([fit.names, alpha], names=["coefficient", "alpha"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def _weights_on_knots(alpha: FloatArray, characteristic: str) -> FloatArray:
    # Any outline is a sum of steps, each of which is a fuzzy number.
    steps = characteristics_of(Polygons.from_outline(alpha, np.tri(2 * len(alpha)).T))
    return -np.diff(steps[characteristic], append=0)


def term_of(fit: Fit, terms: Mapping[str, Term], contrast: FloatArray) -> Term:
    """Return the last term that a contrast has a part in."""
    for term, places in reversed(fit.coding.spec.term_indices.items()):
        if contrast[places].any() and str(term) in terms:
            return terms[str(term)]
    return Term(np.empty(0), np.zeros_like(fit.rows))
