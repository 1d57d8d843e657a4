"""The value labels of SPSS, Stata and R's haven."""

import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any, TypeAlias

import pandas as pd

from pyfuzzysim._utils.arguments import as_int_if_whole, is_number, shown
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.conversion import code_of
from pyfuzzysim.files.items import ItemEnds
from pyfuzzysim.headers.detection import items_by_name

# For each column that has them, the label of each code.
Labels: TypeAlias = Mapping[Hashable, Mapping[Any, str]]
# The key under which a table's ``attrs`` hold those, until the reader takes them out.
LABELS = "pyfuzzysim_value_labels"

_USUAL_CODE = re.compile(r"-?(9+[6-9]|77+|88+)")
_NO_ANSWER = re.compile(
    r"\b(don.?t know|do not know|dk|refus\w+|missing|no (answer|response)|not applicable|n/?a)\b",
    re.IGNORECASE,
)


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


def warn_of_codes(table: pd.DataFrame, labels: Labels, file: str, key: Any = None) -> None:
    """Warn where a column of numbers holds a labelled code that seems to be no answer."""
    in_key = set(map(code_of, key or ()))
    found: dict[Hashable, list[Any]] = {}
    for name, own in labels.items():
        if name in table and table[name].dtype.kind in "iuf":
            codes = _doubtful_codes(set(table[name].dropna()), own)
            if codes := [as_int_if_whole(code) for code in codes if code_of(code) not in in_key]:
                found[name] = codes
    if not found:
        return
    name, (code, *_) = next(iter(found.items()))
    every = sorted({each for codes in found.values() for each in codes})
    # A list would also blank an id or an age that happens to equal a code.
    is_safe = all(
        set(column[column.isin(every)]) <= set(found.get(other, ()))
        for other, column in table.select_dtypes("number").items()
    )
    warn_caller(
        f"{file}: the value {code} in {shown(list(found))} has the label {labels[name][code]!r}, "
        "and was read as a number. If such values stand for missing answers, pass "
        f"na_values={every if is_safe else found} to read_table or read_sample."
    )


def _doubtful_codes(values: Collection[float], labels: Mapping[Any, str]) -> list[float]:
    """Return the labelled values that are no points of the scale that the others lie on."""
    present = sorted(code for code in labels if code in values)
    scale = [
        code
        for code, label in labels.items()
        if is_number(code)
        and not _USUAL_CODE.fullmatch(str(as_int_if_whole(code)))
        and not _NO_ANSWER.search(label)
    ]
    if unlabelled := [value for value in values if value not in labels]:
        # A scale has labels at both ends, or else at most one at its 0.
        below = [code for code in scale if code < min(unlabelled)]
        above = [code for code in scale if code > max(unlabelled)]
        low, high = (max(below), min(above)) if below and above else (0, 0)
        # Points next to those ends can have labels too.
        while low - 1 in scale and low != 0:
            low -= 1
        while high + 1 in scale and below and above:
            high += 1
        scale = [code for code in scale if low <= code <= high]
    return [code for code in present if code not in scale]
