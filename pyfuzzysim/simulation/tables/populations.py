"""Populations of tables: a model of several items, and the rows of a table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray
from pyfuzzysim.column.reductions import level_summaries
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.populations import Drawn, Modelled, Population, Resampled, check_within
from pyfuzzysim.simulation.streams import GivenStreams, Streams
from pyfuzzysim.simulation.tables.correlations import TableCopula, block_of


@dataclass(frozen=True, eq=False)
class ModelledTable(Population):
    """Each item's model on its levels, and the copula that joins them."""

    names: list[Hashable]
    items: Sequence[Modelled]
    copula: TableCopula

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        uniforms = self.copula.draw(size * samples, streams)
        drawn = []
        for place, item in enumerate(self.items):
            # The table's copula has already joined this item's own parts.
            unjoined = replace(item, spec=item.spec._replace(copula=None))
            own = GivenStreams(streams.child(place).seed, uniforms[block_of(place)])
            drawn.append(unjoined.draw(size, samples, own))
        return Drawn(self.names, [d.items[0] for d in drawn], [d.bounds[0] for d in drawn])

    def item_means(self) -> dict[Hashable, Polygons]:
        return {name: item.mean() for name, item in zip(self.names, self.items, strict=True)}

    def definition(self) -> list[Any]:
        return [self.names, self.copula.matrix, *(item.definition() for item in self.items)]


@dataclass(frozen=True, eq=False)
class ResampledTable(Population):
    """The rows of a table, gaps included, in the order of their mean expected values."""

    table: Items
    is_observed = True

    @classmethod
    def of(cls, table: Items) -> Self:
        """Sort the rows, so that near uniforms pick people who answer alike."""
        values = np.where(table.missing, np.nan, list(map(expected_values, table.numbers)))
        # Ties go by each item's value in turn, so the order of the user's rows cannot matter.
        means = pd.DataFrame(values).mean().to_numpy()
        return cls(table.take(np.lexsort([*values[::-1], means])))

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        count = size * samples
        uniforms = streams.fill(np.empty((1, count)), 0, slice(0, count))[0]
        drawn = self.table.take((uniforms * len(self.table)).astype(np.intp))
        meta = replace(RowMetadata.counting(count), labels=drawn.meta.labels)
        items = [Cuts.of(numbers, meta) for numbers in drawn.numbers]
        missing: BoolArray | None = drawn.missing if drawn.missing.any() else None
        return Drawn(drawn.names, items, [None] * len(items), missing)

    def _answers(self) -> dict[Hashable, Cuts]:
        return {name: self.table.answers(place) for place, name in enumerate(self.table.names)}

    def item_means(self) -> dict[Hashable, Polygons]:
        return {
            name: level_summaries(answers, None, 1, "mean")
            for name, answers in self._answers().items()
        }

    def definition(self) -> list[Any]:
        labels = {name: pd.Series(values) for name, values in self.table.meta.labels.items()}
        answers = [[each.alpha, each.outline] for each in self._answers().values()]
        return [self.table.names, answers, self.table.missing, labels]

    def share_at_end(self, shift: float, items: Sequence[Hashable] | None = None) -> float:
        shares = [
            Resampled(answers).share_at_end(shift)
            for name, answers in self._answers().items()
            if items is None or name in items
        ]
        return max(shares, default=0.0)

    def check_within(self, bounds: tuple[float, float], name: str) -> None:
        for item, answers in self._answers().items():
            check_within(answers, bounds, f"{name}[{item!r}]")
