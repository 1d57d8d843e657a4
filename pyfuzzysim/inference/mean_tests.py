"""Bootstrap and permutation tests for the mean of fuzzy samples."""

from collections.abc import Mapping
from functools import partial

from pyfuzzysim._utils.aliases import By, OneNumber, Sample, Seed
from pyfuzzysim._utils.arguments import as_flag, check_unpublished
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import one_number
from pyfuzzysim.inference.arguments import (
    checked_sample,
    groups_of,
    title_of,
    two_samples,
    with_variance,
)
from pyfuzzysim.inference.means import compare_means, k_sample, one_sample, two_sample
from pyfuzzysim.inference.registry import Options, RegisteredTest, register
from pyfuzzysim.inference.resample import check_method
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import METHODS, TEST_METHODS, Method, TestMethod


@with_bar
def one_sample_test(
    x: Sample,
    mu0: OneNumber,
    *,
    method: Method = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    as_published: bool = False,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether the mean of a fuzzy population is `mu0`.

    The statistic is the squared `distance` from the sample's mean to `mu0`, over the variance.
    Where the sample is too skewed for its size, a significant result gets a warning.

    Parameters
    ----------
    x : sample
        A fuzzy sample of at least two numbers, not all equal.
    mu0 : sample or sequence of float
        One fuzzy number, or its three or four ends.
    method : {"classical", "va", "ew", "vaf", "vaa", "d", "w"}
        How to `resample`. Only ``"classical"`` takes curved numbers.
    theta : float
        The weight of the spreads in `distance`.
    n_resamples : int
        How many resamples to draw.
    as_published : bool
        Whether to follow the published procedure, as R's packages do. With ``"va"``, ``"ew"``,
        ``"vaf"`` or ``"vaa"`` its error rate can be far off, as it measures resamples from a mean
        that they do not have. Use it only to reproduce published results.
    progress : bool
        Whether a call that takes more than two seconds shows a progress bar, in a terminal or a
        notebook.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    TestResult
        Its p-value is ``(1 + b) / (n_resamples + 1)``, and so never 0, where b resamples have a
        statistic as large. For one sample, b is at least twice the count on the observed side.

    See Also
    --------
    confidence_band, two_sample_test

    References
    ----------
    The manual of the R package FuzzyResampling, under ``OneSampleCTest``.

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
    >>> x = model.sample(50, rng=1)
    >>> fs.one_sample_test(x, (2, 3, 4), rng=2).pvalue
    0.0001
    """
    draws = Draws.checked(n_resamples, rng)
    named, target = {"x": checked_sample(x, "x")}, one_number(mu0, "mu0")
    return _result(ONE_SAMPLE, named, method, theta, draws, as_published, target)


@with_bar
def two_sample_test(
    x: Sample,
    y: Sample,
    *,
    method: TestMethod = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    as_published: bool = False,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether two independent fuzzy samples have the same mean.

    The statistic is the squared `distance` between the means, over ``var(x)/n + var(y)/m``.
    For two columns of one table, which the same people answered, use `paired_test`.

    Parameters
    ----------
    x, y : sample
        Fuzzy samples of at least two numbers each, on any levels.
    method : str
        As for `one_sample_test`, or ``"permutation"``. That takes any shape, and is the one to
        use on small or tied samples. It lists all permutations where there are at most
        `n_resamples`, and the p-value is then exact.
    theta, n_resamples, as_published, progress, rng
        As for `one_sample_test`.

    Returns
    -------
    TestResult
        As for `one_sample_test`.

    See Also
    --------
    paired_test, k_sample_test, energy_test

    References
    ----------
    The manual of the R package FuzzyResampling, under ``TwoSampleCTest``.

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(50, rng=1)
    >>> y = fs.RandomLRFI("N(2, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(50, rng=2)
    >>> fs.two_sample_test(x, y, rng=3).pvalue
    0.0001
    """
    draws = Draws.checked(n_resamples, rng)
    return _result(TWO_SAMPLE, two_samples(x, y, 2), method, theta, draws, as_published)


@with_bar
def k_sample_test(
    frame: Sample,
    by: By,
    *,
    method: TestMethod = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    as_published: bool = False,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether independent groups have the same mean.

    The statistic sums each group's size times its mean's squared `distance` to the grand mean,
    over the sum of the groups' variances with ``ddof=0``. With ``method="permutation"`` each
    group's weight is instead its size over its variance, in the sum and in the grand mean.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    by : label or list of labels
        The columns that name the groups: at least two, of at least two numbers each.
    method : str
        As for `one_sample_test`, or ``"permutation"``. That takes any shape, and is the one to
        use on small or tied samples. It lists all permutations where there are at most
        `n_resamples`, and the p-value is then exact.
    theta, n_resamples, as_published, progress, rng
        As for `one_sample_test`.

    Returns
    -------
    TestResult
        As for `one_sample_test`.

    See Also
    --------
    pairwise_tests, paired_test

    References
    ----------
    The manual of the R package SAFD, under ``btestk.mean``.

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
    draws = Draws.checked(n_resamples, rng)
    return _result(K_SAMPLE, groups_of(frame, by, "frame", 2), method, theta, draws, as_published)


def _result(
    test: RegisteredTest,
    named: Mapping[str, Cuts],
    method: str,
    theta: float,
    draws: Draws,
    as_published: bool,
    mu0: Cuts | None = None,
) -> TestResult:
    options = Options(method, draws, as_flag(as_published, "as_published"))
    for name, sample in named.items():
        check_method(method, sample, name, test.methods)
    if method == "permutation":
        check_unpublished(as_published, "method='permutation'")
    return test.result(
        title_of(test.name, len(named)), with_variance(named, theta, method, mu0), options
    )


ONE_SAMPLE = register(
    "one_sample", one_sample_test, partial(compare_means, one_sample), METHODS, 1, takes_more=False
)
TWO_SAMPLE = register(
    "two_sample",
    two_sample_test,
    partial(compare_means, two_sample),
    TEST_METHODS,
    takes_more=False,
)
K_SAMPLE = register("k_sample", k_sample_test, partial(compare_means, k_sample), TEST_METHODS, 3)
