"""A mixture of populations, as for contamination."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.arguments import as_finite_floats, as_flag, shown
from pyfuzzysim.core.levels import union_of
from pyfuzzysim.frames.validation import is_sample
from pyfuzzysim.simulation.base import Model, PlainModel, as_population
from pyfuzzysim.simulation.populations import Mixed


@dataclass(frozen=True, repr=False)
class Mixture(PlainModel):
    """What `mixture` returns. Its methods are those of `RandomLRFI`."""

    components: tuple[Any, ...]
    weights: tuple[float, ...]
    exact: bool = False

    def __repr__(self) -> str:
        names = (repr(each) if isinstance(each, Model) else shown(each) for each in self.components)
        terms = (f"{weight:g} * {name}" for weight, name in zip(self.weights, names, strict=True))
        text = " + ".join(terms)
        return f"exactly {text}" if self.exact else text

    def _repr_html_(self) -> str:
        names = [repr(each) if isinstance(each, Model) else shown(each) for each in self.components]
        with pd.option_context("display.max_colwidth", None):
            return pd.DataFrame({"weight": self.weights, "component": names}).to_html()

    def _population(self, alphas: object, knots: object, n: int) -> Mixed:
        """Return the population that samples of up to `n` come from."""
        parts = [
            as_population(component, f"components[{place}]", alphas, knots, n * len(self.weights))
            for place, component in enumerate(self.components)
        ]
        mixed = Mixed(parts, np.array(self.weights), np.arange(len(parts)), self.exact)
        levels = mixed.levels_of_curves()
        if len(set(map(tuple, levels))) > 1:
            # A sample has one set of levels, and each model's cuts are to be exact at all of them.
            return self._population(union_of(*levels), knots, n)
        return mixed


def mixture(components: Sequence[Any], weights: ArrayLike, *, exact: bool = False) -> Mixture:
    """Return a population in which each number comes from one of several, picked at random.

    Parameters
    ----------
    components : list
        Models, or any other populations that `power_study` takes.
    weights : array_like
        The chance of each. They sum to 1. A Series on the components' places from 0, as from
        ``value_counts``, is matched by those.
    exact : bool
        Whether each sample has exactly those shares, rounded to whole numbers that add up to its
        size. Their places are random.

    Returns
    -------
    Mixture
        It has `sample`, `sample_piecewise` and `expectation`, as a model does. Each number has
        the label ``component``, which counts from 0.

    See Also
    --------
    RandomLRFI, estimator_study

    Examples
    --------
    >>> clean = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1)
    >>> dirty = fs.mixture([clean, clean.replace(original="N(10, 1)")], [0.9, 0.1])
    >>> dirty.expectation(knots=0)["lower"].round(9).tolist()
    [0.0, 1.0]
    """
    if (
        not isinstance(components, list | tuple)
        or not components
        or not all(
            isinstance(each, Model) or is_sample(each) or callable(each) for each in components
        )
    ):
        raise TypeError(
            f"components must be a list of models, samples or functions; got {shown(components)}."
        )
    return Mixture(tuple(components), as_weights(weights, len(components)), as_flag(exact, "exact"))


def as_weights(weights: Any, count: int) -> tuple[float, ...]:
    """Return the chances of `count` components."""
    if isinstance(weights, pd.Series) and set(weights.index) == set(range(count)):
        weights = weights.sort_index()
    chances = as_finite_floats(weights, "weights")
    if len(chances) != count or chances.min() < 0 or abs(chances.sum() - 1) > 1e-9:
        raise ValueError(
            f"weights must be {count} chances that sum to 1; "
            f"got {shown(chances.tolist())}, with the sum {chances.sum():g}. "
            "For counts, divide them by their sum."
        )
    return tuple(chances.tolist())
