"""Check a sample in any form once, and turn it into arrays."""

from collections.abc import Hashable
from typing import Any, cast

import pandas as pd

from pyfuzzysim._utils.aliases import By
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.compat import column_names
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.array import FuzzyArray, is_fuzzy
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core.ends import number_from_ends
from pyfuzzysim.frames.columns import END_NAMES, REQUIRED, check_unique_columns, layout_of, names_in
from pyfuzzysim.frames.identity import CollisionError
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.regular import read_regular
from pyfuzzysim.frames.rows import fuzzy_columns, read_rows
from pyfuzzysim.frames.tidy import read_tidy


def is_tidy(value: object) -> bool:
    """Tell whether `value` is a frame in one of the layouts with a row a level or knot."""
    return isinstance(value, pd.DataFrame) and layout_of(column_names(value)) is not None


def is_sample(value: object) -> bool:
    """Tell whether `value` is meant as a sample, and not as plain numbers or a distribution."""
    return isinstance(value, pd.DataFrame | FuzzyArray | FuzzyNumber) or is_fuzzy(value)


def to_cuts(
    sample: object,
    source: str | Source = "frame",
    by: By = None,
    *,
    own_levels: bool = False,
    copy: bool = True,
) -> Cuts:
    """Check a sample, and return its numbers by group and id, on the union of their levels.

    With `own_levels` each keeps its own, which suits work on one number at a time. Without
    `copy` the arrays may be the frame's own, which suits a summary.
    """
    source = Source(source) if isinstance(source, str) else source
    if not is_sample(sample):
        raise TypeError(
            f"{source.name} must be a pandas DataFrame, or a Series of fuzzy numbers; got "
            f"{shown(sample)}. For text or an array of ends, call to_fuzzy first."
        )
    sample, by = with_groups(sample, by, source.name)
    if not isinstance(sample, pd.DataFrame):
        cuts = read_rows(sample, by, source)
    else:
        check_unique_columns(sample, source.name)
        names = column_names(sample)
        if layout := layout_of(names):
            is_cuts = layout == "cuts"
            regular = read_regular(sample, names, by, source, copy=copy) if is_cuts else None
            cuts = read_tidy(sample, layout, by, source) if regular is None else regular
        elif fuzzy_columns(sample) or set(END_NAMES) <= set(names):
            cuts = read_rows(sample, by, source)
        else:
            raise ValueError(
                f"{source.name} must have the columns {', '.join(REQUIRED['cuts'])}; or "
                f"{', '.join(REQUIRED['knots'])}; or a1 to a4; or one fuzzy column; got "
                f"{shown(names)}. For another table of ends, call from_trapezoids first."
            )
    return cuts if own_levels else cuts.shared(source.name)


def check_as_it_stands(sample: object, source: Source) -> Cuts:
    """Check a sample that only passes through: its labels may tell colliding ids apart."""
    try:
        return to_cuts(sample, source, own_levels=True)
    except CollisionError as collision:
        by = collision.separating
    return to_cuts(sample, source, by, own_levels=True)


def check_size(cuts: Cuts, name: str, minimum: int, purpose: str) -> None:
    """Refuse a sample, or a group of it, with fewer than `minimum` numbers."""
    for group in cuts.meta.groups() or [slice(0, 0)]:
        if (count := group.stop - group.start) < minimum:
            is_group = count and cuts.meta.by
            where = f" in {cuts.meta.describe_group(group, name)}" if is_group else ""
            noun = "fuzzy numbers" if minimum > 1 else "fuzzy number"
            raise ValueError(
                f"{name} must have at least {minimum} {noun} for {purpose}; got {count}{where}."
            )


def sample_or_ends(value: object, name: str, by: By = None, *, own_levels: bool = False) -> Cuts:
    """Return the numbers of a sample, or one number: crisp, or from its ends or its text."""
    if isinstance(value, str):
        try:
            value = FuzzyNumber(value)
        except ValueError as error:
            raise ValueError(f"{name} must be a fuzzy number. {error}") from None
    if is_sample(value):
        return to_cuts(value, name, by, own_levels=own_levels)
    return Cuts.of(number_from_ends(value, name, 1), RowMetadata.counting(1))


def one_number(value: object, name: str) -> Cuts:
    """Return the single number that `value` gives."""
    cuts = sample_or_ends(value, name)
    if len(cuts) != 1:
        raise ValueError(f"{name} must hold exactly one fuzzy number; got {len(cuts)}.")
    return cuts


def column_for(sample: Any, key: Any, role: str, name: str) -> "pd.Series[Any]":
    """Return a value for each row: a column or level of the index by its name, or a Series."""
    if not isinstance(sample, pd.DataFrame | pd.Series):
        raise TypeError(
            f"{name} must be a DataFrame or a Series to take {role}=; got {shown(sample)}."
        )
    index = sample.index
    columns = list(getattr(sample, "columns", ()))
    if isinstance(key, pd.Index) and key.nlevels == 1 and len(key) == len(index):
        key = key.to_series(index)
    if isinstance(key, pd.Series):
        if key.index.equals(index):
            return key
        if not key.index.is_unique or (lacking := ~index.isin(key.index)).any():
            fault = (
                f"none for {shown(index[lacking][0])}"
                if key.index.is_unique
                else "a repeated index"
            )
            raise ValueError(f"{role} must have one value for each row of {name}; got {fault}.")
        return key.reindex(index)
    if isinstance(key, Hashable) and key in columns:
        return cast(Any, sample)[key]
    if isinstance(key, Hashable) and key is not None and key in index.names:
        return index.get_level_values(index.names.index(key)).to_series(index)
    raise ValueError(
        f"{role} must be a Series, or name a column of {name}, which has {shown(columns)}; "
        f"got {shown(key)}."
    )


def with_groups(sample: Any, by: By, name: str) -> tuple[Any, By]:
    """Make a label of each Series in `by`."""
    keys: list[Any] = list(names_in(by))
    for place, key in enumerate(keys):
        if isinstance(key, pd.Series) and is_sample(sample):
            values = column_for(sample, key, "by", name)
            sample = sample.to_frame("number") if sample.ndim == 1 else sample.copy(deep=False)
            label = "group" if key.name is None else key.name
            while label in sample and not sample[label].equals(values):
                label = f"{label}_by"
            sample[label], keys[place] = values.array, label
            by = keys
    return sample, by


def label_table(sample: Any, keys: Any, role: str, name: str) -> pd.DataFrame:
    """Return a column for each of one or several keys, on the index of `sample`."""
    is_column = isinstance(keys, tuple) and keys in list(getattr(sample, "columns", ()))
    keys = list(keys) if isinstance(keys, list | tuple) and not is_column else [keys]
    columns = [column_for(sample, key, role, name) for key in keys]
    table = pd.DataFrame(dict(enumerate(each.array.copy() for each in columns)), sample.index)
    return table.set_axis([role if each.name is None else each.name for each in columns], axis=1)
