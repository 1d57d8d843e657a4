"""Monte Carlo studies of the type I error rate and power of a test."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import Bounds, Folder, Levels, Seed, Test
from pyfuzzysim._utils.arguments import aligned, as_count, as_repeats, each_of, is_several, shown
from pyfuzzysim._utils.progress import without_bars
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.inference.registry import NO_VARIANCE
from pyfuzzysim.studies.own_tests import check_are_pvalues
from pyfuzzysim.studies.planning import identity_of, plan_trials
from pyfuzzysim.studies.totals import Tally, Totals
from pyfuzzysim.studies.trials import Trials, same_size

Sizes = int | Iterable[int]


def check_some_variance(whole: Tally) -> None:
    """Refuse a study in which no test could be run."""
    if whole.warned[NO_VARIANCE] == whole.calls:
        raise ValueError(
            "model drew only samples with no variance, which the test divides by. Give it a "
            "continuous distribution."
        )


def power_table(trials: Trials, totals: Totals, sizes: list[int]) -> pd.DataFrame:
    """Return a row for each size, shift and method."""
    whole = totals.total(sizes)
    check_some_variance(whole)
    check_are_pvalues(whole.returned)
    ran = [
        ", ".join(sorted(r for asked, r in whole.ran if asked == each)) for each in trials.methods
    ]
    rows = pd.MultiIndex.from_product([sizes, trials.shifts, ran], names=["n", "shift", "method"])
    table = rows.to_frame(index=False)
    rejections = np.ravel([totals.tallies[size].sums for size in sizes]).astype(np.int64)
    replications = table["n"].map(totals.replications).to_numpy()
    low, high = np.transpose(
        [
            scipy.stats.binomtest(*each).proportion_ci()
            for each in zip(rejections, replications, strict=True)
        ]
    )
    table = table.assign(
        rejection_rate=rejections / replications,
        ci_low=low,
        ci_high=high,
        rejections=rejections,
        replications=replications,
    )
    if trials.other_sizes is not same_size:
        table["n_other"] = table["n"].map(trials.other_sizes)
    if trials.correlation is not None:
        table["correlation"] = trials.correlation
    for name, values in trials.realised().items():
        table[name] = table["shift"].map(dict(zip(trials.shifts, values, strict=True)))
    table["test"] = trials.title
    table["significance"] = trials.significance
    return table


@without_bars()
def power_study(
    model: Any,
    *,
    n: Sizes,
    shift: float | Iterable[float] = 0,
    test: Test,
    design: str | None = None,
    items: Any = None,
    other: Any = None,
    n_other: Sizes | None = None,
    groups: int | None = None,
    correlation: float | None = None,
    bounds: Bounds | None = None,
    knots: int | None = None,
    alphas: Levels | None = None,
    method: str | Iterable[str] | None = None,
    theta: Theta | None = None,
    replications: int = 1000,
    n_resamples: int | None = None,
    as_published: bool | None = None,
    significance: float = 0.05,
    n_jobs: int = 1,
    progress: bool = True,
    checkpoint: Folder | None = None,
    trust_checkpoint: bool = False,
    rng: Seed = None,
) -> pd.DataFrame:
    """Estimate how often a test rejects, by simulation.

    All methods and shifts see the same samples, so their differences are more precise than
    their intervals suggest. A row does not depend on which other rows are asked for. What
    the tests warn of is summed up in one `ReliabilityWarning`.

    Parameters
    ----------
    model : RandomLRFI, mixture, RandomTable, sample, table or callable
        The population. A sample or the rows of a table are resampled, and a function ``(n, rng)``
        returns a sample or a table. Several items get one joint test, on the rows with no gap.
    n : int or list of int
        The size of the first sample.
    shift : float or list of float
        What is added to the first sample, before it is clipped to any bounds. At 0, with no
        `other`, the null holds, and the rate is the test's type I error rate.
    test : str or callable
        ``"one_sample"``, against the population's mean; or ``"two_sample"``, ``"k_sample"``,
        ``"paired"``, ``"energy"``, ``"dispersion"``, ``"epistemic"`` or ``"pairwise"``, against
        samples that are not shifted. The last rejects when any pair does. ``"item_tests"``
        compares groups on each item, and rejects when any item does after Holm's correction.

        A callable gets the shifted sample as a frame or a table, and returns a p-value or a
        result with ``pvalue``. It gets ``rng`` (a generator) and ``seed`` (an integer) if it names
        them. It gets ``method``, ``theta``, ``n_resamples`` and ``as_published`` where you set
        them, and otherwise keeps its own defaults.
        Its rows name the method in its result, else the one it was given, else
        ``"custom"``. For any other kind of method, use `study`.
    $design_of_study
    n_other : int or list of int, optional
        The size of each other sample: one for all `n`, or one for each. By default, `n`.
    knots : int, optional
        Knots on each arm; 0 gives trapezoids. By default, what a model's `sample` draws.
    $alphas
    method : str or list of str, default "classical"
        How to `resample`, or ``"wald"``, or for two samples ``"permutation"``. The six schemes
        need ``knots=0``. For ``"epistemic"``, the algorithm.
    theta : float or "balanced", default 1/3
        The weight of the spreads in `distance`. With ``"balanced"``, widths weigh as much as
        locations in each test.
    replications : int
        How many times each test is run.
    n_resamples : int, default 999
        How many resamples each test draws. ``"item_tests"`` multiplies that by the count of
        items, up to 9,999, because each item is tested at a smaller level.
    as_published : bool, default False
        Whether the bootstrap methods follow the published procedure; see `one_sample_test`.
    $significance
    $n_jobs
    $progress_of_study
    $checkpoint
    $trust_checkpoint
    $rng

    Returns
    -------
    DataFrame
        ``n``, ``shift``, ``method``, ``rejection_rate``, the ends ``ci_low`` and ``ci_high`` of
        its exact 95% binomial interval, ``rejections`` and ``replications``.
        ``realised_shift`` is how far the mean expected value moves once it is clipped, and for
        pairs ``realised_correlation`` is that of their expected values. ``test`` and
        ``significance`` say what ran.

    See Also
    --------
    sample_size, study, plot_study

    Notes
    -----
    The rate is the share of replications whose p-value is at most `significance`, and its interval
    is the exact binomial one.

    References
    ----------
    $morris2019

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
    >>> table = fs.power_study(model, n=30, shift=2, test="one_sample", replications=100, rng=1)
    >>> table[["n", "shift", "method", "rejection_rate", "ci_low"]].round(3)
        n  shift     method  rejection_rate  ci_low
    0  30    2.0  classical             1.0   0.964
    """
    n, n_other = aligned({"n": n, "n_other": n_other}).values()
    sizes = each_of(n, "n", partial(as_count, minimum=2))
    replications = as_repeats(replications, "replications")
    others = None if n_other is None else _other_sizes(n_other, sizes)
    every_size = [*sizes, *(others or {}).values()]
    trials = plan_trials(
        model,
        max(every_size),
        None if others is None else others.__getitem__,
        other=other,
        shift=shift,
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
        usual_resamples=999,
        as_published=as_published,
        significance=significance,
    )
    as_count(min(every_size), "n, for this test,", trials.test.fewest)
    extent = {"n": sizes, "n_other": others, "replications": replications}
    identity = partial(identity_of, trials, min(sizes), **extent)
    totals = Totals(trials, identity, n_jobs, progress, checkpoint, trust_checkpoint, rng)
    with totals.running(len(sizes) * replications) as add:
        add(sizes, replications)
    table = power_table(trials, totals, sizes)
    totals.total(sizes).warn_once()
    return table


def _other_sizes(n_other: Any, sizes: list[int]) -> dict[int, int]:
    given = n_other if is_several(n_other) else [n_other] * len(sizes)
    others = [as_count(each, "n_other", 2) for each in given]
    if len(others) != len(sizes):
        raise ValueError(f"n_other must be one size, or one for each n; got {shown(others)}.")
    return dict(zip(sizes, others, strict=True))
