"""Match the numbers of two samples by their identity."""

from collections.abc import Hashable
from dataclasses import replace

import pandas as pd

from pyfuzzysim.aliases import By, OneNumber
from pyfuzzysim.arguments import shown
from pyfuzzysim.frames.cuts import Cuts, on_common_levels
from pyfuzzysim.frames.roster import Column, Roster, codes_of, same_values
from pyfuzzysim.frames.trapezoids import frame_or_ends
from pyfuzzysim.notices import warn_unreliable


def paired(x: OneNumber, y: OneNumber, by: By) -> tuple[Cuts, Cuts, Roster]:
    """Return both samples on common levels, aligned or ready to broadcast, and their roster."""
    if by is None or not (_is_single(x) or _is_single(y)):
        by_x = by_y = by
    else:  # a single number needs no groups, and may lack their columns
        by_x, by_y = (by, None) if _is_single(y) else (None, by)
    first, second = on_common_levels(frame_or_ends(x, "x", by_x), frame_or_ends(y, "y", by_y))
    if len(second) == 1:
        return first, second, first.roster
    if len(first) == 1:
        return first, second, second.roster

    keys, other_keys = first.roster.index(), second.roster.index()
    partner = other_keys.get_indexer(keys)
    if len(first) != len(second) or (partner < 0).any():
        if (partner < 0).any():
            unmatched = f"{first.roster.describe(int(partner.argmin()))} only in x"
        else:
            unmatched = f"{second.roster.describe(int(other_keys.isin(keys).argmin()))} only in y"
        raise ValueError(
            "x and y cannot be paired: they must have the same ids, or one of them a single "
            f"number; got {len(first)} and {len(second)} numbers, with {unmatched}."
        )
    second = second.take(partner)
    _warn_of_crossed_labels(first.roster, second.roster)
    return first, second, replace(first.roster, labels=_merged_labels(first.roster, second.roster))


def _is_single(sample: OneNumber) -> bool:
    if not isinstance(sample, pd.DataFrame) or "alpha" not in sample:
        return True
    return bool((sample["alpha"] == 0).sum() == (2 if "side" in sample else 1))


def _warn_of_crossed_labels(first: Roster, second: Roster) -> None:
    """Warn where a label tells the numbers apart in both samples, but would pair them otherwise."""
    groups = first.group_codes()
    for name in (name for name in first.labels if name in second.labels):
        own, other = first.labels[name], second.labels[name]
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


def _merged_labels(first: Roster, second: Roster) -> dict[Hashable, Column]:
    """Return the labels of both; where they disagree, both versions, named as by pandas.merge."""
    labels = dict(first.labels)
    for name, column in second.labels.items():
        if name not in labels:
            labels[name] = column
        elif not same_values(labels[name], column):
            labels[f"{name}_x"], labels[f"{name}_y"] = labels.pop(name), column
    return labels
