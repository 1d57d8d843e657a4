"""Numbers that describe each fuzzy number."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from pyfuzzysim.aliases import By, FloatArray
from pyfuzzysim.description.integrals import integral
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.door import to_cuts
from pyfuzzysim.frames.levels import interpolate


def characteristics(frame: pd.DataFrame, *, by: By = None) -> pd.DataFrame:
    """Return a row of characteristics for each number, integrated exactly over its polygon.

    Parameters
    ----------
    frame : DataFrame
        A fuzzy sample.
    by : label or list of labels, optional
        Columns that, with ``sample_id``, identify a number.

    Returns
    -------
    DataFrame
        ``sample_id``, then these, then the labels. Integrals are over alpha in [0, 1].

        - ``a1`` to ``a4``: the ends of support and core.
        - ``expected_lower``, ``expected_upper``: the integrals of `lower` and `upper`.
        - ``expected_value``, ``width``: the centre and length of that interval.
        - ``value``, ``ambiguity``: the integrals of ``alpha * (upper + lower)`` and
          ``alpha * (upper - lower)``.
        - ``ambiguity_left``, ``ambiguity_right``: the parts of the ambiguity on each side of
          the core's centre.
        - ``fuzziness``: the integral of ``upper - lower`` below level 1/2, less that above.

    Examples
    --------
    >>> table = fs.characteristics(fs.from_trapezoids([[0, 1, 2, 8]]))
    >>> table[["expected_value", "width", "value", "fuzziness"]].round(3)
       expected_value  width  value  fuzziness
    0            2.75    4.5  2.333       1.75
    """
    cuts = to_cuts(frame, by=by)
    alpha = cuts.alpha
    # Measured from the core's centre, so that widths keep their digits far from 0.
    centre = (cuts.lower[:, -1] + cuts.upper[:, -1]) / 2
    left, right = centre[:, np.newaxis] - cuts.lower, cuts.upper - centre[:, np.newaxis]
    mean_left, mean_right = integral(alpha, left), integral(alpha, right)
    ambiguity_left, ambiguity_right = integral(alpha, left, alpha), integral(alpha, right, alpha)
    low_levels = np.append(alpha[alpha < 0.5], 0.5)
    below_half = integral(low_levels, interpolate(alpha, left + right, low_levels))
    columns: dict[Hashable, FloatArray] = {
        **dict(zip(END_NAMES, cuts.ends.T, strict=True)),
        "expected_lower": centre - mean_left,
        "expected_upper": centre + mean_right,
        "expected_value": centre + (mean_right - mean_left) / 2,
        "width": mean_left + mean_right,
        "value": centre + (ambiguity_right - ambiguity_left),
        "ambiguity": ambiguity_left + ambiguity_right,
        "ambiguity_left": ambiguity_left,
        "ambiguity_right": ambiguity_right,
        "fuzziness": np.maximum(2 * below_half - (mean_left + mean_right), 0),
    }
    return cuts.roster.table(columns)
