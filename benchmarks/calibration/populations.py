"""The populations that every test and band is measured on. All are made up."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

import pyfuzzysim as fs
from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import to_cuts
from pyfuzzysim.frames.roster import Roster

# A population is this many numbers, drawn from with replacement, so its mean is known exactly.
MEMBERS = 200_000

PAPER = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
LOPSIDED = fs.RandomLRFI("N(0,1)", 0, 0, "U(0,6)", "U(0,1)")
LOGNORMAL = PAPER.replace(original="LogNormal(0,1)")
LIKERT_ENDS = np.array([[1, 1, 1, 2], [1, 2, 2, 3], [2, 3, 3, 4], [3, 4, 4, 5], [4, 5, 5, 5.0]])
LIKERT_ENDS[1:4, 1:3] += [-0.25, 0.25]
LIKERT_SHARES = [0.03, 0.05, 0.12, 0.2, 0.6]


def _trapezoids(model: fs.RandomLRFI) -> Callable[[Generator], Cuts]:
    return lambda rng: to_cuts(model.sample_piecewise(MEMBERS, 0, rng=rng))


def _from_ends(ends: FloatArray) -> Cuts:
    return Cuts.from_ends(ends, Roster.counting(len(ends)))


def _likert(rng: Generator) -> Cuts:
    return _from_ends(rng.choice(LIKERT_ENDS, MEMBERS, p=LIKERT_SHARES))


def _ratings(rng: Generator) -> Cuts:
    """Return ratings from 0 to 10: high ones are less vague, and a third of arms are vertical."""
    place, vagueness, *own = rng.normal(size=(5, MEMBERS))
    vagueness = 0.8 * vagueness - 0.6 * place
    half_core, left, right = special.ndtr(0.8 * vagueness + 0.6 * np.array(own))
    centre, arms = 7.5 + 2 * place, 2.5 * np.maximum(np.array([left, right]) - 0.25, 0)
    low, high = centre - half_core, centre + half_core
    return _from_ends(np.column_stack([low - arms[0], low, high, high + arms[1]]).clip(0, 10))


def _scaled(rng: Generator) -> Cuts:
    return _from_ends(rng.uniform(1, 3, (MEMBERS, 1)) * [-3, -0.3, 0.3, 1])


@dataclass(frozen=True)
class Population:
    """Numbers to draw from, and what the promise asks of tests on them."""

    make: Callable[[Generator], Cuts]
    law: str | None = None  # of the true values, where they have a continuous one
    is_continuous: bool = True
    is_skewed: bool = False
    is_unequal: bool = False
    is_curved: bool = False
    is_for_bootstraps_only: bool = False

    @cached_property
    def members(self) -> Cuts:
        """The whole population."""
        return self.make(np.random.default_rng(0))

    @cached_property
    def mean(self) -> Cuts:
        """Its mean."""
        outline = self.members.outline.mean(axis=0, keepdims=True)
        return Cuts.from_outline(self.members.alpha, outline, Roster.counting(1))

    def draw(self, n: int, rng: Generator) -> Cuts:
        """Draw one sample."""
        drawn = self.members.take(rng.integers(MEMBERS, size=n))
        return replace(drawn, roster=drawn.roster.renumbered())

    def groups(self, n: int, count: int, rng: Generator, same_law: bool = False) -> list[Cuts]:
        """Draw groups with one mean. If unequal, the first is the small one, and the scattered."""
        if not self.is_unequal:
            return [self.draw(n, rng) for _ in range(count)]
        small = self.draw(n, rng)
        if not same_law:
            more = 2 * small.roster.original[:, np.newaxis]  # makes the originals' sd 3
            more -= 2 * self.members.roster.original.mean()
            small = replace(small, lower=small.lower + more, upper=small.upper + more)
        return [small, *(self.draw(4 * n if group == 1 else n, rng) for group in range(1, count))]

    def answers(self, n: int, count: int, rng: Generator) -> list[Cuts]:
        """Draw answers of the same people: each is the person's own number half of the time."""
        own = self.draw(n, rng)
        kept = rng.random((count, n, 1)) < 0.5
        fresh = [self.groups(n, 1, rng, same_law=answer > 0)[0] for answer in range(count)]
        return [
            Cuts.from_outline(own.alpha, np.where(keeps, own.outline, other.outline), own.roster)
            for keeps, other in zip(kept, fresh, strict=True)
        ]


@cache
def populations() -> dict[str, Population]:
    """Return the populations by name."""
    return {
        "paper": Population(_trapezoids(PAPER), "N(0,1)"),
        "curved": Population(
            lambda rng: to_cuts(PAPER.sample(MEMBERS, 6, rng=rng)), is_curved=True
        ),
        "lopsided": Population(_trapezoids(LOPSIDED), "N(0,1)"),
        "likert": Population(_likert, is_continuous=False),
        "ratings": Population(_ratings),
        "lognormal": Population(_trapezoids(LOGNORMAL), "LogNormal(0,1)", is_skewed=True),
        "unequal": Population(_trapezoids(PAPER), is_unequal=True),
        "scaled": Population(_scaled, is_for_bootstraps_only=True),
    }
