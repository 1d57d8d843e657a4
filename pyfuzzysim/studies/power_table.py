"""The table of a power study."""

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim.inference.registry import NO_VARIANCE
from pyfuzzysim.studies.own_tests import check_are_pvalues
from pyfuzzysim.studies.tally import Tally
from pyfuzzysim.studies.totals import Totals
from pyfuzzysim.studies.trials import Trials, same_size


def check_some_variance(whole: Tally) -> None:
    """Refuse a study in which no test could be run."""
    if whole.warned[NO_VARIANCE] == whole.calls:
        raise ValueError(
            "model drew only samples with no variance, which the test divides by. Give it a "
            "continuous distribution."
        )


def power_table(trials: Trials, totals: Totals, sizes: list[int]) -> pd.DataFrame:
    """Return a row for each size, shift and method."""
    whole = totals.total(sizes)
    check_some_variance(whole)
    check_are_pvalues(whole.returned)
    ran = [
        ", ".join(sorted(r for asked, r in whole.ran if asked == each)) for each in trials.methods
    ]
    rows = pd.MultiIndex.from_product([sizes, trials.shifts, ran], names=["n", "shift", "method"])
    table = rows.to_frame(index=False)
    rejections = np.ravel([totals.tallies[size].sums for size in sizes]).astype(np.int64)
    replications = table["n"].map(totals.replications).to_numpy()
    low, high = np.transpose(
        [
            scipy.stats.binomtest(*each).proportion_ci()
            for each in zip(rejections, replications, strict=True)
        ]
    )
    table = table.assign(
        rejection_rate=rejections / replications,
        ci_low=low,
        ci_high=high,
        rejections=rejections,
        replications=replications,
    )
    if trials.other_sizes is not same_size:
        table["n_other"] = table["n"].map(trials.other_sizes)
    if trials.correlation is not None:
        table["correlation"] = trials.correlation
    for name, values in trials.realised().items():
        table[name] = table["shift"].map(dict(zip(trials.shifts, values, strict=True)))
    table["test"] = trials.title
    table["significance"] = trials.significance
    return table
