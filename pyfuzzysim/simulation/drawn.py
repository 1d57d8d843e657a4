"""What a population draws: numbers that can still be shifted before their bounds clip them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.simulation.kernel import clipped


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
