"""The generator with a prescribed mean of González-Rodríguez, Colubi and Trutschnig (2009)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Layout, OneNumber, Seed
from pyfuzzysim._utils.arguments import as_count, as_generator
from pyfuzzysim._utils.batching import batches, length, run_threaded
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import one_number
from pyfuzzysim.frames.views import check_layout_size
from pyfuzzysim.simulation.distributions.inversion import quantile_for
from pyfuzzysim.simulation.distributions.kinds import Distribution
from pyfuzzysim.simulation.distributions.parsing import (
    as_distribution,
    as_non_negative_distribution,
    finite_mean,
)
from pyfuzzysim.simulation.streams import Streams
from pyfuzzysim.tables.conversion import in_layout

# Lets "Gamma(3, 3)" and parameters typed to six digits pass.
_MEAN_TOLERANCE = 1e-6


@with_bar
def sample_around(
    mean: OneNumber,
    n: int,
    *,
    center: Any = "N(0, 1)",
    left: Any = "Chisq(1)",
    right: Any = "Chisq(1)",
    layout: Layout = "cuts",
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw fuzzy numbers whose expectation is `mean`.

    `mean` is taken apart into its core's centre and the steps outward from it, level by level.
    The centre gets noise, and each step its own factor. More levels (see `alpha_cuts`) mean
    more steps, and so arms that vary less in length and more in shape.

    Parameters
    ----------
    mean : sample or sequence of float
        One fuzzy number, or its three or four ends.
    n : int
        How many numbers to draw.
    center : distribution
        The noise, with mean 0. A distribution is one of SciPy's, a number for a constant, or
        text such as ``"N(0, 1)"``.
    left, right : distribution
        The factors, never negative and with mean 1.
    $layout
    $progress
    $rng

    Returns
    -------
    DataFrame
        The sample, at the levels of `mean` and with its labels.

    See Also
    --------
    RandomLRFI, fit

    Notes
    -----
    The factors have mean 1 and the noise has mean 0, so the expectation is `mean` at every level.

    References
    ----------
    $gonzalez2009

    Examples
    --------
    >>> sample = fs.sample_around((1, 2, 3, 5), 100_000, rng=1)
    >>> fs.to_trapezoids(fs.mean(sample)).round(1)
       sample_id   a1   a2   a3   a4
    0          0  1.0  2.0  3.0  5.0
    """
    target = one_number(mean, "mean")
    n = as_count(n, "n")
    levels = len(target.alpha)
    check_layout_size(n, levels, layout)
    noise = quantile_for(_with_mean(as_distribution(center, "center"), 0, "center"), n)
    factors = [
        quantile_for(
            _with_mean(as_non_negative_distribution(distribution, name), 1, name), n * levels
        )
        for name, distribution in (("left", left), ("right", right))
    ]
    streams = Streams.from_generator(as_generator(rng))
    middle = target.lower[0, -1] / 2 + target.upper[0, -1] / 2
    lower = np.empty((n, levels))
    upper = np.empty((n, levels))

    def fill(block: slice) -> None:
        centre = middle + noise(streams.fill(np.empty((1, length(block))), 0, block))
        for side, (arms, mean_arm) in enumerate([(lower, target.lower), (upper, target.upper)]):
            steps = np.diff(mean_arm[0, ::-1], prepend=middle)
            chances = streams.fill(np.empty((levels, length(block))), 1 + side, block)
            arms[block, ::-1] = centre.T + (steps * factors[side](chances).T).cumsum(axis=1)

    run_threaded(fill, batches(n, levels))
    meta = replace(target.meta.take(np.zeros(n, dtype=np.intp)), original=None).renumbered()
    return in_layout(Cuts(target.alpha, lower, upper, meta), layout)


def _with_mean(distribution: Distribution, wanted: float, name: str) -> Distribution:
    if abs((mean := finite_mean(distribution, name)) - wanted) > _MEAN_TOLERANCE:
        raise ValueError(f"{name} must have mean {wanted}; got {distribution}, with mean {mean:g}.")
    return distribution
