"""Check the weights of a mean, and apply fuzzy ones."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.core.operations import weighted_averages
from pyfuzzysim.frames.columns import Source, float_column
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.rows import fuzzy_array
from pyfuzzysim.frames.validation import column_for


def with_fuzzy_weights(cuts: Cuts, weights: Any) -> Cuts:
    """Return each group's exact mean under fuzzy weights."""
    meta, groups = cuts.meta, cuts.meta.group_codes()
    if not isinstance(weights, pd.Series):
        raise TypeError(f"weights must be a Series or a label; got {shown(weights)}.")
    rows = pd.DataFrame(index=meta.ids if meta.table_index is None else meta.table_index)
    array = fuzzy_array(column_for(rows, weights, "weights", "frame"))
    array = array if meta.table_index is None else array.take(meta.rows)
    numbers = array.polygons.compact().shared("weights")
    if (bad := array.isna() | (numbers.lower[:, 0] < 0)).any():
        at = int(bad.argmax())
        raise ValueError(
            f"weights must not be missing or able to be negative; got {array[at]} for "
            f"{meta.describe(at)}."
        )
    if not (totals := np.bincount(groups, numbers.upper[:, -1])).all():
        run = meta.groups()[int(totals.argmin())]
        raise ValueError(
            "weights must not all be 0; got only cores of 0 in "
            f"{meta.describe_group(run, 'frame')}, from {meta.describe(run.start)} on."
        )
    return Cuts.of(weighted_averages(cuts.bare(), numbers, groups), meta.of_groups())


def as_weights(weights: Any, meta: RowMetadata) -> FloatArray:
    """Return a plain weight for each number."""
    if (
        isinstance(weights, pd.Series)
        and weights.index.equals(meta.table_index)
        and not meta.has_own_ids
    ):
        given = weights.iloc[meta.rows]
    elif isinstance(weights, pd.Series) and weights.index.is_unique:
        given = weights.reindex(meta.index() if weights.index.nlevels > 1 else meta.ids)
    elif isinstance(weights, Hashable) and weights in meta.labels:
        given = pd.Series(meta.labels[weights])
    else:
        raise ValueError(
            f"weights must name a label, of {shown(list(meta.labels))}, or be a Series with one "
            f"weight for each id; got {shown(weights)}."
        )
    values = float_column(pd.DataFrame({"weights": given.array}), "weights", Source("weights"))
    if (bad := ~(np.isfinite(values) & (values >= 0))).any():
        raise ValueError(
            f"weights must be finite and not negative; got {values[bad][0]} for "
            f"{meta.describe(int(bad.argmax()))}."
        )
    return values
