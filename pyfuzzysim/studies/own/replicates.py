"""The table of replicates: a row for each condition, replication and method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.conversion import to_fuzzy
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.studies.columns import NOTES, UNDERSTOOD
from pyfuzzysim.studies.own.grid import Condition
from pyfuzzysim.studies.own.replicating import Rows

_LONGEST_MESSAGE = 300


def replicates_table(
    conditions: Sequence[Condition],
    rows: Sequence[Mapping[str, list[Rows]]],
    replications: int,
    truths: Mapping[str, Sequence[Any]],
) -> pd.DataFrame:
    """Return the table of a finished study. A method may have a truth for each condition."""
    methods = list(rows[0])
    shape = (len(conditions), replications, len(methods))
    cells: dict[str, Any] = {name: np.full(shape, None) for name in NOTES}
    if truths:
        cells["truth"] = np.full(shape, None)
        for name, own_truths in truths.items():
            cells["truth"][..., methods.index(name)] = _objects(own_truths)[:, np.newaxis]
    for place, own in enumerate(rows):
        for at, name in enumerate(methods):
            for part in own[name]:
                # A checkpoint may hold more replications than are asked for.
                wanted = slice(part.replications.start, part.replications.stop)
                for key, values in part.columns.items():
                    if key not in cells:
                        cells[key] = np.full(shape, None)
                    _fill(cells[key][place, wanted, at], values)

    condition, replication, method = (each.ravel() for each in np.indices(shape))
    table = {}
    for name in conditions[0].levels:
        labels = pd.Series([each.levels[name].label for each in conditions])
        table[name] = labels.array.take(condition)
    table["replication"] = pd.Series(replication).array
    table["method"] = pd.Series(methods).array.take(method)
    columns = {key: values.ravel() for key, values in cells.items()}
    # The order and the types rest on the values alone, and not on how the work was cut.
    others = sorted(columns.keys() - {*UNDERSTOOD, *NOTES})
    for key in [*(each for each in UNDERSTOOD if each in columns), *others]:
        if pd.notna(columns[key]).any():
            table[key] = _typed(columns[key]).array
    for key in NOTES:
        table[key] = pd.array(columns[key], dtype="string")
    return pd.DataFrame(table)


def _objects(values: Sequence[Any]) -> Any:
    return np.fromiter(values, dtype=object, count=len(values))


def _fill(target: Any, values: list[Any]) -> None:
    given = _objects(values[: len(target)])
    is_given = pd.notna(given)
    target[is_given] = given[is_given]


def _typed(values: Any) -> "pd.Series[Any]":
    """Return a column in the narrowest type that holds all its values."""
    kind = infer_dtype(values, skipna=True)
    has_gaps = pd.isna(values).any()
    if kind == "integer" and not has_gaps:
        return pd.Series(values.tolist())
    if kind in ("integer", "floating", "mixed-integer-float"):
        return pd.Series(values, dtype=float)
    if kind == "boolean":
        return pd.Series(values, dtype="boolean" if has_gaps else bool)
    if kind == "string":
        return pd.Series(values, dtype="string")
    kinds = set(map(type, values)) - {type(None)}
    if FuzzyNumber in kinds and kinds <= {FuzzyNumber, float, int}:
        return to_fuzzy(pd.Series(values, dtype=object))
    return pd.Series(values, dtype=object)


def warn_of_notes(table: pd.DataFrame, conditions: Sequence[Condition]) -> None:
    """Give one warning that counts the failures and the warnings, and shows the first of each."""
    lines = []
    rows_each = len(table) // len(conditions)
    for column, verb in (("error", "failed"), ("warning", "warned")):
        has_note = table[column].notna().to_numpy()
        if not has_note.any():
            continue
        counts = table["method"][has_note].value_counts(sort=False)
        by_method = ", ".join(f"{count:,} of {name!r}" for name, count in counts.items())
        first = int(has_note.argmax())
        row = table.iloc[first]
        message = row[column].splitlines()[0] if row[column] else ""
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[:_LONGEST_MESSAGE]}..."
        replay = conditions[first // rows_each].replay(int(row["replication"]))
        lines.append(
            f"{has_note.sum():,} of {len(table):,} calls {verb} ({by_method}). The first was of "
            f"{row['method']!r}, on the data that .{replay} returns: {message}"
        )
    if table["error"].notna().any():
        lines.append("The summary leaves failed calls out, which can bias it.")
    if lines:
        lines.append("The replicates have each message, under 'error' and 'warning'.")
        warn_unreliable("\n".join(lines))
