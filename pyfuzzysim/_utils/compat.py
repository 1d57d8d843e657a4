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
_USUAL_NAMES = ("sample_id", "alpha", "lower", "upper", "original")
_OWN_NAMES = set(_USUAL_NAMES)
_FLOAT = np.dtype(float)
_index_of = cache(pd.Index)
# Up to this many rows, copying a frame's floats takes less time than handling each on its own.
SMALL_FRAME = 2000


def frame_of(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Wrap columns, large ones with no copy. A user's study makes very many small frames."""
    if not (_HAS_BLOCKS and _OWN_NAMES.issuperset(columns)):
        return pd.DataFrame(columns, copy=False)
    ids, *floats = columns.values()
    if not is_array_of(ids, np.int64) or {each.dtype for each in floats} != {_FLOAT}:
        return pd.DataFrame(columns, copy=False)
    places = np.arange(len(columns))
    blocks = [(ids[np.newaxis], places[:1])]
    if len(ids) <= SMALL_FRAME:
        blocks.append((np.array(floats), places[1:]))
    else:
        blocks += [(each[np.newaxis], places[[at]]) for at, each in enumerate(floats, start=1)]
    index = pd.RangeIndex.from_range(range(len(ids)))
    names = _index_of(tuple(columns)).view()
    return _internals().create_dataframe_from_blocks(blocks, index, names)


def column_names(frame: pd.DataFrame) -> list[Any]:
    """List a frame's columns. pandas is slow to list text, but quick to know a generator's own."""
    if frame.columns.is_(_index_of(_USUAL_NAMES)):
        return list(_USUAL_NAMES)
    return frame.columns.tolist()


def is_array_of(column: object, dtype: type) -> bool:
    """Tell whether a column is NumPy's own, and of this type."""
    return isinstance(column, np.ndarray) and column.dtype == dtype


@cache
def _internals() -> Any:
    return import_module("pandas.api.internals")
