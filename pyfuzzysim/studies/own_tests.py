"""A user's test inside a power study: what it asks for, and what its answers mean."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import is_number, parameters_of, shown
from pyfuzzysim.inference.result import TestResult, least_pvalue
from pyfuzzysim.studies.calling import UserFunction

_OPTIONS = ("method", "theta", "n_resamples", "as_published", "rng", "seed", "progress")
# What `power_study` and `sample_size` pass where the user has set nothing.
_STUDY_DEFAULTS: dict[str, list[Any]] = {
    "method": ["classical"],
    "theta": [1 / 3],
    "n_resamples": [999, 499],
    "as_published": [False],
}
# A second argument of such a name plainly stands for a sample.
_MEANS_A_SAMPLE = re.compile(
    r"(?!mu|mean|theta|null)"
    r"(ys?|b|after|post|new|.*(_y|_b|2)|.*(sample|group|frame|data|other|second|control|treat).*)",
    re.IGNORECASE,
)
_WHAT_TO_RETURN = (
    "test must return a p-value in [0, 1], or a result with one, and not a decision such as "
    "p < 0.05"
)


class Answer(NamedTuple):
    """What one call of a test gave."""

    pvalue: float
    method: str
    least_possible: float
    form: str  # "0", "1", "0.0", "1.0", or "" for what can only be a p-value

    @classmethod
    def of_result(cls, result: TestResult) -> Self:
        """Read one of our own results."""
        return cls(result.pvalue, result.method, least_pvalue(result), "")


@dataclass(frozen=True, eq=False)
class OwnTest:
    """A user's test, and the name of its argument for a second sample or for the mean."""

    call: UserFunction
    second: str | None
    # The rest of what `RegisteredTest` says of itself.
    name = "callable"
    fewest = 2
    takes_more = False
    is_paired = False

    @classmethod
    def inspect(
        cls, function: Callable[..., Any], methods: Sequence[str], as_published: bool
    ) -> Self:
        """Read the signature of `function`. What `functools.partial` has fixed stays fixed."""
        call = UserFunction.inspect(function, _OPTIONS, "test")
        needed = [name for name in call.required if name not in call.taken]
        if len(needed) > 2:
            raise TypeError(
                "test must take a sample, at most one more sample or mu0, and any of "
                f"{', '.join(_OPTIONS)}; got one that needs {', '.join(needed)}."
            )
        method = methods[0] if len(methods) == 1 else methods
        for name, value in {"method": method, "as_published": as_published}.items():
            is_asked = value not in (*_STUDY_DEFAULTS[name], call.fixed.get(name))
            if is_asked and name not in call.taken:
                raise ValueError(
                    f"{name}={shown(value)} needs a test with an open {name} argument; got "
                    f"{shown(function)}."
                )
        still_open = parameters_of(function, "test").keys() - call.fixed.keys()
        if needed == ["x"] and {"y", "by"} <= still_open:  # as energy_test
            needed.append("y")
        return cls(call, needed[1] if len(needed) == 2 else None)

    @property
    def function(self) -> Callable[..., Any]:
        """The test itself."""
        return self.call.function

    @property
    def needs_mean(self) -> bool:
        """Whether it tests one sample against the population's mean."""
        return self.second == "mu0"

    @property
    def samples(self) -> int:
        """How many samples it gets."""
        return 1 if self.second is None or self.needs_mean else 2

    @property
    def title(self) -> str:
        """What a study's table calls it."""
        if self.samples == 2:
            return f"{self.call.title} of two samples"
        if self.needs_mean:
            return f"{self.call.title} of one sample and mu0"
        return f"{self.call.title} of one sample"

    def doubts(self, passed: Mapping[str, Sequence[Any]]) -> Iterator[str]:
        """Yield each way in which the study may call the test otherwise than was meant."""
        if self.samples == 2 and not _MEANS_A_SAMPLE.fullmatch(str(self.second)):
            yield (
                f"The test's argument {self.second!r} gets a second sample. If it stands for the "
                "mean under test, name it mu0. If a second sample is meant, name it y."
            )
        inner = getattr(self.function, "func", self.function)
        if getattr(inner, "__module__", None) in ("pyfuzzysim", "r_bridge"):
            return
        parameters = parameters_of(self.function, "test")
        for name, values in passed.items():
            if name not in self.call.taken or name in self.call.required:
                continue
            own = parameters[name].default
            is_unset = len(values) == 1 and values[0] in _STUDY_DEFAULTS[name]
            if is_unset and own is not None and not np.array_equal(own, values[0]):
                yield (
                    f"The study passes {name}={shown(values[0])}, in place of the test's default "
                    f"{shown(own)}. To keep that, pass test=functools.partial({self.call.title}, "
                    f"{name}={shown(own)})."
                )

    def run(
        self, frames: Sequence[pd.DataFrame], offered: Mapping[str, Any], rng: np.random.Generator
    ) -> Answer:
        """Run the test with those of the `offered` options that it takes."""
        result = self.call(frames, offered, lambda: rng)
        pvalue: Any = getattr(result, "pvalue", result)
        if isinstance(result, Mapping):  # as from an R function
            pvalue = result.get("pvalue", result.get("p.value"))
        if not is_number(pvalue) or not 0 <= pvalue <= 1:
            raise ValueError(f"{_WHAT_TO_RETURN}; got {shown(result)}.")
        if isinstance(result, TestResult):
            return Answer.of_result(result)
        options = {name: offered.get(name) for name in self.call.taken} | dict(self.call.fixed)
        form = ""
        if pvalue is result and pvalue in (0, 1):
            form = str(int(pvalue) if isinstance(pvalue, Integral) else float(pvalue))
        least = _least_possible(pvalue, options.get("n_resamples"))
        return Answer(float(pvalue), str(options.get("method", "custom")), least, form)


def _least_possible(pvalue: float, n_resamples: Any) -> float:
    """Return ``1 / (B + 1)`` if the p-value is a multiple of that, as a resampling test's is."""
    if not is_number(n_resamples) or pvalue == 0:
        return 0.0
    count = pvalue * (n_resamples + 1)
    return 1 / (n_resamples + 1) if math.isclose(count, round(count)) else 0.0


def warning_about_answers(forms: set[str]) -> str | None:
    """Say that a whole study's answers look like decisions, if they do."""
    if not forms or "" in forms or forms in ({"0.0"}, {"1.0"}):
        return None
    return (
        f"{_WHAT_TO_RETURN}; got only {' and '.join(sorted(forms))}. Those were taken for "
        "p-values, so if 1 stands for a rejection, the rates are inverted."
    )
