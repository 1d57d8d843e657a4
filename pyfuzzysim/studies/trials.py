"""One batch of a power study: draw samples, test them, and count the rejections."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.batching import batches
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.polygons import on_common_levels
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.distribution_tests import run_dispersion_test, run_energy_test
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.epistemic.testing import ALGORITHMS, epistemic_test
from pyfuzzysim.inference.paired import run_paired_test
from pyfuzzysim.inference.pairwise import compare_groups
from pyfuzzysim.inference.permuted_means import run_permuted_means
from pyfuzzysim.inference.points import pooled_points
from pyfuzzysim.inference.resampling import check_method
from pyfuzzysim.inference.schemes import METHODS, TEST_METHODS
from pyfuzzysim.notices import gathered_warnings
from pyfuzzysim.simulation.populations import Drawn, Population
from pyfuzzysim.simulation.streams import Echo, Streams
from pyfuzzysim.studies.engine import Batch
from pyfuzzysim.studies.own_test import Answer, OwnTest
from pyfuzzysim.studies.tally import Tally, doubt_about_floor

_NO_VARIANCE = (
    "A sample had no variance, which the test divides by. Such a call counts as not rejecting."
)


class Named(NamedTuple):
    """A test of this package, as a study runs it."""

    methods: tuple[str, ...]  # the first is its default
    samples: int | None = 2  # None for as many as there are groups
    fewest: int = 2


NAMED = {
    "one_sample": Named(METHODS, 1),
    "two_sample": Named(TEST_METHODS),
    "k_sample": Named(TEST_METHODS, None),
    "paired": Named(("permutation",)),
    "pairwise": Named(("permutation",), None),
    "energy": Named(("permutation",)),
    "dispersion": Named(("permutation",), fewest=3),
    "epistemic": Named(("ms", *(each for each in ALGORITHMS if each != "ms"))),
}
_ALL_METHODS = list(dict.fromkeys([*TEST_METHODS, *ALGORITHMS]))
_RUNS = {"paired": run_paired_test, "energy": run_energy_test, "dispersion": run_dispersion_test}
_STATISTICS = {
    "one_sample": bootstrap.one_sample,
    "two_sample": bootstrap.two_sample,
    "k_sample": bootstrap.k_sample,
}


@dataclass(frozen=True, eq=False)
class Trials:
    """The `Job` of a power study. Its sums have a row a shift, and a column a method."""

    populations: list[Population]  # of the first sample, and of each other
    other_sizes: Callable[[int], int]
    correlation: float | None
    mean: Cuts | None
    test: str | OwnTest
    shifts: list[float]
    methods: list[str]
    theta: float
    n_resamples: int
    as_published: bool
    significance: float
    identity: Mapping[str, Any]

    def work(self, size: int) -> int:
        """Return about how many values one replication works on."""
        return max(size, self.other_sizes(size)) * max(self.n_resamples, 200)

    def run(self, batch: Batch) -> Tally:
        """Run a batch."""
        rng, drawn = batch.generator(), []
        first = streams = Streams.from_generator(rng)
        for place, population in enumerate(self.populations):
            size = self.other_sizes(batch.size) if place else batch.size
            drawn.append(population.draw(size, len(batch), streams))
            streams = Streams.from_generator(rng)
            if self.correlation is not None:
                streams = Echo(streams.seed, first, self.correlation)
        tally = Tally(np.zeros((len(self.shifts), len(self.methods))))
        tally.calls = len(batch) * tally.sums.size
        for place, method in enumerate(self.methods):
            at_once = self.test in _STATISTICS and method != "permutation"
            pvalues = (self._at_once if at_once else self._one_by_one)(drawn, batch, method, tally)
            tally.sums[:, place] = np.count_nonzero(np.array(pvalues) <= self.significance, axis=-1)
        return tally

    def _draws(self, batch: Batch, method: str) -> Draws:
        return Draws(self.n_resamples, batch.generator(1 + _ALL_METHODS.index(method)))

    def _samples(self, drawn: list[Drawn], shift: float) -> list[Cuts]:
        return [drawn[0].at(shift), *(each.at() for each in drawn[1:])]

    def _at_once(
        self, drawn: list[Drawn], batch: Batch, method: str, tally: Tally
    ) -> list[FloatArray]:
        """Bootstrap all replications together. With no bounds, one null serves every shift."""
        runs = [(0.0, self.shifts)]
        if drawn[0].bounds is not None:
            runs = [(shift, [0.0]) for shift in self.shifts]
        pvalues, draws = [], partial(self._draws, batch, method)
        for start, shifts in runs:
            comparison = self._comparison(self._samples(drawn, start), method, len(batch))
            null = comparison.null_distribution(method, draws(), self.as_published)
            found = np.array([comparison.pvalue(comparison.observed(s), null) for s in shifts])
            found[:, ~comparison.has_variance] = 1
            doubts = comparison.doubts(null, found, method, self.as_published)
            counts = {doubt: int(is_due.sum()) for doubt, is_due in doubts.items()}
            untested = len(shifts) * int(np.sum(~comparison.has_variance))
            tally.warned += Counter(counts | {_NO_VARIANCE: untested})
            pvalues += list(found)
        self._note_floor(1 / (self.n_resamples + 1), len(batch) * len(self.shifts), tally)
        tally.ran.add((method, method))
        return pvalues

    def _comparison(self, samples: list[Cuts], method: str, count: int) -> bootstrap.Comparison:
        samples = on_common_levels(*samples, *filter(None, [self.mean]))
        target = None if self.mean is None else samples.pop().outline
        for sample in samples:
            check_method(method, sample, "Each sample of the study")
        outlines = [each.outline.reshape(count, -1, 2 * each.width) for each in samples]
        statistic = _STATISTICS[str(self.test)]
        return bootstrap.Comparison(statistic, outlines, samples[0].alpha, self.theta, target)

    def _one_by_one(
        self, drawn: list[Drawn], batch: Batch, method: str, tally: Tally
    ) -> list[FloatArray]:
        pvalues = [np.empty(len(batch)) for _ in self.shifts]
        with gathered_warnings() as said:
            for shift, own_pvalues in zip(self.shifts, pvalues, strict=True):
                draws, samples = self._draws(batch, method), self._samples(drawn, shift)
                replications = zip(*(split(each, len(batch)) for each in samples), strict=True)
                for place, each in enumerate(replications):
                    answer = self._answer(list(each), method, draws)
                    own_pvalues[place] = answer.pvalue
                    tally.take_warnings(said)
                    tally.ran.add((method, answer.method))
                    tally.returned.add(answer.form)
                    self._note_floor(answer.least_possible, 1, tally)
        return pvalues

    def _answer(self, samples: list[Cuts], method: str, draws: Draws) -> Answer:
        options: dict[str, Any] = {
            "n_resamples": draws.count,
            "as_published": self.as_published,
            "rng": draws.rng,
        }
        if isinstance(self.test, OwnTest):
            samples += [self.mean.take(slice(0, 1))] if self.mean else []
            seed = int(draws.rng.integers(2**31 - 1))
            frames = list(map(to_frame, samples))
            return self.test.run(
                frames, method=method, theta=self.theta, seed=seed, progress=False, **options
            )
        if self.test == "epistemic":
            options |= {"algorithm": method}
            return Answer.of_result(epistemic_test(*map(to_frame, samples), **options))
        samples = on_common_levels(*samples)
        if self.test in _RUNS:
            return Answer.of_result(_RUNS[self.test](samples, self.theta, draws))
        if self.test == "pairwise":
            table = compare_groups(
                samples, range(len(samples)), False, 1 - self.significance, self.theta, draws
            )
            return Answer(table["adjusted_pvalue"].min(), method, 0.0, "")
        sizes = tuple(map(len, samples))
        points = pooled_points(samples, self.theta)
        return Answer.of_result(run_permuted_means(f"{len(sizes)}-sample", points, sizes, draws))

    def _note_floor(self, least: float, calls: int, tally: Tally) -> None:
        if least > self.significance:
            tally.warned[doubt_about_floor(least, self.significance)] += calls


def split(cuts: Cuts, count: int) -> list[Cuts]:
    """Return `count` samples with ids from 0. They are copies, which a user may change."""
    samples = (cuts.take(rows) for rows in batches(len(cuts), 1, len(cuts) // count))
    return [replace(each, roster=each.roster.renumbered()) for each in samples]


def check_some_variance(whole: Tally) -> None:
    """Refuse a study in which no test could be run."""
    if whole.warned[_NO_VARIANCE] == whole.calls:
        raise ValueError(
            "model drew only samples with no variance, which the test divides by. Give it a "
            "continuous law."
        )
