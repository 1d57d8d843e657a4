"""Type aliases that the whole package shares."""

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.intp]
BoolArray: TypeAlias = NDArray[np.bool_]

By: TypeAlias = Hashable | Sequence[Hashable] | pd.Series | None
NanPolicy: TypeAlias = Literal["raise", "omit"]
Columns: TypeAlias = Sequence[Hashable] | Mapping[str, Hashable]
Layout: TypeAlias = Literal["cuts", "knots", "numbers"]
Missing: TypeAlias = Literal["raise", "drop"]
Sample: TypeAlias = pd.DataFrame | pd.Series
OneNumber: TypeAlias = Sample | Sequence[float] | FloatArray | float | str
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
Bounds: TypeAlias = tuple[float, float]
Levels: TypeAlias = int | ArrayLike
Test: TypeAlias = str | Callable[..., Any]
Folder: TypeAlias = str | os.PathLike[str]
