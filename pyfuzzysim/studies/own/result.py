"""What `study` returns, and its table for a paper."""

import html
from collections.abc import Sequence
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from pyfuzzysim._utils.arguments import as_choice, as_count, as_share, shown
from pyfuzzysim._utils.figures import decimals_for
from pyfuzzysim._utils.text_table import TextTable
from pyfuzzysim.core.integrals import EVEN
from pyfuzzysim.core.metrics import as_metric
from pyfuzzysim.frames.columns import check_unique_columns, names_in
from pyfuzzysim.studies.columns import KEYS, MAY_BE_FUZZY, MCSE, NOTES
from pyfuzzysim.studies.own.grid import Condition, find_condition
from pyfuzzysim.studies.own.replicating import Job
from pyfuzzysim.studies.own.summary import Options, summary_table
from pyfuzzysim.tables.conversion import to_fuzzy

# What `to_csv` and `reset_index` make of an index.
_INDEX_COLUMNS = ["Unnamed: 0"]


def paper_table(
    summary: pd.DataFrame, keys: Sequence[str], measure: str | None, columns: Any
) -> TextTable:
    """Return a column for each level of `columns`, and a row for each of the other `keys`."""
    measures = [str(name) for name in summary if f"{name}{MCSE}" in summary]
    measure = as_choice(
        measures[0] if measure is None and measures else measure, "measure", measures
    )
    across = list(dict.fromkeys(as_choice(name, "columns", keys) for name in names_in(columns)))
    down = [key for key in keys if key not in across]
    summary = summary[summary[measure].notna().groupby(summary["method"]).transform("any")]
    labels = pd.DataFrame({key: list(map(_level_text, summary[key])) for key in keys})
    row_of, rows = _headers(labels, down, measure)
    column_of, headers = _headers(labels, across, measure)
    table = TextTable("", rows, headers)
    for row, column, cell in zip(row_of, column_of, _cells(summary, measure), strict=True):
        table.iat[row, column] = cell
    return table


def _level_text(level: Any) -> str:
    return f"{level:.15g}" if isinstance(level, float) else str(level)


def _headers(labels: pd.DataFrame, keys: list[str], measure: str) -> tuple[Any, "pd.Index[Any]"]:
    """Return each cell's place along one side, and that side's headers in the study's order."""
    if not keys:
        return [0] * len(labels), pd.Index([measure])
    index = pd.MultiIndex.from_frame(labels[keys]) if keys[1:] else pd.Index(labels[keys[0]])
    return index.factorize()[0], index.unique()


def _cells(summary: pd.DataFrame, measure: str) -> list[str]:
    """Show the first digit of the smallest error, but no more than two digits of any."""
    errors = summary[measure + MCSE]
    most = decimals_for(errors, 1)
    cells = []
    for value, error in zip(summary[measure], errors, strict=True):
        if pd.isna(value):
            cells.append("")
            continue
        if error > 0:
            decimals = min(most, decimals_for([error], 2))
        else:  # nothing varies, so the value itself must show
            decimals = max(most, decimals_for([value], 2) if isinstance(value, float) else 2)
        cell = format(value, f"z.{decimals}f")
        cells.append(cell if pd.isna(error) else f"{cell} ({error:.{decimals}f})")
    return cells


class Study:
    """The replicates of a simulation study, with their summary and their pictures.

    `study` returns one. To look at a finished study again, save its `replicates`, and pass them
    here. A pickle also holds only those, so neither can replay `data`.

    Parameters
    ----------
    replicates : DataFrame
        A row for each condition, replication and method. The columns before ``replication`` are
        the factors. Then come ``method``, what the methods returned, ``error`` and ``warning``.

    Attributes
    ----------
    replicates : DataFrame
        That table.
    factors : list of str
        The names of its factors.

    Examples
    --------
    >>> saved = pd.DataFrame({"replication": range(4), "method": "t", "pvalue": [0, 0.2, 0.5, 1]})
    >>> fs.Study(saved).summary().iloc[:, :5]
      method  replications  failures  rejection_rate  rejection_rate_mcse
    0      t             4         0            0.25             0.216506
    """

    def __init__(self, replicates: pd.DataFrame) -> None:
        self.replicates = _checked(replicates)
        self._job: Job | None = None
        self._conditions: Sequence[Condition] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        # The user's functions may not pickle, and would tie the file to the code that made it.
        return Study, (self.replicates,)

    @property
    def factors(self) -> list[str]:
        """The names of the factors."""
        names = self.replicates.columns.tolist()
        return [name for name in names[: names.index("replication")] if name != "method"]

    def summary(
        self,
        significance: float = 0.05,
        baseline: str | None = None,
        *,
        metric: str = "bertoluzza",
        theta: float = 1 / 3,
    ) -> pd.DataFrame:
        """Return the performance of each method in each condition.

        Parameters
        ----------
        $significance
        baseline : str, optional
            A method. Each figure is then a method's less the baseline's, on the replications in
            which both succeeded. As both saw the same data, that is often far more precise.
        metric : {"bertoluzza", "rho1", "wabl"}
            The `distance` between fuzzy estimates, which takes the place of an error.
        theta : float
            The weight of the spreads in that distance.

        Returns
        -------
        DataFrame
            The factors, ``method``, the ``replications`` that succeeded, and the ``failures``.
            Then those of ``rejection_rate``, ``mean_pvalue``, ``mean``, ``bias``, ``mse``,
            ``empirical_se``, ``model_se``, ``coverage`` and ``ci_length`` that the replicates
            allow, and the mean of any other number that was returned.
            Each has its Monte Carlo standard
            error beside it, in a column that ends in ``_mcse``. Where a value is not finite in
            some replications, its measures use the others, which a column that ends in ``_count``
            counts.
        """
        methods = self.replicates["method"].unique().tolist()
        if baseline is not None and baseline not in methods:
            raise ValueError(f"baseline must be one of {shown(methods)}; got {shown(baseline)}.")
        options = Options(as_share(significance, "significance"), as_metric(metric, theta, EVEN))
        return summary_table(self.replicates, self.factors, baseline, options)

    def table(
        self,
        measure: str | None = None,
        *,
        columns: str | Sequence[str] | None = "method",
        significance: float = 0.05,
        baseline: str | None = None,
        metric: str = "bertoluzza",
        theta: float = 1 / 3,
    ) -> pd.DataFrame:
        """Return one measure as a paper prints it, with its Monte Carlo error in brackets.

        Parameters
        ----------
        measure : str, optional
            A measure of `summary`; by default its first.
        columns : str or list of str, optional
            What gets a column for each of its levels: ``"method"``, or factors. The rest name the
            rows.
        $significance
        baseline : str, optional
            A method, from which the paired differences are given.
        metric : {"bertoluzza", "rho1", "wabl"}
            The `distance` between fuzzy estimates, which takes the place of an error.
        theta : float
            The weight of the spreads in that distance.

        Returns
        -------
        DataFrame
            Text such as ``0.067 (0.008)``, whose decimals follow the error. Write it by
            ``to_latex``, ``to_html`` or ``to_docx``.
        """
        summary = self.summary(significance, baseline, metric=metric, theta=theta)
        if baseline is not None and summary["method"].nunique() > 1:
            summary = summary[summary["method"] != baseline]
        return paper_table(summary, [*self.factors, "method"], measure, columns)

    def data(self, replication: int, /, **levels: Any) -> Any:
        """Draw again what the methods were given in one replication.

        Parameters
        ----------
        replication : int
            Its number, counted from 0.
        **levels
            The level of each factor that has several, by its name or its value.

        Returns
        -------
        object
            What `generate` returned.
        """
        if self._job is None:
            raise ValueError(
                "A Study of saved replicates cannot draw data, as it lacks generate. Call "
                "fs.study again with the same seed; with its checkpoint, nothing runs again."
            )
        replication = as_count(replication, "replication")
        if replication > (last := self.replicates["replication"].max()):
            raise ValueError(f"replication must be at most {last}; got {replication}.")
        return self._job.data(find_condition(self._conditions, levels), replication)

    def plot(
        self,
        measure: str | None = None,
        *,
        x: str | None = None,
        col: str | None = None,
        row: str | None = None,
        significance: float = 0.05,
        confidence: float = 0.95,
        baseline: str | None = None,
        metric: str = "bertoluzza",
        theta: float = 1 / 3,
        ax: Any = None,
    ) -> Any:
        """Draw a measure with its 95% Monte Carlo intervals. Needs the ``plot`` extra.

        Parameters
        ----------
        measure : str, optional
            A measure of `summary`; by default its first. Or ``"zip"``, which draws every
            replication's interval, with those that miss the truth on top.
        x : str, optional
            The factor along the axis, or ``"method"``. By default, that with the most levels.
        col, row : str, optional
            The factors that make columns and rows of panels. Each method gets a line, and so does
            each level of any factor that is left.
        significance, confidence : float
            The nominal levels of the tests and of the intervals, which are drawn for reference.
        baseline : str, optional
            A method, from which the paired differences are drawn.
        metric : {"bertoluzza", "rho1", "wabl"}
            The `distance` between fuzzy estimates, which takes the place of an error.
        theta : float
            The weight of the spreads in that distance.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel; by default, on a new figure.

        Returns
        -------
        Axes or array of Axes
            One Axes, or an array of rows by columns where there are several.
        """
        from pyfuzzysim.plotting.studies import plot_measure, plot_zip

        confidence = as_share(confidence, "confidence")
        if measure == "zip":
            if x is not None or baseline is not None:
                raise ValueError("x and baseline must be left out of a zip plot.")
            return plot_zip(self.replicates, self.factors, col, row, confidence, ax)
        summary = self.summary(significance, baseline, metric=metric, theta=theta)
        nominal = {"rejection_rate": significance, "coverage": confidence}
        return plot_measure(summary, self.factors, measure, (x, col, row), nominal, baseline, ax)

    def _heading(self) -> str:
        table = self.replicates
        conditions = len(table[self.factors].drop_duplicates()) if self.factors else 1
        return (
            f"Study of {table['method'].nunique()} method(s) in {conditions:,} condition(s), with "
            f"{table['replication'].nunique():,} replications and {table['error'].count():,} "
            "failures"
        )

    def __repr__(self) -> str:
        with pd.option_context("display.precision", 4):
            return f"{self._heading()}\n{self.summary()}"

    def _repr_html_(self) -> str:
        table = self.summary().to_html(index=False, float_format="{:.4g}".format, max_rows=60)
        return f"<p>{html.escape(self._heading())}</p>{table}"


def finished_study(replicates: pd.DataFrame, job: Job, conditions: Sequence[Condition]) -> Study:
    """Return the study that has just run, which needs no checks and can replay its data."""
    found = Study.__new__(Study)
    found.replicates = replicates
    found._job = job
    found._conditions = conditions
    return found


def _checked(replicates: object) -> pd.DataFrame:
    """Return saved replicates in the types that a file of text has lost."""
    if not isinstance(replicates, pd.DataFrame):
        raise TypeError(f"replicates must be a DataFrame; got {shown(replicates)}.")
    check_unique_columns(replicates, "replicates")
    if not set(KEYS) <= set(replicates.columns) or not len(replicates):
        raise ValueError(
            "replicates must have rows, and the columns replication and method; got "
            f"{len(replicates)} rows of {shown(list(replicates.columns))}."
        )
    table = replicates.drop(columns=_INDEX_COLUMNS, errors="ignore").reset_index(drop=True)
    for name in NOTES:
        notes = table[name] if name in table else pd.Series(None, table.index)
        table[name] = notes.astype("string").where(lambda text: text.fillna("") != "")
    for name in table.columns.intersection(list(MAY_BE_FUZZY)):
        if not is_numeric_dtype(table[name]):
            table[name] = to_fuzzy(table[name])
    names = table.columns.tolist()
    keys = list(dict.fromkeys([*names[: names.index("replication")], *KEYS]))
    if (repeats := table.duplicated(keys)).any():
        raise ValueError(
            f"replicates must have one row for each of {keys}; got {repeats.sum():,} repeats. If "
            "several studies were joined, put a column that tells them apart before replication."
        )
    return table
