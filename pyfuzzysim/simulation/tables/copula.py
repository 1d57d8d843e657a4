"""One Gaussian copula for every part of every item."""

from functools import cached_property

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.batching import batches, length, run_threaded
from pyfuzzysim.simulation.copula import cholesky
from pyfuzzysim.simulation.streams import Streams, as_uniforms

# The size of a block decides what a seed draws.
_BLOCK_VALUES = 2**18
# The order in which a matrix product adds depends on the number of threads. On these grids every
# partial sum is exact, so that order cannot show. A sum of normal scores stays below 2**9, and one
# of their remainders below 2**-13.
_FACTOR_STEP = 2.0**-26
_SCORE_STEP = 2.0**-18
_REMAINDER_STEP = 2.0**-40


class TableCopula:
    """Draws uniforms with the dependence of a correlation matrix, which may be singular."""

    def __init__(self, matrix: FloatArray) -> None:
        self.matrix = matrix

    @cached_property
    def _factor(self) -> FloatArray:
        return _on_grid(cholesky(self.matrix), _FACTOR_STEP)

    def draw(self, count: int, streams: Streams) -> FloatArray:
        """Return a row of `count` uniforms for each row of the matrix."""
        factor = self._factor
        lengths = np.linalg.norm(factor, axis=1, keepdims=True)
        uniforms = np.empty((len(factor), count))

        def fill(block: slice) -> None:
            independent = streams.fill(np.empty((len(factor), length(block))), 0, block)
            scores = scipy.special.ndtri(independent, out=independent)
            coarse = _on_grid(scores, _SCORE_STEP)
            remainders = _on_grid(scores - coarse, _REMAINDER_STEP)
            joined = factor @ coarse
            joined += factor @ remainders
            joined /= lengths
            uniforms[:, block] = as_uniforms(joined)

        run_threaded(fill, batches(count, len(factor), _BLOCK_VALUES))
        return uniforms


def _on_grid(values: FloatArray, step: float) -> FloatArray:
    rounded = values / step
    np.rint(rounded, out=rounded)
    rounded *= step
    return rounded
