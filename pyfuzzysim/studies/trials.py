"""The job of a power study: draw samples, test them, and tabulate the rejections."""

import math
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.randomness import seed_from
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.core.balance import Theta
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.inference.registry import NO_VARIANCE, Options, RegisteredTest
from pyfuzzysim.inference.resample import check_method
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import METHODS, SCHEMES
from pyfuzzysim.simulation.populations import Drawn, Population
from pyfuzzysim.simulation.streams import CorrelatedStreams, Streams
from pyfuzzysim.studies.own_test import OwnTest, warning_about_answers
from pyfuzzysim.studies.tally import Tally, warning_about_floor
from pyfuzzysim.studies.totals import Batch, Totals

# The values that one call of a test works on, over all its replications.
_MOST_VALUES = 2**24
# The share of the variance that a study may leave out.
_NEGLIGIBLE = 1e-7
_NUMBERS_FOR_A_FIGURE = 50_000


def same_size(size: int) -> int:
    """Return the size of each other sample, where the user has set none."""
    return size


@dataclass(frozen=True, eq=False)
class Trials:
    """The `Job` of a power study. Its sums have a row a shift, and a column a method."""

    populations: list[Population]  # of the first sample, and of each other
    other_sizes: Callable[[int], int]
    correlation: float | None
    mean: Cuts | None
    test: RegisteredTest | OwnTest
    shifts: list[float]
    methods: list[str]
    theta: Theta
    n_resamples: int
    as_published: bool
    significance: float

    def work(self, size: int) -> int:
        """Return about how many values one replication works on."""
        return max(size, self.other_sizes(size)) * max(self.n_resamples, 200)

    def run(self, batch: Batch) -> Tally:
        """Run a batch."""
        sizes = [batch.size, *[self.other_sizes(batch.size)] * (len(self.populations) - 1)]
        drawn = self._draw(sizes, len(batch), batch.generator())
        tally = Tally(np.zeros((len(self.shifts), len(self.methods))))
        tally.calls = len(batch) * tally.sums.size
        for place, method in enumerate(self.methods):
            run = self._own if isinstance(self.test, OwnTest) else self._registered
            tally.sums[:, place] = np.sum(run(drawn, batch, method, tally) <= self.significance, 0)
        return tally

    @cached_property
    def _sources(self) -> list[Population]:
        if self.correlation is None:
            return self.populations
        ordered = {each: each.for_pairs() for each in set(self.populations)}
        return [ordered[each] for each in self.populations]

    def _draw(self, sizes: Sequence[int], count: int, rng: np.random.Generator) -> list[Drawn]:
        drawn, first = [], Streams.from_generator(rng)
        streams = first
        for population, size in zip(self._sources, sizes, strict=False):
            drawn.append(population.draw(size, count, streams))
            streams = Streams.from_generator(rng)
            if self.correlation is not None:
                streams = CorrelatedStreams(streams.seed, first, self.correlation)
        return drawn

    def realised(self) -> dict[str, list[float]]:
        """Return how far each shift moves the mean expected value, and paired answers' correlation.

        Clipping and the shapes of the populations part these from what was asked for.
        """
        is_paired, found = self.correlation is not None, {"realised_shift": self.shifts}
        if is_paired or (any(self.shifts) and self.populations[0].fixed_draw(2).bounds is not None):
            sizes = [_NUMBERS_FOR_A_FIGURE] * (1 + is_paired)
            first, *second = self._draw(sizes, 1, np.random.default_rng(0))
            start, *moved = (pd.Series(expected_values(first.at(s))) for s in [0, *self.shifts])
            if first.bounds is not None:
                found["realised_shift"] = [(each - start).mean() for each in moved]
            for partner in (pd.Series(expected_values(each.at())) for each in second):
                with np.errstate(invalid="ignore", divide="ignore"):
                    found["realised_correlation"] = list(map(partner.corr, moved))
        return found

    def _registered(
        self, drawn: list[Drawn], batch: Batch, method: str, tally: Tally
    ) -> FloatArray:
        """Return the p-values of a built-in test: a row a replication, and a column a shift."""
        # Each run starts from one shift. With no bounds, a run from 0 can add them all.
        runs = [(shift, [0.0]) for shift in self.shifts]
        # A balanced theta changes with the shift.
        is_linear = drawn[0].bounds is None and not isinstance(self.theta, str)
        if is_linear and (method in METHODS or method == "permutation"):
            runs = [(0.0, self.shifts)]
        others = [each.at() for each in drawn[1:]]
        columns = []
        for start, shifts in runs:
            numbers = [drawn[0].at(start), *others]
            if method in SCHEMES:
                for each in numbers:
                    check_method(method, each, "Each sample of the study")
            samples = Samples.of(numbers, self.theta, self.mean, len(batch))
            columns.append(self._pvalues(samples, shifts, batch, method, tally))
        tally.ran.add((method, method))
        return np.hstack(columns)

    def _pvalues(
        self, samples: Samples, shifts: list[float], batch: Batch, method: str, tally: Tally
    ) -> FloatArray:
        """Test as many replications at once as fit in memory."""
        assert isinstance(self.test, RegisteredTest)
        # A bootstrap's null does not depend on the shift. Other tests get a copy for each.
        copies = 1 if method in METHODS else len(shifts)
        values_each = copies * sum(samples.sizes) ** (1 + self.test.is_quadratic)
        shares = len(batch) == 1 or self._may_share(samples.sizes, method)
        pvalues = []
        for rows in batches(len(batch), values_each, _MOST_VALUES):
            part = replace(samples, outlines=samples.outlines[rows], negligible=_NEGLIGIBLE)
            if method not in METHODS and any(shifts):
                part = part.shifted(shifts)
            keys = None if shares else np.tile(np.arange(rows.start, rows.stop), copies)
            rng = batch.generator(_purpose_of(method))
            draws = Draws(self.n_resamples, rng, self.significance, keys)
            outcome = self.test.run(part, Options(method, draws, self.as_published, shifts))
            outcome = outcome.without_needless_warnings()
            tally.warned.update({text: int(due.sum()) for text, due in outcome.warnings.items()})
            self._note_floor(outcome.least_pvalue, outcome.pvalue.size, tally)
            pvalues.append(np.hstack(np.split(outcome.pvalue, copies)))
        return np.vstack(pvalues)

    def _may_share(self, sizes: Sequence[int], method: str) -> bool:
        """Tell whether replications that share resamples are still as good as independent.

        They are not where few resamples, or few different ones, lie beyond the critical value.
        benchmarks/shared_resamples.py measures the cases on both sides of these bounds.
        """
        if method in SCHEMES:  # their new shapes would be alike in all replications
            return False
        level = self.significance
        if self.test.name == "pairwise":
            level /= math.comb(len(sizes), 2)
        in_tail = round((self.n_resamples + 1) * level, 6)
        if min(sizes) >= 20:
            return in_tail >= 10
        return min(sizes) >= 10 and level >= 0.05 and in_tail >= 25

    def _own(self, drawn: list[Drawn], batch: Batch, method: str, tally: Tally) -> FloatArray:
        assert isinstance(self.test, OwnTest)
        pvalues = np.empty((len(batch), len(self.shifts)))
        options = {"method": method, "theta": self.theta, "as_published": self.as_published}
        options |= {"n_resamples": self.n_resamples, "progress": False}
        with gathered_warnings() as said:
            for shift, column in zip(self.shifts, pvalues.T, strict=True):
                rng = batch.generator(_purpose_of(method))
                numbers = [drawn[0].at(shift), *(each.at() for each in drawn[1:])]
                replications = zip(*(split(each, len(batch)) for each in numbers), strict=True)
                for place, samples in enumerate(replications):
                    mu0 = [self.mean.take(slice(0, 1))] if self.mean else []
                    frames = list(map(to_frame, [*samples, *mu0]))
                    answer = self.test.run(frames, options | {"seed": seed_from(rng)}, rng)
                    column[place] = answer.pvalue
                    tally.take_warnings(said())
                    tally.ran.add((method, answer.method))
                    tally.returned.add(answer.form)
                    self._note_floor(answer.least_possible, 1, tally)
        return pvalues

    def _note_floor(self, least: float, calls: int, tally: Tally) -> None:
        if least > self.significance:
            tally.warned[warning_about_floor(least, self.significance)] += calls


def _purpose_of(method: str) -> int:
    """Return a method's own number, so that its draws do not depend on which others run."""
    return zlib.crc32(method.encode())


def split(cuts: Cuts, count: int) -> list[Cuts]:
    """Return `count` samples with ids from 0. They are copies, which a user may change."""
    samples = (cuts.take(rows) for rows in batches(len(cuts), 1, len(cuts) // count))
    return [replace(each, meta=each.meta.renumbered()) for each in samples]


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
    table["test"] = trials.test.title if isinstance(trials.test, OwnTest) else trials.test.name
    table["significance"] = trials.significance
    return table


def warn_of(totals: Totals, sizes: Iterable[int]) -> None:
    """Sum up what the tests said at these sizes."""
    whole = totals.total(sizes)
    if fault := warning_about_answers(whole.returned):
        whole.warned[fault] += whole.calls
    whole.warn_once()
