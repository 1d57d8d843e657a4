"""Warnings: our category, pointing them at the user's own line, and gathering them."""

import contextvars
import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PACKAGES = ("pyfuzzysim", "r_bridge", "contextlib")  # the last wraps some of our functions

# Where the warnings of this thread go, while they are gathered.
_own: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("gathered", default=None)


class ReliabilityWarning(UserWarning):
    """A result cannot be trusted on these data. The message says why, and what to use instead.

    Examples
    --------
    >>> import warnings
    >>> x = fs.from_trapezoids([[3, 4, 5]] * 19 + [[4, 5, 5]])
    >>> y = fs.from_trapezoids([[1, 1, 2]] * 19 + [[1, 2, 3]])
    >>> with warnings.catch_warnings(action="error", category=fs.ReliabilityWarning):
    ...     fs.two_sample_test(x, y, method="classical", rng=1)
    Traceback (most recent call last):
    pyfuzzysim.ReliabilityWarning: ... Use method='permutation'.
    """


class ByChance(str):
    """A doubt that some samples of any population give cause for, as of skewness.

    A study mentions it only where it is common.
    """

    __slots__ = ()


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn from the first frame outside our packages, however deep the call is."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PACKAGES:
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_unreliable(message: str | None) -> None:
    """Give a `ReliabilityWarning`, if there is a message."""
    if message is not None and (gathered := _own.get()) is not None:
        gathered.append(message)
    elif message is not None:
        warn_caller(message, ReliabilityWarning)


@contextmanager
def gathered_warnings() -> Iterator[Callable[[], list[str]]]:
    """Keep warnings back. Yield a function that takes those since its last call."""
    own: list[str] = []

    def take() -> list[str]:
        taken = [*own, *(str(each.message) for each in others)]
        own.clear()
        others.clear()
        return taken

    with warnings.catch_warnings(record=True) as others:
        for category in (UserWarning, RuntimeWarning):  # last, so the user's filters decide
            warnings.simplefilter("always", category, append=True)
        token = _own.set(own)
        try:
            yield take
        finally:
            _own.reset(token)


def warn_of_nearest(count: int) -> None:
    """Say that some results were replaced by the nearest fuzzy numbers, if any were."""
    if count:
        warn_unreliable(
            f"The ends of {count:,} result(s) were out of order, and each was replaced by the "
            "nearest fuzzy number."
        )
