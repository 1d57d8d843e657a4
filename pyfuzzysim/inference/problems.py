"""The checked input of a test for the mean, whether it then runs in Python or in R."""

from dataclasses import dataclass

import numpy as np

from pyfuzzysim._utils.aliases import By, OneNumber, Sample
from pyfuzzysim._utils.arguments import as_positive, shown
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, one_number, to_cuts
from pyfuzzysim.inference.means import MeanStatistic, k_sample, one_sample, two_sample
from pyfuzzysim.inference.samples import Samples


@dataclass(frozen=True, eq=False)
class Problem:
    """Samples on common levels, each under the name that errors call it, and any `mu0`."""

    test: str
    statistic: MeanStatistic
    samples: dict[str, Cuts]
    mu0: Cuts | None = None

    def arrays(self, theta: float, method: str = "classical") -> Samples:
        """Return the samples as tests take them, if they have the variance that is needed."""
        samples = Samples.of(self.samples.values(), as_positive(theta, "theta"), self.mu0)
        varies = [(each != each[:, :1]).any() for each in samples.split(samples.outlines)]
        differ = any(varies) or bool(np.ptp(samples.outlines, axis=1).any())
        if not (differ if method == "permutation" else any(varies)):
            remedy = " pyfuzzysim's method='permutation' takes such samples." * differ
            raise ValueError(
                f"The {self.test} test divides by the variance, but there is no variance in "
                f"{' or '.join(self.samples)}: each holds copies of one number.{remedy}"
            )
        return samples


def one_sample_problem(x: Sample, mu0: OneNumber) -> Problem:
    """Check a sample and the mean to test it against."""
    sample, target = on_common_levels(_sample(x, "x"), one_number(mu0, "mu0"))
    return Problem("one-sample", one_sample, {"x": sample}, target)


def two_sample_problem(x: Sample, y: Sample) -> Problem:
    """Check two samples."""
    return Problem("two-sample", two_sample, two_samples(x, y, 2))


def k_sample_problem(frame: Sample, by: By) -> Problem:
    """Check a frame of groups."""
    samples = groups_of(frame, by, "frame", 2)
    return Problem(f"{len(samples)}-sample", k_sample, samples)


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
