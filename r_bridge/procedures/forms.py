"""Which form each package wants a sample in, what it gives back, and where it is wrong."""

import re
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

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
