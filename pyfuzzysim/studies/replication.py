"""One batch of a power study: the unit of work, of progress and of seeding."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import FloatArray, IntArray
from pyfuzzysim.arguments import is_number, parameters_of, shown
from pyfuzzysim.batching import batches, length
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.schemes import METHODS
from pyfuzzysim.simulation.kernel import Laws, generate

_BATCH_WORK = 2**23
_MAX_BATCH = 50
_OPTIONS = ("method", "theta", "n_resamples", "rng", "seed")


@dataclass(frozen=True)
class OwnTest:
    """A user's test, and what its signature asks for."""

    function: Callable[..., Any]
    needs_mean: bool
    needs_sample: bool
    options: tuple[str, ...]

    @classmethod
    def inspect(cls, function: Callable[..., Any], methods: Sequence[str]) -> Self:
        """Read the signature of `function`. What `functools.partial` has fixed stays fixed."""
        parameters = parameters_of(function, "test")
        fixed = getattr(function, "keywords", {})
        options = tuple(name for name in _OPTIONS if name in parameters and name not in fixed)
        needed = [
            name
            for name, parameter in parameters.items()
            if parameter.default is parameter.empty
            and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            and name not in options
        ]
        if len(needed) > 2:
            raise TypeError(
                "test must take a sample, at most one more sample or mu0, and any of "
                f"{', '.join(_OPTIONS)}; got one that needs {', '.join(needed)}."
            )
        if "method" not in options and list(methods) != ["classical"]:
            raise ValueError(
                f"method={shown(list(methods))} needs a test with an open method argument; "
                f"got {shown(function)}."
            )
        needs_mean = needed[1:] == ["mu0"]
        return cls(function, needs_mean, len(needed) == 2 and not needs_mean, options)

    def pvalue(self, frames: Sequence[pd.DataFrame], **options: Any) -> float:
        """Run the test."""
        result = self.function(*frames, **{name: options[name] for name in self.options})
        pvalue: Any = getattr(result, "pvalue", result)
        if not is_number(pvalue) or not 0 <= pvalue <= 1:
            raise ValueError(
                f"test must return a p-value in [0, 1], or a result with one; got {shown(result)}."
            )
        return float(pvalue)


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
    significance: float
    entropy: list[int]

    def batches(self, size: int, replications: int) -> list[slice]:
        """Split the replications by the job alone, so that the workers cannot change a result."""
        work = size * max(self.n_resamples, 8 * len(self.alpha))
        return batches(replications, max(work, _BATCH_WORK // _MAX_BATCH), _BATCH_WORK)

    def rejections(self, size: int, batch: slice) -> IntArray:
        """Run a batch, and count its rejections, a row a shift and a column a method."""
        rng = self._stream(size, batch, None)
        samples = [
            generate(self.laws, length(batch) * size, self.alpha, self.piecewise, rng)
            for _ in range(1 + self.has_second_sample)
        ]
        if self.own_test is None:
            pvalues = self._built_in(samples, size, batch)
        else:
            pvalues = self._own(self.own_test, samples, size, batch)
        return np.count_nonzero(np.array(pvalues) <= self.significance, axis=-1).T

    def _stream(self, size: int, batch: slice, method: str | None) -> np.random.Generator:
        """Return the batch's stream for a method's resamples, or for the samples themselves."""
        key = size, batch.start, 0 if method is None else 1 + METHODS.index(method)
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=key))

    def _built_in(self, samples: list[Cuts], size: int, batch: slice) -> list[list[FloatArray]]:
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
        observed = [comparison.observed(shift) for shift in self.shifts]
        pvalues = []
        for method in self.methods:
            rng = self._stream(size, batch, method)
            null = comparison.null_distribution(method, self.n_resamples, rng)
            pvalues.append([comparison.pvalue(statistic, null) for statistic in observed])
        return pvalues

    def _own(
        self, test: OwnTest, samples: list[Cuts], size: int, batch: slice
    ) -> list[list[FloatArray]]:
        def pvalue(method: str, shift: float, rows: slice, rng: np.random.Generator) -> float:
            # Fresh frames for each call, in case the test changes them.
            first, *others = (sample.take(rows) for sample in samples)
            frames = [_frame(first, shift), *map(_frame, others)]
            if self.mean is not None:
                frames.append(_frame(self.mean))
            seed = int(rng.integers(2**31 - 1))
            options = {"theta": self.theta, "n_resamples": self.n_resamples, "seed": seed}
            return test.pvalue(frames, method=method, rng=rng, **options)

        def pvalues(method: str, shift: float) -> FloatArray:
            rng = self._stream(size, batch, method)
            replications = batches(length(batch) * size, 1, size)
            return np.array([pvalue(method, shift, rows, rng) for rows in replications])

        return [[pvalues(method, shift) for shift in self.shifts] for method in self.methods]


def _frame(cuts: Cuts, shift: float = 0.0) -> pd.DataFrame:
    original = cuts.roster.original
    roster = replace(cuts.roster, original=None if original is None else original + shift)
    return to_frame(Cuts(cuts.alpha, cuts.lower + shift, cuts.upper + shift, roster.renumbered()))
