"""When an epistemic test cannot be trusted, whether it ran in Python or in R."""

import numpy as np

from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.coordinates import USUAL_THETA
from pyfuzzysim.core.integrals import integral
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.inference.distribution_tests import ENERGY
from pyfuzzysim.inference.epistemic.conservative import conservative_test
from pyfuzzysim.inference.registry import Options
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL
from pyfuzzysim.simulation.distributions.kinds import Distribution

# Blur is unequal where the mean widths differ by this factor, and by this many standard errors.
_WIDTH_RATIO = 1.5
_STANDARD_ERRORS = 4
_UNLIKE = 0.01
_PERMUTATIONS = 499
# The energy test takes quadratic time, so a large sample is judged by this many of its numbers.
_MOST_COMPARED = 1000


def is_blurred(*samples: Polygons) -> bool:
    """Tell whether any number is wider than a point, so that replicates differ."""
    return any((sample.upper[:, 0] > sample.lower[:, 0]).any() for sample in samples)


def check_blurred_alike(
    first: Polygons, second: Polygons | Distribution, rng: np.random.Generator
) -> None:
    """Refuse to choose an algorithm where the blur alone could make a test reject."""
    if isinstance(second, Distribution):
        cause = "against a distribution, which blurred values need not follow"
    elif _pvalue_of_blur(first, second, rng) <= _UNLIKE:
        cause = "for samples that are not blurred alike"
    else:
        return
    raise ValueError(
        f"algorithm must be given {cause}; got None. 'conservative' tests the true values, with "
        "little power. 'ms' and the others test the blurred values."
    )


def _pvalue_of_blur(first: Polygons, second: Polygons, rng: np.random.Generator) -> float:
    """Return that of the energy test on the numbers less their cores' centres."""
    blurs = []
    for sample in (first, second):
        some = sample.bare().take(rng.permutation(len(sample))[:_MOST_COMPARED])
        centres = (some.lower[:, -1:] + some.upper[:, -1:]) / 2
        blurs.append(Polygons(some.alpha, some.lower - centres, some.upper - centres))
    samples = Samples.of(blurs, USUAL_THETA)
    if np.ptp(samples.outlines, axis=1).max() <= max(first.tolerance.max(), second.tolerance.max()):
        return 1.0  # all have one shape, but for rounding
    return ENERGY.run(samples, Options("permutation", Draws(_PERMUTATIONS, rng))).pvalue.item()


def warn_of_fisher(algorithm: str, combine: str, n_resamples: int) -> None:
    """Warn where dependent p-values are combined as independent ones."""
    if algorithm != "avs" and combine == "fisher" and n_resamples > 1:
        warn_unreliable(
            "combine='fisher' takes the replicates for independent samples, and so rejects far "
            "too often. Use combine='simes'."
        )


def warn_of_blur(first: Polygons, second: Polygons | Distribution, pvalue: float) -> None:
    """Warn of a rejection that the blur alone can explain."""
    if pvalue > USUAL_LEVEL:
        return
    if isinstance(second, Distribution):
        cause = "the blurred values, which need not follow the distribution of the true ones"
    elif _differ_in_blur(first, second):
        cause = "the blurred values, and one sample is more blurred than the other"
    else:
        return
    if conservative_test(first, second, 0.0)[1] > USUAL_LEVEL:
        warn_unreliable(
            f"The blur alone may explain this rejection: the test is of {cause}. For the true "
            "values, use pyfuzzysim's algorithm='conservative', which does not reject here."
        )


def _differ_in_blur(*samples: Polygons) -> bool:
    widths = [integral(sample.alpha, sample.upper - sample.lower) for sample in samples]
    narrow, wide = sorted(each.mean() for each in widths)
    error = np.sqrt(sum(each.var() / max(len(each) - 1, 1) for each in widths))
    return bool(wide > _WIDTH_RATIO * narrow and wide - narrow > _STANDARD_ERRORS * error)
