"""One fuzzy number."""

import math
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.arguments import as_finite_floats, is_number, shown
from pyfuzzysim._utils.labelled import aligned
from pyfuzzysim.column.operators import Operation, Operators, refuse_ordering
from pyfuzzysim.column.ordering import sort_keys
from pyfuzzysim.column.text import distinct_ends, exact_text, parse, short_text
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.levels import as_level
from pyfuzzysim.core.operations import naming
from pyfuzzysim.core.polygons import Polygons, are_equal, concatenated, degrees
from pyfuzzysim.frames.columns import DTYPE_NAME
from pyfuzzysim.frames.tidy import checked_polygons
from pyfuzzysim.frames.validation import number_from_ends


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
