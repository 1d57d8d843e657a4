"""A mixture of populations, as for contamination."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import Layout, Seed
from pyfuzzysim._utils.arguments import as_count, as_finite_floats, as_generator, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.tables import in_layout
from pyfuzzysim.core.levels import union_of
from pyfuzzysim.frames.layouts import check_layout_size, to_frame
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.validation import is_sample
from pyfuzzysim.simulation.base import Model, as_population
from pyfuzzysim.simulation.populations import Mixed
from pyfuzzysim.simulation.streams import Streams


@dataclass(frozen=True, repr=False)
class Mixture(Model):
    """What `mixture` returns. Its methods are those of `RandomLRFI`."""

    components: tuple[Any, ...]
    weights: tuple[float, ...]

    def __repr__(self) -> str:
        names = (repr(each) if isinstance(each, Model) else shown(each) for each in self.components)
        return " + ".join(
            f"{weight:g} * {name}" for weight, name in zip(self.weights, names, strict=True)
        )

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
        mixed = Mixed(parts, np.array(self.weights), np.arange(len(parts)))
        levels = mixed.levels_of_curves()
        if len(set(map(tuple, levels))) > 1:
            # A sample has one set of levels, and each model's cuts are to be exact at all of them.
            return self._population(union_of(*levels), knots, n)
        return mixed

    @with_bar
    def sample(
        self,
        n: int,
        alphas: int | ArrayLike | None = None,
        *,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw as `RandomLRFI.sample` does. The label ``component`` counts from 0."""
        return self._draw(n, alphas, None, layout, rng)

    @with_bar
    def sample_piecewise(
        self,
        n: int,
        knots: int,
        *,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw as `RandomLRFI.sample_piecewise` does, with the same label."""
        return self._draw(n, None, as_count(knots, "knots"), layout, rng)

    @with_bar
    def expectation(
        self,
        alphas: int | ArrayLike | None = None,
        *,
        knots: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Return the weighted mean of the components' expectations."""
        return to_frame(Cuts.of(self._population(alphas, knots, 1).mean(), RowMetadata.counting(1)))

    def _draw(
        self, n: int, alphas: object, knots: object, layout: Layout, rng: Seed
    ) -> pd.DataFrame:
        check_layout_size(n := as_count(n, "n"), 2, layout)
        streams = Streams.from_generator(as_generator(rng))
        return in_layout(self._population(alphas, knots, n).draw(n, 1, streams).sample(), layout)


def mixture(components: Sequence[Any], weights: ArrayLike) -> Mixture:
    """Return a population in which each number comes from one of several, picked at random.

    Parameters
    ----------
    components : list
        Models, or any other populations that `power_study` takes.
    weights : array_like
        The chance of each. They sum to 1. A Series on the components' places from 0, as from
        ``value_counts``, is matched by those.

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
    if isinstance(weights, pd.Series) and set(weights.index) == set(range(len(components))):
        weights = weights.sort_index()
    chances = as_finite_floats(weights, "weights")
    if len(chances) != len(components) or chances.min() < 0 or abs(chances.sum() - 1) > 1e-9:
        raise ValueError(
            f"weights must be {len(components)} chances that sum to 1; "
            f"got {shown(chances.tolist())}, with the sum {chances.sum():g}. "
            "For counts, divide them by their sum."
        )
    return Mixture(tuple(components), tuple(chances.tolist()))
