"""A sample or its groups at a glance."""

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, Sample
from pyfuzzysim._utils.arguments import as_positive
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.tables import as_array
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.description.summaries import level_summaries, sums_of_squares
from pyfuzzysim.frames.validation import check_size, to_cuts


@with_bar
def describe(
    x: Sample, *, theta: float = 1 / 3, by: By = None, progress: bool = True
) -> pd.DataFrame:
    """Return a row of summaries for the sample, or for each of its groups.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    theta : float
        The weight of the spreads in `distance`.
    by : label or list of labels, optional
        The columns that name groups. They are the result's index.

    Returns
    -------
    DataFrame
        ``n``; the fuzzy ``mean`` and ``median``; ``sd``, the root of `var`; the mean's
        ``expected_value`` and its standard error ``se``; and the mean's ``width``.

    See Also
    --------
    mean, dispersion, characteristics

    Examples
    --------
    >>> fs.describe(fs.to_fuzzy([(0, 1, 2), (1, 2, 3), (5, 6, 7)])).round(2)
       n       mean     median    sd  expected_value    se  width
    0  3  (2, 3, 4)  (1, 2, 3)  2.65             3.0  1.53    1.0
    """
    cuts, theta = to_cuts(x, "x", by), as_positive(theta, "theta")
    check_size(cuts, "x", 1, "a description")
    groups = cuts.meta.group_codes()
    sizes = np.bincount(groups)
    if (sizes == 1).any():
        where = cuts.meta.describe_group(cuts.meta.groups()[int(sizes.argmin())], "x")
        warn_unreliable(f"sd and se are NaN where there is only one number, as in {where}.")
    means, medians = (level_summaries(cuts, groups, len(sizes), how) for how in ("mean", "median"))
    squares = sums_of_squares(cuts, groups, len(sizes), theta)
    of_means = characteristics_of(means)
    columns = {
        "n": sizes.astype(np.int64),
        "mean": as_array(means),
        "median": as_array(medians),
        "sd": np.sqrt(squares / np.where(sizes > 1, sizes - 1, np.nan)),
        "expected_value": of_means["expected_value"],
        "se": pd.Series(expected_values(cuts)).groupby(groups).sem().to_numpy(),
        "width": of_means["width"],
    }
    return pd.DataFrame(
        columns, cuts.meta.of_groups().index(with_ids=False) if cuts.meta.by else None
    )
