"""The bootstrap tests for the mean of FuzzyResampling and SAFD."""

import math
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import By, OneNumber, Sample
from pyfuzzysim._utils.arguments import as_choice, as_repeats
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core import Theta, as_theta, on_common_levels
from pyfuzzysim.description.approximations import Approximation
from pyfuzzysim.frames import Cuts, one_number
from pyfuzzysim.inference.arguments import (
    Groups,
    check_variance,
    groups_of,
    samples_and_labels,
    title_of,
    with_skewness_warning,
)
from pyfuzzysim.inference.effects import mean_result
from pyfuzzysim.inference.means import (
    MeanStatistic,
    is_held_up_by_ties,
    k_sample,
    observed_moments,
    one_sample,
    ties_warning,
    two_sample,
)
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import Outcome
from pyfuzzysim.resampling.schemes import Method
from r_bridge.convert.samples import as_trapezoids, on_even_levels, r_sample
from r_bridge.errors import RError
from r_bridge.procedures.calling import as_seed, r_method
from r_bridge.procedures.sending import known_fault
from r_bridge.runtime.session import call

Package: TypeAlias = Literal["FuzzyResampling", "SAFD"]


@with_bar
def one_sample_test(
    x: Sample,
    mu0: OneNumber,
    *,
    package: Package = "FuzzyResampling",
    approximation: Approximation | None = None,
    cluster: Any = None,
    method: Method = "classical",
    theta: Theta = 1 / 3,
    n_resamples: int = 999,
    progress: bool = True,
    seed: int | None = None,
) -> TestResult:
    """Run FuzzyResampling's ``OneSampleCTest`` or SAFD's ``btest1.mean``.

    These are the published procedures. Where they are known to go wrong, as with ``"va"``,
    ``"ew"``, ``"vaf"`` and ``"vaa"``, the call gives a `pyfuzzysim.ReliabilityWarning`.

    Parameters
    ----------
    x : sample
        A fuzzy sample of at least two numbers.
    mu0 : sample or sequence of float
        The mean under test: one fuzzy number, its ends or its text.
    $method_resampling
    $theta
    $n_resamples
    $package
    $approximation
    $no_cluster
    $seed_in_r
    $progress

    Returns
    -------
    $returns_test_in_r

    See Also
    --------
    pyfuzzysim.one_sample_test

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 1)", "U(0, 1)").sample_piecewise(30, 0, rng=1)
    >>> r_bridge.one_sample_test(x, (2, 3, 4), n_resamples=99, seed=1).pvalue
    0.0
    """
    options = package, approximation, method, theta, n_resamples, seed
    return _run(
        one_sample,
        groups_of({"x": x}, None, count=1, cluster=cluster),
        one_number(mu0, "mu0"),
        *options,
    )


@with_bar
def two_sample_test(
    x: Sample,
    y: Sample | None = None,
    *,
    by: By = None,
    package: Package = "FuzzyResampling",
    approximation: Approximation | None = None,
    cluster: Any = None,
    method: Method = "classical",
    theta: Theta = 1 / 3,
    n_resamples: int = 999,
    progress: bool = True,
    seed: int | None = None,
) -> TestResult:
    """Run FuzzyResampling's ``TwoSampleCTest`` or SAFD's ``btest2.mean``.

    Parameters
    ----------
    x, y : sample
        Independent fuzzy samples.
    by : label or Series, optional
        What splits `x` into two groups, in the place of `y`.
    $package
    $approximation
    $no_cluster
    $method_resampling
    $theta
    $n_resamples
    $seed_in_r
    $progress

    Returns
    -------
    $returns_test_in_r

    See Also
    --------
    pyfuzzysim.two_sample_test

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(20, rng=1)
    >>> y = fs.add(x, (3, 3, 3))
    >>> r_bridge.two_sample_test(x, y, approximation="nearest", n_resamples=99, seed=1).pvalue
    0.0
    """
    options = package, approximation, method, theta, n_resamples, seed
    return _run(
        two_sample, groups_of({"x": x, "y": y}, by, count=2, cluster=cluster), None, *options
    )


@with_bar
def k_sample_test(
    frame: Sample,
    by: By,
    *,
    package: Literal["SAFD"] = "SAFD",
    approximation: Approximation | None = None,
    cluster: Any = None,
    method: Literal["classical"] = "classical",
    theta: Theta = 1 / 3,
    n_resamples: int = 999,
    progress: bool = True,
    seed: int | None = None,
) -> TestResult:
    """Run SAFD's ``btestk.mean``. FuzzyResampling has no such test.

    Parameters
    ----------
    $frame
    by : label, list of labels, or Series
        What names the groups.
    $package
    $approximation
    $no_cluster
    $method_resampling
    $theta
    $n_resamples
    $seed_in_r
    $progress

    Returns
    -------
    $returns_test_in_r

    See Also
    --------
    pyfuzzysim.k_sample_test

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)").sample(6, 3, rng=1)
    >>> groups = pd.concat(fs.add(x, (9 * d, 9 * d, 9 * d)).assign(dose=d) for d in range(3))
    >>> r_bridge.k_sample_test(groups, "dose", n_resamples=9, seed=1).pvalue
    0.0
    """
    as_choice(package, "package, for k samples,", ["SAFD"])
    options = package, approximation, method, theta, n_resamples, seed
    return _run(
        k_sample, groups_of(*samples_and_labels(frame, by, ()), cluster=cluster), None, *options
    )


def _run(
    test: MeanStatistic,
    groups: Groups,
    mu0: Cuts | None,
    package: str,
    approximation: str | None,
    method: str,
    theta: Theta,
    n_resamples: int,
    seed: int | None,
) -> TestResult:
    in_safd = as_choice(package, "package", ("FuzzyResampling", "SAFD")) == "SAFD"
    n_resamples = as_repeats(n_resamples, minimum=2)
    seed = as_seed(seed)
    groups.check_independent(None, "a test in R")
    named = groups.cuts("a test in R")
    if mu0 is not None:
        named["x"], mu0 = on_common_levels(named["x"], mu0)
    if approximation is not None or not in_safd:
        named = {name: as_trapezoids(each, approximation, name) for name, each in named.items()}
        mu0 = mu0 and as_trapezoids(mu0, approximation, "mu0")
    if in_safd:
        as_choice(method, "method, with package='SAFD',", ["classical"])
    samples = Samples.of(named.values(), as_theta(theta), mu0)
    # R takes only a number, which is the weight that "balanced" gives the spreads here.
    number = samples.coordinates.theta * samples.weighted(np.ones(1)).ravel()[-1] ** 2
    check_variance(samples, groups.titles, "classical")
    statistic = np.divide(*test(observed_moments(samples)))

    sent = [*named.values(), *([] if mu0 is None else [mu0])]
    if in_safd:
        sent = on_even_levels(sent, "SAFD")
    (pvalue,) = call(
        "safd_test" if in_safd else "resampling_test",
        list(map(r_sample, sent[: len(named)])),
        None if mu0 is None else r_sample(sent[-1]),
        test is k_sample if in_safd else r_method(method),
        float(number),
        n_resamples,
        packages=[package],
        seed=seed,
    )
    if math.isnan(pvalue):
        raise RError(
            f"{package} gave NA for the p-value, as it does when a resample has no variance and "
            "the sample's own mean. pyfuzzysim's own tests give a p-value there."
        )
    _warn_where_wrong(named, method, pvalue)
    outcome = Outcome(statistic, np.array([[pvalue]]), n_resamples)
    outcome = with_skewness_warning(outcome, samples)
    title = f"{title_of(test.__name__, len(named))} in {package}"
    return replace(mean_result(outcome, title, method, samples, groups, 0.95), package=package)


def _warn_where_wrong(named: dict[str, Cuts], method: str, pvalue: float) -> None:
    if fault := known_fault("FuzzyResampling's CTest", {"resamplingMethod": r_method(method)}):
        warn_unreliable(fault)
    elif is_held_up_by_ties(_chance_of_no_variance(named), pvalue):
        fault = ties_warning(len(named))
        warn_unreliable(fault.replace("Use method", "Use pyfuzzysim's own test with method"))


def _chance_of_no_variance(named: dict[str, Cuts]) -> float:
    """Return the chance that classical resamples hold copies of one number in every sample."""
    chance = 1.0
    for sample in named.values():
        _, copies = np.unique(sample.outline, axis=0, return_counts=True)
        chance *= float(np.sum((copies / len(sample)) ** len(sample)))
    return chance
