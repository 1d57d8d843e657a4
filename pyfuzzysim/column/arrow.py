"""A fuzzy column in Arrow, and so in Parquet: three plain lists for each number.

Import this only when it is needed, as pyarrow is optional.
"""

import contextlib
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from pyfuzzysim._utils.aliases import BoolArray
from pyfuzzysim.column.storage import DTYPE_NAME, Masked, with_gaps
from pyfuzzysim.core.ends import checked_polygons
from pyfuzzysim.core.polygons import Polygons, from_runs

_FIELDS = ("alpha", "lower", "upper")
# Parquet's own name for a list's items, so that the type comes back as it was written.
_STORAGE = pa.struct([(name, pa.list_(pa.field("element", pa.float64()))) for name in _FIELDS])


class FuzzyType(pa.ExtensionType):  # type: ignore[misc]
    """A reader that does not know this type sees its storage.

    Other programs change that storage, as polars widens the lists' offsets to 64 bits.
    """

    def __init__(self, storage_type: Any = _STORAGE) -> None:
        super().__init__(storage_type, f"pyfuzzysim.{DTYPE_NAME}")

    def __arrow_ext_serialize__(self) -> bytes:
        return b""

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type: Any, serialized: bytes) -> Self:
        return cls(storage_type)

    def __hash__(self) -> int:
        return hash((self.extension_name, self.storage_type))

    def to_pandas_dtype(self) -> Any:
        """Return the fuzzy dtype."""
        return pd.api.types.pandas_dtype(DTYPE_NAME)


with contextlib.suppress(pa.ArrowKeyError):  # if this module is loaded again
    pa.register_extension_type(FuzzyType())


def holds_fuzzy_numbers(kind: Any) -> bool:
    """Tell whether an Arrow type is ours, or its storage as another program has passed it on."""
    kind = getattr(kind, "storage_type", kind)
    return bool(pa.types.is_struct(kind)) and tuple(field.name for field in kind) == _FIELDS


def to_arrow(column: Masked, kind: Any = None) -> Any:
    """Return the Arrow array, with the storage of any `kind` that is asked for."""
    storage = _as_struct(column.polygons, column.mask)
    kind = kind if kind is not None and holds_fuzzy_numbers(kind) else FuzzyType()
    storage = storage.cast(getattr(kind, "storage_type", kind))
    return kind.wrap_array(storage) if isinstance(kind, pa.ExtensionType) else storage


def _as_struct(polygons: Polygons, mask: BoolArray) -> Any:
    is_kept = polygons.is_own_knot & ~mask[:, np.newaxis]
    offsets = pa.array(np.append(0, is_kept.sum(axis=1).cumsum()), pa.int32())
    cuts = np.broadcast_arrays(polygons.alpha, polygons.lower, polygons.upper)
    lists = [pa.ListArray.from_arrays(offsets, each[is_kept], _STORAGE[0].type) for each in cuts]
    return pa.StructArray.from_arrays(lists, fields=list(_STORAGE), mask=pa.array(mask))


def from_arrow(array: Any) -> Masked:
    """Check an Arrow array or chunked array, and return its numbers."""
    array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    storage = getattr(array, "storage", array)
    if not holds_fuzzy_numbers(storage.type):
        raise TypeError(
            f"A fuzzy column must hold the lists {', '.join(_FIELDS)}; got {array.type}."
        )
    mask = storage.is_null().to_numpy(zero_copy_only=False)
    rows = np.flatnonzero(~mask)
    present = storage.drop_null()
    lists = [present.field(name) for name in _FIELDS]
    counts = np.array([each.value_lengths().fill_null(0).to_numpy() for each in lists], np.intp)
    if (uneven := (counts != counts[0]).any(axis=0) | (counts[0] < 2)).any():
        raise ValueError(
            f"row {rows[uneven.argmax()]}: alpha, lower and upper must have one length of at "
            f"least 2; got {counts[:, uneven.argmax()].tolist()}."
        )
    flat = [each.flatten().to_numpy(zero_copy_only=False).astype(float) for each in lists]
    numbers = from_runs(counts[0], flat[0], flat[1], flat[2], "The column")
    return with_gaps(checked_polygons(numbers, lambda at: f"row {rows[at]}"), mask)
