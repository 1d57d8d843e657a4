"""The machinery that the tests for the mean and the power study share."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from pyfuzzysim.aliases import BoolArray, FloatArray
from pyfuzzysim.batching import length
from pyfuzzysim.description.metric import Embedding, squared_norm
from pyfuzzysim.inference import reshaping
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.moments import Embedded, Moments
from pyfuzzysim.inference.pvalues import as_extreme, monte_carlo_pvalue, rounding_tolerance

# A statistic is a squared distance between means over a variance.
Statistic: TypeAlias = Callable[[Sequence[Moments]], tuple[FloatArray, FloatArray]]

# Resamples with no variance are too many once they are this share of all.
_DEGENERATE_SHARE = 0.01


def one_sample(moments: Sequence[Moments]) -> tuple[FloatArray, FloatArray]:
    """Compare a mean, measured from the one under test, with its sample's variance."""
    (x,) = moments
    return squared_norm(x.mean), x.squares / (x.size - 1)


def two_sample(moments: Sequence[Moments]) -> tuple[FloatArray, FloatArray]:
    """Compare two means, as Welch's statistic does."""
    x, y = moments
    variance = x.squares / (x.size * (x.size - 1)) + y.squares / (y.size * (y.size - 1))
    return squared_norm(x.mean - y.mean), variance


def k_sample(moments: Sequence[Moments]) -> tuple[FloatArray, FloatArray]:
    """Compare the scatter between groups with that within them."""
    total = sum(group.size for group in moments)
    grand_mean = np.sum([group.size * group.mean for group in moments], axis=0) / total
    between = np.sum([g.size * squared_norm(g.mean - grand_mean) for g in moments], axis=0)
    within = np.sum([group.squares / group.size for group in moments], axis=0)
    return between / total, within / total


class Comparison:
    """A statistic, and the samples that it compares, in any number of replications.

    Each of `outlines` has shape (replications, n, 2m). `target` is the outline of the mean
    under test, for a single sample.
    """

    def __init__(
        self,
        statistic: Statistic,
        outlines: Sequence[FloatArray],
        alpha: FloatArray,
        theta: float,
        target: FloatArray | None = None,
    ) -> None:
        embedding = Embedding(alpha, theta)
        self._statistic, self._theta = statistic, theta
        self._samples = [Embedded(each, embedding, theta) for each in outlines]
        self._reference = self._samples[0].origin if target is None else target
        magnitude = np.max([np.abs(sample.origin).max(axis=1) for sample in self._samples], axis=0)
        self._unshifted = self._terms(0.0)
        _, variance = self._unshifted
        self.has_variance = variance > 0
        spread = np.sqrt(np.where(self.has_variance, variance, np.inf))
        self._tolerance = rounding_tolerance(magnitude, spread)
        self._negligible = self._tolerance**2 * variance

    def observed(self, shift: float = 0.0) -> FloatArray:
        """Return each replication's statistic, with `shift` added to its first sample."""
        return _ratio(*(self._terms(shift) if shift else self._unshifted), self._negligible)

    def null_distribution(self, method: str, draws: Draws, as_published: bool) -> FloatArray:
        """Return the statistics of resamples under the null, a row a replication.

        No method depends on where a sample lies, so this serves every `shift`.
        """
        resamplers = [
            sample.published_resampler(
                method, [each for each in self._samples if each is not sample]
            )
            if as_published
            else sample.resampler(method)
            for sample in self._samples
        ]
        null = np.empty((len(self._tolerance), draws.count))
        for batch in batches_for(self._samples, method, draws):
            moments = [draw(length(batch), draws.rng) for draw in resamplers]
            null[:, batch] = _ratio(*self._statistic(moments), self._negligible[:, np.newaxis])
        return null

    def pvalue(self, observed: FloatArray, null: FloatArray) -> FloatArray:
        """Return each replication's p-value."""
        return monte_carlo_pvalue(as_extreme(null, observed, self._tolerance))

    def doubts(
        self, null: FloatArray, pvalue: FloatArray, method: str, as_published: bool
    ) -> dict[str, BoolArray]:
        """Return each warning with the p-values it is due on, replications on the last axis."""
        held_up = is_held_up_by_ties(np.isinf(null).mean(axis=1), pvalue)
        doubts = {doubt_about_ties(len(self._samples)): held_up}
        in_tail = pvalue <= reshaping.TAIL
        if method != "classical" and not as_published and in_tail.any():
            samples = [sample.trapezoids() for sample in self._samples]
            too_often = reshaping.rejects_too_often(method, samples, self._theta)
            doubts[reshaping.doubt_about_shapes(method)] = in_tail & too_often
        return doubts

    def _terms(self, shift: float) -> tuple[FloatArray, FloatArray]:
        first, *rest = self._samples
        others = [sample.moments(self._reference) for sample in rest]
        return self._statistic([first.moments(self._reference, shift), *others])


def is_held_up_by_ties(degenerate: FloatArray | float, pvalue: FloatArray | float) -> BoolArray:
    """Tell whether resamples with no variance, of which this is the share, make up a p-value."""
    return np.greater(degenerate, np.maximum(_DEGENERATE_SHARE, pvalue / 2)) & np.less(pvalue, 1)


def doubt_about_ties(samples: int) -> str:
    """Say what is wrong with a p-value that `is_held_up_by_ties`."""
    remedy = "Use method='permutation'."
    if samples == 1:
        remedy = "No test of one sample avoids that: report each answer's count, or collect more."
    return (
        "The numbers are so few or so tied that many resamples have no variance. Those count as "
        f"extreme however far apart the means are, so the p-value may be far too large. {remedy}"
    )


def batches_for(samples: Sequence[Embedded], method: str, draws: Draws) -> Iterator[slice]:
    """Split the resamples into batches whose arrays fit the cache."""
    largest = max(sample.size for sample in samples)
    values = largest + samples[0].coordinates if method == "classical" else 4 * largest
    return draws.batches(samples[0].replications * values, for_product=method == "classical")


def _ratio(distance: FloatArray, variance: FloatArray, negligible: FloatArray) -> FloatArray:
    """Divide. With no variance, any real distance is infinitely far, and none is 0."""
    if (variance > 0).all():
        return distance / variance
    degenerate = np.where(distance > negligible, np.inf, 0.0)
    return np.divide(distance, variance, out=degenerate, where=variance > 0)
