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
    """Numbers before any clipping, and each one's bounds in two columns, if any has them."""

    cuts: Cuts
    bounds: FloatArray | None = None

    def at(self, shift: float | FloatArray = 0.0) -> Cuts:
        """Return the numbers, moved and only then clipped."""
        if not np.any(shift) and self.bounds is None:
            return self.cuts
        meta = self.cuts.meta
        if meta.original is not None:
            meta = replace(meta, original=meta.original + shift)
        moves = np.reshape(shift, (-1, 1))
        cuts = Cuts(self.cuts.alpha, self.cuts.lower + moves, self.cuts.upper + moves, meta)
        return cuts if self.bounds is None else clipped(cuts, *np.hsplit(self.bounds, 2))

    def within(self, bounds: tuple[float, float]) -> Self:
        """Return the same numbers, which these bounds will clip too."""
        if self.bounds is None:
            return self._replace(bounds=np.broadcast_to(bounds, (len(self.cuts), 2)))
        return self._replace(bounds=self.bounds.clip(*bounds))


class DrawnTable(NamedTuple):
    """The same people's answers to each item. A sample that is no table has one, named None."""

    names: list[Hashable]
    items: list[Drawn]
    missing: BoolArray | None = None  # a row an item

    @property
    def is_table(self) -> bool:
        """Whether its items have names."""
        return self.names != [None]

    @property
    def has_bounds(self) -> bool:
        """Whether any item is clipped."""
        return any(item.bounds is not None for item in self.items)

    def at(self, shift: float = 0.0, shifted: Sequence[Hashable] | None = None) -> list[Cuts]:
        """Return each item's numbers. The shift moves the `shifted` items, or by default all."""
        return [
            item.at(shift if is_shifted else 0.0)
            for item, is_shifted in zip(self.items, self.is_among(shifted), strict=True)
        ]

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
            return np.zeros(len(self.items[0].cuts), dtype=bool)
        return np.any(self.missing, axis=0)

    def only(self, places: list[int]) -> Self:
        """Return the items at these places."""
        names = [self.names[place] for place in places]
        items = [self.items[place] for place in places]
        return type(self)(names, items, None if self.missing is None else self.missing[places])

    def in_order(self, names: Sequence[Hashable]) -> Self:
        """Return the items in the order of another sample's, which must be the same ones."""
        check_same_items(names, self.names)
        return self.only([self.names.index(name) for name in names])


def check_same_items(first: Sequence[Hashable], other: Sequence[Hashable]) -> None:
    """Refuse two samples of a study whose items differ."""
    if set(first) != set(other):
        said = [
            shown(list(each)) if list(each) != [None] else "no table" for each in (first, other)
        ]
        raise ValueError(
            f"other must have the same items as the population; got {said[1]} beside {said[0]}."
        )
