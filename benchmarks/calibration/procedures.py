"""The tests and bands under calibration, each run where its null holds."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

import pyfuzzysim as fs
from calibration.designs import Design
from calibration.linear import TWO_LABELS, Layout, interval_errs, layouts, term_errs
from calibration.populations import Population
from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.inference.bands import half_widths_of
from pyfuzzysim.inference.effects import difference_of
from pyfuzzysim.inference.registry import TESTS, Options
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import SCHEMES
from pyfuzzysim.tables.conversion import as_array

LEVEL = 0.05
# With one less than a multiple of 20, p <= 0.05 has a chance of 0.05 where resampling is exact.
FEW, MANY = 39, 199
# Replications share their resamples, so a batch is kept small beside the whole.
BATCH = 100


class Procedure(NamedTuple):
    """A test or an interval on one design. `run` gives a row of errors, and one of warnings."""

    test: str
    method: str
    design: Any  # a `Design` or a `Layout`
    run: Callable[["Procedure", Population, int, Generator], Sequence[BoolArray]]
    applies: Callable[[str, Population], bool] = lambda *_: True
    is_conservative: bool = False
    may_always_warn: bool = False  # as it tests the blurred values, for which the null is false


def warned(warnings: Mapping[str, BoolArray]) -> BoolArray:
    """Tell which replications got any warning."""
    return np.any([np.zeros(BATCH), *map(np.ravel, warnings.values())], axis=0)


def _registered(
    own: Procedure, population: Population, n: int, rng: Generator, theta: Any = 1 / 3
) -> Any:
    test = TESTS[own.test.partition(",")[0]]
    samples = replace(own.design.draw(population, n, BATCH, rng), theta=theta)
    count = MANY if test.samples == 1 or test.is_paired or test.name == "pairwise" else FEW
    outcome = test.run(samples, Options(own.method, Draws(count, rng, LEVEL)))
    return outcome.pvalue[:, 0] <= LEVEL, warned(outcome.without_needless_warnings().warnings)


def _difference(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    samples = own.design.draw(population, n, BATCH, rng)
    samples = replace(samples, is_paired=bool(own.design.subscales))
    interval, is_doubtful = difference_of(samples, own.method, 1 - LEVEL)
    return interval.ci_low * interval.ci_high > 0, is_doubtful


def _each_item(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    samples, items = own.design.draw(population, n, BATCH, rng), own.design.items
    erred, said = np.zeros((2, BATCH), dtype=bool)
    for outlines in np.split(samples.outlines, items, axis=-1):
        options = Options(own.method, Draws(MANY, rng, LEVEL / items))
        outcome = TESTS["two_sample"].run(replace(samples, outlines=outlines), options)
        outcome = outcome.without_needless_warnings(items)
        rejects = outcome.pvalue[:, 0] * items <= LEVEL + 1e-12  # Holm's first step
        erred, said = erred | rejects, said | (rejects & warned(outcome.warnings))
    return erred, said


def _linear(errs: Any, own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    erred, said = errs(own.design, own.method, population, n, BATCH, rng)
    return erred, warned(said)


def _ratings(population: Population, n: int, has_gaps: bool, rng: Generator) -> pd.DataFrame:
    """Return four raters, of whom each rates a tenth of a standard deviation above the last."""
    drawn = Design(4, subscales=1).draw(population, n, 1, rng).outlines.reshape(4, n, -1)
    drawn += 0.1 * population.outlines[::100].std(axis=0).mean() * np.arange(4).reshape(4, 1, 1)
    numbers = (Polygons.from_outline(population.members.alpha, each) for each in drawn)
    masks = rng.random((4, n)) < 0.1 * has_gaps
    return pd.DataFrame(dict(enumerate(map(fs.FuzzyArray, map(Masked, numbers, masks)))))


@cache
def _true_agreement(population: Population) -> FloatArray:
    table = _ratings(population, 200_000, False, np.random.default_rng(0))
    with gathered_warnings():
        return fs.agreement(table)["estimate"].to_numpy()


def _agreement(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    """Each replication is judged by one coefficient, in turn."""
    found, truth = [], _true_agreement(population)
    with gathered_warnings() as said:
        for place in np.arange(BATCH) % len(truth):
            _, low, high, _ = fs.agreement(_ratings(population, n, True, rng)).to_numpy()[place]
            found.append((not low <= truth[place] <= high, bool(said())))
    return np.transpose(found)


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


def _is_clean(_: str, population: Population) -> bool:
    return population.is_regular


def _outliers(own: Procedure, population: Population, n: int, rng: Generator) -> Any:
    """Each replication is judged by its first number."""
    outlines = Design(1).draw(population, n, BATCH, rng).outlines.reshape(BATCH * n, -1)
    numbers = as_array(Polygons.from_outline(population.members.alpha, outlines))
    table = pd.DataFrame({"number": numbers, "group": np.arange(BATCH).repeat(n)})
    return fs.outliers(table, by="group")["is_outlier"].to_numpy()[::n], np.zeros(BATCH, bool)


def _balanced() -> Iterator[Procedure]:
    run = partial(_registered, theta="balanced")
    hard = Design(2, True, True)
    for method in ("classical", "wald"):
        yield Procedure("one_sample, balanced", method, Design(1), run)
    for method, design in product(("classical", "permutation", "wald"), (Design(2), hard)):
        yield Procedure("two_sample, balanced", method, design, run)
    yield Procedure("two_sample, balanced", "classical", hard._replace(items=4), run)
    yield Procedure("k_sample, balanced", "permutation", Design(3, True, True), run)
    for scatter in (False, True):
        yield Procedure("paired, balanced", "permutation", Design(2, scatter, subscales=1), run)
    layout = Layout("arm * item + x", True, True, True, balanced=True)
    for term in ("arm", "item"):
        yield Procedure("lm, balanced", term, layout, partial(_linear, term_errs))


def _crossed_and_nested() -> Iterator[Procedure]:
    """Yield tests that are conservative where a label has little effect."""
    for layout, term in product(TWO_LABELS, ("arm", "item")):
        for test, errs in (
            ("lm, two labels", term_errs),
            ("lm, two labels, interval", interval_errs),
        ):
            yield Procedure(test, term, layout, partial(_linear, errs), is_conservative=True)


def procedures() -> Iterator[Procedure]:
    """Yield all that is calibrated."""
    both = (False, True)
    for count, test in enumerate(["one_sample", "two_sample", "k_sample"], start=1):
        plain, hard = Design(count), Design(count, count > 1, count > 1)
        designs = [Design(count, *each) for each in product(both, both)][: 4 if count > 1 else 1]
        for method in TESTS[test].methods:
            if method in SCHEMES:
                for design in dict.fromkeys([plain, hard]):
                    yield Procedure(test, method, design, _registered, _on_trapezoids)
                continue
            more = [hard._replace(items=4)] * (count < 3)
            if method == "wald":
                more += [
                    each._replace(clusters=True) for each in dict.fromkeys([plain, hard, *more])
                ]
            yield from (Procedure(test, method, each, _registered) for each in designs + more)
    for design in (
        *(Design(1, clusters=clusters) for clusters in both),
        *(Design(2, hard, hard, clusters=clusters) for hard, clusters in product(both, both)),
        *(Design(2, scatter, subscales=1) for scatter in both),
    ):
        for of in ("expected_value", "width"):
            yield Procedure("difference", of, design, _difference, is_conservative=True)
    yield from _balanced()
    yield from _crossed_and_nested()
    yield Procedure("outliers", "flags", "groups of n", _outliers, _is_clean, is_conservative=True)
    for hard in both:
        yield Procedure("item_tests", "classical", Design(2, hard, hard, items=5), _each_item)
    yield Procedure("agreement", "jackknife", "4 raters, gaps", _agreement, is_conservative=True)
    for layout, term in layouts():
        yield Procedure("lm", term, layout, partial(_linear, term_errs))
        for name in {"x": ["x"], "arm": ["arm", "1"], "item": ["item"]}.get(term, []):
            yield Procedure(
                "lm, interval", name, layout, partial(_linear, interval_errs), is_conservative=True
            )
    for method in ("classical", "permutation"):
        yield Procedure("k_sample", method, Design(6, scatter=True), _registered)
    for (answers, subscales), scatter in product([(2, 1), (3, 1), (8, 2)], both):
        yield Procedure(
            "paired", "permutation", Design(answers, scatter, False, subscales), _registered
        )
    for hard in both:
        yield Procedure("pairwise", "permutation", Design(3, hard, hard), _registered)
        yield Procedure("dispersion", "permutation", Design(2, sizes=hard), _registered)
    yield Procedure("energy", "permutation", Design(2), _registered)
    for name in ("band", "ball"):
        yield Procedure("confidence_band", name, Design(1), _band, is_conservative=True)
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
