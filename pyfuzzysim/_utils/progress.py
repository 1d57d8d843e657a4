"""One progress bar for each public call, which appears only once the call has run for a while.

A thread draws it, so that it moves on inside one long step of NumPy, pandas or R too.
"""

import contextlib
import contextvars
import functools
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from pyfuzzysim._utils.arguments import as_flag

_QUIET_SECONDS = 2.0
_FRAME_SECONDS = 0.2
_WITH_SHARE = "{desc}: {percentage:3.0f}%|{bar}| {remaining} to go"

_Arguments = ParamSpec("_Arguments")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(eq=False)
class _Loop:
    """A running loop: how much work it has in all, and the part that it is at."""

    total: int
    part: slice


class _Call:
    """The outermost running call of a thread, with its running loops from the outside in."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.start = time.monotonic()
        self.loops: list[_Loop] = []
        # A notebook tells by the context which cell the output belongs to.
        self.context = contextvars.copy_context()
        self._bar: Any = None
        self._shown: list[_Loop] = []

    def draw(self) -> None:
        """Show the time taken, and how far any loop has come."""
        if (seconds := time.monotonic() - self.start) < _QUIET_SECONDS:
            return
        from tqdm import tqdm

        loops = self.loops.copy()
        share = 0.0
        for total, part in [(loop.total, loop.part) for loop in reversed(loops)]:
            share = (part.start + share * (part.stop - part.start)) / total
        title = f"{self.name}, {seconds:.0f} s"
        if self._bar is None or loops[:1] != self._shown:  # a new stage has a pace of its own
            self.erase()
            self._shown = loops[:1]
            form = _WITH_SHARE if loops else "{desc}"
            with start_method_kept():
                self._bar = tqdm(desc=title, total=1, initial=share, bar_format=form, leave=False)
        self._bar.n = share
        self._bar.set_description_str(title)

    def erase(self) -> None:
        """Take the bar away, if there is one."""
        if self._bar is not None:
            self._bar.close()


class _Painter:
    """One thread for all calls, as starting one for each would take as long as a small call."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start with no calls and no thread, as a forked process must."""
        self._lock = threading.Lock()
        self._is_running = False
        self._calls: set[_Call] = set()

    def add(self, call: _Call) -> None:
        """Draw a call's bar from now on."""
        with self._lock:
            self._calls.add(call)
            if not self._is_running:
                with contextlib.suppress(RuntimeError):  # where Python has no threads
                    threading.Thread(target=self._run, name="pyfuzzysim bar", daemon=True).start()
                    self._is_running = True

    def remove(self, call: _Call) -> None:
        """Erase a call's bar, and draw it no more."""
        with self._lock:
            self._calls.discard(call)
        call.erase()

    def _run(self) -> None:
        while True:
            time.sleep(_FRAME_SECONDS)
            with self._lock:
                self._is_running = False  # also if drawing fails
                if not self._calls:
                    return
                for call in self._calls:
                    call.context.run(call.draw)
                self._is_running = True


class _Running(threading.local):
    """Whether a thread is inside a public call, and that call if it has a bar."""

    is_in_call = False
    call: _Call | None = None


_painter = _Painter()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_painter.forget)
_running = _Running()


@contextlib.contextmanager
def start_method_kept() -> Iterator[None]:
    """Leave multiprocessing's start method open, which tqdm and joblib fix by asking for it."""
    import multiprocessing

    was_open = multiprocessing.get_start_method(allow_none=True) is None
    try:
        yield
    finally:
        if was_open:
            multiprocessing.set_start_method(None, force=True)


def _is_watched() -> bool:
    """Tell whether messages go to a notebook or a terminal."""
    stream = sys.stderr
    if type(stream).__module__.startswith("ipykernel"):
        return True
    try:
        return stream.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


def _run(
    name: str | None, function: Callable[..., _Result], arguments: Any, options: Any
) -> _Result:
    if _running.is_in_call:
        return function(*arguments, **options)
    call = _Call(name) if name is not None and _is_watched() else None
    try:
        _running.is_in_call = True
        if call is not None:
            _running.call = call
            _painter.add(call)
        return function(*arguments, **options)
    finally:
        _running.is_in_call = False
        if call is not None:
            _running.call = None
            _painter.remove(call)


def with_bar(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Give a function's keyword ``progress`` its effect. Calls inside it show no bar of theirs."""

    @functools.wraps(function)
    def watched(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        name = function.__name__ if as_flag(options.get("progress", True), "progress") else None
        return _run(name, function, arguments, options)

    # Most docstrings leave it to this one description.
    if (text := function.__doc__) and not re.search(r"\bprogress\b", text):
        entry = r"\n\1progress : bool\n\1    Whether a long call shows a progress bar.\g<0>"
        watched.__doc__ = re.sub(r"\n\n( *)Returns\n", entry, text, count=1)
    return watched


def without_bars(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Keep the calls inside a function from showing a bar, as a study has its own."""

    @functools.wraps(function)
    def quiet(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        return _run(None, function, arguments, options)

    return quiet


def counted(items: Sequence[_Item]) -> Iterator[_Item]:
    """Yield items that take about as long as each other, and move the bar along."""
    return (items[part.start] for part in tracked([slice(at, at + 1) for at in range(len(items))]))


def tracked(parts: Sequence[slice]) -> Iterator[slice]:
    """Yield the parts of a job, which follow each other from 0, and move the bar along."""
    call = _running.call
    if call is None or len(parts) < 2:
        yield from parts
        return
    loop = _Loop(parts[-1].stop, parts[0])
    call.loops.append(loop)
    try:
        for part in parts:
            loop.part = part
            yield part
    finally:
        call.loops.remove(loop)
