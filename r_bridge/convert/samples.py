"""A sample in the form that the R package's converters take."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim.core import (
    Bertoluzza,
    Polygons,
    concatenated,
    even_levels,
    expected_values,
    integral,
)
from pyfuzzysim.description.approximations import trapezoid_ends
from pyfuzzysim.frames import Cuts

_KEEPS_SHAPE = (
    "use to_fuzzy_numbers or to_safd, or test with package='SAFD' or with pyfuzzysim's own tests"
)
# Each has the levels of the one before, and in the end all that a model draws by default.
_COUNTS = [100 * 2**power + 1 for power in range(9)]
_SQUARED_ERROR = 0.01
_TINY = 0.01


def r_sample(cuts: Cuts) -> dict[str, Any]:
    """Return whole arrays, so that a sample crosses in one call."""
    original = cuts.meta.original
    return {
        "alpha": cuts.alpha,
        "lower": cuts.lower,
        "upper": cuts.upper,
        "numbers": cuts.meta.table({} if original is None else {"original": original}),
        "by": tuple(map(str, cuts.meta.by)),
    }


def as_trapezoids(cuts: Cuts, approximation: str | None, name: str) -> Cuts:
    """Return trapezoids; a curved sample needs an approximation."""
    return Cuts.from_ends(trapezoid_ends(cuts, approximation, name, _KEEPS_SHAPE), cuts.meta)


def on_even_levels(samples: Sequence[Cuts], package: str, *, refine: bool = False) -> list[Cuts]:
    """Return samples that share their levels on even ones, as SAFD and FuzzyStatTra assume.

    There are enough that those packages' distances agree with ours to 1%. Levels that are even
    stay as they are, unless `refine` asks for enough for FuzzyStatTra's rule of integration.
    """
    alpha = samples[0].alpha
    if not refine and np.allclose(alpha, even_levels(len(alpha)), rtol=0, atol=1e-12):
        return list(samples)
    if not any(map(len, samples)):
        return list(samples)
    differences = _differences(samples)
    exact = Bertoluzza().lengths(alpha, differences.outline) ** 2
    # A difference that is tiny beside the others does not show in any statistic.
    allowed = _SQUARED_ERROR * np.maximum(exact, _TINY * exact.mean())
    for count in _COUNTS:
        levels = even_levels(count)
        if (np.abs(_squares_on(differences, levels) - exact) <= allowed).all():
            return [sample.at(levels) for sample in samples]
    raise ValueError(
        f"{package} takes levels for even, and {_COUNTS[-1]:,} even ones do not follow these "
        "curves to 1%. Use pyfuzzysim's own functions, or choose levels by alpha_cuts(frame, 1001)."
    )


def _differences(samples: Sequence[Cuts]) -> Polygons:
    """Return each number less its core, and less the number that is next in expected value."""
    numbers = concatenated([sample.bare() for sample in samples])
    numbers = numbers.take(np.argsort(expected_values(numbers)))
    lower, upper = (
        np.vstack([arm - arm[:, -1:], np.diff(arm, axis=0)])
        for arm in (numbers.lower, numbers.upper)
    )
    return Polygons(numbers.alpha, lower, upper)


def _squares_on(differences: Polygons, levels: FloatArray) -> FloatArray:
    """Return squared lengths by the trapezoidal rule, the rougher of the two packages' rules."""
    squares = np.empty(len(differences))
    for rows in batches(len(differences), len(levels)):
        part = differences.take(rows).at(levels)
        values = ((part.upper + part.lower) ** 2 + (part.upper - part.lower) ** 2 / 3) / 4
        squares[rows] = integral(levels, values)
    return squares
