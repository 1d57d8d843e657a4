"""Families of tests, with Holm's correction: one for each item, or for every two groups."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, NanPolicy, Sample, Seed
from pyfuzzysim._utils.arguments import as_flag, as_share, shown
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.limits import MAX_PAIRWISE_GROUPS, check_groups
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim._utils.warning import ByChance, gathered_warnings, warn_unreliable
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.inference.arguments import (
    Groups,
    Table,
    UntestableError,
    groups_of,
    samples_and_labels,
    split_into_groups,
    title_of,
)
from pyfuzzysim.inference.effects import difference_of, mean_result
from pyfuzzysim.inference.mean_tests import K_SAMPLE, TWO_SAMPLE, most_groups, prepared
from pyfuzzysim.inference.paired import PAIRED, pairs_of
from pyfuzzysim.inference.registry import NO_VARIANCE, Options, RegisteredTest, register
from pyfuzzysim.inference.result import TestResult, as_row, least_pvalue
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome, holm

OF_WIDTH = ["width_difference", "width_ci_low", "width_ci_high", "width_pvalue"]

# The knots of all items that are tested at once.
_MOST_VALUES = 2**23


def with_holm(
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
            f"{min(least * tests, 1):.3g}, however the groups differ. Collect larger groups. If "
            "the groups have more permutations than were drawn, a larger n_resamples also helps."
        )
    for title, messages, pvalue in zip(titles, said, table["adjusted_pvalue"], strict=True):
        for message in messages:
            if pvalue <= level or message not in (SKEWED, SKEWED_AND_UNEQUAL):
                due[message].append(title)
    for message, own in due.items():
        named = own if len(own) <= 5 else [*own[:5], "and more"]
        warn_unreliable(type(message)(f"For {'; '.join(named)}: {message}"))
    return table


@with_bar
def item_tests(
    table: pd.DataFrame,
    by: By,
    *,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    confidence: float = 0.95,
    method: str = "auto",
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Compare the groups' means on each item, and allow for how many items that is.

    Parameters
    ----------
    $table
    by : label, list of labels, or Series
        What names the groups. Two get `two_sample_test`, and more `k_sample_test`.
    items : list of labels, optional
        The fuzzy columns; by default all.
    $nan_policy
        A gap leaves its row out of that item's test alone.
    $cluster
    $confidence
        Each interval holds on its own, and is not adjusted for the count of items.
    $method_groups
    $theta_tested
    $n_resamples
    $progress
    $rng

    Returns
    -------
    DataFrame
        By ``item``: its result's ``to_frame``, and Holm's ``adjusted_pvalue``. An item that does
        not vary, or that a group has under two answers to, gets NaN and a warning. The columns
        that start with ``width_`` compare the widths alone: of two groups by a t test, and of more
        by an F test.

    See Also
    --------
    describe, pairwise_tests

    Notes
    -----
    Each item gets `two_sample_test` or `k_sample_test`, and the p-values are adjusted by Holm's
    method. That holds however the items depend on each other. The manual's part *Error rates* has
    its measured error rates.

    References
    ----------
    $holm1979

    $lubiano2016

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
    most_groups(options, cluster).check(whole)
    test = TWO_SAMPLE if len(whole.items.meta.groups()) == 2 else K_SAMPLE
    ready: dict[int, _Item] = {}
    refusals: list[UntestableError] = []
    said = []
    with gathered_warnings() as take:
        for place, name in enumerate(names):
            title = "table" if name is None else f"table[{name!r}]"
            own = whole._replace(items=whole.items.only(place), name=title)
            try:
                groups = split_into_groups([own], 2, None, cluster)
                ready[place] = _Item(groups, *prepared(test, groups, theta, options))
            except UntestableError as error:
                refusals.append(error)
                warn_unreliable(f"The result is NaN, and is left out of Holm's correction. {error}")
            said.append(take())
        if not ready:
            raise refusals[0]

        rows = {}
        floors = []
        for place, outcome in _outcomes(test, ready):
            groups, samples, ran = ready[place]
            title = title_of(test.name, len(samples.sizes))
            result = mean_result(
                outcome, title, ran.method, samples, groups, confidence, len(names)
            )
            rows[place] = _row_of(result)
            floors.append(max(outcome.least_pvalue, least_pvalue(result)))
            said[place] += take()
            said[place] += [ByChance(each) for each in result.doubts if each not in said[place]]
    joined = pd.DataFrame(list(rows.values()), index=list(rows)).reindex(range(len(names)))
    joined.index = pd.Index(names, name="item")
    if "clusters" in joined:
        joined["clusters"] = joined.pop("clusters").fillna("none")
    return with_holm(joined, list(map(repr, names)), said, min(floors), USUAL_LEVEL)


class _Item(NamedTuple):
    """An item that can be tested."""

    groups: Groups
    samples: Samples
    options: Options


def _outcomes(test: RegisteredTest, items: Mapping[int, _Item]) -> Iterator[tuple[int, Outcome]]:
    """Yield each item's outcome, by its place.

    Items with the same group sizes and levels are tested as replications are, so one matrix of
    resamples serves them all. Holm's correction holds however their p-values depend on each other.
    """
    alike = defaultdict(list)
    for place, (_, samples, options) in items.items():
        # Wald's test draws nothing, and its clusters are each item's own.
        own = place if options.method == "wald" else None
        alike[samples.sizes, samples.alpha.tobytes(), own].append(place)
    chunks = [
        places[part]
        for places in alike.values()
        for part in batches(len(places), items[places[0]].samples.outlines.size, _MOST_VALUES)
    ]
    for places in tracked(chunks):
        _, samples, options = items[places[0]]
        if len(places) == 1:
            yield places[0], test.run(samples, options)
            continue
        outlines = np.concatenate([items[place].samples.outlines for place in places])
        # An axis that is negligible for all items together may matter for one on a small scale.
        outcome = test.run(replace(samples, outlines=outlines, negligible=0), options)
        for at, place in enumerate(places):
            yield place, outcome.of_replication(at)


def _row_of(result: TestResult) -> dict[str, Any]:
    """Return an item's row as plain values, as making a frame for each item is slow."""
    row = as_row(result)
    if len(result.sizes) == 2 and result._summaries is not None:
        row |= dict(zip(OF_WIDTH, result._summaries[-1][1], strict=True))
    return row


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
    manual's part *Error rates* has its measured error rates.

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
