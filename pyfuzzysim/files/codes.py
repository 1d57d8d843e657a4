"""Codes such as 98 or -99 that stand for no answer, where the caller has not named them."""

import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import as_int_if_whole, is_number, listed, shown
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.conversion import code_of
from pyfuzzysim.files.missing import NaValues
from pyfuzzysim.frames.columns import Source

# For each column that has them, the label of each code.
Labels: TypeAlias = Mapping[Hashable, Mapping[Any, str]]

_POSITIVE_CODES = [
    *(10**digits - less for digits in range(2, 8) for less in range(1, 5)),  # 96 to 99, 996, ...
    *(int(digit * count) for digit in "78" for count in range(2, 8)),  # 77, 88, 777, ...
]
_USUAL_CODES = [*_POSITIVE_CODES, *(-code for code in _POSITIVE_CODES)]
_SMALL_CODES = [-1, -7, -8, -9]  # these are also plain ends, so they count only in every end
_OF_QUALTRICS = -99
_NO_ANSWER = re.compile(
    r"\b(don.?t know|do not know|dk|refus\w+|missing|no (answer|response|opinion)|n/?a"
    r"|not (applicable|answered|asked|stated)|inapplicable|skipped|prefer not|can.?t say"
    r"|wei(ß|ss) nicht|keine angabe|ne sai[st] pas|no (sabe|contesta))\b",
    re.IGNORECASE,
)
_KEEP = "na_values=False reads them as numbers."


def without_labelled_codes(
    table: pd.DataFrame, labels: Labels, ends: Collection[Hashable], file: str, key: Any = None
) -> pd.DataFrame:
    """Return the table with gaps for the numbers whose label says that they are no answer."""
    in_key = set(map(code_of, key or ()))
    gaps = {}
    doubtful = {}
    for name, own in labels.items():
        if name in table and table[name].dtype.kind in "iuf":
            values = set(table[name].dropna())
            codes = [code for code in own if code in values and code_of(code) not in in_key]
            gaps[name] = [code for code in codes if _NO_ANSWER.search(own[code])]
            others = _off_the_scale(values, own).intersection(codes).difference(gaps[name])
            if others:
                doubtful[name] = sorted(map(as_int_if_whole, others))
    _check_doubtful(doubtful, labels, ends, file)
    words = sorted({repr(labels[name][code]) for name, codes in gaps.items() for code in codes})
    return _with_gaps(table, gaps, f"are labelled {listed(words)}", file) if words else table


def _off_the_scale(values: Collection[float], labels: Mapping[Any, str]) -> set[float]:
    """Return the labelled values that are no points of the scale that the others lie on."""
    scale = [
        code
        for code, label in labels.items()
        if is_number(code) and code not in _USUAL_CODES and not _NO_ANSWER.search(label)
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
    return set(labels).difference(scale)


def _check_doubtful(
    codes: dict[Hashable, list[Any]], labels: Labels, ends: Collection[Hashable], file: str
) -> None:
    """Refuse labelled values off the scale of an item. In another column, they get a warning."""
    if not codes:
        return
    name = min(codes, key=lambda each: each not in ends)
    code = codes[name][0]
    message = (
        f"{file}: the value {code} in {name!r} has the label {labels[name][code]!r}, and lies off "
        f"the scale of the others. If such values are no answers, pass na_values={codes}. {_KEEP}"
    )
    if name in ends:
        raise ValueError(message)
    warn_caller(message)


def without_unanswered(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """Return the cells of a Qualtrics export, with gaps for its code for an unanswered question."""
    gaps = {}
    for name, column in table.items():
        values = pd.to_numeric(column.astype(str).str.replace(",", "."), errors="coerce")
        is_code = values == _OF_QUALTRICS
        # On a slider from -100, it is an answer like its neighbours.
        if is_code.any() and not (values[~is_code] < _OF_QUALTRICS / 2).any():
            gaps[name] = [_OF_QUALTRICS]
    reason = "are -99, as Qualtrics writes an unanswered question"
    return _with_gaps(table, gaps, reason, file, blank="") if gaps else table


def _with_gaps(
    table: pd.DataFrame,
    codes: Mapping[Hashable, list[Any]],
    reason: str,
    file: str,
    blank: str | None = None,
) -> pd.DataFrame:
    names = [name for name, own in codes.items() if own]
    cleaned = NaValues.checked(codes).applied(table, file, blank)
    changed = (cleaned[names] != table[names]) & table[names].notna()
    warn_caller(
        f"{file}: {changed.to_numpy().sum():,} value(s) of {shown(names)} {reason}, and became "
        f"gaps. {_KEEP}"
    )
    return cleaned


def check_no_far_codes(
    ends: FloatArray, columns: list[Hashable], source: Source, among: BoolArray | bool = True
) -> None:
    """Refuse a usual code that lies far from the other ends of one item, which has a row each."""
    is_code = np.isin(ends, _USUAL_CODES) & among
    is_code |= np.isin(ends, _SMALL_CODES) & (np.ptp(ends, axis=1, keepdims=True) == 0)
    others = ends[~is_code & np.isfinite(ends)] if is_code.any() else np.empty(0)
    if len(others) <= ends.shape[1]:
        return
    low = others.min()
    high = others.max()
    reach = 2 * (high - low)
    is_far = is_code & ((ends > high + reach) | (ends < low - reach) | ((ends < 0) & (low >= 0)))
    if is_far.any():
        codes = np.unique(ends[is_far]).astype(int).tolist()
        rows = is_far.any(axis=1)
        raise ValueError(
            f"{source.at(int(rows.argmax()))}: {listed(list(map(str, codes)))} may be a code for "
            f"no answer, in {rows.sum():,} row(s). The other ends lie from {low:g} to {high:g}. "
            f"For gaps, pass na_values={dict.fromkeys(columns, codes)}. {_KEEP}"
        )
