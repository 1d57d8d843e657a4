"""Fit a distribution to the crisp values behind fuzzy numbers, by maximum likelihood."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice, as_share
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.finding import check_independent
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, to_cuts
from pyfuzzysim.simulation.distributions.families import FAMILIES, Family, Summary
from pyfuzzysim.simulation.distributions.kinds import Constant
from pyfuzzysim.simulation.model import RandomLRFI

_NODES = 32
_CELLS = 48

# The search stays within this many standard deviations, or powers of e, of its start.
_FARTHEST = 12
_STEP = 1e-3
_COLLAPSED = 0.3


@dataclass(frozen=True, eq=False, repr=False)
class OriginalsFit:
    """The outcome of `fit_originals`. As a float it is the distribution's mean.

    Attributes
    ----------
    family : str
        The family's name.
    parameters : DataFrame
        For each parameter, in R's parametrisation: ``estimate``, ``se``, ``ci_low``, ``ci_high``.
    loglik : float
        The log-likelihood at its maximum.
    n : int
        How many numbers were fitted.

    Examples
    --------
    >>> fit = fs.fit_originals(fs.to_fuzzy([1, 2, 3, 6]), "Exp", assume="core")
    >>> round(float(fit), 4)
    3.0
    """

    family: str
    parameters: pd.DataFrame
    loglik: float
    n: int

    @property
    def distribution(self) -> Any:
        """The fitted distribution, frozen by SciPy."""
        family = FAMILIES[self.family.casefold()]
        shapes, loc, scale = family.place(*self.parameters["estimate"])
        return getattr(scipy.stats, family.scipy_name)(*shapes, loc=loc, scale=scale)

    def __float__(self) -> float:
        mean = float(self.distribution.mean())
        if not math.isfinite(mean):
            raise ValueError(
                f"The fitted distribution must have a mean to be a float; got {self.family}, which "
                "has none. Take one of its parameters."
            )
        return mean

    def __repr__(self) -> str:
        table = self.parameters.to_string(float_format="{:.4g}".format)
        return f"OriginalsFit({self.family}, n={self.n}, loglik={self.loglik:.2f})\n{table}"

    def _repr_html_(self) -> str:
        return f"<p><code>{repr(self).splitlines()[0]}</code></p>{self.parameters.to_html()}"


@with_bar
def fit_originals(
    x: Sample,
    family: str = "N",
    *,
    assume: Any,
    cluster: Any = None,
    confidence: float = 0.95,
    progress: bool = True,
) -> OriginalsFit:
    """Estimate the distribution of the crisp values that a sample is a blurred view of.

    The right likelihood depends on how the blur came about, and a wrong one can bias the scale
    by a third. So there is no default.

    Parameters
    ----------
    x : sample
        At least three numbers, with no gap.
    family : str
        A name that a `RandomLRFI`'s text can have, such as ``"N"`` or ``"Gamma"``.
    assume : {"core", "membership"} or RandomLRFI
        ``"core"``: the value is in the core, which tells no more of it. ``"membership"``: the
        number was placed so that the value is likelier where its membership is higher (Zadeh's
        likelihood). A model: the core was drawn around the value by its ``core_left`` and
        ``core_right``.
    $no_cluster
    $confidence
    $progress

    Returns
    -------
    OriginalsFit
        With the frozen ``distribution``, its ``parameters``, and ``loglik``.

    See Also
    --------
    epistemic_variance, fit

    Notes
    -----
    The likelihood of each number is integrated numerically, and their product is maximised. The
    manual's part *The true values* has the three likelihoods, and their bias and coverage as
    measured for this package. That of ``"membership"`` is Zadeh's probability of a fuzzy event,
    which Denœux maximises by the EM algorithm. The other two are this package's own.

    References
    ----------
    $zadeh1968

    $denoeux2011

    Examples
    --------
    >>> model = fs.RandomLRFI("N(5, 1)", "Exp(1)", "Exp(1)", "Exp(1)", "Exp(1)")
    >>> fit = fs.fit_originals(model.sample(2000, 2, rng=1), assume=model)
    >>> fit.parameters["estimate"].round(1).to_dict()
    {'mean': 5.0, 'sd': 1.0}
    """
    names = {each.name: each for each in FAMILIES.values()}
    own = names[
        as_choice(
            next((n for n in names if n.casefold() == str(family).casefold()), family),
            "family",
            names,
        )
    ]
    cuts = to_cuts(x, "x").in_given_order()
    confidence = as_share(confidence, "confidence")
    check_size(cuts, "x", 3, "a fit")
    instead = "The estimates hold all the same, but their intervals would be too short."
    check_independent(cuts, x, cluster, "x", "fit_originals", instead)
    evidence = _evidence_of(cuts, assume)
    likelihood = _Likelihood(own, evidence, cuts)
    best = likelihood.maximum()
    errors = likelihood.standard_errors(best)
    reach = -scipy.special.stdtrit(len(cuts) - len(best), (1 - confidence) / 2) * errors
    estimate, low, high = (
        likelihood.parameters(best + sign * np.nan_to_num(reach)) for sign in (0, -1, 1)
    )
    is_known = np.where(np.isnan(errors), np.nan, 1)
    se = errors * np.where(likelihood.is_signed, likelihood.unit, estimate)
    columns = {"estimate": estimate, "se": se, "ci_low": low * is_known, "ci_high": high * is_known}
    fit = OriginalsFit(
        own.name, pd.DataFrame(columns, list(own.parameters)), -likelihood(best), len(cuts)
    )

    has_collapsed = _has_collapsed(fit.distribution, likelihood)
    if isinstance(assume, str) and assume == "membership" and has_collapsed and likelihood.scatter:
        warn_unreliable(
            "The numbers overlap so much that this likelihood draws the scale toward 0. For the "
            "variance, use epistemic_variance(method='core')."
        )
    elif np.isnan(errors).any() and (
        not own.has_free_ends or has_collapsed or not likelihood.scatter
    ):
        raise ValueError(
            f"x must give the likelihood a maximum; got none for {own.signature}, as all numbers "
            f"from {cuts.meta.describe(0)} on overlap, or lie at one end of its support. Collect "
            "more."
        )
    elif own.has_free_ends:
        warn_unreliable(
            "The ends of a uniform distribution have no standard errors, so those are NaN."
        )
    return fit


def _has_collapsed(distribution: Any, likelihood: "_Likelihood") -> bool:
    """Tell whether the fitted distribution scatters far less than the numbers do."""
    sd = distribution.std()
    if math.isfinite(sd):
        return bool(sd < _COLLAPSED * likelihood.scatter)
    first, third = distribution.ppf([0.25, 0.75])
    return bool((third - first) / 2 < _COLLAPSED * likelihood.quartile_deviation)


class _Evidence(NamedTuple):
    """Intervals and their weights, with a row a number."""

    lower: FloatArray
    upper: FloatArray
    weights: FloatArray

    def log_likelihoods(self, distribution: Any, *parameters: float) -> FloatArray:
        """Return each number's, under one of SciPy's distributions."""
        lower = self.lower
        upper = self.upper
        below, above = distribution.cdf([lower, upper], *parameters)
        chances = above - below
        if (is_high := below > 0.5).any():  # subtracting in the nearer tail keeps the digits
            chances[is_high] = np.subtract(
                *distribution.sf([lower[is_high], upper[is_high]], *parameters)
            )
        with np.errstate(divide="ignore"):
            found = np.log((self.weights * chances).sum(axis=1))
            # A point, or an interval so narrow or so far out that its probability is rounding.
            widths = (self.weights * (upper - lower)).sum(axis=1)
            if (
                rows := chances.max(axis=1) <= 1e-9 * np.minimum(below, 1 - below).max(axis=1)
            ).any():
                middles = (lower[rows].min(axis=1) + upper[rows].max(axis=1)) / 2
                found[rows] = distribution.logpdf(middles, *parameters) + np.log(
                    np.where(widths[rows] > 0, widths[rows], 1)
                )
        return found


def _evidence_of(cuts: Cuts, assume: object) -> _Evidence:
    """Return what the numbers say, under an assumption of how they came about."""
    if isinstance(assume, RandomLRFI):
        return _by_model(cuts, assume)
    if as_choice(assume, "assume, unless it is a RandomLRFI,", ("core", "membership")) == "core":
        return _Evidence(cuts.lower[:, -1:], cuts.upper[:, -1:], np.ones((len(cuts), 1)))
    nodes, shares = scipy.special.roots_sh_legendre(max(3, _NODES // (cuts.width - 1)))
    gaps = np.diff(cuts.alpha)[:, np.newaxis]
    cut = cuts.bare().at((cuts.alpha[:-1, np.newaxis] + gaps * nodes).ravel())
    return _Evidence(
        cut.lower, cut.upper, np.broadcast_to((gaps * shares).ravel(), cut.lower.shape)
    )


def _by_model(cuts: Cuts, model: RandomLRFI) -> _Evidence:
    """Weight each place in the core by the densities of the two parts that it leaves."""
    left = model.core_left
    right = model.core_right
    is_constant = any(isinstance(part, Constant) for part in (left, right))
    if (
        model.bounds
        or model.correlation is not None
        or not (is_constant or (left.is_continuous and right.is_continuous))
    ):
        raise ValueError(
            "assume must be a model with independent parts, no bounds, and core parts that are "
            f"continuous or constant; got {model!r}."
        )
    a2 = cuts.lower[:, -1:]
    a3 = cuts.upper[:, -1:]
    slack = cuts.tolerance
    low = np.maximum(a2 + left.support[0], a3 - right.support[1])
    high = np.minimum(a2 + left.support[1], a3 - right.support[0])
    if (impossible := low > high + slack).any():
        at = int(impossible.argmax())
        raise ValueError(
            f"x must have cores that the model can draw; got {cuts.ends[at, 1:3].tolist()} for "
            f"{cuts.meta.describe(at)}."
        )
    if is_constant:
        return _Evidence(low, low, np.ones(low.shape))
    edges = low + np.where(high - low > slack, high - low, 0) * np.linspace(0, 1, _CELLS + 1)
    steps = np.diff(edges)
    masses = np.diff(left.cdf(edges - a2)) * -np.diff(right.cdf(a3 - edges))
    return _Evidence(
        edges[:, :-1],
        edges[:, 1:],
        np.divide(masses, steps**2, out=np.ones(steps.shape), where=steps > 0),
    )


class _Likelihood:
    """The negative log-likelihood, of free parameters that are 0 at the start."""

    def __init__(self, family: Family, evidence: _Evidence, cuts: Cuts) -> None:
        self._family = family
        self._evidence = evidence
        least, most = family.reach
        low = evidence.lower.min(axis=1)
        high = evidence.upper.max(axis=1)
        is_closed = (low == high) & (not family.scipy_shapes)
        if (outside := np.where(is_closed, high < least, high <= least) | (low >= most)).any():
            at = int(outside.argmax())
            raise ValueError(
                f"x must reach into the support of {family.name}, from {least:g} to {most:g}; got "
                f"{[low.item(at), high.item(at)]} for {cuts.meta.describe(at)}."
            )
        low = low.clip(least, most)
        high = high.clip(least, most)
        centres = (low + high) / 2
        self.scatter = float(centres.std())
        blur = np.mean((high - low) ** 2) / 12
        variance = self.scatter**2 + blur
        if not variance or not centres.mean() - least > 0:
            raise ValueError(
                "x must give the likelihood a maximum; got copies of one crisp number."
            )
        first, median, third = np.quantile(centres, [0.25, 0.5, 0.75])
        self.quartile_deviation = (third - first) / 2
        # Where most centres are tied, the quartiles give no scale to start from.
        deviation = self.quartile_deviation or math.sqrt(variance)
        summary = Summary(centres.mean(), variance, low.min(), high.max(), median, deviation)
        self._start = np.array(family.start(summary))
        # A signed parameter moves in steps of the scale, which is the last parameter.
        self.unit = summary.sd if family.has_free_ends else self._start[-1]
        self.is_signed = np.isin(family.parameters, family.signed)

    def parameters(self, free: FloatArray) -> FloatArray:
        return np.where(
            self.is_signed, self._start + self.unit * free, self._start * np.exp(free.clip(max=50))
        )

    def __call__(self, free: FloatArray) -> float:
        shapes, loc, scale = self._family.place(*self.parameters(free))
        if scale <= 0 or np.abs(free).max() > _FARTHEST:
            return np.inf
        distribution = getattr(scipy.stats, self._family.scipy_name)
        with np.errstate(all="ignore"):
            total = -self._evidence.log_likelihoods(distribution, *shapes, loc, scale).sum()
        return total if np.isfinite(total) else np.inf

    def maximum(self) -> FloatArray:
        start = np.zeros(len(self._start))
        simplex = np.vstack([start, 0.3 * np.eye(len(start))])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 2000}
        with np.errstate(invalid="ignore"):
            return scipy.optimize.minimize(self, start, method="Nelder-Mead", options=options).x

    def standard_errors(self, best: FloatArray) -> FloatArray:
        """Return those of the free parameters; NaN where the likelihood has no smooth peak."""
        unknown = np.full(len(best), np.nan)
        if self._family.has_free_ends or np.abs(best).max() >= _FARTHEST - 1:
            return unknown
        steps = _STEP * np.eye(len(best))
        slopes = [
            [self(best + a + b) - self(best + a - b) for a in (*steps, *-steps)] for b in steps
        ]
        with np.errstate(invalid="ignore"):
            hessian = np.subtract(*np.hsplit(np.array(slopes), 2)) / (4 * _STEP**2)
        if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 0.01:
            return unknown
        return np.sqrt(np.linalg.inv(hessian).diagonal())
