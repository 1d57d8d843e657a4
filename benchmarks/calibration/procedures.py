"""The tests and bands under calibration, each run where its null holds."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

import pyfuzzysim as fs
from calibration.designs import Design
from calibration.populations import Population
from pyfuzzysim._utils.aliases import BoolArray
from pyfuzzysim.column.tables import as_array
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.inference.bands import half_widths_of
from pyfuzzysim.inference.registry import TESTS, Options
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import SCHEMES

LEVEL = 0.05
# With one less than a multiple of 20, p <= 0.05 has a chance of 0.05 where resampling is exact.
FEW, MANY = 39, 199
# Replications share their resamples, so a batch is kept small beside the whole.
BATCH = 100


class Procedure(NamedTuple):
    """A test or an interval on one design. `run` gives a row of errors, and one of warnings."""

    test: str
    method: str
    design: Design
    run: Callable[["Procedure", Population, int, Generator], Sequence[BoolArray]]
    applies: Callable[[str, Population], bool] = lambda *_: True
    is_conservative: bool = False
    may_always_warn: bool = False  # as it tests the blurred values, for which the null is false


def warned(warnings: Mapping[str, BoolArray]) -> BoolArray:
    """Tell which replications got any warning."""
    return np.any([np.zeros(BATCH), *map(np.ravel, warnings.values())], axis=0)


def _registered(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    test, samples = TESTS[own.test], own.design.draw(population, n, BATCH, rng)
    count = MANY if test.samples == 1 or test.is_paired or test.name == "pairwise" else FEW
    outcome = test.run(samples, Options(own.method, Draws(count, rng, LEVEL)))
    return outcome.pvalue[:, 0] <= LEVEL, warned(outcome.warnings)


def _band(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    sample = own.design.draw(population, n, BATCH, rng)
    reach = half_widths_of(sample, round((1 - LEVEL) * (MANY + 1)), Draws(MANY, rng))
    errors = sample.outlines.mean(axis=1) - population.mean
    if own.method == "ball":
        return Bertoluzza().lengths(sample.alpha, errors) > reach.radius, warned(reach.warnings)
    return (np.abs(errors) > reach.knots + 1e-9).any(axis=1), warned(reach.warnings)


def _against_a_distribution(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    sample, found = own.design.draw(population, n, BATCH, rng), []
    for place in range(BATCH):
        x = pd.Series(as_array(sample.polygons(place)[0]))
        with warnings.catch_warnings(record=True, action="always") as said:
            result = fs.epistemic_test(
                x, population.distribution, algorithm=own.method, n_resamples=20, rng=rng
            )
        found.append((result.pvalue <= LEVEL, bool(said)))
    return np.transpose(found)


def _on_trapezoids(_: str, population: Population) -> bool:
    return population.members.width == 2


def procedures() -> Iterator[Procedure]:
    """Yield all that is calibrated."""
    both = (False, True)
    for count, test in enumerate(["one_sample", "two_sample", "k_sample"], start=1):
        designs = [Design(count, clusters=clusters) for clusters in both]
        if count > 1:
            designs = [Design(count, *hard) for hard in product(both, both)]
            designs.append(Design(count, True, True, clusters=True))
        for method in TESTS[test].methods:
            if method in SCHEMES:
                for design in {designs[0]: 0, Design(count, count > 1, count > 1): 0}:
                    yield Procedure(test, method, design, _registered, _on_trapezoids)
            else:
                yield from (Procedure(test, method, each, _registered) for each in designs)
    for method in ("classical", "permutation"):
        yield Procedure("k_sample", method, Design(6, scatter=True), _registered)
    for (answers, subscales), scatter in product([(2, 1), (3, 1), (8, 2)], both):
        yield Procedure(
            "paired", "permutation", Design(answers, scatter, False, subscales), _registered
        )
    yield Procedure("paired", "permutation", Design(4, True, False, 2, True), _registered)
    for hard in both:
        yield Procedure("pairwise", "permutation", Design(3, hard, hard), _registered)
        yield Procedure("dispersion", "permutation", Design(2, sizes=hard), _registered)
    yield Procedure("energy", "permutation", Design(2), _registered)
    for name, clusters in product(("band", "ball"), both):
        yield Procedure(
            "confidence_band", name, Design(1, clusters=clusters), _band, is_conservative=True
        )
    for method in ("permutation", "ms", "avs", "conservative"):  # "res" always warns
        yield Procedure(
            "epistemic",
            method,
            Design(2),
            _registered,
            lambda name, _: name in ("lopsided", "ties, ceiling"),
            method != "permutation",
        )
    for method in ("ms", "avs", "conservative"):
        yield Procedure(
            "epistemic, a distribution",
            method,
            Design(1),
            _against_a_distribution,
            lambda _, p: bool(p.distribution),
            is_conservative=True,
            may_always_warn=method != "conservative",
        )
