"""The families of distributions that have a name in the paper and in R."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray

_MANY = 10_000
# From this chance on, rounding 1 - p costs an exponential quantile at most 1e-12 of its value.
_SMALL_CHANCE = 2**-12

_REAL = (-math.inf, math.inf)
_POSITIVE = (0.0, math.inf)


class ClosedForm(NamedTuple):
    """Quantiles for a scale, in two steps. A caller may join the first to a product of its own.

    They must be right to 1e-12, as a limit's cuts are then not checked for their order.
    """

    factor: Callable[[float], float]  # what the chances are multiplied by
    finish: Callable[[FloatArray, float], None]  # turns those products into quantiles


def _finish_normal(chances: FloatArray, scale: float) -> None:
    scipy.special.ndtri(chances, out=chances)
    if scale != 1:
        chances *= scale


def _finish_exponential(products: FloatArray, scale: float) -> None:
    """Turn ``-p / 2`` into ``-log(1 - p)``, times the scale."""
    if products.size < _MANY:
        np.multiply(np.log1p(products + products), -scale, out=products)
        return
    # The logarithm of (1 - p) / 2 takes half the time of log1p, which only small chances need.
    products = np.atleast_2d(products)
    small = _places_above(products, -_SMALL_CHANCE / 2)
    exact = -np.log1p(2 * products[small])
    products += 0.5
    np.subtract(math.log(0.5), np.log(products, out=products), out=products)
    products[small] = exact
    if scale != 1:
        products *= scale


def _places_above(values: FloatArray, limit: float) -> tuple[IntArray, IntArray]:
    """Return the rows and columns of values above `limit`. Each column ends in its largest."""
    columns = np.flatnonzero(values[-1] > limit)
    rows, places = np.nonzero(values[:, columns] > limit)
    return rows, columns[places]


NORMAL = ClosedForm(lambda scale: 1.0, _finish_normal)
UNIFORM = ClosedForm(lambda scale: scale, lambda products, scale: None)
EXPONENTIAL = ClosedForm(lambda scale: -0.5, _finish_exponential)


class Placed(NamedTuple):
    """Parameters as SciPy has them: the distribution is ``loc + scale * standard(*shapes)``."""

    shapes: tuple[float, ...] = ()
    loc: float = 0.0
    scale: float = 1.0


class Summary(NamedTuple):
    """What a search for a family's parameters starts from."""

    mean: float
    variance: float
    least: float
    greatest: float
    median: float
    quartile_deviation: float  # half the distance between the quartiles

    @property
    def sd(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.variance)


@dataclass(frozen=True, eq=False)
class Family:
    """All that is known of a family: its two parametrisations, and its standard member.

    The functions are ufuncs, called directly: a frozen SciPy distribution spends far longer
    on its arguments than a small sample takes to draw.
    """

    name: str
    parameters: tuple[str, ...]
    scipy_name: str
    scipy_shapes: tuple[str, ...]
    support: tuple[float, float]  # of the standard member
    place: Callable[..., Placed]
    unplace: Callable[[Placed], tuple[float, ...]]
    cdf: Callable[..., FloatArray]
    quantile: Callable[..., FloatArray]
    mean: Callable[..., float]  # NaN where there is none
    start: Callable[[Summary], tuple[float, ...]]
    r_name: str  # R's functions are p and q with this after them, and take the shapes first
    r_defaults: tuple[float, ...] = ()  # of the last parameters
    signed: tuple[str, ...] = ()  # the parameters that need not be positive
    has_free_ends: bool = False  # whether its two parameters are the ends of its support
    closed_form: ClosedForm | None = None  # for draws, where that spares arrays
    is_slow: bool = False  # whether its quantiles are worth interpolating
    # Whether laws="auto" may pick it, and SciPy's own objects are turned into it. A new family
    # leaves this False, as either would change released results and checkpoints.
    is_automatic: bool = False

    @property
    def signature(self) -> str:
        """The text that names a member, such as ``Exp(rate)``."""
        return f"{self.name}({', '.join(self.parameters)})"

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest value that any member can take."""
        return _REAL if self.has_free_ends else self.support

    def fixed_in_scipy(self) -> dict[str, float]:
        """Return the options by which SciPy's ``fit`` keeps to the parameters of this family."""
        values = np.arange(1.0, 1 + len(self.parameters))
        one = self.place(*values)
        other = self.place(*(3 * values))
        fixed = {}
        if one.loc == other.loc:
            fixed["floc"] = one.loc
        if one.scale == other.scale:
            fixed["fscale"] = one.scale
        return fixed


def _log(x: FloatArray) -> FloatArray:
    return np.log(np.maximum(x, np.finfo(float).smallest_subnormal))


def _t_quantile(p: FloatArray, df: float) -> FloatArray:
    # SciPy's function has no value, or the wrong sign, at a chance of 0 or 1.
    is_inside = (p > 0) & (p < 1)
    return np.where(is_inside, scipy.special.stdtrit(df, p), scipy.special.logit(p))[()]


def _cauchy_quantile(p: FloatArray) -> FloatArray:
    # Measuring from the nearer end keeps the digits in both tails.
    nearer = np.minimum(p, 1 - p)
    return np.sign(p - 0.5) / np.tan(math.pi * nearer)


def _start_of_beta(data: Summary) -> tuple[float, ...]:
    total = max(data.mean * (1 - data.mean) / data.variance - 1, 0.5)
    return data.mean * total, (1 - data.mean) * total


def _start_of_lognormal(data: Summary) -> tuple[float, ...]:
    return math.log(data.mean), math.sqrt(math.log1p(data.variance / data.mean**2))


FAMILIES = {
    family.name.casefold(): family
    for family in (
        Family(
            "N",
            ("mean", "sd"),
            "norm",
            (),
            _REAL,
            place=lambda mean, sd: Placed((), mean, sd),
            unplace=lambda distribution: (distribution.loc, distribution.scale),
            cdf=lambda x: scipy.special.ndtr(x),  # not named bare, which would import it at once
            quantile=lambda p: scipy.special.ndtri(p),
            mean=lambda: 0.0,
            start=lambda data: (data.mean, data.sd),
            r_name="norm",
            r_defaults=(0, 1),
            closed_form=NORMAL,
            signed=("mean",),
            is_automatic=True,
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
            start=lambda data: (data.least - data.sd, data.greatest + data.sd),
            r_name="unif",
            r_defaults=(0, 1),
            closed_form=UNIFORM,
            signed=("min", "max"),
            has_free_ends=True,
            is_automatic=True,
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
            start=lambda data: (1 / data.mean,),
            r_name="exp",
            r_defaults=(1,),
            closed_form=EXPONENTIAL,
            is_automatic=True,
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
            start=lambda data: (data.mean**2 / data.variance, data.mean / data.variance),
            r_name="gamma",
            r_defaults=(1,),
            is_automatic=True,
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
            start=_start_of_beta,
            r_name="beta",
            is_automatic=True,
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
            start=lambda data: (data.mean,),
            r_name="chisq",
            is_automatic=True,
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
            start=lambda data: (data.mean / data.sd, data.mean),
            r_name="weibull",
            r_defaults=(1,),
            is_automatic=True,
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
            start=_start_of_lognormal,
            r_name="lnorm",
            r_defaults=(0, 1),
            signed=("meanlog",),
            is_automatic=True,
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
            start=lambda data: (math.hypot(data.mean, data.sd),),
            r_name="halfnorm",
            is_automatic=True,
        ),
        Family(
            "t",
            ("df",),
            "t",
            ("df",),
            _REAL,
            place=lambda df: Placed((df,)),
            unplace=lambda distribution: distribution.shapes,
            cdf=lambda x, df: scipy.special.stdtr(df, x),
            quantile=_t_quantile,
            mean=lambda df: 0.0 if df > 1 else math.nan,
            start=lambda data: (5.0,),
            r_name="t",
        ),
        Family(
            "Logistic",
            ("location", "scale"),
            "logistic",
            (),
            _REAL,
            place=lambda location, scale: Placed((), location, scale),
            unplace=lambda distribution: (distribution.loc, distribution.scale),
            cdf=lambda x: scipy.special.expit(x),
            quantile=lambda p: scipy.special.logit(p),
            mean=lambda: 0.0,
            start=lambda data: (data.mean, data.sd * math.sqrt(3) / math.pi),
            r_name="logis",
            r_defaults=(0, 1),
            signed=("location",),
        ),
        Family(
            "Cauchy",
            ("location", "scale"),
            "cauchy",
            (),
            _REAL,
            place=lambda location, scale: Placed((), location, scale),
            unplace=lambda distribution: (distribution.loc, distribution.scale),
            cdf=lambda x: np.arctan2(1, -x) / math.pi,
            quantile=_cauchy_quantile,
            mean=lambda: math.nan,
            start=lambda data: (data.median, data.quartile_deviation),
            r_name="cauchy",
            r_defaults=(0, 1),
            signed=("location",),
        ),
    )
}
