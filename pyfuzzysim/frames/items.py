"""A study's table: several items, gaps, and the columns that group its rows."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from pyfuzzysim._utils.aliases import BoolArray, By, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.array import FuzzyArray, fuzzy_array, is_fuzzy
from pyfuzzysim.core.polygons import Polygons, concatenated
from pyfuzzysim.frames.columns import check_unique_columns
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.rows import fuzzy_columns, metadata_of_rows
from pyfuzzysim.frames.validation import is_tidy, to_cuts, with_groups


@dataclass(frozen=True, eq=False)
class Items:
    """Items that the same rows answer. In `numbers`, any number stands for a missing answer."""

    names: list[Hashable]
    numbers: list[Polygons]
    missing: BoolArray  # a row an item
    meta: RowMetadata

    def __len__(self) -> int:
        return len(self.meta)

    def take(self, rows: IntArray | slice) -> Self:
        """Return these rows."""
        rows = np.arange(len(self))[rows]
        numbers = [each.take(rows) for each in self.numbers]
        return type(self)(self.names, numbers, self.missing[:, rows], self.meta.take(rows))

    def only(self, place: int) -> Self:
        """Return one item."""
        return type(self)(
            [self.names[place]], [self.numbers[place]], self.missing[[place]], self.meta
        )

    def answers(self, place: int = 0) -> Cuts:
        """Return one item's answers, without the gaps."""
        cuts = Cuts.of(self.numbers[place], self.meta)
        if np.count_nonzero(self.missing[place]):
            return cuts.take(np.flatnonzero(~self.missing[place]))
        return cuts

    def check_answered(self, name: str) -> None:
        """Refuse an item that nobody answered."""
        if np.count_nonzero(self.missing) and (is_empty := self.missing.all(axis=1)).any():
            raise ValueError(
                f"{name} must have an answer to each item; got none to "
                f"{self.names[is_empty.argmax()]!r}. Leave it out, by naming the others in items=."
            )


def has_several_items(sample: object) -> bool:
    """Tell whether `sample` is a table with more than one fuzzy column."""
    is_table = isinstance(sample, pd.DataFrame) and not is_tidy(sample)
    return is_table and len(fuzzy_columns(cast(pd.DataFrame, sample))) > 1


def read_items(
    sample: Any, name: str, items: Any = None, by: By = None, *, shared: bool = True
) -> Items:
    """Check any sample, with all its fuzzy columns or those in `items`, by group and id.

    Unless an item's numbers are to be on `shared` levels, each keeps its own.
    """
    sample, by = with_groups(sample, by, name)
    source = Source(name)
    is_table = isinstance(sample, pd.DataFrame) and not is_tidy(sample)
    if is_table:
        check_unique_columns(sample, name)
    present = fuzzy_columns(sample) if is_table else []
    names = present if items is None else _chosen(items, present, name)
    if names:
        arrays = [fuzzy_array(sample[each]) for each in names]
        rest = sample.drop(columns=present)
    elif isinstance(sample, pd.Series) and is_fuzzy(sample):
        names = [sample.name]
        arrays = [fuzzy_array(sample)]
        rest = pd.DataFrame(index=sample.index)
    elif isinstance(sample, FuzzyArray):
        return read_items(pd.Series(sample), name, items, by, shared=shared)
    else:
        cuts = to_cuts(sample, source, by, own_levels=True, copy=False)
        cuts = cuts.for_statistics(name) if shared else cuts
        return Items([None], [cuts.bare()], np.zeros((1, len(cuts)), dtype=bool), cuts.meta)
    meta = metadata_of_rows(rest, by, source)
    numbers = [array._polygons.take(meta.rows).compact() for array in arrays]
    missing = np.array([array.isna()[meta.rows] for array in arrays])
    if shared:
        numbers = [each.for_statistics(name) for each in numbers]
    return Items(names, numbers, missing, meta)


def _chosen(items: Any, present: list[Hashable], name: str) -> list[Hashable]:
    names = list(items) if is_list_like(items) else [items]
    is_known = [isinstance(each, Hashable) and each in present for each in names]
    if not names or not all(is_known) or len(set(names)) < len(names):
        raise ValueError(
            f"items must name different fuzzy columns of {name}, which has {shown(present)}; got "
            f"{shown(items)}. A plain column becomes one by fs.to_fuzzy."
        )
    return names


def stacked_answers(sample: Any, name: str, items: Any, by: By, *, shared: bool = True) -> Cuts:
    """Return all answers that are not missing. Several items are groups, by the label ``item``."""
    return stacked(read_items(sample, name, items, by, shared=shared), name, shared=shared)


def stacked(table: Items, name: str, *, shared: bool = True) -> Cuts:
    """Return `stacked_answers` of items that have been read."""
    table.check_answered(name)
    if len(table.names) == 1:
        return table.answers()
    if "item" in table.meta.labels:
        raise ValueError(f"{name} must have no label 'item' beside several items. Rename it.")
    which, rows = np.nonzero(~table.missing)
    numbers = concatenated([table.answers(place) for place in range(len(table.names))])
    meta = table.meta.take(rows)
    labels = {"item": pd.Index(table.names, tupleize_cols=False).to_numpy()[which], **meta.labels}
    meta = replace(meta, labels=labels, by=("item", *meta.by))
    return Cuts.of(numbers.shared(name) if shared else numbers, meta)
