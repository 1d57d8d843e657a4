"""Compare groups on each item of a table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, NanPolicy, Seed
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim._utils.warning import ByChance, gathered_warnings, warn_unreliable
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.inference.arguments import (
    Groups,
    Table,
    UntestableError,
    split_into_groups,
    title_of,
)
from pyfuzzysim.inference.effects import mean_result
from pyfuzzysim.inference.families import OF_WIDTH, with_holm
from pyfuzzysim.inference.mean_tests import K_SAMPLE, TWO_SAMPLE, most_groups, prepared
from pyfuzzysim.inference.registry import Options, RegisteredTest
from pyfuzzysim.inference.result import TestResult, as_row, least_pvalue
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome

# The knots of all items that are tested at once.
_MOST_VALUES = 2**23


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
    method. That holds however the items depend on each other. The manual's page *Error rates* has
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
