"""How well the items of a scale, or several raters, agree."""

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import as_share
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.finding import clusters_of_rows, refuse_clusters
from pyfuzzysim.clusters.labels import cluster_table
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.core.skewness import is_skewed
from pyfuzzysim.description.covariances import Covariances
from pyfuzzysim.description.intraclass import intraclass_correlations, without_each

_COEFFICIENTS = ["icc1", "icc2", "icc3", "cronbach_alpha", "krippendorff_alpha"]
# A jackknife is not trusted where about two rows make up its variance: the squares of their
# shares sum to over this.
_MOST_CONCENTRATION = 0.55


@with_bar
def item_analysis(
    table: pd.DataFrame, *, items: Any = None, theta: float = 1 / 3, progress: bool = True
) -> pd.DataFrame:
    """Return how each item of a scale goes with the others.

    Items that seem to run the other way are named in a warning. With gaps, each correlation is
    from the rows that answer both items, and each variance from all of an item's answers. Where
    those correlations contradict each other, their matrix's negative eigenvalues are set to 0.

    Parameters
    ----------
    $table
    $items
        There must be at least two.
    $theta
    $progress

    Returns
    -------
    DataFrame
        By ``item``: its ``n`` answers; ``item_total``, its correlation with the sum of the others;
        and ``alpha_if_dropped``, their Cronbach's alpha, which needs two of them.

    See Also
    --------
    agreement, corr

    Notes
    -----
    The figures follow from the items' covariances in the mid/spread metric, by the formulas for
    crisp items. The treatment of gaps is this package's own.

    References
    ----------
    $cronbach1951

    Examples
    --------
    >>> fs.item_analysis(fs.make_survey(rng=1)).columns.tolist()
    ['n', 'item_total', 'alpha_if_dropped']
    """
    found = _checked(table, items, theta)
    matrix = _consistent_covariances(found)
    own = matrix.diagonal()
    with_others = matrix.sum(axis=1) - own
    of_others = matrix.sum() - 2 * with_others - own  # the variance of the sum of the others
    of_others = np.where(of_others > 1e-13 * own.sum(), of_others, np.nan)
    correlations = with_others / np.sqrt(np.where(own > 0, own, np.nan) * of_others)
    others = len(own) - 1
    alphas = np.full(len(own), np.nan)
    if others > 1:
        alphas = others / (others - 1) * (1 - (own.sum() - own) / of_others)
    columns = {
        "n": found.counts.diagonal().astype(np.int64),
        "item_total": correlations.clip(-1, 1),
        "alpha_if_dropped": alphas,
    }
    return pd.DataFrame(columns, pd.Index(found.names, name="item"))


def _consistent_covariances(found: Covariances) -> FloatArray:
    """Return covariances that some complete table could have. With no gaps they are `cov`'s.

    Pairwise covariances need not be such, and then give correlations above 1.
    """
    pairwise = found.labelled(found.matrix).to_numpy()
    if np.isnan(pairwise).any():
        return pairwise
    correlations = np.nan_to_num(found.correlations())
    np.fill_diagonal(correlations, 1)
    values, vectors = np.linalg.eigh(correlations)
    correlations = (vectors * values.clip(0)) @ vectors.T
    scales = np.sqrt(pairwise.diagonal().clip(0) / correlations.diagonal())
    return correlations * np.outer(scales, scales)


@with_bar
def agreement(
    table: pd.DataFrame,
    *,
    items: Any = None,
    cluster: Any = None,
    confidence: float = 0.95,
    theta: float = 1 / 3,
    progress: bool = True,
) -> pd.DataFrame:
    """Return how well raters agree, with the squared `distance` in the place of squares.

    Things and raters are fitted by least squares, so every answer counts where there are gaps
    (Henderson's third method). The intervals are from a jackknife over the rows, so they hold for
    these raters, and not for others that might have been asked.

    Parameters
    ----------
    table : DataFrame
        A row for each thing that is rated, and a fuzzy column for each rater or item.
    $items
    $no_cluster
    $theta
    $confidence
    $progress

    Returns
    -------
    DataFrame
        The ``estimate``, from ``ci_low`` to ``ci_high``, and its ``n`` rows, of Shrout and Fleiss's
        ``icc1``, ``icc2`` (absolute agreement) and ``icc3`` (consistency) for one rater, and of
        ``cronbach_alpha`` and ``krippendorff_alpha``.

    See Also
    --------
    item_analysis, cronbach_alpha

    Notes
    -----
    The coefficients are published for crisp ratings. Their form for fuzzy ratings with gaps, and
    their intervals, are this package's own.

    References
    ----------
    $shrout1979

    $mcgraw1996

    $cronbach1951

    Examples
    --------
    >>> fs.agreement(fs.make_survey(rng=1)).index.tolist()
    ['icc1', 'icc2', 'icc3', 'cronbach_alpha', 'krippendorff_alpha']
    """
    confidence = as_share(confidence, "confidence")
    found = _checked(table, items, theta)
    raters = len(found.names)
    counts = found.answered.sum(axis=1)
    if (counts > 1).sum() < 3:
        raise ValueError(
            f"table must have at least 3 rows with two answers; got {(counts > 1).sum()}."
        )
    _check_rows_are_independent(found, table, cluster)
    answers = found.answers
    # Krippendorff's alpha has no use for a row with one answer.
    counted = np.array([counts > 0] * 4 + [counts > 1])
    with np.errstate(all="ignore"):
        icc1, icc2, icc3 = intraclass_correlations(answers, found.answered)
        shares = np.array([icc1, icc2, icc3, icc3, _krippendorff(answers, found.answered)])
        values, concentration = _with_intervals(shares, counted, raters, confidence)
        # Cronbach's alpha is ICC(3,1) for the mean of all raters, by Spearman and Brown's formula.
        values[3] = raters * values[3] / (1 + (raters - 1) * values[3])
    result = pd.DataFrame(values, _COEFFICIENTS, ["estimate", "ci_low", "ci_high"])
    result["n"] = counted.sum(axis=1)
    _warn_of_intervals(result, concentration, found)
    return result


def _check_rows_are_independent(found: Covariances, table: pd.DataFrame, cluster: Any) -> None:
    items = found.table.take(np.flatnonzero(found.answered.any(axis=1)))

    def means_of_rows(characteristic: Callable[[Polygons], FloatArray]) -> FloatArray:
        return np.mean(list(map(characteristic, items.numbers)), axis=0, where=~items.missing)

    given = cluster_table(table, cluster, "table")
    given = None if given is None else given.iloc[items.meta.rows]
    clusters = clusters_of_rows([items.meta], means_of_rows, cluster, given)
    instead = "The estimates hold all the same, but their intervals would be too short."
    refuse_clusters(clusters, cluster, "agreement", instead)
    warn_unreliable(clusters.doubt)


def _with_intervals(
    shares: FloatArray, counted: BoolArray, raters: int, confidence: float
) -> tuple[FloatArray, FloatArray]:
    """Return each coefficient with its interval, and how far a few rows make up its variance.

    The first column of `shares` is from all rows, and each other column leaves one row out.
    """
    # On this scale, which is Fisher's, the estimates are nearly normal.
    logs = np.log((1 + (raters - 1) * shares) / (1 - shares).clip(0))
    n = counted.sum(axis=1)
    left_out = np.where(counted, logs[:, 1:], 0)
    means = left_out.sum(axis=1) / n
    squares = np.where(counted, left_out - means[:, np.newaxis], 0) ** 2
    errors = np.sqrt((n - 1) / n * squares.sum(axis=1))
    reach = scipy.special.stdtrit(n - 1, (1 + confidence) / 2) * errors
    ends = 1 - raters / (np.exp(logs[:, :1] + np.outer(reach, [-1, 1])) + raters - 1)
    concentration = (squares**2).sum(axis=1) / squares.sum(axis=1) ** 2
    return np.column_stack([shares[:, 0], ends]), concentration


def _checked(table: object, items: Any, theta: object) -> Covariances:
    found = Covariances(table, items, theta, 2)
    found.table.check_answered("table")
    correlations = np.nan_to_num(found.correlations())
    loadings = np.linalg.eigh(correlations)[1][:, -1]
    is_against = loadings < 0
    if 2 * is_against.sum() + is_against[0] > len(loadings):
        is_against = ~is_against
    evidence = (correlations * np.sqrt(found.counts))[:, ~is_against].mean(axis=1)
    if names := list(compress(found.names, is_against & (evidence < -2))):
        warn_unreliable(
            f"The items {names} seem to run against the others. If they are worded the other way, "
            f"reverse each first, as by table[{names[0]!r}] = low + high - table[{names[0]!r}]."
        )
    return found


def _krippendorff(answers: FloatArray, answered: FloatArray) -> FloatArray:
    """Return Krippendorff's alpha from all rows, and then without each row in turn."""
    counts = answered.sum(axis=1)
    is_paired = counts > 1
    sums = answers.sum(axis=2) * is_paired
    squares = (answers**2).sum(axis=(0, 2)) * is_paired
    within = (counts * squares - (sums**2).sum(axis=0)) / (counts - 1).clip(1)
    count = without_each(counts * is_paired)
    overall = without_each(squares) - (without_each(sums) ** 2).sum(axis=0) / count
    return 1 - (without_each(within).clip(0) / count) / (overall / (count - 1))


def _warn_of_intervals(result: pd.DataFrame, concentration: FloatArray, found: Covariances) -> None:
    if undefined := result.index[result.isna().any(axis=1)].tolist():
        cause = "the answers agree, or disagree, as much as they can without some row"
        # Fitting things and raters takes about this many answers, and leaves no error.
        if found.answered.sum() <= found.answered.any(axis=1).sum() + 2 * len(found.names):
            cause = "too few rows have several answers to tell the raters from the error"
        warn_unreliable(f"An estimate or interval of {', '.join(undefined)} is NaN, as {cause}.")
    elif _is_heavy_tailed(concentration, found):
        warn_unreliable(
            "The answers are so skewed, or a few rows weigh so much, that the intervals miss more "
            "often than they should. Check those rows by fs.outliers, or collect more."
        )


def _is_heavy_tailed(concentration: FloatArray, found: Covariances) -> bool:
    counts = found.answered.sum(axis=1)
    means = found.points.sum(axis=2).T[counts > 0] / counts[counts > 0, np.newaxis]
    return bool(concentration.max() > _MOST_CONCENTRATION or is_skewed(means[np.newaxis])[0])
