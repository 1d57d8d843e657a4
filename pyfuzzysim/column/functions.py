"""Operations that give a Series for a Series, and otherwise a tidy frame."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, OneNumber, Sample
from pyfuzzysim._utils.arguments import as_finite, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.tables import as_array
from pyfuzzysim.core import operations
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.gaps import keeps_gaps
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.pairing import paired
from pyfuzzysim.frames.validation import sample_or_ends, to_cuts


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
