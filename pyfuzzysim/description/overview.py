"""A sample or its groups at a glance."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, By, IntArray, Sample
from pyfuzzysim._utils.arguments import as_positive
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.finding import clustered_error, clusters_of_means
from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.reductions import curved_medians, level_summaries, sums_of_squares
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.frames.items import read_items
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size


@with_bar
def describe(
    x: Sample,
    *,
    theta: float = 1 / 3,
    by: By = None,
    items: Any = None,
    cluster: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return a row of summaries for each item and group.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    $theta
    by : label or list of labels, optional
        The columns that name groups. They are the result's index, after ``item`` if there are
        several.
    items : label or list of labels, optional
        The fuzzy columns; by default all.
    $cluster
    $progress

    Returns
    -------
    DataFrame
        ``n``; the fuzzy ``mean`` and ``median``; ``sd``, the root of `var`; the mean's
        ``expected_value`` and its standard error ``se``; the mean's ``width``; and how many
        answers are ``missing``, which the rest leave out. Where ``se`` allows for ``clusters``,
        that column names them.

    See Also
    --------
    mean, dispersion, characteristics

    Examples
    --------
    >>> fs.describe(fs.to_fuzzy([(0, 1, 2), (1, 2, 3), (5, 6, 7)])).round(2)
       n       mean     median    sd  expected_value    se  width  missing
    0  3  (2, 3, 4)  (1, 2, 3)  2.65             3.0  1.53    1.0        0
    """
    table = read_items(x, "x", items, by)
    theta = as_positive(theta, "theta")
    check_size(Cuts.of(table.numbers[0], table.meta), "x", 1, "a description")
    table.check_answered("x")
    groups = table.meta.group_codes()
    meta = table.meta
    index = meta.of_groups().index(with_ids=False) if meta.by else None
    rows = [
        _summaries(*each, groups, theta) for each in zip(table.numbers, table.missing, strict=True)
    ]
    for place, own in enumerate(rows):
        answers = table.answers(place)
        _allow_for_clusters(own, answers, clusters_of_means(answers, x, cluster, "x"))
    for name, own in zip(table.names, rows, strict=True):
        if own["n"].min() < 2:
            where = meta.describe_group(meta.groups()[int(own["n"].argmin())], "x")
            if len(rows) > 1:
                where += f" of the item {name!r}"
            warn_unreliable(
                f"sd and se are NaN where there is no or only one number, as in {where}."
            )
            break
    frames = [pd.DataFrame(own, index) for own in rows]
    if len(frames) == 1:
        return frames[0]
    joined = pd.concat(frames, keys=table.names, names=["item"])
    return joined if meta.by else joined.droplevel(-1)


def _summaries(
    numbers: Polygons, missing: BoolArray, groups: IntArray, theta: float
) -> dict[str, Any]:
    count = groups[-1] + 1
    gaps = np.bincount(groups, missing).astype(np.int64)
    numbers = numbers.take(np.flatnonzero(~missing))
    groups = groups[~missing]
    sizes = np.bincount(groups, minlength=count).astype(np.int64)
    means = level_summaries(numbers, groups, count, "mean")
    medians = curved_medians(numbers, groups, count)
    of_means = characteristics_of(means)
    squares = sums_of_squares(numbers, groups, count, theta)
    errors = pd.Series(expected_values(numbers)).groupby(groups).sem().reindex(range(count))
    return {
        "n": sizes,
        "mean": FuzzyArray(Masked(means, sizes == 0)),
        "median": FuzzyArray(Masked(medians, sizes == 0)),
        "sd": np.sqrt(squares / np.where(sizes > 1, sizes - 1, np.nan)),
        "expected_value": np.where(sizes, of_means["expected_value"], np.nan),
        "se": errors.to_numpy(),
        "width": np.where(sizes, of_means["width"], np.nan),
        "missing": gaps,
    }


def _allow_for_clusters(summaries: dict[str, Any], answers: Cuts, clusters: list[Clusters]) -> None:
    """Replace the standard errors of the groups that have clusters, and name those."""
    if not any(clusters):
        return
    values = expected_values(answers)[:, np.newaxis]
    summaries["se"] = summaries["se"].copy()
    summaries["clusters"] = np.full(len(summaries["n"]), "none", dtype=object)
    answered = np.flatnonzero(summaries["n"])
    for place, group, own in zip(answered, answers.meta.groups(), clusters, strict=True):
        if own:
            summaries["se"][place] = clustered_error(values[group], own)
            summaries["clusters"][place] = str(own)
