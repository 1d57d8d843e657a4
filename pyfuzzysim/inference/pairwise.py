"""Compare every two groups."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import NanPolicy, Sample, Seed
from pyfuzzysim._utils.arguments import as_flag, as_share, shown
from pyfuzzysim._utils.limits import MAX_PAIRWISE_GROUPS, check_groups
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.inference.arguments import (
    groups_of,
    samples_and_labels,
)
from pyfuzzysim.inference.differences import difference_of
from pyfuzzysim.inference.families import OF_WIDTH, with_holm
from pyfuzzysim.inference.mean_tests import TWO_SAMPLE
from pyfuzzysim.inference.paired import PAIRED
from pyfuzzysim.inference.pairs import pairs_of
from pyfuzzysim.inference.registry import NO_VARIANCE, Options, register
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome


@with_bar
def pairwise_tests(
    frame: Sample,
    by: Any,
    *more: Sample,
    paired: bool = False,
    id: Any = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Compare the means of every two groups, and allow for how many comparisons that is.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    $groups
    paired : bool
        Whether the groups are answers of the same people, whom `id` tells. Each pair
        then gets `paired_test`, and otherwise `two_sample_test` by permutation.
    $id
    $items_tested
    $nan_policy
    $cluster
        With clusters, which a column then names, each pair gets the F test of `lm`.
    confidence : float
        The chance that all the intervals hold at once.
    $theta_tested
    $n_permutations
    $progress
    $rng

    Returns
    -------
    DataFrame
        ``first`` and ``second``; the ``distance`` between their means; the ``difference`` in
        expected value, first less second, with Welch's or the paired t interval from ``ci_low``
        to ``ci_high``, by Bonferroni's rule; ``pvalue``, and Holm's ``adjusted_pvalue``.
        The columns that start with ``width_`` say the same of the widths alone, by a t test.

    See Also
    --------
    k_sample_test, paired_test

    Notes
    -----
    The adjustment is Holm's. The tests and intervals for fuzzy means are this package's own. The
    manual's page *Error rates* has its measured error rates.

    References
    ----------
    $holm1979

    Examples
    --------
    >>> doses = pd.DataFrame({"dose": [0, 1, 2] * 20})
    >>> model = fs.RandomLRFI("N(0, 0.2)", 0, 0, 1, 1)
    >>> doses["answer"] = model.sample_for(doses, shift=doses.dose**2, knots=0, rng=1)
    >>> fs.pairwise_tests(doses, "dose", rng=2)[["first", "second", "difference"]].round()
       first  second  difference
    0      0       1        -1.0
    1      0       2        -4.0
    2      1       2        -3.0
    """
    paired = as_flag(paired, "paired")
    confidence = as_share(confidence, "confidence")
    if id is not None and not paired:
        raise ValueError(f"id must be left out unless paired=True; got {shown(id)}.")
    given, by = samples_and_labels(frame, by, more)
    draws = Draws.checked(n_resamples, rng)
    groups = (
        pairs_of(given, by, id, items, nan_policy, cluster)
        if paired
        else groups_of(given, by, items, nan_policy, cluster=cluster)
    )
    every = groups.samples(theta)
    pairs = _pairs(len(groups.parts))
    test = PAIRED if paired else TWO_SAMPLE
    each_confidence = 1 - (1 - confidence) / len(pairs)
    rows = []
    outcomes = []
    for first, second in tracked(pairs):
        samples = every.select(first, second)
        outcome = test.run(samples, Options("wald" if groups.clusters else "permutation", draws))
        outcomes.append(outcome.without_needless_warnings(len(pairs)))
        one, other = (each.mean(axis=1) for each in samples.split(samples.points))
        location, width = np.full((2, 4), np.nan)
        if len(groups.parts[0].names) == 1:
            location = np.ravel(difference_of(samples, "expected_value", each_confidence).interval)
            width = np.ravel(difference_of(samples, "width", each_confidence).interval)
        names = groups.names[first], groups.names[second]
        rows.append(
            [*names, np.linalg.norm(one - other), *location[:3], outcome.pvalue.item(), *width]
        )
    columns = ["first", "second", "distance", "difference", "ci_low", "ci_high", "pvalue"]
    table = pd.DataFrame(rows, columns=[*columns, *OF_WIDTH])
    # `with_holm` says for the whole family where permutations are too few to reject.
    kept = (SKEWED, SKEWED_AND_UNEQUAL)
    said = [
        [m for m in each.warnings if m in kept or (groups.clusters and m != NO_VARIANCE)]
        for each in outcomes
    ]
    titles = [f"{first!r} and {second!r}" for first, second, *_ in rows]
    least = min(each.least_pvalue for each in outcomes)
    table = with_holm(table, titles, said, least, 1 - confidence)
    for doubt in groups.clusters.doubts():
        warn_unreliable(doubt)
    return table.assign(clusters=str(groups.clusters)) if groups.clusters else table


def _pairs(groups: int) -> list[tuple[int, int]]:
    check_groups(groups, "pairwise_tests", MAX_PAIRWISE_GROUPS)
    return list(combinations(range(groups), 2))


def _compare_every_pair(samples: Samples, options: Options) -> Outcome:
    """Return the least adjusted p-value, which is Bonferroni's."""
    pairs = _pairs(len(samples.sizes))
    draws = options.draws
    level = draws.level and draws.level / len(pairs) * (1 + 1e-12)
    outcomes = []
    for pair, seed in zip(pairs, draws.rng.integers(2**63, size=len(pairs)), strict=True):
        own = replace(draws, rng=np.random.default_rng(seed), level=level)
        outcomes.append(TWO_SAMPLE.run(samples.select(*pair), options._replace(draws=own)))
    adjusted = np.minimum(np.array([each.pvalue for each in outcomes]) * len(pairs), 1).round(14)
    statistic = np.max([each.statistic for each in outcomes], axis=0)
    least = min(each.least_pvalue for each in outcomes) * len(pairs)
    family = Outcome(statistic, adjusted.min(axis=0), draws.count, round(least, 14))
    for each, pvalue in zip(outcomes, adjusted, strict=True):
        is_due = each.warnings.get(SKEWED_AND_UNEQUAL, False) & (pvalue <= USUAL_LEVEL)
        family = family.warn(SKEWED_AND_UNEQUAL, is_due)
    return family


PAIRWISE = register("pairwise", pairwise_tests, _compare_every_pair, samples=3)
