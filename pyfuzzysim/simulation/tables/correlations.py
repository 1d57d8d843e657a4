"""The correlations between a table's items, and the copula that gives them."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import (
    as_finite,
    as_finite_floats,
    is_number,
    shown,
    square_in_order,
)
from pyfuzzysim._utils.batching import batches, length, run_threaded
from pyfuzzysim.simulation.copula import ROUNDING, check_correlations, cholesky
from pyfuzzysim.simulation.kernel import Distributions
from pyfuzzysim.simulation.streams import Streams, as_uniforms

PARTS = Distributions._fields
_ASPECTS = ("location", "width")

# The size of a block decides what a seed draws.
_BLOCK_VALUES = 2**18
# The order in which a matrix product adds depends on the number of threads. On these grids every
# partial sum is exact, so that order cannot show. A sum of normal scores stays below 2**9, and one
# of their remainders below 2**-13.
_FACTOR_STEP = 2.0**-26
_SCORE_STEP = 2.0**-18
_REMAINDER_STEP = 2.0**-40


def part_labels(names: Sequence[Hashable]) -> pd.MultiIndex:
    """Return the labels of the full matrix."""
    items = pd.Index(list(names), tupleize_cols=False)
    return pd.MultiIndex.from_arrays(
        [items.repeat(len(PARTS)), PARTS * len(names)], names=["item", "part"]
    )


def block_of(place: int) -> slice:
    """Return the rows of the item at this place."""
    return slice(len(PARTS) * place, len(PARTS) * (place + 1))


def full_matrix(given: Any, names: Sequence[Hashable], own: Sequence[FloatArray]) -> FloatArray:
    """Return the checked matrix for the argument ``correlation``. `own` has the items' copulas."""
    if isinstance(given, Mapping):
        if set(given) != set(_ASPECTS):
            raise ValueError(
                "correlation must have the keys 'location' and 'width', if it is a dict; got "
                f"{shown(list(given))}."
            )
        location, width = (
            _over_items(given[key], names, f"correlation[{key!r}]") for key in _ASPECTS
        )
        return _joined(location, width, own)
    if _is_over_parts(given, len(names)):
        return _over_parts(given, names, own)
    both = _over_items(given, names, "correlation")
    return _joined(both, both, own)


def _is_over_parts(given: Any, items: int) -> bool:
    if isinstance(given, pd.DataFrame):
        return given.index.nlevels == 2
    return isinstance(given, list | tuple | np.ndarray) and len(given) == len(PARTS) * items


def _over_items(given: Any, names: Sequence[Hashable], name: str) -> FloatArray:
    """Return the matrix over items, from one number or from a matrix."""
    count = len(names)
    if is_number(given):
        value = as_finite(given, name)
        least = -1 / max(count - 1, 1)
        if not least <= value <= 1:
            raise ValueError(
                f"{name} must lie in [{least:.3g}, 1] to hold between every two of {count} items; "
                f"got {shown(given)}."
            )
        return np.where(np.eye(count), 1.0, value)
    labels = pd.Index(list(names), tupleize_cols=False)
    matrix = _as_matrix(given, labels, name, "the items")
    check_correlations(matrix, name, labels)
    return matrix


def _over_parts(given: Any, names: Sequence[Hashable], own: Sequence[FloatArray]) -> FloatArray:
    labels = part_labels(names)
    matrix = _as_matrix(given, labels, "correlation", "the five parts of each item")
    check_correlations(matrix, "correlation", labels)
    for place, copula in enumerate(own):
        block = matrix[block_of(place), block_of(place)]
        misses = np.abs(block - copula)
        if misses.max() > ROUNDING:
            row, column = np.unravel_index(misses.argmax(), misses.shape)
            raise ValueError(
                f"correlation must keep each item's own dependence; got {block[row, column]:.10g} "
                f"between {PARTS[row]} and {PARTS[column]} of {names[place]!r}, whose model has "
                f"{copula[row, column]:.10g}. Change the matrix, or change the item's model with "
                "its replace method."
            )
    return matrix


def _as_matrix(given: Any, labels: pd.Index, name: str, meaning: str) -> FloatArray:
    """Return a square matrix in the order of `labels`. A DataFrame is matched by its own."""
    if isinstance(given, pd.DataFrame):
        given = square_in_order(given, labels, name, meaning)
    matrix = as_finite_floats(given, name, max_dimensions=2)
    if matrix.shape != (len(labels), len(labels)):
        raise ValueError(
            f"{name} must be one number, or {len(labels)} by {len(labels)} for {meaning}; got the "
            f"shape {matrix.shape}."
        )
    return matrix


def _joined(location: FloatArray, width: FloatArray, own: Sequence[FloatArray]) -> FloatArray:
    """Return the full matrix in which each item keeps its own copula.

    An item's five scores are made of five independent ones. The first is its location, and the
    others are what the location leaves of its widths. Each correlates only with its counterparts.
    """
    loadings = np.array(list(map(_loadings, own)))
    between = np.array([location, *[width] * (len(PARTS) - 1)])
    blocks = np.einsum("ipc,cij,jqc->ipjq", loadings, between, loadings)
    for place, copula in enumerate(own):
        blocks[place, :, place] = copula
    return blocks.reshape(len(PARTS) * len(own), -1)


def _loadings(copula: FloatArray) -> FloatArray:
    on_location = copula[:, 0]
    rest = (copula - np.outer(on_location, on_location))[1:, 1:]
    loadings = np.zeros(copula.shape)
    loadings[:, 0] = on_location
    # Unlike Cholesky's factor, the symmetric root treats left and right alike.
    loadings[1:, 1:] = matrix_power(rest, 0.5)
    return loadings


def matrix_power(matrix: FloatArray, power: float) -> FloatArray:
    """Return a power of a positive semi-definite matrix, on the directions in which it is not 0."""
    values, vectors = np.linalg.eigh(matrix)
    is_kept = values > ROUNDING
    kept = vectors[:, is_kept]
    return (kept * values[is_kept] ** power) @ kept.T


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
