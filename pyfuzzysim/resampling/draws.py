"""How many resamples a call draws, from what generator, and in what batches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import as_generator, as_repeats
from pyfuzzysim._utils.batching import BATCH_VALUES, batches, length
from pyfuzzysim._utils.progress import tracked

# With fewer rows, a matrix product runs at the speed of memory, as it reads the sample for each.
_PRODUCT_ROWS = 64
# A product minds the cache by itself, so its batches can be larger and their fixed costs fewer.
_FEWEST_VALUES = 2 * BATCH_VALUES
_MOST_VALUES = 2**23
# A replication with a stream of its own draws this many resamples before it may stop.
_OWN_RESAMPLES = 200
# A 16-bit integer tells this many places apart.
_SHORT_VALUES = 2**16


@dataclass(frozen=True, eq=False)
class Draws:
    """The options that every resampling call shares.

    With a `level`, a replication stops once its p-value is sure to be above that. Replications
    share their resamples, unless each has a key in `keys`, which gives it a stream of its own.
    """

    count: int
    rng: Generator
    level: float | None = None
    keys: IntArray | None = None

    @classmethod
    def checked(cls, n_resamples: object, rng: object, fewest: int = 1) -> Self:
        """Return the draws that a user's arguments ask for."""
        count = as_repeats(n_resamples, minimum=fewest)
        return cls(count, as_generator(rng))

    def take(self, rows: Any) -> Self:
        """Return the draws of some replications."""
        return self if self.keys is None else replace(self, keys=self.keys[rows])

    def batches(self, values_each: int, for_product: bool = False) -> Iterator[slice]:
        """Yield batches that fit the cache, or that are large enough for a matrix product."""
        if self.keys is not None:
            return tracked(batches(self.count, 1, _OWN_RESAMPLES))
        values = min(max(_FEWEST_VALUES, _PRODUCT_ROWS * values_each), _MOST_VALUES)
        return tracked(batches(self.count, values_each, values if for_product else BATCH_VALUES))


def times_picked(count: int, size: int, rng: Generator) -> FloatArray:
    """Return how often each of `size` numbers is in each of `count` classical resamples."""
    counts = np.zeros((count, size))
    for part in batches(count, size, _SHORT_VALUES):
        picked = picks((length(part), size), rng)
        picked += np.arange(0, picked.size, size, dtype=picked.dtype)[:, np.newaxis]
        # Unlike `bincount`, this neither searches for the largest place nor counts in integers.
        np.add.at(counts[part].ravel(), picked.ravel().astype(np.intp), 1.0)
    return counts


def picks(shape: tuple[int, int], rng: Generator) -> NDArray[Any]:
    """Return uniform places in a row. Short integers take fewer random bits, and add faster."""
    count, size = shape
    kind = np.uint16 if size < 2**12 else np.uint32
    return rng.integers(size, size=count * size, dtype=kind).reshape(shape)
