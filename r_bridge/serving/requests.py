"""Answer the requests of R's package; `r_package/R/python.R` is the other side."""

import inspect
import pickle
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import pyfuzzysim
from pyfuzzysim.frames import is_sample, to_cuts
from r_bridge.serving.values import Conversion, Handle, RCallback, labels_from_r, sample_to_r, to_r

# A matrix of four columns is no sample for these arguments, nor for these functions.
_PLAIN_MATRICES = ("correlation", "left_knots", "right_knots")
_CONVERTERS = (pyfuzzysim.from_trapezoids, pyfuzzysim.to_fuzzy)
# These may be a vector, with a value for each number of the sample before them.
_LABELS = ("by", "cluster", "id", "weights")


def answer(
    action: str, target: Handle | None, arguments: list[Any], names: list[str]
) -> dict[str, Any]:
    """Return the value that R asks for, or the error; and any warnings."""
    found: dict[str, Any] = {}
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as said:
        try:
            subject: Any = pyfuzzysim if target is None else target.value
            if action == "call":
                found["value"] = to_r(_call(subject, arguments, names))
            elif action == "simulate":
                found["value"] = _call(_simulate, arguments, names)
            else:
                found["value"] = to_r(_ACTIONS[action](subject, *arguments))
        except (Exception, KeyboardInterrupt) as error:
            message = "\n".join([str(error), *getattr(error, "__notes__", ())])
            found = {"error": type(error).__name__, "message": message}
    return found | {"warnings": list(dict.fromkeys(str(each.message) for each in said))}


def _call(function: Callable[..., Any], arguments: list[Any], names: list[str]) -> Any:
    conversion = Conversion()
    places = iter(_positional_names(function))
    positional = []
    options = {}
    sample = None
    for name, argument in zip(names or [""] * len(arguments), arguments, strict=True):
        parameter = name or next(places, "")
        is_plain = parameter in _PLAIN_MATRICES or function in _CONVERTERS
        value = conversion.from_r(argument, is_sample_wanted=not is_plain)
        if parameter in _LABELS and (labels := labels_from_r(argument, sample)) is not None:
            value = labels
        if sample is None and is_sample(value):
            sample = value
        if name:
            options[name] = value
        else:
            positional.append(value)
    if conversion.has_functions and options.get("n_jobs", 1) != 1:
        raise ValueError(
            f"n_jobs must be 1 where a function is written in R; got {options['n_jobs']}. To use "
            "more cores, run parts of the grid in parallel::mclapply."
        )
    if function is pyfuzzysim.study:
        given = inspect.signature(function).bind(*positional, **options).arguments
        _keep_data_in_r(given["generate"], given["methods"])
    return function(*positional, **options)


def _positional_names(function: Callable[..., Any]) -> list[str]:
    is_ours = getattr(function, "__module__", None) == "pyfuzzysim"
    return list(inspect.signature(function).parameters) if is_ours else []


def _keep_data_in_r(generate: Any, methods: Any) -> None:
    """Let R's methods get what R's `generate` returned, as it was."""
    if isinstance(generate, RCallback):
        generate.role = "generate"
        for method in methods.values() if isinstance(methods, Mapping) else [methods]:
            if isinstance(method, RCallback):
                method.role = "method"


def _simulate(
    *parts: Any, n: int, knots: Any, alphas: Any, bounds: Any, correlation: Any, seed: Any
) -> dict[str, Any]:
    if knots is not None and alphas is not None:
        raise ValueError(f"alphas must be left out with knots, which fix the levels; got {alphas}.")
    model = pyfuzzysim.RandomLRFI(*parts, correlation=correlation, bounds=bounds)
    if knots is None:
        sample = model.sample(n, alphas, rng=seed)
    else:
        sample = model.sample_piecewise(n, knots, rng=seed)
    return sample_to_r(to_cuts(sample, "The sample"), "sample")


def _names(subject: Any) -> list[str]:
    if subject is pyfuzzysim:
        return pyfuzzysim.__all__
    return [name for name in dir(subject) if not name.startswith("_")]


def _attribute(subject: Any, name: str) -> Any:
    if not isinstance(name, str) or name not in _names(subject):
        raise AttributeError(f"name must be one of {', '.join(_names(subject))}; got {name!r}.")
    return getattr(subject, name)


_ACTIONS: dict[str, Callable[..., Any]] = {
    "attribute": _attribute,
    "names": _names,
    "text": str,
    "help": inspect.getdoc,
    "load": lambda _, content: pickle.loads(content),
}
