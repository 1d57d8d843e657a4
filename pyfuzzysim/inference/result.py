"""What every test returns."""

from dataclasses import dataclass
from typing import ClassVar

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
    # Pickles from 0.1.0 lack these, and find the defaults on the class.
    sizes: tuple[int, ...] = ()
    exact: bool = False

    # Keeps pytest from collecting this class in users' test files.
    __test__: ClassVar[bool] = False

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
