"""The three kinds of law behind one small interface."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.simulation.families import Family, Placed


def _text(value: float) -> str:
    return f"{value + 0.0:.12g}"  # adding 0 turns -0 into 0


class Law(ABC):
    """A law on the real line."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The smallest and largest value."""

    @property
    @abstractmethod
    def is_continuous(self) -> bool:
        """Whether no single value has a positive chance."""

    @abstractmethod
    def cdf(self, x: FloatArray) -> FloatArray:
        """Return the distribution function."""

    @abstractmethod
    def quantile(self, p: FloatArray) -> FloatArray:
        """Return the quantile function."""

    @abstractmethod
    def mean(self) -> float:
        """Return the mean, which is infinite or NaN where there is none."""


@dataclass(frozen=True)
class Constant(Law):
    """Always the same value."""

    value: float

    def __str__(self) -> str:
        return _text(self.value)

    @property
    def support(self) -> tuple[float, float]:
        return self.value, self.value

    @property
    def is_continuous(self) -> bool:
        return False

    def cdf(self, x: FloatArray) -> FloatArray:
        return (x >= self.value).astype(float)

    def quantile(self, p: FloatArray) -> FloatArray:
        return np.full_like(p, self.value)

    def mean(self) -> float:
        return self.value


@dataclass(frozen=True)
class NamedLaw(Law):
    """A member of a named family, possibly scaled and shifted."""

    family: Family
    placed: Placed

    def __str__(self) -> str:
        parameters = self.family.unplace(self.placed)
        plain = self.family.place(*parameters)
        text = f"{self.family.name}({', '.join(map(_text, parameters))})"
        # The paper's notation has no shift for most families, and no scale for some.
        if (factor := _text(self.placed.scale / plain.scale)) != "1":
            text = f"{factor} * {text}"
        return text if plain.loc == self.placed.loc else f"{_text(self.placed.loc)} + {text}"

    @property
    def support(self) -> tuple[float, float]:
        _, loc, scale = self.placed
        return loc + scale * self.family.support[0], loc + scale * self.family.support[1]

    @property
    def is_continuous(self) -> bool:
        return True

    def cdf(self, x: FloatArray) -> FloatArray:
        shapes, loc, scale = self.placed
        with np.errstate(over="ignore"):
            return self.family.cdf(np.clip((x - loc) / scale, *self.family.support), *shapes)

    def quantile(self, p: FloatArray) -> FloatArray:
        shapes, loc, scale = self.placed
        with np.errstate(divide="ignore", over="ignore"):
            values = self.family.quantile(p, *shapes)
            values = values if scale == 1 else scale * values
        return values + loc if loc else values

    def mean(self) -> float:
        shapes, loc, scale = self.placed
        with np.errstate(over="ignore"):
            return float(loc + scale * self.family.mean(*shapes))


@dataclass(frozen=True)
class SciPyLaw(Law):
    """Any other SciPy distribution, frozen or of the newer kind."""

    distribution: Any

    def __str__(self) -> str:
        frozen = self.distribution
        if not hasattr(frozen, "dist"):
            return str(frozen)
        keywords = (f"{name}={value:.12g}" for name, value in frozen.kwds.items())
        return f"{frozen.dist.name}({', '.join([*map(_text, frozen.args), *keywords])})"

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.distribution.support()
        return float(low), float(high)

    @property
    def is_continuous(self) -> bool:
        if not hasattr(self.distribution, "pmf"):
            return True
        # The newer kind has a pmf when continuous too, where it is 0.
        median = self.quantile(np.array(0.5))
        return hasattr(self.distribution, "icdf") and not self.distribution.pmf(median) > 0

    def cdf(self, x: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.distribution.cdf(x), dtype=float)

    def quantile(self, p: FloatArray) -> FloatArray:
        inverse = getattr(self.distribution, "icdf", None) or self.distribution.ppf
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(inverse(p), dtype=float)

    def mean(self) -> float:
        return float(self.distribution.mean())
