"""The checked input of a test for the mean, whether it then runs in Python or in R."""

from dataclasses import dataclass

import numpy as np

from pyfuzzysim.aliases import By, OneNumber, Sample
from pyfuzzysim.arguments import as_positive, shown
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_size, one_number, to_cuts
from pyfuzzysim.frames.polygons import on_common_levels
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.points import Points, pooled_points


@dataclass(frozen=True, eq=False)
class Problem:
    """Samples on common levels, each under the name that errors call it, and any `mu0`."""

    test: str
    statistic: bootstrap.Statistic
    samples: dict[str, Cuts]
    mu0: Cuts | None = None

    @property
    def sizes(self) -> tuple[int, ...]:
        """How many numbers each sample has."""
        return tuple(map(len, self.samples.values()))

    def points(self, theta: float) -> Points:
        """Return the pooled numbers as points, ready to permute."""
        pooled = pooled_points(list(self.samples.values()), as_positive(theta, "theta"))
        if pooled.variance == 0:
            raise ValueError(
                f"The {self.test} test needs numbers that differ, but there is no variance in "
                f"{' or '.join(self.samples)}: all are copies of one number."
            )
        return pooled

    def comparison(self, theta: float) -> bootstrap.Comparison:
        """Return the problem as points, ready to resample."""
        samples = list(self.samples.values())
        comparison = bootstrap.Comparison(
            self.statistic,
            [sample.outline[np.newaxis] for sample in samples],
            samples[0].alpha,
            as_positive(theta, "theta"),
            None if self.mu0 is None else self.mu0.outline,
        )
        if not comparison.has_variance[0]:
            differ = any((each.outline[0] != samples[0].outline[0]).any() for each in samples)
            remedy = " pyfuzzysim's method='permutation' takes such samples." * differ
            raise ValueError(
                f"The {self.test} test divides by the variance, but there is no variance in "
                f"{' or '.join(self.samples)}: each holds copies of one number.{remedy}"
            )
        return comparison


def one_sample_problem(x: Sample, mu0: OneNumber) -> Problem:
    """Check a sample and the mean to test it against."""
    sample, target = on_common_levels(_sample(x, "x"), one_number(mu0, "mu0"))
    return Problem("one-sample", bootstrap.one_sample, {"x": sample}, target)


def two_sample_problem(x: Sample, y: Sample) -> Problem:
    """Check two samples."""
    return Problem("two-sample", bootstrap.two_sample, two_samples(x, y, 2))


def k_sample_problem(frame: Sample, by: By) -> Problem:
    """Check a frame of groups."""
    samples = groups_of(frame, by, "frame", 2)
    return Problem(f"{len(samples)}-sample", bootstrap.k_sample, samples)


def two_samples(x: Sample, y: Sample, fewest: int) -> dict[str, Cuts]:
    """Return two samples of at least `fewest` numbers, on common levels."""
    first, second = on_common_levels(_sample(x, "x", None, fewest), _sample(y, "y", None, fewest))
    return {"x": first, "y": second}


def groups_of(frame: Sample, by: By, name: str, fewest: int) -> dict[str, Cuts]:
    """Return two or more groups of at least `fewest` numbers, under the names that errors use."""
    cuts = _sample(frame, name, by, fewest)
    groups = cuts.roster.groups()
    if len(groups) < 2:
        raise ValueError(f"by must split {name} into at least 2 groups; got 1 from {shown(by)}.")
    return {
        f"{cuts.roster.describe_group(group, name)} (number {place} of {name})": cuts.take(group)
        for place, group in enumerate(groups, start=1)
    }


def _sample(frame: Sample, name: str, by: By = None, fewest: int = 2) -> Cuts:
    cuts = to_cuts(frame, name, by)
    check_size(cuts, name, fewest, "a variance" if fewest == 2 else "this test")
    return cuts
