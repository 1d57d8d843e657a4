"""Fit a model to a sample, so that what it draws, once clipped, is like that sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import FloatArray, Sample
from pyfuzzysim.arguments import as_flag, shown
from pyfuzzysim.description.characteristics import expected_values
from pyfuzzysim.description.summaries import group_variances
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_as_it_stands
from pyfuzzysim.frames.levels import even_levels
from pyfuzzysim.frames.roster import Roster
from pyfuzzysim.notices import warn_unreliable
from pyfuzzysim.simulation.copula import Copula
from pyfuzzysim.simulation.families import FAMILIES
from pyfuzzysim.simulation.kernel import Laws, Recipe, as_bounds, generate
from pyfuzzysim.simulation.laws import Constant, Law, Observed
from pyfuzzysim.simulation.likelihood import fit_law
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.streams import EvenStreams

_FEWEST = 5
_LOG2_TRIAL, _ROUNDS, _STEP = 14, 40, 0.6
_CHANCES = (np.arange(400) + 0.5) / 400


def fit(
    x: Sample,
    *,
    laws: str | Sequence[str] = "empirical",
    dependent: bool = True,
    bounds: tuple[float, float] | None = None,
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
        likelihood. ``"auto"`` picks each by AIC, but stays empirical for a part with a mass at 0.
    dependent : bool
        Whether to match the parts' rank correlations, by a Gaussian copula.
    bounds : pair of float, optional
        The ends of the rating scale. Empirical laws and the copula are then adjusted until the
        clipped numbers match the sample.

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
    sample = Cuts.from_ends(given.ends, Roster.counting(len(given), given.roster.original))
    has_original = _check(given, limits)
    parts = _parts(sample, has_original)
    if not has_original and choices[1] != choices[2]:
        raise ValueError(
            "laws must be the same for both sides of the core, as x has no original; "
            f"got {shown(laws)}."
        )
    found = [
        fit_law(choice, values, name) if np.ptp(values) else Constant(float(values[0]))
        for choice, values, name in zip(choices, parts, Laws._fields, strict=True)
    ]
    recipe, drawn = _matched(parts, found, has_original, dependent, limits)
    _warn_if_unlike(sample, drawn)
    matrix = None if recipe.copula is None else recipe.copula.rows
    return RandomLRFI(*recipe.laws, correlation=matrix, bounds=limits)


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
    ends, original = cuts.ends, cuts.roster.original
    if bounds and (outside := (ends[:, 0] < bounds[0]) | (ends[:, 3] > bounds[1])).any():
        at = int(outside.argmax())
        raise ValueError(
            f"x must lie within bounds={bounds}; got the support {ends[at, [0, 3]].tolist()} for "
            f"{cuts.roster.describe(at)}. Correct that number, or widen the bounds."
        )
    if original is None or np.isnan(original).all():
        return False
    slack = cuts.tolerance[:, 0]
    if (astray := ~((original >= ends[:, 1] - slack) & (original <= ends[:, 2] + slack))).any():
        at = int(astray.argmax())
        raise ValueError(
            f"x must have each original in its core; got {original[at]} for "
            f"{cuts.roster.describe(at)}. Drop that column to use the cores' centres."
        )
    return True


def _parts(cuts: Cuts, has_original: bool) -> FloatArray:
    """Return the five parts, a row each, rounded so that what was typed alike is tied."""
    a1, a2, a3, a4 = cuts.ends.T
    original = cuts.roster.original
    if has_original and original is not None:
        inner = [original, (original - a2).clip(0), (a3 - original).clip(0)]
    else:
        inner = [(a2 + a3) / 2, (a3 - a2) / 2, (a3 - a2) / 2]
    size = max(np.abs(cuts.ends).max(), 1e-280)
    return np.round([*inner, a2 - a1, a4 - a3], 12 - int(np.ceil(np.log10(size))))


def _rank_correlations(parts: FloatArray) -> FloatArray:
    matrix = pd.DataFrame(parts.T).corr("spearman").fillna(0).to_numpy(copy=True)
    np.fill_diagonal(matrix, 1)
    return matrix


def _nearest_correlation(matrix: FloatArray) -> FloatArray:
    values, vectors = np.linalg.eigh(matrix.clip(-1, 1))
    root = vectors * np.sqrt(values.clip(0))
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    return root @ root.T


class _Margin:
    """An empirical law before clipping: its mass at 0, and the quantiles of the rest."""

    def __init__(self, values: FloatArray, is_width: bool) -> None:
        self._is_width = is_width
        self._target = self._state = self._summary(values)

    def _summary(self, values: FloatArray) -> tuple[float, FloatArray]:
        rest = values[values > 0] if self._is_width and values.any() else values
        return 1 - len(rest) / len(values), Observed.of(rest).quantile(_CHANCES)

    def law(self) -> Law:
        zeros, quantiles = self._state
        rest = np.interp((_CHANCES - zeros) / (1 - zeros), _CHANCES, quantiles)
        return Observed.of(np.where(zeros > _CHANCES, 0, rest))

    def step(self, clipped: FloatArray) -> float:
        """Move toward what would give the sample's values once clipped; return the miss at 0."""
        (zeros, quantiles), (wanted_zeros, wanted), (got_zeros, got) = (
            self._state,
            self._target,
            self._summary(clipped),
        )
        # A value may grow to make up for clipping, but not without end where nothing would.
        room = np.ptp(wanted)
        moved = np.sort(quantiles + _STEP * (wanted - got)).clip(wanted - room, wanted + room)
        least = wanted[0] / 2 if self._is_width else -np.inf
        self._state = (
            float(np.clip(zeros + _STEP * (wanted_zeros - got_zeros), 0, 0.995)),
            moved.clip(least),
        )
        return abs(wanted_zeros - got_zeros)


def _matched(
    parts: FloatArray,
    laws: list[Law],
    has_original: bool,
    dependent: bool,
    bounds: tuple[float, float] | None,
) -> tuple[Recipe, Cuts]:
    """Adjust the model on fixed uniforms, and return the best round with what it drew."""
    own = [0, 1, 2, 3, 4] if has_original else [0, 1, 3, 4]
    source = np.array([0, 1, 2, 3, 4] if has_original else [0, 1, 1, 2, 3])
    wanted = _rank_correlations(parts[own])
    latent = 2 * np.sin(np.pi * wanted / 6) if dependent else np.eye(len(own))
    margins = {
        at: _Margin(parts[at], at > 0) for at in own if bounds and isinstance(laws[at], Observed)
    }
    streams, rounds = EvenStreams.of_size(_LOG2_TRIAL), []
    is_settled = not margins and not dependent
    for _ in range(1 if is_settled else _ROUNDS if margins else _ROUNDS // 4):
        latent = _nearest_correlation(latent) if dependent else latent
        current = [margins[at].law() if at in margins else laws[at] for at in own]
        copula = Copula.checked(latent[np.ix_(source, source)].round(10))
        recipe = Recipe(Laws(*(current[at] for at in source)), copula, bounds)
        drawn = generate(recipe, 2**_LOG2_TRIAL, even_levels(2), True, streams)
        got = _parts(drawn, has_original)
        misses = (wanted - _rank_correlations(got[own])) * dependent
        zeros = [margin.step(got[at]) for at, margin in margins.items()]
        spreads = np.abs(got.var(axis=1)[0] / (parts.var(axis=1)[0] or 1) - 1) * bool(margins)
        rounds.append((max([np.abs(misses).max(), spreads, *zeros]), recipe, drawn))
        latent = latent + misses
    return min(rounds, key=lambda each: each[0])[1:]


def _warn_if_unlike(sample: Cuts, drawn: Cuts) -> None:
    (own,), (theirs,) = (group_variances(each, 1 / 3, 0) for each in (sample, drawn))
    gap = abs(expected_values(drawn).mean() - expected_values(sample).mean())
    # Below a few dozen numbers, chance alone parts a family's variance from the sample's.
    slack = 0.2 + 2 / np.sqrt(len(sample))
    if own > 0 and (
        gap > slack * np.sqrt(own) or abs(np.log(max(theirs, 1e-300) / own)) > slack + 0.2
    ):
        warn_unreliable(
            f"The fitted model is unlike x: it has {theirs / own:.2f} times the variance, and a "
            f"mean {gap / np.sqrt(own):.2f} standard deviations away. Use laws='empirical' with "
            "dependent=True, or pass x itself to a study, which resamples it."
        )
