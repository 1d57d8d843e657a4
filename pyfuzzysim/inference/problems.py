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
    first, second = on_common_levels(_sample(x, "x"), _sample(y, "y"))
    return Problem("two-sample", bootstrap.two_sample, {"x": first, "y": second})


def k_sample_problem(frame: Sample, by: By) -> Problem:
    """Check a frame of groups."""
    cuts = _sample(frame, "frame", by)
    groups = cuts.roster.groups()
    if len(groups) < 2:
        raise ValueError(f"by must split frame into at least 2 groups; got 1 from {shown(by)}.")
    samples = {
        f"{cuts.roster.describe_group(group)} (number {place} of frame)": cuts.take(group)
        for place, group in enumerate(groups, start=1)
    }
    return Problem(f"{len(groups)}-sample", bootstrap.k_sample, samples)


def _sample(frame: Sample, name: str, by: By = None) -> Cuts:
    cuts = to_cuts(frame, name, by)
    check_size(cuts, name, 2, "a variance")
    return cuts
