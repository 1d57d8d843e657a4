"""A fuzzy column in pandas' own verbs, beside four float columns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from measure import MODEL, Row, seconds, slower

import pyfuzzysim as fs

N, GROUPS = 1_000_000, 1000
ENDS = ["a1", "a2", "a3", "a4"]


def against_float_columns() -> Iterator[Row]:
    """Yield a row for each verb, and two for memory."""
    numbers = MODEL.sample_piecewise(N, 0, layout="numbers", rng=1)["number"]
    group = np.random.default_rng(2).integers(GROUPS, size=N)
    fuzzy = pd.DataFrame({"group": group, "number": numbers})
    floats = fs.to_trapezoids(numbers)[ENDS].copy().assign(group=group)
    keys = pd.DataFrame({"group": np.arange(GROUPS)[::-1], "weight": 1.0})
    verbs = {
        "`groupby().mean()`": lambda table: table.groupby("group").mean(),
        "`sort_values`": lambda table: table.sort_values("number" if table is fuzzy else "a1"),
        "`merge`": lambda table: keys.merge(table, on="group"),
        "a filter": lambda table: table[table["group"] < GROUPS // 2],
        "`concat`": lambda table: pd.concat([table, table], ignore_index=True),
    }
    for name, verb in verbs.items():
        ours, theirs = seconds(lambda verb=verb: verb(fuzzy), lambda verb=verb: verb(floats))
        yield slower(f"{name}, a million trapezoids", ours, "four float columns", theirs)
    ratio = numbers.memory_usage(index=False) / floats[ENDS].memory_usage(index=False).sum()
    yield "that column's memory", "four float columns", f"{ratio:.2f}x"
