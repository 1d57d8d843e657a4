"""What a design gives each of its rows: a shift, and a cluster."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, Seed
from pyfuzzysim._utils.arguments import as_finite, as_finite_floats, as_generator, shown
from pyfuzzysim.frames.metadata import codes_of
from pyfuzzysim.frames.validation import column_for
from pyfuzzysim.simulation.streams import ClusteredStreams, Streams


def check_design(design: object) -> None:
    """Refuse a design that is no table."""
    if not isinstance(design, pd.DataFrame):
        raise TypeError(f"design must be a DataFrame; got {shown(design)}.")


def shifts_for(design: pd.DataFrame, shift: Any, name: str) -> FloatArray:
    """Return one shift for all rows, or one for each."""
    if isinstance(shift, str | pd.Series):
        shift = column_for(design, shift, name, "design").to_numpy()
    shifts = as_finite_floats(shift, name)
    if np.ndim(shift) and len(shifts) != len(design):
        raise ValueError(
            f"{name} must be one number, or one for each of {len(design)} rows; got {len(shifts)}."
        )
    return shifts


def streams_for(design: pd.DataFrame, cluster: Any, correlation: object, rng: Seed) -> Streams:
    """Return streams in which the rows of a cluster have this correlation."""
    correlation = as_finite(correlation, "correlation")
    if not 0 <= correlation <= 1 or (correlation and cluster is None):
        raise ValueError(
            f"correlation must lie in [0, 1], and be 0 with no cluster; got {correlation}."
        )
    if cluster is None:
        return Streams.from_generator(as_generator(rng))
    codes = codes_of(column_for(design, cluster, "cluster", "design").array)
    if (codes < 0).any():
        raise ValueError(f"cluster must not be missing; got {np.sum(codes < 0)} gaps.")
    streams = Streams.from_generator(as_generator(rng))
    return ClusteredStreams(streams.seed, codes, correlation) if correlation else streams
