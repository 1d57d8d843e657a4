"""What a model and a mixture share, and what turns any argument into a population."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import Seed
from pyfuzzysim._utils.arguments import as_finite, as_finite_floats, as_generator, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.tables import as_array
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.metadata import RowMetadata, codes_of
from pyfuzzysim.frames.validation import check_as_it_stands, check_size, column_for, is_sample
from pyfuzzysim.simulation.populations import Called, Population, Resampled
from pyfuzzysim.simulation.shapes import DEFAULT_LEVELS, is_default
from pyfuzzysim.simulation.streams import ClusteredStreams, Streams


class Model(ABC):
    """A model or a mixture, which becomes a population once it has levels."""

    @abstractmethod
    def population(self, alphas: object, knots: object, n: int) -> Population:
        """Return the population that samples of up to `n` come from. Private."""

    @with_bar
    def sample_for(
        self,
        design: pd.DataFrame,
        *,
        shift: Any = 0,
        cluster: Any = None,
        correlation: float = 0,
        knots: int | None = None,
        alphas: int | ArrayLike = DEFAULT_LEVELS,
        progress: bool = True,
        rng: Seed = None,
    ) -> "pd.Series[Any]":
        """Draw an answer for each row of a design.

        Parameters
        ----------
        design : DataFrame
            A row an answer.
        shift : float, label, Series or array_like
            What moves each row's original, before any bounds clip it.
        cluster : label or Series, optional
            What tells the rows that are alike, such as one person's.
        correlation : float
            That of two rows in a cluster, for each of the five parts on the normal scale.
        knots, alphas, rng
            As for `expectation` and `sample`.

        Returns
        -------
        Series
            A fuzzy column, on the index of `design`.

        Examples
        --------
        >>> design = pd.DataFrame({"person": [1, 1, 2], "dose": [0, 1, 2]})
        >>> fs.RandomLRFI(5, 0, 0, 1, 1).sample_for(design, shift="dose", knots=0).tolist()
        [FuzzyNumber(4, 5, 6), FuzzyNumber(5, 6, 7), FuzzyNumber(6, 7, 8)]
        """
        if not isinstance(design, pd.DataFrame):
            raise TypeError(f"design must be a DataFrame; got {shown(design)}.")
        if isinstance(shift, str | pd.Series):
            shift = column_for(design, shift, "shift", "design").to_numpy()
        if len(shifts := as_finite_floats(shift, "shift")) != len(design) and np.ndim(shift):
            raise ValueError(
                f"shift must be one number, or one for each of {len(design)} rows; got "
                f"{len(shifts)}."
            )
        if not 0 <= (correlation := as_finite(correlation, "correlation")) <= (cluster is not None):
            raise ValueError(
                f"correlation must lie in [0, 1], and be 0 with no cluster; got {correlation}."
            )
        population, streams = (
            self.population(alphas, knots, len(design)),
            Streams.from_generator(as_generator(rng)),
        )
        if cluster is not None:
            codes = codes_of(column_for(design, cluster, "cluster", "design").array)
            if (codes < 0).any():
                raise ValueError(f"cluster must not be missing; got {np.sum(codes < 0)} gaps.")
            if correlation:
                population, streams = (
                    population.for_pairs(),
                    ClusteredStreams(streams.seed, codes, correlation),
                )
        return pd.Series(
            as_array(population.draw(len(design), 1, streams).at(shifts)), design.index
        )


def as_population(given: Any, name: str, alphas: object, knots: object, n: int) -> Population:
    """Return the population that an argument stands for. The levels are for a model."""
    if isinstance(given, Model):
        return given.population(alphas, knots, n)
    if is_sample(given):
        cuts = check_as_it_stands(given, Source(name)).shared(name)
        check_size(replace(cuts, meta=replace(cuts.meta, by=())), name, 1, "a population")
        cuts = cuts.take(np.argsort(expected_values(cuts), kind="stable"))
        return Resampled(
            replace(cuts, meta=RowMetadata(cuts.meta.ids, cuts.meta.original, cuts.meta.labels))
        )
    if not callable(given):
        raise TypeError(
            f"{name} must be a RandomLRFI, a mixture, a sample, or a function (n, rng) that "
            f"returns a sample; got {shown(given)}."
        )
    return Called(given, name)


def check_levels_are_used(alphas: object, knots: object, *populations: object) -> None:
    """Refuse levels where no population is a model: the others bring their own."""
    are_default = knots in (None, 0) and is_default(alphas)
    if not are_default and not any(isinstance(each, Model) for each in populations):
        raise ValueError(
            "alphas and knots must be left out unless the population is a model; "
            f"got alphas={shown(alphas)} and knots={shown(knots)}."
        )
