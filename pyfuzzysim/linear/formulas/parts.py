"""The predictors of a formula, and the values of each of its parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.linear.formulas.binding import Expression

Kind: TypeAlias = Literal["numbers", "booleans", "labels", "dates", "durations", "fuzzy numbers"]

_KINDS: dict[str, Kind] = {
    "integer": "numbers",
    "floating": "numbers",
    "mixed-integer-float": "numbers",
    "decimal": "numbers",
    "boolean": "booleans",
    "date": "dates",
    "datetime": "dates",
    "datetime64": "dates",
    "timedelta": "durations",
    "timedelta64": "durations",
}
# With more values than this, a date is more likely meant as a trend than as levels.
_FEW_DATES = 10


@dataclass(frozen=True, eq=False)
class Predictor:
    """What was learned of a column at the fit, so that new values can be given the same form."""

    name: str
    kind: Kind  # of the values, even where they are categories
    dtype: Any
    is_factor: bool  # where it stands alone in a formula

    def cast(self, column: "pd.Series[Any]", source: str) -> "pd.Series[Any]":
        """Return values with no gaps in the fitted form, or refuse them."""
        values = _plain(column)
        kind = _kind_of(values)
        if len(values) and kind != self.kind:
            values = self._of_another_kind(values, kind, source)
        if isinstance(self.dtype, pd.CategoricalDtype):
            # An unseen level is refused later, and only where it would need a coefficient.
            unseen = pd.Index(values.unique()).difference(self.dtype.categories, sort=False)
            levels = self.dtype.categories.append(unseen) if len(unseen) else self.dtype.categories
            return values.astype(pd.CategoricalDtype(levels, self.dtype.ordered))
        if self.kind == "numbers" and (self.dtype.kind == "f" or (values % 1 == 0).all()):
            return values.astype(self.dtype)
        return values

    def _of_another_kind(
        self, values: "pd.Series[Any]", kind: Kind, source: str
    ) -> "pd.Series[Any]":
        if self.kind == "booleans" and kind == "numbers" and values.isin([0, 1]).all():
            return values.astype(bool)
        if self.kind == "numbers" and kind == "booleans":
            return values.astype(np.int64)
        if self.kind == "labels" and kind != "fuzzy numbers" and self.is_factor:
            is_known = isinstance(self.dtype, pd.CategoricalDtype)
            if is_known and values.isin(self.dtype.categories).all():  # labels of mixed types
                return values
        raise TypeError(
            f"{source} must hold {self.kind} in {self.name!r}, as the fitted data did; got "
            f"{kind}, such as {shown(values.iloc[0])}."
        )


def learn_predictor(column: "pd.Series[Any]") -> tuple[Predictor, "pd.Series[Any]"]:
    """Return what is to be kept of a column with no gaps, and its values in their plain form."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = column.cat.remove_unused_categories()
        # The categories show the kind, in far less time than all the rows would.
        kind = _kind_of(_plain(pd.Series(values.cat.categories)))
        return Predictor(str(column.name), kind, values.dtype, is_factor=True), values
    values = _plain(column)
    kind = _kind_of(values)
    is_factor = kind != "numbers" or _is_whole_objects(column)
    if _is_dictionary(column):
        values = values.astype("category")
        is_factor = True
    return Predictor(str(column.name), kind, values.dtype, is_factor), values


def doubt_about(column: "pd.Series[Any]", written: str) -> str | None:
    """Say that a column was taken as a factor, where numbers may have been meant."""
    cell = f"data[{column.name!r}]"
    kind = "labels" if isinstance(column.dtype, pd.CategoricalDtype) else _kind_of(column)
    if _is_whole_objects(column) and column.nunique() > 2:
        held = "whole numbers as objects"
        as_numbers = f"write {written}.astype(float)"
    elif kind == "dates" and column.nunique() > _FEW_DATES:
        days = f"(pd.to_datetime({cell}) - pd.to_datetime({cell}).min()).dt.days"
        held = "dates"
        as_numbers = f"first set {cell} = {days}"
    elif kind == "durations" and column.nunique() > _FEW_DATES:
        held = "durations"
        as_numbers = f"write {written}.dt.total_seconds()"
    else:
        return None
    return (
        f"{column.name!r} holds {held}, and was taken as a factor of {column.nunique()} levels. "
        f"To keep that, write C({written}). For a slope, {as_numbers}."
    )


def _kind_of(values: "pd.Series[Any]") -> Kind:
    if is_fuzzy(values):
        return "fuzzy numbers"
    if values.dtype.kind in "Mm":
        return "dates" if values.dtype.kind == "M" else "durations"
    return _KINDS.get(infer_dtype(values), "labels")


def _is_whole_objects(column: "pd.Series[Any]") -> bool:
    return column.dtype == object and infer_dtype(column) == "integer"


def _is_dictionary(column: "pd.Series[Any]") -> bool:
    """Tell whether a column is Arrow's form of categories."""
    return hasattr(getattr(column.dtype, "pyarrow_dtype", None), "index_type")


def _plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return values as 64-bit numbers, as booleans, as times, or else as objects."""
    if is_fuzzy(column) or column.dtype.kind in "Mm":
        return column
    if column.dtype.kind not in "iufb":
        column = column.astype(object)
    held = infer_dtype(column)
    if held.startswith("mixed") and all(isinstance(each, Decimal | Real) for each in column):
        return column.astype(float)
    if held == "integer" and len(column) and max(column.max(), -int(column.min())) < 2**63:
        return column.astype(np.int64)
    if _KINDS.get(held) == "numbers":
        return column.astype(float)
    if held == "boolean":
        return column.astype(bool)
    return column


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
