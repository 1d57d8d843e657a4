"""A user's test inside a study: what it asks for, and what its answers mean."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple, Self

import pandas as pd

from pyfuzzysim._utils.arguments import is_number, parameters_of, shown
from pyfuzzysim.inference.result import TestResult, least_pvalue

_OPTIONS = ("method", "theta", "n_resamples", "as_published", "rng", "seed", "progress")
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
    """A user's test, and what its signature asks for."""

    function: Callable[..., Any]
    needs_mean: bool
    samples: int
    options: tuple[str, ...]
    fixed: Mapping[str, Any]
    # The rest of what `RegisteredTest` says of itself.
    name, fewest, takes_more, is_paired = "callable", 2, False, False

    @classmethod
    def inspect(
        cls, function: Callable[..., Any], methods: Sequence[str], as_published: bool
    ) -> Self:
        """Read the signature of `function`. What `functools.partial` has fixed stays fixed."""
        parameters = parameters_of(function, "test")
        fixed = getattr(function, "keywords", {})
        options = tuple(name for name in _OPTIONS if name in parameters and name not in fixed)
        needed = [
            name
            for name, parameter in parameters.items()
            if parameter.default is parameter.empty
            and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            and name not in options
        ]
        if len(needed) > 2:
            raise TypeError(
                "test must take a sample, at most one more sample or mu0, and any of "
                f"{', '.join(_OPTIONS)}; got one that needs {', '.join(needed)}."
            )
        method = methods[0] if len(methods) == 1 else methods
        asked = {"method": (method, "classical"), "as_published": (as_published, False)}
        for name, (value, default) in asked.items():
            if name not in options and value not in (default, fixed.get(name)):
                raise ValueError(
                    f"{name}={shown(value)} needs a test "
                    f"with an open {name} argument; got {shown(function)}."
                )
        if needed == ["x"] and {"y", "by"} <= parameters.keys() - fixed.keys():  # as energy_test
            needed.append("y")
        needs_mean = needed[1:] == ["mu0"]
        return cls(function, needs_mean, 1 + (len(needed) == 2 and not needs_mean), options, fixed)

    def run(self, frames: Sequence[pd.DataFrame], **offered: Any) -> Answer:
        """Run the test with those of the options `offered` that it takes."""
        options = {name: offered[name] for name in self.options}
        result = self.function(*frames, **options)
        pvalue: Any = getattr(result, "pvalue", result)
        if not is_number(pvalue) or not 0 <= pvalue <= 1:
            raise ValueError(f"{_WHAT_TO_RETURN}; got {shown(result)}.")
        if isinstance(result, TestResult):
            return Answer.of_result(result)
        options |= self.fixed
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
