"""Check the samples of a test, each under the name that errors call it."""

from collections.abc import Mapping

import numpy as np

from pyfuzzysim._utils.aliases import By, Sample
from pyfuzzysim._utils.arguments import as_positive, shown
from pyfuzzysim.core.polygons import on_common_levels
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, to_cuts
from pyfuzzysim.inference.samples import Samples


def with_variance(
    named: Mapping[str, Cuts], theta: float, method: str = "classical", mu0: Cuts | None = None
) -> Samples:
    """Return samples as tests take them, if they vary as a test for the mean needs."""
    samples = Samples.of(named.values(), as_positive(theta, "theta"), mu0)
    varies = any((each != each[:, :1]).any() for each in samples.split(samples.outlines))
    differ = varies or bool(np.ptp(samples.outlines, axis=1).any())
    if not (differ if method == "permutation" else varies):
        remedy = " pyfuzzysim's method='permutation' takes such samples." * differ
        raise ValueError(
            f"The test divides by the variance, but there is no variance in "
            f"{' or '.join(named)}: each holds copies of one number.{remedy}"
        )
    return samples


def two_samples(x: Sample, y: Sample, fewest: int) -> dict[str, Cuts]:
    """Return two samples of at least `fewest` numbers, on common levels."""
    first, second = on_common_levels(
        checked_sample(x, "x", None, fewest), checked_sample(y, "y", None, fewest)
    )
    return {"x": first, "y": second}


def groups_of(frame: Sample, by: By, name: str, fewest: int) -> dict[str, Cuts]:
    """Return two or more groups of at least `fewest` numbers, under the names that errors use."""
    cuts = checked_sample(frame, name, by, fewest)
    groups = cuts.meta.groups()
    if len(groups) < 2:
        raise ValueError(f"by must split {name} into at least 2 groups; got 1 from {shown(by)}.")
    return {
        f"{cuts.meta.describe_group(group, name)} (number {place} of {name})": cuts.take(group)
        for place, group in enumerate(groups, start=1)
    }


def checked_sample(frame: Sample, name: str, by: By = None, fewest: int = 2) -> Cuts:
    """Return a sample whose groups have at least `fewest` numbers."""
    cuts = to_cuts(frame, name, by)
    check_size(cuts, name, fewest, "a variance" if fewest == 2 else "this test")
    return cuts


def title_of(test: str, count: int) -> str:
    """Return what a result calls a test for the mean."""
    return f"{count}-sample" if test == "k_sample" else test.replace("_", "-")
