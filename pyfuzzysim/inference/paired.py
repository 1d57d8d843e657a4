"""The test for answers that the same people gave."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, NanPolicy, Sample, Seed
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.clusters.terms import compare_groups
from pyfuzzysim.core.coordinates import Theta, centred, squared_norm
from pyfuzzysim.core.skewness import SKEWED, first_axis, is_skewed
from pyfuzzysim.inference.effects import mean_result
from pyfuzzysim.inference.means import bootstrap_test, changes_of, moments_of, one_sample
from pyfuzzysim.inference.pairs import pairs_of
from pyfuzzysim.inference.registry import Options, register
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.bootstrap import blocks_for, classical
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import SignFlips, permutation_test
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome, Tolerance
from pyfuzzysim.resampling.sums import Rows, Summands


@with_bar
def paired_test(
    x: Sample,
    y: Sample | None = None,
    *more: Sample,
    by: By = None,
    id: Any = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether answers that the same people gave have the same mean.

    The statistic is n times the sum of each mean's squared `distance` to the grand mean. A
    permutation reflects some people's answers about their own mean, so the answers may be
    correlated in any way. It takes six people to reject. Where the changes are skewed, the
    p-value is at least that of `one_sample_test` on them, and a significant one gets a warning.

    Parameters
    ----------
    x, y, *more : sample
        Samples with the same ids or index. Three or more are repeated measures.
    by : label or Series, optional
        For one long table `x`, what names the conditions.
    id : label, Series, or a list of those, optional
        What tells which answers belong together. By default that is ``sample_id``, or the index.
    items : label or list of labels, optional
        For one wide table `x`, the columns to compare with each other. Otherwise, the fuzzy
        column to test, or several for one joint test.
    nan_policy : {"raise", "omit"}
        Whether a person who lacks an answer is an error, or is left out.
    $cluster
        With clusters of pairs, the changes get the F test of `lm`.
    $confidence
    $theta_tested
    $n_permutations
    $progress
    $rng

    Returns
    -------
    TestResult
        The result.

    See Also
    --------
    two_sample_test, pairwise_tests

    Notes
    -----
    This test is this package's own. For two crisp samples it is the usual test that flips the signs
    of the changes. The manual's page *Error rates* has its measured error rates.

    Examples
    --------
    >>> before = fs.to_fuzzy([(i, i + 1, i + 3) for i in range(8)])
    >>> fs.paired_test(before, before + 0.5)
    TestResult(paired, n=8+8, permutation, exact over all 256: statistic=1, pvalue=0.007812)
    """
    given = {"x": x, "y": y} | {f"more[{place}]": each for place, each in enumerate(more)}
    groups = pairs_of(given, by, id, items, nan_policy, cluster)
    draws = Draws.checked(n_resamples, rng)
    samples = groups.samples(theta)
    outcome = PAIRED.run(samples, Options("permutation", draws))
    title = "paired" if len(samples.sizes) == 2 else "repeated-measures"
    return mean_result(
        outcome, title, "wald" if groups.clusters else "permutation", samples, groups, confidence
    )


def _compare_answers(samples: Samples, options: Options) -> Outcome:
    if not samples.is_paired:
        samples = replace(samples, is_paired=True)
    people = samples.sizes[0]
    answers = len(samples.sizes)
    draws = options.draws
    points = samples.points.reshape(len(samples), answers, people, -1)
    changes = changes_of(points)
    if samples.clusters is not None:
        return compare_groups(changes, [people], samples.clusters, samples.rounding)
    summands = Summands(changes)
    unit = np.sqrt(squared_norm(changes).mean(axis=1))
    bootstrap_draws = replace(draws, rng=np.random.default_rng(draws.rng.integers(2**63)))

    def statistic(signs: IntArray, rows: Rows) -> FloatArray:
        return summands.squared_sums(signs.astype(float), rows)[0] / people

    tolerance = Tolerance.of(samples.rounding, unit / math.sqrt(people), people, unit)
    flips = SignFlips(people, answers)
    outcome = permutation_test(statistic, flips, summands.values_each, tolerance, draws)

    # Flipping signs takes the changes for symmetric. An exact p-value is left as it is.
    skewed = outcome.pvalue[:, 0] <= max(draws.level or 1, USUAL_LEVEL)
    if skewed.any():
        own = changes[skewed]
        rounding = samples.rounding[skewed]
        skewed[skewed] = is_skewed(own, rounding) | is_skewed(own, rounding, own.mean(axis=1))
    if skewed.any() and not outcome.exact:
        own = changes[skewed]
        bootstrap = bootstrap_test(
            one_sample,
            [moments_of(own)],
            [classical(own)],
            blocks_for("classical", [changes.shape], draws),
            samples.rounding[skewed],
            bootstrap_draws.take(skewed),
            first_axis(centred(own)),
        )
        outcome.pvalue[skewed] = np.maximum(outcome.pvalue[skewed], bootstrap.pvalue)
    skewed &= outcome.pvalue[:, 0] <= USUAL_LEVEL
    if skewed.any():
        own = changes[skewed]
        skewed[skewed] = is_skewed(own, samples.rounding[skewed], own.mean(axis=1))
    return outcome.warn(SKEWED, skewed[:, np.newaxis])


PAIRED = register("paired", paired_test, _compare_answers, is_paired=True)
