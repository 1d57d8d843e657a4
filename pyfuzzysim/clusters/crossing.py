"""Labels of the same rows, as codes: their cells, and whether one lies within another."""

from collections.abc import Sequence

import numpy as np

from pyfuzzysim._utils.aliases import IntArray


def cells_of(first: IntArray, second: IntArray) -> IntArray:
    """Return a code from 0 for each combination of two labels that occurs."""
    pairs = first.astype(np.int64) * (second.max() + 1) + second
    return np.unique(pairs, return_inverse=True)[1]


def lies_within(inner: IntArray, outer: IntArray) -> bool:
    """Tell whether rows that share the label `inner` always share `outer` too."""
    of_each = np.zeros(inner.max() + 1, dtype=outer.dtype)
    of_each[inner] = outer
    return bool((of_each[inner] == outer).all())


def coarsest(labels: Sequence[IntArray] | IntArray) -> list[int]:
    """Return the places of the labels that lie within no other. Of equal ones, the first stays."""
    kept: list[int] = []
    for place, codes in enumerate(labels):
        if not any(lies_within(codes, labels[other]) for other in kept):
            kept = [other for other in kept if not lies_within(labels[other], codes)]
            kept.append(place)
    return kept
