"""The job of a power study: draw samples, test them, and count the rejections."""

import math
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.batching import batches, length
from pyfuzzysim._utils.randomness import seed_from
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.core.coordinates import Theta
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.inference.registry import Options, RegisteredTest
from pyfuzzysim.inference.resample import check_method
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import METHODS, SCHEMES
from pyfuzzysim.simulation.populations import Drawn, Population, check_same_items
from pyfuzzysim.simulation.streams import CorrelatedStreams, Streams
from pyfuzzysim.studies.fingerprint import has_function
from pyfuzzysim.studies.own_tests import OwnTest, check_are_pvalues
from pyfuzzysim.studies.replay import DATA, sketch_of
from pyfuzzysim.studies.totals import Batch, Tally, warning_about_floor

ITEM_TESTS = "item_tests"
TOO_MANY_GAPS = (
    "A sample had too few rows with no gap for the test. Such a call counts as not rejecting."
)
# The values that one call of a test works on, over all its replications.
_MOST_VALUES = 2**24
# The share of the variance that a study may leave out.
_NEGLIGIBLE = 1e-7
_NUMBERS_FOR_A_FIGURE = 50_000
_ENOUGH_ANSWERS = 20
_VALUES_AT_ONCE = 2**22
# The default of `item_tests`, beyond which a study does not multiply the resamples.
_RESAMPLES_OF_ITEM_TESTS = 9999


def split(cuts: Cuts, count: int) -> list[Cuts]:
    """Return `count` samples with ids from 0. They are copies, which a user may change."""
    samples = (cuts.take(rows) for rows in batches(len(cuts), 1, len(cuts) // count))
    return [replace(each, meta=each.meta.renumbered()) for each in samples]


def as_frames(
    drawn: Sequence[Drawn],
    shift: float,
    shifted: Sequence[Hashable] | None,
    means: Mapping[Hashable, Cuts] | None,
    count: int,
) -> Iterator[list[pd.DataFrame]]:
    """Yield what a user's test gets in each replication: its samples, and any mean under test."""
    first = drawn[0]
    samples = [_frames_of(first, first.at(shift, shifted), count)]
    samples += [_frames_of(each, each.at(), count) for each in drawn[1:]]
    for frames in map(list, zip(*samples, strict=True)):
        if means is not None:
            own = [means[name] for name in first.names]
            frames += _frames_of(first._replace(missing=None), own, 1)
        yield frames


def _frames_of(drawn: Drawn, items: Sequence[Cuts], count: int) -> Iterator[pd.DataFrame]:
    """Yield each sample as a tidy frame, or as a table where its items have names."""
    if not drawn.is_table:
        yield from map(to_frame, split(items[0], count))
        return
    missing = drawn.missing
    if missing is None:
        missing = np.zeros((len(items), len(items[0])), dtype=bool)
    parts = zip(*(split(item, count) for item in items), strict=True)
    for own, gaps in zip(parts, np.hsplit(missing, count), strict=True):
        columns = dict(own[0].meta.labels)
        for name, numbers, mask in zip(drawn.names, own, gaps, strict=True):
            columns[name] = FuzzyArray(Masked(numbers.bare(), mask.copy()))
        yield pd.DataFrame(columns)


def complete_samples(
    samples: Samples, gaps: Sequence[BoolArray], is_paired: bool
) -> Iterator[Samples]:
    """Yield each replication without the rows that have a gap, or whose partner has one."""
    kept = [~each.reshape(len(samples), -1) for each in gaps]
    if is_paired:
        kept = [np.all(kept, axis=0)] * len(kept)
    sizes = np.column_stack([each.sum(axis=1) for each in kept])
    for outlines, rows, own in zip(samples.outlines, np.hstack(kept), sizes, strict=True):
        yield replace(samples, outlines=outlines[np.newaxis, rows], sizes=tuple(own.tolist()))


def same_size(size: int) -> int:
    """Return the size of each other sample, where the user has set none."""
    return size


class _Run(NamedTuple):
    """One method of a built-in test, on one batch."""

    batch: Batch
    method: str
    tally: Tally
    tests: int  # how many make a family, of which any may reject


@dataclass(frozen=True, eq=False)
class Trials:
    """The `Job` of a power study. Its sums have a row a shift, and a column a method."""

    populations: list[Population]  # of the first sample, and of each other
    other_sizes: Callable[[int], int]
    correlation: float | None
    means: Mapping[Hashable, Cuts] | None  # under test, for each item
    test: RegisteredTest | OwnTest
    tests_each_item: bool  # or else all items at once
    shifts: list[float]
    shifted_items: list[Hashable] | None  # by default, all
    methods: list[str]
    theta: Theta
    n_resamples: int
    as_published: bool
    significance: float

    @property
    def title(self) -> str:
        """What a study's table calls the test."""
        if isinstance(self.test, OwnTest):
            return self.test.title
        return ITEM_TESTS if self.tests_each_item else self.test.name

    def work(self, size: int) -> int:
        """Return about how many values one replication works on."""
        return max(size, self.other_sizes(size)) * max(self.n_resamples, 200)

    def run(self, batch: Batch) -> Tally:
        """Run a batch."""
        drawn = self._draw_batch(batch)
        tally = Tally(np.zeros((len(self.shifts), len(self.methods))))
        tests = len(drawn[0].names) if self.tests_each_item else 1
        tally.calls = len(batch) * tally.sums.size * tests
        for place, method in enumerate(self.methods):
            run = _Run(batch, method, tally, tests)
            if isinstance(self.test, OwnTest):
                pvalues = self._own(self.test, drawn, run)
            else:
                pvalues = self._registered(self.test, drawn, run)
            tally.sums[:, place] = np.sum(pvalues <= self.significance, axis=0)
        return tally

    @cached_property
    def calls_user(self) -> bool:
        """Whether the test or a population is a function of the user's."""
        definitions = [each.definition() for each in self.populations[:2]]
        return isinstance(self.test, OwnTest) or has_function(definitions)

    def replay(self, batch: Batch) -> dict[str, Any]:
        """Return a sketch of a batch's data, and the p-values of a user's test."""
        drawn = self._draw_batch(batch)
        found: dict[str, Any] = {DATA: sketch_of([[c.outline for c in t.at()] for t in drawn])}
        if isinstance(self.test, OwnTest):
            runs = (_Run(batch, method, Tally(), 1) for method in self.methods)
            found["the test"] = [self._own(self.test, drawn, run).tolist() for run in runs]
        return found

    def _draw_batch(self, batch: Batch) -> list[Drawn]:
        sizes = [batch.size, *[self.other_sizes(batch.size)] * (len(self.populations) - 1)]
        return self._draw(sizes, len(batch), batch.generator())

    @cached_property
    def _sources(self) -> list[Population]:
        if self.correlation is None:
            return self.populations
        ordered = {each: each.for_pairs() for each in set(self.populations)}
        return [ordered[each] for each in self.populations]

    def _draw(self, sizes: Sequence[int], count: int, rng: np.random.Generator) -> list[Drawn]:
        """Return `count` samples of each size, with their items in one order."""
        first = Streams.from_generator(rng)
        streams = first
        drawn = []
        for population, size in zip(self._sources, sizes, strict=False):
            drawn.append(population.draw(size, count, streams))
            streams = Streams.from_generator(rng)
            if self.correlation is not None:
                streams = CorrelatedStreams(streams.seed, first, self.correlation)
        if self.means is not None:
            check_same_items(drawn[0].names, list(self.means))
        return [each.in_order(drawn[0].names) for each in drawn]

    def realised(self) -> dict[str, list[float]]:
        """Return how far each shift moves the mean expected value, and paired answers' correlation.

        Clipping and the shapes of the populations part these from what was asked for.
        """
        found = {"realised_shift": self.shifts}
        is_paired = self.correlation is not None
        is_clipped = any(self.shifts) and self.populations[0].fixed_draw(2).has_bounds
        if not is_paired and not is_clipped:
            return found
        start, *moved, partner = self._mean_values_of_many(is_paired)
        if is_clipped:
            found["realised_shift"] = [np.nanmean(each - start) for each in moved]
        if is_paired:
            with np.errstate(invalid="ignore", divide="ignore"):
                theirs = pd.Series(partner)
                found["realised_correlation"] = [theirs.corr(pd.Series(each)) for each in moved]
        return found

    def _mean_values_of_many(self, is_paired: bool) -> FloatArray:
        """Return many people's mean values: unshifted, at each shift, and then their partners'."""
        example = self.populations[0].fixed_draw(2)
        values_each = sum(item.width for item in example.items)
        rng = np.random.default_rng(0)
        parts = []
        for people in batches(_NUMBERS_FOR_A_FIGURE, values_each, _VALUES_AT_ONCE):
            drawn = self._draw([length(people)] * (2 if is_paired else 1), 1, rng)
            own = [self._mean_values(drawn[0], shift) for shift in (0, *self.shifts)]
            parts.append([*own, self._mean_values(drawn[1], 0) if is_paired else own[0]])
        return np.hstack(parts)

    def _mean_values(self, drawn: Drawn, shift: float) -> FloatArray:
        """Return each person's mean expected value over the shifted items."""
        places = np.flatnonzero(drawn.is_among(self.shifted_items))
        drawn = drawn.only(places.tolist())
        values = np.array([expected_values(each) for each in drawn.at(shift)])
        is_given = np.ones(values.shape, dtype=bool) if drawn.missing is None else ~drawn.missing
        with np.errstate(invalid="ignore"):  # someone may have answered none
            return values.sum(axis=0, where=is_given) / is_given.sum(axis=0)

    def _registered(self, test: RegisteredTest, drawn: list[Drawn], run: _Run) -> FloatArray:
        """Return the p-values of a built-in test: a row a replication, and a column a shift."""
        names = drawn[0].names
        families = [list(range(len(names)))]
        if self.tests_each_item:
            families = [[place] for place in range(len(names))]
        elif len(names) > 1 and (run.method in SCHEMES or test.name == "epistemic"):
            raise ValueError(
                f"The population must have one item for method={run.method!r} with "
                f"test={test.name!r}; got {shown(names)}. Pass one item, or use test='item_tests'."
            )
        run.tally.ran.add((run.method, run.method))
        # Holm's correction rejects some item exactly when Bonferroni's does.
        least = np.min([self._of_items(test, drawn, places, run) for places in families], axis=0)
        return least if run.tests == 1 else (least * run.tests).round(14)

    def _of_items(
        self, test: RegisteredTest, drawn: list[Drawn], places: list[int], run: _Run
    ) -> FloatArray:
        """Return those p-values for one joint test of some items."""
        first, *rest = (each.only(places) for each in drawn)
        is_shifted = drawn[0].is_among(self.shifted_items)
        shifted = [drawn[0].names[place] for place in places if is_shifted[place]]
        mu0 = [] if self.means is None else [self.means[name] for name in first.names]

        # Each pass starts from one shift. Where a shift only moves the points, one pass from 0 can
        # add them all. Bounds clip the numbers, and a balanced theta changes with the shift.
        passes = [(shift, [0.0]) for shift in self.shifts]
        only_moves = shifted == first.names and not first.has_bounds
        adds_shifts = run.method in METHODS or run.method == "permutation"
        if only_moves and adds_shifts and not isinstance(self.theta, str):
            passes = [(0.0, self.shifts)]

        others = [each.at() for each in rest]
        columns = []
        for start, shifts in passes:
            numbers = [first.at(start, shifted if first.is_table else None), *others]
            if run.method in SCHEMES:
                for (item,) in numbers:
                    check_method(run.method, item, "Each sample of the study")
            samples = Samples.of_items(numbers, self.theta, mu0, len(run.batch))
            gaps = [each.has_gap() for each in (first, *rest)]
            if any(each.any() for each in gaps):
                columns.append(self._with_gaps(test, samples, gaps, shifts, run))
            else:
                seed = _seed_of(run, places[0])
                columns.append(self._pvalues(test, samples, shifts, run, seed))
        return np.hstack(columns)

    def _with_gaps(
        self,
        test: RegisteredTest,
        samples: Samples,
        gaps: list[BoolArray],
        shifts: list[float],
        run: _Run,
    ) -> FloatArray:
        """Test each replication on its own, as its count of complete rows is its own."""
        pvalues = np.ones((len(samples), len(shifts)))
        seeds = _seed_of(run).spawn(len(samples))
        for place, own in enumerate(complete_samples(samples, gaps, test.is_paired)):
            if min(own.sizes) < test.fewest:
                run.tally.warned[TOO_MANY_GAPS] += len(shifts)
            else:
                pvalues[place] = self._pvalues(test, own, shifts, run, seeds[place])
        return pvalues

    def _pvalues(
        self,
        test: RegisteredTest,
        samples: Samples,
        shifts: list[float],
        run: _Run,
        seed: np.random.SeedSequence,
    ) -> FloatArray:
        """Test as many replications at once as fit in memory."""
        method = run.method
        level = self.significance
        count = self.n_resamples
        if run.tests > 1:
            # At a smaller level, as few resamples would cost power that `item_tests` has.
            level = level / run.tests * (1 + 1e-12)
            count = max(count, min((count + 1) * run.tests - 1, _RESAMPLES_OF_ITEM_TESTS))
        # A bootstrap's null does not depend on the shift. Other tests get a copy for each.
        copies = 1 if method in METHODS else len(shifts)
        values_each = copies * sum(samples.sizes) ** (2 if test.is_quadratic else 1)
        shares = len(samples) == 1 or _may_share(test, samples.sizes, method, count, level)
        pvalues = []
        for rows in batches(len(samples), values_each, _MOST_VALUES):
            part = replace(samples, outlines=samples.outlines[rows], negligible=_NEGLIGIBLE)
            if method not in METHODS and any(shifts):
                part = part.shifted(shifts)
            keys = None if shares else np.tile(np.arange(rows.start, rows.stop), copies)
            draws = Draws(count, np.random.default_rng(seed), level, keys)
            outcome = test.run(part, Options(method, draws, self.as_published, shifts))
            outcome = outcome.without_needless_warnings(run.tests)
            run.tally.warned.update(
                {text: int(due.sum()) for text, due in outcome.warnings.items()}
            )
            self._note_floor(outcome.least_pvalue, outcome.pvalue.size, run)
            pvalues.append(np.hstack(np.split(outcome.pvalue, copies)))
        return np.vstack(pvalues)

    def _own(self, test: OwnTest, drawn: list[Drawn], run: _Run) -> FloatArray:
        """Return the p-values of a user's test, which is called on one replication at a time."""
        count = len(run.batch)
        pvalues = np.empty((count, len(self.shifts)))
        options = {
            "method": run.method,
            "theta": self.theta,
            "as_published": self.as_published,
            "n_resamples": self.n_resamples,
            "progress": False,
        }
        with gathered_warnings() as said:
            for shift, column in zip(self.shifts, pvalues.T, strict=True):
                rng = np.random.default_rng(_seed_of(run))
                replications = as_frames(drawn, shift, self.shifted_items, self.means, count)
                for place, frames in enumerate(replications):
                    answer = test.run(frames, options | {"seed": seed_from(rng)}, rng)
                    column[place] = answer.pvalue
                    run.tally.take_warnings(said())
                    run.tally.ran.add((run.method, answer.method))
                    run.tally.returned.add(answer.form)
                    self._note_floor(answer.least_possible, 1, run)
        if (
            count >= _ENOUGH_ANSWERS and len(run.tally.returned) > 1
        ):  # so as not to wait for the end
            check_are_pvalues(run.tally.returned)
        return pvalues

    def _note_floor(self, least: float, calls: int, run: _Run) -> None:
        least = round(least * run.tests, 14)
        if least > self.significance:
            run.tally.warned[warning_about_floor(least, self.significance, run.tests)] += calls


def _may_share(
    test: RegisteredTest, sizes: Sequence[int], method: str, n_resamples: int, level: float
) -> bool:
    """Tell whether replications that share resamples are still as good as independent.

    They are not where few resamples, or few different ones, lie beyond the critical value.
    benchmarks/shared_resamples.py measures the cases on both sides of these bounds.
    """
    if method in SCHEMES:  # their new shapes would be alike in all replications
        return False
    if test.name == "pairwise":
        level /= math.comb(len(sizes), 2)
    in_tail = round((n_resamples + 1) * level, 6)
    if min(sizes) >= 20:
        return in_tail >= 10
    return min(sizes) >= 10 and level >= 0.05 and in_tail >= 25


def _seed_of(run: _Run, item: int = 0) -> np.random.SeedSequence:
    """Return a method's own seed, so that its draws do not depend on which others run."""
    return run.batch.seed(zlib.crc32(run.method.encode()) + item)
