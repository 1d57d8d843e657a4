"""Put a frame around arrays and take it off again, with no copy and at the least fixed cost."""

from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyfuzzysim._utils.aliases import FloatArray

_HAS_BLOCKS = find_spec("pandas.api.internals") is not None  # from pandas 3
_internals = import_module("pandas.api.internals") if _HAS_BLOCKS else None
_OWN_NAMES = ("sample_id", "alpha", "lower", "upper", "original")


def wrapped(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Wrap columns of one length, past the constructor's checks where they are the usual ones."""
    are_plain = all(isinstance(c, np.ndarray) and c.dtype.kind in "if" for c in columns.values())
    if _internals is None or not are_plain or not set(columns).issubset(_OWN_NAMES):
        return pd.DataFrame(columns, copy=False)
    places = np.arange(len(columns))[:, np.newaxis]
    blocks = [(c[np.newaxis], at) for c, at in zip(columns.values(), places, strict=True)]
    return _of_blocks(blocks, len(columns["sample_id"]), tuple(columns))


def wrapped_block(ids: NDArray[np.int64], floats: FloatArray) -> pd.DataFrame:
    """Wrap ids, and the other columns of the cuts layout as the four rows of `floats`."""
    if _internals is None:
        return wrapped(dict(zip(_OWN_NAMES, [ids, *floats], strict=True)))
    blocks = [(ids[np.newaxis], np.arange(1)), (floats, np.arange(1, 5))]
    return _of_blocks(blocks, len(ids), _OWN_NAMES)


def unwrapped(frame: pd.DataFrame, places: Iterable[int]) -> list[Any]:
    """Return the arrays behind the columns at `places`, which must not be written to."""
    # Making a Series of each is a seventh of a small test, and pandas has no public way round it.
    if (array_at := getattr(frame, "_get_column_array", None)) is None:
        return [frame.iloc[:, place].values for place in places]
    return list(map(array_at, places))


def _of_blocks(blocks: list[Any], rows: int, names: tuple[str, ...]) -> pd.DataFrame:
    assert _internals is not None
    index = pd.RangeIndex.from_range(range(rows))
    frame: pd.DataFrame = _internals.create_dataframe_from_blocks(
        blocks, index, _index_of(names).view()
    )
    return frame


@cache
def _index_of(names: tuple[str, ...]) -> "pd.Index[str]":
    return pd.Index(names)
