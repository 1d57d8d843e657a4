"""Arithmetic and the extension principle, as functions of any form of a sample."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, Levels, OneNumber, Sample
from pyfuzzysim._utils.arguments import as_finite, is_number, shown
from pyfuzzysim._utils.limits import MAX_ARGUMENTS
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.storage import Masked, with_gaps
from pyfuzzysim.core import operations
from pyfuzzysim.core.extension import Function, extension_of
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.core.operations import NoResultError, naming
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.items import read_items
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.pairing import keeps_gaps, paired
from pyfuzzysim.frames.validation import column_for, one_number, sample_or_ends, to_cuts
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.tables.conversion import as_array


def _in_form_of(result: Cuts, *operands: object) -> Any:
    if any(isinstance(each, pd.DataFrame) for each in operands):
        return to_frame(result)
    if series := [each for each in operands if isinstance(each, pd.Series)]:
        names = {each.name for each in series}
        return result.meta.series(as_array(result), names.pop() if len(names) == 1 else None)
    if any(isinstance(each, FuzzyArray) for each in operands):
        return as_array(result)
    if any(isinstance(each, FuzzyNumber) for each in operands):
        return FuzzyNumber._wrapping(result.bare())
    return to_frame(result)


def _binary(operation: Any, on_originals: np.ufunc, x: Any, y: Any, by: By) -> Any:
    return _in_form_of(combined(operation, on_originals, x, y, by, own_levels=True), x, y)


@with_bar
@keeps_gaps
def minimum(x: OneNumber, y: OneNumber, *, by: By = None, progress: bool = True) -> Any:
    """Return the lesser of paired numbers at each end of each cut.

    Parameters
    ----------
    $paired_numbers
    $by_identity
    $progress

    Returns
    -------
    $returns_numbers
        A number gets a new level wherever two arms cross.

    See Also
    --------
    maximum, compare

    Examples
    --------
    >>> print(fs.minimum(fs.FuzzyNumber(0, 4, 6), 2))
    {0: [0, 2], 0.5: [2, 2], 1: [2, 2]}
    """
    return _binary(operations.minimum, np.minimum, x, y, by)


@with_bar
@keeps_gaps
def maximum(x: OneNumber, y: OneNumber, *, by: By = None, progress: bool = True) -> Any:
    """Return the greater of paired numbers at each end of each cut.

    Parameters
    ----------
    $paired_numbers
    $by_identity
    $progress

    Returns
    -------
    $returns_numbers

    See Also
    --------
    minimum, compare

    Examples
    --------
    >>> fs.maximum(fs.FuzzyNumber(0, 4, 5, 6), (1, 2, 3, 8)).cut(0.5)
    (2.0, 5.5)
    """
    return _binary(operations.maximum, np.maximum, x, y, by)


@with_bar
@keeps_gaps
def hukuhara(x: OneNumber, y: OneNumber, *, by: By = None, progress: bool = True) -> Any:
    """Return the z with ``y + z = x``. It is an error where there is none.

    Unlike ``x - y``, this is 0 for equal numbers. To test a change, use `paired_test`.

    Parameters
    ----------
    $paired_numbers
    $by_identity
    $progress

    Returns
    -------
    $returns_numbers

    See Also
    --------
    add

    Examples
    --------
    >>> fs.hukuhara(fs.FuzzyNumber(1, 4, 9), (1, 2, 3))
    FuzzyNumber(0, 2, 6)
    """
    return _binary(operations.hukuhara, np.subtract, x, y, by)


@with_bar
@keeps_gaps
def transform(
    x: OneNumber, f: Callable[[Any], Any], *, by: By = None, progress: bool = True
) -> Any:
    """Return the image of each number under a monotone function.

    Parameters
    ----------
    x : sample or sequence of float
        The numbers.
    f : callable
        A function that rises or falls over each support. That is checked at every knot, and at
        21 points of the core. One that takes arrays is much faster.
    $by_identity
    $progress

    Returns
    -------
    $returns_numbers
        The result is curved, so it has the levels of `x` and 21 even ones.

    See Also
    --------
    extend, scale

    Examples
    --------
    >>> fs.transform(fs.FuzzyNumber(1, 7, 11), np.log2).cut(0.5)
    (2.0, 3.169925001442312)
    """
    if not callable(f):
        raise TypeError(f"f must be callable; got {shown(f)}.")
    cuts = sample_or_ends(x, "x", by, own_levels=True)
    with operations.naming(cuts.meta.describe):
        images = operations.transform(cuts.bare(), f)
    original = cuts.meta.original
    if original is not None:
        original = operations.values_of_function(f, original)
    return _in_form_of(Cuts.of(images, replace(cuts.meta, original=original)), x)


@with_bar
@keeps_gaps
def add(
    x: OneNumber, y: OneNumber, *, by: By = None, id: Any = None, progress: bool = True
) -> pd.DataFrame:
    """Return the sums of paired numbers.

    ``add(x, scale(y, -1))`` is no paired difference: a number less itself is not 0, so a test on
    it always rejects. Use `paired_test`.

    The result is a tidy frame, even for Series. To get a Series, write ``x + y``.

    Parameters
    ----------
    x, y : sample or sequence of float
        Samples with the same ids or index, which pair them. A single number, which may be three
        or four ends, is added to every number of the other, whose ids and labels are kept.
    $by_identity
    $id_of_pairs
    $progress

    Returns
    -------
    DataFrame
        The sums, with ``original`` if both have it. A label in which two samples disagree is
        kept twice, with the suffixes ``_x`` and ``_y``.

    See Also
    --------
    scale, hukuhara

    Examples
    --------
    >>> fs.to_trapezoids(fs.add(fs.from_trapezoids([[1, 2, 3, 4]]), (10, 20, 40)))
       sample_id    a1    a2    a3    a4
    0          0  11.0  22.0  23.0  44.0
    """
    return to_frame(combined(operations.add, np.add, x, y, by, id=id))


def combined(
    operation: Callable[[Polygons, Polygons], Polygons],
    on_originals: np.ufunc,
    x: OneNumber,
    y: OneNumber,
    by: By,
    own_levels: bool = False,
    id: Any = None,
) -> Cuts:
    """Pair two samples, and apply an operation to the numbers and another to their originals."""
    first, second, meta = paired(x, y, by, own_levels=own_levels, id=id)
    original = None
    if first.meta.original is not None and second.meta.original is not None:
        original = on_originals(first.meta.original, second.meta.original)
    with operations.naming(meta.describe):
        return Cuts.of(operation(first.bare(), second.bare()), replace(meta, original=original))


@with_bar
@keeps_gaps
def scale(frame: Sample, factor: float, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return each number multiplied by `factor`. A negative one swaps the ends.

    The result is a tidy frame, even for a Series. To get a Series, write ``factor * x``.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    factor : float
        Any finite number.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        The products; ``original`` is multiplied too.

    See Also
    --------
    add, transform

    Examples
    --------
    >>> fs.to_trapezoids(fs.scale(fs.from_trapezoids([[1, 2, 3, 5]]), -2))
       sample_id    a1   a2   a3   a4
    0          0 -10.0 -6.0 -4.0 -2.0
    """
    cuts = to_cuts(frame, by=by)
    factor = as_finite(factor, "factor")
    lower, upper = (cuts.lower, cuts.upper) if factor >= 0 else (cuts.upper, cuts.lower)
    original = cuts.meta.original
    meta = replace(cuts.meta, original=None if original is None else factor * original)
    return to_frame(Cuts(cuts.alpha, factor * lower, factor * upper, meta))


@with_bar
def extend(f: Callable[..., Any], *x: Any, alphas: Levels = 21, progress: bool = True) -> Any:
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
