"""How the items of a questionnaire vary together."""

from collections.abc import Hashable
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import as_positive, shown
from pyfuzzysim._utils.progress import counted, with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.coordinates import Coordinates, centred
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.columns import check_unique_columns
from pyfuzzysim.frames.rows import fuzzy_array, fuzzy_columns


class _Items:
    """The fuzzy columns of a table, on common levels."""

    def __init__(self, table: object, theta: object, fewest: int) -> None:
        if not isinstance(table, pd.DataFrame):
            raise TypeError(f"table must be a DataFrame with fuzzy columns; got {shown(table)}.")
        check_unique_columns(table, "table")
        self.names = fuzzy_columns(table)
        if len(self.names) < fewest:
            raise ValueError(
                f"table must have at least {fewest} fuzzy column(s), as read_table and to_fuzzy "
                f"make them; got {shown(self.names)}."
            )
        arrays = [fuzzy_array(table[name]) for name in self.names]
        columns = on_common_levels(*(array.polygons.compact().shared("table") for array in arrays))
        self.answered: BoolArray = np.array([~array.isna() for array in arrays])
        self._points = [
            Coordinates.fit(each.alpha, each.outline[rows], as_positive(theta, "theta")).transform(
                each
            )
            for each, rows in zip(columns, self.answered, strict=True)
        ]

    def centred(self, item: int, rows: BoolArray) -> FloatArray:
        """Return an item's points in these rows, less their mean, as one long vector."""
        return centred(self._points[item][rows]).ravel()

    def pair_table(self, as_correlation: bool) -> pd.DataFrame:
        """Return each pair's covariance or correlation, on the rows where both are answered."""
        matrix = np.full((len(self.names),) * 2, np.nan)
        undefined: dict[Hashable, str] = {}
        for i, j in counted(list(combinations_with_replacement(range(len(self.names)), 2))):
            rows = self.answered[i] & self.answered[j]
            if rows.sum() < 2:
                undefined.setdefault(
                    self.names[j], f"shares under 2 answers with {self.names[i]!r}"
                )
                continue
            first = self.centred(i, rows)
            second = first if i == j else self.centred(j, rows)
            product, own, other = (
                np.einsum("i,i->", a, b)
                for a, b in ((first, second), (first, first), (second, second))
            )
            if not as_correlation:
                matrix[i, j] = matrix[j, i] = product / (rows.sum() - 1)
            elif own and other:
                matrix[i, j] = matrix[j, i] = (
                    1 if i == j else np.clip(product / np.sqrt(own * other), -1, 1)
                )
            else:
                undefined.setdefault(self.names[j if own else i], "never varies in those rows")
        if undefined:
            causes = "; ".join(f"{name!r} {cause}" for name, cause in undefined.items())
            warn_unreliable(f"Some pairs are NaN, as {causes}. Leave such items out.")
        return pd.DataFrame(matrix, self.names, self.names)


@with_bar
def cov(table: pd.DataFrame, *, theta: float = 1 / 3, progress: bool = True) -> pd.DataFrame:
    """Return the covariances of a table's fuzzy columns. The diagonal holds their `var`.

    Each is the inner product of the centred points of `embed`, over ``n - 1``, on the rows where
    both items are answered.

    Parameters
    ----------
    table : DataFrame
        A row a person, and a fuzzy column an item. Other columns are left out.
    theta : float
        The weight of the spreads in `distance`.

    Returns
    -------
    DataFrame
        Items by items.

    See Also
    --------
    corr, var

    Examples
    --------
    >>> p = fs.to_fuzzy([(0, 1, 2), (2, 3, 4), (4, 5, 6)])
    >>> fs.cov(pd.DataFrame({"p": p, "q": 10 - 2 * p})).round(9)
         p     q
    p  4.0  -8.0
    q -8.0  16.0
    """
    return _Items(table, theta, 1).pair_table(as_correlation=False)


@with_bar
def corr(table: pd.DataFrame, *, theta: float = 1 / 3, progress: bool = True) -> pd.DataFrame:
    """Return the correlations of a table's fuzzy columns, each on the rows that answer both.

    Parameters
    ----------
    table, theta
        As for `cov`.

    Returns
    -------
    DataFrame
        Items by items.

    See Also
    --------
    cov, cronbach_alpha

    Examples
    --------
    >>> p = fs.to_fuzzy([(0, 1, 2), (2, 3, 4), (4, 5, 6)])
    >>> float(fs.corr(pd.DataFrame({"p": p, "q": 10 - 2 * p})).loc["p", "q"].round(9))
    -1.0
    """
    return _Items(table, theta, 1).pair_table(as_correlation=True)


@with_bar
def cronbach_alpha(table: pd.DataFrame, *, theta: float = 1 / 3, progress: bool = True) -> float:
    """Return ``k / (k - 1) * (1 - sum of the items' var / var of their sum)``, on complete rows.

    First reverse any item that runs the other way, by ``low + high - column``. Where over a
    fifth of the rows are incomplete, this warns.

    Parameters
    ----------
    table, theta
        As for `cov`, with at least two items.

    Returns
    -------
    float
        Cronbach's alpha.

    See Also
    --------
    corr, read_table

    Examples
    --------
    >>> p = fs.to_fuzzy([(0, 1, 2), (2, 3, 4), (4, 5, 6)])
    >>> round(fs.cronbach_alpha(pd.DataFrame({"p": p, "q": 2 * p})), 3)
    0.889
    """
    items = _Items(table, theta, 2)
    rows, count = np.asarray(items.answered.all(axis=0)), len(items.names)
    if rows.sum() < 2:
        raise ValueError(
            f"table must have at least 2 rows that answer every item; got {rows.sum()}."
        )
    if rows.mean() < 0.8:
        warn_unreliable(
            f"Only {rows.sum()} of {len(rows)} rows answer every item, and the rest are left out, "
            "so the result may be far off. To use every answer, take c = fs.cov(table).to_numpy(), "
            "and then len(c) / (len(c) - 1) * (1 - c.trace() / c.sum())."
        )
    points = np.array([items.centred(item, rows) for item in range(count)])
    own, of_sum = np.sum(points**2), np.sum(points.sum(axis=0) ** 2)
    if of_sum <= 1e-24 * own:
        raise ValueError("table must have items whose sum varies; got the same sum in every row.")
    return float(count / (count - 1) * (1 - own / of_sum))
