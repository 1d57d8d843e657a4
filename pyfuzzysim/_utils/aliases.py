"""Type aliases that the whole package shares."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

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
