"""Tests on the crisp values behind fuzzy samples."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from pyfuzzysim._utils.aliases import By, FloatArray, NanPolicy, Sample, Seed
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
from pyfuzzysim.core.coordinates import USUAL_THETA
from pyfuzzysim.core.integrals import integral
from pyfuzzysim.core.levels import as_level
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import is_sample
from pyfuzzysim.inference.arguments import groups_of
from pyfuzzysim.inference.distribution_tests import ENERGY
from pyfuzzysim.inference.epistemic import replicates
from pyfuzzysim.inference.epistemic.replicates import Pool, permute_pool
from pyfuzzysim.inference.registry import Options, as_result, register
from pyfuzzysim.inference.result import TestResult, least_pvalue
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome
from pyfuzzysim.simulation.distributions.kinds import Distribution
from pyfuzzysim.simulation.distributions.parsing import as_distribution

# Blur is unequal where the mean widths differ by this factor, and by this many standard errors.
_WIDTH_RATIO = 1.5
_STANDARD_ERRORS = 4
_UNLIKE = 0.01
_PERMUTATIONS = 499
# The energy test takes quadratic time, so a large sample is judged by this many of its numbers.
_MOST_COMPARED = 1000

PublishedAlgorithm: TypeAlias = Literal["avs", "ms", "res"]
Algorithm: TypeAlias = PublishedAlgorithm | Literal["permutation", "conservative"]
Combine: TypeAlias = Literal["simes", "mean", "fisher", "bonferroni", "sidak"]

PUBLISHED_ALGORITHMS = ("avs", "ms", "res")
ALGORITHMS = (*PUBLISHED_ALGORITHMS, "permutation", "conservative")


_METHODS = ("ms", *(each for each in ALGORITHMS if each != "ms"))


def conservative_test(
    first: Polygons, second: Polygons | Distribution, level: float
) -> tuple[float, float]:
    """Return a distance that no choice of points in the cuts falls below, and its p-value.

    The true values' distribution function lies between those of the upper and the lower ends.
    """
    lower, upper = _sorted_ends(first, level)
    if isinstance(second, Distribution):
        steps = np.arange(len(first) + 1) / len(first)
        gaps = [steps[1:] - second.cdf(upper), second.cdf(lower) - steps[:-1]]
    else:
        other_lower, other_upper = _sorted_ends(second, level)
        gaps = [_lead(upper, other_lower), _lead(other_upper, lower)]
    distance = max(0.0, *(float(gap.max()) for gap in gaps))
    other_size = None if isinstance(second, Distribution) else len(second)
    return distance, float(replicates.pvalue(np.array([distance]), len(first), other_size)[0])


def _sorted_ends(cuts: Polygons, level: float) -> tuple[FloatArray, FloatArray]:
    cut = cuts.at(np.array([level]))
    return np.sort(cut.lower[:, 0]), np.sort(cut.upper[:, 0])


def _lead(ahead: FloatArray, behind: FloatArray) -> FloatArray:
    """Return by how much one distribution function exceeds the other, at each of its steps."""
    passed = np.searchsorted(behind, ahead, side="right")
    return np.arange(1, len(ahead) + 1) / len(ahead) - passed / len(behind)


def is_blurred(*samples: Polygons) -> bool:
    """Tell whether any number is wider than a point, so that replicates differ."""
    return any((sample.upper[:, 0] > sample.lower[:, 0]).any() for sample in samples)


def check_blurred_alike(
    first: Polygons, second: Polygons | Distribution, rng: np.random.Generator
) -> None:
    """Refuse to choose an algorithm where the blur alone could make a test reject."""
    if isinstance(second, Distribution):
        cause = "against a distribution, which blurred values need not follow"
    elif _pvalue_of_blur(first, second, rng) <= _UNLIKE:
        cause = "for samples that are not blurred alike"
    else:
        return
    raise ValueError(
        f"algorithm must be given {cause}; got None. 'conservative' tests the true values, with "
        "little power. 'ms' and the others test the blurred values."
    )


def _pvalue_of_blur(first: Polygons, second: Polygons, rng: np.random.Generator) -> float:
    """Return that of the energy test on the numbers less their cores' centres."""
    blurs = []
    for sample in (first, second):
        some = sample.bare().take(rng.permutation(len(sample))[:_MOST_COMPARED])
        centres = (some.lower[:, -1:] + some.upper[:, -1:]) / 2
        blurs.append(Polygons(some.alpha, some.lower - centres, some.upper - centres))
    samples = Samples.of(blurs, USUAL_THETA)
    if np.ptp(samples.outlines, axis=1).max() <= max(first.tolerance.max(), second.tolerance.max()):
        return 1.0  # all have one shape, but for rounding
    return ENERGY.run(samples, Options("permutation", Draws(_PERMUTATIONS, rng))).pvalue.item()


def warn_of_fisher(algorithm: str, combine: str, n_resamples: int) -> None:
    """Warn where dependent p-values are combined as independent ones."""
    if algorithm != "avs" and combine == "fisher" and n_resamples > 1:
        warn_unreliable(
            "combine='fisher' takes the replicates for independent samples, and so rejects far "
            "too often. Use combine='simes'."
        )


def warn_of_blur(first: Polygons, second: Polygons | Distribution, pvalue: float) -> None:
    """Warn of a rejection that the blur alone can explain."""
    if pvalue > USUAL_LEVEL:
        return
    if isinstance(second, Distribution):
        cause = "the blurred values, which need not follow the distribution of the true ones"
    elif _differ_in_blur(first, second):
        cause = "the blurred values, and one sample is more blurred than the other"
    else:
        return
    if conservative_test(first, second, 0.0)[1] > USUAL_LEVEL:
        warn_unreliable(
            f"The blur alone may explain this rejection: the test is of {cause}. For the true "
            "values, use pyfuzzysim's algorithm='conservative', which does not reject here."
        )


def _differ_in_blur(*samples: Polygons) -> bool:
    widths = [integral(sample.alpha, sample.upper - sample.lower) for sample in samples]
    narrow, wide = sorted(each.mean() for each in widths)
    error = np.sqrt(sum(each.var() / max(len(each) - 1, 1) for each in widths))
    return bool(wide > _WIDTH_RATIO * narrow and wide - narrow > _STANDARD_ERRORS * error)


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
    samples, ``"permutation"`` and ``"conservative"`` are this package's own. The manual's part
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
        pairs = replicates.unrelated_pairs(first, second, algorithm, antithetic, draws)
    else:
        pairs = replicates.shared_pairs(Pool(first, second), antithetic, draws)
    if test is None:
        statistics, pvalues = replicates.kolmogorov_tests(pairs, sizes, algorithm == "avs")
    else:
        statistics, pvalues = replicates.own_tests(pairs, test, null_sf)
    pvalue = float(pvalues[0] if algorithm == "avs" else replicates.COMBINERS[combine](pvalues))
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
    as_choice(combine, "combine", replicates.COMBINERS)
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


EPISTEMIC = register(
    "epistemic", epistemic_test, _compare_blurred_values, _METHODS, takes_more=False
)
