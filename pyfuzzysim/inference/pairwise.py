"""Which groups differ, and by how much."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim.aliases import By, FloatArray, Sample, Seed
from pyfuzzysim.arguments import as_flag, as_positive, as_share
from pyfuzzysim.description.characteristics import expected_values
from pyfuzzysim.description.metric import Metric
from pyfuzzysim.description.pairing import partners
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.paired import run_paired_test
from pyfuzzysim.inference.permuted_means import run_permuted_means
from pyfuzzysim.inference.points import pooled_points
from pyfuzzysim.inference.problems import groups_of
from pyfuzzysim.inference.result import TestResult, least_pvalue
from pyfuzzysim.notices import gathered_warnings, warn_unreliable
from pyfuzzysim.progress import counted, with_bar

_KEEP_COMPLETE = (
    ". Keep the ids that every group has, as by "
    "frame.groupby('sample_id').filter(lambda own: own[by].nunique() == frame[by].nunique())"
)


@with_bar
def pairwise_tests(
    frame: Sample,
    by: By,
    *,
    paired: bool = False,
    confidence: float = 0.95,
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Compare the means of every two groups, and allow for how many comparisons that is.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    by : label or list of labels
        The columns that name the groups: at least two, of at least two numbers each.
    paired : bool
        Whether the groups are answers of the same people, whom ``sample_id`` tells. Each pair
        then gets `paired_test`, and otherwise `two_sample_test` by permutation.
    confidence : float
        The chance that all the intervals hold at once.
    theta, n_resamples, progress, rng
        As for `paired_test`.

    Returns
    -------
    DataFrame
        ``first`` and ``second``; the ``distance`` between their means; the ``difference`` in
        expected value, first less second, with Welch's or the paired t interval from ``ci_low``
        to ``ci_high``, by Bonferroni's rule; ``pvalue``, and Holm's ``adjusted_pvalue``.

    See Also
    --------
    k_sample_test, paired_test

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1).sample_piecewise(20, 0, layout="numbers", rng=1)
    >>> doses = pd.concat(x.assign(number=x.number + d * d, dose=d) for d in (0, 1, 2))
    >>> fs.pairwise_tests(doses, "dose", rng=2)[["first", "second", "difference"]].round(6)
       first  second  difference
    0      0       1        -1.0
    1      0       2        -4.0
    2      1       2        -3.0
    """
    paired, confidence = as_flag(paired, "paired"), as_share(confidence, "confidence")
    theta, draws = as_positive(theta, "theta"), Draws.checked(n_resamples, rng)
    groups = list(groups_of(frame, by, "frame", 2).values())
    names = [group.roster.index(with_ids=False).tolist()[0] for group in groups]
    return compare_groups(groups, names, paired, confidence, theta, draws)


def compare_groups(
    groups: list[Cuts],
    titles: Iterable[object],
    paired: bool,
    confidence: float,
    theta: float,
    draws: Draws,
) -> pd.DataFrame:
    """Return the table for groups that are on common levels."""
    pairs, rows, floors = list(combinations(groups, 2)), [], []
    for (first, second), names in zip(counted(pairs), combinations(titles, 2), strict=True):
        if paired:
            first, second = (_ungrouped(each) for each in (first, second))
            one, other = (f"the group {name!r}" for name in names)
            second = partners(first, second, one, other, _KEEP_COMPLETE)
        result = _test_pair(first, second, paired, theta, draws)
        floors.append(least_pvalue(result))
        chance = (1 - confidence) / len(pairs)
        interval = _interval(expected_values(first), expected_values(second), paired, chance)
        rows.append((*names, _between_means(first, second, theta), *interval, result.pvalue))
    if min(floors) * len(pairs) > 1 - confidence + 1e-12:
        warn_unreliable(
            f"No adjusted p-value of these {len(pairs)} pairs can be below "
            f"{min(min(floors) * len(pairs), 1):.3g}, however the groups differ. That takes larger "
            "groups, or where they have that many permutations, a larger n_resamples."
        )
    columns = ["first", "second", "distance", "difference", "ci_low", "ci_high", "pvalue"]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(adjusted_pvalue=_holm(table["pvalue"].to_numpy()))


def _test_pair(first: Cuts, second: Cuts, paired: bool, theta: float, draws: Draws) -> TestResult:
    with gathered_warnings():  # of too few permutations, which is said once for all pairs
        if paired:
            return run_paired_test([first, second], theta, draws)
        points = pooled_points([first, second], theta)
        return run_permuted_means("two-sample", points, (len(first), len(second)), draws)


def _between_means(first: Cuts, second: Cuts, theta: float) -> float:
    origin = first.outline[0]  # so that data far from 0 keep their digits
    gap = (first.outline - origin).mean(axis=0) - (second.outline - origin).mean(axis=0)
    return float(Metric(theta=theta).lengths(first.alpha, gap))


def _ungrouped(group: Cuts) -> Cuts:
    return replace(group, roster=replace(group.roster, by=(), table_index=None))


def _interval(
    first: FloatArray, second: FloatArray, paired: bool, chance: float
) -> tuple[float, float, float]:
    """Return the difference of the means, and its t interval with this chance to miss."""
    parts = [first - second] if paired else [first, second]
    sizes = np.array([len(part) for part in parts])
    variances = np.array([part.var(ddof=1) for part in parts]) / sizes
    difference, reach = float(first.mean() - second.mean()), 0.0
    if variances.any():
        freedom = 1 / np.sum((variances / variances.sum()) ** 2 / (sizes - 1))
        reach = float(-scipy.special.stdtrit(freedom, chance / 2) * np.sqrt(variances.sum()))
    return difference, difference - reach, difference + reach


def _holm(pvalues: FloatArray) -> FloatArray:
    order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)
