"""The test for answers that the same people gave."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from pyfuzzysim.aliases import FloatArray, IntArray, Sample, Seed
from pyfuzzysim.arguments import as_positive
from pyfuzzysim.description.metric import Embedding, squared_norm
from pyfuzzysim.description.pairing import partners
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_size, to_cuts
from pyfuzzysim.frames.polygons import on_common_levels
from pyfuzzysim.frames.rows import fuzzy_columns, is_fuzzy
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.permutations import Statistic, group_sums, permutation_test
from pyfuzzysim.inference.points import exactly_summable, joined
from pyfuzzysim.inference.pvalues import rounding_tolerance
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.limits import MAX_RESAMPLES
from pyfuzzysim.progress import with_bar

KEEP_COMPLETE = (
    ". Keep only those who gave every answer, as by "
    "both = pd.concat([x, y], axis=1).dropna() for two Series, or table.dropna(subset=[...])"
)


@dataclass(frozen=True)
class _WithinPeople:
    """Permute each person's answers. An arrangement labels the answers, person by person."""

    people: int
    answers: int

    @property
    def sizes(self) -> tuple[int, ...]:
        return (self.people,) * self.answers

    @property
    def total(self) -> float:
        is_listable = self.people * math.lgamma(self.answers + 1) < math.log(2 * MAX_RESAMPLES)
        return self.symmetries**self.people if is_listable else math.inf

    @property
    def symmetries(self) -> int:
        return math.factorial(self.answers)

    def observed(self) -> IntArray:
        return np.tile(np.arange(self.answers), (1, self.people))

    def numbered(self, ranks: IntArray) -> IntArray:
        orders = np.array(list(itertools.permutations(range(self.answers))))
        digits = np.unravel_index(ranks, (self.symmetries,) * self.people)
        return orders[np.transpose(digits)].reshape(len(ranks), -1)

    def random(self, count: int, rng: Generator) -> IntArray:
        if self.answers == 2:
            swapped: IntArray = rng.integers(2, size=(count, self.people), dtype=np.intp)
            return np.stack([swapped, 1 - swapped], axis=-1).reshape(count, -1)
        labels = self.observed().repeat(count, axis=0).reshape(count, self.people, -1)
        return rng.permuted(labels, axis=-1, out=labels).reshape(count, -1)


@with_bar
def paired_test(
    x: Sample,
    y: Sample,
    *more: Sample,
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether answers that the same people gave have the same mean.

    The statistic is n times the sum of each mean's squared `distance` to the grand mean. Under
    the null, each person's answers could have come in any order. It takes six pairs to reject.

    Parameters
    ----------
    x, y, *more : sample
        Samples with the same ids or index, and no missing answer. Three or more are repeated
        measures.
    theta, n_resamples, progress, rng
        As for `one_sample_test`. Where there are at most `n_resamples` permutations, all are
        listed, and the p-value is exact.

    Returns
    -------
    TestResult
        The result.

    See Also
    --------
    two_sample_test, pairwise_tests

    Examples
    --------
    >>> before = fs.to_fuzzy([(i, i + 1, i + 3) for i in range(8)])
    >>> fs.paired_test(before, before + 0.5)
    TestResult(paired, n=8+8, permutation, exact over all 256: statistic=1, pvalue=0.007812)
    """
    given = {"x": x, "y": y} | {f"more[{place}]": each for place, each in enumerate(more)}
    theta, draws = as_positive(theta, "theta"), Draws.checked(n_resamples, rng)
    if gaps := {name: count for name, each in given.items() if (count := _count_missing(each))}:
        found = " and ".join(f"{count} in {name}" for name, count in gaps.items())
        raise ValueError(f"A paired test takes no missing answer; got {found}{KEEP_COMPLETE}.")
    (_, first), *others = ((name, to_cuts(each, name)) for name, each in given.items())
    check_size(first, "x", 2, "a paired test")
    matched = [partners(first, other, "x", name, KEEP_COMPLETE) for name, other in others]
    return run_paired_test(on_common_levels(first, *matched), theta, draws)


def _count_missing(sample: object) -> int:
    if isinstance(sample, pd.DataFrame) and sample.columns.is_unique and "alpha" not in sample:
        return int(sample[fuzzy_columns(sample)].isna().to_numpy().sum())
    return int(sample.isna().sum()) if isinstance(sample, pd.Series) and is_fuzzy(sample) else 0


def run_paired_test(samples: Sequence[Cuts], theta: float, draws: Draws) -> TestResult:
    """Test samples that are aligned, and on common levels."""
    outlines = np.stack([sample.outline for sample in samples], axis=1)
    people, answers, _ = outlines.shape
    points = Embedding(samples[0].alpha, theta)(outlines - outlines[:, :1])
    points = (points - points.mean(axis=1, keepdims=True)).reshape(people * answers, -1)
    terms, unit = exactly_summable(points), float(squared_norm(points).mean()) or 1.0

    def statistic(labels: IntArray) -> FloatArray:
        return squared_norm(joined(group_sums(labels, terms, answers))).sum(axis=0) / people

    tolerance = float(rounding_tolerance(np.abs(outlines).max(), np.sqrt(unit / people)))
    test = "paired" if answers == 2 else "repeated-measures"
    found = Statistic(statistic, len(terms) + answers * terms.shape[1], tolerance, unit)
    return permutation_test(test, found, _WithinPeople(people, answers), draws)
