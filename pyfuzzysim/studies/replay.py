"""Tell whether a replication gives again what it gave before, or what it gave on a worker."""

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import is_number
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.studies.fingerprint import digest

DATA = "the data"
# Machines round differently, and a method's arithmetic can magnify that.
_ROUNDING = 1e-9
_DEEPEST = 6
_A_TIME = re.compile(r"time|second|elapsed|duration|speed|_m?s$", re.IGNORECASE)


def sketch_of(data: Any) -> list[Any]:
    """Return a digest of the text and shapes in any data, and one float for all its numbers.

    Unlike a digest of the numbers, the float hardly moves when their last digits do.
    """
    texts = []
    total = 1.0
    for place, part in enumerate(_parts_of(data, 0), start=1):
        if isinstance(part, str):
            texts.append(part)
            continue
        is_finite = np.isfinite(part)
        texts.append(f"{part.shape}{np.argwhere(~is_finite).tolist()}{part[~is_finite].tolist()}")
        values = part[is_finite]
        if values.any():
            size = np.abs(values).mean()
            weights = np.cos(place + np.arange(len(values)))
            total += (weights * values / size).sum() / np.sqrt(len(values))
            total += np.cos(place) * np.log(size)
    return [digest(repr(texts))[:16], float(total)]


def _parts_of(data: Any, depth: int) -> Iterator[str | FloatArray]:
    if isinstance(data, np.ndarray) and data.dtype.kind in "fiub":
        yield data.astype(float)
    elif is_number(data):
        yield np.array([data], dtype=float)
    elif isinstance(data, FuzzyNumber):
        yield _floats_of(data)
    elif isinstance(data, FuzzyArray):
        yield str(np.flatnonzero(data.isna()).tolist())
        yield from _parts_of(vars(data[~data.isna()]._polygons.compact()), depth)
    elif (inner := _contents_of(data)) is not None and depth < _DEEPEST:
        for each in inner:
            yield from _parts_of(each, depth + 1)
    else:
        is_plain = isinstance(data, str | bytes | bool | complex | np.generic | pd.Timestamp)
        yield str(data) if is_plain else type(data).__name__


def _contents_of(data: Any) -> Any:
    """Return what an object holds; None where looking might change it, as with an iterator."""
    if isinstance(data, pd.DataFrame):
        return [data.index, data.columns, *(column.array for _, column in data.items())]
    if isinstance(data, pd.Series):
        return [data.index, data.array]
    if isinstance(data, pd.Index | pd.api.extensions.ExtensionArray):
        return [np.asarray(data)]
    if isinstance(data, Mapping):
        return [each for pair in data.items() for each in pair]
    if isinstance(data, np.ndarray):
        return data.ravel()
    if isinstance(data, list | tuple):
        return data
    if dataclasses.is_dataclass(data) and not isinstance(data, type):
        return [getattr(data, field.name) for field in dataclasses.fields(data)]
    return None


def _floats_of(number: FuzzyNumber) -> FloatArray:
    return np.append(number._polygons.alpha, number._polygons.outline)


def agree(first: Any, second: Any) -> bool:
    """Tell whether two values of a row, or two sketches, are the same but for rounding."""
    if isinstance(first, FuzzyNumber) and isinstance(second, FuzzyNumber):
        return agree(sketch_of(first), sketch_of(second))
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(agree, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return bool(np.isclose(first, second, rtol=_ROUNDING, atol=0, equal_nan=True))
    return bool(first == second)


def differing_values(
    before: Mapping[Any, Any], compute: Callable[[], Mapping[Any, Any]]
) -> list[Any]:
    """Return the keys whose values `compute` does not give again.

    A value that no two runs share, such as a time, tells nothing and is left out.
    """
    now = compute()
    keys = [key for key in {**before, **now} if not agree(before.get(key), now.get(key))]
    if not keys:
        return []
    again = compute()
    steady = [key for key in keys if agree(now.get(key), again.get(key))]
    return [key for key in steady if not _is_rounded_time(key, before.get(key), now.get(key))]


def is_named_as_a_time(key: object) -> bool:
    """Tell whether a value may be a method's timing of itself."""
    return bool(_A_TIME.search(str(key[-1] if isinstance(key, tuple) else key)))


def _is_rounded_time(key: object, *values: Any) -> bool:
    """Tell a time in whole milliseconds, as R's are, which two runs often share by chance."""
    are_round = all(is_number(each) and abs(each - round(each, 3)) < 1e-9 for each in values)
    return are_round and is_named_as_a_time(key)
