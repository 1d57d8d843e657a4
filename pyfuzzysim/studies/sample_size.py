"""How many numbers a test needs."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import math
from functools import partial
from typing import Any

import pandas as pd

from pyfuzzysim._utils.aliases import Bounds, Folder, Levels, Seed, Test
from pyfuzzysim._utils.arguments import (
    as_count,
    as_finite,
    as_positive,
    as_repeats,
    as_share,
    shown,
)
from pyfuzzysim._utils.progress import without_bars
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.inference.registry import RegisteredTest
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.tables.model import RandomTable
from pyfuzzysim.studies.own_tests import OwnTest
from pyfuzzysim.studies.planning import identity_of, plan_trials
from pyfuzzysim.studies.power import power_table
from pyfuzzysim.studies.size_search import SMALLEST, PowerCurve, SampleSize, search_curve
from pyfuzzysim.studies.totals import Totals

# Only what the tests say within this factor of the answer concerns the planned study.
_NEAR = 1.2


@without_bars()
def sample_size(
    population: Any,
    *,
    power: float = 0.8,
    shift: float = 0,
    test: Test = "two_sample",
    design: str | None = None,
    items: Any = None,
    other: Any = None,
    ratio: float = 1,
    groups: int | None = None,
    correlation: float | None = None,
    bounds: Bounds | None = None,
    knots: int | None = None,
    alphas: Levels | None = None,
    method: str | None = None,
    theta: Theta | None = None,
    replications: int = 3000,
    n_resamples: int | None = None,
    significance: float = 0.05,
    max_n: int = 5000,
    n_jobs: int = 1,
    progress: bool = True,
    checkpoint: Folder | None = None,
    trust_checkpoint: bool = False,
    rng: Seed = None,
) -> SampleSize:
    """Find by simulation how many numbers each sample needs for a test to have this power.

    The size is doubled until the power is passed. Then the replications go ever nearer to where
    a probit curve in the root of the size, fitted to the sizes nearby, has that power.

    Parameters
    ----------
    $population
        A table of several items, or a `RandomTable`, is also a population.
    power : float
        The wanted chance to reject.
    shift : float
        The effect to detect. It is added to the first sample, before that is clipped to any
        bounds. The effect may also come from `other`.
    test : str or callable
        ``"one_sample"``, ``"two_sample"``, ``"k_sample"``, ``"paired"``, ``"energy"``,
        ``"dispersion"``, ``"epistemic"``, ``"pairwise"`` or ``"item_tests"``. Or a function
        that gets the samples, and returns a p-value.
    $design_of_study
    $knots
    $alphas
    method : str, default "classical"
        The test's method, such as ``"classical"``, ``"permutation"`` or ``"wald"``.
    $theta_tested
    ratio : float
        The size of each other sample over that of the first.
    replications : int
        How many to spend near the answer. Four times as many halve the interval for it.
    max_n : int
        The largest size to try. If the power is not reached there, a warning says so.
    n_resamples : int, default 499
        How many resamples each test draws. ``"item_tests"`` multiplies that by the count of
        items, up to 9,999, because each item is tested at a smaller level.
    $significance
    $n_jobs
    $progress_of_study
    $checkpoint
    $trust_checkpoint
    $rng

    Returns
    -------
    SampleSize
        With ``n``, ``power``, the interval ``n_low`` to ``n_high``, and the ``table`` of sizes.

    See Also
    --------
    fit, power_study, plot_study

    Notes
    -----
    The search, and its interval for the size, are this package's own. The interval holds only the
    error of simulating, and not that of a pilot sample.

    Examples
    --------
    The t test needs 17 in each group:

    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0)
    >>> 15 <= fs.sample_size(model, shift=1, knots=0, progress=False, rng=1).n <= 19
    True
    """
    power = as_share(power, "power")
    ratio = as_positive(ratio, "ratio")
    max_n = as_count(max_n, "max_n", SMALLEST)
    replications = as_repeats(replications, "replications", 20)
    if not isinstance(method, str | None):
        raise TypeError(f"method must be one name; got {shown(method)}.")
    trials = plan_trials(
        population,
        max_n,
        None if ratio == 1 else partial(_scaled, ratio),
        name="population",
        other=other,
        shift=as_finite(shift, "shift"),
        items=items,
        test=test,
        design=design,
        groups=groups,
        correlation=correlation,
        bounds=bounds,
        knots=knots,
        alphas=alphas,
        method=method,
        theta=theta,
        n_resamples=n_resamples,
        usual_resamples=499,
        significance=significance,
    )
    if power <= trials.significance:
        raise ValueError(f"power must be above significance={significance}; got {power}.")
    if shift == 0 and _has_no_other_effect(population, other, trials.test):
        raise ValueError(
            "shift or other must give the effect to detect; got shift=0, and no other population."
        )
    search = {"power": power, "ratio": ratio, "max_n": max_n, "replications": replications}
    identity = partial(identity_of, trials, SMALLEST, **search)
    totals = Totals(trials, identity, n_jobs, progress, checkpoint, trust_checkpoint, rng)
    with totals.running(None) as add:
        curve = search_curve(add, totals, power, trials.significance, max_n, replications)
    table = power_table(trials, totals, sorted(totals.tallies))
    if curve is None or curve.size_for(power) > max_n:
        return _not_reached(power, table, totals)
    return _reached(power, curve, table, totals)


def _has_no_other_effect(population: Any, other: Any, test: RegisteredTest | OwnTest) -> bool:
    if isinstance(test, OwnTest) and test.samples == 1 and not test.needs_mean:
        return False  # it may look for an effect within the sample, as between its labels
    if isinstance(other, RandomLRFI | RandomTable) and type(other) is type(population):
        return other == population
    return other is None or other is population


def _reached(power: float, curve: PowerCurve, table: pd.DataFrame, totals: Totals) -> SampleSize:
    n = max(math.ceil(curve.size_for(power)), SMALLEST)
    totals.total(size for size in totals.tallies if n / _NEAR <= size <= _NEAR * n).warn_once()
    low, high = curve.interval_for(power)
    n_low = min(max(math.floor(low), SMALLEST), n)
    n_high = max(math.ceil(high), n)
    return SampleSize(n, curve.power_at(n), n_low, n_high, table)


def _not_reached(power: float, table: pd.DataFrame, totals: Totals) -> SampleSize:
    largest = max(totals.tallies)
    reached = float(table["rejection_rate"].iloc[-1])
    totals.total([largest]).warn_once()
    warn_unreliable(
        f"The power {power} cannot be reached: it is about {reached:.2f} at n={largest:,}, "
        "the largest size tried. Raise max_n, or plan for a larger effect."
    )
    return SampleSize(None, reached, None, None, table)


def _scaled(ratio: float, size: int) -> int:
    return max(round(ratio * size), 3)
