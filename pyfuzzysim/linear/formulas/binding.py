"""Decide what each name in a formula means: a column, a function, or a value of the caller's.

formulaic would let a column hide a function, and would match a Series to the rows by position.
So names are bound here, and formulaic is only handed the values.
"""

import ast
import builtins
import inspect
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.validation import column_for

_CHARACTERISTICS = (
    *END_NAMES,
    *("expected_lower", "expected_upper", "expected_value", "width", "value", "ambiguity"),
    *("ambiguity_left", "ambiguity_right", "fuzziness", "centroid"),
)

# What R's users write, and what it is called here.
_FROM_R = {"factor": "C", "ordered": "C", "ns": "cr", "sqrt": "np.sqrt"}
# These methods use a Series as a table to look values up in, and not as a value for each row.
_LOOKUPS = ("map", "replace", "isin", "reindex", "get", "take")
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Pow, ast.USub)
_VALUES = (ast.Name, ast.Attribute, ast.Subscript, ast.Call, ast.BinOp, ast.UnaryOp, ast.Compare)
# The caller's `log` from math, or `scale` from this package, is not meant for a predictor.
_NOT_FOR_COLUMNS = ("math", "pyfuzzysim")
_ABSENT = object()


def _characteristic(name: str, column: "pd.Series[Any]") -> Any:
    return getattr(column.fs, name)


def _refuse_operators_of_r(tree: ast.AST) -> None:
    """Refuse code that runs in both R and Python, but with different meanings."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
            raise ValueError(
                f"formula must write a power as **; got {ast.unparse(node)!r}. In Python, ^ is "
                "the exclusive or."
            )
        sides = [node.left, *node.comparators] if isinstance(node, ast.Compare) else []
        if any(isinstance(getattr(side, "op", None), ast.BitAnd | ast.BitOr) for side in sides):
            raise ValueError(
                "formula must put each comparison beside & or | in parentheses, as in (x > 1) & y; "
                f"got {ast.unparse(node)!r}. Python would do the comparison last."
            )


@cache
def provided_functions() -> dict[str, Any]:
    """Return the functions that every formula may use."""
    from formulaic.transforms import TRANSFORMS

    ours: dict[str, Any] = {name: partial(_characteristic, name) for name in _CHARACTERISTICS}
    ours["exp10"] = partial(np.power, 10.0)  # formulaic's gives the tenth power
    return {**TRANSFORMS, **ours}


class Input(NamedTuple):
    """A column that an expression reads. In arithmetic it is floats, which do not overflow."""

    column: str
    is_operand: bool = False


@dataclass(frozen=True, eq=False)
class Expression:
    """Python code in which each name stands for a column, or for a value in `context`."""

    code: str
    inputs: Mapping[str, Input]
    context: Mapping[str, Any] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        return list(dict.fromkeys(each.column for each in self.inputs.values()))

    @property
    def is_column(self) -> bool:
        """Whether it is a column as it stands."""
        return self.code in self.inputs

    def evaluate(self, table: pd.DataFrame, state: dict[str, Any]) -> Any:
        """Return its values. `center` and its kin keep what they learn in `state`."""
        from formulaic.utils.stateful_transforms import stateful_eval

        # No other Series has these labels, so pandas cannot match one to the rows by chance.
        index = pd.RangeIndex(-len(table), 0)
        names = dict(self.context)
        for identifier, (name, is_operand) in self.inputs.items():
            column = table[name].set_axis(index)
            if is_operand and column.dtype.kind in "iub":
                column = column.astype(float)
            names[identifier] = column
        if self.is_column:
            return names[self.code]
        with np.errstate(all="ignore"):
            return stateful_eval(self.code, names, {}, state, None)


class Binder:
    """Binds the expressions of one formula to a table, and to the caller's scope.

    Attributes
    ----------
    used_scope : dict
        What the expressions name in the caller's scope.
    outside : dict
        The values for each row that come from that scope, by the text that gave them.
    """

    def __init__(
        self, data: pd.DataFrame, scope: Mapping[str, Any], quoted: Mapping[str, str]
    ) -> None:
        self._data = data
        self._scope = scope
        self._quoted = quoted  # the column that each stand-in for a name in backticks means
        self.used_scope: dict[str, Any] = {}
        self.outside: dict[str, pd.Series[Any]] = {}
        self._inputs: dict[str, Input] = {}
        self._context: dict[str, Any] = {}

    def bind(self, code: str) -> Expression:
        """Return the expression for some Python code."""
        self._inputs = {}
        self._context = {}
        tree = ast.parse(code.strip(), mode="eval")
        _refuse_operators_of_r(tree)
        self._bind_quotes(tree)
        parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
        local = _local_names(tree)
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        roles = [
            (node, _wants_function(node, parents), _is_operand(node, parents)) for node in names
        ]
        for node, wants_function, is_operand in roles:
            if node.id not in local:
                node.id = self._bind_name(node.id, wants_function, is_operand)
        body = self._bind_rows(tree.body)
        return Expression(ast.unparse(body), self._inputs, self._context)

    def bind_column(self, name: str) -> Expression:
        """Return the expression for a name that stands alone, and that need not be Python's."""
        if name in self._data:
            return Expression("_column", {"_column": Input(name)})
        if name not in self._quoted and not name.isidentifier():
            raise self._unknown(name)
        return self.bind(name)

    def _bind_quotes(self, tree: ast.AST) -> None:
        """Rewrite ``Q("a name")`` as ``I(name)``, with a stand-in for the name."""
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("Q") as function, [ast.Constant(str(name))]):
                    stand_in = f"_quoted_{len(self._quoted)}_"
                    self._quoted = {**self._quoted, stand_in: name}
                    function.id = "I"
                    node.args = [ast.Name(stand_in, ast.Load())]

    def _bind_name(self, name: str, wants_function: bool, is_operand: bool) -> str:
        """Note what a name means, and return the identifier that stands for it."""
        column = self._column_called(name)
        value = self._value_called(name, wants_function)
        is_function = callable(value) or inspect.ismodule(value)
        if column is not None and not (wants_function and is_function):
            return self._add_input(Input(column, is_operand))
        if value is _ABSENT:
            raise self._unknown(self._quoted.get(name, name))
        if self._scope.get(name, _ABSENT) is value and provided_functions().get(name) is not value:
            self.used_scope[name] = value
        self._context[name] = value
        return name

    def _column_called(self, name: str) -> str | None:
        name = self._quoted.get(name, name)
        if name in self._data:
            return name
        # Python has changed any compatibility character, such as the micro sign, in the code.
        same = (c for c in self._data if unicodedata.normalize("NFKC", str(c)) == name)
        return next((column for column in same if isinstance(column, str)), None)

    def _value_called(self, name: str, wants_function: bool) -> Any:
        """Return the caller's value, unless only the formula's own function can be meant."""
        provided = provided_functions().get(name, vars(builtins).get(name, _ABSENT))
        own = self._scope.get(name, _ABSENT)
        if own is _ABSENT:
            return provided
        if wants_function and provided is not _ABSENT:
            is_usable = callable(own) or inspect.ismodule(own)
            if not is_usable or getattr(own, "__module__", None) in _NOT_FOR_COLUMNS:
                return provided
        return own

    def _add_input(self, given: Input) -> str:
        for identifier, known in self._inputs.items():
            if known == given:
                return identifier
        identifier = f"_column_{len(self._inputs)}_"
        self._inputs[identifier] = given
        return identifier

    def _unknown(self, name: str) -> ValueError:
        if name in _FROM_R:
            return ValueError(f"formula has no function {name!r}. Write {_FROM_R[name]} for it.")
        return ValueError(
            f"formula must name columns of data, which has {shown(list(self._data))}; got {name!r}."
        )

    def _bind_rows(self, node: ast.expr) -> ast.expr:
        """Make a column of each Series or array from the scope that has a value for each row."""
        if not self._is_from_scope(node):
            self._bind_rows_within(node)
            return node
        text = ast.unparse(node)
        value = Expression(text, {}, self._context).evaluate(self._data.iloc[:0], {})
        if isinstance(value, pd.DataFrame) and not value.index.equals(self._data.index):
            raise ValueError(f"{text} in formula must have the index of data; got another.")
        if isinstance(value, pd.Series) and _is_meant_for_rows(value.index, self._data.index):
            self.outside[text] = column_for(self._data, value, f"{text} in formula", "data")
        elif _is_array_of(value, len(self._data)):
            # A function may have dropped the index of a Series, which its argument still has.
            known = len(self._inputs)
            if isinstance(node, ast.Call):
                node.args = list(map(self._bind_rows, node.args))
            if len(self._inputs) > known:
                return node
            self.outside[text] = pd.Series(value, self._data.index)
        else:
            return node
        return ast.Name(self._add_input(Input(text)), ast.Load())

    def _bind_rows_within(self, node: ast.expr) -> None:
        match node:
            case ast.Call(func=ast.Attribute(attr=method)) if method in _LOOKUPS:
                pass
            case ast.Call():
                if isinstance(node.func, ast.Attribute):
                    node.func.value = self._bind_rows(node.func.value)
                # A transform's further arguments are its options, such as knots or levels.
                count = 1 if self._is_transform(node.func) else len(node.args)
                node.args[:count] = map(self._bind_rows, node.args[:count])
            case ast.BinOp():
                node.left = self._bind_rows(node.left)
                node.right = self._bind_rows(node.right)
            case ast.Compare():
                node.left = self._bind_rows(node.left)
                node.comparators = list(map(self._bind_rows, node.comparators))
            case ast.UnaryOp():
                node.operand = self._bind_rows(node.operand)
            case ast.Attribute():
                node.value = self._bind_rows(node.value)

    def _is_from_scope(self, node: ast.expr) -> bool:
        """Tell whether a value rests on the caller's scope, and on no column or transform."""
        names = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
        if not isinstance(node, _VALUES) or any(map(self._is_transform, names)):
            return False
        if not all(name.id in self._context for name in names):
            return False
        return any(name.id in self.used_scope for name in names)

    def _is_transform(self, node: ast.expr) -> bool:
        if not isinstance(node, ast.Name):
            return False
        function = self._context.get(node.id)
        return function is provided_functions()["C"] or hasattr(
            function, "__is_stateful_transform__"
        )


def _local_names(tree: ast.AST) -> set[str]:
    """Return the names that a lambda or a comprehension defines."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            found.add(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            found.add(node.id)
    return found


def _wants_function(node: ast.Name, parents: Mapping[ast.AST, ast.AST]) -> bool:
    """Tell whether a name stands where a function, a type or a module is meant."""
    match parents[node]:
        case ast.Call(func=function) if function is node:
            return True
        case ast.Call(func=ast.Attribute(attr="astype")):
            return True
        case ast.Call(func=ast.Name("C"), args=[first, *_]):
            return first is not node
        case ast.Attribute(attr=member):
            return node.id in ("np", "pd", "contr") or not hasattr(pd.Series, member)
    return False


def _is_operand(node: ast.AST, parents: Mapping[ast.AST, ast.AST]) -> bool:
    """Tell whether a name is in arithmetic whose result is a number, and not a label or a place."""
    if not isinstance(getattr(parents[node], "op", None), _ARITHMETIC):
        return False
    while node in parents:
        node = parents[node]
        match node:
            case ast.Call(func=ast.Name("C") | ast.Attribute(attr="astype")) | ast.Subscript():
                return False
    return True


def _is_meant_for_rows(labels: pd.Index, rows: pd.Index) -> bool:
    """Tell a Series of values for the rows from one of options, such as the edges of bins."""
    return len(labels) == len(rows) or bool(rows.isin(labels).mean() > 0.5)


def _is_array_of(value: Any, count: int) -> bool:
    is_array = isinstance(value, list | np.ndarray | pd.Index | pd.api.extensions.ExtensionArray)
    return is_array and np.shape(value) == (count,)
