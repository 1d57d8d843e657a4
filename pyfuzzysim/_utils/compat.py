"""What differs between the releases of our dependencies."""

import importlib.util
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

# Before 3.1, pandas' default parser can miss a float's last bit.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
EXACT_FLOATS: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


_HAS_BLOCKS = importlib.util.find_spec("pandas.api.internals") is not None  # from pandas 3
_OWN_NAMES = {"sample_id", "alpha", "lower", "upper", "original"}
_index_of = cache(pd.Index)


def frame_of(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Wrap columns with no copy. A study of a user's function makes very many small frames."""
    are_plain = all(isinstance(c, np.ndarray) and c.dtype.kind in "if" for c in columns.values())
    if not (_HAS_BLOCKS and are_plain and _OWN_NAMES.issuperset(columns)):
        return pd.DataFrame(columns, copy=False)
    blocks = [(column[np.newaxis], np.array([at])) for at, column in enumerate(columns.values())]
    index, names = pd.RangeIndex(len(columns["sample_id"])), _index_of(tuple(columns)).view()
    return import_module("pandas.api.internals").create_dataframe_from_blocks(blocks, index, names)
