"""Fit a model to one item's answers."""

from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, Bounds, FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.core.integrals import absolute_integral, integral
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.description.summaries import group_variances
from pyfuzzysim.frames.curves import shapes_an_arm
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.distributions.families import FAMILIES
from pyfuzzysim.simulation.distributions.kinds import Constant, Distribution
from pyfuzzysim.simulation.fitting.likelihood import automatic_fits, fit_distribution
from pyfuzzysim.simulation.fitting.matching import matched, parts_of
from pyfuzzysim.simulation.kernel import Distributions, ModelSpec
from pyfuzzysim.simulation.populations import check_within

# Arms count as straight where lines miss under this share of their area, as after rounding.
_STRAIGHT = 0.01
# The lengths alone hardly tell apart families whose AIC differs by less, so the curves decide.
_AIC_MARGIN = 6
# A family may miss the arms' levels by the first, and by the second over the root of their count.
_LEAST_MISS = 0.02
_MISS_BY_CHANCE = 0.3
_MOST_VERTICAL = 0.02


WHERE_UNLIKE = (
    "Pass x itself to a study, which resamples it. Of all models, laws='empirical' with "
    "dependent=True comes nearest."
)
_FEWEST = 5


class Arms(NamedTuple):
    """One side of a pilot."""

    alpha: FloatArray
    reach: FloatArray  # past the core, with a row for each number and a column for each level
    is_clipped: BoolArray

    @property
    def is_curved(self) -> bool:
        """Whether the arms bend, other than where a bound has clipped them."""
        reach = self.reach[~self.is_clipped]
        bends = absolute_integral(self.alpha, reach - reach[:, :1] * (1 - self.alpha), (1.0, 1.0))
        return bool(bends.sum() > _STRAIGHT * integral(self.alpha, reach).sum())


def arms_of(pilot: Polygons, bounds: Bounds | None, name: str) -> list[Arms]:
    """Return the left arms and the right ones."""
    pilot = pilot.bare().for_statistics(name)
    low, high = bounds or (-np.inf, np.inf)
    return [
        Arms(
            pilot.alpha,
            np.abs(ends - ends[:, -1:]),
            ((ends <= low) | (ends >= high)).sum(axis=1) > 0,
        )
        for ends in (pilot.lower, pilot.upper)
    ]


def fit_spread(arms: Arms, part: str, name: str) -> Distribution:
    """Return the family that has both the lengths and the curves of these arms, or refuse."""
    if not arms.reach.any():
        return Constant(0.0)
    whole = arms.reach[~arms.is_clipped]
    sloping = whole[whole[:, 0] > 0]
    vertical = len(whole) - len(sloping)
    if vertical > max(1, _MOST_VERTICAL * len(whole)):
        raise _refusal(part, name, f"{vertical} of its {len(whole)} arms are vertical")
    if len(np.unique(sloping[:, 0])) < 2:
        raise _refusal(part, name, "its arms do not vary in length")
    clipped = arms.reach[arms.is_clipped, 0]
    fits = automatic_fits(sloping[:, 0], False, clipped[clipped > 0])
    fits = [each for each in fits if shapes_an_arm(each.distribution, True)]
    best = min(each.aic for each in fits)
    misses = {
        each.distribution: _miss(each.distribution, arms.alpha, sloping)
        for each in fits
        if each.aic <= best + _AIC_MARGIN
    }
    found = min(misses, key=misses.__getitem__)
    if misses[found] > _LEAST_MISS + _MISS_BY_CHANCE / np.sqrt(len(sloping)):
        fault = f"{found} has its arms' lengths, but misses their levels by {misses[found]:.2f}"
        raise _refusal(part, name, fault)
    return found


def _miss(distribution: Distribution, alpha: FloatArray, reach: FloatArray) -> float:
    """Return how far the levels that a distribution gives the knots lie from their own.

    That is 0 in the limit. Random knots scatter, so it compares the mean over the arms.
    """
    chances = distribution.cdf(reach)
    with np.errstate(invalid="ignore"):
        levels = np.nanmean(1 - chances / chances[:, :1], axis=0)
    return float(np.sqrt(integral(alpha, (levels - alpha) ** 2)))


def _refusal(part: str, name: str, fault: str) -> ValueError:
    return ValueError(
        f"laws must be given, as no family for {part} draws the curves of {name}: {fault}. With "
        "laws='empirical', the model draws trapezoids of the same supports and cores. To keep the "
        "curves, pass the sample itself to a study, which resamples it. If a scale has clipped "
        "them, pass bounds=."
    )


class Options(NamedTuple):
    """The checked options of `fit`."""

    choices: list[str] | None  # for each of the five parts: a family, "auto" or "empirical"
    dependent: bool
    bounds: Bounds | None


def fit_item(given: Cuts, options: Options, name: str) -> tuple[ModelSpec, str | None]:
    """Return the fitted model, and how what it draws is unlike the answers, if it is."""
    sample = Cuts.from_ends(given.ends, RowMetadata.counting(len(given), given.meta.original))
    has_original = _check(given, options.bounds, name)
    parts = parts_of(sample, has_original)
    sides = arms_of(given, options.bounds, name)
    is_curved = any(side.is_curved for side in sides)
    choices = options.choices or ["empirical"] * 3 + ["auto" if is_curved else "empirical"] * 2
    if not has_original and choices[1] != choices[2]:
        raise ValueError(
            f"laws must be the same for both sides of the core, as {name} has no original; "
            f"got {choices[1]!r} and {choices[2]!r}."
        )
    arms = dict(zip(Distributions._fields[3:], sides, strict=True)) if is_curved else {}
    found: list[Distribution] = []
    for choice, values, part in zip(choices, parts, Distributions._fields, strict=True):
        if part in arms and choice == "auto":
            found.append(fit_spread(arms[part], part, name))
        elif np.ptp(values):
            found.append(fit_distribution(choice, values, part))
        else:
            found.append(Constant(float(values[0])))
    spec, drawn = matched(parts, found, has_original, options.dependent, options.bounds)
    mismatch = _mismatch(sample, drawn)
    # Observed values cannot shape an arm, so the spreads of curves keep their families.
    empirical = [
        "empirical" if choice == "auto" and part not in arms else choice
        for choice, part in zip(choices, Distributions._fields, strict=True)
    ]
    if mismatch and empirical != choices:
        return fit_item(given, options._replace(choices=empirical), name)
    return spec, mismatch


def as_choices(laws: Any) -> list[str] | None:
    """Return what the argument ``laws`` chooses for each part; None leaves it to the pilot."""
    if laws is None:
        return None
    names = [laws] * 5 if isinstance(laws, str) and laws in ("empirical", "auto") else laws
    known = ("empirical", "auto", *FAMILIES)
    if (
        not isinstance(names, list | tuple)
        or len(names) != 5
        or any(str(n).casefold() not in known for n in names)
    ):
        families = ", ".join(family.name for family in FAMILIES.values())
        raise ValueError(
            f"laws must be 'empirical', 'auto', or a list of five of those or of {families}; "
            f"got {shown(laws)}."
        )
    return [name.casefold() for name in names]


def _check(cuts: Cuts, bounds: Bounds | None, name: str) -> bool:
    """Refuse what cannot be fitted, and tell whether the originals can be used."""
    if len(cuts) < _FEWEST:
        raise ValueError(
            f"{name} must have at least {_FEWEST} fuzzy numbers to fit; got {len(cuts)}. "
            "Collect more, or state the distributions in RandomLRFI."
        )
    ends = cuts.ends
    original = cuts.meta.original
    if bounds:
        check_within(cuts, bounds, name)
    if original is None or np.isnan(original).all():
        return False
    slack = cuts.tolerance[:, 0]
    if (astray := ~((original >= ends[:, 1] - slack) & (original <= ends[:, 2] + slack))).any():
        at = int(astray.argmax())
        raise ValueError(
            f"{name} must have each original in its core; got {original[at]} for "
            f"{cuts.meta.describe(at)}. Drop that column to use the cores' centres."
        )
    return True


def _mismatch(sample: Cuts, drawn: Cuts) -> str | None:
    """Say how what the model draws is unlike the sample, if that is more than chance."""
    (own,), (theirs,) = (group_variances(each, 1 / 3, 0) for each in (sample, drawn))
    means = [each.outline.mean(axis=0) for each in (sample, drawn)]
    gap = Bertoluzza().lengths(sample.alpha, means[0] - means[1])
    error = 1 / np.sqrt(len(sample))
    if own == 0 or (
        gap <= (0.05 + error) * np.sqrt(own)
        and abs(np.log(max(theirs, 1e-300) / own)) <= 0.1 + 2 * error
    ):
        return None
    return (
        f"{theirs / own:.2f} times the variance, and a mean {gap / np.sqrt(own):.2f} standard "
        "deviations away"
    )
