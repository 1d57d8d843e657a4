"""R objects that rpy2 has already turned into Python's, as ``%%R -o`` does."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import as_floats, shown
from r_bridge.runtime.session import call


def is_r_object(obj: object) -> bool:
    """Tell whether `obj` lives in R. Nothing does before rpy2 has been imported."""
    rinterface = sys.modules.get("rpy2.rinterface")
    return rinterface is not None and isinstance(obj, rinterface.Sexp)


def row_names_of(table: pd.DataFrame) -> Any:
    """Return the row names that an index stands for. rpy2 gives R's own count as text too."""
    names = table.index.to_numpy(dtype=object)
    is_text = pd.api.types.infer_dtype(names) == "string"
    counts = is_text and names.tolist() == [str(row + 1) for row in range(len(names))]
    return names if is_text and not counts else None


def as_r_object(obj: Any, name: str = "obj") -> Any:
    """Return an R object as it is, and a converted one as what `call` turns back into it."""
    if obj is None or is_r_object(obj):
        return obj
    if isinstance(obj, np.ndarray):
        return as_floats(obj, name).T
    if isinstance(obj, pd.DataFrame):
        names = row_names_of(obj)
        return obj if names is None else call("row.names<-", obj, tuple(names), stays_in_r=True)
    if type(obj).__module__ != "rpy2.rlike.container":
        raise TypeError(
            f"{name} must be an R object from rpy2, or an array, list or frame that rpy2 made of "
            f"one; got {shown(obj)}."
        )
    values = [as_r_object(each, f"each element of {name}") for each in obj.values()]
    names = tuple(each if isinstance(each, str) else "" for each in obj.names())
    return call("names<-", values, names, stays_in_r=True) if any(names) else values
