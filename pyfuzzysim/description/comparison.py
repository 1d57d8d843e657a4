"""Dubois and Prade's indices of one number's being at least another."""

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, OneNumber
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.levels import highest_level, union_of
from pyfuzzysim.frames.pairing import keeps_gaps, paired


@with_bar
@keeps_gaps
def compare(x: OneNumber, y: OneNumber, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return how possible and how necessary it is that ``x >= y``, for paired numbers.

    Parameters
    ----------
    $paired_numbers
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, then these degrees from 0 to 1, then the labels.

        - ``possibility``: that the largest values of x reach the smallest of y.
        - ``strict_possibility``: that they exceed the largest of y.
        - ``necessity``: that the smallest values of x reach the smallest of y.
        - ``strict_necessity``: that they exceed the largest of y.

    See Also
    --------
    characteristics, distance

    Notes
    -----
    These are the four indices of dominance of Dubois and Prade.

    References
    ----------
    $dubois1983

    Examples
    --------
    >>> fs.compare((2, 4, 6), (3, 5, 7))
       sample_id  possibility  strict_possibility  necessity  strict_necessity
    0          0         0.75                0.25       0.25               0.0
    """
    first, second, meta = paired(x, y, by, own_levels=True)
    alpha = union_of(first.alpha, second.alpha, 1 - first.alpha)
    # Each index is the level at which one arm crosses another, read upright or upside down.
    up = first.bare().at(alpha)
    other_up = second.bare().at(alpha)
    down = first.bare().at(1 - alpha)

    def last_not_above(arm: FloatArray, bound: FloatArray) -> FloatArray:
        return highest_level(alpha, arm - bound, np.zeros(1))[:, 0]

    indices = {
        "possibility": last_not_above(other_up.lower, up.upper),
        "strict_possibility": 1 - last_not_above(down.upper, other_up.upper),
        "necessity": last_not_above(other_up.lower, down.lower),
        "strict_necessity": 1 - last_not_above(up.lower, other_up.upper),
    }
    return meta.per_number(indices)
