"""Count the warnings of skewness that ordinary calls give on real ratings."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim._utils.warning import gathered_warnings

MOST_WARNED = 0.05
_MOST_GROUPS = 5


def _from_r() -> Iterator[tuple[str, pd.DataFrame]]:
    for name in ("M1", "M2", "M3", "S1"):
        with warnings.catch_warnings(action="ignore"):  # of the answers that are dropped
            table = fs.nest(r_bridge.load_dataset("FuzzyStatTra", name, missing="drop"))[["number"]]
        yield name, table.assign(half=table.index >= len(table) / 2)
    cheese = fs.nest(r_bridge.load_dataset("FuzzySimRes", "cheeseQualityData"))[["number"]]
    yield "cheese", cheese.assign(expert=np.repeat(list("abc"), [40, 38, 42]))


def _calls(table: pd.DataFrame) -> Iterator[tuple[str, Callable[[], object]]]:
    """Yield what a user might ask of a table."""
    items = table.select_dtypes("fuzzy_number").columns.tolist()
    groups = [name for name in table.columns.drop(items) if table[name].nunique() <= _MOST_GROUPS]
    for item in items:
        x = table[item].dropna()
        middle = (x.fs.a1.min() + x.fs.a4.max()) / 2
        half_width = x.fs.width.median() / 2
        mu0 = (middle - half_width, middle + half_width)
        yield f"one_sample_test of {item}", partial(fs.one_sample_test, x, mu0, rng=1)
        yield f"summary of {item}", partial(fs.plot, x, kind="summary", ax=Figure().subplots())
        yield f"confidence_band of {item}", partial(fs.confidence_band, x, rng=1)
        for by in groups:
            own = table[[item, by]].dropna()
            for method in ("classical", "permutation"):
                test = partial(fs.k_sample_test, own, by, method=method, rng=1)
                yield f"{method} test of {item} by {by}", test
            yield f"pairwise_tests of {item} by {by}", partial(fs.pairwise_tests, own, by, rng=1)
            yield f"lm of {item} by {by}", partial(_fit, own.set_axis(["y", "group"], axis=1))
    for by in groups:
        yield f"item_tests by {by}", partial(fs.item_tests, table, by, nan_policy="omit", rng=1)
    for pair in pairwise(items):
        test = partial(fs.paired_test, table[list(pair)].dropna(), items=list(pair), rng=1)
        yield f"paired_test of {' and '.join(pair)}", test


def _fit(table: pd.DataFrame) -> object:
    fit = fs.lm("y ~ C(group)", table)
    return fit.coefficients(), fit.means("group")


def share_warned(files: Sequence[str]) -> float:
    """Print each call that warns of skewness, on R's data sets and these files, and their share."""
    tables = {Path(file).stem: fs.read_table(file) for file in files}
    try:
        tables |= dict(_from_r())
    except r_bridge.RUnavailableError as error:
        print(f"Skipped the ratings of R's packages. {error}")
    warned = total = 0
    for name, table in tables.items():
        for title, call in _calls(table):
            with gathered_warnings() as said:
                getattr(call(), "differences", None)
                is_warned = any("skewed" in message for message in said())
            if is_warned:
                print(f"Warns of skewness: {title}, in {name}")
            warned += is_warned
            total += 1
    print(f"On real ratings, {warned} of {total} ordinary calls warn of skewness.")
    return warned / max(total, 1)
