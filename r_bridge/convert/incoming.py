"""The objects of R's fuzzy packages to frames."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim.aliases import Columns, FloatArray, Missing
from pyfuzzysim.arguments import as_choice, as_flag, shown
from pyfuzzysim.companion import (
    MISSING_CHOICES,
    Source,
    array_as_table,
    as_levels,
    can_be_ids,
    check_as_it_stands,
    complete_numbers,
    identities,
    roster_of,
    table_to_frame,
    to_cuts,
    to_frame,
    with_integer_ids,
    with_row_names,
)
from r_bridge.convert.converted import as_r_object, row_names_of
from r_bridge.runtime.session import call


def from_r(
    obj: Any,
    *,
    alphas: int | ArrayLike | None = None,
    columns: Columns | None = None,
    increases: bool = False,
    missing: Missing = "raise",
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
    columns : list or dict, optional
        The ends in a matrix or data frame, as for `pyfuzzysim.from_trapezoids`.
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
    reading = Reading("obj", alphas, columns, increases, missing)
    if isinstance(obj, pd.DataFrame) and set(obj.columns) != {"x", "alpha"}:
        return reading.frame({"table": obj.reset_index(drop=True), "row_names": row_names_of(obj)})
    if obj is None:
        raise TypeError("obj must be an R object from rpy2; got None.")
    return reading.frame(call("take_apart", as_r_object(obj), reading.levels))


class Reading:
    """How to turn what `R/from_r.R` has taken apart into a frame."""

    def __init__(
        self, name: str, alphas: object, columns: object, increases: object, missing: object
    ) -> None:
        self.name = name
        self.levels: FloatArray | None = None if alphas is None else as_levels(alphas, 1)
        self.columns = columns
        self.increases = as_flag(increases, "increases")
        self.missing = as_choice(missing, "missing", MISSING_CHOICES)

    def frame(self, parts: dict[str, Any]) -> pd.DataFrame:
        """Return the frame."""
        if "groups" in parts:
            return self._from_list(parts)
        if "elements" in parts:
            frame = self._from_tables(parts["elements"], parts["names"])
        else:
            frame = self._from_table(self._table(parts, self.name), self.name)
        if self.levels is None:
            return frame
        cuts = check_as_it_stands(frame, Source(self.name))
        return to_frame(cuts.at(np.union1d(cuts.alpha, self.levels)))

    def _table(self, parts: dict[str, Any], name: str) -> pd.DataFrame:
        if "table" in parts:
            return with_row_names(parts["table"], parts["row_names"])
        values = pd.Series(parts["values"]).to_numpy(dtype=float, na_value=np.nan)
        array = values.reshape(parts["shape"], order="F")
        return array_as_table(array, parts["names"], self.columns is not None, name)

    def _from_table(self, table: pd.DataFrame, name: str) -> pd.DataFrame:
        table = with_integer_ids(table, 2**53)  # R's numbers are doubles unless asked otherwise
        source = Source(name, "row", np.arange(1, len(table) + 1))
        return table_to_frame(table, self.columns, self.increases, self.missing, source)

    def _from_tables(self, elements: list[dict[str, Any]], names: Any) -> pd.DataFrame:
        frames, start = [], 0
        for place, parts in enumerate(elements, start=1):
            name = f"{self.name}, element {place}"
            table = self._table(parts, name)
            if "sample_id" not in table:  # ids run on, as in a list of lists
                table["sample_id"] = np.arange(start, start + len(table), dtype=np.int64)
            start += len(table)
            frames.append(self._from_table(table, name))
        return _with_groups(frames, names)

    def _from_list(self, parts: dict[str, Any]) -> pd.DataFrame:
        if self.columns is not None:
            raise ValueError(
                f"columns must be None, as {self.name} holds fuzzy numbers and no table; "
                f"got {shown(self.columns)}."
            )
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
        tables.append(identities(group["names"], start) if known is None else known)
        start += len(group["names"])
    names = parts["group_names"]
    numbers = tables[0] if names is None else _with_groups(tables, names)
    if parts["original"] is not None and not np.isnan(parts["original"]).all():
        numbers["original"] = parts["original"]
    return numbers


def _with_groups(tables: list[pd.DataFrame], names: Any) -> pd.DataFrame:
    """Join the tables of a list's elements, with each element's name or place as a label."""
    joined = pd.concat(tables, ignore_index=True)
    names = names if can_be_ids(names) else np.arange(len(names))
    column = "group" if "group" not in joined else "list_group"
    return joined.assign(**{column: names.repeat([len(table) for table in tables])})
