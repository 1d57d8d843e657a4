"""One made-up table, and the forms of it that hold the same data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.helpers import MODEL

ROW = np.arange(36)
ITEMS = ["q1", "q2", "q3"]
LABELS = ["group", "site", "person", "visit"]
WHOLE = ["site", "person", "visit", "age", "w", "low", "mid", "high"]
# The column `key` tells the tests which row is which.
TABLE = pd.DataFrame(
    {
        "key": ROW + 0.5,
        "group": np.array(["a", "b"])[ROW // 3 % 2],
        "site": ROW // 12 + 1,
        "person": ROW // 3,
        "visit": ROW % 3,
        "age": 20 + ROW * 7 % 53,
        "w": ROW * 5 % 7 * 20,
        "flag": ROW % 5 < 2,
        "low": 90 + ROW % 4,
        "mid": 100 + ROW % 7,
        "high": 110 + ROW % 9,
    }
)
for seed, item in enumerate(ITEMS):
    TABLE[item] = MODEL.sample_for(TABLE, shift=TABLE["age"] / 10, knots=0, rng=seed)
TABLE.loc[[4, 17, 30], "q3"] = pd.NA
OUR_NAMES = (
    *("width", "value", "C", "scale", "mean", "n", "item", "number", "index", "level_0", "x"),
    *("alpha", "lower", "a1", "side", "membership", "replicate", "estimate", "variance"),
)
SHUFFLE = np.random.default_rng(1).permutation(ROW)


class Form(NamedTuple):
    change: Callable[[pd.DataFrame], pd.DataFrame]
    # Whether the rows get ids in another order, so that a seed picks other rows.
    reorders: bool = False
    # An error that names one of these columns is clear. The call is then made without it.
    may_refuse: tuple = ()
    unit: float = 1
    offset: float = 0


def as_types(**dtypes):
    return Form(lambda table: table.astype(dtypes))


def whole_as(dtype, **others):
    return as_types(**dict.fromkeys(WHOLE, dtype), **others)


def with_unused_categories(table):
    return table.assign(
        group=pd.Categorical(table["group"], ["none", "a", "b", "other"]),
        site=pd.Categorical(table["site"], range(9), ordered=True),
        person=pd.Categorical(table["person"], range(-3, 99)),
        visit=pd.Categorical(table["visit"], range(5)),
    )


def rescaled(unit=1, offset=0):
    def change(table):
        return table.assign(**{item: table[item] * unit + offset for item in ITEMS})

    return Form(change, unit=unit, offset=offset)


def with_unused(values):
    return Form(
        lambda table: table.assign(**dict.fromkeys(OUR_NAMES, values)), may_refuse=OUR_NAMES
    )


FORMS = {
    "int8": whole_as("int8"),
    "uint8": whole_as("uint8"),
    "floats": whole_as("float32"),
    "nullable": whole_as("Int8", group="string", flag="boolean", key="Float64"),
    "arrow": whole_as("int8[pyarrow]", group="string[pyarrow]", flag="bool[pyarrow]"),
    "objects": as_types(**dict.fromkeys([*LABELS, "flag", *ITEMS], object)),
    "numbers as objects": Form(
        lambda t: t.astype(dict.fromkeys(WHOLE, float)).astype(dict.fromkeys(WHOLE, object))
    ),
    "categories": as_types(**dict.fromkeys([*LABELS, "flag"], "category")),
    "unused categories": Form(with_unused_categories),
    "labels as text": as_types(site=str, person=str, visit=str),
    "labels as numbers": Form(lambda t: t.assign(group=(t["group"] == "b") * 5)),
    "shuffled rows": Form(lambda t: t.iloc[SHUFFLE]),
    "shuffled and renumbered": Form(lambda t: t.iloc[SHUFFLE].reset_index(drop=True), True),
    "shuffled index": Form(lambda t: t.set_axis(SHUFFLE), True),
    "repeated index": Form(lambda t: t.set_axis(ROW % 5)),
    "shuffled, with a repeated index": Form(lambda t: t.iloc[SHUFFLE].set_axis(ROW % 5), True),
    "text index": Form(lambda t: t.set_axis([f"r{row}" for row in ROW]).iloc[SHUFFLE]),
    "two-level index": Form(lambda t: t.set_axis(pd.MultiIndex.from_arrays([ROW % 4, -ROW]))),
    "index of its labels": Form(lambda t: t.set_index(["person", "visit"], drop=False)),
    "sample_id": Form(lambda t: t.assign(sample_id=ROW + 100).iloc[SHUFFLE]),
    "shuffled sample_id": Form(lambda t: t.assign(sample_id=SHUFFLE), True),
    "columns reversed": Form(lambda t: t[[*t.columns.drop(ITEMS)[::-1], *ITEMS]]),
    "unused lists": Form(lambda t: t.assign(notes=[[row] for row in ROW])),
    "unused gaps": Form(lambda t: t.assign(notes=None, when=pd.NaT, score=np.nan)),
    "unused columns with our names": with_unused(np.cos(ROW)),
    "unused constants with our names": with_unused(-0.25),
    "a small unit": rescaled(unit=7e-9),
    "a large unit": rescaled(unit=3e11),
    "an offset": rescaled(offset=1e5),
}
