"""What every test returns."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, cast

import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.inference.reporting import wording

_INTERVAL = ("ci_low", "ci_high")


class Tables(NamedTuple):
    """The means and the differences of a test of means."""

    means: pd.DataFrame
    differences: pd.DataFrame | None
    doubtful: list[Any]  # the differences that skewness could overturn


class Figures(NamedTuple):
    """The fields of a result that are worked out together, and any doubt about its interval."""

    values: dict[str, float]
    doubt: str | None = None


class _WhenAsked:
    """A field that is worked out when it is first read, as most studies read only the p-value.

    It is None in a result that has no way to work it out.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Any, owner: type) -> Any:
        if result is None:
            return None
        held = vars(result)
        _work_out(held, self._name)
        if self._name in _INTERVAL:
            warn_unreliable(held.pop("_doubt", None))
        return held.get(self._name)

    def __set__(self, result: Any, value: Any) -> None:
        vars(result)[self._name] = value


def _work_out(held: dict[str, Any], name: str) -> None:
    """Replace a function that stands for this field by the values of all its fields."""
    if callable(make := held.get(name)):
        values, doubt = make()
        held.update({key: values.get(key) for key, each in held.items() if each is make})
        if doubt is not None:
            held["_doubt"] = doubt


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
        The resampling method, or the epistemic algorithm.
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
    confidence, theta, clusters
        The chance that an interval holds, the weight of the spreads, and the clusters in words.
    means : DataFrame or None
        For a test of means, each group's ``n``, fuzzy ``mean``, ``expected_value`` and ``width``.
    differences : DataFrame or None
        For one sample, two, or pairs: the first mean less the second, or less ``mu0``. The rows
        are ``expected_value`` and ``width``. Each has its ``estimate``, ``ci_low``, ``ci_high``,
        and the ``pvalue`` that goes with that interval.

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
    difference: float | None = cast(None, _WhenAsked())
    ci_low: float | None = cast(None, _WhenAsked())
    ci_high: float | None = cast(None, _WhenAsked())
    effect_size: float | None = cast(None, _WhenAsked())
    r_squared: float | None = cast(None, _WhenAsked())
    df: tuple[float, ...] | None = None
    items: tuple[Hashable, ...] = ()
    confidence: float | None = None
    theta: float | str | None = None
    clusters: str | None = None

    # Keeps pytest from collecting this class in users' test files.
    __test__: ClassVar[bool] = False

    def _tables(self) -> Tables | None:
        """Return the tables, which are worked out when they are first asked for."""
        held = vars(self).get("_held")
        if callable(held):
            held = vars(self)["_held"] = held()
        return None if held is None else Tables(*held)

    def __getstate__(self) -> dict[str, Any]:
        # A pickle holds the tables themselves, and so names nothing that is private.
        tables = self._tables()
        for name in ("difference", "effect_size", "r_squared"):
            _work_out(vars(self), name)
        return vars(self) | {"_held": None if tables is None else tuple(tables)}

    @property
    def means(self) -> pd.DataFrame | None:
        """Each group's size, its mean, and that mean's expected value and width."""
        tables = self._tables()
        return None if tables is None else tables.means.copy()

    @property
    def differences(self) -> pd.DataFrame | None:
        """The differences in expected value and in width, with their intervals."""
        tables = self._tables()
        if tables is None or tables.differences is None:
            return None
        warn_unreliable(wording.doubt_about(tables.doubtful))
        return tables.differences.copy()

    def sentence(self) -> str:
        """Return what a paper would say: the test, its p-value, and any differences."""
        tables = self._tables()
        if tables is not None and len(self.items) <= 1:  # only then has it any interval
            warn_unreliable(wording.doubt_about(tables.doubtful))
        return wording.sentence(self, tables)

    def to_frame(self) -> pd.DataFrame:
        """Return one row of a table, without the fields that have no meaning here."""
        return pd.DataFrame([as_row(self)])

    def _repr_html_(self) -> str:
        return wording.as_html(self, self._tables())

    def __str__(self) -> str:
        return wording.as_text(self, self._tables())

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
    row["pvalue"] = result.pvalue
    return {name: value for name, value in row.items() if value is not None}


def with_tables(result: TestResult, make: Callable[[], Tables]) -> TestResult:
    """Give a result the means to work out its tables."""
    vars(result)["_held"] = make
    return result


def least_pvalue(result: TestResult) -> float:
    """Return the least p-value that a result's resamples could have given; 0 if it has none."""
    null = result.null_distribution
    if null is None:
        return 0.0
    return float((null >= null.max() * (1 - 1e-9)).mean()) if result.exact else 1 / (len(null) + 1)
