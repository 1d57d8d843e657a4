"""The families of distributions that have a name in the paper and in R."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray


class Placed(NamedTuple):
    """Parameters as SciPy has them: the distribution is ``loc + scale * standard(*shapes)``."""

    shapes: tuple[float, ...] = ()
    loc: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True, eq=False)
class Family:
    """A family's two parametrisations, and its standard member.

    The functions are ufuncs, called directly: a frozen SciPy distribution spends far longer
    on its arguments than a small sample takes to draw.
    """

    name: str
    parameters: tuple[str, ...]
    scipy_name: str
    scipy_shapes: tuple[str, ...]
    support: tuple[float, float]
    place: Callable[..., Placed]
    unplace: Callable[[Placed], tuple[float, ...]]
    cdf: Callable[..., FloatArray]
    quantile: Callable[..., FloatArray]
    mean: Callable[..., float]
    is_slow: bool = False  # whether its quantiles are worth interpolating

    @property
    def signature(self) -> str:
        """The text that names a member, such as ``Exp(rate)``."""
        return f"{self.name}({', '.join(self.parameters)})"


def _log(x: FloatArray) -> FloatArray:
    return np.log(np.maximum(x, np.finfo(float).smallest_subnormal))


_POSITIVE = (0.0, math.inf)

FAMILIES = {
    family.name.casefold(): family
    for family in (
        Family(
            "N",
            ("mean", "sd"),
            "norm",
            (),
            (-math.inf, math.inf),
            place=lambda mean, sd: Placed((), mean, sd),
            unplace=lambda distribution: (distribution.loc, distribution.scale),
            cdf=lambda x: scipy.special.ndtr(x),  # not named bare, which would import it at once
            quantile=lambda p: scipy.special.ndtri(p),
            mean=lambda: 0.0,
        ),
        Family(
            "U",
            ("min", "max"),
            "uniform",
            (),
            (0.0, 1.0),
            place=lambda low, high: Placed((), low, high - low),
            unplace=lambda distribution: (distribution.loc, distribution.loc + distribution.scale),
            cdf=lambda x: x,
            quantile=lambda p: p,
            mean=lambda: 0.5,
        ),
        Family(
            "Exp",
            ("rate",),
            "expon",
            (),
            _POSITIVE,
            place=lambda rate: Placed(scale=1 / rate),
            unplace=lambda distribution: (1 / distribution.scale,),
            cdf=lambda x: -np.expm1(-x),
            quantile=lambda p: -np.log1p(-p),
            mean=lambda: 1.0,
        ),
        Family(
            "Gamma",
            ("shape", "rate"),
            "gamma",
            ("a",),
            _POSITIVE,
            place=lambda shape, rate: Placed((shape,), scale=1 / rate),
            unplace=lambda distribution: (*distribution.shapes, 1 / distribution.scale),
            cdf=lambda x, a: scipy.special.gammainc(a, x),
            quantile=lambda p, a: scipy.special.gammaincinv(a, p),
            mean=lambda a: a,
            is_slow=True,
        ),
        Family(
            "Beta",
            ("a", "b"),
            "beta",
            ("a", "b"),
            (0.0, 1.0),
            place=lambda a, b: Placed((a, b)),
            unplace=lambda distribution: distribution.shapes,
            cdf=lambda x, a, b: scipy.special.betainc(a, b, x),
            quantile=lambda p, a, b: scipy.special.betaincinv(a, b, p),
            mean=lambda a, b: a / (a + b),
            is_slow=True,
        ),
        Family(
            "Chisq",
            ("df",),
            "chi2",
            ("df",),
            _POSITIVE,
            place=lambda df: Placed((df,)),
            unplace=lambda distribution: distribution.shapes,
            cdf=lambda x, df: scipy.special.gammainc(df / 2, x / 2),
            quantile=lambda p, df: 2 * scipy.special.gammaincinv(df / 2, p),
            mean=lambda df: df,
            is_slow=True,
        ),
        Family(
            "Weibull",
            ("shape", "scale"),
            "weibull_min",
            ("c",),
            _POSITIVE,
            place=lambda shape, scale: Placed((shape,), scale=scale),
            unplace=lambda distribution: (*distribution.shapes, distribution.scale),
            cdf=lambda x, c: -np.expm1(-(x**c)),
            quantile=lambda p, c: (-np.log1p(-p)) ** (1 / c),
            mean=lambda c: scipy.special.gamma(1 + 1 / c),
        ),
        Family(
            "LogNormal",
            ("meanlog", "sdlog"),
            "lognorm",
            ("s",),
            _POSITIVE,
            place=lambda meanlog, sdlog: Placed((sdlog,), scale=math.exp(meanlog)),
            unplace=lambda distribution: (math.log(distribution.scale), *distribution.shapes),
            cdf=lambda x, s: np.where(x > 0, scipy.special.ndtr(_log(x) / s), 0.0),
            quantile=lambda p, s: np.exp(s * scipy.special.ndtri(p)),
            mean=lambda s: np.exp(s * s / 2),
        ),
        Family(
            "HalfNormal",
            ("sd",),
            "halfnorm",
            (),
            _POSITIVE,
            place=lambda sd: Placed(scale=sd),
            unplace=lambda distribution: (distribution.scale,),
            cdf=lambda x: scipy.special.erf(x / math.sqrt(2)),
            quantile=lambda p: math.sqrt(2) * scipy.special.erfinv(p),
            mean=lambda: math.sqrt(2 / math.pi),
        ),
    )
}
