"""What a study or a mixture draws from, and the numbers that it has drawn."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, Bounds, FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.randomness import call_on_stream
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.reductions import level_summaries
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.polygons import Polygons, concatenated, on_common_levels
from pyfuzzysim.frames.items import Items, has_several_items, read_items
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, values_of
from pyfuzzysim.frames.validation import check_as_it_stands
from pyfuzzysim.simulation.distributions.kinds import PROBES
from pyfuzzysim.simulation.expectation import expected_cuts
from pyfuzzysim.simulation.kernel import ModelSpec, clipped, generate
from pyfuzzysim.simulation.streams import ClusteredStreams, CorrelatedStreams, Streams

# A function's mean is taken from this many of its numbers.
_NUMBERS_FOR_A_MEAN = 200_000


class Drawn(NamedTuple):
    """The same people's answers to each item. A sample that is no table has one, named None."""

    names: list[Hashable]
    items: list[Cuts]  # before any clipping
    bounds: list[FloatArray | None]  # of each item: two columns, with a row a number
    missing: BoolArray | None = None  # a row an item

    @classmethod
    def of(cls, cuts: Cuts, bounds: FloatArray | None = None) -> Self:
        """Return a sample that is no table."""
        return cls([None], [cuts], [bounds])

    @property
    def is_table(self) -> bool:
        """Whether its items have names."""
        return self.names != [None]

    @property
    def has_bounds(self) -> bool:
        """Whether any item is clipped."""
        return any(each is not None for each in self.bounds)

    def sample(self, shift: float | FloatArray = 0.0) -> Cuts:
        """Return the numbers of its one item, moved and only then clipped."""
        if len(self.items) > 1:
            raise ValueError(
                f"The population must have one item here; got {shown(self.names)}. A table serves "
                "in power_study and sample_size."
            )
        return _moved(self.items[0], self.bounds[0], shift)

    def at(self, shift: float = 0.0, shifted: Sequence[Hashable] | None = None) -> list[Cuts]:
        """Return each item's numbers. The shift moves the `shifted` items, or by default all."""
        each = zip(self.items, self.bounds, self.is_among(shifted), strict=True)
        return [_moved(cuts, bounds, shift * is_shifted) for cuts, bounds, is_shifted in each]

    def within(self, bounds: tuple[float, float]) -> Self:
        """Return the same numbers, which these bounds will clip too."""
        for_all = np.broadcast_to(bounds, (len(self.items[0]), 2))
        own = [for_all if each is None else each.clip(*bounds) for each in self.bounds]
        return self._replace(bounds=list(own))

    def is_among(self, shifted: Sequence[Hashable] | None) -> list[bool]:
        """Tell which items the argument ``items`` of a study names."""
        if shifted is None:
            return [True] * len(self.names)
        if not self.is_table:
            raise ValueError(
                f"items must be left out unless the population is a table; got {shown(shifted)}."
            )
        if unknown := [name for name in shifted if name not in self.names]:
            raise ValueError(
                f"items must name items of the population, which has {shown(self.names)}; got "
                f"{shown(unknown)}."
            )
        return [name in shifted for name in self.names]

    def has_gap(self) -> BoolArray:
        """Tell which people lack an answer."""
        if self.missing is None:
            return np.zeros(len(self.items[0]), dtype=bool)
        return np.any(self.missing, axis=0)

    def only(self, places: list[int]) -> Self:
        """Return the items at these places."""
        names = [self.names[place] for place in places]
        items = [self.items[place] for place in places]
        bounds = [self.bounds[place] for place in places]
        missing = None if self.missing is None else self.missing[places]
        return type(self)(names, items, bounds, missing)

    def in_order(self, names: Sequence[Hashable]) -> Self:
        """Return the items in the order of another sample's, which must be the same ones."""
        check_same_items(names, self.names)
        return self.only([self.names.index(name) for name in names])


def _moved(cuts: Cuts, bounds: FloatArray | None, shift: float | FloatArray) -> Cuts:
    if not np.any(shift) and bounds is None:
        return cuts
    meta = cuts.meta
    if meta.original is not None:
        meta = replace(meta, original=meta.original + shift)
    moves = np.reshape(shift, (-1, 1))
    cuts = Cuts(cuts.alpha, cuts.lower + moves, cuts.upper + moves, meta)
    return cuts if bounds is None else clipped(cuts, *np.hsplit(bounds, 2))


def check_same_items(first: Sequence[Hashable], other: Sequence[Hashable]) -> None:
    """Refuse two samples of a study whose items differ."""
    if set(first) != set(other):
        said = [
            shown(list(each)) if list(each) != [None] else "no table" for each in (first, other)
        ]
        raise ValueError(
            f"other must have the same items as the population; got {said[1]} beside {said[0]}."
        )


class Population(ABC):
    """A distribution of one person's answers to one item or several, on fixed levels."""

    is_observed = False  # whether it resamples observed answers

    @abstractmethod
    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        """Draw several samples, one after the other."""

    @abstractmethod
    def item_means(self) -> dict[Hashable, Polygons]:
        """Return each item's expectation."""

    @abstractmethod
    def definition(self) -> list[Any]:
        """Return the plain values and functions that decide what is drawn."""

    def for_pairs(self) -> Self:
        """Return the same population, in which near uniforms draw near numbers."""
        return self

    def share_at_end(self, shift: float, items: Sequence[Hashable] | None = None) -> float:
        """Return the largest share of an item's observed answers that tie at an unclipped end."""
        return 0.0

    def check_within(self, bounds: tuple[float, float], name: str) -> None:  # noqa: B027
        """Refuse observed answers that leave the scale. Most populations have none."""

    def mean(self) -> Polygons:
        """Return the expectation of its one item."""
        self.fixed_draw(1).sample()  # which refuses a table
        return next(iter(self.item_means().values()))

    def levels_of_curves(self) -> list[FloatArray]:
        """Return the levels of each model in it that draws the limit."""
        return []

    def fixed_draw(self, count: int) -> Drawn:
        """Draw the same numbers at every call."""
        return self.draw(count, 1, Streams(np.random.SeedSequence(0)))


@dataclass(frozen=True, eq=False)
class Modelled(Population):
    """A model, on its levels."""

    spec: ModelSpec
    alpha: FloatArray
    piecewise: bool
    has_straight_arms: bool = False  # trapezoids, whatever the levels

    def generate(self, count: int, streams: Streams) -> Cuts:
        """Draw numbers, clipped to any bounds."""
        if self.has_straight_arms:
            return generate(self.spec, count, even_levels(2), True, streams).at(self.alpha)
        return generate(self.spec, count, self.alpha, self.piecewise, streams)

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        bounds = self.spec.bounds
        count = size * samples
        unbounded = replace(self, spec=self.spec._replace(bounds=None))
        cuts = unbounded.generate(count, streams)
        return Drawn.of(cuts, None if bounds is None else np.broadcast_to(bounds, (count, 2)))

    def levels_of_curves(self) -> list[FloatArray]:
        return [] if self.piecewise else [self.alpha]

    def item_means(self) -> dict[Hashable, Polygons]:
        return {None: self.mean()}

    def mean(self) -> Cuts:
        levels = even_levels(2) if self.has_straight_arms else self.alpha
        return expected_cuts(self.spec, levels, self.piecewise).at(self.alpha)

    def definition(self) -> list[Any]:
        distributions, copula, bounds = self.spec
        parts = [
            [
                str(distribution),
                distribution.quantile(PROBES),
                getattr(distribution, "values", None),
            ]
            for distribution in distributions
        ]
        return [parts, copula and copula.rows, bounds, self.alpha, self.piecewise]


@dataclass(frozen=True, eq=False)
class Resampled(Population):
    """A sample, in the order of its expected values, so that near uniforms pick near numbers."""

    cuts: Cuts
    is_observed = True

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        return Drawn.of(
            self.cuts.take((_uniforms(size * samples, streams) * len(self.cuts)).astype(np.intp))
        )

    def item_means(self) -> dict[Hashable, Polygons]:
        return {None: level_summaries(self.cuts, None, 1, "mean")}

    def definition(self) -> list[Any]:
        labels = {name: pd.Series(values) for name, values in self.cuts.meta.labels.items()}
        return [self.cuts.alpha, self.cuts.outline, self.cuts.meta.original, labels]

    def share_at_end(self, shift: float, items: Sequence[Hashable] | None = None) -> float:
        ends = self.cuts.upper[:, 0] if shift > 0 else -self.cuts.lower[:, 0]
        tied = np.count_nonzero(ends == ends.max())
        return tied / len(ends) if shift and tied > 1 else 0.0

    def check_within(self, bounds: tuple[float, float], name: str) -> None:
        check_within(self.cuts, bounds, name)


@dataclass(frozen=True, eq=False)
class Called(Population):
    """A function ``(n, rng)``. Its numbers need not be independent, so it draws each sample."""

    function: Callable[[int, np.random.Generator], Any]
    name: str

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        tables = [self._as_table(each, size) for each in self._returned(size, samples, streams)]
        names = tables[0].names
        if unlike := [table.names for table in tables if table.names != names]:
            raise ValueError(
                f"{self.name} must return the same items at every call; got {shown(names)}, and "
                f"then {shown(unlike[0])}."
            )
        items = [
            _stacked([Cuts.of(table.numbers[place], table.meta) for table in tables])
            for place in range(len(names))
        ]
        missing = np.hstack([table.missing for table in tables])
        return Drawn(names, items, [None] * len(names), missing if missing.any() else None)

    def _returned(self, size: int, samples: int, streams: Streams) -> Iterator[Any]:
        if isinstance(streams, CorrelatedStreams | ClusteredStreams):
            raise ValueError(
                f"{self.name} must be a model or a sample to give correlated answers; got a "
                "function. Draw one large sample with it, and pass that."
            )
        rng = np.random.default_rng(streams.seed)
        for _ in range(samples):
            yield call_on_stream(lambda: rng, self.function, size, rng)

    def _as_cuts(self, returned: Any, size: int) -> Cuts:
        cuts = check_as_it_stands(returned, Source(f"What {self.name} returns"))
        self._check_size(len(cuts), size)
        return cuts

    def _as_table(self, returned: Any, size: int) -> Items:
        if not has_several_items(returned):
            cuts = self._as_cuts(returned, size)
            return Items([None], [cuts.bare()], np.zeros((1, size), dtype=bool), cuts.meta)
        table = read_items(returned, f"What {self.name} returns")
        self._check_size(len(table), size)
        return table

    def _check_size(self, count: int, size: int) -> None:
        if count != size:
            raise ValueError(
                f"{self.name} must return as many fuzzy numbers as its first argument asks for, "
                f"{size}; got {count}. In a tidy frame, a number is an id and not a row."
            )

    def item_means(self) -> dict[Hashable, Polygons]:
        return _means_of_draws(self)

    def definition(self) -> list[Any]:
        return [self.function]


@dataclass(frozen=True, eq=False)
class Mixed(Population):
    """Populations, and the chance of each."""

    parts: Sequence[Population]
    weights: FloatArray
    places: IntArray  # of each part in the user's list
    is_exact: bool = False  # whether the weights are each sample's shares

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        count = size * samples
        # Each part draws for every place, so that a number's uniforms do not depend on the others'.
        drawn = [part.draw(size, samples, streams.child(at)) for at, part in enumerate(self.parts)]
        component = self._components(_uniforms(count, streams).reshape(samples, size)).ravel()
        rows = component * count + np.arange(count)
        every = _stacked([each._replace(bounds=[None]).sample() for each in drawn])
        cuts = every.take(rows)
        labels = {**cuts.meta.labels, "component": self.places[component].astype(np.int64)}
        cuts = replace(cuts, meta=replace(cuts.meta, labels=labels).renumbered())
        bounds = [each.bounds[0] for each in drawn]
        if all(each is None for each in bounds):
            return Drawn.of(cuts)
        unbounded = np.broadcast_to([-np.inf, np.inf], (count, 2))
        filled = [unbounded if each is None else each for each in bounds]
        return Drawn.of(cuts, np.vstack(filled)[rows])

    def _components(self, uniforms: FloatArray) -> IntArray:
        """Return each number's part, from uniforms that have a row for each sample."""
        if not self.is_exact:
            return self.weights.cumsum()[:-1].searchsorted(uniforms, side="right")
        size = uniforms.shape[1]
        shares = (size * self.weights).round(9)
        counts = shares.astype(int)
        # The numbers that are left go to the largest remainders, and at a tie to the later part.
        order = np.lexsort([-self.places, (counts - shares).round(9)])
        counts[order[: size - counts.sum()]] += 1
        return np.arange(len(counts)).repeat(counts)[uniforms.argsort().argsort()]

    def item_means(self) -> dict[Hashable, Polygons]:
        means = on_common_levels(*(part.mean().bare() for part in self.parts))
        outline = np.einsum("i,ikj->kj", self.weights, np.array([each.outline for each in means]))
        return {None: Polygons.from_outline(means[0].alpha, outline)}

    def definition(self) -> list[Any]:
        found = [self.weights, *(part.definition() for part in self.parts)]
        return [*found, "exact"] if self.is_exact else found

    def levels_of_curves(self) -> list[FloatArray]:
        return [levels for part in self.parts for levels in part.levels_of_curves()]

    def for_pairs(self) -> "Mixed":
        order = np.argsort(
            [expected_values(p.fixed_draw(2000).sample()).mean() for p in self.parts]
        )
        parts = [self.parts[place].for_pairs() for place in order]
        return Mixed(parts, self.weights[order], self.places[order], self.is_exact)

    def share_at_end(self, shift: float, items: Sequence[Hashable] | None = None) -> float:
        return float(self.weights @ [part.share_at_end(shift) for part in self.parts])


@dataclass(frozen=True, eq=False)
class Bounded(Population):
    """A population on a scale, to which its numbers are clipped once they are shifted."""

    inner: Population
    bounds: tuple[float, float]

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        return self.inner.draw(size, samples, streams).within(self.bounds)

    def item_means(self) -> dict[Hashable, Polygons]:
        if self.inner.is_observed:  # and so within the bounds
            return self.inner.item_means()
        if not np.isfinite(self.bounds).all():
            self.inner.item_means()  # refuses a population with no mean
        return _means_of_draws(self)

    def definition(self) -> list[Any]:
        return [self.bounds, self.inner.definition()]

    def for_pairs(self) -> "Bounded":
        return replace(self, inner=self.inner.for_pairs())


def within(population: Population, bounds: Bounds | None, name: str) -> Population:
    """Return a population with the `bounds` of a study."""
    if bounds is None:
        return population
    population.check_within(bounds, name)
    return Bounded(population, bounds)


def _means_of_draws(population: Population) -> dict[Hashable, Polygons]:
    drawn = population.fixed_draw(_NUMBERS_FOR_A_MEAN)
    means: dict[Hashable, Polygons] = {}
    for place, (name, answers) in enumerate(zip(drawn.names, drawn.at(), strict=True)):
        if drawn.missing is not None:
            answers = answers.take(np.flatnonzero(~drawn.missing[place]))
        means[name] = level_summaries(answers, None, 1, "mean")
    return means


def check_within(cuts: Cuts, bounds: tuple[float, float], name: str) -> None:
    """Refuse a sample with a number that leaves the scale."""
    supports = cuts.ends[:, [0, 3]]
    if (outside := (supports[:, 0] < bounds[0]) | (supports[:, 1] > bounds[1])).any():
        at = int(outside.argmax())
        raise ValueError(
            f"{name} must lie within bounds={bounds}; got the support {supports[at].tolist()} for "
            f"{cuts.meta.describe(at)}. Correct that number, or widen the bounds."
        )


def _uniforms(count: int, streams: Streams) -> FloatArray:
    return streams.fill(np.empty((1, count)), 0, slice(0, count))[0] if count else np.empty(0)


def _stacked(samples: Sequence[Cuts]) -> Cuts:
    """Join samples, with ids from 0, and the originals and labels that all of them have."""
    metas = [sample.meta for sample in samples]
    polygons = concatenated(samples)
    originals = [meta.original for meta in metas if meta.original is not None]
    labels = {
        name: values_of(pd.concat([pd.Series(meta.labels[name]) for meta in metas]))
        for name in metas[0].labels
        if all(name in meta.labels for meta in metas)
    }
    original = np.concatenate(originals) if len(originals) == len(metas) else None
    meta = replace(RowMetadata.counting(len(polygons), original), labels=labels)
    return Cuts.of(polygons.compact().shared("The population"), meta)
