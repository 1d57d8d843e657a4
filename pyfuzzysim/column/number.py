"""The fuzzy scalar, with the operators and the order that the array shares."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import aligned, as_finite_floats, is_number, shown
from pyfuzzysim.column.storage import DTYPE_NAME
from pyfuzzysim.column.text import distinct_ends, exact_text, parse, short_text
from pyfuzzysim.core import operations
from pyfuzzysim.core.ends import checked_polygons, number_from_ends
from pyfuzzysim.core.integrals import expected_values, integral
from pyfuzzysim.core.levels import as_level, even_levels
from pyfuzzysim.core.operations import naming
from pyfuzzysim.core.polygons import Polygons, are_equal, concatenated, degrees

# Expected values this close, as a share of the numbers' size, differ by their own rounding.
_TIED = 4e-15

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


def first_equal(polygons: Polygons) -> IntArray:
    """Return, for each number, the position of the first that equals it."""
    keys = pd.DataFrame(polygons.ends + 0.0)
    if polygons.width > 2:
        keys["shape"] = _shape_clusters(polygons, _firsts(keys))
    first = _firsts(keys)
    # Different curves can still share all that. Each round settles one more of them.
    unsure = np.flatnonzero(first != np.arange(len(first))) if polygons.width > 2 else first[:0]
    while len(unsure := unsure[~are_equal(polygons.take(unsure), polygons.take(first[unsure]))]):
        first[unsure] = unsure[_firsts(pd.DataFrame(first[unsure]))]
    return first


def _firsts(keys: pd.DataFrame) -> IntArray:
    codes = keys.groupby(list(keys.columns), sort=False).ngroup().to_numpy()
    first = np.empty(codes.max(initial=-1) + 1, dtype=np.intp)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def _shape_clusters(polygons: Polygons, same_ends: IntArray) -> IntArray:
    """Split numbers by an integral of their arms, which equal ones share up to rounding."""
    mark = integral(polygons.alpha, polygons.lower / np.pi + polygons.upper / np.e, polygons.alpha)
    order = np.lexsort((mark, same_ends))
    clusters = np.empty(len(order), dtype=np.intp)
    clusters[order] = (np.diff(mark[order], prepend=0) > polygons.tolerance[order, 0]).cumsum()
    return clusters


def sort_keys(polygons: Polygons) -> FloatArray:
    """Return floats that order the numbers by expected value, and then by shape."""
    values = expected_values(polygons)
    size = max(-polygons.lower.min(initial=0), polygons.upper.max(initial=0))
    if (np.diff(np.sort(values)) > _TIED * size).all():
        return values
    distinct, which = np.unique(first_equal(polygons), return_inverse=True)
    kinds = polygons.take(distinct).compact()
    values = values[distinct]
    order = values.argsort()
    sizes = np.abs(kinds.ends[order]).max(axis=1)
    places = np.empty(len(order))
    places[order] = (np.diff(values[order], prepend=-np.inf) > _TIED * sizes).cumsum()
    shape = kinds.ends
    if kinds.width > 2:
        shape = np.hstack([shape, kinds.at(even_levels(kinds.width + 2)).outline])
    ranks = np.empty(len(order))
    ranks[np.lexsort((*shape.T[::-1], places))] = np.arange(len(order))
    return ranks[which]


def refuse_ordering() -> TypeError:
    """Return the error for ``<`` and its kin, other than between two single fuzzy numbers."""
    return TypeError(
        "< and > have no one meaning for fuzzy numbers. Compare column.fs.expected_value or "
        "number.expected_value, or call fs.compare for degrees of possibility and necessity. "
        "To clip a column, call column.fs.clip."
    )


class Operators:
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


class FuzzyNumber(Operators):
    """One fuzzy number: a polygon through its cuts. It is immutable and hashable.

    ``+ - * / **``, ``abs`` and unary minus follow the extension principle, so ``x - x`` is not 0.
    Numbers are equal when their polygons are, and sort by expected value. ``str`` is exact, and
    parses back.

    Parameters
    ----------
    *ends : float, or one str
        From left to right: four for a trapezoid, three for a triangle, two for an interval, or
        one for a crisp number. Or the same as text, such as ``"(1, 2, 4)"``.

    Examples
    --------
    >>> number = fs.FuzzyNumber(1, 2, 4)
    >>> 2 * number + 1
    FuzzyNumber(3, 5, 9)
    >>> number.cut(0.5), number.membership(3.5)
    ((1.5, 3.0), 0.25)
    """

    __slots__ = ("_polygons",)
    _polygons: Polygons

    def __new__(cls, *ends: float | str) -> Self:
        """Check the ends. There is no ``__init__``, which could be called again."""
        if len(ends) == 1 and isinstance(ends[0], str):
            [(_, polygons)] = parse([ends[0]], None, lambda _: "ends")
            return cls._wrapping(polygons)
        if not all(map(is_number, ends)):
            raise TypeError(f"ends must be numbers, or one text; got {shown(ends)}.")
        return cls._wrapping(number_from_ends(ends, "ends", 1))

    @classmethod
    def from_cuts(cls, alpha: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Self:
        """Return the number that is linear between these cuts.

        Parameters
        ----------
        alpha : array_like
            The levels, 0 and 1 among them, in any order.
        lower, upper : array_like
            The ends of the cut at each level.

        Returns
        -------
        FuzzyNumber
            The number.

        Examples
        --------
        >>> print(fs.FuzzyNumber.from_cuts([0, 0.5, 1], [0, 1.5, 2], [5, 4, 3]))
        {0: [0, 5], 0.5: [1.5, 4], 1: [2, 3]}
        """
        given = aligned({"alpha": alpha, "lower": lower, "upper": upper})
        levels, *arms = (as_finite_floats(values, name) for name, values in given.items())
        if not 2 <= len(levels) == len(arms[0]) == len(arms[1]):
            raise ValueError(
                "alpha, lower and upper must have one length of at least 2; got "
                f"{len(levels)}, {len(arms[0])} and {len(arms[1])}."
            )
        order = levels.argsort()
        polygons = Polygons(levels[order], *(arm[np.newaxis, order] for arm in arms))
        return cls._wrapping(checked_polygons(polygons, lambda _: "alpha, lower and upper"))

    @classmethod
    def _wrapping(cls, polygons: Polygons) -> Self:
        """Take over the checked arrays of one number."""
        number = object.__new__(cls)
        object.__setattr__(number, "_polygons", polygons.compact())
        return number

    @property
    def ends(self) -> tuple[float, float, float, float]:
        """The ends a1 to a4 of the support and core, from left to right."""
        lower = self._polygons.lower
        upper = self._polygons.upper
        return lower.item(0), lower.item(-1), upper.item(-1), upper.item(0)

    @property
    def levels(self) -> tuple[float, ...]:
        """The levels between which the number is linear."""
        return tuple(self._polygons.alpha.tolist())

    @property
    def expected_value(self) -> float:
        """The mean over the levels of the cut's centre."""
        return float(expected_values(self._polygons)[0])

    def cut(self, alpha: float) -> tuple[float, float]:
        """Return the lower and upper end of the cut at the level `alpha`."""
        cut = self._polygons.at(as_level(alpha, "alpha"))
        return cut.lower.item(), cut.upper.item()

    def membership(self, x: ArrayLike) -> Any:
        """Return the degree to which a point belongs, or an array of them for many points."""
        points = as_finite_floats(x, "x", max_dimensions=32)
        found = degrees(self._polygons, points.ravel()).reshape(np.shape(x))
        return found if found.ndim else float(found)

    def _operate(self, operation: Operation, *operands: Any) -> Any:
        """Return the result, or NotImplemented for an operand of another kind."""
        if any(np.ndim(each) for each in operands if not isinstance(each, FuzzyNumber)):
            column: Any = pd.Series([], dtype=DTYPE_NAME).array
            return column._operate(operation, *operands)
        if any(each is pd.NA or (is_number(each) and math.isnan(each)) for each in operands):
            return pd.NA
        numbers = [as_number(each) for each in operands]
        if any(number is None for number in numbers):
            return NotImplemented
        with naming(None):
            return self._wrapping(operation(*(number._polygons for number in numbers if number)))

    def __eq__(self, other: object) -> Any:
        if isinstance(other, np.ndarray) and other.ndim:
            return np.array([self == each for each in other.tolist()], dtype=bool)
        if is_number(other):
            return self.ends == (other,) * 4
        if not isinstance(other, FuzzyNumber):
            return NotImplemented
        return self.ends == other.ends and bool(are_equal(self._polygons, other._polygons)[0])

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else equal ^ True

    def __hash__(self) -> int:
        ends = self.ends
        return hash(ends[0] if ends[0] == ends[3] else ends)

    def _lead_over(self, other: object) -> float:
        if not isinstance(other, FuzzyNumber):
            raise refuse_ordering()
        own, others = sort_keys(concatenated([self._polygons, other._polygons]))
        return float(own - others)

    def __lt__(self, other: object) -> bool:
        return self._lead_over(other) < 0

    def __le__(self, other: object) -> bool:
        return self._lead_over(other) <= 0

    def __gt__(self, other: object) -> bool:
        return self._lead_over(other) > 0

    def __ge__(self, other: object) -> bool:
        return self._lead_over(other) >= 0

    def __str__(self) -> str:
        return exact_text(self._polygons)

    def __repr__(self) -> str:
        if self._polygons.width > 2:
            return f"<FuzzyNumber {short_text(self._polygons, 6)} on {len(self.levels)} levels>"
        return f"FuzzyNumber({str(self)[1:-1]})"

    def __format__(self, spec: str) -> str:
        """Apply a number's format, such as ``.2f``, to each end."""
        if not spec:
            return str(self)
        ends = ", ".join(format(end, spec) for end in distinct_ends(self._polygons))
        brackets = "[{}]" if len(distinct_ends(self._polygons)) == 2 else "({})"
        mark = "~" if self._polygons.is_curved()[0] else ""
        return mark + brackets.format(ends)

    def __round__(self, decimals: int = 0) -> Self:
        return self._wrapping(self._polygons.rounded(decimals))

    def _repr_html_(self) -> str:
        low = self.ends[0]
        high = self.ends[3]
        across = 2 + 76 * (
            (self._polygons.outline[0] - low) / (high - low)
            if high > low
            else np.full(2 * len(self.levels), 0.5)
        )
        points = " ".join(
            f"{x:.1f},{22 - 20 * y:.1f}"
            for x, y in zip(across, self.levels + self.levels[::-1], strict=True)
        )
        line = f'<polyline points="{points}" fill="none" stroke="currentColor"/>'
        return (
            f'<svg width="80" height="24">{line}</svg> <code>{short_text(self._polygons, 6)}</code>'
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{name} cannot be assigned, as a FuzzyNumber is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        return FuzzyNumber, (str(self),)


def as_number(value: object) -> FuzzyNumber | None:
    """Return a fuzzy number as it is, and a plain one as crisp; None for anything else."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, FuzzyNumber):
        return value
    return FuzzyNumber(value) if is_number(value) else None  # type: ignore[arg-type]
