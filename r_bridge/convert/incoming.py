"""The objects of R's fuzzy packages to frames."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Columns, Levels, Missing
from pyfuzzysim._utils.arguments import as_floats, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.files.missing import NaValues
from pyfuzzysim.files.r.objects import Reading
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


@with_bar
def from_r(
    obj: Any,
    *,
    alphas: Levels | None = None,
    columns: Columns | None = None,
    increases: bool = False,
    missing: Missing = "raise",
    na_values: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the fuzzy numbers in an R object as a frame, in R's order.

    Parameters
    ----------
    obj : R object
        What any ``to_*`` function returns, or any of these, also as ``%%R -o`` converts it:

        - a FuzzyNumbers object or a SAFD data frame, or a list of any mix of those;
        - a vector, matrix or data frame of ends, whose names tell their form;
        - FuzzyStatTra's array or a slice of it, or the matrix from ``alphacut``;
        - a list of samples in those forms, which gives a ``group`` column.

        Names become ids, as integers if they all are.
    alphas : int or array_like, optional
        A count of even levels, or the levels, at which to cut curved numbers. Polygons keep
        their own levels too. Curves from `to_fuzzy_numbers` remember those of their frame.
    $columns
    increases : bool
        Whether a matrix's outer columns hold the arms' lengths. One from `to_matrix` says so.
    missing : {"raise", "drop"}
        Whether a number with a missing value is an error, or is dropped with a warning.
    $na_values_in_r
    $progress

    Returns
    -------
    DataFrame
        The sample in the cuts layout; a tidy data frame keeps its own.

    See Also
    --------
    read_rds, to_fuzzy_numbers

    Examples
    --------
    >>> from rpy2.robjects import r
    >>> r_bridge.from_r(r("list(low = FuzzyNumbers::TriangularFuzzyNumber(1, 2, 4))"))
      sample_id  alpha  lower  upper
    0       low    0.0    1.0    4.0
    1       low    1.0    2.0    2.0
    """
    codes = None if na_values is None else NaValues.checked(na_values)
    reading = Reading("obj", alphas, columns, increases, missing, codes)
    if isinstance(obj, pd.DataFrame) and set(obj.columns) != {"x", "alpha"}:
        return reading.frame({"table": obj.reset_index(drop=True), "row_names": row_names_of(obj)})
    if obj is None:
        raise TypeError("obj must be an R object from rpy2; got None.")
    return reading.frame(call("take_apart", as_r_object(obj), reading.levels))
