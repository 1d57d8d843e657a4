"""Numbers with gaps."""

from typing import NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, IntArray
from pyfuzzysim.core.polygons import Polygons


class Masked(NamedTuple):
    """Numbers, and which of them only hold the place of a missing answer."""

    polygons: Polygons
    mask: BoolArray


def spread_over(present: Polygons, places: IntArray) -> Masked:
    """Return the numbers at `places`, where -1 stands for a missing one."""
    if not len(present):
        present = Polygons.from_ends(np.zeros((1, 4)))
    return Masked(present.take(np.maximum(places, 0)), places < 0)


def with_gaps(present: Polygons, mask: BoolArray) -> Masked:
    """Return the numbers in their order, with a gap wherever `mask` is set."""
    if not mask.any():
        return Masked(present, mask)
    return spread_over(present, np.where(mask, -1, (~mask).cumsum() - 1))
