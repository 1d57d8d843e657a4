"""Between the tidy frame, with a row a level, and a table with a row a number."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, Layout, Sample
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.rows import fuzzy_columns, read_rows
from pyfuzzysim.frames.validation import check_as_it_stands, to_cuts


def as_array(polygons: Polygons) -> FuzzyArray:
    """Return the column of `polygons`. It takes over their arrays rather than copy them."""
    return FuzzyArray(Masked(polygons.bare(), np.zeros(len(polygons), dtype=bool)))


def in_layout(cuts: Cuts, layout: Layout) -> pd.DataFrame:
    """Return a generator's sample in any of the three layouts."""
    return (
        cuts.meta.table(_columns(cuts, "number")) if layout == "numbers" else to_frame(cuts, layout)
    )


def _columns(cuts: Cuts, name: Hashable) -> dict[Hashable, Any]:
    original = cuts.meta.original
    return {name: as_array(cuts)} | ({} if original is None else {"original": original})


@with_bar
def nest(
    frame: Sample, name: Hashable = "number", *, by: By = None, progress: bool = True
) -> pd.DataFrame:
    """Return a table with a row a number, in which ``len``, ``head`` and ``merge`` count numbers.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    name : label
        The name of the fuzzy column.
    $by_identity
    $progress

    Returns
    -------
    DataFrame
        ``sample_id``, the fuzzy column, any ``original``, and the labels. Numbers keep their
        order, unless their rows are mixed; then they come by id.

    See Also
    --------
    unnest, to_fuzzy

    Examples
    --------
    >>> fs.nest(fs.from_trapezoids([[1, 2, 3, 5], [2, 4, 4, 5]]), "taste")
       sample_id         taste
    0          0  (1, 2, 3, 5)
    1          1     (2, 4, 5)
    """
    cuts = to_cuts(frame, by=by, own_levels=True)
    taken = ["sample_id", "original", *cuts.meta.labels]
    if not isinstance(name, Hashable) or name is None or name in taken:
        raise ValueError(
            f"name must be a column's name other than {shown(taken)}; got {shown(name)}."
        )
    if cuts.meta.table_index is not None:
        return cuts.meta.per_number(_columns(cuts, name))
    ordered = cuts.in_given_order()
    starts = np.sort(cuts.meta.rows)
    rows_each = ordered.is_own_knot.sum(axis=1) * (1 if "lower" in frame else 2)
    if np.array_equal(starts, rows_each.cumsum() - rows_each):
        cuts = ordered
    return cuts.meta.table(_columns(cuts, name))


@with_bar
def unnest(table: Sample, column: Hashable = None, *, progress: bool = True) -> pd.DataFrame:
    """Return the tidy frame of a table's fuzzy column, in the table's order.

    Parameters
    ----------
    table : sample
        A table with a row a number, or a fuzzy Series. Ids are its ``sample_id``, else its index.
    column : label, optional
        The fuzzy column, where there are several. The others become labels.
    $progress

    Returns
    -------
    DataFrame
        The sample in the cuts layout.

    See Also
    --------
    nest

    Examples
    --------
    >>> fs.unnest(fs.to_fuzzy(["(1, 2, 4)"]))
       sample_id  alpha  lower  upper
    0          0    0.0    1.0    4.0
    1          0    1.0    2.0    2.0
    """
    source = Source("table")
    names = fuzzy_columns(table) if isinstance(table, pd.DataFrame) else []
    if column is None and len(names) < 2:
        return to_frame(check_as_it_stands(table, source).in_given_order())
    if (
        not isinstance(table, pd.DataFrame)
        or not isinstance(column, Hashable)
        or column not in names
    ):
        raise ValueError(
            f"column must name one of the table's fuzzy columns, {shown(names)}; "
            f"got {shown(column)}."
        )
    by = separating_columns(table, None)
    return to_frame(read_rows(table, by, source, column).in_given_order())
