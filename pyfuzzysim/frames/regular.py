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
from pyfuzzysim._utils.compat import SMALL_FRAME, is_array_of
from pyfuzzysim._utils.source import Source
from pyfuzzysim.frames.columns import group_columns, other_columns
from pyfuzzysim.frames.identity import identify
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of, values_of

_BLOCK_ROWS = 2**17


def read_regular(
    frame: pd.DataFrame, names: Sequence[Hashable], by: By, source: Source, *, copy: bool
) -> Cuts | None:
    """Return the numbers of a sound frame in that order. Without `copy` they are read-only."""
    labels = other_columns(names, "cuts")
    wanted = [
        name for name in ("sample_id", "alpha", "lower", "upper", "original") if name in names
    ]
    at_once = None if labels else _columns_at_once(frame, names, wanted)
    ids, *columns = at_once or [values_of(frame[name]) for name in wanted]
    if not len(ids) or not all(is_array_of(column, np.float64) for column in columns):
        return None
    alpha, lower, upper, *original = columns
    width = int((alpha[:_BLOCK_ROWS] == 1).argmax()) + 1
    levels = alpha[:width].copy()
    if width < 2 or len(alpha) % width or levels[0] != 0 or not _all(levels[1:] > levels[:-1]):
        return None
    # Originals are compared by their bits, so that a missing one equals itself.
    constants = [ids if is_array_of(ids, np.int64) else codes_of(ids)]
    if not _is_sound(width, alpha, lower, upper, constants + [o.view(np.int64) for o in original]):
        return None
    groups = group_columns(by, labels, source.name)
    in_order = None if labels else _of_rising_ids(ids, original, width)
    meta = _identified(frame, labels, groups, width, source) if in_order is None else in_order
    if meta is None:
        return None
    arms = [arm.reshape(-1, width) for arm in (lower, upper)]
    if in_order is None and not _all(meta.rows[1:] > meta.rows[:-1]):
        arms = [arm[meta.rows // width] for arm in arms]
    elif copy:
        arms = [arm.copy() for arm in arms]
    else:
        for arm in arms:
            arm.flags.writeable = False
    return Cuts(levels, arms[0], arms[1], meta)


def _columns_at_once(
    frame: pd.DataFrame, names: Sequence[Hashable], wanted: Sequence[str]
) -> list[NDArray[Any]] | None:
    """Return the columns of a small frame of numbers, in less time than pandas takes for two."""
    if not 0 < len(frame) <= SMALL_FRAME:
        return None
    whole = frame.to_numpy().T
    has_whole_ids = isinstance(frame.iat[0, names.index("sample_id")], np.int64)
    if whole.dtype != np.float64 or not has_whole_ids:
        return None
    ids, *columns = (whole[names.index(name)] for name in wanted)
    # Larger integers may have been rounded.
    return [ids.astype(np.int64), *columns] if _all(np.abs(ids) < 2**53) else None


def _is_sound(
    width: int,
    alpha: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    constants: list[NDArray[Any]],
) -> bool:
    """Check levels, nesting and constancy a block at a time, while the block is in the cache."""
    verdicts = []

    def check(block: slice) -> None:
        rows = slice(block.start * width, block.stop * width)
        low = lower[rows]
        high = upper[rows]
        steps = low[1:] >= low[:-1]
        steps &= high[1:] <= high[:-1]
        for column in constants:
            own = column[rows]
            steps &= own[1:] == own[:-1]
        steps[width - 1 :: width] = True  # from one number to the next
        # The first number's levels are known to be right.
        levels = alpha[max(rows.start - width, 0) : rows.stop]
        verdicts.append(
            _all(steps)
            and _all(levels[width:] == levels[:-width])
            and _all(low[width - 1 :: width] <= high[width - 1 :: width])
            and _all(np.isfinite(low[::width]))
            and _all(np.isfinite(high[::width]))
        )

    run_threaded(check, batches(len(alpha) // width, width, _BLOCK_ROWS))
    return all(verdicts)


def _all(flags: NDArray[np.bool_]) -> bool:
    # On a small sample, NumPy's own `all` takes several times as long.
    return np.count_nonzero(flags) == flags.size


def _of_rising_ids(ids: Any, original: list[FloatArray], width: int) -> RowMetadata | None:
    """Return the row metadata of a frame with no labels, if its ids are integers that rise."""
    if not is_array_of(ids, np.int64):
        return None
    own = ids[::width].copy()
    if not _all(own[1:] > own[:-1]):
        return None
    firsts = original[0][::width].copy() if original else None
    return RowMetadata(own, firsts, rows=np.arange(0, len(ids), width))


def _identified(
    frame: pd.DataFrame,
    labels: list[Hashable],
    groups: tuple[Hashable, ...],
    width: int,
    source: Source,
) -> RowMetadata | None:
    """Return the row metadata, if each run of `width` rows is a number of its own."""
    count = len(frame) // width
    codes = {name: codes_of(values_of(frame[name])).reshape(count, width) for name in labels}
    kept = [name for name in labels if (codes[name] == codes[name][:, :1]).all()]
    if not set(groups) <= set(kept):
        return None
    try:
        _, meta = identify(frame.iloc[::width], groups, kept, source)
    except (TypeError, ValueError):
        return None
    return replace(meta, rows=meta.rows * width) if len(meta) == count else None
