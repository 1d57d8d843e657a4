"""Match the answers that the same people gave, in a long table, a wide one, or several."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import By, FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.clusters.finding import clusters_of_rows
from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.core.polygons import Polygons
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
    if by is not None and id is None:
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
