"""Monte Carlo studies of the error of estimators."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, Folder, Levels, Seed
from pyfuzzysim._utils.arguments import (
    as_count,
    as_positive,
    as_repeats,
    each_of,
    is_number,
    shown,
)
from pyfuzzysim._utils.progress import without_bars
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.core.ends import number_from_ends
from pyfuzzysim.core.levels import even_levels, union_of
from pyfuzzysim.core.metrics import Bertoluzza, Metric
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import is_sample, one_number
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.simulation.base import as_population, check_levels_are_used
from pyfuzzysim.simulation.fitting.originals import OriginalsFit
from pyfuzzysim.simulation.levels import cuts_corners
from pyfuzzysim.simulation.populations import Population
from pyfuzzysim.simulation.streams import Streams
from pyfuzzysim.studies.calling import UserFunction
from pyfuzzysim.studies.fingerprint import Fingerprint, Identity, digest_of_draws, digest_of_numbers
from pyfuzzysim.studies.replay import DATA, sketch_of
from pyfuzzysim.studies.totals import Batch, Tally, Totals
from pyfuzzysim.studies.trials import split

_TRIAL_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class _Estimates:
    """The `Job`. An estimator sums its squared error, the square of that, and its errors."""

    population: Population
    estimators: dict[Any, Callable[..., Any]]
    targets: dict[Any, Polygons]
    plain: set[Any]  # the estimators whose target is a plain number
    levels: FloatArray
    metric: Metric
    calls_user = True

    def work(self, size: int) -> int:
        return 200 * size

    def run(self, batch: Batch) -> Tally:
        cuts = self._draw(batch)
        count = len(self.estimators)
        tally = Tally(np.zeros((count, 2 + 2 * len(self.levels))), len(batch) * count)
        with gathered_warnings() as said:
            for sums, (name, estimator) in zip(tally.sums, self.estimators.items(), strict=True):
                call = UserFunction.inspect(estimator, ["rng"], "estimators")
                stream = cache(partial(batch.generator, 1))
                for sample in split(cuts, len(batch)):
                    sums += self._errors(name, call([to_frame(sample)], {}, stream))
                    tally.take_warnings(said())
        return tally

    def replay(self, batch: Batch) -> dict[str, Any]:
        sums = zip(self.estimators, self.run(batch).sums, strict=True)
        found = {f"the estimator {name!r}": sketch_of(own) for name, own in sums}
        return {DATA: sketch_of(self._draw(batch).outline)} | found

    def _draw(self, batch: Batch) -> Cuts:
        streams = Streams.from_generator(batch.generator())
        return self.population.draw(batch.size, len(batch), streams).sample()

    def identity(self, sizes: list[int], replications: int) -> Identity:
        settings = {
            "population": digest_of_draws(self.population, min(sizes)),
            "estimators": list(map(str, self.estimators)),
            "target": list(map(digest_of_numbers, self.targets.values())),
            "n": sizes,
            "theta": self.metric.theta,
            "replications": replications,
        }
        functions = {f"estimators[{name!r}]": each for name, each in self.estimators.items()}
        return Identity(
            settings, Fingerprint({"population": self.population.definition()} | functions)
        )

    def table(self, tallies: Mapping[int, Tally], replications: int) -> pd.DataFrame:
        rows = [(size, name) for size in tallies for name in self.estimators]
        table = pd.DataFrame(rows, columns=["n", "estimator"])
        means = np.vstack([tally.sums for tally in tallies.values()]) / replications
        mse = means[:, 0]
        mean_of_squares = means[:, 1]
        errors = means[:, 2:]
        bias = self.metric.lengths(self.levels, errors)
        return table.assign(
            bias=np.where(table["estimator"].isin(self.plain) & (errors[:, 0] < 0), -bias, bias),
            variance=np.maximum(mse - bias**2, 0),
            mse=mse,
            mse_se=np.sqrt(np.maximum(mean_of_squares - mse**2, 0) / (replications - 1)),
        )

    def _errors(self, name: Any, result: Any) -> FloatArray:
        result = float(result) if isinstance(result, OriginalsFit) else result
        if is_number(result) and name not in self.plain:
            raise ValueError(
                f"target must be a plain number for the estimator {name!r}, which returns one; "
                f"got {shown(result)} for a fuzzy target. A dict gives each estimator its own."
            )
        if (
            name in self.plain
            and isinstance(result, tuple | list | np.ndarray)
            and np.size(result) > 1
        ):
            raise ValueError(
                f"The estimator {name!r} must return one number, as its target is one; got "
                f"{shown(result)}. To study an estimate with its standard error or its interval, "
                "use fs.study. If those are the ends of a fuzzy number, return an fs.FuzzyNumber."
            )
        estimate, target = on_common_levels(
            _as_polygon(result, f"The estimate of {name!r}"), self.targets[name]
        )
        square = self.metric.lengths(estimate.alpha, estimate.outline - target.outline)[0] ** 2
        error = estimate.at(self.levels).outline - target.at(self.levels).outline
        return np.append([square, square**2], error)


def _as_polygon(value: Any, name: str) -> Polygons:
    return number_from_ends(value, name, 1) if is_number(value) else one_number(value, name).bare()


@without_bars()
def estimator_study(
    population: Any,
    estimators: Mapping[Any, Callable[..., Any]],
    *,
    n: int | Iterable[int],
    target: Any = None,
    knots: int | None = None,
    alphas: Levels | None = None,
    theta: float = 1 / 3,
    replications: int = 1000,
    n_jobs: int = 1,
    progress: bool = True,
    checkpoint: Folder | None = None,
    trust_checkpoint: bool = False,
    rng: Seed = None,
) -> pd.DataFrame:
    """Estimate by simulation how far estimators fall from their target. All see the same samples.

    Parameters
    ----------
    $population
    estimators : dict
        Functions by name. Each gets a sample as a frame, and an ``rng`` if it names one. It
        returns one fuzzy number, or a plain one. A result of `fit_originals` counts as its mean.
    n : int or list of int
        The size of each sample.
    target : fuzzy number, float, callable or dict, optional
        What is to be estimated, or that by estimator. By default, the population's mean. For a
        `mixture` that is the contaminated mean: to judge robustness, pass the clean model's
        ``expectation``. Such a function gets ``knots`` and ``alphas`` if it names them.
    $knots
    $alphas
    $theta
    $replications
    $n_jobs
    $progress_of_study
    $checkpoint
    $trust_checkpoint
    $rng

    Returns
    -------
    DataFrame
        ``n`` and ``estimator``; ``bias``, the `distance` from the mean estimate to the target,
        signed for plain numbers; ``mse``, the mean squared distance to the target, with its
        standard error ``mse_se``; and ``variance``, which is ``mse`` less the squared bias.

    See Also
    --------
    mixture, study, plot_study

    Notes
    -----
    The bias, the variance and the mean squared error are the usual ones, with `distance` in the
    place of the error.

    References
    ----------
    $morris2019

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1)
    >>> study = fs.estimator_study(model, {"mean": fs.mean}, n=10, knots=0, progress=False, rng=1)
    >>> study[["n", "estimator", "mse"]].round(1)
        n estimator  mse
    0  10      mean  0.1
    """
    is_mapping = isinstance(estimators, Mapping)
    if not (is_mapping and estimators and all(map(callable, estimators.values()))):
        raise TypeError(f"estimators must be a dict of functions by name; got {shown(estimators)}.")
    sizes = each_of(n, "n", partial(as_count, minimum=1))
    replications = as_repeats(replications, "replications", 2)
    metric = Bertoluzza(theta=as_positive(theta, "theta"))
    check_levels_are_used(alphas, knots, population)
    source = as_population(population, "population", alphas, knots, max(sizes))
    levels = {"alphas": alphas, "knots": knots}
    job = _plan(source, dict(estimators), target, levels, metric, min(sizes))

    identity = partial(job.identity, sizes, replications)
    totals = Totals(job, identity, n_jobs, progress, checkpoint, trust_checkpoint, rng)
    with totals.running(len(sizes) * replications) as add:
        add(sizes, replications)
    totals.total(sizes).warn_once()
    return job.table({size: totals.tallies[size] for size in sizes}, replications)


def _plan(
    source: Population,
    estimators: dict[Any, Any],
    target: Any,
    options: dict[str, Any],
    metric: Metric,
    size: int,
) -> _Estimates:
    if isinstance(target, pd.Series) and target.index.isin(list(estimators)).all():
        target = target.to_dict()
    given = dict(target) if isinstance(target, Mapping) else dict.fromkeys(estimators, target)
    if given.keys() != estimators.keys():
        raise ValueError(
            f"target must have an entry for each of {shown(list(estimators))}; "
            f"got {shown(list(given))}."
        )
    unchecked = {name for name, each in given.items() if each is None or callable(each)}
    for name, each in given.items():
        if callable(each):
            taken = UserFunction.inspect(each, options, "target").taken
            given[name] = each(**{key: options[key] for key in taken})
    mean = cache(lambda: source.mean().bare())
    targets = {
        name: mean() if each is None else _as_polygon(each, "target")
        for name, each in given.items()
    }
    own_levels = source.fixed_draw(size).items[0].alpha
    levels = union_of(even_levels(101), own_levels, *(each.alpha for each in targets.values()))
    plain = {name for name, each in given.items() if is_number(each)}
    for name in given.keys() - unchecked:
        if cuts_corners(targets[name], own_levels):
            _check_target_is_held(name, estimators[name], targets[name], source, size)
    return _Estimates(source, estimators, targets, plain, levels, metric)


def _check_target_is_held(
    name: Any, estimator: Any, target: Polygons, source: Population, size: int
) -> None:
    """Refuse a target that is more curved than the estimates can be, on their levels."""
    call = UserFunction.inspect(estimator, ["rng"], "estimators")
    stream = cache(partial(np.random.default_rng, 0))
    cuts = source.draw(size, _TRIAL_SAMPLES, Streams(np.random.SeedSequence(0))).sample()
    with gathered_warnings():
        estimates = [call([to_frame(each)], {}, stream) for each in split(cuts, _TRIAL_SAMPLES)]
    levels = [one_number(each, "An estimate").alpha for each in estimates if is_sample(each)]
    if levels and cuts_corners(target, union_of(*levels)):
        raise ValueError(
            f"target must be no more curved than the estimates can be; got curves that the levels "
            f"of {name!r} cannot hold. That would show as a bias. target=model.expectation "
            "follows the knots. A function, such as target=lambda: curve, is taken as meant."
        )
