"""What every family of tests shares: Holm's correction, and giving each warning once."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL
from pyfuzzysim.resampling.pvalues import holm

OF_WIDTH = ["width_difference", "width_ci_low", "width_ci_high", "width_pvalue"]


def with_holm(
    table: pd.DataFrame,
    titles: Sequence[str],
    said: Sequence[list[str]],
    least: float,
    level: float,
) -> pd.DataFrame:
    """Add Holm's p-values, and give each of the family's warnings once."""
    table.insert(
        table.columns.tolist().index("pvalue") + 1,
        "adjusted_pvalue",
        holm(table["pvalue"].to_numpy()),
    )
    if "width_pvalue" in table:
        table["width_adjusted_pvalue"] = holm(table["width_pvalue"].to_numpy())
    tests = int(table["pvalue"].count())
    due = defaultdict(list)
    if least * tests > level + 1e-12:
        warn_unreliable(
            f"No adjusted p-value of these {tests} tests can be below "
            f"{min(least * tests, 1):.3g}, however the groups differ. Collect larger groups. If "
            "the groups have more permutations than were drawn, a larger n_resamples also helps."
        )
    for title, messages, pvalue in zip(titles, said, table["adjusted_pvalue"], strict=True):
        for message in messages:
            if pvalue <= level or message not in (SKEWED, SKEWED_AND_UNEQUAL):
                due[message].append(title)
    for message, own in due.items():
        named = own if len(own) <= 5 else [*own[:5], "and more"]
        warn_unreliable(type(message)(f"For {'; '.join(named)}: {message}"))
    return table
