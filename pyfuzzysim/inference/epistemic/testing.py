"""Tests on the crisp values behind fuzzy samples."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import By, NanPolicy, Sample, Seed
from pyfuzzysim._utils.arguments import (
    as_choice,
    as_flag,
    as_generator,
    check_unpublished,
    shown,
)
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import gathered_warnings, warn_unreliable
from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.core.levels import as_level
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import is_sample
from pyfuzzysim.inference.arguments import groups_of
from pyfuzzysim.inference.epistemic import combining
from pyfuzzysim.inference.epistemic.conservative import conservative_test
from pyfuzzysim.inference.epistemic.diagnostics import (
    check_blurred_alike,
    is_blurred,
    warn_of_blur,
    warn_of_fisher,
)
from pyfuzzysim.inference.epistemic.replicates import Pool, permute_pool
from pyfuzzysim.inference.registry import Options, as_result, register
from pyfuzzysim.inference.result import TestResult, least_pvalue
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import Outcome
from pyfuzzysim.simulation.distributions.kinds import Distribution
from pyfuzzysim.simulation.distributions.parsing import as_distribution

PublishedAlgorithm: TypeAlias = Literal["avs", "ms", "res"]
Algorithm: TypeAlias = PublishedAlgorithm | Literal["permutation", "conservative"]
Combine: TypeAlias = Literal["simes", "mean", "fisher", "bonferroni", "sidak"]

PUBLISHED_ALGORITHMS = ("avs", "ms", "res")
ALGORITHMS = (*PUBLISHED_ALGORITHMS, "permutation", "conservative")


@with_bar
def epistemic_test(
    x: Sample,
    y: Any = None,
    *,
    by: By = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    algorithm: Algorithm | None = None,
    combine: Combine = "simes",
    n_resamples: int | None = None,
    antithetic: bool = False,
    level: float = 0,
    as_published: bool = False,
    test: Callable[..., Any] | None = None,
    null_sf: Callable[[float], float] | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test the distribution of the crisp values behind a sample, against a sample or a given one.

    Only ``algorithm="conservative"`` tests the true values. The others test the blurred values
    of `epistemic_bootstrap`. Those have one distribution in two samples that are blurred alike, but
    need not follow the true values' distribution, nor that of a sample that is blurred otherwise.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    y : sample or distribution
        A second sample, or a continuous distribution: one of SciPy's, or text such as ``"N(0,
        1)"``.
    by : label or Series, optional
        What splits `x` into two groups, in the place of `y`.
    items : label, optional
        The fuzzy column to test, where a table has several.
    $nan_policy
    $no_cluster
    algorithm : {"ms", "avs", "res", "permutation", "conservative"}, optional
        By default, two samples get ``"permutation"`` if they are blurred alike. Where they are
        not, and against a distribution, it must be given.

        - ``"ms"`` combines the replicates' p-values, and ``"avs"`` takes the p-value of their
          mean statistic. Two samples share each replicate's level. Both reject less often
          than they may.
        - ``"res"`` combines the p-values of pairs of replicates picked with replacement, from
          pools of up to 1,000. Their levels differ, so on two samples it warns.
        - ``"permutation"`` permutes fuzzy numbers between two samples, and judges the mean
          statistic of 20 replicates. It has the error rate that it should, and so more power.
        - ``"conservative"`` rejects only if every choice of points in the cuts at `level` would.
    combine : {"simes", "mean", "fisher", "bonferroni", "sidak"}
        How p-values are combined. ``"fisher"`` assumes independence, which replicates of one
        sample lack, and so rejects far too often, and warns.
    n_resamples : int, optional
        How many replicates to draw, by default 100; or with ``"permutation"`` how many
        permutations, by default 999.
    $antithetic
    $progress
    $rng
    level : float
        For ``"conservative"``: the level whose cuts are sure to hold the true values.
    as_published : bool
        Whether each sample draws its own levels, as published and as in R. On lopsided numbers
        that rejects even a sample against itself. Use it only to reproduce published results.
    test : callable, optional
        Replaces the two-sided Kolmogorov-Smirnov test. It gets a replicate of `x`, and one of `y`
        or the distribution's distribution function. It returns a result with ``statistic`` and
        ``pvalue``, that pair, or a p-value. With an ``axis`` argument, it gets many replicates at
        once.
    null_sf : callable, optional
        The p-value of a statistic, which ``"avs"`` needs for a `test` of your own.

    Returns
    -------
    TestResult
        With the replicates' mean statistic, or the least one for ``"conservative"``.

    See Also
    --------
    energy_test, epistemic_bootstrap

    Notes
    -----
    ``"ms"``, ``"avs"`` and ``"res"`` are published. Sharing each replicate's level between two
    samples, ``"permutation"`` and ``"conservative"`` are this package's own. The manual's page
    *Error rates* has its measured error rates.

    References
    ----------
    $grzegorzewski2024

    $romaniuk2024

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 0.5)", "U(0, 0.5)").sample(60, rng=1)
    >>> fs.epistemic_test(x, "N(2, 1)", algorithm="conservative").pvalue < 0.001
    True
    """
    antithetic = as_flag(antithetic, "antithetic")
    as_published = as_flag(as_published, "as_published")
    if as_published and cluster is None:
        cluster = False
    first, second = epistemic_problem(x, y, combine, by, items, nan_policy, cluster)
    rng = as_generator(rng)
    if algorithm is None and as_published:
        algorithm = "ms"
    elif algorithm is None and (test is not None or combine != "simes"):
        raise ValueError(
            "algorithm must be given with test or combine; got None. Pass algorithm='ms', which "
            "combines a crisp test's p-values. It tests the blurred values, and not the true ones."
        )
    elif algorithm is None:
        check_blurred_alike(first, second, rng)
        algorithm = "permutation"
    as_choice(algorithm, "algorithm", ALGORITHMS)
    usual = 999 if algorithm == "permutation" else 100
    draws = Draws.checked(usual if n_resamples is None else n_resamples, rng)
    _check_options(algorithm, combine, antithetic, level, as_published, test, null_sf)
    options = Options(algorithm, draws, as_published)
    with gathered_warnings() as said:
        result = _result(first, second, options, combine, antithetic, level, test, null_sf)
        doubts = said()
    for doubt in dict.fromkeys(doubts):
        warn_unreliable(doubt)
    return replace(result, kind="epistemic", doubts=tuple(dict.fromkeys(map(str, doubts))))


def _result(
    first: Polygons,
    second: Polygons | Distribution,
    options: Options,
    combine: str = "simes",
    antithetic: bool = False,
    level: float = 0,
    test: Callable[..., Any] | None = None,
    null_sf: Callable[[float], float] | None = None,
) -> TestResult:
    algorithm, draws, as_published, _ = options
    sizes = sizes_of(first, second)

    if algorithm == "conservative":
        distance, pvalue = conservative_test(first, second, level)
        return TestResult(distance, pvalue, None, "epistemic", algorithm, 0, sizes)
    if algorithm == "permutation":
        if isinstance(second, Distribution):
            raise ValueError(
                "y must be a second sample with algorithm='permutation'; got the distribution "
                f"{second}. Against a distribution, use algorithm='conservative'."
            )
        outcome = permute_pool(Pool(first, second), antithetic, replace(draws, level=None))
        result = as_result(outcome, "epistemic", algorithm, sizes, Clusters())
        warn_of_blur(first, second, result.pvalue)
        return result

    if isinstance(second, Distribution) or algorithm == "res" or as_published:
        pairs = combining.unrelated_pairs(first, second, algorithm, antithetic, draws)
    else:
        pairs = combining.shared_pairs(Pool(first, second), antithetic, draws)
    if test is None:
        statistics, pvalues = combining.kolmogorov_tests(pairs, sizes, algorithm == "avs")
    else:
        statistics, pvalues = combining.own_tests(pairs, test, null_sf)
    pvalue = float(pvalues[0] if algorithm == "avs" else combining.COMBINERS[combine](pvalues))
    if algorithm == "res" and isinstance(second, Polygons) and is_blurred(first, second):
        warn_unreliable(
            "algorithm='res' compares replicates that were drawn apart, at different levels, and "
            "can reject even a sample against itself. Use algorithm='permutation'."
        )
    else:
        warn_of_blur(first, second, pvalue)
    warn_of_fisher(algorithm, combine, draws.count)
    mean = float(statistics.mean())
    return TestResult(mean, pvalue, None, "epistemic", algorithm, draws.count, sizes)


def _check_options(
    algorithm: str,
    combine: str,
    antithetic: bool,
    level: float,
    as_published: bool,
    test: object,
    null_sf: object,
) -> None:
    """Refuse an option that the algorithm would ignore."""
    as_level(level, "level")
    unused: dict[str, tuple[object, object]] = {}
    if algorithm == "conservative":
        unused["antithetic"] = antithetic, False
    else:
        unused["level"] = level, 0
    if algorithm not in PUBLISHED_ALGORITHMS:
        check_unpublished(as_published, f"algorithm={algorithm!r}")
        unused |= {"combine": (combine, "simes"), "test": (test, None)}
    for name, (given, default) in unused.items():
        if given != default:
            raise ValueError(
                f"{name} must be left out with algorithm={algorithm!r}, which has no use for it; "
                f"got {shown(given)}."
            )
    if not (callable(null_sf) if algorithm == "avs" and test is not None else null_sf is None):
        raise ValueError(
            "null_sf must be a function from statistic to p-value when algorithm='avs' runs a "
            f"test of your own, and None otherwise; got {shown(null_sf)}."
        )


def sizes_of(first: Polygons, second: Polygons | Distribution) -> tuple[int, ...]:
    """Return the sizes of the one or two samples."""
    return (len(first),) if isinstance(second, Distribution) else (len(first), len(second))


def epistemic_problem(
    x: Sample,
    y: Any,
    combine: object,
    by: By = None,
    items: Any = None,
    nan_policy: object = "raise",
    cluster: Any = None,
) -> tuple[Cuts, Cuts | Distribution]:
    """Check the input of an epistemic test, whether it then runs in Python or in R."""
    as_choice(combine, "combine", combining.COMBINERS)
    has_two = y is None or is_sample(y) or by is not None
    given = {"x": x, "y": y if has_two else None}
    groups = groups_of(given, by, items, nan_policy, fewest=1, count=1 + has_two, cluster=cluster)
    groups.check_independent(cluster, "an epistemic test")
    warn_unreliable(groups.clusters.doubt)
    first, *second = groups.cuts("an epistemic test").values()
    if has_two:
        return first, second[0]
    distribution = as_distribution(y, "y")
    if not distribution.is_continuous:
        raise ValueError(
            f"y must be a fuzzy sample or a continuous distribution; got {distribution}."
        )
    return first, distribution


def _compare_blurred_values(samples: Samples, options: Options) -> Outcome:
    results = []
    places = defaultdict(list)
    for place in range(len(samples)):
        with gathered_warnings() as said:
            first, second = samples.polygons(place)
            results.append(_result(first, second, options))
            for message in said():
                places[message].append(place)
    statistic, pvalue = np.array([[[each.statistic], [each.pvalue]] for each in results]).swapaxes(
        0, 1
    )
    warnings = {m: np.isin(np.arange(len(samples))[:, np.newaxis], at) for m, at in places.items()}
    least = min(map(least_pvalue, results))
    return Outcome(statistic, pvalue, options.draws.count, least, warnings=warnings)


_METHODS = ("ms", *(each for each in ALGORITHMS if each != "ms"))
EPISTEMIC = register(
    "epistemic", epistemic_test, _compare_blurred_values, _METHODS, takes_more=False
)
