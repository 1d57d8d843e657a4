"""Designs for the linear model, in none of which any term has an effect."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from calibration.designs import mixed
from calibration.populations import Population
from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.clusters.terms import infer_contrast
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.linear.anova import term_of, term_outcome, terms_of
from pyfuzzysim.linear.fitting import Fit, fit_formula
from pyfuzzysim.linear.formulas.formula import parse_formula
from pyfuzzysim.tables.conversion import as_array


class Layout(NamedTuple):
    """A formula, and how its rows are laid out."""

    formula: str
    clusters: bool = False  # each person answers up to three items
    scatter: bool = False  # the first arm, or the high values of the covariate, scatter more
    sizes: bool = False  # the first arm is the small one
    balanced: bool = False  # theta

    def __str__(self) -> str:
        return ", ".join(
            [self.formula, *(name for name in self._fields[1:] if getattr(self, name))]
        )

    def draw(
        self, population: Population, n: int, count: int, rng: Generator
    ) -> tuple[Fit, FloatArray]:
        """Return a fit of this layout with n people in its first arm, and outlines for it."""
        arm = np.arange(2).repeat([n, 3 * n if self.sizes else n])
        table = pd.DataFrame({"arm": arm.astype(str), "x": rng.uniform(size=len(arm))})
        table = table.assign(person=table.index, item=(table.index % 3).astype(str))
        if self.clusters:
            table = table.drop(columns="item").merge(
                pd.Series(list("012"), name="item"), how="cross"
            )
            table = table[rng.random(len(table)) > 0.15 * self.sizes]
        person = table["person"].to_numpy()
        traits, own = rng.normal(size=(count, len(arm))), rng.normal(size=(count, len(table)))
        drawn = population.at(mixed(traits[:, person], own, 0.5))
        if self.scatter:
            is_calm = (
                table["arm"] == "1" if "arm" in self.formula else table["x"] < 0.7
            ).to_numpy()
            drawn[:, is_calm] = population.shrunk(drawn[:, is_calm])
        table["y"] = as_array(Polygons.from_outline(population.members.alpha, drawn[0].copy()))
        clusters = table[["person"]] if self.clusters else None
        formula = parse_formula(f"y ~ {self.formula}", table, {})
        return fit_formula(formula, table, clusters, "balanced" if self.balanced else 1 / 3), drawn


class TwoLabels(NamedTuple):
    """n raters in two arms, who judge stimuli of two kinds, called ``item``."""

    is_crossed: bool  # or else each rater has stimuli of her own, and two raters share a team
    slopes: bool = (
        False  # raters differ in the effect of the kind, and a sixth of the rows are gaps
    )

    def __str__(self) -> str:
        return ("crossed" if self.is_crossed else "nested") + (", slopes" if self.slopes else "")

    def draw(
        self, population: Population, n: int, count: int, rng: Generator
    ) -> tuple[Fit, FloatArray]:
        """Return a fit of this layout, and outlines for it."""
        rater, stimulus = np.indices((n, STIMULI)).reshape(2, -1)
        kept = rng.random(len(rater)) > self.slopes / 6
        rater, stimulus = rater[kept], stimulus[kept]
        other = stimulus if self.is_crossed else rater // 2
        table = pd.DataFrame({"rater": rater, "other": other})
        table = table.assign(arm=(rater // 2 % 2).astype(str), item=(stimulus % 2).astype(str))
        of_rater = 2 * rater + stimulus % 2 if self.slopes else rater
        shared = mixed(
            rng.normal(size=(count, 2 * n))[:, of_rater],
            rng.normal(size=(count, other.max() + 1))[:, other],
            0.5,
        )
        drawn = population.at(mixed(shared, rng.normal(size=shared.shape), 0.5))
        table["y"] = as_array(Polygons.from_outline(population.members.alpha, drawn[0].copy()))
        formula = parse_formula("y ~ arm + item", table, {})
        return fit_formula(formula, table, table[["rater", "other"]], 1 / 3), drawn


STIMULI = 12
TWO_LABELS = [TwoLabels(True), TwoLabels(True, True), TwoLabels(False)]


def layouts() -> Iterator[tuple[Layout, str]]:
    """Yield each layout, with each term that is tested in it."""
    for scatter, sizes in [(False, False), (True, False), (True, True)]:
        yield Layout("x", False, scatter, sizes), "x"
        yield from (
            (Layout("arm * item + x", False, scatter, sizes), t) for t in ("arm", "arm:item")
        )
        yield from (
            (Layout("arm * item + x", True, scatter, sizes), t) for t in ("arm", "item", "arm:item")
        )


def term_errs(
    layout: Layout, term: str, population: Population, n: int, count: int, rng: Generator
) -> Any:
    """Tell where a term's test rejects, and where it warns."""
    fit, drawn = layout.draw(population, n, count, rng)
    points = fit.coordinates.transform(drawn)
    outcome, _ = term_outcome(fit, terms_of(fit)[term], points, fit.design.residuals(points))
    return outcome.pvalue[:, 0] <= 0.05, outcome.warnings


def interval_errs(
    layout: Layout, term: str, population: Population, n: int, count: int, rng: Generator
) -> Any:
    """Tell where the interval of a term's first coefficient misses 0, and where it warns."""
    fit, drawn = layout.draw(population, n, count, rng)
    numbers = Polygons.from_outline(
        fit.numbers.alpha, (drawn - population.mean).reshape(-1, drawn.shape[-1])
    )
    values = expected_values(numbers).reshape(count, -1, 1)
    contrast = np.eye(fit.matrix.shape[1])[fit.coding.spec.term_indices[term][0]]
    if term == "1":  # an adjusted mean
        contrast = fit.matrix.mean(axis=0)
    residuals = fit.design.residuals(values)
    estimates = values[..., 0] @ fit.design.basis @ fit.design.direction(contrast)
    own = term_of(fit, terms_of(fit), contrast)
    found = infer_contrast(fit.design, contrast, own, estimates, residuals, 0.95, fit.rounding)
    return found.interval.ci_low * found.interval.ci_high > 0, {"": found.is_doubtful}
