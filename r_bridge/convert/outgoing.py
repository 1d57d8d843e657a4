"""Frames to the objects of R's fuzzy packages."""

from typing import Any

from pyfuzzysim._utils.aliases import By, Sample
from pyfuzzysim._utils.arguments import as_flag
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.description.approximations import Approximation
from pyfuzzysim.frames import (
    Cuts,
    Source,
    check_as_it_stands,
    curves_of,
    is_tidy,
    to_cuts,
    to_frame,
)
from pyfuzzysim.simulation.base import Model
from r_bridge.convert.distributions import r_arm
from r_bridge.convert.samples import as_trapezoids, on_even_levels, r_sample
from r_bridge.runtime.session import call


@with_bar
def to_fuzzy_numbers(
    frame: Sample, *, model: Model | None = None, by: By = None, progress: bool = True
) -> Any:
    """Return a named R list of FuzzyNumbers objects.

    Parameters
    ----------
    frame : sample
        A fuzzy sample. On the levels 0 and 1 it gives ``TrapezoidalFuzzyNumber`` objects, and
        on more levels ``PiecewiseLinearFuzzyNumber`` objects.
    model : RandomLRFI, optional
        The model whose `sample` made `frame`. The objects are then of class ``FuzzyNumber``,
        with the exact curves as plain R functions.
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number. They go before it in the names.
    $progress

    Returns
    -------
    rpy2.robjects.ListVector
        Named by id. Its attribute ``numbers`` is a data frame of ids, originals and labels.

    See Also
    --------
    from_r, save_rds

    Examples
    --------
    >>> numbers = r_bridge.to_fuzzy_numbers(fs.from_trapezoids([[1, 2, 3, 4], [2, 4, 4, 5]]))
    >>> list(numbers.names), numbers[0].rclass[0]
    (['0', '1'], 'TrapezoidalFuzzyNumber')
    """
    return as_r_numbers(to_cuts(frame, by=by), model)


def as_r_numbers(cuts: Cuts, model: Model | None) -> Any:
    """Return checked numbers as `to_fuzzy_numbers` does."""
    function = "as_fuzzy_numbers"
    arms = []
    if model is not None:
        curves = curves_of(cuts, model)
        function = "as_curved_numbers"
        arms = [r_arm(curves.left), r_arm(curves.right)]
    return call(function, r_sample(cuts), *arms, packages=["FuzzyNumbers"], stays_in_r=True)


@with_bar
def to_simres(
    frame: Sample, *, model: Model | None = None, by: By = None, progress: bool = True
) -> Any:
    """Return ``list(original, value)``, as FuzzySimRes's ``SimulateSample`` does.

    Parameters
    ----------
    $frame
    $model_for_r
    $by_identity
    $progress

    Returns
    -------
    rpy2.robjects.ListVector
        ``original`` is NA where the frame has none.

    See Also
    --------
    epistemic_test, from_r

    Examples
    --------
    >>> list(r_bridge.to_simres(fs.from_draws(5, 1, 1, 2, 2))[0])
    [5.0]
    """
    cuts = to_cuts(frame, by=by)
    return call("as_simres", r_sample(cuts), as_r_numbers(cuts, model), stays_in_r=True)


@with_bar
def to_matrix(
    frame: Sample,
    approximation: Approximation | None = None,
    *,
    increases: bool = False,
    by: By = None,
    progress: bool = True,
) -> Any:
    """Return FuzzyResampling's n by 4 matrix.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    approximation : {"support_core", "nearest", "expected_interval"}, optional
        Needed if any number is curved; see `pyfuzzysim.to_trapezoids`.
    increases : bool
        Whether the outer columns are to hold ``a2 - a1`` and ``a4 - a3``.
    $by_identity
    $progress

    Returns
    -------
    rpy2.robjects.FloatMatrix
        With the ids as row names. A matrix has no room for originals or labels.

    See Also
    --------
    to_fuzzy_numbers, from_r

    Examples
    --------
    >>> print(r_bridge.to_matrix(fs.from_trapezoids([[1, 2, 3, 5]])))
      a1 a2 a3 a4
    0  1  2  3  5
    """
    sample = r_sample(as_trapezoids(to_cuts(frame, by=by), approximation, "frame"))
    return call("as_trapezoid_matrix", sample, as_flag(increases, "increases"), stays_in_r=True)


@with_bar
def to_safd(frame: Sample, *, by: By = None, progress: bool = True) -> Any:
    """Return SAFD's list of data frames.

    SAFD takes levels for even. So a sample on uneven ones goes on enough even levels that SAFD's
    means and distances agree with ours to 1%.

    Parameters
    ----------
    $frame
    $by_identity
    $progress

    Returns
    -------
    rpy2.robjects.ListVector
        Data frames of ``x`` and ``alpha``, with names and attribute as from `to_fuzzy_numbers`.

    See Also
    --------
    call, from_r

    Examples
    --------
    >>> print(r_bridge.to_safd(fs.from_trapezoids([[1, 2, 3, 5]]))[0])
      x alpha
    1 1     0
    2 2     1
    3 3     1
    4 5     0
    """
    (cuts,) = on_even_levels([to_cuts(frame, by=by)], "SAFD")
    return call("as_safd", r_sample(cuts), stays_in_r=True)


@with_bar
def to_array(frame: Sample, *, by: By = None, progress: bool = True) -> Any:
    """Return FuzzyStatTra's array of levels by 3 by n.

    FuzzyStatTra takes levels for even. So a sample on uneven ones goes on enough even levels that
    its means and distances agree with ours to 1%. Even levels stay as they are. Its distances
    between arrays need many, which `call` gives them.

    Parameters
    ----------
    $frame
    $by_identity
    $progress

    Returns
    -------
    rpy2.robjects.FloatArray
        A slice a number, named by its id. An array has no room for originals or labels.

    See Also
    --------
    call, from_r

    Examples
    --------
    >>> print(r_bridge.to_array(fs.from_trapezoids([[1, 2, 3, 5]])))
    , , 0
    <BLANKLINE>
         alpha lower upper
    [1,]     0     1     5
    [2,]     1     2     3
    """
    (cuts,) = on_even_levels([to_cuts(frame, by=by)], "FuzzyStatTra")
    return call("as_levels_array", r_sample(cuts), stays_in_r=True)


@with_bar
def to_data_frame(frame: Sample, *, progress: bool = True) -> Any:
    """Return the frame as an R data frame, with its layout, rows and columns as they are.

    Categories become factors, dates ``Date``, times ``POSIXct`` on the same clock, durations
    ``difftime``, and missing values NA. Integers beyond R's 32 bits become doubles, and beyond
    2**53 text. Values of a type that R lacks become text.

    Parameters
    ----------
    frame : sample
        A fuzzy sample. One with a row a number is unnested. A tidy frame's index is left behind.
    $progress

    Returns
    -------
    rpy2.robjects.DataFrame
        The data frame.

    See Also
    --------
    from_r, save_rds

    Examples
    --------
    >>> print(r_bridge.to_data_frame(fs.from_trapezoids([[1, 2, 3, 5]])))
      sample_id alpha lower upper
    1         0     0     1     5
    2         0     1     2     3
    """
    cuts = check_as_it_stands(frame, Source("frame"))
    tidy = frame if is_tidy(frame) else to_frame(cuts.in_given_order())
    return call("identity", tidy, stays_in_r=True)
