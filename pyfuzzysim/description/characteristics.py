"""Numbers that describe each fuzzy number."""

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.integrals import expected_values, integral
from pyfuzzysim.core.levels import interpolate
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.pairing import keeps_gaps
from pyfuzzysim.frames.validation import to_cuts


@with_bar
@keeps_gaps
def characteristics(frame: Sample, *, by: By = None, progress: bool = True) -> pd.DataFrame:
    """Return a row of characteristics for each number, integrated exactly over its polygon.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    $by_identity
    $progress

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
        - ``centroid``: the centre of the area under the membership function.

    See Also
    --------
    describe, compare

    Notes
    -----
    The expected interval is that of Dubois and Prade. The value, the ambiguity and the fuzziness
    are those of Delgado, Vila and Voxman.

    References
    ----------
    $dubois1987

    $delgado1998

    Examples
    --------
    >>> table = fs.characteristics(fs.from_trapezoids([[0, 1, 2, 8]]))
    >>> table[["expected_value", "width", "value", "fuzziness"]].round(3)
       expected_value  width  value  fuzziness
    0            2.75    4.5  2.333       1.75
    """
    cuts = to_cuts(frame, by=by, own_levels=True)
    return cuts.meta.per_number(characteristics_of(cuts))


def characteristics_of(polygons: Polygons) -> dict[str, FloatArray]:
    """Return the columns of `characteristics`."""
    if (parts := polygons.by_width())[1:]:
        order = np.concatenate([np.flatnonzero(rows) for rows, _ in parts]).argsort()
        found = [characteristics_of(part) for _, part in parts]
        return {name: np.concatenate([each[name] for each in found])[order] for name in found[0]}
    alpha = polygons.alpha
    # Measured from the core's centre, so that widths keep their digits far from 0.
    centre = (polygons.lower[:, -1] + polygons.upper[:, -1]) / 2
    left = centre[:, np.newaxis] - polygons.lower
    right = polygons.upper - centre[:, np.newaxis]
    mean_left = integral(alpha, left)
    mean_right = integral(alpha, right)
    ambiguity_left = integral(alpha, left, alpha)
    ambiguity_right = integral(alpha, right, alpha)
    low_levels = np.minimum(alpha, 0.5)
    width = mean_left + mean_right
    below_half = integral(low_levels, interpolate(alpha, left + right, low_levels))
    moment = integral(alpha, left + right, (right - left) / 2)
    return {
        **dict(zip(END_NAMES, polygons.ends.T, strict=True)),
        "expected_lower": centre - mean_left,
        "expected_upper": centre + mean_right,
        "expected_value": expected_values(polygons),
        "width": width,
        "value": centre + (ambiguity_right - ambiguity_left),
        "ambiguity": ambiguity_left + ambiguity_right,
        "ambiguity_left": ambiguity_left,
        "ambiguity_right": ambiguity_right,
        "fuzziness": np.maximum(2 * below_half - width, 0),
        "centroid": centre + moment / np.where(width > 0, width, 1),
    }
