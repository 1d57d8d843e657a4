"""Match the numbers of two samples by their identity."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, By, OneNumber, Sample
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import Column, Cuts, RowMetadata, codes_of, same_values
from pyfuzzysim.frames.validation import is_sample, is_tidy, sample_or_ends

_Sample = TypeVar("_Sample", Cuts, Items)


def paired(
    x: OneNumber, y: OneNumber, by: By, *, own_levels: bool = False
) -> tuple[Cuts, Cuts, RowMetadata]:
    """Return both samples, aligned or ready to broadcast, and their row metadata.

    They are on common levels, unless each number is to keep its `own_levels`.
    """
    if by is None or not (_is_single(x) or _is_single(y)):
        by_x = by_y = by
    else:  # a single number needs no groups, and may lack their columns
        by_x, by_y = (by, None) if _is_single(y) else (None, by)
    first = sample_or_ends(x, "x", by_x, own_levels=own_levels)
    second = sample_or_ends(y, "y", by_y, own_levels=own_levels)
    if not own_levels:
        first, second = on_common_levels(first, second)
    # Of two single numbers, one in a table has an index for the result to keep.
    if len(second) == 1 and (
        len(first) != 1 or isinstance(x, Sample) or second.meta.table_index is None
    ):
        return first, second, first.meta
    if len(first) == 1:
        return first, second, second.meta
    second = partners(first, second, "x", "y", ", or one of them a single number")
    return first, second, replace(first.meta, labels=_merged_labels(first.meta, second.meta))


def partners(
    first: Cuts | Items, second: _Sample, name: str, other_name: str, remedy: str
) -> _Sample:
    """Return the second sample in the order of the first, which must have the same ids."""
    keys, other_keys = _keys(first.meta, second.meta)
    if not (keys.is_unique and other_keys.is_unique):
        repeating = keys if other_keys.is_unique else other_keys
        raise ValueError(
            f"{name} and {other_name} cannot be paired: their indexes must be equal, or have no "
            f"repeats; got {shown(repeating[repeating.duplicated()][0])} twice."
        )
    partner = other_keys.get_indexer(keys)
    alone = {name: (first, partner < 0), other_name: (second, ~other_keys.isin(keys))}
    unmatched = [
        f"{lacks.sum()} unmatched: {cuts.meta.describe(int(lacks.argmax()))} only in {own}"
        + ", and so on" * int(lacks.sum() > 1)
        for own, (cuts, lacks) in alone.items()
        if lacks.any()
    ]
    if unmatched:
        raise ValueError(
            f"{name} and {other_name} cannot be paired: they have {len(first)} and {len(second)} "
            f"numbers, with {'; and '.join(unmatched)}. They must have the same ids{remedy}."
        )
    second = second.take(partner)
    _warn_of_crossed_labels(first.meta, second.meta)
    return second


def has_partner(first: RowMetadata, second: RowMetadata) -> BoolArray:
    """Tell which numbers of the first sample have their id in the second."""
    keys, other_keys = _keys(first, second)
    return keys.isin(other_keys)


def _keys(first: RowMetadata, second: RowMetadata) -> "tuple[pd.Index[Any], pd.Index[Any]]":
    """Return what pairs the numbers: their ids, or where neither has any, the tables' indexes."""
    own = first.table_index
    other = second.table_index
    if own is None or other is None or first.has_own_ids or second.has_own_ids:
        return first.index(), second.index()
    if own.equals(other):
        return pd.Index(first.rows), pd.Index(second.rows)
    if first.by and not (own.is_unique and other.is_unique):
        return first.index(), second.index()
    return own.take(first.rows), other.take(second.rows)


def _is_single(sample: Any) -> bool:
    if is_tidy(sample):
        return bool((sample["alpha"] == 0).sum() == (1 if "lower" in sample else 2))
    return not is_sample(sample) or np.shape(sample)[:1] in ((), (1,))


def _warn_of_crossed_labels(first: RowMetadata, second: RowMetadata) -> None:
    """Warn where a label tells the numbers apart in both samples, but would pair them otherwise."""
    groups = first.group_codes()
    for name in (name for name in first.labels if name in second.labels):
        own = first.labels[name]
        other = second.labels[name]
        both = pd.concat([pd.Series(own, dtype=object), pd.Series(other, dtype=object)])
        codes = codes_of(both).reshape(2, -1)
        keys, other_keys = (pd.Index(groups * len(both) + each) for each in codes)
        if (codes < 0).any() or not (keys.is_unique and other_keys.is_unique):
            continue
        is_shared = keys.isin(other_keys)
        # Two measurements may share a value by chance, but hardly half of them.
        if 2 * is_shared.sum() >= len(keys) and (crossed := is_shared & (keys != other_keys)).any():
            at = int(crossed.argmax())
            warn_unreliable(
                f"x and y are paired by id, but the label {name!r} disagrees: {first.describe(at)} "
                f"is {shown(own[at])} in x and {shown(other[at])} in y. To pair by the label, make "
                f"it the id of both, as in x.assign(sample_id=x[{name!r}])."
            )


def _merged_labels(first: RowMetadata, second: RowMetadata) -> dict[Hashable, Column]:
    """Return the labels of both; where they disagree, both versions, named as by pandas.merge."""
    labels = dict(first.labels)
    for name, column in second.labels.items():
        if name not in labels:
            labels[name] = column
        elif not same_values(labels[name], column):
            labels[f"{name}_x"] = labels.pop(name)
            labels[f"{name}_y"] = column
    return labels
