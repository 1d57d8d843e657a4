"""The value labels of SPSS, Stata and R's haven."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from pyfuzzysim.column.conversion import code_of
from pyfuzzysim.files.codes import Labels, without_labelled_codes
from pyfuzzysim.files.headers.detection import items_by_name
from pyfuzzysim.files.items import ItemEnds
from pyfuzzysim.files.missing import NaValues

# The key under which a table's ``attrs`` hold those, until the reader takes them out.
LABELS = "pyfuzzysim_value_labels"


def with_categories(
    table: pd.DataFrame, labels: Labels, given: ItemEnds | None, key: Any
) -> pd.DataFrame:
    """Turn each column whose values all have labels into categories, unless its codes are meant."""
    worded = table.copy(deep=False)
    for name, own in labels.items():
        words = list(dict.fromkeys(own.values()))
        # Where only some values have a label, such as the ends of a scale, they stay numbers.
        is_complete = len(words) == len(own) and table[name].dropna().isin(list(own)).all()
        if is_complete and not _is_keyed_by_code(name, own, given, key):
            worded[name] = pd.Categorical(table[name].map(own), words)
    for name in _ends(table, worded, labels, given) & labels.keys():
        worded[name] = table[name]
    return worded


def _is_keyed_by_code(name: Hashable, own: Mapping[Any, str], given: Any, key: Any) -> bool:
    known = set(map(code_of, key or ()))
    is_meant = name in given if given else known <= set(map(code_of, own))
    return bool(known) and is_meant and not known & set(map(code_of, own.values()))


def _ends(
    coded: pd.DataFrame, worded: pd.DataFrame, labels: Labels, given: ItemEnds | None
) -> set[Hashable]:
    """Return the columns that are ends, and so count by their codes."""
    if given is not None:
        return {name for ends in given.values() for name in ends.columns if ends.columns[1:]}
    # Ends on one scale share its labels, which a mode of transport beside its fares does not.
    on_one_scale = [
        item
        for item in items_by_name(coded, False)
        if all(labels.get(name) == labels.get(item.columns[0]) for name in item.columns)
    ]
    return {name for item in on_one_scale + items_by_name(worded, False) for name in item.columns}


def without_codes(
    table: pd.DataFrame,
    labels: Labels,
    given: ItemEnds | None,
    na_values: NaValues,
    file: str,
    key: Any = None,
) -> pd.DataFrame:
    """Return the table with gaps for the codes whose labels say that they are no answer."""
    if not (labels and na_values.finds_codes):
        return table
    items = list(given.values()) if given else [i.readings[0] for i in items_by_name(table, False)]
    ends = {name for item in items for name in item.columns} if na_values.refuses_codes else set()
    return without_labelled_codes(table, labels, ends, file, key)
