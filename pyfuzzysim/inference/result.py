"""What every test returns."""

from dataclasses import dataclass
from typing import ClassVar

from pyfuzzysim.aliases import FloatArray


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
        The statistic of each resample under the null. None for tests run in R and for
        epistemic tests, which have none to give.
    test : str
        Which test was run, and where.
    method : str
        The resampling method, or the epistemic algorithm.
    n_resamples : int
        How many resamples were drawn.

    Examples
    --------
    >>> x = fs.from_trapezoids([[0, 1, 2], [2, 3, 4], [4, 5, 6]])
    >>> fs.one_sample_test(x, (2, 3, 4), rng=1)
    TestResult(one-sample, classical, 9999 resamples: statistic=0, pvalue=1)
    """

    statistic: float
    pvalue: float
    null_distribution: FloatArray | None
    test: str
    method: str
    n_resamples: int

    # Keeps pytest from collecting this class in users' test files.
    __test__: ClassVar[bool] = False

    def __repr__(self) -> str:
        return (
            f"TestResult({self.test}, {self.method}, {self.n_resamples} resamples: "
            f"statistic={self.statistic:.4g}, pvalue={self.pvalue:.4g})"
        )
