"""The argument ``na_values``: further values that stand for a missing answer."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray
from pyfuzzysim._utils.arguments import is_number, is_several, shown
from pyfuzzysim._utils.cell_text import bare
from pyfuzzysim.files.text.numerals import is_numeral
from pyfuzzysim.frames.rows import is_fuzzy

_Codes = frozenset[float | str]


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
