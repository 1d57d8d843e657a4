"""Match arguments that carry labels by those labels, and never by their order."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown


def in_order_of(found: pd.Index, wanted: pd.Index, rule: str) -> Any:
    """Return where each wanted label stands in `found`, which must have each once and no other."""
    if found.equals(wanted):
        return np.arange(len(found))
    faults = {
        "lacks": wanted[~wanted.isin(found)].tolist(),
        "has the unknown": found[~found.isin(wanted)].tolist(),
        "repeats": [*found[found.duplicated()], *wanted[wanted.duplicated()]],
    }
    if said := [f"{fault} {shown(labels)}" for fault, labels in faults.items() if labels]:
        raise ValueError(
            f"{rule}; got one that {' and '.join(said)}. To match by position, pass an array."
        )
    return found.get_indexer(wanted)


def square_in_order(matrix: pd.DataFrame, labels: pd.Index, name: str, meaning: str) -> Any:
    """Return the values of a matrix, with its rows and its columns in the order of `labels`."""
    rule = f"{name} must have {meaning} as the labels of its"
    rows = in_order_of(matrix.index, labels, f"{rule} rows")
    columns = in_order_of(matrix.columns, labels, f"{rule} columns")
    return matrix.to_numpy()[np.ix_(rows, columns)]


def aligned(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments, with the rows of each Series or DataFrame in the order of the first."""
    found = dict(arguments)
    names = [name for name, each in found.items() if isinstance(each, pd.Series | pd.DataFrame)]
    for name in names[1:]:
        rule = f"{name} must have the index of {names[0]}"
        found[name] = found[name].iloc[in_order_of(found[name].index, found[names[0]].index, rule)]
    return found
