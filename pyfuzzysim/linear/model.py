"""The linear model: its arguments, its methods, and how it prints."""

import html
import inspect
import textwrap
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.figures import decimals_for, pvalue_text
from pyfuzzysim._utils.limits import MAX_COLUMNS, check_groups
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import gathered_warnings, warn_unreliable
from pyfuzzysim.clusters.finding import Unit
from pyfuzzysim.clusters.labels import Clusters, cluster_table, is_independent
from pyfuzzysim.clusters.wald import Design
from pyfuzzysim.core.coordinates import Theta, as_theta
from pyfuzzysim.frames.columns import check_unique_columns, layout_of, names_in
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.linear.analysis import analyse, clusters_of_contrast, clusters_of_terms
from pyfuzzysim.linear.anova import LINEAR, effect_table, fitted_numbers, interval_table
from pyfuzzysim.linear.formulas.formula import formula_name
from pyfuzzysim.tables.conversion import nest

_ON_FREEDOM = (
    "Degrees of freedom are estimated from the design and the scatter (Satterthwaite's method), so "
    "they need not be whole."
)
_DECIMALS = {"r_squared": 3, "F": 2, "df_num": 2, "df_den": 1, "df": 1}


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """What `LinearModel.summary` returns. It is for printing."""

    head: list[str]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]

    def _notes(self) -> list[str]:
        return [_ON_FREEDOM, *(f"Warning: {each}" for each in self.warnings)]

    def __repr__(self) -> str:
        parts = ["\n".join(self.head)]
        for title, table in self.tables.items():
            parts.append(f"{title}\n{_as_text(table).rename_axis(None).to_string()}")
        return "\n\n".join(parts + [textwrap.fill(note, 90) for note in self._notes()])

    def _repr_html_(self) -> str:
        parts = [f"<p>{'<br>'.join(map(html.escape, self.head))}</p>"]
        for title, table in self.tables.items():
            parts.append(f"<p>{title}</p>{_as_text(table).to_html()}")
        return "".join(parts + [f"<p>{html.escape(note)}</p>" for note in self._notes()])


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Give each column one count of decimals. Those in the response's unit share theirs."""
    if "se" in table:
        in_the_unit = decimals_for(table["se"], 2)
    else:
        in_the_unit = decimals_for([table["sum_sq"].max()], 4)
    texts = {}
    for name in map(str, table.columns):
        decimals = _DECIMALS.get(name, in_the_unit)
        texts[name] = table[name].map(
            pvalue_text if name == "pvalue" else f"{{:.{decimals}f}}".format
        )
    return pd.DataFrame(texts)


class LinearModel:
    """What `lm` returns. Printing it gives a summary.

    Attributes
    ----------
    formula : str
        The formula.
    n, n_dropped, n_clusters : int
        How many rows were fitted, how many lacked a value, and how many clusters there are. Of
        two crossed labels, that is the count of the one with fewer.
    clusters : str or None
        The labels of the clusters and their counts; None where the rows were taken as independent.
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

    # `lm` sets these, and older pickles lack them. Each unit is a label that an interval may need.
    _are_clusters_found = False
    _units: Sequence[tuple[Any, ...]] = ()

    def __init__(
        self,
        formula: str,
        data: pd.DataFrame,
        clusters: Any,
        theta: Theta,
        scope: Mapping[str, Any],
        *,
        is_stored: bool = True,
    ) -> None:
        # Pickles call this constructor, so its arguments cannot change.
        self._found = analyse(formula, data, clusters, theta, scope, is_stored=is_stored)
        self.arrays = self._found.fit
        self.terms = self._found.terms
        self.notes = self._found.notes
        self.formula = formula
        self.theta = theta
        self.n = len(self.arrays.rows)
        self.n_dropped = len(data) - self.n
        self.n_clusters = self.arrays.design.n_clusters
        self.clusters = str(self._found.in_use) or None
        self.r_squared = self._found.r_squared
        self.residual_distances = self._found.residual_distances

    def __reduce__(self) -> tuple[Any, ...]:
        # It is fitted again on loading, so no pickle depends on how formulaic stores a formula.
        scope = {
            name: _Module(value.__name__) if inspect.ismodule(value) else value
            for name, value in self.arrays.formula.scope.items()
        }
        found = self._found
        state: dict[str, Any] = {
            "_are_clusters_found": self._are_clusters_found,
            "_units": self._units,
        }
        state["notes"] = list(map(str, self.notes))
        return LinearModel, (self.formula, found.data, found.clusters, self.theta, scope), state

    def anova(self) -> pd.DataFrame:
        """Return the F test of each term, after all terms that do not contain it (type II)."""
        return self._found.anova.copy()

    def coefficients(self, of: str = "expected_value", confidence: float = 0.95) -> pd.DataFrame:
        """Return each coefficient's effect on a characteristic, with its t interval and p-value.

        `of` is any column of `characteristics` but ``centroid``, which is not linear in the cuts.
        """
        index = pd.Index(self.arrays.names, name="coefficient")
        return self._intervals(np.eye(len(index)), index, of, confidence)

    def _intervals(
        self, contrasts: FloatArray, index: pd.Index, of: str, confidence: float
    ) -> pd.DataFrame:
        return self._intervals_and_clusters(contrasts, index, of, confidence)[0]

    def _intervals_and_clusters(
        self, contrasts: FloatArray, index: pd.Index, of: str, confidence: float
    ) -> tuple[pd.DataFrame, list[Clusters]]:
        fit = self.arrays
        usual = self._found.in_use
        units = [Unit(*each) for each in self._units]
        clusters = [usual] * len(contrasts)
        if units and of in LINEAR:
            clusters = [clusters_of_contrast(fit, each, of, units, usual) for each in contrasts]
        designs = {str(each): each for each in clusters if each is not usual}
        made = {text: Design(fit.matrix, each.array) for text, each in designs.items()}
        each_design = [made.get(str(each), fit.design) for each in clusters]
        table = interval_table(fit, each_design, self.terms, contrasts, index, of, confidence)
        return table, clusters

    def effects(self) -> pd.DataFrame:
        """Return each coefficient's effect on both ends at each level, with standard errors."""
        return effect_table(self.arrays)

    def predict(self, new: pd.DataFrame | None = None) -> "pd.Series[Any]":
        """Return the fitted mean of each row, by default of the data; NA where it lacks a value.

        New rows are coded as the fitted ones were. Where fitted ends are out of order, this gives
        the nearest fuzzy number, and warns.
        """
        fit = self.arrays
        if new is None:
            index = self._found.data.index
            matrix = fit.matrix
            rows = fit.rows
        elif isinstance(new, pd.DataFrame):
            index = new.index
            matrix, rows = fit.coding.matrix_of(new.rename(columns=formula_name))
        else:
            raise TypeError(f"new must be a DataFrame; got {shown(new)}.")
        places = np.full(len(index), -1)
        places[rows] = np.arange(len(rows))
        array = fitted_numbers(fit, matrix).take(places, allow_fill=True)
        return pd.Series(array, index, name=fit.formula.response_name)

    def means(self, by: Hashable | Sequence[Hashable], confidence: float = 0.95) -> pd.DataFrame:
        """Return adjusted means: the mean prediction if every fitted row had each level of `by`."""
        fit = self.arrays
        names = list(map(formula_name, names_in(by)))
        if not names or not all(name in fit.formula.predictors for name in names):
            raise ValueError(
                f"by must name predictors, of {fit.formula.predictors}; got {shown(by)}."
            )
        values = [fit.coding.table[name].drop_duplicates().sort_values() for name in names]
        check_groups(int(np.prod([len(each) for each in values])), "by", MAX_COLUMNS)
        cells = pd.MultiIndex.from_product(values)
        matrices = (fit.coding.matrix_with(dict(zip(names, cell, strict=True))) for cell in cells)
        contrasts = np.array([matrix.mean(axis=0) for matrix in matrices])
        index = cells if len(names) > 1 else cells.get_level_values(0)
        table = self._intervals(contrasts, index, "expected_value", confidence)
        table.insert(0, "mean", pd.Series(fitted_numbers(fit, contrasts), index))
        return table.drop(columns="pvalue").rename(columns={"estimate": "expected_value"})

    def plot(self, ax: Any = None) -> Any:
        """Draw the effects, the fit against the first covariate, and the residuals.

        In the fit, other predictors stand at their median or commonest value. It returns an array
        of three Axes, or of two with no covariate; `ax` may give them. Needs the ``plot`` extra.
        """
        from pyfuzzysim.plotting.models import plot_model

        return plot_model(self.arrays, self.coefficients(), ax)

    def summary(self) -> Summary:
        """Return what printing the model shows: its terms, its coefficients and any warnings."""
        with gathered_warnings() as said:
            index = pd.Index(self.arrays.names, name="coefficient")
            coefficients, clusters = self._intervals_and_clusters(
                np.eye(len(index)), index, "expected_value", 0.95
            )
            tables = {
                "Terms (type II)": self._found.anova,
                "Coefficients, for the expected value, with 95% intervals": coefficients,
            }
            notes = self.notes + said()
        rows = f"{self.n:,} rows, taken as independent"
        if self.clusters:
            rows = f"{self.n:,} rows, clustered by {self.clusters}"
            if self._are_clusters_found:
                rows += ", as found in the table"
        if self.n_dropped:
            rows += f", {self.n_dropped:,} dropped for a missing value"
        head = [self.formula, rows, f"R-squared {self.r_squared:.3f}; robust (CR2) standard errors"]
        for name, own in zip(index, clusters, strict=True):
            if own is not self._found.in_use:
                head.append(f"The interval of {name} is clustered by {own}.")
        if self.arrays.is_balanced:
            head.append("Widths weigh as much as locations in the tests of the terms.")
        return Summary(head, {title: each for title, each in tables.items() if len(each)}, notes)

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def with_clusters(
    fit_with: Callable[[pd.DataFrame | None], LinearModel],
    data: pd.DataFrame,
    given: pd.DataFrame | None,
) -> LinearModel:
    """Return the model with the clusters that were given, or else with those that `data` shows."""
    model = fit_with(given)
    fit = model.arrays
    clusters, units = clusters_of_terms(fit, model.terms, data, model._found.in_use)
    if clusters and given is None:
        codes = np.full((len(data), len(clusters.codes)), np.nan)
        codes[fit.rows] = np.transpose(list(clusters.codes.values()))
        names = pd.Index(list(clusters.codes), tupleize_cols=False)
        model = fit_with(pd.DataFrame(codes, data.index, names))
        model._are_clusters_found = True
    model._units = list(map(tuple, units))
    model.notes += filter(None, [clusters.doubt])
    return model


class _Module(NamedTuple):
    """A module in a pickle, which is imported on loading."""

    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.name,)


@with_bar
def lm(
    formula: str,
    data: pd.DataFrame,
    *,
    cluster: Any = None,
    theta: Theta = 1 / 3,
    progress: bool = True,
) -> LinearModel:
    """Fit a linear model to a fuzzy response, by least squares in `distance`.

    The tests allow for unequal scatter, and for any dependence within a cluster. Rows with a
    missing value are dropped and counted. A formula is code: never build one from others' text.

    Parameters
    ----------
    formula : str
        A formula in the syntax of formulaic, such as ``"answer ~ arm * item + bs(age, df=3)"``.
        A fuzzy predictor enters by a characteristic, as in ``expected_value(q1)`` or
        ``width(q1)``.
    data : DataFrame
        A row an answer. In a tidy frame, the response is called ``number``.
    $cluster
    theta : float or "balanced"
        The weight of the spreads in `distance`. With ``"balanced"``, widths weigh as much as
        locations in each term's test.
    $progress

    Returns
    -------
    LinearModel
        With ``anova``, ``coefficients``, ``effects``, ``predict``, ``means`` and ``plot``.

    See Also
    --------
    LinearModel, k_sample_test

    Notes
    -----
    Each coordinate of `embed` is fitted by least squares. The robust variance (CR2) and the test
    for a crisp response are published. The F test for a fuzzy response, its form for two crossed
    clusters, and the checks that warn are this package's own, so do not credit them to the works
    below. The manual's part *Error rates* has its measured error rates.

    References
    ----------
    $bell2002

    $pustejovsky2018

    $cameron2015

    Examples
    --------
    >>> long = fs.make_survey(rng=1).melt(["person", "arm"], ["q1", "q2"], "item", "answer")
    >>> fs.lm("answer ~ arm * item", long, cluster="person").anova().index.tolist()
    ['arm', 'item', 'arm:item']
    """
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a DataFrame; got {shown(data)}.")
    check_unique_columns(data, "data")
    if layout := layout_of(data.columns):
        data = nest(data, by=separating_columns(data, layout))
    clusters = cluster_table(data, cluster, "data")
    options: dict[str, Any] = {
        "theta": as_theta(theta),
        "scope": _callers_scope(),
        "is_stored": False,
    }

    def fit_with(labels: pd.DataFrame | None) -> LinearModel:
        return LinearModel(formula, data, labels, **options)

    model = fit_with(None) if is_independent(cluster) else with_clusters(fit_with, data, clusters)
    for note in model.notes:
        warn_unreliable(note)
    return model


def _callers_scope() -> dict[str, Any]:
    """Return the names of the first frame outside this package."""
    frame = cast(Any, inspect.currentframe())
    while frame.f_globals.get("__name__", "").startswith("pyfuzzysim.") and frame.f_back:
        frame = frame.f_back
    return frame.f_globals | dict(frame.f_locals)
