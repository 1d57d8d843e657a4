"""Python's operators and NumPy's functions, for the scalar and the array alike."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pyfuzzysim.core import operations
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.rows import PolygonHolder

Operation = Callable[..., Polygons]

_MONOTONE = (np.exp, np.exp2, np.expm1, np.log, np.log2, np.log10, np.log1p, np.cbrt, np.tanh)
UFUNCS: dict[np.ufunc, Operation] = {
    np.add: operations.add,
    np.subtract: operations.subtract,
    np.multiply: operations.multiply,
    np.true_divide: operations.divide,
    np.power: operations.power,
    np.minimum: operations.minimum,
    np.maximum: operations.maximum,
    np.negative: operations.negative,
    np.absolute: operations.absolute,
    np.positive: lambda x: x.take(np.arange(len(x))),
    np.square: lambda x: operations.power(x, Polygons.from_ends(np.full((1, 4), 2.0))),
    np.sqrt: lambda x: operations.power(x, Polygons.from_ends(np.full((1, 4), 0.5))),
    **{ufunc: partial(operations.transform, f=ufunc) for ufunc in _MONOTONE},
}
_ORDERINGS = (np.less, np.less_equal, np.greater, np.greater_equal)


def refuse_ordering() -> TypeError:
    """Return the error for ``<`` and its kin, other than between two single fuzzy numbers."""
    return TypeError(
        "< and > have no one meaning for fuzzy numbers. Compare column.fs.expected_value or "
        "number.expected_value, or call fs.compare for degrees of possibility and necessity. "
        "To clip a column, call column.fs.clip."
    )


class Operators(PolygonHolder):
    """Sends every operator to `operate`."""

    __slots__ = ()
    # Above pandas' own arrays, so that they leave mixed arithmetic to us; below Index and Series.
    __pandas_priority__ = 1500

    def _operate(self, operation: Operation, *operands: Any) -> Any:
        """Return the result, or NotImplemented for an operand of another kind."""
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        if ufunc in _ORDERINGS:
            raise refuse_ordering()
        if ufunc in (np.equal, np.not_equal):
            other = operands[operands[0] is self]
            return self == other if ufunc is np.equal else self != other
        return self._operate(UFUNCS[ufunc], *operands) if ufunc in UFUNCS else NotImplemented

    def __add__(self, other: Any) -> Any:
        return self._operate(operations.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return self._operate(operations.add, other, self)

    def __sub__(self, other: Any) -> Any:
        return self._operate(operations.subtract, self, other)

    def __rsub__(self, other: Any) -> Any:
        return self._operate(operations.subtract, other, self)

    def __mul__(self, other: Any) -> Any:
        return self._operate(operations.multiply, self, other)

    def __rmul__(self, other: Any) -> Any:
        return self._operate(operations.multiply, other, self)

    def __truediv__(self, other: Any) -> Any:
        return self._operate(operations.divide, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._operate(operations.divide, other, self)

    def __pow__(self, other: Any) -> Any:
        return self._operate(operations.power, self, other)

    def __rpow__(self, other: Any) -> Any:
        return self._operate(operations.power, other, self)

    def __neg__(self) -> Any:
        return self._operate(operations.negative, self)

    def __pos__(self) -> Any:
        return self._operate(UFUNCS[np.positive], self)

    def __abs__(self) -> Any:
        return self._operate(operations.absolute, self)
