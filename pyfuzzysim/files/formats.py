"""The formats whose columns come with their types."""

import io
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim.headers.trapezoids import with_index_as_label


class Format(NamedTuple):
    """How a format's content begins, and the function that reads it, given the file's name."""

    start: bytes  # a pattern
    read: Callable[[bytes, str], pd.DataFrame]


def _read_parquet(content: bytes, name: str) -> pd.DataFrame:
    try:
        import pyarrow
        from pyarrow import parquet

    except ImportError as error:
        raise ImportError(
            "Reading Parquet needs pyarrow, from the 'files' extra: pip install pyarrow"
        ) from error
    try:
        check_rows(parquet.read_metadata(io.BytesIO(content)).num_rows, name)
        table = pd.read_parquet(io.BytesIO(content))
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"{name} is a damaged Parquet file: {error}") from error
    named = [level for level in table.index.names if level is not None and level not in table]
    return (table.reset_index(named) if named else with_index_as_label(table)).reset_index(
        drop=True
    )


FORMATS = {"Parquet": Format(rb"PAR1", _read_parquet)}
