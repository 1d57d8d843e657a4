"""Bootstrap tests for the mean of fuzzy samples."""

import pandas as pd

from pyfuzzysim.aliases import By, OneNumber, Seed
from pyfuzzysim.arguments import as_generator, as_repeats
from pyfuzzysim.inference.problems import (
    Problem,
    k_sample_problem,
    one_sample_problem,
    two_sample_problem,
)
from pyfuzzysim.inference.resampling import check_method
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.schemes import Method


def one_sample_test(
    x: pd.DataFrame,
    mu0: OneNumber,
    *,
    method: Method = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> TestResult:
    """Test whether the mean of a fuzzy population is `mu0`.

    The statistic is the squared `distance` from the sample's mean to `mu0`, over the variance.

    Parameters
    ----------
    x : DataFrame
        A fuzzy sample of at least two numbers, not all equal.
    mu0 : DataFrame or sequence of float
        One fuzzy number, or its three or four ends.
    method : {"classical", "va", "ew", "vaf", "vaa", "d", "w"}
        How to `resample`. Only ``"classical"`` takes curved numbers.
    theta : float
        The weight of the spreads in `distance`.
    n_resamples : int
        How many resamples to draw.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    TestResult
        Its p-value is ``(1 + #{T* >= T}) / (n_resamples + 1)``, and so never 0.

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
    >>> x = model.sample(50, rng=1)
    >>> fs.one_sample_test(x, (2, 3, 4), rng=2).pvalue
    0.0001
    """
    return _run(one_sample_problem(x, mu0), method, theta, n_resamples, rng)


def two_sample_test(
    x: pd.DataFrame,
    y: pd.DataFrame,
    *,
    method: Method = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> TestResult:
    """Test whether two independent fuzzy samples have the same mean.

    The statistic is the squared `distance` between the means, over ``var(x)/n + var(y)/m``.

    Parameters
    ----------
    x, y : DataFrame
        Fuzzy samples of at least two numbers each, on any levels.
    method, theta, n_resamples, rng
        As for `one_sample_test`.

    Returns
    -------
    TestResult
        As for `one_sample_test`.

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(50, rng=1)
    >>> y = fs.RandomLRFI("N(2, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(50, rng=2)
    >>> fs.two_sample_test(x, y, rng=3).pvalue
    0.0001
    """
    return _run(two_sample_problem(x, y), method, theta, n_resamples, rng)


def k_sample_test(
    frame: pd.DataFrame,
    by: By,
    *,
    method: Method = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> TestResult:
    """Test whether independent groups have the same mean.

    The statistic sums each group's size times its mean's squared `distance` to the grand mean,
    over the sum of the groups' variances with ``ddof=0``.

    Parameters
    ----------
    frame : DataFrame
        A fuzzy sample.
    by : label or list of labels
        The columns that name the groups: at least two, of at least two numbers each.
    method, theta, n_resamples, rng
        As for `one_sample_test`.

    Returns
    -------
    TestResult
        As for `one_sample_test`.

    Examples
    --------
    >>> groups = pd.concat(
    ...     fs.RandomLRFI(f"N({mean}, 1)", 0, 0, "Exp(1)", "Exp(1)")
    ...     .sample(30, rng=mean)
    ...     .assign(dose=mean)
    ...     for mean in (0, 1, 3)
    ... )
    >>> fs.k_sample_test(groups, "dose", rng=4).pvalue
    0.0001
    """
    return _run(k_sample_problem(frame, by), method, theta, n_resamples, rng)


def _run(problem: Problem, method: str, theta: float, n_resamples: int, rng: Seed) -> TestResult:
    n_resamples = as_repeats(n_resamples)
    for name, sample in problem.samples.items():
        check_method(method, sample, name)
    comparison = problem.comparison(theta)
    observed = comparison.observed()
    null = comparison.null_distribution(method, n_resamples, as_generator(rng))
    pvalue = float(comparison.pvalue(observed, null)[0])
    return TestResult(float(observed[0]), pvalue, null[0], problem.test, method, n_resamples)
