"""Warnings: our category, pointing them at the user's own line, and gathering them."""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PACKAGES = ("pyfuzzysim", "r_bridge")


class ReliabilityWarning(UserWarning):
    """A result cannot be trusted on these data. The message says why, and what to use instead.

    Examples
    --------
    >>> import warnings
    >>> x = fs.from_trapezoids([[3, 4, 5]] * 19 + [[4, 5, 5]])
    >>> y = fs.from_trapezoids([[1, 1, 2]] * 19 + [[1, 2, 3]])
    >>> with warnings.catch_warnings(action="error", category=fs.ReliabilityWarning):
    ...     fs.two_sample_test(x, y, rng=1)
    Traceback (most recent call last):
    pyfuzzysim.notices.ReliabilityWarning: ... Use method='permutation'.
    """


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn from the first frame outside our packages, however deep the call is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_unreliable(doubt: str | None) -> None:
    """Give a `ReliabilityWarning`, if there is a doubt."""
    if doubt is not None:
        warn_caller(doubt, ReliabilityWarning)


class _Gatherer:
    """Collects each thread's warnings apart.

    Python's warning state belongs to the process, so threads that each entered
    `catch_warnings` would undo each other. Here the first to come enters, and the last leaves.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state = ExitStack()
        self._lists: dict[int, list[str]] = {}

    @contextmanager
    def __call__(self) -> Iterator[list[str]]:
        """Yield a list that gets this thread's warnings about results, in place of the user."""
        thread = threading.get_ident()
        with self._lock:
            if not self._lists:
                self._divert()
            outer = self._lists.get(thread)
            self._lists[thread] = []
        try:
            yield self._lists[thread]
        finally:
            with self._lock:
                del self._lists[thread]
                if outer is not None:
                    self._lists[thread] = outer
                if not self._lists:
                    self._state.close()

    def _divert(self) -> None:
        self._state.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", ReliabilityWarning)
        # Last in line, so that the user's own filters for these still decide.
        warnings.simplefilter("always", UserWarning, append=True)
        warnings.simplefilter("always", RuntimeWarning, append=True)
        show = warnings.showwarning

        def gather(
            message: Warning | str, category: type[Warning], *rest: Any, **more: Any
        ) -> None:
            said = self._lists.get(threading.get_ident())
            if said is not None and issubclass(category, UserWarning | RuntimeWarning):
                said.append(str(message))
            else:
                show(message, category, *rest, **more)

        warnings.showwarning = gather


gathered_warnings = _Gatherer()
