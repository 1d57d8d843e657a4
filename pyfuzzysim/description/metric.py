"""Bertoluzza's distance, as the Euclidean distance between points that stand for numbers."""

import numpy as np
import pandas as pd
from scipy import linalg

from pyfuzzysim.aliases import By, FloatArray, OneNumber
from pyfuzzysim.arguments import as_positive
from pyfuzzysim.description.pairing import paired


class Embedding:
    """The linear map from outlines on the levels `alpha` to points of Euclidean space.

    The integral of a polygon's square is a tridiagonal quadratic form in its knots, and the map
    is that form's Cholesky factor. Give it differences of outlines: data far from 0 would lose
    their digits in it.
    """

    def __init__(self, alpha: FloatArray, theta: float) -> None:
        gap = alpha[1:] - alpha[:-1]
        bands = np.zeros((2, len(alpha)))
        bands[0, 1:] = gap / 6
        bands[1, 1:] += gap / 3
        bands[1, :-1] += gap / 3
        # The floor keeps levels that are all but equal from underflowing to a singular form.
        bands[1] = np.maximum(bands[1], np.finfo(float).tiny)
        factor = linalg.cholesky_banded(bands, check_finite=False)
        self._above, self._diagonal = np.hstack([factor, np.sqrt(theta) * factor]) / 2
        self.levels = len(alpha)

    def __call__(self, outlines: FloatArray) -> FloatArray:
        """Return the point of each outline along the last axis."""
        lower, upper = outlines[..., : self.levels], outlines[..., : self.levels - 1 : -1]
        doubled_mid_and_spread = np.concatenate([upper + lower, upper - lower], axis=-1)
        points = doubled_mid_and_spread * self._diagonal
        points[..., :-1] += doubled_mid_and_spread[..., 1:] * self._above[1:]
        return points


def squared_norm(points: FloatArray) -> FloatArray:
    """Return the squared length of each point along the last axis."""
    return np.einsum("...j,...j->...", points, points)


def distance(
    x: OneNumber, y: OneNumber, *, theta: float = 1 / 3, by: By = None
) -> "pd.Series[float]":
    """Return Bertoluzza's distance between paired numbers.

    Its square is the integral over alpha of ``(mid_x - mid_y)**2 + theta * (spr_x - spr_y)**2``,
    with `mid` the centre of a cut and `spr` its half-width.

    Parameters
    ----------
    x, y : sample or sequence of float
        Samples with the same ids, which pair them. A single number, as a frame or as three or
        four ends, is paired with every number of the other.
    theta : float
        The weight of the spreads against the centres. Positive.
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number.

    Returns
    -------
    Series
        The distances, indexed by `by` and ``sample_id``, or as a table with a row a number is.

    Examples
    --------
    >>> fs.distance(fs.from_trapezoids([[1, 2, 3, 4], [4, 5, 6, 7]]), (1, 2, 3, 4))
    sample_id
    0    0.0
    1    3.0
    Name: distance, dtype: float64
    """
    theta = as_positive(theta, "theta")
    first, second, roster = paired(x, y, by)
    points = Embedding(first.alpha, theta)(first.outline - second.outline)
    return roster.series(np.sqrt(squared_norm(points)), "distance")
