"""What differs between the releases of our dependencies."""

import importlib.util
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyfuzzysim._utils.aliases import FloatArray

# Before 3.1, pandas' default parser can miss a float's last bit.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
EXACT_FLOATS: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


_HAS_BLOCKS = importlib.util.find_spec("pandas.api.internals") is not None  # from pandas 3
_USUAL_NAMES = ("sample_id", "alpha", "lower", "upper", "original")
_index_of = cache(pd.Index)
# Up to this many rows, copying a frame's floats takes less time than handling each on its own.
SMALL_FRAME = 2000


def usual_frame(ids: NDArray[np.int64], floats: list[FloatArray]) -> pd.DataFrame:
    """Wrap the columns of the cuts layout, large ones with no copy. `original` may be absent."""
    names = _USUAL_NAMES[: 1 + len(floats)]
    if len(ids) > SMALL_FRAME or not _HAS_BLOCKS:
        return frame_of(names, [ids, *floats])
    places = np.arange(len(names))
    return _of_blocks(names, [(ids[np.newaxis], places[:1]), (np.array(floats), places[1:])])


def frame_of(names: tuple[str, ...], columns: list[Any]) -> pd.DataFrame:
    """Wrap arrays of numbers or of fuzzy numbers, with no copy."""
    if not _HAS_BLOCKS:
        return pd.DataFrame(dict(zip(names, columns, strict=True)), copy=False)
    arrays = [each[np.newaxis] if isinstance(each, np.ndarray) else each for each in columns]
    return _of_blocks(names, [(each, np.array([place])) for place, each in enumerate(arrays)])


def _of_blocks(names: tuple[str, ...], blocks: list[Any]) -> pd.DataFrame:
    """Bypass pandas' constructor. It takes as long as a small draw, of which a study makes many."""
    index = pd.RangeIndex.from_range(range(blocks[0][0].shape[-1]))
    return _internals().create_dataframe_from_blocks(blocks, index, _index_of(names).view())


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
