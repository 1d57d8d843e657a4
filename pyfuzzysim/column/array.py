"""The dtype and the array of a fuzzy column."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, Self

import numpy as np
import pandas as pd
from pandas.api.extensions import (
    ExtensionArray,
    ExtensionDtype,
    no_default,
    register_extension_dtype,
    take,
)
from pandas.api.indexers import check_array_indexer
from pandas.api.types import is_integer, is_list_like, pandas_dtype

from pyfuzzysim._utils.aliases import BoolArray, IntArray
from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim.column import reductions
from pyfuzzysim.column.cells import from_cells, is_cuts_record, is_na
from pyfuzzysim.column.number import (
    FuzzyNumber,
    Operation,
    Operators,
    first_equal,
    refuse_ordering,
    sort_keys,
)
from pyfuzzysim.column.storage import DTYPE_NAME, Masked, Operands
from pyfuzzysim.column.text import short_text
from pyfuzzysim.core.polygons import Polygons

_BOXES = pd.Series, pd.DataFrame, pd.Index


@register_extension_dtype
class FuzzyDtype(ExtensionDtype):
    """The dtype ``"fuzzy_number"``. Its cells are `FuzzyNumber`, and a missing answer is ``pd.NA``.

    To pandas it is not numeric, as that would break ``describe`` and ``corr`` for a whole table.
    So ``nlargest`` refuses it, and ``numeric_only`` leaves it out.

    Examples
    --------
    >>> pd.Series(["(1, 2, 4)", None], dtype="fuzzy_number")
    0    (1, 2, 4)
    1         <NA>
    dtype: fuzzy_number
    """

    name = DTYPE_NAME
    type = FuzzyNumber
    na_value = pd.NA

    @classmethod
    def construct_array_type(cls) -> Any:
        """Return `FuzzyArray`."""
        return FuzzyArray

    def __repr__(self) -> str:
        return "FuzzyDtype()"

    def __from_arrow__(self, array: Any) -> "FuzzyArray":
        from pyfuzzysim.column.arrow import from_arrow

        return FuzzyArray(from_arrow(array))


class FuzzyArray(Operators, ExtensionArray):
    """The pandas extension array of fuzzy numbers. Each keeps its own levels.

    Parameters
    ----------
    values : sequence
        Fuzzy numbers, their text, tuples of their ends, or missing values.

    Examples
    --------
    >>> 2 * fs.FuzzyArray([(1, 2, 4), None, (0, 1)])
    <FuzzyArray>
    [(2, 4, 8), <NA>, [0, 2]]
    Length: 3, dtype: fuzzy_number
    """

    dtype = FuzzyDtype()
    _readonly = False

    def __init__(self, values: Any) -> None:
        if not (isinstance(values, Masked) or is_list_like(values)):
            raise TypeError(f"values must be a sequence; got {shown(values)}.")
        self._column = _masked(values, copy=True)
        if "dask.dataframe.backends" in sys.modules:
            _register_with_dask()

    @property
    def _polygons(self) -> Polygons:
        """The arrays behind the numbers, in which any number stands for a missing one."""
        return self._column.polygons

    @classmethod
    def _from_sequence(cls, scalars: Any, *, dtype: Any = None, copy: bool = False) -> Self:
        return cls(_masked(scalars, copy))

    @classmethod
    def _from_sequence_of_strings(cls, strings: Any, *, dtype: Any, copy: bool = False) -> Self:
        return cls(strings)

    @classmethod
    def _from_scalars(cls, scalars: Any, *, dtype: Any) -> Self:
        # pandas tries this on the results of users' functions, whose floats must stay floats.
        if not all(isinstance(each, FuzzyNumber) or is_na(each) for each in scalars):
            raise TypeError("scalars must be fuzzy numbers.")
        return cls(scalars)

    @classmethod
    def _from_factorized(cls, values: Any, original: Any) -> Self:
        return cls(values)

    @classmethod
    def _concat_same_type(cls, to_concat: Sequence[Self]) -> Self:
        return cls(Masked.joined([each._column for each in to_concat]))

    def __len__(self) -> int:
        return len(self._column)

    @property
    def nbytes(self) -> int:
        """The memory that the arrays take."""
        return sum(array.nbytes for array in self._column.arrays())

    def isna(self) -> BoolArray:
        """Tell which answers are missing."""
        return self._column.mask.copy()

    def _rows(self, key: Any) -> Any:
        """Return a position, a slice, or an array of positions."""
        if isinstance(key, tuple) and len(kept := [k for k in key if k is not ...]) <= 1:
            key = kept[0] if kept else ...
        key = slice(None) if key is ... else check_array_indexer(self, key)
        if isinstance(key, np.ndarray) and key.dtype == bool:
            return np.flatnonzero(key)
        return key if isinstance(key, slice) or is_integer(key) else np.arange(len(self))[key]

    def __getitem__(self, key: Any) -> Any:
        rows = self._rows(key)
        if is_integer(rows):
            if self._column.mask[rows]:
                return pd.NA
            return FuzzyNumber._wrapping(self._polygons.take(np.array([rows])))
        result = type(self)(self._column.take(rows))
        result._readonly = self._readonly and isinstance(rows, slice)
        return result

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._readonly:
            raise ValueError("Cannot modify read-only array")
        rows = self._rows(key)
        is_ends = isinstance(value, tuple) and all(map(is_number, value))
        is_one = is_ends or not is_list_like(value)
        new = _masked([value] if is_one else value, copy=True)
        cells = np.size(self._column.mask[rows])
        if not is_one and (is_integer(rows) or len(new.mask) not in (1, cells)):
            raise ValueError(f"value must fit the {cells} cell(s) to set; got {shown(value)}.")
        self._column = self._column.assigned([rows] if is_integer(rows) else rows, new)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._column.arrays()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._column = Masked.from_arrays(state)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise ValueError("A fuzzy column cannot become a NumPy array without a copy.")
        objects = np.fromiter(self, dtype=object, count=len(self))
        return objects if dtype is None else objects.astype(dtype, copy=False)

    def to_numpy(self, dtype: Any = None, copy: bool = False, na_value: Any = no_default) -> Any:
        """Return a new array of objects."""
        objects = np.asarray(self)
        if na_value is not no_default:
            objects[self._column.mask] = na_value
        return np.asarray(objects, dtype=dtype)

    def __arrow_array__(self, type: Any = None) -> Any:
        from pyfuzzysim.column.arrow import to_arrow

        return to_arrow(self._column, type)

    def take(self, indices: Any, *, allow_fill: bool = False, fill_value: Any = None) -> Self:
        """Return the numbers at `indices`; with `allow_fill`, -1 takes `fill_value`."""
        indices = np.asarray(indices, dtype=np.intp)
        if indices.max(initial=-1) >= len(self) or indices.min(initial=0) < -1 or not len(self):
            take(self._column.mask, indices, allow_fill=allow_fill)  # which raises pandas' errors
        if not allow_fill:
            return type(self)(self._column.take(indices))
        return type(self)(self._column.reindexed(indices))._filled(indices < 0, fill_value)

    def _filled(self, where: BoolArray, value: Any) -> Self:
        if not is_na(value):
            self[where] = value
        return self

    def copy(self) -> Self:
        """Return an array that shares no memory with this one."""
        return type(self)(self)

    def round(self, decimals: int = 0, *_: Any, **__: Any) -> Self:
        """Return the numbers with their ends rounded."""
        return type(self)(Masked(self._polygons.rounded(decimals), self.isna()))

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        """Return the cells as objects, or as their exact text."""
        if pandas_dtype(dtype).kind in "iufb":
            raise reductions.unsupported(f"astype({pandas_dtype(dtype)})")
        return super().astype(dtype, copy=copy)

    def _formatter(self, boxed: bool = False) -> Callable[[Any], str]:
        decimals = pd.get_option("display.precision")
        return lambda cell: short_text(cell._polygons, decimals) if cell is not pd.NA else "<NA>"

    def _operate(self, operation: Operation, *operands: Any) -> Any:
        """Return the result, or NotImplemented for an operand of another kind."""
        if (found := _operands(operands)) is None:
            return NotImplemented
        for each in operands:
            if isinstance(each, tuple) and 2 <= len(each) <= 4 and all(map(is_number, each)):
                raise TypeError(
                    f"The tuple {shown(each)} has two readings. For a plain number for each row, "
                    f"pass a list. For one fuzzy number, pass fs.FuzzyNumber{shown(each)}."
                )
        return type(self)(found.results(operation))

    def __eq__(self, other: object) -> Any:
        if isinstance(other, _BOXES):
            return NotImplemented
        is_infinite = isinstance(other, float) and math.isinf(other)
        if is_infinite or (found := _operands([self, other])) is None:
            return pd.arrays.BooleanArray(np.zeros(len(self), dtype=bool), self.isna())
        return pd.arrays.BooleanArray(found.are_equal(), found.mask)

    def __ne__(self, other: object) -> Any:
        return NotImplemented if isinstance(other, _BOXES) else ~(self == other)

    def __lt__(self, other: object) -> Any:
        if isinstance(other, _BOXES):
            return NotImplemented
        raise refuse_ordering()

    __le__ = __gt__ = __ge__ = __lt__

    def factorize(self, use_na_sentinel: bool = True) -> tuple[IntArray, Self]:
        """Return a code for each number, and the distinct numbers in order of appearance."""
        mask = self._column.mask
        rows = np.flatnonzero(~mask)
        first = np.full(len(self), -1)
        first[rows] = rows[first_equal(self._column.take(rows).polygons)]
        if not use_na_sentinel and mask.any():
            first[mask] = mask.argmax()
        distinct = np.flatnonzero(first == np.arange(len(self)))
        return np.where(first < 0, -1, distinct.searchsorted(first)), self.take(distinct)

    def unique(self) -> Self:
        """Return the distinct numbers, in order of appearance."""
        return self.factorize(use_na_sentinel=False)[1]

    def duplicated(self, keep: Any = "first") -> BoolArray:
        """Tell which numbers equal another."""
        return pd.Index(self.factorize()[0]).duplicated(keep)

    def isin(self, values: Any) -> BoolArray:
        """Tell which numbers are among `values`."""
        others = [
            v
            for v in values
            if isinstance(v, FuzzyNumber) or is_na(v) or (is_number(v) and math.isfinite(v))
        ]
        codes, _ = self._concat_same_type([self, type(self)(others)]).factorize()
        return np.isin(codes[: len(self)], codes[len(self) :])

    def value_counts(self, dropna: bool = True) -> "pd.Series[int]":
        """Count each distinct number."""
        codes, distinct = self.factorize(use_na_sentinel=dropna)
        counts = np.bincount(codes[codes >= 0], minlength=len(distinct))
        return pd.Series(counts, index=pd.Index(distinct), name="count", dtype="Int64")

    def _mode(self, dropna: bool = True) -> Self:
        counts = self.value_counts(dropna)
        return counts.index[counts == counts.max()].sort_values().array

    def _values_for_factorize(self) -> tuple[Any, Any]:
        return self.to_numpy(na_value=None), None

    def _values_for_json(self) -> Any:
        return np.array([None if cell is pd.NA else str(cell) for cell in self], dtype=object)

    def _values_for_argsort(self) -> Any:
        return sort_keys(self._polygons)

    def _rank(self, *, axis: int = 0, **options: Any) -> Any:
        return reductions.ranks(self._column, None, **options)

    def _quantile(self, *arguments: Any, **options: Any) -> Any:
        raise reductions.unsupported("quantile")

    def _reduce(self, name: str, *, keepdims: bool = False, **options: Any) -> Any:
        if name == "count":
            return int((~self._column.mask).sum())
        result = self._reduced(name, None, 1, options)
        if isinstance(result, FuzzyArray):
            return result if keepdims else result[0]
        return pd.array(result, dtype="Float64") if keepdims else float(result[0])

    def _accumulate(self, name: str, *, skipna: bool = True, **options: Any) -> Self:
        if name != "cumsum":
            raise reductions.unsupported(name)
        return type(self)(reductions.running_sums(self._column, None, skipna))

    def _groupby_op(self, *, how: str, ngroups: int, ids: IntArray, **options: Any) -> Any:
        if how == "rank":
            chosen = {key: options[key] for key in ("ascending", "na_option", "pct")}
            return reductions.ranks(self._column, ids, method=options["ties_method"], **chosen)
        if how == "cumsum":
            return type(self)(
                reductions.running_sums(self._column, ids, options.get("skipna", True))
            )
        return self._reduced(how, ids, ngroups, options)

    def _reduced(
        self, how: str, groups: IntArray | None, count: int, options: dict[str, Any]
    ) -> Any:
        known = {key: options[key] for key in ("skipna", "min_count", "ddof") if key in options}
        result = reductions.reduced(self._column, how, groups, count, **known)
        return type(self)(result) if isinstance(result, Masked) else result


@cache
def _register_with_dask() -> None:
    """Give Dask the example column that it needs. Importing it for that would slow every start."""
    from dask.dataframe.extensions import make_array_nonempty

    make_array_nonempty.register(FuzzyDtype, lambda _: FuzzyArray([1.0, None]))


def _masked(values: Any, copy: bool) -> Masked:
    """Return the arrays of any values. It takes over those that the package itself has made."""
    if isinstance(values, Masked):
        return values
    values = values.array if isinstance(values, pd.Series | pd.Index) else values
    if isinstance(values, pd.arrays.ArrowExtensionArray) and is_fuzzy(column := pd.Series(values)):
        values = fuzzy_array(column)
    if not isinstance(values, FuzzyArray):
        return from_cells(values if hasattr(values, "__len__") else list(values))
    return Masked.joined([values._column]) if copy else values._column


def _operand(value: Any) -> Masked | None:
    """Return fuzzy or plain numbers as a column, and None for anything else."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, float) and math.isfinite(value):  # a shift, which studies make many of
        return Masked(Polygons.from_ends(np.full((1, 4), value)), np.zeros(1, dtype=bool))
    cells = value
    if not (hasattr(value, "dtype") and value.ndim):
        cells = list(value) if is_list_like(value) else [value]
    is_typed = isinstance(cells, FuzzyArray) or (
        hasattr(cells, "dtype") and cells.dtype.kind in "iuf"
    )
    if is_typed or all(isinstance(c, FuzzyNumber) or is_number(c) or is_na(c) for c in cells):
        return _masked(cells, copy=False)
    return None


def _operands(values: Sequence[Any]) -> Operands | None:
    """Return the values as columns, or None if any is of another kind."""
    if any(isinstance(value, _BOXES) for value in values):
        return None
    columns = [column for value in values if (column := _operand(value)) is not None]
    if len(columns) < len(values):
        return None
    if len(lengths := {len(value) for value in values if is_list_like(value)}) > 1:
        hint = ""
        if min(lengths) <= 4:
            hint = " For one fuzzy number, pass fs.FuzzyNumber(*ends)."
        raise ValueError(f"Lengths must match; got {sorted(lengths)}.{hint}")
    return Operands(columns)


def is_fuzzy(value: object) -> bool:
    """Tell whether `value` is a Series of fuzzy numbers, whatever its dtype.

    ``apply`` and ``map`` give objects, categories hold them too, and so do Arrow's columns.
    """
    if not isinstance(value, pd.Series | pd.Index):
        return False
    if isinstance(value.dtype, pd.CategoricalDtype):
        return is_fuzzy(value.dtype.categories)
    if isinstance(value.dtype, pd.ArrowDtype):
        kind = getattr(value.dtype.pyarrow_dtype, "storage_type", value.dtype.pyarrow_dtype)
        return is_cuts_record({kind.field(at).name: None for at in range(kind.num_fields)})
    if value.dtype != object:
        return isinstance(value.dtype, FuzzyDtype)
    if not pd.api.types.infer_dtype(value).startswith(("mixed", "unknown")):
        return False
    return any(isinstance(cell, FuzzyNumber) or is_cuts_record(cell) for cell in value.to_numpy())


def fuzzy_array(column: "pd.Series[Any]") -> Any:
    """Return the `FuzzyArray` of a column that `is_fuzzy`."""
    if isinstance(column.array, FuzzyArray):
        return column.array
    dtype: Any = FuzzyDtype()
    if isinstance(column.dtype, pd.ArrowDtype):
        return dtype.__from_arrow__(column.array.__arrow_array__())
    return pd.array(column.to_numpy(dtype=object), dtype)
