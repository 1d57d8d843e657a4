"""What all models share: drawing for a design, and turning any argument into a population."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, Layout, Levels, Seed
from pyfuzzysim._utils.arguments import as_count, as_finite, as_finite_floats, as_generator, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of
from pyfuzzysim.frames.validation import check_as_it_stands, check_size, column_for, is_sample
from pyfuzzysim.frames.views import check_layout_size, to_frame
from pyfuzzysim.simulation.populations import Called, Population, Resampled
from pyfuzzysim.simulation.streams import ClusteredStreams, Streams
from pyfuzzysim.tables.conversion import as_array, in_layout


def check_design(design: object) -> None:
    """Refuse a design that is no table."""
    if not isinstance(design, pd.DataFrame):
        raise TypeError(f"design must be a DataFrame; got {shown(design)}.")


def shifts_for(design: pd.DataFrame, shift: Any, name: str) -> FloatArray:
    """Return one shift for all rows, or one for each."""
    if isinstance(shift, str | pd.Series):
        shift = column_for(design, shift, name, "design").to_numpy()
    shifts = as_finite_floats(shift, name)
    if np.ndim(shift) and len(shifts) != len(design):
        raise ValueError(
            f"{name} must be one number, or one for each of {len(design)} rows; got {len(shifts)}."
        )
    return shifts


def streams_for(design: pd.DataFrame, cluster: Any, correlation: object, rng: Seed) -> Streams:
    """Return streams in which the rows of a cluster have this correlation."""
    correlation = as_finite(correlation, "correlation")
    if not 0 <= correlation <= 1 or (correlation and cluster is None):
        raise ValueError(
            f"correlation must lie in [0, 1], and be 0 with no cluster; got {correlation}."
        )
    if cluster is None:
        return Streams.from_generator(as_generator(rng))
    codes = codes_of(column_for(design, cluster, "cluster", "design").array)
    if (codes < 0).any():
        raise ValueError(f"cluster must not be missing; got {np.sum(codes < 0)} gaps.")
    streams = Streams.from_generator(as_generator(rng))
    return ClusteredStreams(streams.seed, codes, correlation) if correlation else streams


class Model(ABC):
    """A model or a mixture, which becomes a population once it has levels."""

    @abstractmethod
    def _population(self, alphas: object, knots: object, n: int) -> Population:
        """Return the population that samples of up to `n` come from."""

    @with_bar
    def sample_for(
        self,
        design: pd.DataFrame,
        *,
        shift: Any = 0,
        cluster: Any = None,
        correlation: float = 0,
        knots: int | None = None,
        alphas: Levels | None = None,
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
            The column that groups dependent rows, such as a person's id.
        correlation : float
            That of two rows in a cluster, for each of the five parts on the normal scale.
        $knots
        $alphas
        $progress
        $rng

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
        check_design(design)
        shifts = shifts_for(design, shift, "shift")
        population = self._population(alphas, knots, len(design))
        streams = streams_for(design, cluster, correlation, rng)
        if isinstance(streams, ClusteredStreams):
            population = population.for_pairs()
        drawn = population.draw(len(design), 1, streams)
        return pd.Series(as_array(drawn.sample(shifts)), design.index)


class PlainModel(Model):
    """A model that draws through its population alone."""

    @with_bar
    def sample(
        self,
        n: int,
        alphas: Levels | None = None,
        *,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw as `RandomLRFI.sample` does."""
        return self._draw(n, alphas, None, layout, rng)

    @with_bar
    def sample_piecewise(
        self,
        n: int,
        knots: int = 0,
        *,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw as `RandomLRFI.sample_piecewise` does."""
        return self._draw(n, None, as_count(knots, "knots"), layout, rng)

    @with_bar
    def expectation(
        self,
        alphas: Levels | None = None,
        *,
        knots: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Return the mean of the numbers that it draws."""
        return to_frame(Cuts.of(self._population(alphas, knots, 1).mean(), RowMetadata.counting(1)))

    def _draw(
        self, n: int, alphas: object, knots: object, layout: Layout, rng: Seed
    ) -> pd.DataFrame:
        check_layout_size(n := as_count(n, "n"), 2, layout)
        streams = Streams.from_generator(as_generator(rng))
        return in_layout(self._population(alphas, knots, n).draw(n, 1, streams).sample(), layout)


def as_population(given: Any, name: str, alphas: object, knots: object, n: int) -> Population:
    """Return the population that an argument stands for. The levels are for a model."""
    if isinstance(given, Model):
        return given._population(alphas, knots, n)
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
            f"returns a sample; got {shown(given)}. A RandomTable serves in power_study and "
            "sample_size."
        )
    return Called(given, name)


def check_levels_are_used(alphas: object, knots: object, *populations: object) -> None:
    """Refuse levels where no population is a model: the others bring their own."""
    are_default = knots in (None, 0) and alphas is None
    if not are_default and not any(isinstance(each, Model) for each in populations):
        raise ValueError(
            "alphas and knots must be left out unless the population is a model; "
            f"got alphas={shown(alphas)} and knots={shown(knots)}."
        )
