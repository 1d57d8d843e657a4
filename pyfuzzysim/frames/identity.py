"""Which rows of a frame make up which number, and in what order the numbers stand."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import IntArray, Layout
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.storage import DTYPE_NAME
from pyfuzzysim.frames.columns import END_NAMES, REQUIRED, float_column, other_columns
from pyfuzzysim.frames.metadata import Column, RowMetadata, codes_of, constant_columns, values_of


def identify(
    frame: pd.DataFrame, by: tuple[Hashable, ...], labels: Sequence[Hashable], source: Source
) -> tuple[IntArray, RowMetadata]:
    """Return each row's number, counted by group and then id, and the row metadata of the numbers.

    Of the `labels` columns, those that are constant within every number are kept.
    """
    ids = values_of(frame["sample_id"])
    columns = {name: values_of(frame[name]) for name in labels}
    number = _ranks(ids, "sample_id", source)
    for name in reversed(by):
        rank = _ranks(columns[name], name, source)
        number = _ranks(rank.astype(np.int64) * len(number) + number, name, source)

    first = np.full(number.max(initial=-1) + 1, len(number))
    np.minimum.at(first, number, np.arange(len(number)))
    original = None
    if "original" in frame.columns:
        original = float_column(frame, "original", source)[first]
    kept = constant_columns(columns, first, number)
    return number, RowMetadata(ids.take(first), original, kept, by, rows=first)


def _ranks(column: Column, name: Hashable, source: Source) -> IntArray:
    """Rank the distinct values from 0; in text, "X2" comes before "X10"."""
    is_integer = isinstance(column, np.ndarray) and column.dtype.kind in "iu"
    if is_integer and (column[1:] >= column[:-1]).all():
        ranks = np.zeros(len(column), dtype=np.intp)
        np.cumsum(column[1:] != column[:-1], out=ranks[1:])
        return ranks
    try:
        codes, distinct = pd.factorize(column, sort=not pd.api.types.is_string_dtype(column.dtype))
    except (TypeError, NotImplementedError):
        raise TypeError(
            f"{source.name}: {name} must hold integers or text; got {shown(column[0])}."
        ) from None
    if (codes < 0).any():
        raise ValueError(
            f"{source.at(int(codes.argmin()))}: {name} must not be missing; got NaN. Fill it in, "
            f"or drop such rows by dropna(subset=[{name!r}])."
        )
    if not pd.api.types.is_string_dtype(column.dtype):
        return codes
    text = pd.Series(distinct, dtype=object).map(str).astype(object)
    padded = text.str.replace(r"[0-9]+", lambda digits: digits[0].zfill(20), regex=True)
    order = pd.DataFrame({"padded": padded, "text": text}).sort_values(["padded", "text"]).index
    return np.argsort(order.to_numpy())[codes]


def separating_columns(frame: pd.DataFrame, layout: Layout | None) -> list[Hashable]:
    """Return the labels that tell apart numbers with one id; none where no ids collide.

    A label never parts a number's level 0 from its level 1, which a per-row column does. With no
    `layout`, the table has a row a number.
    """
    if layout is None:
        if "sample_id" not in frame:
            return []
        rows = frame.drop(columns=[*END_NAMES, *REQUIRED["cuts"][1:]], errors="ignore")
        rows = rows.drop(columns=[name for name, each in rows.items() if each.dtype == DTYPE_NAME])
        return separating_columns(pd.concat([rows.assign(alpha=0), rows.assign(alpha=1)]), "cuts")
    ends = frame[frame["alpha"].isin([0, 1]).to_numpy()]
    keys = {"sample_id": codes_of(ends["sample_id"]), "alpha": codes_of(ends["alpha"])}
    if layout == "knots":
        keys["side"] = codes_of(ends["side"])
    seen = pd.DataFrame(keys)
    collisions = seen.duplicated().sum()
    separating: list[Hashable] = []
    for name in other_columns(frame.columns, layout):
        trial = seen.assign(**{f"label{len(separating)}": codes_of(ends[name])})
        number = [column for column in trial if column not in ("alpha", "side")]
        keeps_numbers_whole = (trial.groupby(number)["alpha"].nunique() == 2).all()
        if keeps_numbers_whole and (left := trial.duplicated().sum()) < collisions:
            seen = trial
            collisions = left
            separating.append(name)
    return separating


class CollisionError(ValueError):
    """Two numbers have one identity, and these labels would tell them apart."""

    separating: Sequence[Hashable] = ()


def collision_error(where: str, number: str, separating: Sequence[Hashable]) -> ValueError:
    """Return the error for two numbers with one identity."""
    if separating:
        by = separating[0] if len(separating) == 1 else list(separating)
        remedy = f"Pass by={by!r} where the function takes by="
    else:
        remedy = "Add a column that tells them apart and name it in by="
    error = CollisionError(
        f"{where}: ids collide, as more than one number has {number}. {remedy}. If they are one "
        "person's answers, they are not independent: make sample_id a label such as person, "
        "and pass that to a test as cluster=. Only different people get a sample_id each."
    )
    error.separating = list(separating)
    return error
