"""Which numbers are the same, and in what order they stand."""

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.core.integrals import expected_values, integral
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.polygons import Polygons, are_equal

# Expected values this close, as a share of the numbers' size, differ by their own rounding.
_TIED = 4e-15


def first_equal(polygons: Polygons) -> IntArray:
    """Return, for each number, the position of the first that equals it."""
    keys = pd.DataFrame(polygons.ends + 0.0)
    if polygons.width > 2:
        keys["shape"] = _shape_clusters(polygons, _firsts(keys))
    first = _firsts(keys)
    # Different curves can still share all that. Each round settles one more of them.
    unsure = np.flatnonzero(first != np.arange(len(first))) if polygons.width > 2 else first[:0]
    while len(unsure := unsure[~are_equal(polygons.take(unsure), polygons.take(first[unsure]))]):
        first[unsure] = unsure[_firsts(pd.DataFrame(first[unsure]))]
    return first


def _firsts(keys: pd.DataFrame) -> IntArray:
    codes = keys.groupby(list(keys.columns), sort=False).ngroup().to_numpy()
    first = np.empty(codes.max(initial=-1) + 1, dtype=np.intp)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def _shape_clusters(polygons: Polygons, same_ends: IntArray) -> IntArray:
    """Split numbers by an integral of their arms, which equal ones share up to rounding."""
    mark = integral(polygons.alpha, polygons.lower / np.pi + polygons.upper / np.e, polygons.alpha)
    order = np.lexsort((mark, same_ends))
    clusters = np.empty(len(order), dtype=np.intp)
    clusters[order] = (np.diff(mark[order], prepend=0) > polygons.tolerance[order, 0]).cumsum()
    return clusters


def sort_keys(polygons: Polygons) -> FloatArray:
    """Return floats that order the numbers by expected value, and then by shape."""
    values = expected_values(polygons)
    size = max(-polygons.lower.min(initial=0), polygons.upper.max(initial=0))
    if (np.diff(np.sort(values)) > _TIED * size).all():
        return values
    distinct, which = np.unique(first_equal(polygons), return_inverse=True)
    kinds = polygons.take(distinct).compact()
    values = values[distinct]
    order = values.argsort()
    sizes = np.abs(kinds.ends[order]).max(axis=1)
    places = np.empty(len(order))
    places[order] = (np.diff(values[order], prepend=-np.inf) > _TIED * sizes).cumsum()
    shape = kinds.ends
    if kinds.width > 2:
        shape = np.hstack([shape, kinds.at(even_levels(kinds.width + 2)).outline])
    ranks = np.empty(len(order))
    ranks[np.lexsort((*shape.T[::-1], places))] = np.arange(len(order))
    return ranks[which]
