"""Fit a named family to one part's values, by maximum likelihood."""

import warnings
from typing import NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.simulation.distributions.families import FAMILIES, Family, Placed
from pyfuzzysim.simulation.distributions.kinds import Distribution, NamedDistribution, Observed

_NO_VALUES = np.empty(0)


class Fit(NamedTuple):
    """A fitted family, and Akaike's information criterion."""

    aic: float
    distribution: NamedDistribution


def _obstacle(family: Family, values: FloatArray, is_signed: bool) -> str | None:
    """Say why a family cannot hold these values, if it cannot."""
    least, greatest = family.reach
    if family.has_free_ends:
        return None
    if least < 0 and not is_signed:
        return "can go negative, which a width cannot"
    if values.min() < least:
        return f"has no negative values; got {values.min():g}"
    if family.scipy_shapes and values.min() == least:
        return f"has no values of 0; got {np.count_nonzero(values == 0)}"
    if values.max() >= greatest:
        return f"lies below {greatest:g}; got {values.max():g}"
    return None


def _fitted(
    family: Family, values: FloatArray, is_signed: bool, censored: FloatArray = _NO_VALUES
) -> Fit | None:
    """Return the fit, or None where SciPy's solver finds none.

    Each of `censored` is a value that was cut short, and so would have been larger.
    """
    from scipy import stats

    fixed = family.fixed_in_scipy()
    frozen = getattr(stats, family.scipy_name)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        try:
            *shapes, loc, scale = map(float, frozen.fit(values, **fixed))
        except (stats.FitError, ValueError):
            return None
        # A width that comes this near 0 starts there, and only such a distribution can shape an
        # arm.
        if family.has_free_ends and not is_signed and loc * len(values) < 10 * (loc + scale):
            fixed, loc, scale = {"floc": 0}, 0.0, loc + scale
        if len(censored):
            fixed["floc"] = loc
            start = {} if "fscale" in fixed else {"scale": max(scale, censored.max()) * 1.1}
            data = stats.CensoredData(values, right=censored)
            *shapes, loc, scale = map(float, frozen.fit(data, *shapes, **start, **fixed))
        likelihood = frozen.logpdf(values, *shapes, loc, scale * (1 + 1e-12)).sum()
        likelihood += frozen.logsf(censored, *shapes, loc, scale).sum()
    aic = 2 * (len(shapes) + 2 - len(fixed)) - 2 * likelihood
    return Fit(
        float(np.nan_to_num(aic, nan=np.inf)),
        NamedDistribution(family, Placed(tuple(shapes), loc, scale)),
    )


def automatic_fits(
    values: FloatArray, is_signed: bool, censored: FloatArray = _NO_VALUES
) -> list[Fit]:
    """Fit each family that may be picked automatically, and that can hold the values."""
    candidates = (family for family in FAMILIES.values() if family.is_automatic)
    every = np.append(values, censored)
    able = (family for family in candidates if not _obstacle(family, every, is_signed))
    return list(filter(None, (_fitted(family, values, is_signed, censored) for family in able)))


def fit_distribution(choice: str, values: FloatArray, part: str) -> Distribution:
    """Fit a part that varies: `choice` is a family, "auto" or "empirical"."""
    is_signed = part == "original"
    # No family has a mass at 0, as vertical arms need.
    if choice == "empirical" or (choice == "auto" and np.count_nonzero(values == 0) > 1):
        return Observed.of(values)
    if choice == "auto":
        return min(automatic_fits(values, is_signed), key=lambda each: each.aic).distribution
    family = FAMILIES[choice]
    obstacle = _obstacle(family, values, is_signed)
    if obstacle is None and (found := _fitted(family, values, is_signed)):
        return found.distribution
    raise ValueError(
        f"laws: {family.name} cannot hold {part}, as it {obstacle or 'has no fit to such values'}. "
        "Use 'empirical' or 'auto' for that part."
    )
