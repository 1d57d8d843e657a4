"""One batch of a power study: the unit of work, of progress and of seeding."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from pyfuzzysim.aliases import FloatArray
from pyfuzzysim.batching import batches, length
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.mean_tests import run_mean_test
from pyfuzzysim.inference.problems import Problem
from pyfuzzysim.inference.schemes import TEST_METHODS
from pyfuzzysim.notices import gathered_warnings
from pyfuzzysim.simulation.kernel import Laws, generate
from pyfuzzysim.studies.own_test import Answer, OwnTest
from pyfuzzysim.studies.tally import Tally, doubt_about_floor

_BATCH_WORK = 2**23
_MAX_BATCH = 50


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs to run any batch of a study."""

    laws: Laws
    alpha: FloatArray
    piecewise: bool
    mean: Cuts | None
    has_second_sample: bool
    own_test: OwnTest | None
    shifts: list[float]
    methods: list[str]
    theta: float
    n_resamples: int
    as_published: bool
    significance: float
    entropy: list[int]

    def batches(self, size: int, replications: int) -> list[slice]:
        """Split the replications by the job alone, so that the workers cannot change a result."""
        work = size * max(self.n_resamples, 8 * len(self.alpha))
        return batches(replications, max(work, _BATCH_WORK // _MAX_BATCH), _BATCH_WORK)

    def rejections(self, size: int, batch: slice) -> Tally:
        """Run a batch, and count its rejections, a row a shift and a column a method."""
        rng = self._stream(size, batch, None)
        samples = [
            generate(self.laws, length(batch) * size, self.alpha, self.piecewise, rng)
            for _ in range(1 + self.has_second_sample)
        ]
        tally = Tally(np.zeros((len(self.shifts), len(self.methods))))
        tally.calls = length(batch) * tally.sums.size
        for place, method in enumerate(self.methods):
            at_once = self.own_test is None and method != "permutation"
            run = self._at_once if at_once else self._one_by_one
            pvalues = np.array(run(samples, size, batch, method, tally))
            tally.sums[:, place] = np.count_nonzero(pvalues <= self.significance, axis=-1)
        return tally

    def _stream(self, size: int, batch: slice, method: str | None) -> np.random.Generator:
        """Return the batch's stream for a method's resamples, or for the samples themselves."""
        key = size, batch.start, 0 if method is None else 1 + TEST_METHODS.index(method)
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=key))

    def _at_once(
        self, samples: list[Cuts], size: int, batch: slice, method: str, tally: Tally
    ) -> list[FloatArray]:
        """Bootstrap all replications together, with one null distribution for every shift."""
        comparison = bootstrap.Comparison(
            bootstrap.two_sample if self.has_second_sample else bootstrap.one_sample,
            [sample.outline.reshape(length(batch), size, -1) for sample in samples],
            self.alpha,
            self.theta,
            None if self.mean is None else self.mean.outline,
        )
        if not comparison.has_variance.all():
            raise ValueError(
                f"model drew a sample of n={size} with no variance, which the test divides by. "
                "Give it a continuous law."
            )
        rng = self._stream(size, batch, method)
        null = comparison.null_distribution(method, self.n_resamples, rng, self.as_published)
        pvalues = [comparison.pvalue(comparison.observed(shift), null) for shift in self.shifts]
        held_up = bootstrap.is_held_up_by_ties(np.isinf(null).mean(axis=1), np.array(pvalues))
        tally.warned += Counter({bootstrap.doubt_about_ties(len(samples)): int(held_up.sum())})
        self._note_floor(1 / (self.n_resamples + 1), held_up.size, tally)
        tally.ran.add((method, method))
        return pvalues

    def _one_by_one(
        self, samples: list[Cuts], size: int, batch: slice, method: str, tally: Tally
    ) -> list[FloatArray]:
        replications = batches(length(batch) * size, 1, size)
        pvalues = [np.empty(len(replications)) for _ in self.shifts]
        with gathered_warnings() as said:
            for shift, own_pvalues in zip(self.shifts, pvalues, strict=True):
                rng = self._stream(size, batch, method)
                for place, rows in enumerate(replications):
                    # Fresh copies for each call, in case the test changes them.
                    first, *others = (sample.take(rows) for sample in samples)
                    answer = self._answer([_moved(first, shift), *map(_moved, others)], method, rng)
                    own_pvalues[place] = answer.pvalue
                    tally.warned.update(dict.fromkeys(said, 1))
                    said.clear()
                    tally.ran.add((method, answer.method))
                    tally.returned.add(answer.form)
                    self._note_floor(answer.least_possible, 1, tally)
        return pvalues

    def _answer(self, samples: list[Cuts], method: str, rng: np.random.Generator) -> Answer:
        if self.own_test is None:
            named = dict(zip(("the first sample", "the second"), samples, strict=True))
            problem = Problem("two-sample", bootstrap.two_sample, named)
            # One study may set the published methods beside this one, which has no such form.
            result = run_mean_test(problem, method, self.theta, self.n_resamples, False, rng)
            return Answer.of_result(result)
        if self.mean is not None:
            samples = [*samples, _moved(self.mean)]
        return self.own_test.run(
            list(map(to_frame, samples)),
            method=method,
            theta=self.theta,
            n_resamples=self.n_resamples,
            as_published=self.as_published,
            seed=int(rng.integers(2**31 - 1)),
            rng=rng,
        )

    def _note_floor(self, least: float, calls: int, tally: Tally) -> None:
        if least > self.significance:
            tally.warned[doubt_about_floor(least, self.significance)] += calls


def _moved(cuts: Cuts, shift: float = 0.0) -> Cuts:
    original = cuts.roster.original
    roster = replace(cuts.roster, original=None if original is None else original + shift)
    return Cuts(cuts.alpha, cuts.lower + shift, cuts.upper + shift, roster.renumbered())
