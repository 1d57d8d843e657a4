"""Parse a formula by formulaic, and bind its parts to a table."""

import keyword
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import MAX_COLUMNS
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.linear.formulas.binding import Binder, Expression

_RULE = "formula must read 'response ~ terms', with one fuzzy response"
# Text in quotes is matched too, so that a backtick inside it is passed over.
_QUOTES = re.compile(r"""'[^']*'|"[^"]*"|`([^`]+)`""")
_STAND_IN = re.compile(r"_quoted_\d+_")


def formula_name(name: Hashable) -> Any:
    """Rename a column such as "1", which formulaic would take for the intercept."""
    return f"column {name}" if str(name).isdecimal() else name


def as_written(name: str) -> str:
    """Return a column's name as a formula must have it."""
    if name.isidentifier() and not keyword.iskeyword(name):
        return name
    return f"`{name}`"


@dataclass(frozen=True, eq=False)
class Formula:
    """A formula whose names are bound. Each of `terms` is formulaic's, and looks up `parts`."""

    text: str
    response_name: str
    response: Expression
    terms: list[Any]
    parts: dict[str, Expression]
    scope: dict[str, Any]  # what it names in the caller's scope
    outside: dict[str, "pd.Series[Any]"]  # its columns that come from that scope

    @property
    def predictors(self) -> list[str]:
        """The columns that the right side reads."""
        return list(dict.fromkeys(name for part in self.parts.values() for name in part.columns))

    @property
    def columns(self) -> list[str]:
        """The columns that either side reads."""
        return list(dict.fromkeys([*self.response.columns, *self.predictors]))


def parse_formula(text: object, data: pd.DataFrame, scope: Mapping[str, Any]) -> Formula:
    """Return the formula for a table whose columns have their `formula_name`."""
    from formulaic.parser.types import Factor, Term

    if not isinstance(text, str):
        raise TypeError(f"{_RULE}; got {shown(text)}.")
    code, quoted = _without_backticks(text)
    response, terms = _parsed(code, text)
    binder = Binder(data, scope, quoted)

    def bound(factor: Any) -> Expression:
        if factor.eval_method.value == "lookup":
            return binder.bind_column(quoted.get(factor.expr, factor.expr))
        return binder.bind(factor.expr)

    def name_of(factor: Any) -> str:
        if factor.expr in quoted:
            return quoted[factor.expr]
        return _STAND_IN.sub(lambda found: f"`{quoted[found[0]]}`", factor.expr)

    parts: dict[str, Expression] = {}
    renamed = []
    for term in terms:
        factors = []
        for factor in term.factors:
            if factor.eval_method.value != "literal":
                if name_of(factor) not in parts:
                    parts[name_of(factor)] = bound(factor)
                factor = Factor(name_of(factor), eval_method="lookup")
            factors.append(factor)
        renamed.append(Term(factors))
    for name, part in parts.items():
        if part.is_column and name in data and is_fuzzy(data[name]):
            raise TypeError(
                f"formula must have plain predictors; got the fuzzy column {name!r}. Write one of "
                f"its characteristics, such as expected_value({as_written(name)}) or "
                f"width({as_written(name)})."
            )
    left = bound(response)
    return Formula(text, name_of(response), left, renamed, parts, binder.used_scope, binder.outside)


def _without_backticks(text: str) -> tuple[str, dict[str, str]]:
    """Return the text with an identifier for each name in backticks, and what each means."""
    stand_ins: dict[str, str] = {}

    def replace(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        name = formula_name(found[1])
        if as_written(name) == name:
            return name
        return stand_ins.setdefault(name, f"_quoted_{len(stand_ins)}_")

    code = _QUOTES.sub(replace, text)
    return code, {stand_in: name for name, stand_in in stand_ins.items()}


def _parsed(code: str, text: str) -> tuple[Any, list[Any]]:
    """Return formulaic's factor for the response, and its terms of the right side."""
    import formulaic

    try:
        parsed = formulaic.Formula(code)
        ((response,),) = (term.factors for term in parsed.lhs)
        terms = list(parsed.rhs)
        is_plain = all(hasattr(term, "factors") for term in terms)
    except (formulaic.errors.FormulaicError, AttributeError, ValueError, SyntaxError) as error:
        raise ValueError(f"{_RULE}; got {text!r}.{_advice_on(code)}") from error
    if response.eval_method.value == "literal" or not is_plain:
        raise ValueError(f"{_RULE}; got {text!r}.{_advice_on(code)}")
    _check_terms(sum(term.degree > 0 for term in terms))  # the intercept is no term
    return response, terms


def _check_terms(count: int) -> None:
    if count > MAX_COLUMNS:
        raise ValueError(
            f"formula has {count:,} terms, over the limit of {MAX_COLUMNS}. Keep only the "
            "interactions of two, as (a + b + c) ** 2 does."
        )


def _advice_on(code: str) -> str:
    """Say how to mend a formula that cannot be parsed, where the cause can be told."""
    if re.search(r"[~+*:(]\s*\.\s*($|[-+*:)])", code):
        return " A dot for all other columns is not supported: write out the terms."
    if "|" in code:
        return " There are no random effects: pass the column that groups the rows as cluster=."
    if re.search(r"(^|[~+*:])\s*\d+\s*($|[~+*:])", code):
        return " A column whose name is a number needs backticks, as in `1`."
    if re.search(r"\w\s+\w", code):
        return " A name with spaces needs backticks."
    if reserved := [word for word in re.findall(r"\w+", code) if keyword.iskeyword(word)]:
        return f" A name that Python reserves needs backticks, as in `{reserved[0]}`."
    return ""
