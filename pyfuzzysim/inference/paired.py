"""The test for answers that the same people gave."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, NanPolicy, Sample, Seed
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.clusters.finding import clusters_of_rows
from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.clusters.terms import compare_groups
from pyfuzzysim.core.coordinates import Theta, centred, squared_norm
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.core.skewness import SKEWED, first_axis, is_skewed
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import same_values, values_of
from pyfuzzysim.frames.pairing import has_partner, partners, with_ids
from pyfuzzysim.frames.validation import check_size
from pyfuzzysim.inference.arguments import (
    Groups,
    Table,
    items_to_test,
    mean_over_items,
    samples_or_labels,
)
from pyfuzzysim.inference.effects import mean_result
from pyfuzzysim.inference.means import bootstrap_test, changes_of, moments_of, one_sample
from pyfuzzysim.inference.registry import Options, register
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.bootstrap import blocks_for, classical
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import SignFlips, permutation_test
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome, Tolerance
from pyfuzzysim.resampling.sums import Rows, Summands


def pairs_of(
    samples: Mapping[str, Any], by: By, id: Any, items: Any, nan_policy: object, cluster: Any
) -> Groups:
    """Return answers of the same people, in one order: samples, groups `by` labels, or `items`."""
    given, by = samples_or_labels(samples, by)
    name = next(iter(given))
    if len(given) > 1 and by is not None:
        raise ValueError(f"by must be left out with several samples; got {shown(by)}.")
    is_wide = len(given) == 1 and by is None
    if is_wide and not (is_list_like(items) and len(items) > 1):
        raise ValueError(
            "Give a second sample y; or by, to name the conditions of a long table; or two or more "
            f"items of a wide one; got items={shown(items)}."
        )
    tables = [
        _with_ids(each, n, items_to_test(each, n, items), by, id, nan_policy, cluster)
        for n, each in given.items()
    ]
    names: tuple[Hashable, ...] = tuple(given)
    first = tables[0]
    parts = tables
    titles = list(given)
    if is_wide:
        parts = list(map(first.only, range(len(first.names))))
        names = tuple(first.names)
        titles = list(map(repr, names))
    elif by is not None:
        runs = first.meta.groups()
        names = first.meta.group_names
        if len(runs) < 2:
            raise ValueError(
                f"by must split {name} into at least 2 groups; got 1 from {shown(by)}."
            )
        plain = replace(first, meta=replace(first.meta, by=(), table_index=None))
        parts = list(map(plain.take, runs))
        titles = [f"the group {each!r}" for each in names]

    remedy = ". Pass nan_policy='omit' to keep only those who gave every answer"
    if id is None:
        remedy = f". If a column tells who answered, as after melt, name it in id={remedy}"
    if nan_policy == "omit" and not is_wide:
        kept = np.all([has_partner(parts[0].meta, other.meta) for other in parts[1:]], axis=0)
        parts[0] = parts[0].take(np.flatnonzero(kept)) if kept.any() else parts[0]
        parts[1:] = [p.take(np.flatnonzero(has_partner(p.meta, parts[0].meta))) for p in parts[1:]]
    if not is_wide:
        others = zip(parts[1:], titles[1:], strict=True)
        parts[1:] = [
            partners(parts[0], part, titles[0], title, remedy, checks_labels=id is None)
            for part, title in others
        ]
    rows = np.flatnonzero(~np.vstack([part.missing for part in parts]).any(axis=0))
    parts = [part.take(rows) for part in parts]
    check_size(parts[0].answers(), name, 2, "a paired test")
    return Groups(parts, names, titles, _clusters_of_pairs(parts, cluster), is_paired=True)


def _clusters_of_pairs(parts: list[Items], cluster: Any) -> Clusters:
    """Return the clusters that the changes from the first answer to the others need."""
    first = parts[0].meta
    # Only a label that is the same in all of someone's answers belongs to them.
    shared = {
        name: values
        for name, values in first.labels.items()
        if all(same_values(values, part.meta.labels.get(name, values)) for part in parts[1:])
    }
    named = [name for name in first.labels if isinstance(name, _Given)]
    if mixed := [name.name for name in named if name not in shared]:
        raise ValueError(f"cluster must be the same in paired answers; got {shown(mixed[0])}.")
    given = None
    if named:
        columns = [pd.Series(shared.pop(name), name=name.name) for name in named]
        given = pd.concat(columns, axis=1)

    def changes_in(characteristic: Callable[[Polygons], FloatArray]) -> FloatArray:
        before, *after = (mean_over_items(characteristic, part) for part in parts)
        return before - np.mean(after, axis=0)

    meta = replace(first, labels=shared)
    return clusters_of_rows([meta], changes_in, cluster, given, rounding=_rounding_of(parts))


def _rounding_of(parts: list[Items]) -> float:
    return float(np.spacing(max(np.abs(each.ends).max() for p in parts for each in p.numbers)))


class _Given(NamedTuple):
    """The name under which a label of ``cluster=`` goes along with the rows."""

    name: Hashable
    place: int


def _with_ids(
    sample: Any, name: str, items: Any, by: By, id: Any, nan_policy: object, cluster: Any
) -> Items:
    table, _, clusters, ids = Table.checked(sample, name, items, by, nan_policy, cluster, id=id)
    if clusters is not None:
        columns = enumerate(clusters.items())
        given: Any = {_Given(key, place): values_of(column) for place, (key, column) in columns}
        table = replace(table, meta=replace(table.meta, labels={**table.meta.labels, **given}))
    if ids is None:
        return table
    meta = with_ids(table.meta, ids)
    if (repeats := meta.index().duplicated()).any():
        at = int(repeats.argmax())
        where = meta.describe_group(slice(at, at + 1), name)
        raise ValueError(
            f"id must not repeat within a condition; got {shown(meta.ids[at])} twice in {where}. "
            "Name more columns in id; or for several answers each, use k_sample_test."
        )
    return replace(table, meta=meta)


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
    of the changes. The manual's part *Error rates* has its measured error rates.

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
