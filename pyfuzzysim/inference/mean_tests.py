"""Bootstrap and permutation tests for the mean of fuzzy samples."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import pandas as pd

from pyfuzzysim._utils.aliases import By, NanPolicy, OneNumber, Sample, Seed
from pyfuzzysim._utils.arguments import as_choice, as_flag, check_unpublished
from pyfuzzysim._utils.limits import MAX_COLUMNS, MAX_RESAMPLED_GROUPS
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.clusters.finding import refuse_clusters
from pyfuzzysim.clusters.labels import is_independent
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import one_number
from pyfuzzysim.inference.arguments import (
    GroupLimit,
    Groups,
    check_variance,
    groups_of,
    samples_and_labels,
    title_of,
)
from pyfuzzysim.inference.effects import mean_result
from pyfuzzysim.inference.means import compare_means, k_sample, one_sample, two_sample
from pyfuzzysim.inference.registry import Options, RegisteredTest, register
from pyfuzzysim.inference.resample import check_method
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import METHODS, SCHEMES, TEST_METHODS


@with_bar
def one_sample_test(
    x: Sample,
    mu0: OneNumber,
    *,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    method: str = "auto",
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    as_published: bool = False,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether the mean of a fuzzy population is `mu0`.

    The statistic is the squared `distance` from the sample's mean to `mu0`, over the variance.
    Where skewness could overturn a significant result, that gets a warning.

    Parameters
    ----------
    x : sample
        A fuzzy sample of at least two numbers, not all equal.
    mu0 : sample or sequence of float
        One fuzzy number, its ends or its text. For several items, also a table of one row.
    $items_tested
    $nan_policy
    $cluster
    $confidence
    method : {"auto", "classical", "va", "ew", "vaf", "vaa", "d", "w", "wald"}
        ``"auto"`` is the ``"classical"`` bootstrap, and with clusters ``"wald"``, which is the F
        test of `lm`. The other six are the schemes of `resample`, which take only trapezoids.
    $theta_tested
    $n_resamples
    $as_published
    $progress
    $rng

    Returns
    -------
    TestResult
        Its p-value is ``(1 + b) / (n_resamples + 1)``, and so never 0, where b resamples have a
        statistic as large. For one sample, b is at least twice the count on the observed side.

    See Also
    --------
    confidence_band, two_sample_test

    Notes
    -----
    The bootstrap test is published, and ``as_published=True`` follows it. Three things are this
    package's own: the correction for skewness, the centring of the schemes that make new
    trapezoids, and the F test. The manual's part *Error rates* has its measured error rates.

    References
    ----------
    $colubi2009

    $lubiano2016

    $romaniuk2023

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
    >>> x = model.sample(50, rng=1)
    >>> fs.one_sample_test(x, (2, 3, 4), rng=2).pvalue
    0.0001
    """
    cluster = _as_published(cluster, as_published)
    groups = groups_of({"x": x}, None, items, nan_policy, count=1, cluster=cluster)
    names = groups.parts[0].names
    labels = mu0.index if isinstance(mu0, pd.Series) else mu0
    is_by_item = isinstance(labels, pd.DataFrame | pd.Index | dict)
    is_by_item = is_by_item and not isinstance(labels, pd.RangeIndex)
    has_each = is_by_item and set(names) <= set(cast(Any, labels))
    targets = [one_number(cast(Any, mu0)[name] if has_each else mu0, "mu0") for name in names]
    options = Options(method, Draws.checked(n_resamples, rng), as_published)
    return run_mean_test(ONE_SAMPLE, groups, theta, options, confidence, targets)


@with_bar
def two_sample_test(
    x: Sample,
    y: Sample | None = None,
    *,
    by: By = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    method: str = "auto",
    theta: Theta = 1 / 3,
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
    by : label or Series, optional
        What splits `x` into two groups, in the place of `y`.
    $items_tested
    $nan_policy
    $cluster
    $confidence
    $method_groups
    $theta_tested
    $n_resamples
    $as_published
    $progress
    $rng

    Returns
    -------
    $returns_test

    See Also
    --------
    paired_test, k_sample_test, energy_test

    Notes
    -----
    The bootstrap test is published, and ``as_published=True`` follows it. By default, each resample
    is instead measured from the mean that such resamples have. That change, the studentised
    permutation test, the F test and the balanced theta are this package's own. The manual's part
    *Error rates* has its measured error rates.

    References
    ----------
    $montenegro2001

    $lubiano2016

    $romaniuk2023

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(50, rng=1)
    >>> y = fs.RandomLRFI("N(2, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(50, rng=2)
    >>> fs.two_sample_test(x, y, rng=3).pvalue
    0.0001
    """
    cluster = _as_published(cluster, as_published)
    groups = groups_of({"x": x, "y": y}, by, items, nan_policy, count=2, cluster=cluster)
    options = Options(method, Draws.checked(n_resamples, rng), as_published)
    return run_mean_test(TWO_SAMPLE, groups, theta, options, confidence)


@with_bar
def k_sample_test(
    frame: Sample,
    by: Any,
    *more: Sample,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    method: str = "auto",
    theta: Theta = 1 / 3,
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
    by, *more : label, list of labels, Series, or samples
        What names the groups: at least two, of at least two numbers each. Or the other samples.
    $items_tested
    $nan_policy
    $cluster
    $confidence
    $method_groups
    $theta_tested
    $n_resamples
    $as_published
    $progress
    $rng

    Returns
    -------
    $returns_test

    See Also
    --------
    pairwise_tests, paired_test

    Notes
    -----
    The bootstrap test is published, and ``as_published=True`` follows it. The weighted permutation
    test, the F test and the balanced theta are this package's own. The manual's part *Error rates*
    has its measured error rates.

    References
    ----------
    $gil2006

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
    options = Options(method, Draws.checked(n_resamples, rng), as_published)
    cluster = _as_published(cluster, as_published)
    most = most_groups(options, cluster)
    given, by = samples_and_labels(frame, by, more)
    groups = groups_of(given, by, items, nan_policy, cluster=cluster, most=most)
    return run_mean_test(K_SAMPLE, groups, theta, options, confidence)


def _as_published(cluster: Any, as_published: object) -> Any:
    """Return the argument ``cluster``. The published tests know no clusters."""
    return False if as_flag(as_published, "as_published") and cluster is None else cluster


def most_groups(options: Options, cluster: Any) -> GroupLimit:
    """Return how many groups a test of means can compare with these options."""
    if not (cluster is None or is_independent(cluster)) or options.method == "wald":
        return GroupLimit(MAX_COLUMNS, "method='wald'")
    count = options.draws.count
    return GroupLimit(MAX_RESAMPLED_GROUPS // count, f"A test with n_resamples={count:,}")


def run_mean_test(
    test: RegisteredTest,
    groups: Groups,
    theta: Theta,
    options: Options,
    confidence: float,
    mu0: Sequence[Cuts] = (),
) -> TestResult:
    """Check the options of a test for the mean, and run it."""
    samples, options = prepared(test, groups, theta, options, mu0)
    outcome = test.run(samples, options)
    title = title_of(test.name, len(samples.sizes))
    return mean_result(outcome, title, options.method, samples, groups, confidence)


def prepared(
    test: RegisteredTest, groups: Groups, theta: Theta, options: Options, mu0: Sequence[Cuts] = ()
) -> tuple[Samples, Options]:
    """Return what the test runs on, once its options suit the groups."""
    method = as_choice(options.method, "method", test.methods)
    if groups.clusters.are_found and method not in ("auto", "wald"):
        instead = "Leave method out, for a test that allows for them."
        refuse_clusters(groups.clusters, None, f"method={method!r}", instead)
    if groups.clusters:
        as_choice(method, "method, with cluster=,", ("auto", "classical", "wald"))
        method = "wald"
    elif method == "auto" and options.as_published:
        method = "classical"
    if method in SCHEMES:
        for title, sample in groups.cuts(f"method={method!r}").items():
            check_method(method, sample, title)
    if as_flag(options.as_published, "as_published") and method not in METHODS:
        check_unpublished(True, f"method={method!r}")
    samples = groups.samples(theta, mu0)
    check_variance(samples, groups.titles, method)
    return samples, options._replace(method=method)


ONE_SAMPLE = register(
    "one_sample",
    one_sample_test,
    partial(compare_means, one_sample),
    (*METHODS, "wald", "auto"),
    1,
    takes_more=False,
)
TWO_SAMPLE = register(
    "two_sample",
    two_sample_test,
    partial(compare_means, two_sample),
    (*TEST_METHODS, "signed", "auto"),
    takes_more=False,
)
K_SAMPLE = register(
    "k_sample", k_sample_test, partial(compare_means, k_sample), (*TEST_METHODS, "auto"), 3
)
