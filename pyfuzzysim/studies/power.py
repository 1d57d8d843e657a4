"""Monte Carlo studies of the size and power of a test."""

from collections import Counter
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, Literal, TypeVar

import joblib
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from tqdm.auto import tqdm

from pyfuzzysim.aliases import Seed
from pyfuzzysim.arguments import (
    as_choice,
    as_count,
    as_finite,
    as_flag,
    as_generator,
    as_int_if_whole,
    as_positive,
    as_repeats,
    shown,
)
from pyfuzzysim.batching import length
from pyfuzzysim.inference.schemes import SHAPE_KEEPING_METHODS, TEST_METHODS, TestMethod
from pyfuzzysim.simulation.expectation import expected_cuts
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.shapes import DEFAULT_LEVELS, levels_for
from pyfuzzysim.studies.own_test import OwnTest, doubt_about_answers
from pyfuzzysim.studies.replication import Plan
from pyfuzzysim.studies.tally import Tally

_Item = TypeVar("_Item")


def power_study(
    model: RandomLRFI,
    *,
    n: int | Iterable[int],
    shift: float | Iterable[float] = 0,
    test: Literal["one_sample", "two_sample"] | Callable[..., Any] = "one_sample",
    knots: int | None = None,
    alphas: int | ArrayLike = DEFAULT_LEVELS,
    method: TestMethod | Iterable[TestMethod] = "classical",
    theta: float = 1 / 3,
    replications: int = 1000,
    n_resamples: int = 999,
    as_published: bool = False,
    significance: float = 0.05,
    n_jobs: int = 1,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Estimate how often a test rejects, by simulation.

    All methods and shifts see the same samples, so their differences are more precise than
    their intervals suggest. A row does not depend on which other rows are asked for. What
    the tests warn of is summed up in one `ReliabilityWarning`.

    Parameters
    ----------
    model : RandomLRFI
        The population.
    n : int or list of int
        The size of each sample.
    shift : float or list of float
        What is added to the first sample. At 0 the null holds, and the rate is the test's size.
    test : {"one_sample", "two_sample"} or callable
        ``"one_sample"`` tests against the model's exact expectation, ``"two_sample"`` against a
        second sample that is not shifted.

        A callable gets the shifted sample as a frame, and returns a p-value or a result with
        ``pvalue``. If it needs a second argument, that is the expectation where it is called
        ``mu0``, and otherwise a second sample. It also gets those of ``method``, ``theta``,
        ``n_resamples``, ``as_published``, ``rng`` (a generator) and ``seed`` (an integer) that it
        names. Its rows name the method in its result, else the one it was given, else
        ``"custom"``.
    knots : int, optional
        Knots on each arm; 0 gives trapezoids. By default the limit is drawn.
    alphas : int or array_like, default 21
        The levels at which the limit is drawn.
    method : str or list of str
        How to `resample`, or for two samples ``"permutation"``. All but that and ``"classical"``
        need ``knots=0``.
    theta : float
        The weight of the spreads in `distance`.
    replications : int
        How many times each test is run.
    n_resamples : int
        How many resamples each test draws.
    as_published : bool
        Whether the bootstrap methods follow the published procedure; see `one_sample_test`.
    significance : float
        A test rejects when its p-value is at most this.
    n_jobs : int
        How many joblib workers to use; -1 for all cores. It never changes the result. Under
        ``joblib.parallel_config(backend="dask")`` the work runs on the Dask cluster.
    progress : bool
        Whether to show a progress bar.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    DataFrame
        ``n``, ``shift``, ``method``, ``rejection_rate``, the ends ``ci_low`` and ``ci_high`` of
        its exact 95% binomial interval, ``rejections`` and ``replications``.

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
    >>> table = fs.power_study(model, n=30, shift=2, replications=100, progress=False, rng=1)
    >>> table[["n", "shift", "method", "rejection_rate", "ci_low"]].round(3)
        n  shift     method  rejection_rate  ci_low
    0  30    2.0  classical             1.0   0.964
    """
    if not isinstance(model, RandomLRFI):
        raise TypeError(f"model must be a RandomLRFI; got {shown(model)}.")
    sizes = _each(n, "n", lambda size, name: as_count(size, name, 2))
    methods = _each(method, "method", lambda each, name: as_choice(each, name, TEST_METHODS))
    alpha, piecewise = levels_for(model, alphas, knots, max(sizes)), knots is not None
    as_published = as_flag(as_published, "as_published")
    own_test = OwnTest.inspect(test, methods, as_published) if callable(test) else None
    if own_test is None:
        as_choice(test, "test, unless it is a callable,", ("one_sample", "two_sample"))
        if test == "one_sample" and "permutation" in methods:
            raise ValueError(
                "method='permutation' needs samples to permute between, as test='two_sample' has; "
                "got test='one_sample'."
            )
        if len(alpha) > 2 and not set(methods) <= set(SHAPE_KEEPING_METHODS):
            raise ValueError(
                f"method must be 'classical' or 'permutation' for curved numbers; got "
                f"{shown(method)} with knots={knots}. The other methods are defined on "
                "trapezoids: pass knots=0."
            )
    needs_mean = own_test.needs_mean if own_test else test == "one_sample"
    if not 0 < as_finite(significance, "significance") < 1:
        raise ValueError(f"significance must lie between 0 and 1; got {shown(significance)}.")
    n_jobs = as_int_if_whole(n_jobs)
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a whole number other than 0; got {shown(n_jobs)}.")
    replications = as_repeats(replications, "replications")
    plan = Plan(
        laws=model.laws,
        alpha=alpha,
        piecewise=piecewise,
        mean=expected_cuts(model.laws, alpha, piecewise) if needs_mean else None,
        has_second_sample=own_test.needs_sample if own_test else test == "two_sample",
        own_test=own_test,
        shifts=_each(shift, "shift", as_finite),
        methods=methods,
        theta=as_positive(theta, "theta"),
        n_resamples=as_repeats(n_resamples),
        as_published=as_published,
        significance=significance,
        entropy=as_generator(rng).bit_generator.random_raw(4).tolist(),
    )
    tallies = _run(plan, sizes, replications, int(n_jobs), as_flag(progress, "progress"))
    whole = sum(tallies[1:], tallies[0])
    if doubt := doubt_about_answers(whole.returned):
        whole.warned[doubt] += whole.calls
    whole.warn_once()
    ran = [", ".join(sorted(r for asked, r in whole.ran if asked == each)) for each in methods]
    rows = pd.MultiIndex.from_product([sizes, plan.shifts, ran], names=["n", "shift", "method"])
    rejections = np.ravel([tally.sums for tally in tallies]).astype(np.int64)
    intervals = np.array([stats.binomtest(k, replications).proportion_ci() for k in rejections])
    return rows.to_frame(index=False).assign(
        rejection_rate=rejections / replications,
        ci_low=intervals[:, 0],
        ci_high=intervals[:, 1],
        rejections=rejections,
        replications=replications,
    )


def _each(given: Any, name: str, check: Callable[[Any, str], _Item]) -> list[_Item]:
    """Return one value or several as a checked list."""
    is_several = np.iterable(given) and not isinstance(given, str)
    values = [check(value, name) for value in (given if is_several else [given])]
    if not values or max(Counter(values).values()) > 1:
        raise ValueError(f"{name} must be one value, or several that differ; got {shown(values)}.")
    return values


def _run(
    plan: Plan, sizes: list[int], replications: int, n_jobs: int, progress: bool
) -> list[Tally]:
    """Return the tally of each size."""
    tasks = [(size, batch) for size in sizes for batch in plan.batches(size, replications)]
    totals = {size: Tally(np.zeros(())) for size in sizes}
    with (
        joblib.Parallel(n_jobs, return_as="generator") as parallel,
        tqdm(total=len(sizes) * replications, unit="replication", disable=not progress) as bar,
    ):
        results = parallel(joblib.delayed(plan.rejections)(*task) for task in tasks)
        for (size, batch), tally in zip(tasks, results, strict=True):
            totals[size] += tally
            bar.update(length(batch))
    return list(totals.values())
