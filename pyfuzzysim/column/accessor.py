"""``column.fs``: each number's characteristics, as plain columns."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_finite
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.levels import as_level
from pyfuzzysim.core.polygons import degrees
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.frames.rows import fuzzy_array, is_fuzzy


@pd.api.extensions.register_series_accessor("fs")
class FuzzyAccessor:
    """Each attribute is a column of `characteristics`, on the same index and NaN for NA.

    Examples
    --------
    >>> fs.to_fuzzy(["(0, 1, 2, 8)", None]).fs.expected_value.tolist()
    [2.75, nan]
    """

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

    def _characteristic(self, name: str) -> "pd.Series[float]":
        return self._series(characteristics_of(self._array.polygons)[name], name)

    @property
    def a1(self) -> "pd.Series[float]":
        """The lower end of the support."""
        return self._series(self._array.polygons.lower[:, 0], "a1")

    @property
    def a2(self) -> "pd.Series[float]":
        """The lower end of the core."""
        return self._series(self._array.polygons.lower[:, -1], "a2")

    @property
    def a3(self) -> "pd.Series[float]":
        """The upper end of the core."""
        return self._series(self._array.polygons.upper[:, -1], "a3")

    @property
    def a4(self) -> "pd.Series[float]":
        """The upper end of the support."""
        return self._series(self._array.polygons.upper[:, 0], "a4")

    @property
    def expected_lower(self) -> "pd.Series[float]":
        """The lower end of the expected interval."""
        return self._characteristic("expected_lower")

    @property
    def expected_upper(self) -> "pd.Series[float]":
        """The upper end of the expected interval."""
        return self._characteristic("expected_upper")

    @property
    def expected_value(self) -> "pd.Series[float]":
        """The centre of the expected interval."""
        return self._series(expected_values(self._array.polygons), "expected_value")

    @property
    def width(self) -> "pd.Series[float]":
        """The length of the expected interval."""
        return self._characteristic("width")

    @property
    def value(self) -> "pd.Series[float]":
        """The mean of the cuts' centres, weighted by level."""
        return self._characteristic("value")

    @property
    def ambiguity(self) -> "pd.Series[float]":
        """The mean of the cuts' half-widths, weighted by level."""
        return self._characteristic("ambiguity")

    @property
    def ambiguity_left(self) -> "pd.Series[float]":
        """The ambiguity left of the core's centre."""
        return self._characteristic("ambiguity_left")

    @property
    def ambiguity_right(self) -> "pd.Series[float]":
        """The ambiguity right of the core's centre."""
        return self._characteristic("ambiguity_right")

    @property
    def fuzziness(self) -> "pd.Series[float]":
        """How far the number is from an interval."""
        return self._characteristic("fuzziness")

    @property
    def centroid(self) -> "pd.Series[float]":
        """The centre of the area under the membership function."""
        return self._characteristic("centroid")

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
