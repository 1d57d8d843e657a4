"""The tests and bands under calibration. Each runs where its null holds, and tells when it erred.

Most are called just behind their public functions' reading of frames, which would otherwise take
most of the time. The bootstrap tests run many replications at once, as in a power study.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

import pyfuzzysim as fs
from calibration.populations import Population
from pyfuzzysim.aliases import BoolArray
from pyfuzzysim.batching import batches, length
from pyfuzzysim.description.metric import Metric
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.bands import bands_of
from pyfuzzysim.inference.distribution_tests import run_dispersion_test, run_energy_test
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.mean_tests import run_mean_test
from pyfuzzysim.inference.paired import run_paired_test
from pyfuzzysim.inference.pairwise import compare_groups
from pyfuzzysim.inference.problems import Problem
from pyfuzzysim.inference.schemes import METHODS

LEVEL, THETA = 0.05, 1 / 3
# With this many, p <= 0.05 has a chance of exactly 0.05 where resampling is exact.
RESAMPLES = 39
REPLICATES = 20

Once = Callable[[Population, int, Generator], bool]


@dataclass(frozen=True)
class Procedure:
    """One test and method, or one band. `run` gives a row of errors, and one of warnings."""

    test: str
    method: str
    run: Callable[[Population, int, int, Generator], BoolArray]
    applies: Callable[[Population], bool] = lambda _: True
    is_conservative: bool = False
    # Skew makes a bootstrap err too often on one sample, and too seldom between several.
    is_one_sample: bool = False


def _one_by_one(
    errs: Once, population: Population, n: int, count: int, rng: Generator
) -> BoolArray:
    outcomes = []
    with warnings.catch_warnings(record=True, action="always") as said:
        for _ in range(count):
            erred = errs(population, n, rng)
            outcomes.append((erred, any(each.category is fs.ReliabilityWarning for each in said)))
            said.clear()
    return np.transpose(outcomes)


def _bootstrap(
    groups: int, method: str, population: Population, n: int, count: int, rng: Generator
) -> BoolArray:
    statistic = (bootstrap.one_sample, bootstrap.two_sample, bootstrap.k_sample)[groups - 1]
    outcomes, mean = [], population.mean
    for batch in batches(count, 4 * n):
        samples = population.groups(n * length(batch), groups, rng)
        outlines = [each.outline.reshape(length(batch), -1, 2 * each.width) for each in samples]
        target = mean.outline if groups == 1 else None
        comparison = bootstrap.Comparison(statistic, outlines, mean.alpha, THETA, target)
        null = comparison.null_distribution(method, Draws(RESAMPLES, rng), False)
        pvalues = comparison.pvalue(comparison.observed(), null)
        warns = np.any(list(comparison.doubts(null, pvalues, method, False).values()), axis=0)
        # A sample with no variance is refused, which counts as a warning.
        outcomes.append(
            [(pvalues <= LEVEL) & comparison.has_variance, warns | ~comparison.has_variance]
        )
    return np.hstack(outcomes)


def _permutation(groups: int, population: Population, n: int, rng: Generator) -> bool:
    samples = dict(zip("xyz", population.groups(n, groups, rng), strict=False))
    if not np.ptp(np.vstack([each.outline for each in samples.values()]), axis=0).any():
        return False
    problem = Problem("calibrated", bootstrap.k_sample, samples)
    return run_mean_test(problem, "permutation", THETA, Draws(RESAMPLES, rng)).pvalue <= LEVEL


def _paired(answers: int, population: Population, n: int, rng: Generator) -> bool:
    samples = population.answers(n, answers, rng)
    return run_paired_test(samples, THETA, Draws(RESAMPLES, rng)).pvalue <= LEVEL


def _same_law(
    run: Callable[..., fs.TestResult], population: Population, n: int, rng: Generator
) -> bool:
    return (
        run(population.groups(n, 2, rng, same_law=True), THETA, Draws(RESAMPLES, rng)).pvalue
        <= LEVEL
    )


def _pairwise(population: Population, n: int, rng: Generator) -> bool:
    groups, draws = population.groups(n, 3, rng), Draws(59, rng)  # 3 / 60 is the level
    table = compare_groups(groups, range(3), False, 1 - LEVEL, THETA, draws)
    return table["adjusted_pvalue"].min() <= LEVEL + 1e-12


def _band(is_ball: bool, population: Population, n: int, rng: Generator) -> bool:
    mean, (reach,) = bands_of(population.draw(n, rng), 1 - LEVEL, THETA, Draws(199, rng))
    error = mean.outline[0] - population.mean.outline[0]
    if is_ball:
        return Metric().lengths(mean.alpha, error) > reach.radius
    return (np.abs(error) > reach.knots + 1e-9).any()


def _epistemic(
    algorithm: str, has_law: bool, population: Population, n: int, rng: Generator
) -> bool:
    x, *others = map(to_frame, population.groups(n, 2 - has_law, rng, same_law=True))
    count = RESAMPLES if algorithm == "permutation" else REPLICATES
    y = population.law if has_law else others[0]
    return fs.epistemic_test(x, y, algorithm=algorithm, n_resamples=count, rng=rng).pvalue <= LEVEL


def _each(errs: Callable[..., bool], *arguments: object) -> Callable[..., BoolArray]:
    return partial(_one_by_one, partial(errs, *arguments))


def _takes(groups: int, method: str, population: Population) -> bool:
    keeps_shape = method == "classical" or not population.is_curved
    return keeps_shape and (groups > 1 or not population.is_unequal)


def procedures() -> Iterator[Procedure]:
    """Yield all that is calibrated."""
    for groups, test in enumerate(["one sample", "two samples", "three samples"], start=1):
        for method in METHODS:
            run, applies = partial(_bootstrap, groups, method), partial(_takes, groups, method)
            yield Procedure(test, method, run, applies, is_one_sample=groups == 1)
        if groups > 1:
            yield Procedure(test, "permutation", _each(_permutation, groups))
    yield Procedure("paired", "two answers", _each(_paired, 2))
    yield Procedure("paired", "three answers", _each(_paired, 3))
    yield Procedure("pairwise", "three groups", _each(_pairwise))
    yield Procedure("energy", "two samples", _each(_same_law, run_energy_test))
    yield Procedure("dispersion", "two samples", _each(_same_law, run_dispersion_test))
    for name in ("band", "ball"):
        run, applies = _each(_band, name == "ball"), partial(_takes, 1, "classical")
        yield Procedure("confidence", name, run, applies, is_conservative=True, is_one_sample=True)
    for algorithm in ("permutation", "ms", "avs", "res", "conservative"):
        run = _each(_epistemic, algorithm, False)
        yield Procedure(
            "epistemic", algorithm, run, lambda p: not p.is_curved, algorithm != "permutation"
        )
    for algorithm in ("ms", "avs", "conservative"):
        run = _each(_epistemic, algorithm, True)
        yield Procedure("epistemic, a law", algorithm, run, lambda p: p.law is not None, True)
