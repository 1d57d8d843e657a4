"""Learn how a formula turns rows into a design matrix, and code other rows in the same way."""

import copy
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.limits import MAX_COLUMNS
from pyfuzzysim.frames.columns import check_unique_columns
from pyfuzzysim.linear.formulas.formula import Formula
from pyfuzzysim.linear.formulas.parts import (
    Predictor,
    are_equal,
    check_levels,
    column_count,
    has_levels,
    learn_predictor,
    rows_of,
    values_of_part,
)


@dataclass(frozen=True, eq=False)
class Coding:
    """All that the fit learned of its predictors."""

    formula: Formula
    predictors: dict[str, Predictor]
    table: pd.DataFrame  # the fitted rows, in their plain form
    values: dict[str, Any]  # of each part, on those rows
    states: dict[str, dict[str, Any]]  # what each part's transforms learned
    spec: Any  # formulaic's, which knows the levels and the contrasts

    def matrix_of(self, new: pd.DataFrame) -> tuple[FloatArray, IntArray]:
        """Return the design matrix of new rows, and the places of those that have every value."""
        names = list(self.predictors)
        if absent := [name for name in names if name not in new]:
            raise ValueError(f"new must have the columns {names}; got none called {absent[0]!r}.")
        check_unique_columns(new[names], "new")
        complete = np.flatnonzero(new[names].notna().all(axis=1))
        if not len(complete):
            return np.empty((0, len(self.spec.column_names))), complete
        table = pd.DataFrame(index=range(len(complete)))
        for name, predictor in self.predictors.items():
            table[name] = predictor.cast(new[name].iloc[complete].set_axis(table.index), "new")
        values = {name: self._replayed(name, table) for name in self.values}
        matrix, kept, _ = _materialised(self.spec, values, len(table), "new")
        return matrix, complete[kept]

    def matrix_with(self, changes: Mapping[str, Any]) -> FloatArray:
        """Return the design matrix of the fitted rows, had each of them these values."""
        table = self.table.copy(deep=False)
        for name, value in changes.items():
            table[name] = self.predictors[name].cast(pd.Series(value, table.index), "by")
        values = dict(self.values)
        for name, part in self.formula.parts.items():
            if changes.keys() & set(part.columns):
                values[name] = self._replayed(name, table)
        return _materialised(self.spec, values, len(table), "data")[0]

    def full_matrix(self) -> tuple[FloatArray, Any]:
        """Return a matrix in which each term has a column for every level, and its spec."""
        terms = _as_formula(self.formula.terms)
        options = {"output": "numpy", "ensure_full_rank": False}
        matrix, _, spec = _materialised(terms, self.values, len(self.table), "data", **options)
        return matrix, spec

    @cached_property
    def depends_on_other_rows(self) -> set[str]:
        """The parts that would give a row another value in other company, as a rank would."""
        return {name for name in self.values if not self._is_row_wise(name)}

    def _evaluated(self, name: str, table: pd.DataFrame) -> Any:
        state = copy.deepcopy(self.states[name])
        return values_of_part(name, self.formula.parts[name], self.predictors, table, state)

    def _is_row_wise(self, name: str) -> bool:
        """Work a part out on single rows and in reverse, and compare with the fitted values."""
        part = self.formula.parts[name]
        if part.is_column:
            return True
        count = len(self.table)
        # Whatever is learned from all rows, such as a mean or a quantile, shows at the extremes.
        singles = {0, count // 2, count - 1}
        for column in part.columns:
            if self.table[column].dtype.kind in "ifMm":
                singles |= {int(self.table[column].argmin()), int(self.table[column].argmax())}
        for rows in [*(np.array([row]) for row in singles), np.arange(count)[::-2]]:
            try:
                found = self._evaluated(name, self.table.iloc[rows])
            except ValueError:
                return False
            if not are_equal(found, rows_of(self.values[name], rows)):
                return False
        return True

    def _replayed(self, name: str, table: pd.DataFrame) -> Any:
        """Return a part's values on other rows, as the fit would have coded them."""
        if name not in self.depends_on_other_rows:
            return self._evaluated(name, table)
        # A fitted row with the same inputs shows the coding, if all such rows agree.
        columns = self.formula.parts[name].columns
        if columns:
            both = pd.concat([self.table[columns], table[columns]], ignore_index=True)
            keys = both.groupby(columns, observed=True, sort=False).ngroup().to_numpy()
            _, first_with_key = np.unique(keys, return_index=True)
            fitted, wanted = np.split(first_with_key[keys], [len(self.table)])
            values = self.values[name]
            if (wanted < len(self.table)).all() and are_equal(rows_of(values, fitted), values):
                return rows_of(values, wanted)
        raise ValueError(
            f"{name!r} is worked out from all rows at once, so the fit cannot tell its value for "
            "rows that it has not seen. Write it with center, scale, poly, bs or cr, which keep "
            "what they learn; or with fixed numbers; or make it a column of data."
        )


def learn_coding(formula: Formula, data: pd.DataFrame) -> tuple[Coding, FloatArray, IntArray]:
    """Return the coding of rows with no gaps, their matrix, and the places of the rows in it.

    A row is left out where a part is NaN, as the logarithm of a negative number is.
    """
    predictors = {}
    table = pd.DataFrame(index=range(len(data)))
    for name in formula.predictors:
        predictors[name], table[name] = learn_predictor(data[name].set_axis(table.index))
    states: dict[str, dict[str, Any]] = {name: {} for name in formula.parts}
    values = {
        name: values_of_part(name, part, predictors, table, states[name])
        for name, part in formula.parts.items()
    }
    _check_size(formula, values)
    for name, own in values.items():
        check_levels(name, own)
    terms = _as_formula(formula.terms)
    matrix, kept, spec = _materialised(terms, values, len(table), "data", output="numpy")
    if matrix.shape[1] > MAX_COLUMNS:
        raise _too_many_columns(matrix.shape[1])
    if len(kept) < len(table):
        table = table.iloc[kept].reset_index(drop=True)
        values = {name: rows_of(own, kept) for name, own in values.items()}
    return Coding(formula, predictors, table, values, states, spec), matrix, kept


def _as_formula(terms: list[Any]) -> Any:
    import formulaic

    return formulaic.Formula(terms)


def _check_size(formula: Formula, values: Mapping[str, Any]) -> None:
    """Refuse a model with too many columns, before they are made."""
    counts = {name: column_count(own) for name, own in values.items()}
    total = 0
    for term in formula.terms:
        names = [factor.expr for factor in term.factors if factor.expr in counts]
        columns = math.prod(counts[name] for name in names)
        if columns >= MAX_COLUMNS:
            largest = max(names, key=counts.__getitem__)
            inputs = formula.parts[largest].columns
            advice = "Give it fewer."
            if has_levels(values[largest]) and len(inputs) == 1:
                advice = (
                    "If its levels are people or sites, leave it out and pass "
                    f"cluster={inputs[0]!r}."
                )
            raise ValueError(
                f"The term {str(term)!r} has {columns:,} columns, over the limit of "
                f"{MAX_COLUMNS}. {advice}"
            )
        total += columns
    if total > MAX_COLUMNS:
        raise _too_many_columns(total)


def _too_many_columns(count: int) -> ValueError:
    return ValueError(
        f"formula gives {count:,} columns, over the limit of {MAX_COLUMNS}. Drop terms; or if "
        "their levels are people, pass them as cluster=."
    )


def _materialised(
    spec: Any, values: Mapping[str, Any], count: int, source: str, **options: Any
) -> tuple[FloatArray, IntArray, Any]:
    """Return the matrix of the parts' values, the places of its rows, and formulaic's spec."""
    from formulaic import errors

    dropped: set[int] = set()
    rows = pd.DataFrame(index=range(count))
    try:
        with warnings.catch_warnings(action="error", category=errors.DataMismatchWarning):
            found = spec.get_model_matrix(rows, context=values, drop_rows=dropped, **options)
    except errors.DataMismatchWarning as error:
        levels = re.search(r"\{.*\}", str(error))
        raise ValueError(
            f"{source} must have only levels that were fitted; got "
            f"{levels[0] if levels else error}."
        ) from None
    except errors.FormulaicError as error:
        raise ValueError(f"formula cannot be worked out on {source}: {error}") from error
    matrix = np.asarray(found, dtype=float)
    if not (is_finite := np.isfinite(matrix)).all():
        row, column = np.argwhere(~is_finite)[0]
        raise ValueError(
            f"{source} must give finite predictors; got {matrix[row, column]} in "
            f"{found.model_spec.column_names[column]!r}."
        )
    return matrix, np.delete(np.arange(count), list(dropped)), found.model_spec
