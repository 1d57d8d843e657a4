"""Fit a model to a sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import Sample
from pyfuzzysim._utils.arguments import as_flag, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.description.summaries import group_variances
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.validation import check_as_it_stands
from pyfuzzysim.simulation.distributions.families import FAMILIES
from pyfuzzysim.simulation.distributions.kinds import Constant
from pyfuzzysim.simulation.fitting.likelihood import fit_distribution
from pyfuzzysim.simulation.fitting.matching import matched, parts_of
from pyfuzzysim.simulation.kernel import Distributions, as_bounds
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.populations import check_within

_FEWEST = 5


@with_bar
def fit(
    x: Sample,
    *,
    laws: str | Sequence[str] = "empirical",
    dependent: bool = True,
    bounds: tuple[float, float] | None = None,
    progress: bool = True,
) -> RandomLRFI:
    """Return a model of a sample's supports and cores.

    Where the sample has no ``original``, that is the core's centre, and both core increments
    are half the core's length. A part that never varies is a constant.

    Parameters
    ----------
    x : sample
        At least five numbers.
    laws : {"empirical", "auto"} or list of five str
        ``"empirical"`` interpolates each part's values, and so keeps vertical arms; such a model
        draws only trapezoids. Names such as ``"N"`` and ``"Gamma"`` fit those families by maximum
        likelihood. ``"auto"`` picks each by AIC, but stays empirical for a part with a mass at 0,
        and for all where the families miss the sample's mean or variance. Any other miss warns.
    dependent : bool
        Whether to match the parts' rank correlations, by a Gaussian copula.
    bounds : pair of float, optional
        The ends of the rating scale. Empirical distributions and the copula are then adjusted until
        the clipped numbers match the sample.

    Returns
    -------
    RandomLRFI
        The model.

    See Also
    --------
    RandomLRFI, sample_size

    Examples
    --------
    >>> pilot = fs.RandomLRFI("N(5, 2)", 0, 0, "Exp(1)", "U(0, 2)").sample(5000, 2, rng=1)
    >>> model = fs.fit(pilot, laws=["N", "U", "U", "Exp", "U"], dependent=False)
    >>> round(model.original.mean()), model.core_left, round(model.spread_left.mean())
    (5, 0, 1)
    """
    choices, dependent, limits = _choices(laws), as_flag(dependent, "dependent"), as_bounds(bounds)
    given = check_as_it_stands(x, Source("x"))
    sample = Cuts.from_ends(given.ends, RowMetadata.counting(len(given), given.meta.original))
    has_original = _check(given, limits)
    parts = parts_of(sample, has_original)
    if not has_original and choices[1] != choices[2]:
        raise ValueError(
            "laws must be the same for both sides of the core, as x has no original; "
            f"got {shown(laws)}."
        )
    found = [
        fit_distribution(choice, values, name) if np.ptp(values) else Constant(float(values[0]))
        for choice, values, name in zip(choices, parts, Distributions._fields, strict=True)
    ]
    spec, drawn = matched(parts, found, has_original, dependent, limits)
    mismatch = _mismatch(sample, drawn)
    if mismatch and "auto" in choices:
        empirical = ["empirical" if choice == "auto" else choice for choice in choices]
        return fit(x, laws=empirical, dependent=dependent, bounds=limits)
    warn_unreliable(mismatch)
    return RandomLRFI.fitted(spec)


def _choices(laws: Any) -> list[str]:
    names = [laws] * 5 if laws in ("empirical", "auto") else laws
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


def _check(cuts: Cuts, bounds: tuple[float, float] | None) -> bool:
    """Refuse what cannot be fitted, and tell whether the originals can be used."""
    if len(cuts) < _FEWEST:
        raise ValueError(
            f"x must have at least {_FEWEST} fuzzy numbers to fit; got {len(cuts)}. "
            "Collect more, or state the laws in RandomLRFI."
        )
    ends, original = cuts.ends, cuts.meta.original
    if bounds:
        check_within(cuts, bounds, "x")
    if original is None or np.isnan(original).all():
        return False
    slack = cuts.tolerance[:, 0]
    if (astray := ~((original >= ends[:, 1] - slack) & (original <= ends[:, 2] + slack))).any():
        at = int(astray.argmax())
        raise ValueError(
            f"x must have each original in its core; got {original[at]} for "
            f"{cuts.meta.describe(at)}. Drop that column to use the cores' centres."
        )
    return True


def _mismatch(sample: Cuts, drawn: Cuts) -> str | None:
    """Say how what the model draws is unlike the sample, if that is more than chance."""
    (own,), (theirs,) = (group_variances(each, 1 / 3, 0) for each in (sample, drawn))
    means = [each.outline.mean(axis=0) for each in (sample, drawn)]
    gap, error = Bertoluzza().lengths(sample.alpha, means[0] - means[1]), 1 / np.sqrt(len(sample))
    if own == 0 or (
        gap <= (0.05 + error) * np.sqrt(own)
        and abs(np.log(max(theirs, 1e-300) / own)) <= 0.1 + 2 * error
    ):
        return None
    return (
        f"The fitted model is unlike x: it has {theirs / own:.2f} times the variance, and a "
        f"mean {gap / np.sqrt(own):.2f} standard deviations away. Pass x itself to a study, which "
        "resamples it. Of all models, laws='empirical' with dependent=True comes nearest."
    )
