"""What every test returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.intervals import Interval
from pyfuzzysim.core.polygons import Polygons, straightened
from pyfuzzysim.inference import wording
from pyfuzzysim.tables.conversion import as_array

_CHARACTERISTICS = ("expected_value", "width")


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """The outcome of a test. Printing it gives a full account, and `sentence` a short one.

    Attributes
    ----------
    statistic : float
        The observed statistic; in an epistemic test, the crisp statistic's mean over the
        replicates. NaN for an epistemic test run in R, which reports none.
    pvalue : float
        The p-value.
    null_distribution : ndarray or None
        The statistic of each resample under the null. None for tests run in R, and for
        epistemic tests other than by permutation, which have none to give.
    test : str
        Which test was run, and where.
    method : str
        The method that ran, or the epistemic algorithm.
    n_resamples : int
        How many resamples were drawn, or how many permutations were listed.
    sizes : tuple of int
        How many numbers each sample has.
    exact : bool
        Whether all permutations were listed, so that the p-value has no Monte Carlo error.
    groups : tuple or None
        The names of the samples that are compared.
    difference, ci_low, ci_high : float or None
        The first mean's expected value less the second's, or that of ``mu0``, with Welch's, the
        paired or the clustered t interval. For one item, in one or two samples.
    effect_size : float or None
        The `distance` between the two means over the pooled standard deviation, or that of the
        paired changes, with the sign of any `difference`. On crisp numbers it is Cohen's d.
    r_squared : float or None
        The share of the sum of squared distances that lies between the groups.
    df : tuple of float or None
        The degrees of freedom of the F test, with ``method="wald"``.
    items : tuple
        The names of the fuzzy columns that were tested, where they have names.
    confidence, theta
        The chance that an interval holds, and the weight of the spreads.
    clusters : str or None
        The labels of the clusters and their counts; None where the rows were taken as independent.
    clusters_found : bool
        Whether the clusters were found in the table, and not given.
    width_pvalue : float or None
        For three groups or more, the p-value that their mean widths are equal.
    doubts : tuple of str
        Why the result could be wrong on these data. Printing it and `sentence` give them too.
    kind : {"mean", "distribution", "dispersion", "epistemic"}
        What was tested.
    package : str or None
        The R package that ran the test.
    means : DataFrame or None
        For a test of means, each group's ``n``, fuzzy ``mean``, ``expected_value`` and ``width``.
    differences : DataFrame or None
        For one sample, two, or pairs: the first mean less the second, or less ``mu0``. The rows
        are ``expected_value`` and ``width``. Each has its ``estimate``, ``ci_low``, ``ci_high``,
        and the ``pvalue`` that goes with that interval. Three to six groups have those rows for
        every two of them, which hold at once by Bonferroni's rule.

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [2, 3, 4], [4, 5, 6]])
    >>> fs.one_sample_test(x, (1, 2, 3), method="wald")
    TestResult(one-sample, n=3, wald: statistic=0.75, pvalue=0.4778)
    """

    statistic: float
    pvalue: float
    null_distribution: FloatArray | None
    test: str
    method: str
    n_resamples: int
    # Older pickles lack these, and find the defaults on the class.
    sizes: tuple[int, ...] = ()
    exact: bool = False
    groups: tuple[Hashable, ...] | None = None
    difference: float | None = None
    ci_low: float | None = None
    ci_high: float | None = None
    effect_size: float | None = None
    r_squared: float | None = None
    df: tuple[float, ...] | None = None
    items: tuple[Hashable, ...] = ()
    confidence: float | None = None
    theta: float | str | None = None
    clusters: str | None = None
    clusters_found: bool = False
    width_pvalue: float | None = None
    doubts: tuple[str, ...] = ()
    kind: str = "mean"
    package: str | None = None
    # The names of the items and of the groups, the levels, the means' outlines, and the intervals.
    _summaries: tuple[Any, ...] | None = None

    # Keeps pytest from collecting this class in users' test files.
    __test__: ClassVar[bool] = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "kind" in state else _from_0_4(state))

    @property
    def means(self) -> pd.DataFrame | None:
        """Each group's size, its mean, and that mean's expected value and width."""
        if self._summaries is None:
            return None
        items, groups, alpha, outlines, _ = self._summaries
        numbers = Polygons.from_outline(alpha, straightened(outlines))
        columns = {
            "n": self.sizes * len(items),
            "mean": as_array(numbers),
            "expected_value": expected_values(numbers),
            "width": widths(numbers),
        }
        return pd.DataFrame(columns, _index_of(items, [(each,) for each in groups], ["group"]))

    @property
    def differences(self) -> pd.DataFrame | None:
        """The differences in expected value and in width, with their intervals."""
        if self._summaries is None or not len(self._summaries[-1]):
            return None
        items, groups, _, _, intervals = self._summaries
        pairs = list(combinations(groups, 2)) if len(groups) > 2 else [()]
        rows = [(*pair, of) for pair, of in product(pairs, _CHARACTERISTICS)]
        names = ["first", "second", None] if len(groups) > 2 else [None]
        return pd.DataFrame(intervals.copy(), _index_of(items, rows, names), Interval._fields)

    def sentence(self) -> str:
        """Return what a paper would say: the test, its p-value, and any differences."""
        return wording.sentence(self)

    def to_frame(self) -> pd.DataFrame:
        """Return one row of a table, without the fields that have no meaning here."""
        return pd.DataFrame([as_row(self)])

    def _repr_html_(self) -> str:
        return wording.as_html(self)

    def __str__(self) -> str:
        return wording.as_text(self)

    def __repr__(self) -> str:
        parts = [self.test]
        if self.sizes:
            parts.append(f"n={'+'.join(map(str, self.sizes))}")
        parts.append(self.method)
        if self.exact:
            parts.append(f"exact over all {self.n_resamples}")
        elif self.n_resamples:
            parts.append(f"{self.n_resamples} resamples")
        return (
            f"TestResult({', '.join(filter(None, parts))}: "
            f"statistic={self.statistic:.4g}, pvalue={self.pvalue:.4g})"
        )


def as_row(result: TestResult) -> dict[str, Any]:
    """Return the values of `TestResult.to_frame`, by column."""
    row: dict[str, Any] = {"test": result.test, "method": result.method}
    row["groups"] = result.groups and " vs ".join(map(str, result.groups))
    counts_people = result.test in ("paired", "repeated-measures") and result.sizes
    row["n"] = result.sizes[0] if counts_people else sum(result.sizes)
    for name in ("difference", "ci_low", "ci_high", "effect_size", "r_squared", "statistic"):
        row[name] = getattr(result, name)
    row |= dict(zip(("df_num", "df_den"), result.df or (), strict=False))
    row |= {"pvalue": result.pvalue, "width_pvalue": result.width_pvalue}
    row["clusters"] = result.clusters
    return {name: value for name, value in row.items() if value is not None}


def _index_of(items: tuple[Hashable, ...], rows: list[Any], names: list[Any]) -> pd.Index:
    """Return the index of a table. Several items are an outer level of it."""
    if len(items) > 1:
        rows = [(item, *row) for item in items for row in rows]
        names = ["item", *names]
    if len(names) > 1:
        return pd.MultiIndex.from_tuples(rows, names=names)
    return pd.Index([row[0] for row in rows], name=names[0], tupleize_cols=False)


def _from_0_4(state: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of a result that 0.4.0 or an earlier release pickled."""
    state = dict(state)
    test, _, package = state["test"].partition(" in ")
    kinds = {"energy": "distribution", "dispersion": "dispersion", "epistemic": "epistemic"}
    state |= {"kind": kinds.get(test, "mean"), "package": package or None}
    state["doubts"] = tuple(filter(None, [state.pop("_doubt", None)]))
    if tables := state.pop("_held", None):
        means, differences, doubtful = tables
        has_items = means.index.names[0] == "item"
        items = tuple(means.index.unique(0)) if has_items else (None,)
        groups = tuple(means.index.droplevel(0) if has_items else means.index)
        numbers = means["mean"].array._polygons.shared("means")
        intervals = np.empty((0, 4)) if differences is None else differences.to_numpy()
        own = groups[: len(groups) // len(items)]
        state["_summaries"] = items, own, numbers.alpha, numbers.outline, intervals
        if doubtful:
            state["doubts"] = (f"The intervals of {doubtful} are too skewed for so few values.",)
    return state


def least_pvalue(result: TestResult) -> float:
    """Return the least p-value that a result's resamples could have given; 0 if it has none."""
    null = result.null_distribution
    if null is None:
        return 0.0
    return float((null >= null.max() * (1 - 1e-9)).mean()) if result.exact else 1 / (len(null) + 1)
