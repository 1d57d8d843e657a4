"""The tests and bands under calibration. Each runs once where its null holds, and says if it erred.

The tests for the mean are called just behind their public functions' reading of frames, which
would otherwise take most of the time.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from numpy.random import Generator

import pyfuzzysim as fs
from calibration.populations import Population
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.mean_tests import run_mean_test
from pyfuzzysim.inference.problems import Problem
from pyfuzzysim.inference.schemes import METHODS, SHAPE_KEEPING_METHODS, TEST_METHODS

LEVEL = 0.05
# With this many, p <= 0.05 has a chance of exactly 0.05 where resampling is exact.
RESAMPLES = 99
REPLICATES = 20


@dataclass(frozen=True)
class Procedure:
    """One test and method, or one band."""

    test: str
    method: str
    errs: Callable[[Population, int, Generator], bool]
    applies: Callable[[Population], bool]
    is_conservative: bool = False
    # Skew makes a bootstrap err too often on one sample, and too seldom between several.
    is_one_sample: bool = False


def _mean_test(groups: int, method: str, population: Population, n: int, rng: Generator) -> bool:
    samples = dict(zip("xyz", population.groups(n, groups, rng), strict=False))
    statistic = (bootstrap.one_sample, bootstrap.two_sample, bootstrap.k_sample)[groups - 1]
    problem = Problem("calibrated", statistic, samples, population.mean if groups == 1 else None)
    return run_mean_test(problem, method, 1 / 3, RESAMPLES, False, rng).pvalue <= LEVEL


def _takes(groups: int, method: str, population: Population) -> bool:
    keeps_shape = method in SHAPE_KEEPING_METHODS or not population.is_curved
    return keeps_shape and (groups > 1 or not population.is_unequal)


def _epistemic(
    algorithm: str, has_law: bool, population: Population, n: int, rng: Generator
) -> bool:
    x, *others = map(to_frame, population.groups(n, 2 - has_law, rng, same_law=True))
    count = RESAMPLES if algorithm == "permutation" else REPLICATES
    y = population.law if has_law else others[0]
    return fs.epistemic_test(x, y, algorithm=algorithm, n_resamples=count, rng=rng).pvalue <= LEVEL


def procedures() -> Iterator[Procedure]:
    """Yield all that is calibrated."""
    for groups, test in enumerate(["one sample", "two samples", "three samples"], start=1):
        for method in METHODS if groups == 1 else TEST_METHODS:
            errs, applies = partial(_mean_test, groups, method), partial(_takes, groups, method)
            yield Procedure(test, method, errs, applies, is_one_sample=groups == 1)
    for algorithm in ("permutation", "ms", "avs", "res", "conservative"):
        errs = partial(_epistemic, algorithm, False)
        yield Procedure(
            "epistemic", algorithm, errs, lambda p: not p.is_curved, algorithm != "permutation"
        )
    for algorithm in ("ms", "avs", "res", "conservative"):
        errs = partial(_epistemic, algorithm, True)
        yield Procedure("epistemic, a law", algorithm, errs, lambda p: p.law is not None, True)
