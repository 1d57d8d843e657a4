"""What every test returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """The outcome of a test.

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

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [2, 3, 4], [4, 5, 6]])
    >>> fs.one_sample_test(x, (2, 3, 4), rng=1)
    TestResult(one-sample, n=3, classical, 9999 resamples: statistic=0, pvalue=1)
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

    # Keeps pytest from collecting this class in users' test files.
    __test__: ClassVar[bool] = False

    def to_frame(self) -> pd.DataFrame:
        """Return one row of a table, without the fields that have no meaning here."""
        row: dict[str, Any] = {"test": self.test, "method": self.method}
        row["groups"] = self.groups and " vs ".join(map(str, self.groups))
        row["n"] = (
            self.sizes[0]
            if self.test in ("paired", "repeated-measures") and self.sizes
            else sum(self.sizes)
        )
        figures = "difference ci_low ci_high effect_size r_squared statistic"
        row |= {name: getattr(self, name) for name in figures.split()}
        row |= dict(zip(("df_num", "df_den"), self.df or (), strict=False)) | {
            "pvalue": self.pvalue
        }
        return pd.DataFrame([{name: value for name, value in row.items() if value is not None}])

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, float_format="{:.4g}".format)

    def __str__(self) -> str:
        row = self.to_frame().iloc[0].drop(["test", "method", "n", "statistic", "pvalue"])
        lines = (
            f"  {name:<12}{v if isinstance(v, str) else format(v, '.4g')}"
            for name, v in row.items()
        )
        return "\n".join([repr(self), *lines])

    def __repr__(self) -> str:
        parts = [self.test, f"n={'+'.join(map(str, self.sizes))}" * bool(self.sizes), self.method]
        if self.exact:
            parts.append(f"exact over all {self.n_resamples}")
        elif self.n_resamples:
            parts.append(f"{self.n_resamples} resamples")
        return (
            f"TestResult({', '.join(filter(None, parts))}: "
            f"statistic={self.statistic:.4g}, pvalue={self.pvalue:.4g})"
        )


def least_pvalue(result: TestResult) -> float:
    """Return the least p-value that a result's resamples could have given; 0 if it has none."""
    null = result.null_distribution
    if null is None:
        return 0.0
    return float((null >= null.max() * (1 - 1e-9)).mean()) if result.exact else 1 / (len(null) + 1)
