"""The values of one part of a formula.

They are a Series, a matrix, or a dict of columns as from a spline. formulaic may have wrapped them
in `FactorValues`, which says how to code them.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.linear.formulas.expressions import Expression
from pyfuzzysim.linear.formulas.predictors import Predictor


def values_of_part(
    name: str,
    part: Expression,
    predictors: Mapping[str, Predictor],
    table: pd.DataFrame,
    state: dict[str, Any],
) -> Any:
    """Return a part's values on some rows, as floats or as categories."""
    try:
        found = part.evaluate(table, state)
    except Exception as error:  # a formula may call any function
        raise ValueError(
            f"formula cannot work out {name!r}: {type(error).__name__}: {error}"
        ) from error
    is_factor = has_levels(found) or (part.is_column and predictors[part.columns[0]].is_factor)

    def plain(values: Any) -> Any:
        if is_fuzzy(values):
            raise TypeError(
                f"formula must have plain numbers or factors as predictors; got {name!r}. A fuzzy "
                "column enters by a characteristic, such as expected_value(column)."
            )
        if np.shape(values)[:1] != (len(table),):
            raise ValueError(
                f"{name!r} must give a value for each of the {len(table):,} rows that have no "
                f"gap; got {shown(values)}. Make what it reads a column of the table."
            )
        if np.ndim(values) > 1:
            return _without_index(values).astype(float)
        column = pd.Series(_without_index(values))
        if is_factor or column.dtype.kind not in "iufb":
            return column.astype("category")
        return column.astype(float)

    return _each(plain, found)


def rows_of(values: Any, rows: Any) -> Any:
    """Return the values at some places."""
    return _each(lambda own: _without_index(own.take(rows, axis=0)), values)


def has_levels(values: Any) -> bool:
    """Tell whether the values are a factor's."""
    if metadata := getattr(values, "__formulaic_metadata__", None):
        return bool(metadata.kind.value == "categorical")
    return isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)


def as_table(values: Any) -> pd.DataFrame:
    """Return the values with a column for each that they have."""
    return pd.DataFrame(_unwrapped(values))


def column_count(values: Any) -> int:
    """Return how many columns the values give at least."""
    table = as_table(values)
    if has_levels(values):
        return max(table.iloc[:, 0].nunique() - 1, 1)
    return table.shape[1]


def check_levels(name: str, values: Any) -> None:
    """Refuse a level that formulaic would drop."""
    if not has_levels(values):
        return
    levels = as_table(values).iloc[:, 0].unique()
    if hidden := [level for level in levels if str(level).startswith("__")]:
        raise ValueError(
            f"The levels of {name!r} must not start with two underscores, as formulaic would "
            f"drop them; got {shown(hidden[0])}. Rename that level."
        )


def are_equal(first: Any, second: Any) -> bool:
    """Tell whether two sets of values are the same, up to rounding."""
    one = as_table(first)
    other = as_table(second)
    if one.shape != other.shape or has_levels(first) != has_levels(second):
        return False
    if has_levels(first):
        return bool((one.to_numpy(object) == other.to_numpy(object)).all())
    return np.allclose(one, other, rtol=1e-9, atol=1e-12 * np.abs(other.to_numpy()).max())


def _unwrapped(values: Any) -> Any:
    return values.__wrapped__ if hasattr(values, "__formulaic_metadata__") else values


def _without_index(values: Any) -> Any:
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.reset_index(drop=True)
    return values


def _each(change: Callable[[Any], Any], values: Any) -> Any:
    """Change each array in the values, and keep what formulaic has noted of them."""
    from formulaic.materializers.types import FactorValues

    if isinstance(values, FactorValues):
        changed = _each(change, values.__wrapped__)
        return FactorValues(changed, metadata=values.__formulaic_metadata__)
    if isinstance(values, dict):
        return {key: _each(change, column) for key, column in values.items()}
    return change(values)
