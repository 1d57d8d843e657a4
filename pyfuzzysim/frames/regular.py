"""Read a tidy frame that stands as the package makes it: number by number, on the same levels.

This only ever accepts. A frame of any other shape, or with any fault, goes to `read_tidy`, which
names the fault.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyfuzzysim._utils.aliases import By, FloatArray
from pyfuzzysim._utils.batching import batches, run_threaded
from pyfuzzysim.frames.columns import Source, group_columns, other_columns
from pyfuzzysim.frames.identity import identify
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of, values_of

_BLOCK_ROWS = 2**17


def read_regular(
    frame: pd.DataFrame, names: Sequence[Hashable], by: By, source: Source, *, copy: bool
) -> Cuts | None:
    """Return the numbers of a sound frame in that order. Without `copy` they are read-only."""
    wanted = ["sample_id", "alpha", "lower", "upper", *["original"] * ("original" in names)]
    ids, *columns = (values_of(frame[name]) for name in wanted)
    if not len(ids) or not all(_is_array_of(column, np.float64) for column in columns):
        return None
    alpha, lower, upper, *original = columns
    width = int((alpha[:_BLOCK_ROWS] == 1).argmax()) + 1
    levels = alpha[:width].copy()
    if width < 2 or len(alpha) % width or levels[0] != 0 or not (levels[1:] > levels[:-1]).all():
        return None
    # Originals are compared by their bits, so that a missing one equals itself.
    constants = [ids if _is_array_of(ids, np.int64) else codes_of(ids)]
    if not _is_sound(levels, alpha, lower, upper, constants + [o.view(np.int64) for o in original]):
        return None
    labels = other_columns(names, "cuts")
    if (meta := _metadata(frame, labels, width, by, source, ids, original)) is None:
        return None
    arms = [arm.reshape(-1, width) for arm in (lower, upper)]
    if (meta.rows[1:] < meta.rows[:-1]).any():
        arms = [arm[meta.rows // width] for arm in arms]
    elif copy:
        arms = [arm.copy() for arm in arms]
    else:
        for arm in arms:
            arm.flags.writeable = False
    return Cuts(levels, arms[0], arms[1], meta)


def _is_array_of(column: object, dtype: type) -> bool:
    return isinstance(column, np.ndarray) and column.dtype == dtype


def _is_sound(
    levels: FloatArray,
    alpha: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    constants: list[NDArray[Any]],
) -> bool:
    """Check levels, nesting and constancy a block at a time, while the block is in the cache."""
    width = len(levels)
    blocks = batches(len(alpha) // width, width, _BLOCK_ROWS)
    tiled, verdicts = np.tile(levels, blocks[0].stop), []

    def check(block: slice) -> None:
        rows = slice(block.start * width, block.stop * width)
        low, high = lower[rows], upper[rows]
        steps = low[1:] >= low[:-1]
        steps &= high[1:] <= high[:-1]
        for column in constants:
            steps &= column[rows][1:] == column[rows][:-1]
        steps[width - 1 :: width] = True  # from one number to the next
        verdicts.append(
            steps.all()
            and (alpha[rows] == tiled[: len(low)]).all()
            and (low[width - 1 :: width] <= high[width - 1 :: width]).all()
            and -np.inf < low[::width].min() <= high[::width].max() < np.inf
        )

    run_threaded(check, blocks)
    return all(verdicts)


def _metadata(
    frame: pd.DataFrame,
    labels: list[Hashable],
    width: int,
    by: By,
    source: Source,
    ids: Any,
    original: list[FloatArray],
) -> RowMetadata | None:
    """Return the row metadata, if each run of `width` rows is a number of its own."""
    count = len(ids) // width
    groups = group_columns(by, labels, source.name)
    if (
        not labels
        and _is_array_of(ids, np.int64)
        and ((own := ids[::width].copy())[1:] > own[:-1]).all()
    ):
        firsts = original[0][::width].copy() if original else None
        return RowMetadata(own, firsts, rows=np.arange(0, len(ids), width))
    codes = {name: codes_of(values_of(frame[name])).reshape(count, width) for name in labels}
    kept = [name for name in labels if (codes[name] == codes[name][:, :1]).all()]
    if not set(groups) <= set(kept):
        return None
    try:
        _, meta = identify(frame.iloc[::width], groups, kept, source)
    except (TypeError, ValueError):
        return None
    return replace(meta, rows=meta.rows * width) if len(meta) == count else None
