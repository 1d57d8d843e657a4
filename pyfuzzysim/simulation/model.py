"""The random LR fuzzy interval of Romaniuk, Parchami and Grzegorzewski."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import Bounds, FloatArray, Layout, Levels, Seed
from pyfuzzysim._utils.arguments import as_choice, as_count, as_generator, shown, square_in_order
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.levels import as_levels, even_levels
from pyfuzzysim.frames.curves import shapes_an_arm
from pyfuzzysim.frames.views import check_layout_size, to_frame
from pyfuzzysim.simulation.base import Model
from pyfuzzysim.simulation.copula import Copula
from pyfuzzysim.simulation.distributions.kinds import Distribution, Observed
from pyfuzzysim.simulation.distributions.parsing import (
    as_distribution,
    as_non_negative_distribution,
)
from pyfuzzysim.simulation.kernel import Distributions, ModelSpec, as_bounds, with_hesitation
from pyfuzzysim.simulation.levels import knot_levels, levels_for
from pyfuzzysim.simulation.populations import Modelled
from pyfuzzysim.simulation.streams import Streams
from pyfuzzysim.tables.conversion import in_layout


class RandomLRFI(Model):
    """A random LR fuzzy interval, given by five distributions.

    With draws ``o, cl, cr, sl, sr``, the core is ``[o - cl, o + cr]`` and the support
    ``[o - cl - sl, o + cr + sr]``. Each spread distribution also gives its arm its shape.

    A distribution is a SciPy distribution, a number for a constant, an array of observed values, or
    text in R's parametrisation: ``N(mean, sd)``, ``U(min, max)``, ``Exp(rate)``, ``Gamma(shape,
    rate)``, ``Beta(a, b)``, ``Chisq(df)``, ``Weibull(shape, scale)``, ``HalfNormal(sd)``,
    ``LogNormal(meanlog, sdlog)``, ``t(df)``, ``Logistic(location, scale)`` or
    ``Cauchy(location, scale)``. R's own spelling will do too, as in ``rnorm(mean=0, sd=1/2)``.
    Text is parsed, never evaluated.

    A model is immutable, and equals any other with the same distributions. Each distribution is an
    attribute, with the methods ``mean()``, ``cdf(x)`` and ``quantile(p)``.

    Parameters
    ----------
    original : distribution
        The crisp value behind each number.
    core_left, core_right : distribution
        How far the core reaches to each side. Never negative.
    spread_left, spread_right : distribution
        How much further the support reaches. Never negative.
    correlation : array_like, optional
        The 5 by 5 matrix of a Gaussian copula for the draws, in that order. It may be singular.
        A DataFrame is matched by its labels, which are the names of those five arguments. By
        default the draws are independent.
    bounds : pair of float, optional
        The ends of a rating scale, to which every cut and each original is clipped.

    See Also
    --------
    fit, mixture, power_study

    Notes
    -----
    With k knots, an arm's distances from the core are k ordered draws from its spread distribution,
    truncated at the arm's length. As k grows, the arm tends to a curve that this distribution's
    quantiles give. The two generators are those of the paper. The copula, the bounds and the exact
    expectation are this package's own.

    References
    ----------
    $romaniuk_lr

    $parchami2024

    Examples
    --------
    >>> from scipy import stats
    >>> fs.RandomLRFI("N(1, 2)", "U(0, 1)", 0, "Exp(3)", stats.expon(scale=2))
    [N(1, 2), U(0, 1), 0, Exp(3), Exp(0.5)]
    """

    # A model pickled by 0.1.0 lacks these, and finds them here.
    _copula: Copula | None = None
    _bounds: Bounds | None = None
    _is_fitted = False

    def __init__(
        self,
        original: Any,
        core_left: Any,
        core_right: Any,
        spread_left: Any,
        spread_right: Any,
        *,
        correlation: ArrayLike | None = None,
        bounds: Bounds | None = None,
    ) -> None:
        self._copula = Copula.checked(_in_order_of_parts(correlation))
        self._bounds = as_bounds(bounds)
        self._distributions = Distributions(
            as_distribution(original, "original"),
            as_non_negative_distribution(core_left, "core_left"),
            as_non_negative_distribution(core_right, "core_right"),
            as_non_negative_distribution(spread_left, "spread_left"),
            as_non_negative_distribution(spread_right, "spread_right"),
        )

    def __repr__(self) -> str:
        distributions = f"[{', '.join(map(str, self._distributions))}]"
        options = [f"{name}={text}" for name, text in self._options().items()]
        return ", ".join([distributions, *options])

    def _options(self) -> dict[str, str]:
        """Return the text of the correlation and of the bounds, where the model has them."""
        texts = {}
        if self._copula is not None:
            rounded = np.round(self._copula.rows, 2) + 0.0  # adding 0 turns -0 into 0
            texts["correlation"] = str(rounded.tolist())
        if self._bounds is not None:
            texts["bounds"] = f"({self._bounds[0]:g}, {self._bounds[1]:g})"
        return texts

    def _repr_html_(self) -> str:
        parts = {name: str(each) for name, each in self._distributions._asdict().items()}
        with pd.option_context("display.max_colwidth", None):
            return pd.Series(parts | self._options()).to_frame("RandomLRFI").to_html()

    def __eq__(self, other: object) -> bool:
        return self._spec == other._spec if isinstance(other, RandomLRFI) else NotImplemented

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_distributions" if k == "_laws" else k: v for k, v in state.items()})

    def __hash__(self) -> int:
        return hash(self._spec)

    def __setattr__(self, name: str, value: object) -> None:
        if name in (*Distributions._fields, "correlation", "bounds"):
            raise AttributeError(
                f"{name} cannot be assigned, as a model is immutable; got {shown(value)}. "
                f"model.replace({name}=...) returns a model with that change."
            )
        if type(self) is RandomLRFI and not name.startswith("_"):
            raise AttributeError(
                f"A model has no part called {name!r}. To change any of "
                f"{', '.join(Distributions._fields)}, use model.replace."
            )
        super().__setattr__(name, value)

    @property
    def _spec(self) -> ModelSpec:
        return ModelSpec(self._distributions, self._copula, self._bounds)

    @property
    def correlation(self) -> FloatArray | None:
        """A copy of the copula's matrix; None where the distributions are independent."""
        return None if self._copula is None else np.array(self._copula.rows)

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The ends of the scale, if there is one."""
        return self._bounds

    @property
    def original(self) -> Distribution:
        """The distribution of the crisp value behind each number."""
        return self._distributions.original

    @property
    def core_left(self) -> Distribution:
        """The distribution of the core's reach to the left."""
        return self._distributions.core_left

    @property
    def core_right(self) -> Distribution:
        """The distribution of the core's reach to the right."""
        return self._distributions.core_right

    @property
    def spread_left(self) -> Distribution:
        """The distribution of the left arm's length."""
        return self._distributions.spread_left

    @property
    def spread_right(self) -> Distribution:
        """The distribution of the right arm's length."""
        return self._distributions.spread_right

    def replace(self, **changes: Any) -> RandomLRFI:
        """Return a model like this one, but for the given changes.

        Parameters
        ----------
        **changes
            Any arguments of `RandomLRFI`.

        Returns
        -------
        RandomLRFI
            The new model. This one stays as it is.

        Examples
        --------
        >>> fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 2)", "Exp(1)").replace(original="N(5, 1)")
        [N(5, 1), 0, 0, U(0, 2), Exp(1)]
        """
        options = {"correlation": self.correlation, "bounds": self._bounds}
        arguments: dict[str, Any] = self._distributions._asdict() | options
        for name in changes:
            as_choice(name, "Each of the changes", arguments)
        changed = RandomLRFI(**arguments | changes)
        changed._is_fitted = self._is_fitted
        return changed

    @classmethod
    def _fitted(cls, spec: ModelSpec) -> RandomLRFI:
        """Return the model that `fit` found."""
        matrix = None if spec.copula is None else spec.copula.rows
        model = cls(*spec.distributions, correlation=matrix, bounds=spec.bounds)
        model._is_fitted = True
        return model

    @property
    def _draws_trapezoids(self) -> bool:
        """Whether the spreads describe observed lengths, and cannot shape an arm."""
        is_observed = self._is_fitted or any(
            isinstance(distribution, Observed) for distribution in self._distributions
        )
        return is_observed and not all(
            shapes_an_arm(distribution, True) for distribution in self._distributions[3:]
        )

    @with_bar
    def sample_piecewise(
        self,
        n: int,
        knots: int,
        *,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw piecewise linear numbers (Algorithm 1 of the paper).

        Parameters
        ----------
        n : int
            How many numbers to draw.
        knots : int
            Knots on each arm; 0 gives trapezoids. Above 0, each spread distribution must be
            continuous or the constant 0.
        $layout
        $progress
        rng : int or numpy.random.Generator, optional
            One seed gives the same originals, cores and supports for every `knots`, and the
            same as `sample`.

        Returns
        -------
        DataFrame
            The sample, at ``knots + 2`` even levels.

        Examples
        --------
        >>> model = fs.RandomLRFI(5, 1, 1, "U(0, 2)", "Exp(1)")
        >>> model.sample_piecewise(100, knots=3, rng=1)["alpha"].unique()
        array([0.  , 0.25, 0.5 , 0.75, 1.  ])
        """
        n = as_count(n, "n")
        found = Modelled(self._spec, knot_levels(self, knots, n), piecewise=True)
        return self._draw(n, found, layout, rng)

    @with_bar
    def sample(
        self,
        n: int,
        alphas: Levels | None = None,
        *,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw the limit of ever more knots (Theorem 1, Algorithms 2 and 3 of the paper).

        The cuts are exact at `alphas`. Pass ``model=`` to `alpha_cuts`, `membership` or `plot`
        to follow the curves between them. Each spread distribution must be continuous and start at
        0, or be the constant 0. Where those of a model from `fit` are not, it draws trapezoids.

        Parameters
        ----------
        n : int
            How many numbers to draw.
        alphas : int or array_like, optional
            A count of even levels, or the levels, 0 and 1 among them. By default there are 21 even
            levels, and more where the arms are steep, so that each arm's area is right to 1%.
        $layout
        $progress
        rng : int or numpy.random.Generator, optional
            One seed gives the same numbers for every `alphas`.

        Returns
        -------
        DataFrame
            The sample.

        Examples
        --------
        >>> model = fs.RandomLRFI(5, 1, 1, "U(0, 2)", "Exp(1)")
        >>> model.sample(100, alphas=3, rng=1).query("sample_id == 0 and alpha == 1")
           sample_id  alpha  lower  upper  original
        2          0    1.0    4.0    6.0       5.0
        """
        n = as_count(n, "n")
        return self._draw(n, self._population(alphas, None, n), layout, rng)

    @with_bar
    def expectation(
        self,
        alphas: Levels | None = None,
        *,
        knots: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Return the exact (Aumann) mean of `sample`, or with `knots` of `sample_piecewise`.

        With `bounds` it is numerical: to about 1e-4 standard deviations, and at knots 1e-3.

        Parameters
        ----------
        $alphas
        knots : int, optional
            Knots on each arm.
        $progress

        Returns
        -------
        DataFrame
            One fuzzy number.

        Examples
        --------
        >>> fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 2)", "Exp(1)").expectation(3).round(6)
           sample_id  alpha  lower     upper  original
        0          0    0.0   -1.0  1.000000       0.0
        1          0    0.5   -0.5  0.306853       0.0
        2          0    1.0    0.0  0.000000       0.0
        """
        return to_frame(self._population(alphas, knots, 1).mean())

    @with_bar
    def sample_intuitionistic(
        self,
        n: int,
        hesitation_left: Any,
        hesitation_right: Any,
        *,
        alphas: Levels | None = None,
        knots: int | None = None,
        layout: Layout = "cuts",
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw intuitionistic numbers: a membership, and a wider one minus the non-membership.

        The wider part is the membership plus the triangle ``(-hl, 0, hr)``, so the degrees of
        membership and non-membership never sum to more than 1.

        Parameters
        ----------
        n : int
            How many numbers to draw.
        hesitation_left, hesitation_right : distribution
            The distributions of ``hl`` and ``hr``. Never negative.
        $alphas
        $knots
        $layout
        $progress
        $rng
            The membership is what `sample` draws from the same seed.

        Returns
        -------
        DataFrame
            Both parts under one id. The label ``part`` is ``"membership"`` or ``"possibility"``;
            pass ``by="part"`` to other functions.

        Examples
        --------
        >>> fs.RandomLRFI(5, 0, 0, 1, 1).sample_intuitionistic(1, 0.5, 2, knots=0, layout="numbers")
           sample_id       number  original         part
        0          0    (4, 5, 6)       5.0   membership
        1          0  (3.5, 5, 8)       5.0  possibility
        """
        n = as_count(n, "n")
        rng = as_generator(rng)
        left = as_non_negative_distribution(hesitation_left, "hesitation_left")
        right = as_non_negative_distribution(hesitation_right, "hesitation_right")
        found = self._population(alphas, knots, 2 * n)
        check_layout_size(2 * n, len(found.alpha), layout)
        inner = found.generate(n, Streams.from_generator(rng))
        return in_layout(with_hesitation(inner, left, right, self._bounds, rng), layout)

    def _population(self, alphas: object, knots: object, n: int) -> Modelled:
        """Return the population that samples of up to `n` come from."""
        if knots is None and self._draws_trapezoids:
            levels = even_levels(2) if alphas is None else as_levels(alphas, n)
            return Modelled(self._spec, levels, True, has_straight_arms=True)
        return Modelled(self._spec, levels_for(self, alphas, knots, n), knots is not None)

    def _draw(self, n: int, found: Modelled, layout: Layout, rng: Seed) -> pd.DataFrame:
        check_layout_size(n, len(found.alpha), layout)
        streams = Streams.from_generator(as_generator(rng))
        return in_layout(found.generate(n, streams), layout)


def _in_order_of_parts(correlation: Any) -> Any:
    """Match a DataFrame to the five distributions by their names, or by their places from 0."""
    if not isinstance(correlation, pd.DataFrame) or correlation.shape != (5, 5):
        return correlation
    names = dict(enumerate(Distributions._fields))
    has_named_columns = correlation.columns.inferred_type == "string"
    if has_named_columns and correlation.index.equals(pd.RangeIndex(5)):
        correlation = correlation.set_axis(correlation.columns)
    named = correlation.rename(index=names, columns=names)
    parts = pd.Index(Distributions._fields)
    return square_in_order(named, parts, "correlation", "the names of the five distributions")
