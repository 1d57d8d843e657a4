"""The labels of a table's rows, and those of them that a call uses as clusters."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import IntArray
from pyfuzzysim._utils.arguments import listed, shown
from pyfuzzysim.clusters.crossing import coarsest
from pyfuzzysim.frames.columns import means_a_measure, means_a_time
from pyfuzzysim.frames.metadata import RowMetadata, codes_of
from pyfuzzysim.frames.validation import label_table

FEWEST_CLUSTERS = 5
INDEX = "the index"
_OF_GENERATORS = ("original", "component", "part", "replicate")


class Label(NamedTuple):
    """A column or an index that the call has not named."""

    name: Hashable
    values: Any

    @property
    def is_measure(self) -> bool:
        """Whether it describes a row. Rows that share such a value were not sampled together."""
        if self.values.dtype.kind == "f" and (pd.Series(self.values) % 1 > 0).any():
            return True
        return self.name in _OF_GENERATORS or means_a_measure(self.name)

    @property
    def is_time(self) -> bool:
        """Whether it holds dates, or numbers under a name that means a time."""
        kind = self.values.dtype.kind
        return kind in "Mm" or (kind in "iuf" and means_a_time(self.name))


def unused_labels(meta: RowMetadata) -> list[Label]:
    """Return the labels that name no groups, with the ids where those could tell of dependence."""
    labels = [
        Label(INDEX if name == "index" else name, values)
        for name, values in meta.labels.items()
        if name not in meta.by
    ]
    index = meta.table_index
    # Tidy frames of any two samples share their ids. In one group, ids are distinct.
    is_named = index is not None and index.name not in (None, "sample_id")
    if index is not None and (meta.by or is_named or index.dtype.kind == "M"):
        name = INDEX if index.name is None else index.name
        if meta.has_own_ids:
            labels.append(Label("sample_id", meta.ids))
        elif name not in (*meta.by, *dict(labels)):  # an index that repeats is a label already
            labels.append(Label(name, meta.ids))
    return labels


def joined_labels(metas: Sequence[RowMetadata]) -> list[Label]:
    """Return the labels of several samples, one after the other. A sample may lack some."""
    each = [dict(unused_labels(meta)) for meta in metas]
    if len(each) == 1:
        return [Label(*pair) for pair in each[0].items()]
    labels = []
    for name in dict.fromkeys(name for own in each for name in own):
        parts = [
            pd.Series(own[name]) if name in own else pd.Series([None] * len(meta))
            for own, meta in zip(each, metas, strict=True)
        ]
        if len({part.dtype for part in parts}) > 1:
            parts = [part.astype(object) for part in parts]
        labels.append(Label(name, pd.concat(parts).array))
    return labels


@dataclass(frozen=True, eq=False)
class Clusters:
    """The codes of each label that a call uses. With none, the rows are independent."""

    codes: Mapping[Hashable, IntArray] = field(default_factory=dict)
    are_found: bool = False  # in the table, or else they were given
    doubt: str | None = None  # about a label that is not used

    @classmethod
    def of(cls, codes: Mapping[Hashable, IntArray], are_found: bool = False) -> Self:
        """Keep the labels that lie within no other."""
        names = list(codes)
        kept = [names[place] for place in coarsest(list(codes.values()))]
        return cls({name: codes[name] for name in kept}, are_found)

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> Self:
        """Return those in the columns of a table with no gap."""
        names = table.columns if table.columns.is_unique else [f"{table.columns[0]}", "cluster 2"]
        return cls.of(dict(zip(names, cluster_codes(table), strict=True)))

    def __bool__(self) -> bool:
        return bool(self.codes)

    @property
    def array(self) -> IntArray | None:
        """A row of codes for each label; None for independent rows."""
        return np.array(list(self.codes.values())) if self else None

    @property
    def counts(self) -> dict[Hashable, int]:
        """How many values each label has."""
        return {name: int(codes.max()) + 1 for name, codes in self.codes.items()}

    def __str__(self) -> str:
        return listed([f"{name} ({count:,} clusters)" for name, count in self.counts.items()])

    def within(self, rows: Any) -> Self:
        """Return those of some rows, without any label that is constant or never repeats there."""
        own = {name: codes_of(codes[rows]) for name, codes in self.codes.items()}
        useful = {name: codes for name, codes in own.items() if 0 < codes.max() < len(codes) - 1}
        return replace(self, codes=self.of(useful).codes)

    def doubts(self) -> list[str]:
        """Say which label has too few values to show its scatter, and which may be lacking."""
        few = [
            f"The cluster {shown(name)} has fewer than five values, {count}, which say little "
            "about its scatter, so the p-value and the intervals are rough. To speak only of "
            "these values, put the label in the formula of lm instead."
            for name, count in self.counts.items()
            if count < FEWEST_CLUSTERS
        ]
        return [*few[:1], *filter(None, [self.doubt])]


def is_independent(cluster: Any) -> bool:
    """Tell whether the argument ``cluster`` demands independent rows."""
    return isinstance(cluster, bool | np.bool_) and not cluster


def cluster_table(sample: Any, cluster: Any, name: str) -> pd.DataFrame | None:
    """Return a column for each label that the argument ``cluster`` names, if it names any."""
    if cluster is None or is_independent(cluster):
        return None
    table = label_table(sample, cluster, "cluster", name)
    if not 1 <= table.shape[1] <= 2:
        raise ValueError(
            f"cluster must be one label, or a list of two; got {shown(cluster)}. Of labels that "
            "lie within each other, pass only the coarsest. Put a third in the formula of lm."
        )
    return table


def cluster_codes(table: pd.DataFrame) -> IntArray:
    """Return a row of codes for each label. None of them has a gap."""
    return np.array([codes_of(column.array) for _, column in table.items()])
