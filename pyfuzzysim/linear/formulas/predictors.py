"""The kind of each column that a formula reads. It is told from the values, and not the dtype."""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.frames.rows import is_fuzzy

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
