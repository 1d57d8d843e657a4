"""Arithmetic on polygons, by the extension principle: interval arithmetic on each cut.

One number goes with any count of the other's.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.core.levels import between, even_levels, union_of
from pyfuzzysim.core.polygons import Polygons, concatenated, on_common_levels, straightened

# A curved result is given at these, and at its operands' levels.
_CURVE_LEVELS = even_levels(21)


class NoResultError(ValueError):
    """An operation has no result for one of the numbers."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


class ZeroInSupportError(NoResultError, ZeroDivisionError):
    """A divisor can be 0."""


@contextmanager
def naming(describe: Callable[[int], str] | None) -> Iterator[None]:
    """Add to an operation's error which number it is about."""
    try:
        yield
    except NoResultError as error:
        where = f", at {describe(error.position)}" if describe else ""
        raise type(error)(f"{error}{where}.", error.position) from None


def _refuse(
    bad: BoolArray | np.bool_, x: Polygons, rule: str, kind: type[NoResultError] = NoResultError
) -> None:
    if bad.any():
        position = int(bad.argmax())
        ends = tuple(x.ends[min(position, len(x) - 1)].tolist())
        raise kind(f"{rule}; got the number with the ends {shown(ends)}", position)


def _checked(alpha: FloatArray, lower: FloatArray, upper: FloatArray, x: Polygons) -> Polygons:
    if not (np.isfinite(lower).all() and np.isfinite(upper).all()):
        is_finite = (np.isfinite(lower) & np.isfinite(upper)).all(axis=1)
        _refuse(~is_finite, x, "The result must be finite")
    return Polygons(alpha, lower, upper)


def _nested(result: Polygons) -> Polygons:
    return Polygons.from_outline(result.alpha, straightened(result.outline)).compact()


def _is_crisp(x: Polygons) -> bool:
    return bool((x.lower[:, 0] == x.upper[:, 0]).all())


def _holds_zero(x: Polygons) -> BoolArray:
    return (x.lower[:, 0] <= 0) & (x.upper[:, 0] >= 0)


def _refined(*operands: Polygons, bends: bool) -> list[Polygons]:
    """Bring operands to common levels: more of them if the operation bends a sloping arm."""
    slopes = bends and any(x.slopes for x in operands)
    levels = union_of(*(x.alpha for x in operands), *[_CURVE_LEVELS] * slopes)
    return [x.at(levels) for x in operands]


def _over_corners(operation: np.ufunc, x: Polygons, y: Polygons) -> Polygons:
    """Return the range over each pair of cuts, of an operation monotone in either operand."""
    with np.errstate(all="ignore"):
        corners = [operation(a, b) for a in (x.lower, x.upper) for b in (y.lower, y.upper)]
    return _checked(x.alpha, reduce(np.minimum, corners), reduce(np.maximum, corners), x)


def add(x: Polygons, y: Polygons) -> Polygons:
    """Return the sums."""
    x, y = on_common_levels(x, y)
    with np.errstate(over="ignore"):
        return _checked(x.alpha, x.lower + y.lower, x.upper + y.upper, x)


def negative(x: Polygons) -> Polygons:
    """Return the mirror images."""
    return Polygons(x.alpha.copy(), 0 - x.upper, 0 - x.lower)


def subtract(x: Polygons, y: Polygons) -> Polygons:
    """Return every difference of two points. So ``x - x`` is not 0."""
    return add(x, negative(y))


def multiply(x: Polygons, y: Polygons) -> Polygons:
    """Return the products."""
    return _over_corners(np.multiply, *_refined(x, y, bends=not (_is_crisp(x) or _is_crisp(y))))


def divide(x: Polygons, y: Polygons) -> Polygons:
    """Return the quotients."""
    _refuse(_holds_zero(y), y, "A divisor's support must not hold 0", ZeroInSupportError)
    return _over_corners(np.divide, *_refined(x, y, bends=not _is_crisp(y)))


def power(x: Polygons, y: Polygons) -> Polygons:
    """Return the powers. A whole exponent takes any base."""
    least = y.lower[:, 0]
    is_whole = (least == y.upper[:, 0]) & (least % 1 == 0)
    _refuse((x.lower[:, 0] < 0) & ~is_whole, x, "A root's base must have no negative end")
    rule = "A negative power's base must not hold 0 in its support"
    _refuse(_holds_zero(x) & (least < 0), x, rule, ZeroInSupportError)
    x, y = _refined(x, y, bends=not (is_whole & np.isin(least, (0, 1))).all())
    result = _over_corners(np.power, x, y)
    is_even = (is_whole & (least > 0) & (least % 2 == 0))[:, np.newaxis]
    lower = np.where(is_even & (x.lower < 0) & (x.upper > 0), 0.0, result.lower)
    return _nested(Polygons(result.alpha, lower, result.upper))


def _zeros(alpha: FloatArray, *arms: FloatArray) -> list[FloatArray]:
    """Return, for each arm that changes sign, the level where it does in each gap, or else 1."""
    levels = []
    for arm in arms:
        start = arm[:, :-1]
        stop = arm[:, 1:]
        if (crosses := np.sign(start) * np.sign(stop) < 0).any():
            share = np.divide(start, start - stop, out=np.zeros(start.shape), where=crosses)
            levels.append(np.where(crosses, between(alpha[..., :-1], alpha[..., 1:], share), 1.0))
    return levels


def _extreme(pick: np.ufunc, x: Polygons, y: Polygons) -> Polygons:
    x, y = on_common_levels(x, y)
    levels = union_of(x.alpha, *_zeros(x.alpha, x.lower - y.lower, x.upper - y.upper))
    x = x.at(levels)
    y = y.at(levels)
    return Polygons(levels, pick(x.lower, y.lower), pick(x.upper, y.upper)).compact()


def minimum(x: Polygons, y: Polygons) -> Polygons:
    """Return the lesser of each end, with a new level wherever two arms cross."""
    return _extreme(np.minimum, x, y)


def maximum(x: Polygons, y: Polygons) -> Polygons:
    """Return the greater of each end, with a new level wherever two arms cross."""
    return _extreme(np.maximum, x, y)


def absolute(x: Polygons) -> Polygons:
    """Return the absolute values, with a new level wherever an arm turns."""
    x = x.at(union_of(x.alpha, *_zeros(x.alpha, x.lower, x.upper, x.lower + x.upper)))
    lower = np.maximum(np.maximum(x.lower, -x.upper), 0) + 0.0
    return Polygons(x.alpha, lower, np.maximum(-x.lower, x.upper) + 0.0).compact()


def hukuhara(x: Polygons, y: Polygons) -> Polygons:
    """Return the z with ``y + z = x``."""
    x, y = on_common_levels(x, y)
    z = _checked(x.alpha, x.lower - y.lower, x.upper - y.upper, x)
    outline = z.outline
    steps_back = straightened(outline) - outline > x.tolerance + y.tolerance
    rule = (
        "No z has y + z = x unless the core of x, and every stretch of its arms, is as wide as "
        "that of y"
    )
    _refuse(steps_back.any(axis=1), x, rule)
    return _nested(z)


def transform(x: Polygons, f: Callable[[Any], Any]) -> Polygons:
    """Return the images under a function that rises, or falls, over each support."""
    (x,) = _refined(x, bends=True)
    # Points inside the core are tried too, as a function may turn there alone.
    core = between(x.lower[:, -1:], x.upper[:, -1:], _CURVE_LEVELS)
    values = values_of_function(f, np.hstack([x.lower, core, x.upper[:, ::-1]]))
    _refuse(~np.isfinite(values).all(axis=1), x, "f must be finite over each support")
    falls = values[:, :1] > values[:, -1:]
    values = np.where(falls, values[:, ::-1], values)
    result = Polygons(x.alpha, values[:, : x.width], values[:, : -x.width - 1 : -1])
    turns = straightened(values) - values > result.tolerance
    _refuse(
        turns.any(axis=1),
        x,
        "f must be monotone over each support; for any other, call fs.extend(f, x)",
    )
    return _nested(result)


def values_of_function(f: Callable[[Any], Any], points: FloatArray) -> FloatArray:
    """Apply a user's function, which may take arrays or only single numbers."""
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(f(points.copy()))
        except (TypeError, ValueError):
            values = np.array([f(point) for point in points.ravel().tolist()]).reshape(points.shape)
    if values.shape != points.shape or values.dtype.kind not in "iuf":
        raise TypeError(f"f must return a number for each that it gets; got {shown(values)}.")
    return values.astype(float)


def weighted_averages(x: Polygons, weights: Polygons, groups: IntArray) -> Polygons:
    """Return each group's range of averages, as numbers and weights range over their cuts."""
    x, weights = _refined(x, weights, bends=not _is_crisp(weights))
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    origin = x.lower[starts, -1:]  # so that data far from 0 keep their digits

    def least(values: FloatArray) -> FloatArray:
        # The least values take their upper weights, and the rest their lower ones.
        order = np.lexsort((values, np.broadcast_to(groups[:, np.newaxis], values.shape)), axis=0)
        values, low, high = (
            np.take_along_axis(a, order, 0) for a in (values, weights.lower, weights.upper)
        )
        terms = np.array([low * values, low]), np.array([(high - low) * values, high - low])
        first = np.add.reduceat(terms[0], starts, axis=1)
        running = terms[1].cumsum(axis=1)
        sums = running + (first - (running - terms[1])[:, starts])[:, groups]
        # Raising the least value's weight never raises the average, so that is always done.
        counts = sums[1] > 1e-13 * running[1]
        averages = np.divide(sums[0], sums[1], out=np.full(values.shape, np.inf), where=counts)
        return np.minimum.reduceat(averages, starts)

    offsets = origin[groups]
    return _nested(
        Polygons(x.alpha, origin + least(x.lower - offsets), origin - least(offsets - x.upper))
    )


def sums_by_group(x: Polygons, groups: IntArray, count: int) -> Polygons:
    """Add numbers in pairs, again and again, so that none is cut at the levels of all."""
    x = concatenated([x, Polygons.from_ends(np.zeros((count, 4)))])
    groups = np.append(groups, np.arange(count))
    x = x.take(groups.argsort(kind="stable"))
    groups = np.sort(groups)
    while len(groups) > count:
        first = np.flatnonzero((np.arange(len(groups)) - groups.searchsorted(groups)) % 2 == 0)
        has_partner = np.append(groups, -1)[first + 1] == groups[first]
        partners = x.take(first + has_partner)
        partners.lower[~has_partner] = partners.upper[~has_partner] = 0
        x = add(x.take(first), partners)
        groups = groups[first]
    return x
