"""Families of tests: which groups differ, and on which items."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, NanPolicy, Sample, Seed
from pyfuzzysim._utils.arguments import as_flag, as_share, shown
from pyfuzzysim._utils.limits import MAX_PAIRWISE_GROUPS, check_groups
from pyfuzzysim._utils.progress import counted, with_bar
from pyfuzzysim._utils.warning import gathered_warnings, warn_unreliable
from pyfuzzysim.core.balance import Theta
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.inference.arguments import (
    Table,
    UntestableError,
    groups_of,
    samples_and_labels,
    split_into_groups,
)
from pyfuzzysim.inference.mean_tests import K_SAMPLE, TWO_SAMPLE, run_mean_test
from pyfuzzysim.inference.paired import PAIRED
from pyfuzzysim.inference.pairs import pairs_of
from pyfuzzysim.inference.registry import Options, register
from pyfuzzysim.inference.reporting.differences import difference_of
from pyfuzzysim.inference.result import TestResult, least_pvalue
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome, holm

_OF_WIDTH = ["width_difference", "width_ci_low", "width_ci_high", "width_pvalue"]


@with_bar
def pairwise_tests(
    frame: Sample,
    by: Any,
    *more: Sample,
    paired: bool = False,
    id: Any = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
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
    by, *more
        As for `k_sample_test`.
    paired : bool
        Whether the groups are answers of the same people, whom `id` tells. Each pair
        then gets `paired_test`, and otherwise `two_sample_test` by permutation.
    id, items, nan_policy
        As for `paired_test`.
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
        The columns that start with ``width_`` say the same of the widths alone, by a t test.

    See Also
    --------
    k_sample_test, paired_test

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
    paired, confidence = as_flag(paired, "paired"), as_share(confidence, "confidence")
    if id is not None and not paired:
        raise ValueError(f"id must be left out unless paired=True; got {shown(id)}.")
    (given, by), draws = samples_and_labels(frame, by, more), Draws.checked(n_resamples, rng)
    groups = (
        pairs_of(given, by, id, items, nan_policy)
        if paired
        else groups_of(given, by, items, nan_policy)
    )
    every = groups.samples(theta)
    pairs = _pairs(len(groups.parts))
    test = PAIRED if paired else TWO_SAMPLE
    each_confidence = 1 - (1 - confidence) / len(pairs)
    rows = []
    outcomes = []
    for first, second in counted(pairs):
        samples = every.select(first, second)
        outcome = test.run(samples, Options("permutation", draws))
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
    table = pd.DataFrame(rows, columns=[*columns, *_OF_WIDTH])
    said = [[m for m in each.warnings if m in (SKEWED, SKEWED_AND_UNEQUAL)] for each in outcomes]
    titles = [f"{first!r} and {second!r}" for first, second, *_ in rows]
    least = min(each.least_pvalue for each in outcomes)
    return _adjusted(table, titles, said, least, 1 - confidence)


def _pairs(groups: int) -> list[tuple[int, int]]:
    check_groups(groups, "pairwise_tests", MAX_PAIRWISE_GROUPS)
    return list(combinations(range(groups), 2))


@with_bar
def item_tests(
    table: pd.DataFrame,
    by: By,
    *,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    method: str = "classical",
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Compare the groups' means on each item, and allow for how many items that is.

    Parameters
    ----------
    table : DataFrame
        A row a person, and a fuzzy column an item.
    by : label, list of labels, or Series
        What names the groups. Two get `two_sample_test`, and more `k_sample_test`.
    items : list of labels, optional
        The fuzzy columns; by default all.
    nan_policy, cluster, confidence, method, theta, n_resamples, progress, rng
        As for those tests. A gap leaves its row out of that item's test alone, and each interval
        holds on its own.

    Returns
    -------
    DataFrame
        By ``item``: its result's ``to_frame``, and Holm's ``adjusted_pvalue``. An item that does
        not vary, or that a group has under two answers to, gets NaN and a warning. For two groups,
        the columns that start with ``width_`` compare the widths alone, by a t test.

    See Also
    --------
    describe, pairwise_tests

    Examples
    --------
    >>> tests = fs.item_tests(fs.make_survey(rng=1), "arm", nan_policy="omit", method="wald")
    >>> tests.index.tolist(), tests["groups"].iloc[0]
    (['q1', 'q2', 'q3', 'q4', 'q5'], 'control vs treated')
    """
    if by is None:
        raise ValueError("by must name the groups of table; got None.")
    whole = Table.checked(table, "table", items, by, nan_policy, cluster, needs_answers=False)
    names = whole.items.names
    options = Options(method, Draws.checked(n_resamples, rng))
    test = TWO_SAMPLE if len(whole.items.meta.groups()) == 2 else K_SAMPLE
    results: dict[int, TestResult] = {}
    refusals: list[UntestableError] = []
    said = []
    with gathered_warnings() as take:
        for place in counted(range(len(names))):
            title = "table" if names[place] is None else f"table[{names[place]!r}]"
            own = whole._replace(items=whole.items.only(place), name=title)
            try:
                groups = split_into_groups([own], 2, None)
                results[place] = run_mean_test(
                    test, groups, theta, options, confidence, tests=len(names)
                )
            except UntestableError as error:
                refusals.append(error)
                warn_unreliable(f"The result is NaN, and is left out of Holm's correction. {error}")
            said.append(take())
    if not results:
        raise refusals[0]
    rows = pd.concat(map(_row_of, results.values())).set_axis(list(results))
    rows = rows.reindex(range(len(names))).set_axis(pd.Index(names, name="item"))
    least = min(map(least_pvalue, results.values()))
    return _adjusted(rows, list(map(repr, names)), said, least, USUAL_LEVEL)


def _row_of(result: TestResult) -> pd.DataFrame:
    row = result.to_frame()
    if len(result.sizes) == 2 and (differences := result.differences) is not None:
        row[_OF_WIDTH] = differences.loc["width"].to_numpy()
    return row


def _adjusted(
    table: pd.DataFrame,
    titles: Sequence[str],
    said: Sequence[list[str]],
    least: float,
    level: float,
) -> pd.DataFrame:
    """Add Holm's p-values, and give each of the family's warnings once."""
    table.insert(
        table.columns.tolist().index("pvalue") + 1,
        "adjusted_pvalue",
        holm(table["pvalue"].to_numpy()),
    )
    if "width_pvalue" in table:
        table["width_adjusted_pvalue"] = holm(table["width_pvalue"].to_numpy())
    tests = int(table["pvalue"].count())
    due = defaultdict(list)
    if least * tests > level + 1e-12:
        warn_unreliable(
            f"No adjusted p-value of these {tests} tests can be below "
            f"{min(least * tests, 1):.3g}, however the groups differ. That takes larger "
            "groups, or where they have that many permutations, a larger n_resamples."
        )
    for title, messages, pvalue in zip(titles, said, table["adjusted_pvalue"], strict=True):
        for message in messages:
            if pvalue <= level or message not in (SKEWED, SKEWED_AND_UNEQUAL):
                due[message].append(title)
    for message, own in due.items():
        warn_unreliable(f"For {'; '.join(own[:5])}{'; and more' * (len(own) > 5)}: {message}")
    return table


def _compare_every_pair(samples: Samples, options: Options) -> Outcome:
    """Return the least adjusted p-value, which is Bonferroni's."""
    pairs, draws = _pairs(len(samples.sizes)), options.draws
    level, outcomes = draws.level and draws.level / len(pairs) * (1 + 1e-12), []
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
