"""The objects of R's fuzzy packages to frames."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim.aliases import FloatArray, Missing
from pyfuzzysim.arguments import as_choice, as_flag, shown
from pyfuzzysim.companion import (
    END_NAMES,
    MISSING_CHOICES,
    Source,
    as_integers,
    as_levels,
    check_as_it_stands,
    complete_numbers,
    ends_by_name,
    roster_of,
    table_to_frame,
    to_cuts,
    to_frame,
    with_integer_ids,
)
from r_bridge.runtime.session import call


def from_r(
    obj: Any,
    *,
    alphas: int | ArrayLike | None = None,
    increases: bool = False,
    missing: Missing = "raise",
) -> pd.DataFrame:
    """Return the fuzzy numbers in an R object as a frame, in R's order.

    Parameters
    ----------
    obj : R object
        What any ``to_*`` function returns; a FuzzyNumbers object or a SAFD data frame, or a list
        of any mix of those; a list of such lists, which gives a ``group`` column; or a matrix or
        data frame of ends. Names become ids, as integers if they all are.
    alphas : int or array_like, optional
        A count of even levels, or the levels, at which to cut curved numbers. Polygons keep
        their own levels too. Curves from `to_fuzzy_numbers` remember those of their frame.
    increases : bool
        Whether a matrix's outer columns hold the arms' lengths. One from `to_matrix` says so.
    missing : {"raise", "drop"}
        Whether a number with a missing value is an error, or is dropped with a warning.

    Returns
    -------
    DataFrame
        The sample in the cuts layout; a tidy data frame keeps its own.

    Examples
    --------
    >>> from rpy2.robjects import r
    >>> r_bridge.from_r(r("list(low = FuzzyNumbers::TriangularFuzzyNumber(1, 2, 4))"))
      sample_id  alpha  lower  upper
    0       low    0.0    1.0    4.0
    1       low    1.0    2.0    2.0
    """
    reading = Reading("obj", alphas, increases, missing)
    if isinstance(obj, pd.DataFrame):  # a data frame that rpy2 has already converted
        return reading.frame({"table": obj.reset_index(drop=True), "row_names": None})
    check_r_object(obj)
    return reading.frame(call("take_apart", obj, reading.levels))


def check_r_object(obj: object) -> None:
    """Refuse what is not an R object. There is none before rpy2 has been imported."""
    rinterface = sys.modules.get("rpy2.rinterface")
    if rinterface is None or not isinstance(obj, rinterface.Sexp):
        raise TypeError(f"obj must be an R object from rpy2, or a frame; got {shown(obj)}.")


class Reading:
    """How to turn what `R/from_r.R` has taken apart into a frame."""

    def __init__(self, name: str, alphas: object, increases: object, missing: object) -> None:
        self.name = name
        self.levels: FloatArray | None = None if alphas is None else as_levels(alphas, 1)
        self.increases = as_flag(increases, "increases")
        self.missing = as_choice(missing, "missing", MISSING_CHOICES)

    def frame(self, parts: dict[str, Any]) -> pd.DataFrame:
        """Return the frame."""
        if "groups" in parts:
            return self._from_list(parts)
        frame = self._from_table(parts)
        if self.levels is None:
            return frame
        cuts = check_as_it_stands(frame, Source(self.name))
        return to_frame(cuts.at(np.union1d(cuts.alpha, self.levels)))

    def _from_table(self, parts: dict[str, Any]) -> pd.DataFrame:
        table, columns = parts.get("table"), None
        if table is None:
            names = parts["end_names"]
            if names is None or len(ends_by_name(names) or ()) != len(names):
                names = END_NAMES[: len(parts["ends"])]
            table = pd.DataFrame(dict(zip(names, parts["ends"], strict=True)))
            columns = ends_by_name(names)
        if parts["row_names"] is not None and "sample_id" not in table:
            table = pd.concat([_identities(parts["row_names"], 0), table], axis=1)
        table = with_integer_ids(table, 2**53)  # R's numbers are doubles unless asked otherwise
        source = Source(self.name, "row", np.arange(1, len(table) + 1))
        return table_to_frame(table, columns, self.increases, self.missing, source)

    def _from_list(self, parts: dict[str, Any]) -> pd.DataFrame:
        counts = parts["knot_counts"]
        knots = pd.DataFrame(
            {
                "sample_id": np.arange(len(counts)).repeat(counts),
                "side": np.where(parts["is_left"] == 1, "left", "right"),
                "x": parts["x"],
                "alpha": parts["alpha"],
            }
        ).drop_duplicates(ignore_index=True)
        source = Source(self.name, "element", knots["sample_id"].to_numpy() + 1)
        knots, source = complete_numbers(knots, "knots", self.missing, source)
        if (jumps := knots.duplicated(["sample_id", "side", "alpha"]).to_numpy()).any():
            row = int(jumps.argmax())
            raise ValueError(
                f"{source.at(row)}: an arm must have one point at each level; got a flat stretch "
                f"at level {knots['alpha'].iloc[row]:g}, which a frame cannot hold."
            )
        cuts = to_cuts(knots, source)
        if self.levels is not None:
            cuts = cuts.at(np.union1d(cuts.alpha, self.levels))
        roster = roster_of(
            _numbers(parts), Source(self.name, "element", np.arange(len(counts)) + 1)
        )
        return to_frame(replace(cuts, roster=roster.take(cuts.roster.ids)))


def _numbers(parts: dict[str, Any]) -> pd.DataFrame:
    """Return the id, original and labels of each element of a list or of a list of groups."""
    tables, start = [], 0
    for group in parts["groups"]:
        known = group["numbers"]
        tables.append(_identities(group["names"], start) if known is None else known)
        start += len(group["names"])
    numbers = pd.concat(tables, ignore_index=True)
    if (names := parts["group_names"]) is not None:
        names = names if _can_be_ids(names) else np.arange(len(names))
        column = "group" if "group" not in numbers else "list_group"
        numbers[column] = names.repeat([len(table) for table in tables])
    if parts["original"] is not None and not np.isnan(parts["original"]).all():
        numbers["original"] = parts["original"]
    return numbers


def _can_be_ids(names: Any) -> bool:
    text = pd.Series(names, dtype=object)
    return bool(text.is_unique and text.notna().all() and (text != "").all())


def _identities(names: Any, start: int) -> pd.DataFrame:
    """Return names as ids. Where they repeat or have gaps, count, and keep them as a label."""
    if _can_be_ids(names):
        whole = as_integers(pd.Series(names, dtype=object))
        return pd.DataFrame({"sample_id": names if whole is None else whole})
    table = pd.DataFrame({"sample_id": np.arange(start, start + len(names), dtype=np.int64)})
    # One stray name in a long list, as in SAFD's Trees, names nothing.
    is_stray = (names != "").sum() <= (len(names) > 2)
    return table if is_stray else table.assign(name=names)
