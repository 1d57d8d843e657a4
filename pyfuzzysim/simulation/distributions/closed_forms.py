"""Quantile functions that work in place, in as few passes over the chances as they can."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray

_MANY = 10_000
# From this chance on, rounding 1 - p costs an exponential quantile at most 1e-12 of its value.
_SMALL_CHANCE = 2**-12


class ClosedForm(NamedTuple):
    """Quantiles for a scale, in two steps. A caller may join the first to a product of its own.

    They must be right to 1e-12, as a limit's cuts are then not checked for their order.
    """

    factor: Callable[[float], float]  # what the chances are multiplied by
    finish: Callable[[FloatArray, float], None]  # turns those products into quantiles


def _finish_normal(chances: FloatArray, scale: float) -> None:
    scipy.special.ndtri(chances, out=chances)
    if scale != 1:
        chances *= scale


def _finish_exponential(products: FloatArray, scale: float) -> None:
    """Turn ``-p / 2`` into ``-log(1 - p)``, times the scale."""
    if products.size < _MANY:
        np.multiply(np.log1p(products + products), -scale, out=products)
        return
    # The logarithm of (1 - p) / 2 takes half the time of log1p, which only small chances need.
    products = np.atleast_2d(products)
    small = _places_above(products, -_SMALL_CHANCE / 2)
    exact = -np.log1p(2 * products[small])
    products += 0.5
    np.subtract(math.log(0.5), np.log(products, out=products), out=products)
    products[small] = exact
    if scale != 1:
        products *= scale


def _places_above(values: FloatArray, limit: float) -> tuple[IntArray, IntArray]:
    """Return the rows and columns of values above `limit`. Each column ends in its largest."""
    columns = np.flatnonzero(values[-1] > limit)
    rows, places = np.nonzero(values[:, columns] > limit)
    return rows, columns[places]


NORMAL = ClosedForm(lambda scale: 1.0, _finish_normal)
UNIFORM = ClosedForm(lambda scale: scale, lambda products, scale: None)
EXPONENTIAL = ClosedForm(lambda scale: -0.5, _finish_exponential)
