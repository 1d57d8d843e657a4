"""Check the weights of a mean, and apply fuzzy ones."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.core.operations import weighted_averages
from pyfuzzysim.frames.columns import Source, float_column
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of
from pyfuzzysim.frames.rows import fuzzy_array
from pyfuzzysim.frames.validation import column_for, is_tidy


def with_fuzzy_weights(cuts: Cuts, weights: "pd.Series[Any]") -> Cuts:
    """Return each group's exact mean under fuzzy weights, of which there is one a number."""
    meta = cuts.meta
    groups = meta.group_codes()
    array = fuzzy_array(weights)
    numbers = array._polygons.compact().shared("weights")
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


def weight_of_each(weights: Any, frame: Any, meta: RowMetadata) -> "pd.Series[Any]":
    """Return the weight of each number of `frame`, in the order of `meta`.

    A Series is matched to the rows by its index. One that is not for the rows is matched by id.
    """
    if not isinstance(weights, pd.Series):
        if isinstance(weights, Hashable) and weights in meta.labels:
            return pd.Series(meta.labels[weights])
        raise ValueError(
            f"weights must name a label, of {shown(list(meta.labels))}, or be a Series with one "
            f"weight for each row or id; got {shown(weights)}."
        )
    if meta.table_index is None:
        if is_tidy(frame) and len(weights) == len(frame) and frame.index.isin(weights.index).all():
            return _of_tidy_rows(weights, frame, meta)
    elif weights.index.equals(meta.table_index):
        return weights.iloc[meta.rows]
    keys = meta.index() if weights.index.nlevels > 1 else pd.Index(meta.ids)
    if meta.table_index is not None:
        labels = meta.table_index[meta.rows]
        is_by_id = "sample_id" in weights.index.names or not labels.isin(weights.index).all()
        if not (meta.has_own_ids and is_by_id):
            keys = labels
    return column_for(pd.DataFrame(index=keys), weights, "weights", "frame")


def _of_tidy_rows(
    weights: "pd.Series[Any]", frame: pd.DataFrame, meta: RowMetadata
) -> "pd.Series[Any]":
    """Return one weight a number, from a Series with one for each of its rows."""
    given = column_for(frame, weights, "weights", "frame")
    keys = [codes_of(frame[name].array) for name in (*meta.by, "sample_id")]
    differs = pd.Series(codes_of(given.array)).groupby(keys).transform("nunique") > 1
    if differs.any():
        raise ValueError(
            "weights must be the same in all rows of a number; got several for sample_id "
            f"{shown(frame['sample_id'].iloc[differs.argmax()])}."
        )
    return given.iloc[meta.rows]


def as_weights(given: "pd.Series[Any]", meta: RowMetadata) -> FloatArray:
    """Return plain weights, of which there is one a number."""
    values = float_column(pd.DataFrame({"weights": given.array}), "weights", Source("weights"))
    if (bad := ~(np.isfinite(values) & (values >= 0))).any():
        raise ValueError(
            f"weights must be finite and not negative; got {values[bad][0]} for "
            f"{meta.describe(int(bad.argmax()))}."
        )
    return values
