"""Designs for the linear model, in none of which any term has an effect."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from calibration.designs import mixed
from calibration.populations import Population
from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.column.tables import as_array
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.linear.anova import terms_of
from pyfuzzysim.linear.estimates import term_of
from pyfuzzysim.linear.fitting import Fit, fit_formula
from pyfuzzysim.linear.formula import parse_formula
from pyfuzzysim.linear.terms import contrast_is_skewed, run_term


class Layout(NamedTuple):
    """A formula, and how its rows are laid out."""

    formula: str
    clusters: bool = False  # each person answers up to three items
    scatter: bool = False  # the first arm, or the high values of the covariate, scatter more
    sizes: bool = False  # the first arm is the small one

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
        clusters = table["person"] if self.clusters else None
        formula = parse_formula(f"y ~ {self.formula}", table, {})
        return fit_formula(formula, table, clusters, 1 / 3), drawn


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
    outcome, _ = run_term(
        fit.design, terms_of(fit)[term], points, fit.design.residuals(points), fit.rounding
    )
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
    error, freedom = fit.design.standard_error(contrast, residuals)
    estimates = values[..., 0] @ fit.design.basis @ fit.design.direction(contrast)
    is_skewed = contrast_is_skewed(
        fit.design, contrast, term_of(fit, terms_of(fit), contrast), residuals, fit.rounding
    )
    return np.abs(estimates) > special.stdtrit(freedom, 0.975) * error[:, 0], {"": is_skewed}
