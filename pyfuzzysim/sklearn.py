"""Fuzzy columns in scikit-learn. This module needs the ``sklearn`` extra."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from pyfuzzysim._docs.filling import fill_docstrings
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.warning import warn_of_nearest
from pyfuzzysim.column.array import FuzzyArray, is_fuzzy
from pyfuzzysim.column.storage import with_gaps
from pyfuzzysim.core.coordinates import Coordinates, nearest_numbers
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.core.metrics import as_metric
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.description.distances import coordinate_names
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.tables.conversion import to_fuzzy

__all__ = ["FuzzyEmbedding"]

# Cutting at the fitted levels warns where it moves a number by this share of the fitted scatter.
_NOTICEABLE = 0.1


class FuzzyEmbedding(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Map fuzzy columns to the coordinates of `pyfuzzysim.embed`, and back.

    Later data is cut at the levels that were fitted. Plain numbers count as crisp, and a missing
    answer gives NaN.

    Parameters
    ----------
    $theta
    $phi
    alphas : int or array_like, optional
        The levels. By default, those that each column has when it is fitted.

    Attributes
    ----------
    levels_ : list of ndarray
        Each column's levels.

    Examples
    --------
    >>> from sklearn.cluster import KMeans
    >>> table = fs.to_fuzzy([(0, 1, 2), (0, 1, 4), (7, 8, 9)]).to_frame("taste")
    >>> embedding = FuzzyEmbedding().fit(table)
    >>> centres = KMeans(2, random_state=0).fit(embedding.transform(table)).cluster_centers_
    >>> embedding.inverse_transform(centres).fs.round(6).sort_values("taste")["taste"].tolist()
    [FuzzyNumber(0, 1, 3), FuzzyNumber(7, 8, 9)]
    """

    def __init__(
        self, *, theta: float = 1 / 3, phi: tuple[float, float] = (1, 1), alphas: Any = None
    ) -> None:
        self.theta = theta
        self.phi = phi
        self.alphas = alphas

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn each column's levels."""
        columns = [each.dropna()._polygons.compact() for each in self._columns(X, reset=True)]
        self.levels_ = [
            each.shared("X").alpha if self.alphas is None else as_levels(self.alphas, len(each))
            for each in columns
        ]
        points = (m.transform(each) for m, each in zip(self._maps(), columns, strict=True))
        self.scatter_ = [
            float(np.sqrt(each.var(axis=0).sum())) if len(each) else 0 for each in points
        ]
        return self

    def transform(self, X: Any) -> Any:
        """Return the coordinates of all columns, side by side."""
        check_is_fitted(self)
        parts = []
        for own, column, scatter in zip(self._maps(), self._columns(X), self.scatter_, strict=True):
            parts.append(own.transform(column._polygons))
            parts[-1][column.isna()] = np.nan
            given = column.dropna()._polygons
            if self.alphas is None and not np.isin(given.alpha, own.alpha).all():
                given, cut = on_common_levels(given, given.at(own.alpha))
                if (
                    moved := np.abs(given.outline - cut.outline).max(initial=0)
                ) > _NOTICEABLE * scatter + given.tolerance.max(initial=0):
                    raise ValueError(
                        f"alphas must be given, as X bends between the {len(own.alpha)} fitted "
                        f"levels, and cutting it there moves an end by {moved:.3g}; got None. Fit "
                        "with more levels, as by alphas=21."
                    )
        points = np.hstack(parts)
        # scikit-learn 1.6 takes the index of its pandas output only from a DataFrame.
        chosen = getattr(self, "_sklearn_output_config", {})
        output = chosen.get("transform", get_config()["transform_output"])
        if output == "pandas" and isinstance(X, pd.Series):
            return pd.DataFrame(points, X.index)
        return points

    def inverse_transform(self, X: ArrayLike) -> pd.DataFrame:
        """Return fuzzy columns. A point that is no fuzzy number gives the nearest, and warns."""
        check_is_fitted(self)
        points = np.asarray(X, dtype=float)
        edges = np.cumsum([2 * len(a) for a in self.levels_])
        if points.ndim != 2 or points.shape[1] != edges[-1]:
            raise ValueError(f"X must have {edges[-1]} columns; got the shape {points.shape}.")
        columns = {}
        moved = 0
        parts = zip(self._names(None), self._maps(), np.hsplit(points, edges[:-1]), strict=True)
        for name, own, part in parts:
            missing = np.isnan(part).any(axis=1)
            numbers, count = nearest_numbers(own, own.differences_of(part[~missing]))
            columns[name] = FuzzyArray(with_gaps(numbers, missing))
            moved = moved + count
        warn_of_nearest(moved)
        return pd.DataFrame(columns, getattr(X, "index", None))

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Return the names of the coordinates, each after its column's."""
        check_is_fitted(self)
        items = zip(self.levels_, self._names(input_features), strict=True)
        return np.array(
            [n for alpha, item in items for n in coordinate_names(alpha, f"{item}_")], object
        )

    def _names(self, given: Any) -> list[str]:
        known = getattr(self, "feature_names_in_", None)
        if given is not None and known is not None and list(given) != list(known):
            raise ValueError(
                f"input_features is not equal to feature_names_in_; got {shown(given)}."
            )
        if given is not None and len(given) != self.n_features_in_:
            raise ValueError(
                f"input_features should have length equal to {self.n_features_in_}; got "
                f"{len(given)}."
            )
        default = [f"x{place}" for place in range(self.n_features_in_)]
        return list(next(each for each in (given, known, default) if each is not None))

    def _maps(self) -> list[Coordinates]:
        metric = as_metric("bertoluzza", self.theta, self.phi)
        return [Coordinates(alpha, metric.theta, metric.phi) for alpha in self.levels_]

    def _columns(self, X: Any, reset: bool = False) -> list[Any]:
        table = X.to_frame() if isinstance(X, pd.Series) and is_fuzzy(X) else X
        is_objects = isinstance(table, np.ndarray) and table.dtype == object and table.ndim == 2
        frame = pd.DataFrame(table) if is_objects else table
        if isinstance(frame, pd.DataFrame) and fuzzy_columns(frame):
            validate_data(self, table, reset=reset, skip_check_array=True)
            return [to_fuzzy(column).array for _, column in frame.items()]
        values = validate_data(self, table, reset=reset, ensure_all_finite="allow-nan", dtype=float)
        return list(map(FuzzyArray, values.T))


fill_docstrings([FuzzyEmbedding])
