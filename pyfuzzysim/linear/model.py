"""The linear model for a fuzzy response."""

import html
import inspect
import textwrap
from collections.abc import Hashable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, as_share, shown
from pyfuzzysim._utils.limits import MAX_COLUMNS, check_groups
from pyfuzzysim._utils.warning import gathered_warnings, warn_of_nearest, warn_unreliable
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.cells import with_gaps
from pyfuzzysim.core.coordinates import nearest_numbers, squared_norm
from pyfuzzysim.core.polygons import Polygons, concatenated
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.frames.columns import END_NAMES, names_in
from pyfuzzysim.linear.fitting import Fit
from pyfuzzysim.linear.formula import Formula, formula_name

_LINEAR = (
    *("expected_value", "width", *END_NAMES, "expected_lower", "expected_upper", "value"),
    *("ambiguity", "ambiguity_left", "ambiguity_right", "fuzziness"),
)


class LinearModel:
    """What `lm` returns. Printing it gives a summary.

    Attributes
    ----------
    formula : str
        The formula.
    n, n_dropped, n_clusters : int
        How many rows were fitted, how many lacked a value, and how many clusters there are.
    r_squared : float
        The share of the sum of squared distances to the mean that the model explains.
    residual_distances : Series
        Each row's `distance` to its fitted ends; NaN where it was dropped.

    Examples
    --------
    >>> fit = fs.lm("q1 ~ arm", fs.make_survey(rng=1))
    >>> fit.n + fit.n_dropped
    120
    """

    def __init__(
        self,
        formula: str,
        data: pd.DataFrame,
        clusters: Any,
        theta: float,
        scope: Mapping[str, Any],
    ) -> None:
        data = data.rename(columns=formula_name)
        self.arrays = fit = Fit(Formula(formula, data, scope), data, clusters, theta)
        self._data, self._clusters = data[fit.formula.columns].copy(), clusters
        self.formula, self.theta, self.n = formula, theta, len(fit.rows)
        self.n_dropped, self.n_clusters = len(data) - self.n, fit.design.n_clusters
        squares = np.full(len(data), np.nan)
        squares[fit.rows] = squared_norm(fit.residuals[0])
        self.r_squared = float(1 - np.nansum(squares) / fit.total)
        self.residual_distances = pd.Series(np.sqrt(squares), data.index, name="residual_distance")
        self._anova, self.notes = fit.anova()

    def __reduce__(self) -> tuple[Any, ...]:
        # It is fitted again on loading, so no pickle depends on how formulaic stores a formula.
        scope = {
            n: _Module(v.__name__) if inspect.ismodule(v) else v
            for n, v in self.arrays.formula.scope.items()
        }
        return LinearModel, (self.formula, self._data, self._clusters, self.theta, scope)

    def anova(self) -> pd.DataFrame:
        """Return the F test of each term, after all terms that do not contain it (type II)."""
        return self._anova.copy()

    def coefficients(self, of: str = "expected_value", confidence: float = 0.95) -> pd.DataFrame:
        """Return each coefficient's effect on a characteristic, with its t interval and p-value.

        `of` is any column of `characteristics` but ``centroid``, which is not linear in the cuts.
        """
        names = self.arrays.formula.spec.column_names
        return self._intervals(
            np.eye(len(names)), pd.Index(names, name="coefficient"), of, confidence
        )

    def effects(self) -> pd.DataFrame:
        """Return each coefficient's effect on both ends at each level, with standard errors."""
        fit, alpha = self.arrays, self.arrays.numbers.alpha
        contrasts = np.eye(fit.matrix.shape[1])
        residuals = fit.coordinates.differences_of(fit.residuals)
        errors = np.vstack([fit.design.standard_error(each, residuals)[0] for each in contrasts])
        ends, se = (
            Polygons.from_outline(alpha, each) for each in (fit.outlines(contrasts), errors)
        )
        columns = {
            "lower": ends.lower,
            "upper": ends.upper,
            "lower_se": se.lower,
            "upper_se": se.upper,
        }
        index = pd.MultiIndex.from_product(
            [fit.formula.spec.column_names, alpha], names=["coefficient", "alpha"]
        )
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def predict(self, new: pd.DataFrame | None = None) -> "pd.Series[Any]":
        """Return the fitted mean of each row, by default of the data; NA where it lacks a value.

        Where fitted ends are out of order, this gives the nearest fuzzy number, and warns.
        """
        if new is not None and not isinstance(new, pd.DataFrame):
            raise TypeError(f"new must be a DataFrame; got {shown(new)}.")
        fit, index = self.arrays, self._data.index if new is None else new.index
        matrix, rows = (
            (fit.matrix, fit.rows)
            if new is None
            else fit.formula.matrix(new.rename(columns=formula_name), "new")
        )
        places = np.full(len(index), -1)
        places[rows] = np.arange(len(rows))
        array = self._numbers(matrix).take(places, allow_fill=True)
        return pd.Series(array, index, name=fit.formula.response_name)

    def means(self, by: Hashable | Sequence[Hashable], confidence: float = 0.95) -> pd.DataFrame:
        """Return adjusted means: the mean prediction if every fitted row had each level of `by`."""
        fit, names = self.arrays, list(map(formula_name, names_in(by)))
        if not names or not all(name in fit.formula.predictors for name in names):
            raise ValueError(
                f"by must name predictors, of {fit.formula.predictors}; got {shown(by)}."
            )
        levels = pd.MultiIndex.from_product(
            [fit.data[n].drop_duplicates().sort_values() for n in names]
        )
        check_groups(len(levels), "by", MAX_COLUMNS)
        tables = (
            fit.data.assign(**dict(zip(map(str, names), each, strict=True))) for each in levels
        )
        contrasts = np.array([fit.formula.matrix(each, "data")[0].mean(axis=0) for each in tables])
        index = levels if names[1:] else levels.get_level_values(0)
        table = self._intervals(contrasts, index, "expected_value", confidence).drop(
            columns="pvalue"
        )
        table.insert(0, "mean", pd.Series(self._numbers(contrasts), index))
        return table.rename(columns={"estimate": "expected_value"})

    def plot(self, ax: Any = None) -> Any:
        """Draw the effects, the fit against the first covariate, and the residuals.

        In the fit, other predictors stand at their median or commonest value. It returns an array
        of three Axes, or of two with no covariate; `ax` may give them. Needs the ``plot`` extra.
        """
        from pyfuzzysim.plotting.models import plot_model

        return plot_model(self, ax)

    def _numbers(self, contrasts: FloatArray) -> FuzzyArray:
        outlines = self.arrays.outlines(contrasts)
        if (missing := np.isnan(outlines[:, 0])).any():
            warn_unreliable(
                f"{missing.sum()} result(s) are NA, as they rest on an empty cell or on collinear "
                "terms."
            )
        numbers, moved = nearest_numbers(self.arrays.coordinates, outlines[~missing])
        warn_of_nearest(moved)
        return FuzzyArray(with_gaps(concatenated([numbers]), missing))

    def _intervals(
        self, contrasts: FloatArray, index: Any, of: str, confidence: float
    ) -> pd.DataFrame:
        alpha = self.arrays.numbers.alpha
        # Any outline is a sum of steps, each of which is a fuzzy number.
        steps = characteristics_of(Polygons.from_outline(alpha, np.tri(2 * len(alpha)).T))
        weights = -np.diff(steps[as_choice(of, "of", _LINEAR)], append=0)
        table = pd.DataFrame(
            self.arrays.intervals(contrasts, weights, as_share(confidence, "confidence")), index
        )
        if names := table.index[table.pop("is_skewed")].tolist():
            warn_unreliable(
                f"The intervals of {shown(names)} may miss too often, as the residuals are too "
                "skewed for so few. Collect more, or if all ends are positive fit np.log of the "
                "response, which is about the geometric mean."
            )
        return table

    def _summary(self) -> tuple[str, dict[str, pd.DataFrame], list[str]]:
        with gathered_warnings() as said:
            tables = {
                "Terms (type II)": self._anova,
                "Coefficients, for the expected value": self.coefficients(),
            }
            notes = self.notes + said()
        clusters = f" in {self.n_clusters} clusters" * (self._clusters is not None)
        dropped = f", {self.n_dropped} dropped for a missing value" * bool(self.n_dropped)
        head = f"{self.formula}\n{self.n} rows{clusters}{dropped}"
        head += f"\nR-squared {self.r_squared:.3f}; robust (CR2) standard errors"
        return head, {title: table for title, table in tables.items() if len(table)}, notes

    def __repr__(self) -> str:
        head, tables, notes = self._summary()
        texts = (
            f"{title}\n{table.rename_axis(None).to_string(float_format='{:.4g}'.format)}"
            for title, table in tables.items()
        )
        return "\n\n".join(
            [head, *texts, *(textwrap.fill(f"Warning: {note}", 90) for note in notes)]
        )

    def _repr_html_(self) -> str:
        head, tables, notes = self._summary()
        texts = (
            f"<p>{title}</p>{table.to_html(float_format='{:.4g}'.format)}"
            for title, table in tables.items()
        )
        return "".join(
            [
                f"<pre>{html.escape(head)}</pre>",
                *texts,
                *(f"<p>{html.escape(note)}</p>" for note in notes),
            ]
        )


class _Module(NamedTuple):
    """A module in a pickle, which is imported on loading."""

    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.name,)
