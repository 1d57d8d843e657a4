"""The populations that every test and band is measured on. All are made up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

import pyfuzzysim as fs
from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons

# A population is this many numbers, drawn from with replacement, so its mean is known exactly.
MEMBERS = 200_000
PAPER = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
LOPSIDED = fs.RandomLRFI("N(0,1)", 0, 0, "U(0,6)", "U(0,1)")
LOGNORMAL = PAPER.replace(original="LogNormal(0,1)")
LIKERT = np.array([[1, 1, 1, 2], [1, 2, 2, 3], [2, 3, 3, 4], [3, 4, 4, 5], [4, 5, 5, 5.0]])
LIKERT[1:4, 1:3] += [-0.25, 0.25]
TRIANGLE = np.array([-1, 0, 0, 1.0])


def _drawn_by(model: fs.RandomLRFI, levels: int = 2) -> Callable[[Generator], Polygons]:
    return lambda rng: (
        model.sample(MEMBERS, levels, layout="numbers", rng=rng).number.array._polygons
    )


def _answers(ends: FloatArray, shares: list[float]) -> Callable[[Generator], Polygons]:
    return lambda rng: Polygons.from_ends(rng.choice(ends, MEMBERS, p=shares))


def _ratings(rng: Generator) -> Polygons:
    """Return ratings from 0 to 10: high ones are less vague, and a third of arms are vertical."""
    place, vagueness, *own = rng.normal(size=(5, MEMBERS))
    vagueness = 0.8 * vagueness - 0.6 * place
    half_core, left, right = special.ndtr(0.8 * vagueness + 0.6 * np.array(own))
    centre, arms = 7.5 + 2 * place, 2.5 * np.maximum(np.array([left, right]) - 0.25, 0)
    low, high = centre - half_core, centre + half_core
    return Polygons.from_ends(
        np.column_stack([low - arms[0], low, high, high + arms[1]]).clip(0, 10)
    )


def _scaled(rng: Generator) -> Polygons:
    return Polygons.from_ends(rng.uniform(1, 3, (MEMBERS, 1)) * [-3, -0.3, 0.3, 1])


@dataclass(frozen=True, eq=False)
class Population:
    """Numbers to draw from, and what the promise asks of tests on them."""

    make: Callable[[Generator], Polygons]
    is_regular: bool = False  # symmetric and continuous
    distribution: str | None = None  # of the true values, where they have a continuous one
    is_promised: bool = True

    @cached_property
    def members(self) -> Polygons:
        """The whole population, in the order of the expected values."""
        numbers = self.make(np.random.default_rng(0))
        return numbers.take(expected_values(numbers).argsort())

    @cached_property
    def outlines(self) -> FloatArray:
        """Their knots."""
        return self.members.outline

    @cached_property
    def mean(self) -> FloatArray:
        """The outline of the population's mean."""
        return self.outlines.mean(axis=0, keepdims=True)

    def at(self, scores: FloatArray) -> FloatArray:
        """Return the outlines whose ranks these normal scores stand for."""
        return self.outlines.take((special.ndtr(scores) * MEMBERS).astype(int), 0, mode="clip")

    def shrunk(self, outlines: FloatArray) -> FloatArray:
        """Return numbers with the same mean, and a third of the scatter."""
        return self.mean + (outlines - self.mean) / 3


@cache
def populations() -> dict[str, Population]:
    """Return the populations by name. They cross skew, ties and a ceiling."""
    counts = 0.4 * 0.6 ** np.arange(30)
    rare = fs.mixture([PAPER.replace(original=f"N({m}, 0.3)") for m in (8, 2)], [0.95, 0.05])
    return {
        "paper": Population(_drawn_by(PAPER), True, "N(0,1)"),
        "curved": Population(_drawn_by(PAPER, 6), True),
        "lopsided": Population(_drawn_by(LOPSIDED), True, "N(0,1)"),
        "scaled": Population(_scaled),
        "skew": Population(_drawn_by(LOGNORMAL), distribution="LogNormal(0,1)"),
        "ties": Population(_answers(LIKERT, [0.1, 0.2, 0.4, 0.2, 0.1])),
        "ceiling": Population(_ratings),
        "skew, ties": Population(_answers(np.c_[:30] + TRIANGLE, counts / counts.sum())),
        "skew, ceiling": Population(_drawn_by(LOGNORMAL.replace(bounds=(0, 6)))),
        "ties, ceiling": Population(_answers(LIKERT, [0.03, 0.05, 0.12, 0.2, 0.6])),
        "rare extremes": Population(_drawn_by(rare), is_promised=False),
    }
