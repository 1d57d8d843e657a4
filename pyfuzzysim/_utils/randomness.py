"""The stream that a call with no seed draws from while a study runs a user's function."""

import contextvars
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

# Gives the same generator at every call. It is a function so that an unused one is never seeded.
Stream: TypeAlias = Callable[[], np.random.Generator]

_stream: contextvars.ContextVar[Stream | None] = contextvars.ContextVar("stream", default=None)


def is_in_study() -> bool:
    """Tell whether a study is running a user's function."""
    return _stream.get() is not None


def replication_generator() -> np.random.Generator | None:
    """Return the generator of the running replication; None outside a study."""
    stream = _stream.get()
    return None if stream is None else stream()


def call_on_stream(
    stream: Stream, function: Callable[..., Any], /, *given: Any, **named: Any
) -> Any:
    """Call a function, inside which ``rng=None`` draws from `stream`."""
    token = _stream.set(stream)
    try:
        return function(*given, **named)
    finally:
        _stream.reset(token)


def seed_from(rng: np.random.Generator) -> int:
    """Draw an integer seed, which is small enough for R."""
    return int(rng.integers(2**31 - 1))
