"""Match the answers that the same people gave, in a long table, a wide one, or several."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import By
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import values_of
from pyfuzzysim.frames.pairing import has_partner, partners
from pyfuzzysim.frames.validation import check_size, column_for
from pyfuzzysim.inference.arguments import Groups, Table, items_to_test, samples_or_labels
from pyfuzzysim.inference.diagnostics import check_independent


def pairs_of(samples: Mapping[str, Any], by: By, id: Any, items: Any, nan_policy: object) -> Groups:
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
        _with_ids(each, n, items_to_test(each, n, items), by, id, nan_policy)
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
        parts[1:] = [partners(parts[0], part, titles[0], title, remedy) for part, title in others]
    rows = np.flatnonzero(~np.vstack([part.missing for part in parts]).any(axis=0))
    parts = [part.take(rows) for part in parts]
    check_size(parts[0].answers(), name, 2, "a paired test")
    if len(parts) == 2:
        check_independent(parts[0].numbers, parts[0].meta, partners=parts[1].numbers)
    return Groups(parts, names, titles, is_paired=True)


def _with_ids(sample: Any, name: str, items: Any, by: By, id: Any, nan_policy: object) -> Items:
    table, _, ids = Table.checked(
        sample,
        name,
        items,
        by,
        nan_policy,
        None if id is None else column_for(sample, id, "id", name),
    )
    if ids is None:
        return table
    meta = replace(table.meta, ids=values_of(ids.iloc[:, 0]), has_own_ids=True)
    if (repeats := meta.index().duplicated()).any():
        at = int(repeats.argmax())
        where = meta.describe_group(slice(at, at + 1), name)
        raise ValueError(
            f"id must not repeat within a condition; got {shown(meta.ids[at])} twice in {where}. "
            "For several answers each, pass it as cluster= to k_sample_test."
        )
    return replace(table, meta=meta)
