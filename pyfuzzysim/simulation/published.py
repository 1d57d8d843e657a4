"""The models of trapezoids that this field's simulation studies have published."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, as_count, as_positive, shown
from pyfuzzysim.core.levels import as_levels, even_levels
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.base import PlainModel
from pyfuzzysim.simulation.mixture import as_weights
from pyfuzzysim.simulation.populations import Drawn, Mixed, Population
from pyfuzzysim.simulation.streams import Streams, even_streams

# Turns four rows of uniforms into the four rows of ends.
Ends = Callable[[FloatArray], FloatArray]

_RATING_WEIGHTS = (0.05, 0.35, 0.6)
_LOG2_POINTS = 16  # for a mean that has no closed form


def _around(middle: Any, half: Any, left: Any, right: Any) -> FloatArray:
    return np.array([middle - half - left, middle - half, middle + half, middle + half + right])


def _chi_squared(uniforms: FloatArray) -> FloatArray:
    return scipy.special.ndtri((1 - uniforms) / 2) ** 2


def _sinova_1(uniforms: FloatArray) -> FloatArray:
    return _around(scipy.special.ndtri(uniforms[0]), *_chi_squared(uniforms[1:]))


def _sinova_2(uniforms: FloatArray) -> FloatArray:
    middle = scipy.special.ndtri(uniforms[0])
    return _around(middle, *((1 + middle**2) ** -2 + 0.1 * _chi_squared(uniforms[1:])))


def _sinova_3(uniforms: FloatArray) -> FloatArray:
    return np.sort(uniforms, axis=0) ** (1 / 5)


def _sinova_4(uniforms: FloatArray) -> FloatArray:
    return _within_scale(uniforms[0] ** (1 / 5), uniforms[1:], 1, 1)


def _within_scale(
    middle: FloatArray, uniforms: FloatArray, widest_half: float, longest_arm: float
) -> FloatArray:
    half = uniforms[0] * np.minimum(np.minimum(middle, 1 - middle), widest_half)
    left = uniforms[1] * np.minimum(middle - half, longest_arm)
    right = uniforms[2] * (1 - middle - half).clip(0, longest_arm)
    return _around(middle, half, left, right).clip(0, 1)


def _first_rating(p: float, q: float, uniforms: FloatArray) -> FloatArray:
    return np.sort(scipy.special.betaincinv(p, q, uniforms), axis=0)


def _second_rating(p: float, q: float, uniforms: FloatArray) -> FloatArray:
    return _within_scale(scipy.special.betaincinv(p, q, uniforms[0]), uniforms[1:], 0.1, 0.2)


def _third_rating(p: float, q: float, uniforms: FloatArray) -> FloatArray:
    middle = scipy.special.betaincinv(p, q, uniforms[0])
    low_rate = 100 + 4 * middle
    high_rate = 500 - 4 * middle
    rate = np.select([middle < 0.25, middle <= 0.75], [low_rate, 200], high_rate)
    half = -np.log1p(-uniforms[1]) / rate
    left, right = scipy.special.gammaincinv(4, uniforms[2:])
    left /= np.where(middle - half >= 0.25, 100, low_rate)
    right /= np.where(middle + half >= 0.25, 100, high_rate)
    return _around(middle, half, left, right).clip(0, 1)


# Each with the closed form of its mean's ends.
_CASES: dict[str, tuple[Ends, tuple[float, ...]]] = {
    "sinova_1": (_sinova_1, (-2, -1, 1, 2)),
    "sinova_2": (_sinova_2, (-1.2, -0.6, 0.6, 1.2)),
    "sinova_3": (_sinova_3, (625 / 924, 125 / 154, 25 / 28, 20 / 21)),
    "sinova_4": (_sinova_4, (289 / 768, 578 / 768, 702 / 768, 735 / 768)),
}


@dataclass(frozen=True, eq=False)
class _Trapezoids(Population):
    """Trapezoids that are a function of four uniforms, on some levels."""

    title: str
    ends: Ends
    mean_ends: tuple[float, ...] | None
    alpha: FloatArray

    def draw(self, size: int, samples: int, streams: Streams) -> Drawn:
        count = size * samples
        uniforms = streams.fill(np.empty((4, count)), 0, slice(0, count))
        numbers = Polygons.from_ends(self.ends(uniforms).T).at(self.alpha)
        return Drawn.of(Cuts.of(numbers, RowMetadata.counting(count)))

    def item_means(self) -> dict[Hashable, Polygons]:
        ends: Any = self.mean_ends or self.ends(even_streams(_LOG2_POINTS, 4).points).mean(axis=1)
        return {None: Polygons.from_ends(np.array([ends], dtype=float)).at(self.alpha)}

    def definition(self) -> list[Any]:
        return [self.title, self.alpha]


@dataclass(frozen=True, repr=False)
class PublishedModel(PlainModel):
    """What `published_model` returns. Its methods are those of `RandomLRFI`."""

    name: str
    weights: tuple[float, ...] = ()
    p: float | None = None
    q: float | None = None

    def __repr__(self) -> str:
        options = f", weights={self.weights}, p={self.p:g}, q={self.q:g}" if self.weights else ""
        return f"published_model({self.name!r}{options})"

    def _population(self, alphas: object, knots: object, n: int) -> Population:
        if knots is not None and as_count(knots, "knots"):
            raise ValueError(
                f"knots must be 0 for {self!r}, which draws trapezoids; got {shown(knots)}. For "
                "curved arms, pass its samples to with_shape."
            )
        alpha = even_levels(2) if alphas is None else as_levels(alphas, n)
        if self.name in _CASES:
            return _Trapezoids(self.name, *_CASES[self.name], alpha)
        procedures: list[Any] = [_first_rating, _second_rating, _third_rating]
        parts = [
            _Trapezoids(f"{self!r}, {place}", partial(ends, self.p, self.q), None, alpha)
            for place, ends in enumerate(procedures)
        ]
        return Mixed(parts, np.array(self.weights), np.arange(len(parts)), is_exact=True)


def published_model(
    name: str,
    *,
    weights: ArrayLike | None = None,
    p: float | None = None,
    q: float | None = None,
) -> PublishedModel:
    """Return a model of trapezoids from the literature.

    Parameters
    ----------
    name : {"sinova_1", "sinova_2", "sinova_3", "sinova_4", "rating_scale"}
        The first four are FuzzyStatTra's ``SimulCASE1`` to ``SimulCASE4``. The last imitates
        answers on a fuzzy rating scale from 0 to 1. The manual has their laws.
    weights : array_like, optional
        For ``"rating_scale"``, the shares of its three procedures; by default 0.05, 0.35 and 0.6.
        Each sample has exactly those shares, rounded, and the label ``component`` tells them.
    p, q : float, optional
        For ``"rating_scale"``, the parameters of its beta distribution; by default 2 and 1.

    Returns
    -------
    PublishedModel
        It has `sample`, `sample_piecewise` with no knots, and `expectation`, as a model does. It
        goes into mixtures and studies.

    See Also
    --------
    with_shape, mixture, RandomLRFI

    References
    ----------
    $sinova2012

    $sinova2016

    $delarosa2015_scale

    Examples
    --------
    >>> fs.published_model("sinova_1").expectation()
       sample_id  alpha  lower  upper
    0          0    0.0   -2.0    2.0
    1          0    1.0   -1.0    1.0
    """
    if as_choice(name, "name", [*_CASES, "rating_scale"]) not in _CASES:
        shares = as_weights(_RATING_WEIGHTS if weights is None else weights, len(_RATING_WEIGHTS))
        first = as_positive(2 if p is None else p, "p")
        return PublishedModel(name, shares, first, as_positive(1 if q is None else q, "q"))
    for option, value in {"weights": weights, "p": p, "q": q}.items():
        if value is not None:
            raise ValueError(
                f"{option} must be left out unless name is 'rating_scale'; got {shown(value)}."
            )
    return PublishedModel(name)
