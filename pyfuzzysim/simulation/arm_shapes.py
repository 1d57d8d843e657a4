"""Give all numbers of a sample arms of one shape, as classical LR fuzzy numbers have."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, Levels, OneNumber
from pyfuzzysim._utils.arguments import as_choice, as_positive, is_number, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.array import FuzzyArray, fuzzy_array, is_fuzzy
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.core.levels import as_levels, check_grid, even_levels
from pyfuzzysim.core.polygons import Polygons, straightened
from pyfuzzysim.frames.columns import layout_of
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.frames.validation import check_as_it_stands, is_sample, is_tidy, sample_or_ends
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.simulation.levels import levels_following

# How far an arm has come from the support to the core, from 0 to 1, at each level.
Shape: TypeAlias = Callable[[FloatArray], FloatArray]

_ROUNDING = 1e-9
_CHECKED_LEVELS = np.linspace(0, 1, 1001)
_GAUSSIAN_CUT = np.exp(-4.5)  # the bell's height at three standard deviations


def _pi(alpha: FloatArray) -> FloatArray:
    return np.where(alpha <= 0.5, np.sqrt(alpha / 2), 1 - np.sqrt((1 - alpha) / 2))


def _gaussian(alpha: FloatArray) -> FloatArray:
    heights = 1 - (1 - alpha) * (1 - _GAUSSIAN_CUT)
    return 1 - np.sqrt(-2 * np.log(heights)) / 3


_SHAPES: dict[str, Shape] = {"linear": np.positive, "pi": _pi, "gaussian": _gaussian}


@with_bar
def with_shape(
    x: OneNumber,
    left: str | float | Shape,
    right: str | float | Shape | None = None,
    *,
    alphas: Levels | None = None,
    progress: bool = True,
) -> Any:
    """Return numbers with the same supports and cores, and arms of a chosen shape.

    Parameters
    ----------
    x : sample or fuzzy number
        Any form of a sample. In a table, every fuzzy column gets the shape, and gaps stay.
    left, right : {"linear", "pi", "gaussian"}, float or callable
        The shape of each arm; by default the right is as the left. A number is a power, with which
        the membership rises. A function gets an array of levels, and returns how far the arm has
        come from the support to the core at each: 0 at the level 0, rising to 1 at the level 1.
    alphas : int or array_like, optional
        A count of even levels, or the levels. By default, as many as the curves need.
    $progress

    Returns
    -------
    sample or fuzzy number
        In the form of `x`. Plain ends cannot hold a curve, so they give a tidy frame.

    See Also
    --------
    to_trapezoids, published_model

    Notes
    -----
    A cut is ``[a1 + (a2 - a1) g(alpha), a4 - (a4 - a3) g(alpha)]``. A power ``p`` has
    ``g = alpha ** (1 / p)``, as FuzzyNumbers' ``PowerFuzzyNumber`` has. ``"pi"`` is the S curve of
    two parabolas. ``"gaussian"`` is a bell that is cut at three standard deviations, and lowered to
    reach 0 there.

    Examples
    --------
    >>> fs.with_shape(fs.FuzzyNumber(0, 1, 2, 4), 2, 0.5).cut(0.25)
    (0.5, 3.875)
    """
    shapes = [_as_shape(left, "left"), _as_shape(left if right is None else right, "right")]
    levels = _levels_of(shapes) if alphas is None else as_levels(alphas, 1)
    shares = [shape(levels) for shape in shapes]

    def shaped(numbers: Polygons) -> Polygons:
        check_grid(len(numbers), len(levels))
        a1, a2, a3, a4 = np.hsplit(numbers.ends, 4)
        # Each arm is held between its own ends, which rounding could move.
        lower = np.where(shares[0] < 1, a1 + (a2 - a1) * shares[0], a2).clip(a1, a2)
        upper = np.where(shares[1] < 1, a4 - (a4 - a3) * shares[1], a3).clip(a3, a4)
        return Polygons(levels, lower, upper)

    def shaped_column(column: Any) -> FuzzyArray:
        return FuzzyArray(Masked(shaped(column._polygons), column.isna()))

    if isinstance(x, FuzzyArray):
        return shaped_column(x)
    if isinstance(x, pd.Series) and is_fuzzy(x):
        return pd.Series(shaped_column(fuzzy_array(x)), x.index, name=x.name)
    if not is_sample(x) or isinstance(x, FuzzyNumber):
        return FuzzyNumber._wrapping(shaped(sample_or_ends(x, "x")))
    if isinstance(x, pd.DataFrame) and not is_tidy(x) and (items := fuzzy_columns(x)):
        table = x.copy()
        for item in items:
            table[item] = shaped_column(fuzzy_array(x[item]))
        return table
    cuts = check_as_it_stands(x, Source("x"))
    layout = layout_of(getattr(x, "columns", ())) or "cuts"
    return to_frame(Cuts.of(shaped(cuts), cuts.meta), layout)


def _as_shape(given: Any, name: str) -> Shape:
    """Return the shape, as a function that checks its own values."""
    if isinstance(given, str):
        function = _SHAPES[as_choice(given, name, _SHAPES)]
    elif is_number(given):
        power = as_positive(given, name)

        def function(alpha: FloatArray) -> FloatArray:
            return alpha ** (1 / power)
    elif callable(given):
        function = given
    else:
        raise TypeError(
            f"{name} must be one of {', '.join(map(repr, _SHAPES))}, a power or a function; got "
            f"{shown(given)}."
        )

    def shape(alpha: FloatArray) -> FloatArray:
        levels, places = np.unique(np.append(alpha, _CHECKED_LEVELS), return_inverse=True)
        return _checked_shares(function, levels, name)[places[: len(alpha)]]

    return shape


def _checked_shares(function: Shape, levels: FloatArray, name: str) -> FloatArray:
    try:
        shares = np.array(function(levels.copy()), dtype=float).reshape(levels.shape)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{name} must take an array of levels, and return a number for each; got {error!r}. "
            "Write it with NumPy's functions, or wrap it in np.vectorize."
        ) from error
    if not np.allclose(shares[[0, -1]], [0, 1], rtol=0, atol=_ROUNDING):
        raise ValueError(
            f"{name} must run from 0 to 1; got {shares[0]:g} at alpha = 0, and {shares[-1]:g} at "
            "alpha = 1."
        )
    if not (rises := np.diff(shares) >= -_ROUNDING).all():
        at = int(rises.argmin())
        raise ValueError(
            f"{name} must never fall; got {shares[at]:.9g} at alpha = {levels[at]:g}, and "
            f"{shares[at + 1]:.9g} at alpha = {levels[at + 1]:g}."
        )
    shares[[0, -1]] = 0, 1
    return straightened(shares.clip(0, 1))


def _levels_of(shapes: list[Shape]) -> FloatArray:
    def reach(levels: FloatArray) -> FloatArray:
        return 1 - np.array([shape(levels) for shape in shapes])

    if np.allclose(reach(_CHECKED_LEVELS), 1 - _CHECKED_LEVELS, rtol=0, atol=1e-15):
        return even_levels(2)
    return levels_following(reach, "these shapes").copy()
