"""Match the rows of two samples by their identity, and keep their gaps."""

import functools
import inspect
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, By, OneNumber, Sample
from pyfuzzysim._utils.arguments import in_order_of, shown
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.columns import means_a_unit
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import Column, Cuts, RowMetadata, codes_of, same_values, values_of
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.frames.validation import is_sample, is_tidy, label_table, sample_or_ends

_Sample = TypeVar("_Sample", Cuts, Items)

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def paired(
    x: OneNumber, y: OneNumber, by: By, *, own_levels: bool = False, id: Any = None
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
    keyed = first
    if id is not None:
        keyed, second = (
            Cuts.of(
                cuts, with_ids(cuts.meta, label_table(sample, id, "id", name).iloc[cuts.meta.rows])
            )
            for cuts, sample, name in ((first, x, "x"), (second, y, "y"))
        )
    remedy = ", or one of them a single number"
    second = partners(keyed, second, "x", "y", remedy, checks_labels=id is None)
    return first, second, replace(first.meta, labels=_merged_labels(first.meta, second.meta))


def with_ids(meta: RowMetadata, ids: pd.DataFrame) -> RowMetadata:
    """Return the metadata under other ids. Those of several columns are tuples."""
    keys = pd.MultiIndex.from_frame(ids.set_axis(range(ids.shape[1]), axis=1))
    own = keys.to_numpy() if keys.nlevels > 1 else values_of(ids.iloc[:, 0])
    return replace(meta, ids=own, has_own_ids=True)


def partners(
    first: Cuts | Items,
    second: _Sample,
    name: str,
    other_name: str,
    remedy: str,
    *,
    checks_labels: bool = True,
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
        + (", and so on" if lacks.sum() > 1 else "")
        for own, (cuts, lacks) in alone.items()
        if lacks.any()
    ]
    if unmatched:
        raise ValueError(
            f"{name} and {other_name} cannot be paired: they have {len(first)} and {len(second)} "
            f"numbers, with {'; and '.join(unmatched)}. They must have the same ids{remedy}."
        )
    second = second.take(partner)
    if checks_labels:
        _check_labels_agree(first.meta, second.meta)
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


def _check_labels_agree(first: RowMetadata, second: RowMetadata) -> None:
    """Refuse a label that tells the numbers apart in both samples, but pairs them otherwise."""
    groups = first.group_codes()
    for name in (name for name in first.labels if name in second.labels):
        own = first.labels[name]
        other = second.labels[name]
        both = pd.concat([pd.Series(own, dtype=object), pd.Series(other, dtype=object)])
        codes = codes_of(both).reshape(2, -1)
        keys, other_keys = (pd.Index(groups * len(both) + each) for each in codes)
        if (codes < 0).any() or not (keys.is_unique and other_keys.is_unique):
            continue
        # Two measurements may share a value by chance, but hardly half of them.
        is_identity = means_a_unit(name) or 2 * keys.isin(other_keys).sum() >= len(keys)
        if is_identity and (crossed := np.asarray(keys != other_keys)).any():
            at = int(crossed.argmax())
            raise ValueError(
                f"id must say what pairs the numbers, as their ids or index and the label {name!r} "
                f"disagree; got None, and {shown(own[at])} in x beside {shown(other[at])} in y. "
                f"paired_test, add and distance take id={name!r}; elsewhere, make that the index. "
                "To pair the numbers as they stand, drop the label from one sample."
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


def keeps_gaps(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Run a function on the rows that answer its first two arguments. The rest stay missing."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_gaps(*arguments: Any, **options: Any) -> Any:
        given = signature.bind(*arguments, **options).arguments
        gaps = {n: g for n in list(given)[:2] if (g := _gaps(given[n])) is not None}
        if not any(each.any() for each in gaps.values()):
            return function(*arguments, **options)
        first, *others = gaps
        source = given[first]
        index = gaps[first].index
        if given.get("id") is not None:  # then the labels pair the rows, and not the index
            for name in others:
                keys = (label_table(given[n], given["id"], "id", n) for n in (first, name))
                wanted, found = map(pd.MultiIndex.from_frame, keys)
                rows = in_order_of(found, wanted, f"{name} must have the ids of {first}")
                given[name] = given[name].iloc[rows].set_axis(index)
                gaps[name] = gaps[name].iloc[rows].set_axis(index)
        for name in (name for name in others if not gaps[name].index.equals(index)):
            if not (
                index.is_unique
                and len(gaps[name]) == len(index)
                and index.isin(gaps[name].index).all()
            ):
                return function(*arguments, **options)  # which says what is wrong
            given[name], gaps[name] = given[name].loc[index], gaps[name].loc[index]
        missing = np.any(list(gaps.values()), axis=0)
        result: Any = function(**given | {name: given[name][~missing] for name in gaps})  # type: ignore[call-arg]
        if is_tidy(result):
            warn_caller(
                f"A tidy frame cannot hold a missing answer, so {missing.sum()} were left out."
            )
            return result
        places = np.where(missing, -1, (~missing).cumsum() - 1)
        flags = result.select_dtypes(bool).columns if result.ndim == 2 else []
        result = result.reset_index(drop=True).reindex(places).set_axis(index)
        for name in flags:
            result[name] = result[name].eq(True)
        for label in (
            result.columns.intersection(source.columns) if result.ndim == source.ndim == 2 else ()
        ):
            result[label] = source[label].array
        return result

    return with_gaps


def _gaps(sample: Any) -> "pd.Series[bool] | None":
    if isinstance(sample, pd.DataFrame) and sample.columns.is_unique and not is_tidy(sample):
        names = fuzzy_columns(sample)
        sample = sample[names[0]] if len(names) == 1 else None
    return sample.isna() if isinstance(sample, pd.Series) and is_fuzzy(sample) else None
