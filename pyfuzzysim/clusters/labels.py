"""The argument ``cluster=``: one label of the rows, or two."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.clusters.crossing import coarsest
from pyfuzzysim.frames.metadata import codes_of
from pyfuzzysim.frames.validation import column_for

FEWEST_CLUSTERS = 5


def cluster_table(sample: Any, cluster: Any, name: str) -> pd.DataFrame:
    """Return a column for each label, on the index of `sample`."""
    keys = cluster if isinstance(cluster, list) else [cluster]
    if isinstance(cluster, tuple) and cluster not in list(getattr(sample, "columns", ())):
        keys = list(cluster)
    if not 1 <= len(keys) <= 2:
        raise ValueError(
            f"cluster must be one label, or a list of two; got {shown(cluster)}. Of labels that "
            "lie within each other, pass only the coarsest. Put a third in the formula of lm."
        )
    columns = [column_for(sample, key, "cluster", name) for key in keys]
    table = pd.DataFrame(dict(enumerate(each.array.copy() for each in columns)), sample.index)
    return table.set_axis(
        ["cluster" if each.name is None else each.name for each in columns], axis=1
    )


def cluster_codes(table: pd.DataFrame) -> IntArray:
    """Return a row of codes for each label. None of them has a gap."""
    return np.array([codes_of(column.array) for _, column in table.items()])


def codes_by_name(table: pd.DataFrame | None) -> dict[str, IntArray]:
    """Return each label's codes, under its name as ``cluster=`` would take it."""
    if table is None:
        return {}
    return dict(zip(map(repr, table.columns), cluster_codes(table), strict=True))


def clusters_in_use(table: pd.DataFrame) -> dict[Any, int]:
    """Return the count of values of each label that lies within no other."""
    codes = cluster_codes(table)
    return {table.columns[place]: int(codes[place].max()) + 1 for place in coarsest(codes)}


def clusters_in_words(counts: dict[Any, int]) -> str:
    """Name the labels and their counts for a printed result."""
    return " and ".join(f"{name} ({count:,} clusters)" for name, count in counts.items())


def warning_about_clusters(counts: dict[Any, int]) -> str | None:
    """Name a label that has too few values to show its scatter, if there is one."""
    for name, count in counts.items():
        if count < FEWEST_CLUSTERS:
            return (
                f"The cluster {shown(name)} has fewer than five values, {count}, which say little "
                "about its scatter, so the p-value and the intervals are rough. To speak only of "
                "these values, put the label in the formula of lm instead."
            )
    return None
