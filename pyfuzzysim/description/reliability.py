"""How well the items of a scale, or several raters, agree."""

from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_share
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.skewness import is_skewed
from pyfuzzysim.description.covariances import Covariances

_COEFFICIENTS = ["icc1", "icc2", "icc3", "cronbach_alpha", "krippendorff_alpha"]
# A jackknife is not trusted where about two rows make up its variance: the squares of their
# shares sum to over this.
_MOST_CONCENTRATION = 0.55


@with_bar
def item_analysis(
    table: pd.DataFrame, *, items: Any = None, theta: float = 1 / 3, progress: bool = True
) -> pd.DataFrame:
    """Return how each item of a scale goes with the others, from the pairwise `cov`.

    Items that seem to run the other way are named in a warning.

    Parameters
    ----------
    table, items, theta
        As for `cov`, with at least two items.

    Returns
    -------
    DataFrame
        By ``item``: its ``n`` answers; ``item_total``, its correlation with the sum of the others;
        and ``alpha_if_dropped``, their Cronbach's alpha, which needs two of them.

    See Also
    --------
    agreement, corr

    Examples
    --------
    >>> fs.item_analysis(fs.make_survey(rng=1)).columns.tolist()
    ['n', 'item_total', 'alpha_if_dropped']
    """
    found = _checked(table, items, theta)
    matrix, others = found.labelled(found.matrix).to_numpy(), len(found.names) - 1
    own, with_others = matrix.diagonal(), matrix.sum(axis=1) - matrix.diagonal()
    of_others = matrix.sum() - 2 * with_others - own
    of_others = np.where(of_others > 1e-13 * own.sum(), of_others, np.nan)
    alphas = (1 - (own.sum() - own) / of_others) * (others / (others - 1) if others > 1 else np.nan)
    correlations = with_others / np.sqrt(np.where(own > 0, own, np.nan) * of_others)
    columns = {"n": found.counts.diagonal().astype(np.int64), "item_total": correlations}
    return pd.DataFrame(columns | {"alpha_if_dropped": alphas}, pd.Index(found.names, name="item"))


@with_bar
def agreement(
    table: pd.DataFrame,
    *,
    items: Any = None,
    confidence: float = 0.95,
    theta: float = 1 / 3,
    progress: bool = True,
) -> pd.DataFrame:
    """Return how well raters agree, with the squared `distance` in the place of squares.

    With gaps, the mean squares come from the pairwise `cov`. The intervals are from a jackknife
    over the rows, so they hold for these raters, and not for others that might have been asked.

    Parameters
    ----------
    table, items, theta
        As for `cov`: a row for each thing that is rated, and a fuzzy column for each rater or item.
    confidence : float
        The chance that an interval holds.

    Returns
    -------
    DataFrame
        The ``estimate``, from ``ci_low`` to ``ci_high``, and its ``n`` rows, of Shrout and Fleiss's
        ``icc1``, ``icc2`` (absolute agreement) and ``icc3`` (consistency) for one rater, and of
        ``cronbach_alpha`` and ``krippendorff_alpha``.

    See Also
    --------
    item_analysis, cronbach_alpha

    Examples
    --------
    >>> fs.agreement(fs.make_survey(rng=1)).index.tolist()
    ['icc1', 'icc2', 'icc3', 'cronbach_alpha', 'krippendorff_alpha']
    """
    confidence, found = as_share(confidence, "confidence"), _checked(table, items, theta)
    raters, answers = len(found.names), found.answered.sum(axis=1)
    if (answers > 1).sum() < 3:
        raise ValueError(
            f"table must have at least 3 rows with two answers; got {(answers > 1).sum()}."
        )
    counted = np.array([answers > 0] * 4 + [answers > 1])
    with np.errstate(all="ignore"):
        # The first column is of all rows, and each other leaves one out.
        shares = np.vstack([_intraclass(found), _krippendorff(found)])[[0, 1, 2, 2, 3]]
        logs = np.log((1 + (raters - 1) * shares) / (1 - shares).clip(0))
        n = counted.sum(axis=1)
        influences = np.where(counted, logs[:, 1:], 0)
        squares = (
            counted * (influences - influences.sum(axis=1, keepdims=True) / n[:, np.newaxis])
        ) ** 2
        errors = np.sqrt((n - 1) / n * squares.sum(axis=1))
        reach = scipy.special.stdtrit(n - 1, (1 + confidence) / 2) * errors
        ratios = np.exp(logs[:, 0] + np.outer([0, -1, 1], reach))
        values = 1 - raters / (ratios + raters - 1)
        values[0] = shares[:, 0]
        values[:, 3] = raters * values[:, 3] / (1 + (raters - 1) * values[:, 3])
        concentration = (squares**2).sum(axis=1) / squares.sum(axis=1) ** 2
    result = pd.DataFrame(values.T, _COEFFICIENTS, ["estimate", "ci_low", "ci_high"]).assign(n=n)
    _warn_of_intervals(result, concentration, found)
    return result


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


def _total_of(found: Covariances, weights: FloatArray) -> FloatArray:
    """Return a weighted sum of the covariances: of all rows, and then without each."""
    counts, points, answered = found.counts, found.points, found.answered
    fewer = weights / np.where(counts > 2, counts - 2, np.nan)
    fewer[weights == 0] = 0
    own = fewer * counts / (counts - 1).clip(1)
    means, other_means = found.means, found.means.swapaxes(1, 2)
    whole = (weights * found.matrix)[weights > 0].sum()
    constants = found.products * (fewer - weights / (counts - 1).clip(1)) - own * (
        means * other_means
    ).sum(axis=0)
    changes = (answered @ constants * answered).sum(axis=1)
    changes -= ((points @ own - 2 * answered @ (own * means)) * points).sum(axis=(0, 2))
    return whole + np.append(0, changes)


def _intraclass(found: Covariances) -> FloatArray:
    k, answered = len(found.names), np.vstack([np.zeros(len(found.names)), found.answered])
    rows = _total_of(found, np.ones((k, k))) / k
    error = ((_total_of(found, np.eye(k)) - rows) / (k - 1)).clip(0)
    counts = found.counts.diagonal() - answered
    sums = found.points.sum(axis=1, keepdims=True) - np.pad(found.points, [(0, 0), (1, 0), (0, 0)])
    between = (sums / counts + found.offsets[:, np.newaxis]).var(axis=2, ddof=1).sum(axis=0)
    of_raters = between - error * (1 / counts).mean(axis=1)
    within = error + of_raters
    return np.array(
        [
            (rows - within) / (rows + (k - 1) * within),
            (rows - error) / (rows + (k - 1) * error + k * of_raters),
            (rows - error) / (rows + (k - 1) * error),
        ]
    )


def _krippendorff(found: Covariances) -> FloatArray:
    answered = found.answered * (found.answered.sum(axis=1, keepdims=True) > 1)
    points, answers = (found.points + found.offsets[:, np.newaxis]) * answered, answered.sum(axis=1)
    sums, squares = points.sum(axis=2), (points**2).sum(axis=(0, 2))
    within = (answers * squares - (sums**2).sum(axis=0)) / (answers - 1).clip(1)

    def totals(values: FloatArray) -> FloatArray:
        return values.sum(axis=-1, keepdims=True) - np.insert(values, 0, 0, axis=-1)

    count = totals(answers)
    overall = totals(squares) - (totals(sums) ** 2).sum(axis=0) / count
    return 1 - (totals(within).clip(0) / count) / (overall / (count - 1))


def _warn_of_intervals(result: pd.DataFrame, concentration: FloatArray, found: Covariances) -> None:
    if undefined := result.index[result.isna().any(axis=1)].tolist():
        cause = "the answers agree, or disagree, as much as they can without some row"
        if found.counts.min() < 3:
            cause = "two raters share under 3 rows; krippendorff_alpha does not need them to"
        warn_unreliable(f"An estimate or interval of {', '.join(undefined)} is NaN, as {cause}.")
    elif _is_heavy_tailed(concentration, found):
        warn_unreliable(
            "The answers are so skewed, or a few rows weigh so much, that the intervals miss more "
            "often than they should. Check those rows by fs.outliers, or collect more."
        )


def _is_heavy_tailed(concentration: FloatArray, found: Covariances) -> bool:
    rows = found.answered.sum(axis=1) > 0
    means = (found.points.sum(axis=2).T[rows] / found.answered.sum(axis=1)[rows, np.newaxis])[
        np.newaxis
    ]
    return bool(concentration.max() > _MOST_CONCENTRATION or is_skewed(means)[0])
