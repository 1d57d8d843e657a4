"""Distances between numbers, and coordinates that have them."""

from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Levels, OneNumber, Sample
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.coordinates import Coordinates
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.core.metrics import as_metric, check_pairs
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.items import read_items
from pyfuzzysim.frames.pairing import keeps_gaps, paired
from pyfuzzysim.frames.validation import is_sample, one_number
from pyfuzzysim.frames.views import to_frame


@with_bar
@keeps_gaps
def distance(
    x: OneNumber,
    y: OneNumber,
    *,
    metric: str = "bertoluzza",
    theta: float = 1 / 3,
    phi: tuple[float, float] = (1, 1),
    by: By = None,
    id: Any = None,
    progress: bool = True,
) -> "pd.Series[float]":
    """Return the distance between paired numbers.

    Parameters
    ----------
    $paired_numbers
    metric : {"bertoluzza", "rho1", "wabl"}
        With `mid` the centre of a cut and `spr` its half-width, and integrals over the levels:

        - ``"bertoluzza"``: the root of the integral of ``Δmid**2 + theta * Δspr**2``.
        - ``"rho1"``: the integral of ``(abs(Δlower) + abs(Δupper)) / 2``.
        - ``"wabl"``: ``abs(Δw)``, with `w` the integral of `mid`, plus `theta` times the
          ``"rho1"`` distance between the numbers less their `w`.
    theta : float
        The weight of the spreads against the centres. Positive.
    phi : pair of float
        The shapes of the Beta distribution whose density weights the levels.
    $by_identity
    $id_of_pairs
    $progress

    Returns
    -------
    Series
        The distances, indexed by `by` and ``sample_id``, or as a table with a row a number is.

    See Also
    --------
    distance_matrix, embed

    Notes
    -----
    The integrals are taken over the polygons themselves, and not over a sample of levels.

    References
    ----------
    $bertoluzza1995

    $trutschnig2009

    $sinova2013

    Examples
    --------
    >>> fs.distance(fs.from_trapezoids([[1, 2, 3, 4], [4, 5, 6, 7]]), (1, 2, 3, 4))
    sample_id
    0    0.0
    1    3.0
    Name: distance, dtype: float64
    """
    measure = as_metric(metric, theta, phi)
    first, second, meta = paired(x, y, by, id=id)
    return meta.series(measure.lengths(first.alpha, first.outline - second.outline), "distance")


@with_bar
def distance_matrix(
    x: Sample,
    y: OneNumber | None = None,
    *,
    metric: str = "bertoluzza",
    theta: float = 1 / 3,
    phi: tuple[float, float] = (1, 1),
    by: By = None,
    items: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the distance from every number of `x` to every number of `y`.

    Parameters
    ----------
    x : sample
        The numbers of the rows.
    y : sample, optional
        Those of the columns; by default `x` again.
    $metric
    $theta
    $phi
    $by_identity
    items : label or list of labels, optional
        The fuzzy columns; by default all. Their squared distances add, and a gap gives NaN.
    $progress

    Returns
    -------
    DataFrame
        Indexed both ways as the result of `distance` is.

    See Also
    --------
    distance, embed

    Notes
    -----
    Each entry is the `distance` between two numbers.

    References
    ----------
    $bertoluzza1995

    $trutschnig2009

    $sinova2013

    Examples
    --------
    >>> fs.distance_matrix(fs.to_fuzzy(["(1, 2, 3)", "(4, 5, 6)"]))
         0    1
    0  0.0  3.0
    1  3.0  0.0
    """
    measure = as_metric(metric, theta, phi)
    first = read_items(x, "x", items, by)
    second = first
    if y is not None and is_sample(y):
        several = first.names if len(first.names) > 1 else None
        second = read_items(
            y, "y", items if isinstance(y, pd.DataFrame) and items is not None else several, by
        )
    elif y is not None:
        second = read_items(to_frame(one_number(y, "y")), "y")
    if len(first.names) != len(second.names):
        raise ValueError(
            f"y must have the items of x, {shown(first.names)}; got {shown(second.names)}."
        )
    check_pairs(len(first), len(second), "x")
    rows, index = first.meta.given_order()
    columns, header = second.meta.given_order()
    matrices = (
        measure.matrix(own.alpha, own.outline[rows], other.outline[columns])
        for own, other in map(on_common_levels, first.numbers, second.numbers)
    )
    matrix = reduce(np.hypot, matrices)
    matrix[first.missing[:, rows].any(axis=0)] = matrix[
        :, second.missing[:, columns].any(axis=0)
    ] = np.nan
    return pd.DataFrame(matrix, index, header, copy=False)


@with_bar
def embed(
    x: Sample,
    *,
    theta: float = 1 / 3,
    phi: tuple[float, float] = (1, 1),
    by: By = None,
    items: Any = None,
    alphas: Levels | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return coordinates whose Euclidean distances are Bertoluzza's, for other libraries.

    The map is linear, so the mean of the coordinates is that of the mean. It depends on the
    levels: to compare later samples, fix `alphas` or use `pyfuzzysim.sklearn.FuzzyEmbedding`.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    $theta
    $phi
    $by_identity
    items : label or list of labels, optional
        The fuzzy columns; by default all. Their coordinates stand side by side, NaN for a gap.
    alphas : int or array_like, optional
        The levels at which to cut the numbers. By default, each item's own.
    $progress

    Returns
    -------
    DataFrame
        Two columns for each level, indexed as the result of `distance` is.

    See Also
    --------
    distance, distance_matrix

    Notes
    -----
    The metric is published. The map to coordinates is this package's own.

    References
    ----------
    $bertoluzza1995

    $trutschnig2009

    Examples
    --------
    >>> points = fs.embed(fs.to_fuzzy(["(1, 2, 3)", "(4, 5, 6)"]))
    >>> points.columns.tolist(), float(np.linalg.norm(points.loc[0] - points.loc[1]).round(9))
    (['mid_0', 'mid_1', 'spread_0', 'spread_1'], 3.0)
    """
    measure = as_metric("bertoluzza", theta, phi)
    table = read_items(x, "x", items, by, shared=alphas is None)
    order, index = table.meta.given_order()
    parts = []
    names = []
    for item, numbers, missing in zip(table.names, table.numbers, table.missing, strict=True):
        levels = numbers.alpha if alphas is None else as_levels(alphas, len(numbers))
        parts.append(Coordinates(levels, measure.theta, measure.phi).transform(numbers)[order])
        parts[-1][missing[order]] = np.nan
        prefix = f"{item}_" if len(table.names) > 1 else ""
        names += coordinate_names(levels, prefix)
    return pd.DataFrame(np.hstack(parts), index, names, copy=False)


def coordinate_names(alpha: FloatArray, prefix: str) -> list[str]:
    """Return the names of an item's coordinates."""
    return [f"{prefix}{part}_{place}" for part in ("mid", "spread") for place in range(len(alpha))]
