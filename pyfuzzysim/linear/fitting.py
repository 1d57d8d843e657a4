"""Fit the linear model, and test its terms."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property, reduce
from itertools import compress
from typing import Any, cast

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_COLUMNS
from pyfuzzysim.core.coordinates import Coordinates
from pyfuzzysim.frames.metadata import codes_of
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.linear.formula import Formula
from pyfuzzysim.linear.terms import Term, beyond, contrast_is_skewed, run_term
from pyfuzzysim.linear.wald import Design

_HIGH_LEVERAGE, _RANGES = 0.5, 3


class Fit:
    """The arrays of a fitted model, on the rows that have every value."""

    def __init__(self, formula: Formula, data: pd.DataFrame, clusters: Any, theta: float) -> None:
        self.formula, self.index = formula, data.index
        rows = np.flatnonzero(
            data[formula.columns].notna().all(axis=1).to_numpy()
            & (clusters is None or clusters.notna().to_numpy())
        )
        if not len(rows):
            raise ValueError(
                f"data must have a row with a value in each of {formula.columns}; got none."
            )
        used = data[formula.columns].iloc[rows]
        formula.check_size(used)
        self.matrix, kept = formula.matrix(used, "data")
        self.rows, self.data = rows[kept], used.iloc[kept]
        if self.matrix.shape[1] > MAX_COLUMNS:
            raise ValueError(
                f"formula gives {self.matrix.shape[1]:,} columns, over the limit of {MAX_COLUMNS}. "
                "Drop terms; or if their levels are people, pass them as cluster=."
            )
        self.numbers = formula.response(self.data).polygons.compact().shared("The response")
        codes = None if clusters is None else codes_of(clusters.array[self.rows])
        self.design, outlines = Design(self.matrix, codes), self.numbers.outline
        if len(outlines) <= self.design.rank:
            raise ValueError(
                "data must have more rows than formula has coefficients, to leave residual "
                f"degrees of freedom; got {len(outlines)} for {formula.text!r}. Drop a term."
            )
        if (outlines == outlines[0]).all():
            raise ValueError(
                f"The response {formula.response_name!r} must vary; got one number in every row."
            )
        # Measuring from the middle keeps the digits of data far from 0, and needs an intercept.
        self.is_intercept = np.array([name == "Intercept" for name in formula.spec.column_names])
        self.coordinates = Coordinates.fit(self.numbers.alpha, outlines, theta)
        if not self.is_intercept.any():
            self.coordinates = Coordinates(self.numbers.alpha, theta)
        offsets = outlines - self.coordinates.origin
        self.points = self.coordinates.of_differences(offsets)[np.newaxis]
        self.residuals = self.design.residuals(self.points)
        self.rounding = np.spacing(np.abs(outlines).max())
        self.residuals *= np.abs(self.residuals).max() > 1e3 * self.rounding
        self.total = float(self.points[0].T.copy().var(axis=1).sum() * len(outlines))
        self.effects = self.design.basis.T @ offsets

    def outlines(self, contrasts: FloatArray) -> FloatArray:
        """Return the estimate of each row of contrasts, as an outline; NaN if it has none."""
        offsets = (contrasts @ self.is_intercept)[:, np.newaxis] * self.coordinates.origin
        return self.design.direction(contrasts) @ self.effects + offsets

    @cached_property
    def terms(self) -> dict[str, Term]:
        """Each term after all that do not contain it, which makes the tests of type II."""
        places, columns, found = self.formula.spec.term_indices, self.design.columns, {}
        parts = {term: {f.expr for f in term.factors if f.expr != "1"} for term in places}
        cells_of = cache(self._cells)
        for term in filter(parts.get, places):
            others = [
                at for other in places if not parts[other] >= parts[term] for at in places[other]
            ]
            added = beyond(columns[:, places[term]], columns[:, others])
            codes, are_factors = zip(*map(cells_of, sorted(parts[term])), strict=True)
            found[str(term)] = Term(added, reduce(_crossed, codes), all(are_factors))
        return found

    def term_of(self, contrast: FloatArray) -> Term:
        """Return the last term that a contrast has a part in."""
        places = self.formula.spec.term_indices
        found = [
            str(term)
            for term, own in places.items()
            if contrast[own].any() and str(term) in self.terms
        ]
        return self.terms[found[-1]] if found else Term(np.empty(0), np.zeros_like(self.rows))

    def _cells(self, expr: str) -> tuple[IntArray, bool]:
        """Return a code for each row's level of a part of a term, and whether that is a factor."""
        for term, own in self.formula.spec.term_indices.items():
            if str(term) == expr and (((block := self.matrix[:, own]) == 0) | (block == 1)).all():
                return codes_of((block @ np.arange(1.0, block.shape[1] + 1)).astype(int)), True
        found, are_factors = [], True
        for column in (self.data[name] for name in self.formula.read_by[expr]):
            values = column.fs.expected_value if is_fuzzy(column) else column
            if self.formula.is_factor(expr, self.data) or _has_few_values(values):
                found.append(codes_of(values.array))
            else:
                plain = values.to_numpy(float)
                edges = np.quantile(plain, np.arange(1, _RANGES) / _RANGES)
                found.append(np.sum([plain > edge for edge in edges], axis=0))
                are_factors = False
        return reduce(_crossed, found or [np.zeros_like(self.rows)]), are_factors

    def anova(self) -> tuple[pd.DataFrame, list[str]]:
        """Return the table of the terms, and what is to be warned of."""
        rows, due = {}, defaultdict(list)
        for name, term in self.terms.items():
            rows[name] = [np.nan] * 6
            if term.columns.size:
                outcome, (sum_sq,) = run_term(
                    self.design, term, self.points, self.residuals, self.rounding
                )
                df = np.ravel(cast(Any, outcome.df))
                rows[name] = [
                    sum_sq,
                    sum_sq / self.total,
                    outcome.statistic.item(),
                    *df,
                    outcome.pvalue.item(),
                ]
                for message in outcome.warnings:
                    due[message].append(name)
        columns = ["sum_sq", "r_squared", "F", "df_num", "df_den", "pvalue"]
        table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="term"), columns, float)
        said = [f"For {', '.join(map(repr, names))}: {message}" for message, names in due.items()]
        return table, [*self._design_warnings(), *said]

    def _design_warnings(self) -> Iterator[str]:
        names, leverages = self.formula.spec.column_names, self.design.leverages
        if aliased := list(
            compress(names, np.isnan(self.design.direction(np.eye(len(names)))[:, 0]))
        ):
            yield (
                f"The coefficients {shown(aliased)} cannot be estimated, as terms are collinear "
                "or a cell is empty. They are NaN, and each term's test is of what it adds to the "
                "rest."
            )
        # A leverage of 1 is a level of one row, which the term's own warning names.
        if (is_high := (leverages > _HIGH_LEVERAGE + 1e-9) & (leverages < 1 - 1e-9)).any():
            yield (
                f"The row {shown(self.data.index[int(is_high.argmax())])} has a leverage of "
                f"{leverages[is_high][0]:.2f}, so tests that rest on it reject too often. Fit "
                "again without it, or transform the covariate that sets it apart."
            )

    def intervals(
        self, contrasts: FloatArray, weights: FloatArray, confidence: float
    ) -> dict[str, FloatArray]:
        """Return the inference on contrasts, for a characteristic with these weights on knots."""
        residuals = self.design.residuals(
            (self.numbers.outline - self.coordinates.origin) @ weights[:, np.newaxis]
        )
        residuals = residuals[np.newaxis] * (np.abs(residuals).max() > 1e3 * self.rounding)
        errors, df = zip(
            *(self.design.standard_error(each, residuals) for each in contrasts), strict=True
        )
        estimate, se = self.outlines(contrasts) @ weights, np.ravel(errors)
        reach = -scipy.special.stdtrit(df, (1 - confidence) / 2) * se
        t = np.abs(estimate) / np.where(se > 0, se, np.nan)
        found = {"estimate": estimate, "se": se, "df": np.array(df), "ci_low": estimate - reach}
        return found | {
            "ci_high": estimate + reach,
            "pvalue": 2 * scipy.special.stdtr(df, -t),
            "is_skewed": np.ravel(
                [
                    contrast_is_skewed(
                        self.design, each, self.term_of(each), residuals, self.rounding
                    )
                    for each in contrasts
                ]
            ),
        }


def _has_few_values(column: "pd.Series[Any]") -> bool:
    return all(part.nunique() <= 2 * _RANGES for part in (column.iloc[:100], column))


def _crossed(first: IntArray, second: IntArray) -> IntArray:
    return codes_of(first.astype(np.int64) * (second.max() + 1) + second)
