"""Warnings: our category, pointing them at the user's own line, and gathering them."""

import contextvars
import inspect
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PACKAGES = ("pyfuzzysim", "r_bridge")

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


class _Diversion:
    """Sends each warning to the list of the thread that gave it, where that thread has one.

    Python's warning state belongs to the process, so threads that each changed it would undo each
    other. The first to come changes it, and the last to leave restores it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state = ExitStack()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._start()

    def _start(self) -> None:
        # This is the name that `catch_warnings` itself replaces to record warnings, and restores.
        module: Any = warnings
        hook = module.showwarning
        write = module._showwarnmsg_impl
        self._state.enter_context(warnings.catch_warnings(record=True))
        for category in (UserWarning, RuntimeWarning):  # last, so the user's filters decide
            warnings.simplefilter("always", category, append=True)
        has_own_hook = hook is not module.showwarning

        def divert(said: warnings.WarningMessage) -> None:
            if (gathered := _own.get()) is not None:
                gathered.append(str(said.message))
            elif has_own_hook:
                hook(said.message, said.category, said.filename, said.lineno, said.file, said.line)
            else:
                write(said)

        module._showwarnmsg_impl = divert

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._state.close()


_diversion = _Diversion()


@contextmanager
def gathered_warnings() -> Iterator[Callable[[], list[str]]]:
    """Keep this thread's warnings back. Yield a function that takes those since its last call."""
    own: list[str] = []

    def take() -> list[str]:
        taken = own.copy()
        own.clear()
        return taken

    with _diversion:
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
