"""Which groups differ, and by how much."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import By, FloatArray, Sample, Seed
from pyfuzzysim._utils.arguments import as_flag, as_positive, as_share
from pyfuzzysim._utils.progress import counted, with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.pairing import partners
from pyfuzzysim.inference.arguments import groups_of
from pyfuzzysim.inference.mean_tests import TWO_SAMPLE
from pyfuzzysim.inference.paired import PAIRED
from pyfuzzysim.inference.registry import Options, register
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.inference.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome, holm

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
    names = [group.meta.index(with_ids=False).tolist()[0] for group in groups]

    pairs, rows, outcomes = list(combinations(groups, 2)), [], []
    for (first, second), titles in zip(counted(pairs), combinations(names, 2), strict=True):
        if paired:
            first, second = (_ungrouped(each) for each in (first, second))
            one, other = (f"the group {name!r}" for name in titles)
            second = partners(first, second, one, other, _KEEP_COMPLETE)
        samples = Samples.of([first, second], theta)
        outcomes.append(
            (PAIRED if paired else TWO_SAMPLE).run(samples, Options("permutation", draws))
        )
        one_mean, other_mean = (each.mean(axis=1) for each in samples.split(samples.points))
        chance = (1 - confidence) / len(pairs)
        interval = _interval(expected_values(first), expected_values(second), paired, chance)
        rows.append((*titles, float(np.linalg.norm(one_mean - other_mean)), *interval))
    columns = ["first", "second", "distance", "difference", "ci_low", "ci_high"]
    table = pd.DataFrame(rows, columns=columns)
    compared = [f"{first!r} and {second!r}" for first, second in combinations(names, 2)]
    return table.assign(**adjusted_pvalues(outcomes, compared, 1 - confidence))


def adjusted_pvalues(
    outcomes: Sequence[Outcome], titles: Sequence[str], level: float
) -> dict[str, FloatArray]:
    """Return a family's p-values and Holm's, and give each of its warnings once."""
    pvalues = np.array([each.pvalue.item() for each in outcomes])
    adjusted, least = holm(pvalues), min(each.least_pvalue for each in outcomes) * len(outcomes)
    if least > level + 1e-12:
        warn_unreliable(
            f"No adjusted p-value of these {len(outcomes)} pairs can be below "
            f"{min(least, 1):.3g}, however the groups differ. That takes larger "
            "groups, or where they have that many permutations, a larger n_resamples."
        )
    for message in (SKEWED, SKEWED_AND_UNEQUAL):
        each = zip(titles, outcomes, adjusted, strict=True)
        if due := [title for title, own, p in each if message in own.warnings and p <= level]:
            warn_unreliable(f"For {'; '.join(due[:5])}{'; and more' * (len(due) > 5)}: {message}")
    return {"pvalue": pvalues, "adjusted_pvalue": adjusted}


def _compare_every_pair(samples: Samples, options: Options) -> Outcome:
    """Return the least adjusted p-value, which is Bonferroni's."""
    pairs, draws = list(combinations(range(len(samples.sizes)), 2)), options.draws
    level, outcomes = draws.level and draws.level / len(pairs) * (1 + 1e-12), []
    for pair, seed in zip(pairs, draws.rng.integers(2**63, size=len(pairs)), strict=True):
        own = Draws(draws.count, np.random.default_rng(seed), level)
        outcomes.append(TWO_SAMPLE.run(samples.select(*pair), options._replace(draws=own)))
    adjusted = np.minimum(np.array([each.pvalue for each in outcomes]) * len(pairs), 1).round(14)
    statistic = np.max([each.statistic for each in outcomes], axis=0)
    least = min(each.least_pvalue for each in outcomes) * len(pairs)
    family = Outcome(statistic, adjusted.min(axis=0), draws.count, round(least, 14))
    for each, pvalue in zip(outcomes, adjusted, strict=True):
        is_due = each.warnings.get(SKEWED_AND_UNEQUAL, False) & (pvalue <= USUAL_LEVEL)
        family = family.warn(SKEWED_AND_UNEQUAL, is_due)
    return family


def _ungrouped(group: Cuts) -> Cuts:
    return replace(group, meta=replace(group.meta, by=(), table_index=None))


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


PAIRWISE = register("pairwise", pairwise_tests, _compare_every_pair, samples=3)
