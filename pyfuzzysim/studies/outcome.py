"""What a power study returns and warns of."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim.studies.engine import Engine
from pyfuzzysim.studies.own_test import doubt_about_answers
from pyfuzzysim.studies.trials import Trials, check_some_variance


def power_table(trials: Trials, engine: Engine, sizes: list[int]) -> pd.DataFrame:
    """Return a row for each size, shift and method."""
    whole = engine.total(sizes)
    check_some_variance(whole)
    ran = [
        ", ".join(sorted(r for asked, r in whole.ran if asked == each)) for each in trials.methods
    ]
    rows = pd.MultiIndex.from_product([sizes, trials.shifts, ran], names=["n", "shift", "method"])
    table = rows.to_frame(index=False)
    rejections = np.ravel([engine.tallies[size].sums for size in sizes]).astype(np.int64)
    replications = table["n"].map(engine.replications).to_numpy()
    others = replications - rejections
    table = table.assign(  # Clopper and Pearson's interval
        rejection_rate=rejections / replications,
        ci_low=np.where(
            rejections > 0, scipy.special.betaincinv(rejections.clip(1), others + 1, 0.025), 0
        ),
        ci_high=np.where(
            others > 0, scipy.special.betaincinv(rejections + 1, others.clip(1), 0.975), 1
        ),
        rejections=rejections,
        replications=replications,
    )
    if trials.other_sizes is not int:
        table["n_other"] = table["n"].map(trials.other_sizes)
    if trials.correlation is not None:
        table["correlation"] = trials.correlation
    for name, values in trials.realised().items():
        table[name] = table["shift"].map(dict(zip(trials.shifts, values, strict=True)))
    return table


def warn_of(engine: Engine, sizes: Iterable[int]) -> None:
    """Sum up what the tests said at these sizes."""
    whole = engine.total(sizes)
    if doubt := doubt_about_answers(whole.returned):
        whole.warned[doubt] += whole.calls
    whole.warn_once()
