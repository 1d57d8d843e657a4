"""When an epistemic test cannot be trusted, whether it ran in Python or in R."""

import numpy as np

from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.integrals import integral
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.inference.epistemic.conservative import conservative_test
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL
from pyfuzzysim.simulation.distributions.kinds import Distribution

# Blur is unequal where the mean widths differ by this factor, and by this many standard errors.
_WIDTH_RATIO = 1.5
_STANDARD_ERRORS = 4


def is_blurred(*samples: Polygons) -> bool:
    """Tell whether any number is wider than a point, so that replicates differ."""
    return any((sample.upper[:, 0] > sample.lower[:, 0]).any() for sample in samples)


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
