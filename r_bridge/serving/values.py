"""Values on their way from and to R's package; `r_package/R/values.R` is the other side.

A value is None, one plain value, or a dict with a ``type``. Numbers cross as raw bytes.
"""

import contextlib
import inspect
import pickle
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, Sample
from pyfuzzysim._utils.arguments import as_generator
from pyfuzzysim._utils.randomness import is_in_study, seed_from
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.column.text import short_text
from pyfuzzysim.frames import END_NAMES, Cuts, is_sample, is_tidy, to_cuts
from pyfuzzysim.studies.fingerprint import digest
from pyfuzzysim.tables.conversion import nest, to_fuzzy
from r_bridge.errors import RError, RWarning
from r_bridge.procedures.functions import signature_of

_LARGEST_INTEGER = 2**31 - 1
_OF_FUZZYSTATTRA = ["inf0", "inf1", "sup1", "sup0"]  # the columns of its data sets
_DECIMALS = 3  # of a fuzzy number in a printed table


class Conversion:
    """The values of one call. R's functions get samples in the form of the first that R sent."""

    def __init__(self) -> None:
        self.form: str | None = None
        self.has_functions = False

    def from_r(self, value: Any, is_sample_wanted: bool = True) -> Any:
        """Return Python's value. A matrix of four columns is a sample, where one may stand."""
        if not isinstance(value, dict):
            return value
        self.form = self.form or value.get("form")
        match value["type"]:
            case "object":
                return value["value"].value
            case "function":
                self.has_functions = True
                formals = dict(zip(value["names"], value["required"], strict=True))
                return RCallback(value["run"], formals, value["code"], self)
            case "vector":
                return _vector_from_r(value)
            case "matrix" if is_sample_wanted and value["shape"][1] == len(END_NAMES):
                return self._trapezoids_of(_doubles(value["values"]).reshape(len(END_NAMES), -1).T)
            case "matrix":
                return _matrix_from_r(value)
            case "sample":
                return self._sample_from_r(value)
            case "table":
                columns = map(self._column_from_r, value["columns"])
                table = pd.DataFrame(dict(zip(value["names"], columns, strict=True)), copy=False)
                if is_sample_wanted and value["names"] == _OF_FUZZYSTATTRA:
                    return self._trapezoids_of(table.to_numpy(float))
                return table
        values = [self.from_r(each, is_sample_wanted) for each in value["values"]]
        if len(set(value["names"]) - {""}) < len(value["names"]):
            raise ValueError(f"A list must have different names, or none; got {value['names']}.")
        return dict(zip(value["names"], values, strict=True)) if value["names"] else values

    def _column_from_r(self, value: dict[str, Any]) -> Any:
        if value["type"] == "vector":
            return _column_from_r(value)
        found = self.from_r(value)
        if is_tidy(found):
            found = nest(found)["number"]
        return found.array if isinstance(found, pd.Series) else pd.Series(list(found)).array

    def _trapezoids_of(self, ends: FloatArray) -> Sample:
        self.form = self.form or "matrix"
        if np.isnan(ends).any():  # only a fuzzy column can hold a missing answer
            return to_fuzzy(ends)
        return _tidy(np.array([0.0, 1.0]), ends[:, :2], ends[:, :1:-1], {})

    def _sample_from_r(self, value: dict[str, Any]) -> pd.DataFrame:
        table = value["numbers"]
        labels = dict(zip(table["names"], map(_column_from_r, table["columns"]), strict=True))
        alpha, lower, upper = (_doubles(value[name]) for name in ("alpha", "lower", "upper"))
        return _tidy(alpha, lower, upper, labels)

    def argument_to_r(self, value: Any) -> Any:
        """Return an argument of an R function. A plain sample takes the call's form."""
        is_one_sample = is_tidy(value) or (isinstance(value, pd.Series) and is_sample(value))
        if not is_one_sample:
            return to_r(value)
        return sample_to_r(to_cuts(value, "The sample"), self.form or "fuzzy_numbers")


def _doubles(content: bytes) -> Any:
    return np.frombuffer(content, dtype=float).copy()


def _tidy(alpha: Any, lower: Any, upper: Any, labels: Mapping[str, Any]) -> pd.DataFrame:
    count = lower.size // len(alpha)
    columns = {"sample_id": np.arange(count), **labels}
    columns = {name: each.repeat(len(alpha)) for name, each in columns.items()}
    cuts = {"alpha": np.tile(alpha, count), "lower": lower.ravel(), "upper": upper.ravel()}
    return pd.DataFrame({"sample_id": None} | cuts | columns, copy=False)


def _column_from_r(value: dict[str, Any]) -> Any:
    gaps = np.frombuffer(value["gaps"], dtype=bool)
    kind = value["kind"]
    if kind in ("text", "fuzzy"):
        texts = np.where(gaps, np.array(None), np.array(value["values"], dtype=object))
        if kind == "fuzzy":
            return to_fuzzy(texts.tolist()).array
        return pd.Categorical(texts, value["levels"]) if value["levels"] else texts
    numbers = np.where(gaps, np.nan, _doubles(value["values"]))
    if kind == "double":
        return numbers
    if gaps.any():
        return pd.array(numbers, dtype="Int64" if kind == "integer" else "boolean")
    return numbers.astype(np.int64 if kind == "integer" else bool)


def _vector_from_r(value: dict[str, Any]) -> Any:
    column = pd.Series(_column_from_r(value), value["names"] or None)
    if value["kind"] == "fuzzy":
        return column[0] if len(column) == 1 else column
    if value["names"]:
        return column
    if value["kind"] == "double" and (column.abs() <= _LARGEST_INTEGER).all():
        column = column.astype(int) if (column % 1 == 0).all() else column
    return column.tolist()[0] if len(column) == 1 else column.tolist()


def labels_from_r(value: Any, sample: Any) -> "pd.Series[Any] | None":
    """Return a vector with a value for each number or row of a sample; None if it names columns."""
    if not (isinstance(value, dict) and value["type"] == "vector" and is_sample(sample)):
        return None
    labels = pd.Series(_column_from_r(value))
    others = labels[~labels.isin(getattr(sample, "columns", ()))].tolist()
    if not others:
        return None
    if len(labels) == len(sample):
        return labels
    numbers = pd.factorize(sample["sample_id"])[0] if is_tidy(sample) else np.arange(len(sample))
    if len(labels) != numbers.max() + 1:
        raise ValueError(
            f"A vector must name columns, or have a value for each of the {numbers.max() + 1:,} "
            f"numbers; got {len(labels):,} values, among them {others[0]!r}."
        )
    return labels.take(numbers).reset_index(drop=True)


def _matrix_from_r(value: dict[str, Any]) -> Any:
    matrix = _doubles(value["values"]).reshape(value["shape"], order="F")
    rows = value["rows"]
    columns = value["columns"]
    if not (rows or columns):
        return matrix
    return pd.DataFrame(matrix, rows or None, columns or None)


@dataclass(frozen=True)
class Handle:
    """Holds a Python object for R, which reticulate would otherwise try to convert."""

    value: Any


def to_r(value: Any) -> Any:
    """Return a value as R's package takes it."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, bool | str | float):
        return value
    if isinstance(value, int):
        return value if abs(value) <= _LARGEST_INTEGER else float(value)
    if value is pd.NA or isinstance(value, FuzzyNumber):
        return _vector_to_r(to_fuzzy([value]))
    if isinstance(value, pd.DataFrame):
        return _table_to_r(value)
    if isinstance(value, pd.Series):
        return _vector_to_r(value, _names_of(value.index))
    if isinstance(value, np.ndarray) and value.ndim > 1:
        content = _bytes(value.ravel(order="F"))
        return {"type": "array", "values": content, "shape": list(value.shape)}
    if isinstance(value, Mapping):
        values = list(map(to_r, value.values()))
        return {"type": "list", "values": values, "names": list(map(str, value))}
    if isinstance(value, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        return _vector_to_r(pd.Series(value))
    if isinstance(value, list | tuple):
        if len(set(map(type, value))) == 1 and np.isscalar(value[0]):
            return _vector_to_r(pd.Series(value))
        return {"type": "list", "values": list(map(to_r, value)), "names": []}
    return _object_to_r(value)


def _bytes(values: Any) -> bytearray:
    return bytearray(np.ascontiguousarray(values, dtype=float))


def sample_to_r(cuts: Cuts, form: str) -> dict[str, Any]:
    """Return a sample, which R then gives this form."""
    original = cuts.meta.original
    arrays = {name: _bytes(getattr(cuts, name)) for name in ("alpha", "lower", "upper")}
    found = {"type": "sample", "form": form, **arrays}
    return found if original is None else found | {"original": _bytes(original)}


def _names_of(index: "pd.Index[Any]") -> list[str]:
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return []
    return [".".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in index]


def _table_to_r(table: pd.DataFrame) -> dict[str, Any]:
    only_counts = table.index.names == [None] and table.index.dtype.kind == "i"
    table = table if only_counts else table.reset_index(allow_duplicates=True)
    columns = [_vector_to_r(column) for _, column in table.items()]
    names = [name.rstrip(".") for name in _names_of(pd.Index(table.columns.tolist()))]
    return {"type": "table", "columns": columns, "names": names}


def _vector_to_r(column: "pd.Series[Any]", names: list[str] | None = None) -> dict[str, Any]:
    gaps = column.isna().to_numpy()
    found = {"type": "vector", "gaps": bytearray(gaps.astype(np.uint8)), "names": names or []}
    if column.dtype.kind in "biuf":
        numbers = column.to_numpy(float, na_value=np.nan)
        kind = {"b": "logical", "f": "double"}.get(column.dtype.kind, "integer")
        is_large = kind == "integer" and (np.abs(numbers) > _LARGEST_INTEGER).any()
        return found | {"kind": "double" if is_large else kind, "values": _bytes(numbers)}
    found |= {"kind": "text", "values": list(map(str, column))}
    if isinstance(column.dtype, pd.CategoricalDtype):
        return found | {"kind": "factor", "levels": list(map(str, column.cat.categories))}
    if is_sample(column):
        short = ["NA" if n is pd.NA else short_text(n._polygons, _DECIMALS) for n in column]
        return found | {"kind": "fuzzy", "names": short}
    return found


def _object_to_r(value: Any) -> dict[str, Any]:
    found: dict[str, Any] = {"type": "object", "value": Handle(value)}
    owner = getattr(value, "__self__", value)
    if getattr(owner, "__module__", "").startswith("pyfuzzysim"):
        # One that holds an R function has no pickle, and lasts as long as its process.
        with contextlib.suppress(pickle.PicklingError, TypeError, AttributeError):
            found["pickle"] = bytearray(pickle.dumps(value))
    if inspect.isroutine(value) or inspect.isclass(value):
        return found | {"type": "function", "takes_rng": _takes_rng(value)}
    return found


def _takes_rng(function: Any) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except ValueError:  # some of Python's own functions have no signature
        return False


@dataclass(eq=False, repr=False)
class RCallback:
    """An R function of the user's. In a study, each call seeds R from the replication's stream."""

    run: Any
    formals: dict[str, bool]  # whether each is required
    code: str
    conversion: Conversion
    role: str = "plain"  # or "generate", whose data R keeps for each "method"
    __name__: str = field(default="R function", init=False)

    def __call__(self, /, *arguments: Any, rng: Any = None, **options: Any) -> Any:
        """Run the function."""
        # A population is given its generator by position.
        generators = [each for each in arguments if isinstance(each, np.random.Generator)]
        given = [each for each in arguments if not isinstance(each, np.random.Generator)]
        rng = generators[0] if generators else rng
        seed = seed_from(as_generator(rng)) if rng is not None or is_in_study() else None
        given = [] if self.role == "method" else given
        formal_of = {name.replace(".", "_"): name for name in self.formals}
        names = [""] * len(given) + [formal_of.get(n, n.removesuffix("_")) for n in options]
        sent = list(map(self.conversion.argument_to_r, [*given, *options.values()]))
        answer = self.run(sent, names, seed, self.role)
        for message in answer["warnings"]:
            warnings.warn(message, RWarning, stacklevel=2)
        if "interrupt" in answer:
            raise KeyboardInterrupt
        if "error" in answer:
            raise RError(answer["error"])
        value = self.conversion.from_r(answer["value"])
        is_list = isinstance(answer["value"], dict) and answer["value"]["type"] == "list"
        return (
            tuple(value) if self.role == "generate" and is_list and type(value) is list else value
        )

    @property
    def __signature__(self) -> inspect.Signature:
        return signature_of(self.formals)

    def __fingerprint__(self) -> str:
        """Return what a checkpoint knows it by."""
        return digest(self.code)

    def __reduce__(self) -> Any:
        raise pickle.PicklingError("An R function cannot leave its R session.")
