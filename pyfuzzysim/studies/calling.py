"""How every study calls a user's function: with what it names, and on the replication's stream."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from pyfuzzysim._utils.arguments import parameters_of
from pyfuzzysim._utils.randomness import Stream, call_on_stream

_BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
_BY_POSITION = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


class ExitError(RuntimeError):
    """A user's function tried to end the process. The arguments say which, and where."""

    def __str__(self) -> str:
        culprit, *places = self.args
        where = "".join(f", in {place}" for place in places)
        return f"{culprit} called sys.exit() or R's quit(){where}. Let it raise an error instead."


@dataclass(frozen=True, eq=False)
class UserFunction:
    """A function, and what its signature asks for."""

    function: Callable[..., Any]
    fixed: Mapping[str, Any]  # by `functools.partial`, and so never replaced
    positional: tuple[str, ...]
    required: tuple[str, ...]
    taken: tuple[str, ...]  # those of the offered names that it has

    @classmethod
    def inspect(cls, function: Callable[..., Any], offered: Iterable[str], name: str) -> Self:
        """Read a function's signature. `name` is what an error calls it."""
        parameters = parameters_of(function, name)
        fixed = getattr(function, "keywords", {})
        named = {key for key, each in parameters.items() if each.kind in _BY_NAME}
        positional = [key for key, each in parameters.items() if each.kind in _BY_POSITION]
        required = [
            key
            for key, each in parameters.items()
            if each.default is each.empty and each.kind in (*_BY_NAME, *_BY_POSITION)
        ]
        taken = [key for key in offered if key in named and key not in fixed]
        return cls(function, fixed, tuple(positional), tuple(required), tuple(taken))

    @property
    def title(self) -> str:
        """The function's own name."""
        inner = getattr(self.function, "func", self.function)
        return str(getattr(inner, "__name__", type(inner).__name__))

    def __call__(self, data: Sequence[Any], offered: Mapping[str, Any], stream: Stream) -> Any:
        """Call it with the data, and with what it names of ``rng`` and the `offered` values."""
        options = {key: stream() if key == "rng" else offered[key] for key in self.taken}
        try:
            return call_on_stream(stream, self.function, *data, **options)
        except (SystemExit, ExitError):
            raise ExitError(f"The function {self.title!r}") from None
