"""A progress bar for the outermost loop of a public call, once that loop has run for a while."""

import contextvars
import functools
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from pyfuzzysim._utils.arguments import as_flag

_DELAY = 2  # seconds
_FORM = "{desc}: {percentage:3.0f}%|{bar}| {remaining} to go"
# The title of the next loop's bar: None outside any public call, and "" for no bar.
_title = contextvars.ContextVar[str | None]("title", default=None)

_Arguments = ParamSpec("_Arguments")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def is_watched() -> bool:
    """Tell whether messages go to a notebook or a terminal."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def with_bar(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Give a function's keyword ``progress`` its effect. Calls inside it show no bar of theirs."""

    @functools.wraps(function)
    def watched(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        title = function.__name__ if as_flag(options.get("progress", True), "progress") else ""
        outer = _title.get()
        token = _title.set(title if outer is None else outer)
        try:
            return function(*arguments, **options)
        finally:
            _title.reset(token)

    # Most docstrings leave it to this one description.
    if (text := function.__doc__) and not re.search(r"\bprogress\b", text):
        entry = r"\n\1progress : bool\n\1    Whether a long call shows a progress bar.\g<0>"
        watched.__doc__ = re.sub(r"\n\n( *)Returns\n", entry, text, count=1)
    return watched


@contextmanager
def without_bars() -> Iterator[None]:
    """Keep the loops inside from showing a bar, as a study has its own."""
    token = _title.set("")
    try:
        yield
    finally:
        _title.reset(token)


@contextmanager
def start_method_kept() -> Iterator[None]:
    """Leave multiprocessing's start method open, which tqdm and joblib fix by asking for it."""
    import multiprocessing

    was_open = multiprocessing.get_start_method(allow_none=True) is None
    try:
        yield
    finally:
        if was_open:
            multiprocessing.set_start_method(None, force=True)


def tracked(items: Sequence[_Item]) -> Iterator[_Item]:
    """Yield items that take about as long as each other, and move the bar along."""
    title = _title.get()
    if not title or len(items) < 2 or not is_watched():
        yield from items
        return
    from tqdm import tqdm

    with start_method_kept():
        bar = tqdm(items, title, leave=False, bar_format=_FORM, delay=_DELAY)
    _title.set("")  # for the loops inside this one
    try:
        yield from bar
    finally:
        bar.close()
        if _title.get() == "":  # a loop that is left early may be closed after its call
            _title.set(title)
