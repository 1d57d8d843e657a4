"""The form in which each R function takes a sample, what it gives back, and where it is wrong."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By
from pyfuzzysim._utils.arguments import as_floats, is_number, shown
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core import on_common_levels
from pyfuzzysim.frames import END_NAMES, Cuts, fuzzy_columns, is_sample, is_tidy, partners, to_cuts
from r_bridge.convert.incoming import is_r_object
from r_bridge.convert.samples import as_trapezoids, on_even_levels, r_sample
from r_bridge.runtime.environment import PACKAGES

# "each" is for an argument that takes one number: the function then runs for each in turn.
Form: TypeAlias = Literal["each", "list", "groups", "matrix", "vector", "array"]

# Elsewhere a matrix or a vector in a result is something else, such as distances.
_GIVES_ENDS = re.compile(
    r"FuzzyResampling::(\w+Method|ClassicalBootstrap|Generator\w+|SEResamplingMean)"
    r"|FuzzyStatTra::(Mean|Median\w+|TransfTra|Simul\w+|filterNA)"
)
_ONE_NUMBER = {
    "SAFD": ("X", "Y", "V"),
    "FuzzyResampling": ("mu_0", "trueMean", "fuzzyNumber", "fuzzyNumber1", "fuzzyNumber2"),
    "FuzzyStatTra": ("R", "S", "U", "est_initial"),
    "FuzzySimRes": ("fuzzySample",),
}
_ALWAYS_WRONG = {
    "FuzzyResampling::VAAMethod": ("does not keep the value that it is named for", "resample"),
    "FuzzyResampling::SEResamplingMean": ("scales and roots its error twice", "standard_error"),
    "FuzzyResampling::ComparisonSEMean": ("scales and roots its errors twice", "standard_error"),
    "FuzzyNumbers::minimum": ("can miss where two arms cross", "minimum"),
    "FuzzyNumbers::maximum": ("can miss where two arms cross", "maximum"),
    "FuzzySimRes::EpistemicCorrectedVariance": ("hardly corrects it", "epistemic_variance"),
}


def form_of(package: str, function: str, parameter: str, is_curved: bool) -> Form:
    """Return the form that a sample takes as this parameter."""
    if package == "FuzzyNumbers":
        return "each"
    if package == "SAFD":
        if parameter == "XXX":
            return "groups"
        return "list" if parameter in ("XX", "YY") else "each"
    if package == "FuzzyResampling":
        return "vector" if parameter in ("mu_0", "trueMean") else "matrix"
    if package == "FuzzyStatTra":
        on_levels = parameter in ("R", "S") and not function.endswith("Tra")
        return "array" if on_levels or (parameter == "U" and is_curved) else "matrix"
    return "list"


def takes_one_number(package: str, parameter: str) -> bool:
    """Tell whether a tuple or a text, as this parameter, stands for a fuzzy number."""
    if package == "FuzzyNumbers":
        return parameter in ("object", "e1", "e2")
    return parameter in _ONE_NUMBER.get(package, ())


def gives_a_value_each(function: str) -> bool:
    """Tell whether a function returns a vector with a value for each number of a sample."""
    return bool(re.search(r"::(Calculate\w+|BertoluzzaDistance|Wablphi|defuzzify)$", function))


def gives_a_pvalue(function: str) -> bool:
    """Tell whether a function is a test that returns nothing but its p-value."""
    return bool(re.search(r"::((One|Two)SampleCTest|\w*EpistemicTest|btest.\.mean)$", function))


def gives_ends(function: str) -> bool:
    """Tell whether the matrices and arrays in a function's result are samples."""
    return bool(_GIVES_ENDS.fullmatch(function))


def known_fault(function: str, arguments: Mapping[str, Any]) -> str | None:
    """Say what is known to be wrong with this call's result, if anything is."""
    fault = _ALWAYS_WRONG.get(function)
    method = arguments.get("resamplingMethod")
    second = arguments.get("sample2")
    reshapes = isinstance(method, str) and re.fullmatch(r"(VA|EW|VAF|VAA)Method", method)
    if function.endswith("CTest") and (reshapes or "Compar" in function):
        fault = (
            "measures the resamples of VAMethod, EWMethod, VAFMethod and VAAMethod from a mean "
            "that they do not have, so their error rate and power can be far off",
            "one_sample_test, two_sample_test or power_study",
        )
    elif function.endswith(("Exceedance", "Undervaluation")):
        fault = "can give a wrong value, or none, on ordinary trapezoids", "compare"
    elif function.endswith("::Rho1Tra") or ("StatTra" in function and arguments.get("type") == 1):
        fault = (
            "can be off by a tenth through cancellation",
            "distance_matrix or dispersion, with metric='rho1'",
        )
    elif function == "FuzzyNumbers::^":
        fault = "truncates the exponent", "FuzzyNumber, with **"
    elif function.endswith("EpistemicTest") and second is not None:
        fault = (
            "draws each sample's levels apart, and can reject even a sample against itself",
            "epistemic_test with algorithm='permutation'",
        )
    return None if fault is None else f"{function} {fault[0]}. Use pyfuzzysim.{fault[1]}."


@dataclass(frozen=True)
class Sender:
    """Turns Python's arguments into what ``call_exported`` in `R/calling.R` takes."""

    package: str
    function: str
    approximation: str | None
    by: By
    increases: bool
    form: Form = "list"  # for a function of no package that we know

    def all(self, given: list[tuple[str, Any]]) -> tuple[list[Any], Any, Cuts | None]:
        """Return the arguments, any sample for each of whose numbers R runs, and the first one."""
        found = [self._samples(value, name or "an argument") for name, value in given]
        every = [sample for samples in found for sample in samples]
        if self.function == "BertoluzzaDistance" and len(every) == 2 and min(map(len, every)) > 1:
            second = partners(every[0], every[1], "fuzzyNumber1", "fuzzyNumber2", "")
            found = [[second if each is every[1] else each for each in own] for own in found]
        # The packages compare numbers level by level. A matrix has no levels to share.
        if every and self.package in ("FuzzyNumbers", "SAFD", "FuzzyStatTra"):
            names = [name for (name, _), own in zip(given, found, strict=True) if own]
            common = iter(self._on_levels(every, names))
            found = [[next(common) for _ in samples] for samples in found]
        if every and self.form == "array":
            common = iter(on_even_levels(on_common_levels(*every), "FuzzyStatTra", refine=True))
            found = [[next(common) for _ in samples] for samples in found]
        sent = []
        singly = []
        for (name, value), samples in zip(given, found, strict=True):
            if not samples:
                sent.append({"form": "plain", "value": _plain(value, name or "an argument")})
                continue
            form = form_of(self.package, self.function, name, bool(samples[0].is_curved().any()))
            form = form if self.package in PACKAGES else self.form
            sent.append(self._in_form(samples, form, name))
            if form == "each" and len(samples[0]) != 1:
                singly += samples
        _check_same_ids(singly)
        first = next(iter(singly + every), None)
        return sent, r_sample(singly[0]) if singly else None, first

    def _on_levels(self, samples: list[Cuts], parameters: list[str]) -> list[Cuts]:
        """Return the samples on the same levels, which are even where the package assumes so."""
        samples = on_common_levels(*samples)
        if self.package == "SAFD":
            return on_even_levels(samples, self.package)
        is_curved = any(sample.is_curved().any() for sample in samples)
        arrays = [
            n for n in parameters if form_of(self.package, self.function, n, is_curved) == "array"
        ]
        if arrays == ["U"]:  # the centre of MDD and ADD, which need these very floats
            return [sample.at(np.linspace(0, 1, 101)) for sample in samples]
        if arrays:
            return on_even_levels(samples, self.package, refine=True)
        return samples

    def _samples(self, value: Any, name: str) -> list[Cuts]:
        if self.package not in PACKAGES and _is_plain_table(value):
            return []
        # With increases, a tuple holds the arms' lengths, as R reads it.
        are_ends = isinstance(value, tuple) and all(map(is_number, value)) and not self.increases
        is_crisp = is_number(value) and name != "e2"  # there R takes it as it is, as in x * 2
        if takes_one_number(self.package, name) and (
            are_ends or is_crisp or isinstance(value, str)
        ):
            value = FuzzyNumber(*value) if are_ends else FuzzyNumber(value)
        several = isinstance(value, list | tuple) and len(value) and all(map(is_sample, value))
        frames = []
        if several:
            frames = list(value)
        elif is_sample(value):
            frames = [value]
        samples = [to_cuts(frame, name, self.by) for frame in frames]
        if form_of(self.package, self.function, name, False) != "each" and self.by is None:
            # Results follow the rows of R's matrix or list, so those are the user's.
            samples = [
                each.in_given_order() if each.meta.table_index is not None else each
                for each in samples
            ]
        if self.approximation is None:
            return samples
        return [as_trapezoids(sample, self.approximation, name) for sample in samples]

    def _in_form(self, samples: list[Cuts], form: Form, name: str) -> dict[str, Any]:
        if form == "groups":
            samples = [each.take(group) for each in samples for group in each.meta.groups()]
        elif len(samples) > 1:
            raise TypeError(f"{name} must be one sample; got a list of {len(samples)}.")
        if form in ("matrix", "vector"):
            samples = [as_trapezoids(samples[0], None, name)]
        if form == "vector" and len(samples[0]) != 1:
            raise ValueError(f"{name} must hold exactly one fuzzy number; got {len(samples[0])}.")
        return {"form": form, "value": list(map(r_sample, samples)), "increases": self.increases}


def _check_same_ids(samples: list[Cuts]) -> None:
    for other in samples[1:]:
        ids = samples[0].meta.index()
        other_ids = other.meta.index()
        if not ids.equals(other_ids):
            raise ValueError(
                "The samples cannot be paired: they must have the same ids, or one of them a "
                f"single number; got {shown(ids.tolist())} and {shown(other_ids.tolist())}."
            )


def _is_plain_table(value: Any) -> bool:
    if not isinstance(value, pd.DataFrame) or is_tidy(value):
        return False
    return not fuzzy_columns(value) and not set(END_NAMES) <= set(value.columns)


def _plain(value: Any, name: str) -> Any:
    """Return what is no sample in a form that reaches R as the same vector, matrix or list."""
    if _is_plain_table(value):
        return value
    if value is None or isinstance(value, str | bool | np.bool_) or is_r_object(value):
        return value
    if is_number(value):
        return float(value)
    if isinstance(value, Mapping):
        return {key: _plain(each, name) for key, each in value.items()}
    if isinstance(value, list | tuple) and any(
        isinstance(each, Mapping) or is_r_object(each) for each in value
    ):
        return [_plain(each, name) for each in value]
    if not isinstance(value, list | tuple | range | np.ndarray | pd.Series):
        raise TypeError(
            f"{name} must be a sample, an R object, a number, text, an array or a dict; got "
            f"{shown(value)}. R cannot call a Python function: pass one of R's own."
        )
    if pd.api.types.infer_dtype(np.asarray(value, dtype=object)) in ("string", "boolean"):
        return pd.Series(list(value))
    return as_floats(value, name).T
