"""Turn a formula and a table into a fuzzy response and a design matrix, by formulaic."""

import ast
import builtins
import math
import re
import warnings
from collections.abc import Hashable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_COLUMNS
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.rows import fuzzy_array, is_fuzzy

_CHARACTERISTICS = (
    *END_NAMES,
    *("expected_lower", "expected_upper", "expected_value", "width", "value", "ambiguity"),
    *("ambiguity_left", "ambiguity_right", "fuzziness", "centroid"),
)


def _characteristic(name: str, column: "pd.Series[Any]") -> Any:
    return getattr(column.fs, name)


_FUNCTIONS = {"np": np, **{name: partial(_characteristic, name) for name in _CHARACTERISTICS}}


def formula_name(name: Hashable) -> Any:
    """Rename a column such as "1", which formulaic would take for the intercept."""
    return f"column {name}" if str(name).isdecimal() else name


class Formula:
    """A parsed formula, the columns that it reads, and what else it names in the caller's scope."""

    def __init__(self, text: object, data: pd.DataFrame, scope: Mapping[str, Any]) -> None:
        import formulaic

        rule = "formula must read 'response ~ terms', with one fuzzy response"
        if not isinstance(text, str):
            raise TypeError(f"{rule}; got {shown(text)}.")
        try:
            parsed = formulaic.Formula(re.sub(r"`(\d+)`", r"`column \1`", text))
            ((self._response,),) = (term.factors for term in parsed.lhs)
            self.terms = list(parsed.rhs)
            factors = [factor for term in self.terms for factor in term.factors]
        except (formulaic.errors.FormulaicError, AttributeError, ValueError, SyntaxError) as error:
            raise ValueError(
                f"{rule}; got {text!r}. A name with spaces needs backticks."
            ) from error
        self.text, self._rhs = text, parsed.rhs
        names = {factor.expr: _names_in(factor) for factor in [self._response, *factors]}
        self.read_by = {expr: [n for n in own if n in data] for expr, own in names.items()}
        self.predictors = list(dict.fromkeys(n for f in factors for n in self.read_by[f.expr]))
        self.columns = list(dict.fromkeys([*self.read_by[self._response.expr], *self.predictors]))
        others = {name for own in names.values() for name in own} - {
            *data,
            *formulaic.transforms.TRANSFORMS,
        }
        self.scope = {name: scope[name] for name in others - _FUNCTIONS.keys() if name in scope}
        if unknown := others - {*self.scope, *_FUNCTIONS, *vars(builtins)}:
            raise ValueError(
                f"formula must name columns of data, which has {shown(list(data))}; got "
                f"{min(unknown)!r}."
            )
        for name in (f.expr for f in factors if f.expr in data and is_fuzzy(data[f.expr])):
            quoted = name if name.isidentifier() else f"`{name}`"
            raise TypeError(
                f"formula must have plain predictors; got the fuzzy column {name!r}. Write one of "
                f"its characteristics, such as expected_value({quoted}) or width({quoted})."
            )
        self.spec: Any = None

    @property
    def response_name(self) -> str:
        """The left side, as it was written."""
        return self._response.expr

    def response(self, data: pd.DataFrame) -> Any:
        """Return the `FuzzyArray` of the left side."""
        from formulaic.transforms import TRANSFORMS
        from formulaic.utils.stateful_transforms import stateful_eval

        name = self.response_name
        if name in data:
            found = data[name]
        else:
            scope = {**TRANSFORMS, **_FUNCTIONS, **self.scope, **dict(data.items())}
            found = stateful_eval(name, scope, {}, {}, None)
        if not is_fuzzy(found):
            raise TypeError(
                f"formula must have a fuzzy response; got {name!r}, of "
                f"{getattr(found, 'dtype', found)}. Make it one by data[{name!r}] = "
                f"fs.to_fuzzy(data[{name!r}]), or from a table of ends."
            )
        return fuzzy_array(found)

    def matrix(self, data: pd.DataFrame, name: str) -> tuple[FloatArray, IntArray]:
        """Return the design matrix, and the rows that have every predictor.

        The first call learns how to code them, and later ones code them in the same way.
        """
        from formulaic import errors

        if absent := [each for each in self.predictors if each not in data]:
            raise ValueError(
                f"{name} must have the columns {self.predictors}; got none called {absent[0]!r}."
            )
        table = data[self.predictors].reset_index(drop=True).dropna()
        table = pd.DataFrame({key: _plain(column) for key, column in table.items()}, table.index)
        rows, table = table.index.to_numpy(), table.reset_index(drop=True)
        dropped: set[int] = set()
        try:
            with (
                warnings.catch_warnings(action="error", category=errors.DataMismatchWarning),
                np.errstate(all="ignore"),
            ):
                found = (self.spec or self._rhs).get_model_matrix(
                    table,
                    context=_FUNCTIONS | self.scope,
                    drop_rows=dropped,
                    **{} if self.spec else {"output": "numpy"},
                )
        except errors.DataMismatchWarning as error:
            levels = re.search(r"\{.*\}", str(error))
            raise ValueError(
                f"{name} must have only levels that were fitted; got "
                f"{levels[0] if levels else error}."
            ) from None
        except errors.FormulaicError as error:
            raise ValueError(f"formula cannot be worked out on {name}: {error}") from error
        self.spec = self.spec or found.model_spec
        try:
            matrix = np.asarray(found, dtype=float)
        except (TypeError, ValueError):
            raise TypeError(
                f"formula must have plain numbers or factors as predictors; got {self.text!r}. A "
                "fuzzy column enters by a characteristic, such as expected_value(column)."
            ) from None
        if not (is_finite := np.isfinite(matrix)).all():
            row, column = np.argwhere(~is_finite)[0]
            raise ValueError(
                f"{name} must give finite predictors; got {matrix[row, column]} in "
                f"{self.spec.column_names[column]!r}."
            )
        return matrix, np.delete(rows, list(dropped))

    def check_size(self, data: pd.DataFrame) -> None:
        """Refuse a term with too many levels, before its columns are made."""
        count = cache(lambda name: int(data[str(name)].nunique()))
        for term in self.terms:
            names = [
                n
                for f in term.factors
                for n in self.read_by[f.expr]
                if self.is_factor(f.expr, data)
            ]
            if (levels := math.prod(max(count(name) - 1, 1) for name in names)) >= MAX_COLUMNS:
                raise ValueError(
                    f"The term {str(term)!r} has {levels:,} columns, over the limit of "
                    f"{MAX_COLUMNS}. If its levels are people or sites, leave it out and pass "
                    f"cluster={names[0]!r}."
                )

    def is_factor(self, expr: str, data: pd.DataFrame) -> bool:
        """Tell whether a part of a term has levels, and not numbers."""
        return expr.startswith("C(") or (expr in data and data[expr].dtype.kind not in "iuf")


def _names_in(factor: Any) -> list[str]:
    if factor.eval_method.value != "python":
        return [factor.expr] * (factor.eval_method.value == "lookup")
    quoted = re.findall(r"`([^`]*)`|\bQ\(['\"](.*?)['\"]\)", factor.expr)
    tree = ast.parse(re.sub(r"`[^`]*`", "None", factor.expr))
    plain = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name)]
    return plain + ["".join(each) for each in quoted]


def _plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column in a type that formulaic takes for what it is."""
    if is_fuzzy(column):
        return column
    if column.dtype.kind in "iuf":
        return column.astype(getattr(column.dtype, "numpy_dtype", column.dtype))
    column = column.astype("category")
    if not column.value_counts(sort=False).all():
        column = column.cat.remove_unused_categories()
    if hidden := [level for level in column.cat.categories if str(level).startswith("__")]:
        raise ValueError(
            f"The levels of {column.name!r} must not start with two underscores, as formulaic "
            f"would drop them; got {shown(hidden[0])}. Rename that level."
        )
    return column
