"""Trapezoids that stand in for curved numbers, when the caller asks for them."""

from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.integrals import integral
from pyfuzzysim.core.polygons import straightened
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.pairing import keeps_gaps
from pyfuzzysim.frames.validation import to_cuts

Approximation: TypeAlias = Literal["support_core", "nearest", "expected_interval"]
APPROXIMATIONS = ("support_core", "nearest", "expected_interval")

# How far each end of the expected interval gives way, per unit by which an arm is shortened.
_GIVE = {"nearest": 1 / 6, "expected_interval": 0.0}


@with_bar
@keeps_gaps
def to_trapezoids(
    frame: Sample,
    approximation: Approximation | None = None,
    *,
    by: By = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return a table with the four ends of each number.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    approximation : {"support_core", "nearest", "expected_interval"}, optional
        Needed if any number is curved. ``"support_core"`` keeps the four ends, ``"nearest"``
        is the least-squares fit to both arms, and ``"expected_interval"`` is the best fit that
        keeps the expected interval.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, ``a1`` to ``a4``, and the labels.

    See Also
    --------
    from_trapezoids

    Notes
    -----
    Both fits minimise the integral, over the levels, of the squared differences at the two ends of
    the cuts.

    References
    ----------
    $ban2008

    Examples
    --------
    >>> curved = fs.from_draws(1.717, 0.11, 0.41, 0.057, 0.186, [0.028, 0.017], [0.052, 0.156])
    >>> fs.to_trapezoids(curved, "nearest").round(3)
       sample_id     a1     a2    a3     a4
    0          0  1.557  1.608  2.12  2.334
    """
    cuts = to_cuts(frame, by=by, own_levels=True)
    ends = trapezoid_ends(cuts, approximation, "frame", "use alpha_cuts or to_knots")
    return cuts.meta.per_number(dict(zip(END_NAMES, ends.T, strict=True)))


def trapezoid_ends(cuts: Cuts, approximation: str | None, name: str, keeper: str) -> FloatArray:
    """Return the ends a1..a4. `keeper` tells how to keep the shape of a curved sample instead."""
    if approximation is None:
        choices = ", ".join(map(repr, APPROXIMATIONS))
        check_trapezoidal(
            cuts, name, f"Choose an approximation ({choices}), or, to keep the shape, {keeper}."
        )
        return cuts.ends
    ends = cuts.ends
    if as_choice(approximation, "approximation", APPROXIMATIONS) in _GIVE:
        curved = np.flatnonzero(cuts.is_curved())
        ends[curved] = _least_squares(cuts.take(curved), _GIVE[approximation])
    return ends


def check_trapezoidal(cuts: Cuts, name: str, remedy: str) -> None:
    """Refuse a sample with a curved number."""
    if (curved := cuts.is_curved()).any():
        number = cuts.meta.describe(int(curved.argmax()))
        raise ValueError(
            f"{name} must hold only trapezoids here; got the curved {number}. {remedy}"
        )


def _least_squares(cuts: Cuts, give: float) -> FloatArray:
    """Fit a line to each arm, then shorten both lines equally until they no longer cross.

    Shortening by t closes the overlap by a piecewise linear amount, as the shorter arm stops
    at 0, so the t that is needed is the larger of the two pieces' roots.
    """
    origin = cuts.lower[:, -1]
    lower = cuts.lower - origin[:, np.newaxis]
    upper = cuts.upper - origin[:, np.newaxis]
    low = integral(cuts.alpha, lower)
    high = integral(cuts.alpha, upper)
    left = 12 * integral(cuts.alpha, lower, cuts.alpha - 0.5)
    right = 12 * integral(cuts.alpha, upper, 0.5 - cuts.alpha)
    width = high - low
    both = ((left + right) / 2 - width) / (1 + 2 * give)
    longer = (np.maximum(left, right) / 2 - width) / (1 / 2 + 2 * give)
    shortening = np.maximum(np.maximum(both, longer), 0)
    left = np.maximum(left - shortening, 0)
    right = np.maximum(right - shortening, 0)
    core_low = low - give * shortening + left / 2
    core_high = np.where(shortening > 0, core_low, high - right / 2)
    ends = np.column_stack([core_low - left, core_low, core_high, core_high + right])
    return straightened(origin[:, np.newaxis] + ends)
