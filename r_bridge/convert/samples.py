"""A sample in the form that the functions of `R/pyfuzzysim.R` take."""

from typing import Any

import numpy as np

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.core import even_levels
from pyfuzzysim.description.approximations import trapezoid_ends
from pyfuzzysim.frames import Cuts

_KEEPS_SHAPE = (
    "use to_fuzzy_numbers or to_safd, or test with package='SAFD' or with pyfuzzysim's own tests"
)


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


def uneven_levels(cuts: Cuts, package: str) -> str | None:
    """Say why SAFD or FuzzyStatTra would go wrong on this sample, if it would."""
    if np.allclose(cuts.alpha, even_levels(len(cuts.alpha)), rtol=0, atol=1e-12):
        return None
    return (
        f"{package}'s distance is wrong unless the levels are even; got "
        f"{shown(cuts.alpha.tolist())}. Put every sample on the same even levels with "
        "alpha_cuts(frame, 101)."
    )
