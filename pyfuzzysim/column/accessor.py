"""``column.fs``: each number's characteristics, as plain columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_finite
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.levels import as_level
from pyfuzzysim.core.polygons import Polygons, degrees
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.frames.rows import fuzzy_array, is_fuzzy


def _attribute(name: str, text: str, of: Callable[[Polygons], FloatArray] | None = None) -> Any:
    def get(accessor: "FuzzyAccessor") -> "pd.Series[float]":
        polygons = accessor._array.polygons
        return accessor._series(of(polygons) if of else characteristics_of(polygons)[name], name)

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

    def _series(self, values: FloatArray, name: str) -> "pd.Series[float]":
        return pd.Series(
            np.where(self._array.isna(), np.nan, values), self._column.index, name=name
        )

    def cut(self, alpha: float) -> pd.DataFrame:
        """Return ``lower`` and ``upper``, the ends of each cut at the level `alpha`."""
        cut = self._array.polygons.at(as_level(alpha, "alpha"))
        ends = {"lower": cut.lower[:, 0], "upper": cut.upper[:, 0]}
        return pd.DataFrame({name: self._series(end, name) for name, end in ends.items()})

    def membership(self, x: float) -> "pd.Series[float]":
        """Return the degree to which the point `x` belongs to each number."""
        point = np.array([as_finite(x, "x")])
        return self._series(degrees(self._array.polygons, point)[:, 0], "membership")

    def plot(self, **options: Any) -> Any:
        """Draw the answers that are not missing, with the options of `pyfuzzysim.plot`."""
        from pyfuzzysim import plot  # plotting is built on this folder

        return plot(self._column.dropna(), **options)
