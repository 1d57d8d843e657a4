"""Notice rows that are not independent, as when one person's answers are stacked."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.frames.metadata import codes_of

STACKED = (
    "The rows are taken as independent, so p-values and intervals may be far off. Pass that as "
    "cluster= to lm or to a test of means, or first average the answers that share a value."
)
_FEWEST_VALUES, _SHARE_REPEATED, _BY_CHANCE = 10, 0.8, 0.001


def warn_of_stacking(residuals: FloatArray, labels: Mapping[str, Any]) -> None:
    """Warn of the first label whose repeated values explain far more of the residuals than chance.

    The keys of `labels` say how the user knows each.
    """
    count, residuals = len(residuals), residuals - residuals.mean()
    if count < 2 * _FEWEST_VALUES or not (total := residuals @ residuals):
        return
    for title, values in labels.items():
        if values.dtype.kind == "f" and (pd.Series(values) % 1 > 0).any():  # a measurement
            continue
        codes = codes_of(values) + 1
        sizes = np.bincount(codes)
        distinct = np.count_nonzero(sizes)
        if distinct < _FEWEST_VALUES or sizes[sizes > 1].sum() < _SHARE_REPEATED * count:
            continue
        share = min((np.bincount(codes, residuals) ** 2 / sizes.clip(1)).sum() / total, 1)
        if (
            scipy.special.betainc((count - distinct) / 2, (distinct - 1) / 2, 1 - share)
            < _BY_CHANCE
        ):
            warn_unreliable(
                f"Rows that share a value of {title} are far more alike than chance. {STACKED}"
            )
            return
