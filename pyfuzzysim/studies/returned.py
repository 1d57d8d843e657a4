"""Read what a user's method or test returns, as one row of plain values and fuzzy numbers."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import is_number, shown
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core.polygons import Polygons, on_common_levels, straightened
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.validation import is_sample, is_tidy, one_number
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.linear.model import LinearModel
from pyfuzzysim.simulation.fitting.originals import OriginalsFit
from pyfuzzysim.studies.columns import KEYS, MAY_BE_FUZZY, NOTES, UNDERSTOOD
from pyfuzzysim.studies.size_search import SampleSize

_RULE = "A method must return a number, a fuzzy number, a test's result, or a dict"
_OUR_NAMES = {"p.value": "pvalue", "p_value": "pvalue", "stderr": "se"}
_BOUNDS = ("lower_low", "lower_high", "upper_low", "upper_high")


class PValue(float):
    """A number that is known to be a p-value, as from a test of R's that returns no more."""

    def __reduce__(self) -> tuple[Any, ...]:
        return float, (float(self),)


def values_of(result: Any, factors: Collection[str] = ()) -> dict[Any, Any]:
    """Return a result's values by name, unchecked. A bare number is the ``estimate``."""
    row = _of_known_result(result)
    if row is None:
        return _under_our_names(_of_users_result(result))
    return {key: each for key, each in row.items() if each is not None and key not in factors}


def as_row(result: Any, factors: Collection[str]) -> dict[str, Any]:
    """Return a method's result by the names of its columns."""
    if type(result) in (float, np.float64):  # the commonest, where the fixed cost counts most
        return {"estimate": float(result)}
    row = values_of(result, factors)
    checked = {}
    for key, value in row.items():
        if not isinstance(key, str) or key in factors or key in KEYS or key in NOTES:
            raise ValueError(
                f"A method must return keys that are text, and that are no factor and none of "
                f"{', '.join(KEYS + NOTES)}; got {shown(key)}. Rename it."
            )
        checked[key] = as_cell(value, key)
    _check_understood(checked)
    return checked


def failure_of(row: Mapping[str, Any]) -> str | None:
    """Say what is missing in a row that no measure can use."""
    keys = [key for key in UNDERSTOOD if key in row and key != "truth"] or list(row)
    faults = [_fault_of(key, row[key]) for key in keys]
    return faults[0] if all(faults) else None


def _fault_of(key: str, value: Any) -> str | None:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return f"{key} is NaN"
    # An interval may be open on one side.
    if isinstance(value, float) and math.isinf(value) and not key.startswith("ci_"):
        return f"{key} is infinite"
    return None


def as_cell(value: Any, key: str) -> Any:
    """Return a value as None, a bool, a number, text, a fuzzy number or a list of plain ones."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA:
        return None
    if isinstance(value, bool | int | str | FuzzyNumber):
        return value
    if is_number(value):
        return float(value)
    if _is_fuzzy_result(value):
        return FuzzyNumber._wrapping(one_number(value, key).bare())
    if isinstance(value, list | tuple | np.ndarray | pd.Series):
        array = np.asarray(value)
        if array.dtype.kind in "biufU":
            is_one = array.size == 1 and not isinstance(value, list | tuple)
            return array.item() if is_one else array.tolist()
    raise TypeError(
        f"{key} must be a number, a fuzzy number, text, or a list of numbers; got {shown(value)}."
    )


def _is_fuzzy_result(value: Any) -> bool:
    if isinstance(value, pd.DataFrame):
        return is_tidy(value) or set(END_NAMES) <= set(value.columns)
    return is_sample(value)


def _of_known_result(result: Any) -> dict[str, Any] | None:
    """Read a result of this package's, of SciPy's or of R's; None for any other."""
    if isinstance(result, PValue):
        return {"pvalue": float(result)}
    if isinstance(result, pd.DataFrame) and set(_BOUNDS) <= set(result.columns):
        return _of_band(result)
    if isinstance(result, TestResult):
        return {
            "estimate": result.difference,
            "ci_low": result.ci_low,
            "ci_high": result.ci_high,
            "pvalue": result.pvalue,
            "statistic": result.statistic,
        }
    if isinstance(result, OriginalsFit):
        return {"estimate": float(result)}
    if isinstance(result, SampleSize):
        return {"estimate": math.nan if result.n is None else result.n}
    if isinstance(result, LinearModel):
        return _of_linear_model(result)
    if isinstance(result, Mapping):
        return _of_r_test(result) if "p.value" in result and "data.name" in result else None
    if type(result).__module__.startswith("scipy.stats"):
        return _of_scipy(result)
    return None


def _of_band(band: pd.DataFrame) -> dict[str, Any]:
    """Read a `confidence_band` as its mean, and the least and greatest numbers within it."""
    row = {"estimate": band.drop(columns=list(_BOUNDS))}
    alpha = one_number(row["estimate"], "A confidence band").alpha
    lower_low, lower_high, upper_low, upper_high = band.sort_values("alpha")[list(_BOUNDS)].T.values
    low = np.append(lower_low, upper_low[::-1])
    high = np.append(lower_high, upper_high[::-1])
    if not np.isfinite([low, high]).all():
        return row
    # A number's outline never falls, so each bound also holds for the knots on one side of it.
    outlines = {"ci_low": straightened(low), "ci_high": -straightened(-high[::-1])[::-1]}
    return row | {
        key: FuzzyNumber._wrapping(Polygons.from_outline(alpha, outline[np.newaxis]))
        for key, outline in outlines.items()
    }


def _of_linear_model(model: LinearModel) -> dict[str, Any]:
    table = model.anova()
    if len(table) != 1:
        raise ValueError(
            f"A method must say which of a model's terms is studied; got {table.index.tolist()}. "
            "Return a row, such as fit.anova().loc[term] or fit.coefficients().loc[name]."
        )
    row = {"pvalue": table["pvalue"].item()}
    coefficients = model.coefficients().drop(index="Intercept", errors="ignore")
    if len(coefficients) == 1:
        row |= {key: coefficients[key].item() for key in ("estimate", "se", "ci_low", "ci_high")}
    return row


def _of_r_test(result: Mapping[str, Any]) -> dict[str, Any]:
    """Read one of R's ``htest`` objects."""
    names = ("p.value", "statistic", "stderr", "conf.int")
    row = _under_our_names({name: result[name] for name in names if result.get(name) is not None})
    estimate = np.ravel(result.get("estimate", []))
    if len(estimate) == 1:
        row["estimate"] = estimate[0]
    return row


def _under_our_names(row: Mapping[Any, Any]) -> dict[Any, Any]:
    """Rename the keys that R and other libraries use for a p-value, an error or an interval."""
    pairs = []
    for key, value in row.items():
        if key != "conf.int":
            pairs.append((_OUR_NAMES.get(key, key), value))
        elif np.shape(value) == (2,):
            pairs += zip(("ci_low", "ci_high"), value, strict=True)
        else:
            raise ValueError(f"conf.int must be two numbers; got {shown(value)}.")
    if len(dict(pairs)) < len(pairs):
        raise ValueError(f"A method must return each value under one name; got {shown(list(row))}.")
    return dict(pairs)


def _of_scipy(result: Any) -> dict[str, Any] | None:
    row = {key: getattr(result, key, None) for key in ("pvalue", "statistic")}
    row["se"] = getattr(result, "standard_error", getattr(result, "stderr", None))
    row["estimate"] = getattr(result, "slope", None)
    interval = getattr(result, "confidence_interval", result)
    if callable(interval):
        interval = interval()
    if hasattr(interval, "low"):
        row["ci_low"] = interval.low
        row["ci_high"] = interval.high
    return row if any(each is not None for each in row.values()) else None


def _of_users_result(result: Any) -> dict[Any, Any]:
    if isinstance(result, pd.DataFrame) and len(result) == 1 and not _is_fuzzy_result(result):
        result = {name: column.iloc[0] for name, column in result.items()}
    elif isinstance(result, pd.Series) and not _is_one_value(result):
        if not result.index.is_unique:
            raise ValueError(f"{_RULE}; got a Series whose labels repeat.")
        result = result.to_dict()
    elif hasattr(result, "_asdict"):
        result = result._asdict()
    if isinstance(result, Mapping) and len(result):
        return dict(result)
    if isinstance(result, tuple | list) or (isinstance(result, np.ndarray) and result.size != 1):
        raise TypeError(
            f"{_RULE}; got {shown(result)}. Name the values, as in {{'estimate': ..., 'se': ...}} "
            "or {'ci_low': ..., 'ci_high': ...}. For a fuzzy number, return an fs.FuzzyNumber."
        )
    for name in ("pvalue", "p_value"):
        if hasattr(result, name):
            return {"pvalue": getattr(result, name)}
    is_value = is_number(result) or isinstance(result, bool | np.bool_ | np.ndarray | pd.Series)
    if not (is_value or result is pd.NA or _is_fuzzy_result(result)):
        raise TypeError(f"{_RULE}; got {shown(result)}.")
    return {"estimate": result}


def _is_one_value(series: "pd.Series[Any]") -> bool:
    """Tell a Series of one value, as `distance` gives, from one that names its values."""
    if series.index.inferred_type == "string":
        return False
    return len(series) == 1 or is_fuzzy(series)


def _check_understood(row: dict[str, Any]) -> None:
    """Refuse what no measure could mean, and make the rest floats."""
    for key in UNDERSTOOD:
        value = row.get(key)
        if value is None or (isinstance(value, FuzzyNumber) and key in MAY_BE_FUZZY):
            continue
        if not is_number(value) and not (isinstance(value, bool) and key == "estimate"):
            raise TypeError(f"{key} must be one number; got {shown(value)}.")
        row[key] = float(value)
    pvalue, se, low, high = (row.get(key) for key in ("pvalue", "se", "ci_low", "ci_high"))
    if pvalue is not None and (pvalue < 0 or pvalue > 1):
        raise ValueError(f"pvalue must lie in [0, 1]; got {pvalue}.")
    if se is not None and se < 0:
        raise ValueError(f"se must not be negative; got {se}.")
    if ("ci_low" in row) != ("ci_high" in row):
        raise ValueError("ci_low and ci_high must come together; got one. The other may be np.inf.")
    if low is not None and high is not None and _exceeds(low, high):
        raise ValueError(f"ci_low must not exceed ci_high; got {low} and {high}.")


def _exceeds(low: Any, high: Any) -> bool:
    """Tell whether one end of an interval passes the other; for fuzzy ends, at any knot."""
    if is_number(low) and is_number(high):
        return low > high
    low, high = on_common_levels(one_number(low, "ci_low"), one_number(high, "ci_high"))
    return bool((low.outline > high.outline + high.tolerance).any())
