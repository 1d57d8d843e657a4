"""Work on several columns, row by row."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, IntArray
from pyfuzzysim.column.storage.packed import Packed
from pyfuzzysim.core.operations import naming
from pyfuzzysim.core.polygons import Polygons, are_equal


class Operands:
    """Columns of one length, in which a single number stands for all rows."""

    def __init__(self, columns: Sequence[Packed]) -> None:
        self._columns = columns
        self.mask = _in_any([column.mask for column in columns])

    def results(self, operation: Callable[..., Polygons]) -> Packed:
        """Return the operation's result for each row in which no operand is missing."""

        def result(rows: IntArray, numbers: list[Polygons]) -> Polygons:
            with naming(lambda at: f"position {rows[at]}"):
                return operation(*numbers)

        parts = [(rows, result(rows, numbers)) for rows, numbers in self._parts()]
        return Packed.of_parts(parts, len(self.mask))

    def are_equal(self) -> BoolArray:
        """Tell in which rows two operands are equal."""
        equal = np.zeros(len(self.mask), dtype=bool)
        for rows, numbers in self._parts():
            equal[rows] = are_equal(*numbers)
        return equal

    def _parts(self) -> Iterator[tuple[IntArray, list[Polygons]]]:
        """Yield the complete rows with their numbers: the usual ones, and then any wide ones."""
        is_wide = _in_any([column.is_wide for column in self._columns]) & ~self.mask
        is_usual = ~is_wide & ~self.mask
        if len(is_usual) and is_usual.all():
            yield np.arange(len(is_usual)), [column.usual for column in self._columns]
            return
        yield self._part(np.flatnonzero(is_usual))
        if is_wide.any():
            yield self._part(np.flatnonzero(is_wide))

    def _part(self, rows: IntArray) -> tuple[IntArray, list[Polygons]]:
        own = [column.take(np.minimum(rows, len(column) - 1)) for column in self._columns]
        return rows, [column.padded().compact() for column in own]


def _in_any(flags: list[BoolArray]) -> BoolArray:
    return reduce(np.logical_or, flags)
