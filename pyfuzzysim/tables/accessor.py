"""``column.fs``: each number's characteristics, as plain columns."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_finite
from pyfuzzysim.column.array import FuzzyArray, FuzzyDtype, fuzzy_array, is_fuzzy
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.levels import as_level, interpolate
from pyfuzzysim.core.polygons import Polygons, degrees, straightened
from pyfuzzysim.description.characteristics import characteristics_of


def _attribute(name: str, text: str, of: Callable[[Polygons], FloatArray] | None = None) -> Any:
    def get(accessor: "FuzzyAccessor") -> "pd.Series[float]":
        return accessor._of_each(of or (lambda x: characteristics_of(x)[name]), name)

    return property(get, doc=text)


@pd.api.extensions.register_series_accessor("fs")
class FuzzyAccessor:
    """Each attribute is a column of `characteristics`, on the same index and NaN for NA.

    Examples
    --------
    >>> fs.to_fuzzy(["(0, 1, 2, 8)", None]).fs.expected_value.tolist()
    [2.75, nan]
    """

    a1 = _attribute("a1", "The lower end of the support.", lambda x: x.lower[:, 0])
    a2 = _attribute("a2", "The lower end of the core.", lambda x: x.lower[:, -1])
    a3 = _attribute("a3", "The upper end of the core.", lambda x: x.upper[:, -1])
    a4 = _attribute("a4", "The upper end of the support.", lambda x: x.upper[:, 0])
    expected_value = _attribute("expected_value", "The mean of the cuts' centres.", expected_values)
    expected_lower = _attribute("expected_lower", "The lower end of the expected interval.")
    expected_upper = _attribute("expected_upper", "The upper end of the expected interval.")
    width = _attribute("width", "The length of the expected interval.")
    value = _attribute("value", "The mean of the cuts' centres, weighted by level.")
    ambiguity = _attribute("ambiguity", "The mean of the cuts' half-widths, weighted by level.")
    ambiguity_left = _attribute("ambiguity_left", "The ambiguity left of the core's centre.")
    ambiguity_right = _attribute("ambiguity_right", "The ambiguity right of the core's centre.")
    fuzziness = _attribute("fuzziness", "How far the number is from an interval.")
    centroid = _attribute("centroid", "The centre of the area under the membership function.")

    def __init__(self, column: "pd.Series[Any]") -> None:
        if not is_fuzzy(column):
            raise AttributeError(
                f".fs needs a column of fuzzy numbers; got {column.dtype}. Call fs.to_fuzzy first."
            )
        self._column = column

    @property
    def _array(self) -> Any:
        return fuzzy_array(self._column)

    def _of_each(self, function: Callable[[Polygons], FloatArray], name: str) -> "pd.Series[float]":
        return pd.Series(self._array._column.of_each(function), self._column.index, name=name)

    def cut(self, alpha: float) -> pd.DataFrame:
        """Return ``lower`` and ``upper``, the ends of each cut at the level `alpha`."""
        level = as_level(alpha, "alpha")
        lower = self._of_each(lambda x: interpolate(x.alpha, x.lower, level)[:, 0], "lower")
        upper = self._of_each(lambda x: interpolate(x.alpha, x.upper, level)[:, 0], "upper")
        return pd.DataFrame({"lower": lower, "upper": upper})

    def membership(self, x: float) -> "pd.Series[float]":
        """Return the degree to which the point `x` belongs to each number."""
        point = np.array([as_finite(x, "x")])
        return self._of_each(lambda numbers: degrees(numbers, point)[:, 0], "membership")

    def round(self, decimals: int = 0) -> "pd.Series[Any]":
        """Round every end. pandas' own ``round`` passes over a fuzzy column."""
        return pd.Series(self._array.round(decimals), self._column.index, name=self._column.name)

    def clip(self, lower: float | None = None, upper: float | None = None) -> "pd.Series[Any]":
        """Clip every cut to a scale."""
        column = pd.Series(self._array, self._column.index, name=self._column.name, copy=True)
        if lower is not None and upper is not None and lower > upper:
            raise ValueError(f"lower must not be above upper; got {lower} and {upper}.")
        for pick, name, bound in ((np.maximum, "lower", lower), (np.minimum, "upper", upper)):
            if bound is not None and bound not in (-np.inf, np.inf):
                column = cast(Any, pick(column, as_finite(bound, name)))
        return column

    def rolling_mean(self, window: Any, **options: Any) -> "pd.Series[Any]":
        """Return the mean in each window; the arguments are those of pandas' ``rolling``."""
        return self._by_level(lambda ends: ends.rolling(window, **options).mean())

    def expanding_mean(self, min_periods: int = 1) -> "pd.Series[Any]":
        """Return the mean of the answers so far."""
        return self._by_level(lambda ends: ends.expanding(min_periods).mean())

    def _by_level(self, mean: Callable[[pd.DataFrame], pd.DataFrame]) -> "pd.Series[Any]":
        numbers = self._array._polygons.compact().shared("The column")
        outline = np.where(self._array.isna()[:, np.newaxis], np.nan, numbers.outline)
        means = mean(pd.DataFrame(outline, self._column.index))
        found = Polygons.from_outline(numbers.alpha, straightened(means.fillna(0).to_numpy()))
        array = FuzzyArray(Masked(found, means[0].isna().to_numpy(copy=True)))
        return pd.Series(array, means.index, name=self._column.name)

    def plot(self, **options: Any) -> Any:
        """Draw the answers that are not missing, with the options of `pyfuzzysim.plot`."""
        from pyfuzzysim import plot  # plotting is built on this folder

        return plot(self._column.dropna(), **options)


@pd.api.extensions.register_dataframe_accessor("fs")
class TableAccessor:
    """What pandas' own methods cannot do on a table with fuzzy columns.

    Examples
    --------
    >>> table = pd.DataFrame({"q1": fs.to_fuzzy([(1.04, 2, 3)]), "q2": 4.06})
    >>> table.fs.round(1).assign(mean=table.fs.row_mean())
              q1   q2                mean
    0  (1, 2, 3)  4.1  (2.55, 3.03, 3.53)
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table

    def round(self, decimals: int = 0) -> pd.DataFrame:
        """Round fuzzy and plain columns alike, as for ``to_latex`` or a ``Styler``."""
        rounded = self._table.round(decimals)
        for place, (_, column) in enumerate(self._table.items()):
            if is_fuzzy(column):
                rounded.isetitem(place, fuzzy_array(column).round(decimals))
        return rounded

    def row_mean(self, skipna: bool = True) -> "pd.Series[Any]":
        """Return each row's mean, in which plain numbers count as crisp."""
        return self._table.astype(FuzzyDtype()).mean(axis=1, skipna=skipna)
