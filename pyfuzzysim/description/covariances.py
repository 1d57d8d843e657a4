"""How the items of a questionnaire vary together."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_positive, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.coordinates import Coordinates, centred
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.description.intraclass import intraclass_correlations
from pyfuzzysim.frames.columns import check_unique_columns, names_in
from pyfuzzysim.frames.items import read_items
from pyfuzzysim.frames.rows import fuzzy_columns


class Covariances:
    """The sums behind the covariance of every two items, on the rows that answer both.

    All are in a `unit` of the data's own size, so that no product of squares overflows.
    """

    def __init__(self, table: object, items: Any, theta: object, fewest: int) -> None:
        if not isinstance(table, pd.DataFrame):
            raise TypeError(f"table must be a DataFrame with fuzzy columns; got {shown(table)}.")
        check_unique_columns(table, "table")
        names = fuzzy_columns(table) if items is None else names_in(items)
        if len(names) < fewest and not isinstance(items, pd.Index):
            raise ValueError(
                f"table must have at least {fewest} fuzzy column(s), as read_table and to_fuzzy "
                f"make them, and items name as many; got {shown(names)}."
            )
        plain = table.drop(columns="sample_id", errors="ignore").reset_index(drop=True)
        self.table = read_items(plain, "table", items)
        theta = as_positive(theta, "theta")
        self.names, answered = self.table.names, ~self.table.missing
        columns = on_common_levels(*self.table.numbers)
        maps = [
            Coordinates.fit(c.alpha, c.outline[a], theta)
            for c, a in zip(columns, answered, strict=True)
        ]
        # Each item is measured from its own middle, which `offsets` has from the first item's.
        origins = np.vstack([each.origin + np.zeros(2 * columns[0].width) for each in maps])
        self.offsets = maps[0].of_differences(origins - origins[0]).T
        self.answered = answered.T.astype(float)  # rows by items
        points = [each.transform(column).T for each, column in zip(maps, columns, strict=True)]
        self.points = np.stack(points, axis=-1) * self.answered  # coordinates by rows by items
        # A power of two, so that dividing by it changes no digit.
        self.unit = float(np.ldexp(1.0, np.frexp(np.abs(self.points).max(initial=0))[1]))
        self.points /= self.unit
        self.offsets /= self.unit

        self.counts = self.answered.T @ self.answered
        # [c, i, j] is the mean of the item i, on the rows that answer j too.
        self.means = self.points.swapaxes(1, 2) @ self.answered / self.counts.clip(1)
        flat = self.points.reshape(-1, len(self.names))
        self.products = flat.T @ flat - self.counts * (self.means * self.means.swapaxes(1, 2)).sum(
            axis=0
        )

    @property
    def answers(self) -> FloatArray:
        """The points from one origin for all items, with 0 for a gap."""
        return (self.points + self.offsets[:, np.newaxis]) * self.answered

    @property
    def matrix(self) -> FloatArray:
        """The covariances; NaN for a pair with under two rows."""
        return self.products / np.where(self.counts > 1, self.counts - 1, np.nan)

    def correlations(self) -> FloatArray:
        """Return the correlations; NaN also where an item does not vary in a pair's rows."""
        about_origin = (self.points**2).sum(axis=0).T @ self.answered
        squares = about_origin - self.counts * (self.means**2).sum(axis=0)
        roots = np.sqrt(np.where(squares > 1e-13 * about_origin, squares, np.nan))
        found = (self.products / roots / roots.T).clip(-1, 1)
        np.fill_diagonal(found, found.diagonal().round())
        return found

    def labelled(self, matrix: FloatArray) -> pd.DataFrame:
        """Return a matrix of items by items, with a warning that says why any entry is NaN."""
        causes: dict[Hashable, str] = {}
        for i, j in sorted(
            np.argwhere(np.isnan(np.triu(matrix))).tolist(), key=lambda at: at[0] != at[1]
        ):
            if self.names[i] not in causes and self.names[j] not in causes:
                few = f"shares under 2 answers with {self.names[i]!r}"
                other = ""
                if i != j:
                    other = f", or {self.names[i]!r} does not,"
                causes[self.names[j]] = (
                    few if self.counts[i, j] < 2 else f"never varies{other} in those rows"
                )
        if causes:
            listed = "; ".join(f"{name!r} {cause}" for name, cause in causes.items())
            warn_unreliable(f"Some pairs are NaN, as {listed}. Leave such items out.")
        return pd.DataFrame(matrix, self.names, self.names)


@with_bar
def cov(
    table: pd.DataFrame, *, items: Any = None, theta: float = 1 / 3, progress: bool = True
) -> pd.DataFrame:
    """Return the covariances of a table's fuzzy columns. The diagonal holds their `var`.

    Each is the inner product of the centred points of `embed`, over ``n - 1``, on the rows where
    both items are answered.

    Parameters
    ----------
    $table
    items : list of labels, optional
        The fuzzy columns; by default all.
    $theta
    $progress

    Returns
    -------
    DataFrame
        Items by items.

    See Also
    --------
    corr, var

    Notes
    -----
    This is the covariance that belongs to the mid/spread metric.

    References
    ----------
    $gonzalez2009regression

    Examples
    --------
    >>> p = fs.to_fuzzy([(0, 1, 2), (2, 3, 4), (4, 5, 6)])
    >>> fs.cov(pd.DataFrame({"p": p, "q": 10 - 2 * p})).round(9)
         p     q
    p  4.0  -8.0
    q -8.0  16.0
    """
    found = Covariances(table, items, theta, 1)
    return found.labelled(found.matrix * found.unit * found.unit)


@with_bar
def corr(
    table: pd.DataFrame, *, items: Any = None, theta: float = 1 / 3, progress: bool = True
) -> pd.DataFrame:
    """Return the correlations of a table's fuzzy columns, each on the rows that answer both.

    Parameters
    ----------
    $table
    $items
    $theta
    $progress

    Returns
    -------
    DataFrame
        Items by items.

    See Also
    --------
    cov, cronbach_alpha

    Notes
    -----
    Each correlation is a covariance over the two standard deviations, all in the mid/spread metric.

    References
    ----------
    $gonzalez2009regression

    Examples
    --------
    >>> p = fs.to_fuzzy([(0, 1, 2), (2, 3, 4), (4, 5, 6)])
    >>> float(fs.corr(pd.DataFrame({"p": p, "q": 10 - 2 * p})).loc["p", "q"].round(9))
    -1.0
    """
    found = Covariances(table, items, theta, 1)
    return found.labelled(found.correlations())


@with_bar
def cronbach_alpha(
    table: pd.DataFrame, *, items: Any = None, theta: float = 1 / 3, progress: bool = True
) -> float:
    """Return ``k / (k - 1) * (1 - sum of the items' var / var of their sum)``.

    First reverse any item that runs the other way, by ``low + high - column``. With gaps, every
    answer counts, by the least squares of `agreement`.

    Parameters
    ----------
    $table
    $items
        There must be at least two.
    $theta
    $progress

    Returns
    -------
    float
        Cronbach's alpha.

    See Also
    --------
    corr, read_table

    Notes
    -----
    This is Cronbach's formula, with the variance of fuzzy numbers in the place of the usual one.

    References
    ----------
    $cronbach1951

    Examples
    --------
    >>> p = fs.to_fuzzy([(0, 1, 2), (2, 3, 4), (4, 5, 6)])
    >>> round(fs.cronbach_alpha(pd.DataFrame({"p": p, "q": 2 * p})), 3)
    0.889
    """
    found = Covariances(table, items, theta, 2)
    count = len(found.names)
    if (rows := np.sum(found.answered.sum(axis=1) > 1)) < 2:
        raise ValueError(f"table must have at least 2 rows with two answers; got {rows}.")
    if not found.answered.all():
        found.table.check_answered("table")
        with np.errstate(all="ignore"):
            single = intraclass_correlations(found.answers, found.answered)[2][0]
            return float(count * single / (1 + (count - 1) * single))  # by Spearman and Brown
    points = centred(found.points.T)
    own = np.sum(points**2)
    of_sum = np.sum(points.sum(axis=0) ** 2)
    if of_sum <= 1e-24 * own:
        raise ValueError("table must have items whose sum varies; got the same sum in every row.")
    return float(count / (count - 1) * (1 - own / of_sum))
