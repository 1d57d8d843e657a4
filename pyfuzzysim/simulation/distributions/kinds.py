"""The four kinds of distribution behind one small interface."""

import math
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.simulation.distributions.families import Family, Placed

# The chances at which a tail is read. The last is as far as the integral goes.
_FAR = np.array([1e-6, 1e-9, 1e-12])
# A tail whose quantile grows as this power of 1 / chance is taken for Cauchy's, which has 1.
_HEAVIEST = 0.9995
# Where a discrete tail is read, in interquartile ranges from the median.
_FAR_COUNTS = np.array([1e4, 1e7])

# The chances at which two distributions' quantiles are compared.
PROBES = np.array([0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999])


def checked_mean(distribution: Any, is_continuous: bool) -> float:
    """Return the mean, which is infinite or NaN where there is none."""
    names = ("icdf", "iccdf") if hasattr(distribution, "icdf") else ("ppf", "isf")
    below, above = (getattr(distribution, name) for name in names)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        claimed = float(distribution.mean())
        if not math.isfinite(claimed):
            return claimed
        if is_continuous:
            return _checked_by_quantiles(claimed, below, above)
        return math.nan if _has_heavy_counts(distribution.pmf, below) else claimed


def _checked_by_quantiles(
    claimed: float, below: Callable[[Any], FloatArray], above: Callable[[Any], FloatArray]
) -> float:
    from scipy import integrate

    median = float(below(0.5))
    far = np.array([median - below(_FAR), above(_FAR) - median])
    powers = np.nan_to_num(np.diff(np.log(far)) / -np.diff(np.log(_FAR)), nan=0, posinf=0)
    if (powers >= _HEAVIEST).all(axis=1).any():
        return math.nan
    if not np.isfinite(far).all() or powers.max() >= _HEAVIEST:  # too rough so far out to judge by
        return claimed
    beyond = far[:, -1] * _FAR[-1] / (1 - powers[:, -1])  # as if Pareto's tails went on from there
    slack = beyond.sum() + 1e-9 * float(above(0.25) - below(0.25)) + 1e-13 * abs(median)

    def lean(log_chance: Any) -> FloatArray:
        chance = np.exp(log_chance)
        return chance * (above(chance) + below(chance) - 2 * median)

    known = median + beyond[1] - beyond[0]
    limits = (math.log(_FAR[-1]), math.log(0.5))
    # One call settles most distributions. Adaptive quadrature is slow where quantiles are found by
    # search.
    if abs(known + integrate.fixed_quad(lean, *limits, n=64)[0] - claimed) <= slack:
        return claimed
    body, error = integrate.quad(lean, *limits, epsabs=slack / 100, epsrel=1e-10)
    return claimed if abs(known + body - claimed) <= slack + 10 * error else float(known + body)


def _has_heavy_counts(pmf: Callable[[Any], FloatArray], below: Callable[[Any], FloatArray]) -> bool:
    """Tell whether the chance of k falls no faster than ``1 / k²``, on either side."""
    low, median, high = below(np.array([0.25, 0.5, 0.75]))
    counts = median + np.outer([1, -1], _FAR_COUNTS) * np.ceil(high - low + 1)
    powers = -np.diff(np.log(pmf(counts))) / np.diff(np.log(_FAR_COUNTS))
    return bool(((powers > 0) & (powers <= 3 - _HEAVIEST)).any())


def _text(value: Any) -> str:
    if np.ndim(value):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value + 0.0:.12g}"  # adding 0 turns -0 into 0


class Distribution(ABC):
    """A distribution on the real line. `cdf` and `quantile` take a number or an array."""

    def __repr__(self) -> str:
        return str(self)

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


@dataclass(frozen=True, repr=False)
class Constant(Distribution):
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
        return np.greater_equal(x, self.value) * 1.0

    def quantile(self, p: FloatArray) -> FloatArray:
        return np.full(np.shape(p), self.value)[()]

    def mean(self) -> float:
        return self.value


@dataclass(frozen=True, repr=False)
class NamedDistribution(Distribution):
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
            return self.family.cdf(
                np.clip(np.subtract(x, loc) / scale, *self.family.support), *shapes
            )

    def quantile(self, p: FloatArray) -> FloatArray:
        shapes, loc, scale = self.placed
        with np.errstate(divide="ignore", over="ignore"):
            values = self.family.quantile(np.asarray(p, dtype=float), *shapes)
            values = values if scale == 1 else scale * values
        return values + loc if loc else values

    def mean(self) -> float:
        shapes, loc, scale = self.placed
        with np.errstate(over="ignore"):
            return float(loc + scale * self.family.mean(*shapes))


@dataclass(frozen=True, eq=False, repr=False)
class Observed(Distribution):
    """Sorted values, each with an equal share, and linear from the middle of one's to the next's.

    That keeps their mean, and nearly all the mass of a value that repeats.
    """

    values: FloatArray

    @classmethod
    def of(cls, values: FloatArray) -> Self:
        """Return the distribution of these values."""
        ordered = np.sort(values)
        ordered.flags.writeable = False
        return cls(ordered)

    def __str__(self) -> str:
        zeros = ""
        if self.values[0] == 0:
            zeros = f", {np.mean(self.values == 0):.0%} at 0"
        span = f"{self.values[0]:.3g} to {self.values[-1]:.3g}"
        return f"Observed({span}, mean {self.mean():.3g}{zeros})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Observed) and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash(self.support)

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @property
    def is_continuous(self) -> bool:
        return False

    def cdf(self, x: FloatArray) -> FloatArray:
        count = len(self.values)
        passed = np.searchsorted(self.values, x, side="right")
        start = self.values[passed.clip(1) - 1]
        stop = self.values[passed.clip(max=count - 1)]
        share = (x - start) / np.where(stop > start, stop - start, np.inf)
        return np.where(
            passed == count, 1.0, np.where(passed > 0, (passed - 0.5 + share) / count, 0)
        )

    def quantile(self, p: FloatArray) -> FloatArray:
        last = len(self.values) - 1
        place = np.clip(np.multiply(p, last + 1) - 0.5, 0, last)
        below = place.astype(np.intp)
        start = self.values[below]
        return start + (place - below) * (self.values[np.minimum(below + 1, last)] - start)

    def mean(self) -> float:
        return float(self.values.mean())


@dataclass(frozen=True, eq=False, repr=False)
class SciPyDistribution(Distribution):
    """Any other SciPy distribution, frozen or of the newer kind."""

    distribution: Any

    @classmethod
    def unpickled(cls, distribution: Any, quantiles: list[float] | None = None) -> Self:
        """Return a distribution that was loaded, if it has the quantiles that it was saved with."""
        _restore_normals(distribution, set())
        loaded = cls(distribution)
        if quantiles is not None:
            found = loaded.quantile(PROBES)
            tolerance = 1e-7 * (quantiles[-2] - quantiles[1])
            if not np.allclose(found, quantiles, rtol=1e-9, atol=tolerance, equal_nan=True):
                raise ValueError(
                    f"The distribution {loaded} changed when it was pickled: its quantiles were "
                    f"{quantiles}, and are now {found.tolist()}. Build the model again from its "
                    "parameters, and run studies of it with n_jobs=1."
                )
        return loaded

    def __str__(self) -> str:
        frozen = self.distribution
        if not hasattr(frozen, "dist"):
            # A mixture prints a line for each component.
            return re.sub(r"(?<=[(\[]) |,? (?=[)\]])", "", " ".join(str(frozen).split()))
        keywords = (f"{name}={_text(value)}" for name, value in frozen.kwds.items())
        return f"{frozen.dist.name}({', '.join([*map(_text, frozen.args), *keywords])})"

    def __eq__(self, other: object) -> bool:
        """Compare by what the distributions do, as SciPy's objects equal only themselves."""
        if not isinstance(other, SciPyDistribution):
            return NotImplemented
        if self.distribution is other.distribution:
            return True
        ours, theirs = (distribution.quantile(PROBES) for distribution in (self, other))
        x = np.linspace(ours[0], ours[-1], 257)
        agree = self.support == other.support and np.array_equal(ours, theirs)
        return agree and np.array_equal(self.cdf(x), other.cdf(x), equal_nan=True)

    def __hash__(self) -> int:
        return hash(self.support)

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.distribution.support()
        return float(low), float(high)

    @property
    def is_continuous(self) -> bool:
        if not hasattr(self.distribution, "icdf"):
            return not hasattr(self.distribution, "pmf")
        # The newer kind's base classes are private, and asking a transformed one for its pmf
        # never ends.
        return all(
            base.__name__ != "DiscreteDistribution" for base in type(self.distribution).mro()
        )

    def cdf(self, x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.asarray(self.distribution.cdf(x), dtype=float)

    def quantile(self, p: FloatArray) -> FloatArray:
        inverse = getattr(self.distribution, "icdf", None) or self.distribution.ppf
        with np.errstate(all="ignore"):
            return np.asarray(inverse(p), dtype=float)

    def mean(self) -> float:
        return checked_mean(self.distribution, self.is_continuous)


def _restore_normals(part: Any, seen: set[int]) -> None:
    """Give each of SciPy's `Normal` objects its class back, as it unpickles as the standard one."""
    if id(part) in seen:
        return
    seen.add(id(part))
    if isinstance(part, list | tuple):
        inner = part
    elif type(part).__module__.startswith("scipy.stats") and hasattr(part, "icdf"):
        inner = list(vars(part).values())
        if type(part).__name__ == "StandardNormal" and vars(part).get("_original_parameters"):
            part.__class__ = type(part).__base__
            part.reset_cache()  # it holds the methods of the other class
    else:
        return
    for each in inner:
        _restore_normals(each, seen)
