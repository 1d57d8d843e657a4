"""Values that stand for a missing answer: those in ``na_values``, and codes such as 98 or -99."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.arguments import as_int_if_whole, is_number, is_several, listed, shown
from pyfuzzysim._utils.cell_text import bare
from pyfuzzysim._utils.source import Source
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.tables.conversion import code_of

_Codes = frozenset[float | str]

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
# The label of a top or bottom code, which is an answer.
_OPEN_END = re.compile(
    r"\b(or|and) (more|over|above|older|less|fewer|under|below|younger)\b|\d ?\+$", re.IGNORECASE
)
_KEEP = "na_values=False reads them as numbers."


@dataclass(frozen=True)
class NaValues:
    """The codes for every column, or those for each of some columns."""

    everywhere: _Codes = frozenset()
    by_column: Mapping[Hashable, _Codes] | None = None
    finds_codes: bool = True  # whether codes that the file shows to be no answer are gaps too

    @classmethod
    def checked(cls, given: Any) -> Self:
        """Read one value, a list of them, or a dict of either by column."""
        if given is False:
            return cls(finds_codes=False)
        if isinstance(given, Mapping):
            return cls(by_column={name: _as_codes(each) for name, each in given.items()})
        return cls(_as_codes(() if given is None else given))

    @property
    def words(self) -> set[str]:
        """The codes that are no numbers, of any column."""
        codes = self.everywhere.union(*(self.by_column or {}).values())
        return {code for code in codes if isinstance(code, str)}

    @property
    def refuses_codes(self) -> bool:
        """Whether a number that may be a code is refused. To name any number settles that."""
        codes = self.everywhere.union(*(self.by_column or {}).values())
        return self.finds_codes and codes == self.words

    def __bool__(self) -> bool:
        return bool(self.everywhere or self.by_column)

    def applied(
        self,
        table: pd.DataFrame,
        name: str,
        blank: str | None = None,
        labels: Mapping[Hashable, Mapping[Any, str]] | None = None,
    ) -> pd.DataFrame:
        """Return the table with gaps for the codes. In columns of text, a gap is `blank`.

        A value with one of these `labels` may also be named by it.
        """
        if not self:
            return table
        by_column = self.by_column or dict.fromkeys(table.columns, self.everywhere)
        if unknown := [column for column in by_column if column not in table]:
            raise ValueError(
                f"na_values must name columns of {name}, which has {shown(list(table.columns))}; "
                f"got {shown(unknown)}."
            )
        table = table.copy(deep=False)
        for column, codes in by_column.items():
            own = (labels or {}).get(column, {})
            codes = codes | {_as_code(value) for value, label in own.items() if label in codes}
            table[column] = _without(table[column], codes, blank)
        return table


def _as_codes(given: Any) -> _Codes:
    values: Iterable[Any] = given if is_several(given) else [given]
    values = list(values)
    if not all(isinstance(value, str) or is_number(value) for value in values):
        raise TypeError(
            "na_values must be a number or a text, a list of those, a dict of such lists by "
            f"column, or False; got {shown(given)}."
        )
    return frozenset(map(_as_code, values))


def _as_code(value: Any) -> float | str:
    """Return a value in the form in which it is compared, so that 98, "98" and "98,0" agree."""
    if is_number(value):
        return float(value)
    text = bare(str(value))
    if is_numeral(text) and text.count(",") + text.count(".") <= 1:
        return float(text.replace(",", ".").replace(" ", "").replace("'", ""))
    return text


def _without(column: "pd.Series[Any]", codes: _Codes, blank: str | None) -> "pd.Series[Any]":
    if is_fuzzy(column) or not (is_code := _is_code(column, codes)).any():
        return column
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_categories(pd.Index(column[is_code].unique().tolist()))
    if blank is not None and column.dtype == object:
        return column.mask(is_code, blank)
    return column.mask(is_code)


def _is_code(column: "pd.Series[Any]", codes: _Codes) -> BoolArray:
    if column.dtype.kind in "iuf":
        numbers = [code for code in codes if isinstance(code, float)]
        return np.isin(column.to_numpy(float, na_value=np.nan), numbers)
    if column.dtype.kind != "O":
        return np.zeros(len(column), dtype=bool)
    places, distinct = pd.factorize(column.astype(object).map(str, na_action="ignore"))
    return np.array([*(_as_code(cell) in codes for cell in distinct), False])[places]


def without_labelled_codes(
    table: pd.DataFrame, labels: Labels, na_values: NaValues, file: str, key: Any = None
) -> pd.DataFrame:
    """Return the table with gaps for the numbers whose label says that they are no answer."""
    if not na_values.finds_codes:
        return table
    in_key = set(map(code_of, key or ()))
    gaps = {}
    doubtful = {}
    for name, own in labels.items():
        if name in table and table[name].dtype.kind in "iuf":
            values = set(table[name].dropna())
            codes = [code for code in own if code in values and code_of(code) not in in_key]
            gaps[name] = [code for code in codes if _NO_ANSWER.search(own[code])]
            others = _off_the_scale(values, own).intersection(codes).difference(gaps[name])
            others = {code for code in others if not _OPEN_END.search(own[code])}
            if others and name not in (na_values.by_column or ()):
                doubtful[name] = sorted(map(as_int_if_whole, others))
    _refuse_doubtful(doubtful, labels, file)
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
    elif scale:  # every value has a label, so 77 between 76 and 78 is one more category
        scale += [code for code in labels if is_number(code) and min(scale) < code < max(scale)]
    return set(labels).difference(scale)


def _refuse_doubtful(codes: dict[Hashable, list[Any]], labels: Labels, file: str) -> None:
    """Refuse labelled values off a column's scale, as only the user knows if they are answers."""
    if codes:
        name = next(iter(codes))
        code = codes[name][0]
        raise ValueError(
            f"{file}: the value {code} in {name!r} has the label {labels[name][code]!r}, and lies "
            f"off the scale of the others. If such values are no answers, pass na_values={codes}. "
            f"An empty list keeps a column's codes, and {_KEEP}"
        )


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
    finite = ends[np.isfinite(ends)]
    extremes = {finite.min(initial=np.inf), finite.max(initial=-np.inf)}
    if extremes.isdisjoint(_USUAL_CODES + _SMALL_CODES):  # a far code would be one of those
        return
    is_code = np.isin(ends, _USUAL_CODES) & among
    is_code |= np.isin(ends, _SMALL_CODES) & (ends == ends[:, :1]).all(axis=1, keepdims=True)
    others = ends[~is_code & np.isfinite(ends)]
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
