"""Distances between numbers, and coordinates that have them."""

import pandas as pd

from pyfuzzysim._utils.aliases import By, OneNumber, Sample
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.coordinates import Coordinates
from pyfuzzysim.core.metrics import as_metric, check_pairs
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.pairing import paired
from pyfuzzysim.frames.validation import sample_or_ends, to_cuts


@with_bar
def distance(
    x: OneNumber,
    y: OneNumber,
    *,
    metric: str = "bertoluzza",
    theta: float = 1 / 3,
    phi: tuple[float, float] = (1, 1),
    by: By = None,
    progress: bool = True,
) -> "pd.Series[float]":
    """Return the distance between paired numbers.

    Parameters
    ----------
    x, y : sample or sequence of float
        Paired as for `add`.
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
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number.

    Returns
    -------
    Series
        The distances, indexed by `by` and ``sample_id``, or as a table with a row a number is.

    See Also
    --------
    distance_matrix, embed

    References
    ----------
    The manual of the R package FuzzyStatTra, under ``Dwablphi`` and its kin.

    Examples
    --------
    >>> fs.distance(fs.from_trapezoids([[1, 2, 3, 4], [4, 5, 6, 7]]), (1, 2, 3, 4))
    sample_id
    0    0.0
    1    3.0
    Name: distance, dtype: float64
    """
    measure = as_metric(metric, theta, phi)
    first, second, meta = paired(x, y, by)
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
    progress: bool = True,
) -> pd.DataFrame:
    """Return the distance from every number of `x` to every number of `y`.

    Parameters
    ----------
    x : sample
        The numbers of the rows.
    y : sample, optional
        Those of the columns; by default `x` again.
    metric, theta, phi, by
        As for `distance`.

    Returns
    -------
    DataFrame
        Indexed both ways as the result of `distance` is.

    See Also
    --------
    distance, embed

    Examples
    --------
    >>> fs.distance_matrix(fs.to_fuzzy(["(1, 2, 3)", "(4, 5, 6)"]))
         0    1
    0  0.0  3.0
    1  3.0  0.0
    """
    measure = as_metric(metric, theta, phi)
    first = to_cuts(x, "x", by)
    first, second = on_common_levels(first, first if y is None else sample_or_ends(y, "y", by))
    (rows, index), (columns, header) = first.meta.given_order(), second.meta.given_order()
    check_pairs(len(first), len(second), "x")
    matrix = measure.matrix(first.alpha, first.outline[rows], second.outline[columns])
    return pd.DataFrame(matrix, index, header, copy=False)


@with_bar
def embed(
    x: Sample,
    *,
    theta: float = 1 / 3,
    phi: tuple[float, float] = (1, 1),
    by: By = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return coordinates whose Euclidean distances are Bertoluzza's, for other libraries.

    The map is linear, so the mean of the coordinates is that of the mean. It depends on the
    sample's levels: embed together all that is to be compared.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    theta, phi, by
        As for `distance`.

    Returns
    -------
    DataFrame
        Two columns for each level, indexed as the result of `distance` is.

    See Also
    --------
    distance, distance_matrix

    Examples
    --------
    >>> points = fs.embed(fs.to_fuzzy(["(1, 2, 3)", "(4, 5, 6)"]))
    >>> points.columns.tolist(), float(np.linalg.norm(points.loc[0] - points.loc[1]).round(9))
    (['mid_0', 'mid_1', 'spread_0', 'spread_1'], 3.0)
    """
    measure, cuts = as_metric("bertoluzza", theta, phi), to_cuts(x, "x", by)
    order, index = cuts.meta.given_order()
    points = Coordinates(cuts.alpha, measure.theta, measure.phi).transform(cuts.outline[order])
    names = [f"{part}_{place}" for part in ("mid", "spread") for place in range(cuts.width)]
    return pd.DataFrame(points, index, names, copy=False)
