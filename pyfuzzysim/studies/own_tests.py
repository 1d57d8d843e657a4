"""A user's test inside a power study: what it asks for, and what its answers mean."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import as_choice, is_number, parameters_of, shown
from pyfuzzysim.inference.registry import TESTS
from pyfuzzysim.inference.result import TestResult, least_pvalue
from pyfuzzysim.studies.calling import UserFunction
from pyfuzzysim.studies.returned import values_of

_DESIGNS = ("one_sample", "two_sample", "paired")
_SETTINGS = ("method", "theta", "n_resamples", "as_published")
_ALWAYS_OFFERED = ("rng", "seed", "progress")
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


@dataclass(frozen=True, eq=False)
class OwnTest:
    """A user's test, and the design of the samples that it gets."""

    call: UserFunction
    design: str
    needs_mean: bool  # whether it tests one sample against the population's mean
    # The rest of what `RegisteredTest` says of itself.
    name = "callable"
    fewest = 2
    takes_more = False

    @classmethod
    def inspect(
        cls,
        function: Callable[..., Any],
        design: object,
        settings: Mapping[str, Any],
        has_correlation: bool,
    ) -> Self:
        """Read the signature of `function`. `settings` are those that the study's caller has set.

        It keeps its defaults for the others, and whatever `functools.partial` has fixed.
        """
        required = UserFunction.inspect(function, (), "test").required
        offered = [name for name in _SETTINGS if name in settings or name in required]
        call = UserFunction.inspect(function, [*offered, *_ALWAYS_OFFERED], "test")
        needed = [name for name in required if name not in call.taken]
        if len(needed) > 2:
            raise TypeError(
                "test must take a sample, at most one more sample or mu0, and any of "
                f"{', '.join(_SETTINGS + _ALWAYS_OFFERED)}; got one that needs {', '.join(needed)}."
            )
        for name, value in settings.items():
            is_asked = name in ("method", "as_published") and value not in ("classical", False)
            if is_asked and name not in call.taken and value != call.fixed.get(name):
                raise ValueError(
                    f"{name}={shown(value)} needs a test with an open {name} argument; got "
                    f"{shown(function)}."
                )
        if design is None:
            design = _design_by_names(call, needed, has_correlation)
        design = as_choice(design, "design", _DESIGNS)
        return cls(call, design, design == "one_sample" and len(needed) == 2)

    @property
    def function(self) -> Callable[..., Any]:
        """The test itself."""
        return self.call.function

    @property
    def is_paired(self) -> bool:
        """Whether its two samples are the same people's."""
        return self.design == "paired"

    @property
    def samples(self) -> int:
        """How many samples it gets."""
        return 1 if self.design == "one_sample" else 2

    @property
    def title(self) -> str:
        """What a study's table calls it."""
        if self.needs_mean:
            return f"{self.call.title} of one sample and mu0"
        gets = {"one_sample": "one sample", "two_sample": "two samples", "paired": "pairs"}
        return f"{self.call.title} of {gets[self.design]}"

    def run(
        self, frames: Sequence[pd.DataFrame], offered: Mapping[str, Any], rng: np.random.Generator
    ) -> Answer:
        """Run the test with those of the `offered` options that it takes."""
        result = self.call(frames, offered, lambda: rng)
        if isinstance(result, TestResult):
            return Answer(result.pvalue, result.method, least_pvalue(result), "")
        pvalue = _pvalue_of(result)
        options = {name: offered.get(name) for name in self.call.taken} | dict(self.call.fixed)
        form = ""
        if pvalue is result and pvalue in (0, 1):
            form = str(int(pvalue) if isinstance(pvalue, Integral) else float(pvalue))
        least = _least_possible(pvalue, options.get("n_resamples"))
        return Answer(float(pvalue), str(options.get("method", "custom")), least, form)


def _design_by_names(call: UserFunction, needed: list[str], has_correlation: bool) -> str:
    """Return the design that the name of a test's second argument settles, or refuse."""
    second = needed[1] if len(needed) == 2 else None
    still_open = parameters_of(call.function, "test").keys() - call.fixed.keys()
    if getattr(call.function, "func", None) is TESTS["paired"].function:
        return "paired"
    if second == "y" or (needed == ["x"] and {"y", "by"} <= still_open):  # as energy_test has
        return "paired" if has_correlation else "two_sample"
    if second in (None, "mu0"):
        return "one_sample"
    raise ValueError(
        f"design must say what the test's argument {second!r} gets: 'one_sample' for the mean "
        "under test, 'two_sample' for an independent sample, or 'paired' for the same people's "
        "other answers; got None."
    )


def _pvalue_of(result: Any) -> Any:
    try:
        pvalue: Any = result if is_number(result) else values_of(result).get("pvalue")
    except TypeError:
        pvalue = None
    if not is_number(pvalue) or not 0 <= pvalue <= 1:
        raise ValueError(f"{_WHAT_TO_RETURN}; got {shown(result)}.")
    return pvalue


def _least_possible(pvalue: float, n_resamples: Any) -> float:
    """Return ``1 / (B + 1)`` if the p-value is a multiple of that, as a resampling test's is."""
    if not is_number(n_resamples) or pvalue == 0:
        return 0.0
    count = pvalue * (n_resamples + 1)
    return 1 / (n_resamples + 1) if math.isclose(count, round(count)) else 0.0


def check_are_pvalues(forms: set[str]) -> None:
    """Refuse answers that are all 0 or 1, as decisions are. One float may be a p-value's limit."""
    if forms and "" not in forms and forms not in ({"0.0"}, {"1.0"}):
        raise ValueError(
            f"{_WHAT_TO_RETURN}; got only {' and '.join(sorted(forms))}. If those are p-values, "
            "return each as {'pvalue': p}."
        )
