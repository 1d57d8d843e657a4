"""Apply any function to fuzzy and plain columns."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim._utils.limits import MAX_ARGUMENTS
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.storage import Masked, with_gaps
from pyfuzzysim.core.extension import Function, extension_of
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.core.operations import NoResultError, naming
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.items import read_items
from pyfuzzysim.frames.validation import column_for, one_number


@with_bar
def extend(
    f: Callable[..., Any], *x: Any, alphas: int | ArrayLike = 21, progress: bool = True
) -> Any:
    """Return the image of fuzzy numbers under any function, by the extension principle.

    Each cut of the result is the range of `f` over the box of the arguments' cuts. It is found
    from the corners, an even set of points and a local search, so it is never too wide, but a
    narrow peak can be missed. An argument has one value wherever it occurs in `f`, so this is
    narrower than the operators give for ``x * (1 - x)``.

    Parameters
    ----------
    f : callable
        Takes an array for each of `x`, and returns one with a number for each place.
    *x : Series, FuzzyNumber, sample, or plain numbers
        Up to 8 arguments. Series pair by their index, and a gap in any stays a gap. A tuple or a
        text is one fuzzy number.
    alphas : int or array_like, default 21
        A count of even levels, or the levels. The result is straight between them.
    $progress

    Returns
    -------
    Series, FuzzyArray or FuzzyNumber
        A Series if any argument has an index, and a number if all are single.

    See Also
    --------
    transform, mean

    Notes
    -----
    The extension principle is standard. The numerical search for the range over each cut is this
    package's own, and the manual's page *Limits* gives its accuracy.

    References
    ----------
    $dubois1978

    Examples
    --------
    >>> np.round(fs.extend(lambda x: x * (1 - x), (-3, -1, 0, 2)).cut(0.5), 9).tolist()
    [-6.0, 0.25]
    """
    if not callable(f):
        raise TypeError(f"f must be callable; got {shown(f)}.")
    if not 1 <= len(x) <= MAX_ARGUMENTS:
        raise ValueError(f"x must be from 1 to {MAX_ARGUMENTS} arguments; got {len(x)}.")
    given = [_as_argument(each, f"x[{place}]") for place, each in enumerate(x)]
    index = next((each.index for each in given if isinstance(each, pd.Series)), None)
    arrays = [_aligned(each, index, f"x[{place}]") for place, each in enumerate(given)]
    sizes = {len(each) for each in arrays if isinstance(each, FuzzyArray)}
    if len(sizes) > 1:
        raise ValueError(
            f"x must be columns of one length, or single numbers; got {sorted(sizes)}."
        )
    count = max(sizes, default=1)
    columns = [
        a if isinstance(a, FuzzyArray) else FuzzyArray([a]).take([0] * count) for a in arrays
    ]
    missing = np.sum([each.isna() for each in columns], axis=0) > 0
    rows = np.flatnonzero(~missing)
    levels = as_levels(alphas, count)
    numbers = [each._polygons.take(rows).at(levels) for each in columns]
    with naming(lambda at: f"the row {shown(rows[at] if index is None else index[rows[at]])}"):
        result = FuzzyArray(with_gaps(extension_of(_checked(f, numbers), numbers), missing))
    if index is not None:
        return pd.Series(result, index)
    return result if sizes else result[0]


def _as_argument(value: Any, name: str) -> Any:
    if isinstance(value, pd.DataFrame):
        table = read_items(value, name, shared=False)
        if len(table.names) > 1:
            raise ValueError(f"{name} must have one fuzzy column; got {shown(table.names)}.")
        return table.meta.series(FuzzyArray(Masked(table.numbers[0], table.missing[0])), None)
    if isinstance(value, tuple | str | FuzzyNumber) or is_number(value):
        return FuzzyNumber._wrapping(one_number(value, name).bare())
    if not is_list_like(value):
        raise TypeError(
            f"{name} must be a fuzzy or plain column, or one number; got {shown(value)}."
        )
    try:
        return (
            pd.Series(FuzzyArray(value), value.index)
            if isinstance(value, pd.Series)
            else FuzzyArray(value)
        )
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}, {error}") from None


def _aligned(value: Any, index: Any, name: str) -> Any:
    if not isinstance(value, pd.Series):
        return value
    if len(value) != len(index):
        raise ValueError(
            f"{name} must have the rows of the other arguments; got {len(value)} for {len(index)}."
        )
    return column_for(pd.DataFrame(index=index), value, name, "the first column").array


def _checked(f: Callable[..., Any], numbers: Sequence[Polygons]) -> Function:
    """Return `f` as the search takes it, with errors that name the first row at fault."""

    def values_at(points: FloatArray) -> FloatArray:
        order: Any = "F" if points[0].flags.f_contiguous else "C"  # whichever copies fastest
        with np.errstate(all="ignore"):
            found = np.asarray(f(*(each.flatten(order) for each in points)))
        if found.shape != (points[0].size,) or found.dtype.kind not in "iufb":
            raise TypeError(f"it gave {shown(found)} of {found.dtype} for {points[0].size} points")
        return found.astype(float, copy=False).reshape(points.shape[1:], order=order)

    def evaluate(points: FloatArray, rows: IntArray) -> FloatArray:
        try:
            values = values_at(points)
        except Exception as error:
            raise _explained(f, values_at, points, rows, error) from error
        if not (is_finite := np.isfinite(values)).all():
            row, at = np.argwhere(~is_finite)[0]
            fault = f"got {values[row, at]} for {points[:, row, at].tolist()}"
            raise NoResultError(f"f must be finite inside each cut; {fault}", int(rows[row]))
        return values

    if len(numbers[0]):
        first = np.array([each.ends[:1] for each in numbers])
        row = np.zeros(1, dtype=np.intp)
        alone = [evaluate(first[..., [end]], row).item() for end in range(4)]
        if not np.allclose(evaluate(first, row), alone, rtol=1e-9, atol=0):
            raise NoResultError(
                "f must treat each place of its arrays on its own; got values that depend on the "
                "others"
            )
    return evaluate


def _explained(
    f: Callable[..., Any],
    values_at: Callable[..., Any],
    points: FloatArray,
    rows: IntArray,
    error: Exception,
) -> Exception:
    """Tell a function that takes no arrays from one that fails on some row."""
    for place, row in enumerate(rows.tolist()):
        try:
            values_at(points[:, place])
        except Exception as own:
            with contextlib.suppress(Exception):
                if all(is_number(f(*point)) for point in points[:, place].T.tolist()):
                    return NoResultError(
                        f"f must be vectorised; on arrays, {own}. Pass np.vectorize(f) for it", row
                    )
            return NoResultError(f"f must return a number for each point; got {own!r}", row)
    return NoResultError(f"f must return a number for each point; got {error!r}", int(rows[0]))
