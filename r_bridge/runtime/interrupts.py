"""Let Ctrl-C stop R, and leave the user's own handler in place."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from r_bridge.runtime.discovery import ON_WINDOWS


def _users_handler() -> Any:
    """Return the handler of SIGINT, or None where Python could not put it back."""
    is_main = threading.current_thread() is threading.main_thread()
    return signal.getsignal(signal.SIGINT) if is_main else None


@contextmanager
def handler_kept() -> Iterator[None]:
    """Put the user's handler back afterwards; starting R replaces it."""
    handler = _users_handler()
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


@contextmanager
def interruptible() -> Iterator[None]:
    """Pass Ctrl-C on to R, and once R has stopped, to the user's handler.

    While R runs, Python's handlers run only inside rpy2's callbacks, which swallow what they raise.
    """
    handler = _users_handler()
    if not callable(handler):
        yield
        return
    frames = []

    def stop_r(number: int, frame: object) -> None:
        frames.append(frame)
        _ask_r_to_stop(True)

    signal.signal(signal.SIGINT, stop_r)
    try:
        yield
    except Exception:
        if not frames:  # otherwise it is only how R came to a stop
            raise
    finally:
        signal.signal(signal.SIGINT, handler)
        if frames:
            _ask_r_to_stop(False)
    if frames:
        handler(signal.SIGINT, frames[0])
        raise KeyboardInterrupt  # R's work is lost, even if that handler raises nothing


def _ask_r_to_stop(is_asked: bool) -> None:
    from rpy2.rinterface_lib.openrlib import rlib

    setattr(rlib, "UserBreak" if ON_WINDOWS else "R_interrupts_pending", int(is_asked))
