"""Adjust a fitted model until what it draws, once clipped, is like the sample."""

import numpy as np

from pyfuzzysim._utils.aliases import Bounds, FloatArray
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.simulation.copula import Copula
from pyfuzzysim.simulation.distributions.kinds import Distribution, Observed
from pyfuzzysim.simulation.kernel import Distributions, ModelSpec, generate
from pyfuzzysim.simulation.streams import even_streams

_LOG2_TRIAL = 14
_ROUNDS = 40
_STEP = 0.6
_CHANCES = (np.arange(400) + 0.5) / 400


def parts_of(cuts: Cuts, has_original: bool) -> FloatArray:
    """Return the five parts, a row each, rounded so that what was typed alike is tied."""
    a1, a2, a3, a4 = cuts.ends.T
    original = cuts.meta.original
    if has_original and original is not None:
        inner = [original, (original - a2).clip(0), (a3 - original).clip(0)]
    else:
        inner = [(a2 + a3) / 2, (a3 - a2) / 2, (a3 - a2) / 2]
    size = max(np.abs(cuts.ends).max(), 1e-280)
    return np.round([*inner, a2 - a1, a4 - a3], 12 - int(np.ceil(np.log10(size))))


def _rank_correlations(parts: FloatArray) -> FloatArray:
    """Return Spearman's correlations, sooner than pandas does. A constant part has none."""
    ranks = np.array(list(map(_centred_ranks, parts)))
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True).clip(1e-300)
    matrix = np.einsum("in,jn->ij", ranks, ranks)
    np.fill_diagonal(matrix, 1)
    return matrix


def _centred_ranks(values: FloatArray) -> FloatArray:
    order = values.argsort()
    edges = np.flatnonzero(np.diff(values[order], prepend=-np.inf, append=np.inf))
    ranks = np.empty(len(values))
    ranks[order] = (edges[:-1] + edges[1:] - len(values)).repeat(np.diff(edges))
    return ranks


def _nearest_correlation(matrix: FloatArray) -> FloatArray:
    values, vectors = np.linalg.eigh(matrix.clip(-1, 1))
    root = vectors * np.sqrt(values.clip(0))
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    return root @ root.T


class _Margin:
    """An empirical distribution before clipping: its mass at 0, and the quantiles of the rest."""

    def __init__(self, values: FloatArray, is_width: bool) -> None:
        self._is_width = is_width
        self._target = self._state = self._summary(values)

    def _summary(self, values: FloatArray) -> tuple[float, FloatArray]:
        rest = values[values > 0] if self._is_width and values.any() else values
        return 1 - len(rest) / len(values), Observed.of(rest).quantile(_CHANCES)

    def distribution(self) -> Distribution:
        zeros, quantiles = self._state
        rest = np.interp((_CHANCES - zeros) / (1 - zeros), _CHANCES, quantiles)
        return Observed.of(np.where(zeros > _CHANCES, 0, rest))

    def step(self, clipped: FloatArray) -> float:
        """Move toward what would give the sample's values once clipped; return the miss at 0."""
        zeros, quantiles = self._state
        wanted_zeros, wanted = self._target
        got_zeros, got = self._summary(clipped)
        # A value may grow to make up for clipping, but not without end where nothing would.
        room = np.ptp(wanted)
        moved = np.sort(quantiles + _STEP * (wanted - got)).clip(wanted - room, wanted + room)
        least = wanted[0] / 2 if self._is_width else -np.inf
        zeros = float(np.clip(zeros + _STEP * (wanted_zeros - got_zeros), 0, 0.995))
        self._state = zeros, moved.clip(least)
        return abs(wanted_zeros - got_zeros)


def matched(
    parts: FloatArray,
    distributions: list[Distribution],
    has_original: bool,
    dependent: bool,
    bounds: Bounds | None,
) -> tuple[ModelSpec, Cuts]:
    """Adjust the model on fixed uniforms, and return the best round with what it drew."""
    own = [0, 1, 2, 3, 4] if has_original else [0, 1, 3, 4]
    source = np.array([0, 1, 2, 3, 4] if has_original else [0, 1, 1, 2, 3])
    wanted = _rank_correlations(parts[own])
    latent = 2 * np.sin(np.pi * wanted / 6) if dependent else np.eye(len(own))
    margins = {
        at: _Margin(parts[at], at > 0)
        for at in own
        if bounds and isinstance(distributions[at], Observed)
    }
    streams = even_streams(_LOG2_TRIAL)
    rounds = []
    is_settled = not margins and not dependent
    if is_settled:
        round_count = 1
    elif margins:
        round_count = _ROUNDS
    else:
        round_count = _ROUNDS // 4
    for _ in tracked(range(round_count)):
        latent = _nearest_correlation(latent) if dependent else latent
        current = [margins[at].distribution() if at in margins else distributions[at] for at in own]
        copula = Copula.checked(latent[np.ix_(source, source)].round(10))
        spec = ModelSpec(Distributions(*(current[at] for at in source)), copula, bounds)
        drawn = generate(spec, 2**_LOG2_TRIAL, even_levels(2), True, streams)
        got = parts_of(drawn, has_original)
        misses = (wanted - _rank_correlations(got[own])) * dependent
        zeros = [margin.step(got[at]) for at, margin in margins.items()]
        spreads = np.abs(got.var(axis=1)[0] / (parts.var(axis=1)[0] or 1) - 1) * bool(margins)
        rounds.append((max([np.abs(misses).max(), spreads, *zeros]), spec, drawn))
        latent = latent + misses
    return min(rounds, key=lambda each: each[0])[1:]
