"""Match the numbers of two samples by their identity."""

from collections.abc import Hashable
from dataclasses import replace

import pandas as pd

from pyfuzzysim.aliases import By, OneNumber
from pyfuzzysim.frames.cuts import Cuts, on_common_levels
from pyfuzzysim.frames.roster import Column, Roster, same_values
from pyfuzzysim.frames.trapezoids import frame_or_ends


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
    return first, second, replace(first.roster, labels=_merged_labels(first.roster, second.roster))


def _is_single(sample: OneNumber) -> bool:
    if not isinstance(sample, pd.DataFrame) or "alpha" not in sample:
        return True
    return bool((sample["alpha"] == 0).sum() == (2 if "side" in sample else 1))


def _merged_labels(first: Roster, second: Roster) -> dict[Hashable, Column]:
    """Return the labels of both; where they disagree, both versions, named as by pandas.merge."""
    labels = dict(first.labels)
    for name, column in second.labels.items():
        if name not in labels:
            labels[name] = column
        elif not same_values(labels[name], column):
            labels[f"{name}_x"], labels[f"{name}_y"] = labels.pop(name), column
    return labels
