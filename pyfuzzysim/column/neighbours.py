"""What Dask and seaborn need to know of a fuzzy column. Neither is imported here first."""

import inspect
import sys
from functools import cache

_CALLS_DOWN = 7  # from seaborn, through pandas or NumPy, to the array


@cache
def register_with_dask(dtype: type, array: type) -> None:
    """Give Dask the example column that it needs. Importing it for that would slow every start."""
    from dask.dataframe.extensions import make_array_nonempty

    make_array_nonempty.register(dtype, lambda _: array([1.0, None]))


def refuse_seaborn() -> None:
    """Stop seaborn from drawing each fuzzy number as a category, which it does without a word."""
    frame = inspect.currentframe() if "seaborn" in sys.modules else None
    for _ in range(_CALLS_DOWN):
        frame = frame and frame.f_back
        if frame and frame.f_globals.get("__name__", "").startswith("seaborn."):
            raise TypeError(
                "seaborn cannot draw a fuzzy column. Give it a plain one, such as "
                "column.fs.expected_value, or draw the fuzzy numbers with fs.plot."
            )
