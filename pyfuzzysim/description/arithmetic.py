"""Sums and multiples of fuzzy numbers, level by level."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import By, OneNumber, Sample
from pyfuzzysim.arguments import as_finite
from pyfuzzysim.description import operations
from pyfuzzysim.description.pairing import paired
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import to_cuts
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.polygons import Polygons
from pyfuzzysim.progress import with_bar


@with_bar
def add(x: OneNumber, y: OneNumber, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return the sums of paired numbers.

    ``add(x, scale(y, -1))`` is no paired difference: a number less itself is not 0, so a test on
    it always rejects. Use `paired_test`.

    Parameters
    ----------
    x, y : sample or sequence of float
        Samples with the same ids or index, which pair them. A single number, which may be three
        or four ends, is added to every number of the other, whose ids and labels are kept.
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number.
    progress : bool
        Whether a long call shows a progress bar.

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
    return to_frame(combined(operations.add, np.add, x, y, by))


def combined(
    operation: Callable[[Polygons, Polygons], Polygons],
    on_originals: np.ufunc,
    x: OneNumber,
    y: OneNumber,
    by: By,
    own_levels: bool = False,
) -> Cuts:
    """Pair two samples, and apply an operation to the numbers and another to their originals."""
    first, second, roster = paired(x, y, by, own_levels=own_levels)
    original = None
    if first.roster.original is not None and second.roster.original is not None:
        original = on_originals(first.roster.original, second.roster.original)
    with operations.naming(roster.describe):
        return Cuts.of(operation(first.bare(), second.bare()), replace(roster, original=original))


@with_bar
def scale(frame: Sample, factor: float, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return each number multiplied by `factor`. A negative one swaps the ends.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    factor : float
        Any finite number.
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number.
    progress : bool
        Whether a long call shows a progress bar.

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
    original = cuts.roster.original
    roster = replace(cuts.roster, original=None if original is None else factor * original)
    return to_frame(Cuts(cuts.alpha, factor * lower, factor * upper, roster))
