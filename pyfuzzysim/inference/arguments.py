"""Check the data of a test: one convention for samples, groups, items, gaps and clusters."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice, shown
from pyfuzzysim._utils.limits import check_groups
from pyfuzzysim.clusters.finding import clusters_of_rows, refuse_clusters
from pyfuzzysim.clusters.labels import Clusters, cluster_table
from pyfuzzysim.core.coordinates import as_theta
from pyfuzzysim.core.polygons import Polygons, on_common_levels
from pyfuzzysim.core.skewness import SKEWED, SKEWED_AND_UNEQUAL, are_skewed_and_unequal, is_skewed
from pyfuzzysim.frames.columns import names_in
from pyfuzzysim.frames.items import Items, has_several_items, read_items
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.frames.validation import check_size, is_sample, is_tidy, label_table, with_groups
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL, Outcome

_LARGEST_END = 1e150

_OMIT = "Pass nan_policy='omit' to leave out the rows with a gap"


def with_skewness_warning(
    outcome: Outcome, samples: Samples, shifts: Sequence[float] = (0.0,)
) -> Outcome:
    """Add the warning for one sample or for several, on the significant p-values."""
    is_due = outcome.pvalue <= USUAL_LEVEL
    if not np.count_nonzero(is_due):
        return outcome
    rows = is_due.any(axis=1)
    groups = [group[rows] for group in samples.split(samples.points)]
    rounding = samples.rounding[rows]
    if samples.mu0 is None:
        is_due[rows] &= are_skewed_and_unequal(groups, rounding)[:, np.newaxis]
        return replace(outcome, has_many_groups=len(groups) > 2).warn(SKEWED_AND_UNEQUAL, is_due)
    for column, shift in zip(is_due.T, shifts, strict=True):
        start = samples.vectors(samples.coordinates.origin - samples.mu0 + shift)[rows, 0]
        column[rows] &= is_skewed(groups[0], rounding, groups[0].mean(axis=1) + start)
    return outcome.warn(SKEWED, is_due)


def check_magnitude(samples: Samples) -> None:
    """Refuse ends whose squares leave the range of floats."""
    largest = samples.magnitude.item()
    if largest > _LARGEST_END or 0 < largest < 1 / _LARGEST_END:
        raise ValueError(
            "The largest end must lie between 1e-150 and 1e150 in size, as floats cannot hold the "
            f"squares of others; got {largest:.3g}. Change the unit of the data, by multiplying "
            "them by a constant that brings them near 1."
        )


class UntestableError(ValueError):
    """The answers are too few, or too much alike, for the test."""


class GroupLimit(NamedTuple):
    """How many groups a test takes, and what an error calls that test."""

    groups: int
    test: str

    def check(self, table: "Table") -> None:
        """Refuse too many groups, before any work is spent on each."""
        if table.items.meta.by and len(table.items):
            check_groups(int(table.items.meta.group_codes()[-1]) + 1, self.test, self.groups)


class Groups(NamedTuple):
    """The complete rows that a test compares."""

    parts: list[Items]
    names: tuple[Hashable, ...]  # as the result has them
    titles: list[str]  # as errors have them
    clusters: Clusters = Clusters()
    is_paired: bool = False

    @property
    def items(self) -> tuple[Hashable, ...]:
        """The names of the items, where all samples have the same ones."""
        names = self.parts[0].names
        is_shared = all(part.names == names for part in self.parts)
        return tuple(names) if is_shared and names != [None] else ()

    def samples(self, theta: object, mu0: Sequence[Polygons] = ()) -> Samples:
        """Return the form that tests take. `mu0` has a number for each item."""
        numbers = [part.numbers for part in self.parts]
        design = {"clusters": self.clusters.array, "is_paired": self.is_paired}
        samples = Samples.of_items(numbers, as_theta(theta), mu0, 1, **design)
        check_magnitude(samples)
        return samples

    def check_independent(self, cluster: Any, procedure: str) -> None:
        """Refuse clusters, for a procedure that needs independent rows."""
        instead = "The tests of means, with their default method, and lm allow for them."
        refuse_clusters(self.clusters, cluster, procedure, instead)

    def cuts(self, purpose: str) -> dict[str, Cuts]:
        """Return the samples of the one item by their titles, on common levels."""
        if len(names := self.parts[0].names) > 1:
            raise ValueError(f"items must name one fuzzy column for {purpose}; got {shown(names)}.")
        return dict(
            zip(self.titles, on_common_levels(*(p.answers() for p in self.parts)), strict=True)
        )


class Table(NamedTuple):
    """A checked argument, which may still have gaps."""

    items: Items
    name: str
    clusters: pd.DataFrame | None = None
    ids: pd.DataFrame | None = None

    @classmethod
    def checked(
        cls,
        sample: Any,
        name: str,
        items: Any,
        by: By,
        nan_policy: object,
        cluster: Any = None,
        *,
        needs_answers: bool = True,
        id: Any = None,
    ) -> Self:
        """Read a sample. Rows with no group or no cluster are gaps too."""
        omits = as_choice(nan_policy, "nan_policy", ("raise", "omit")) == "omit"
        sample, by = with_groups(sample, by, name)
        clusters = cluster_table(sample, cluster, name)
        ids = None if id is None else label_table(sample, id, "id", name)
        labels = [each for each in (clusters, ids) if each is not None]
        if isinstance(sample, pd.DataFrame) and sample.columns.is_unique:
            keys = [
                sample[key] for key in names_in(by) if isinstance(key, Hashable) and key in sample
            ]
            if labels and not is_tidy(sample):  # a person's id may then repeat
                sample = sample.drop(columns="sample_id", errors="ignore")
        else:
            keys = []
        keys += [column for each in labels for _, column in each.items()]
        for key in keys:
            if (absent := key.isna()).any() and not omits:
                raise ValueError(
                    f"{name}: {key.name or 'cluster'} must not be missing; got {absent.sum()} "
                    f"gaps. {_OMIT}."
                )
        if keys and (lacking := np.any([key.isna() for key in keys], axis=0)).any():
            sample = sample[~lacking]
            clusters, ids = _rows_of([clusters, ids], ~lacking)
        table = read_items(sample, name, items, by)
        if needs_answers:
            table.check_answered(name)
        if not omits and np.count_nonzero(table.missing):
            _check_no_gaps(table, name)
        return cls(table, name, *_rows_of([clusters, ids], table.meta.rows))

    def complete(self, fewest: int) -> Self:
        """Return the rows that answer every item, if each group has enough of them."""
        table = self.items
        clusters = self.clusters
        name = self.name
        if np.count_nonzero(table.missing):
            before = len(table.meta.groups())
            rows = np.flatnonzero(~table.missing.any(axis=0))
            table = table.take(rows)
            clusters = None if clusters is None else clusters.iloc[rows]
            if len(table.meta.groups()) < before:
                raise UntestableError(
                    f"{name} must have a row that answers {shown(table.names)} in every group; "
                    "got a group with none."
                )
        try:
            check_size(table.answers(), name, fewest, "a variance" if fewest == 2 else "this test")
        except ValueError as error:
            raise UntestableError(str(error)) from None
        return type(self)(table, name, clusters)


def _rows_of(tables: list[pd.DataFrame | None], rows: Any) -> list[pd.DataFrame | None]:
    return [None if each is None else each.iloc[rows] for each in tables]


def _check_no_gaps(table: Items, name: str) -> None:
    # An item with no answer at all is not tested, so it has no rows to leave out.
    missing = table.missing & ~table.missing.all(axis=1, keepdims=True)
    if not missing.any():
        return
    item, row = np.argwhere(missing)[0]
    where = "" if table.names[item] is None else f" in {table.names[item]!r}"
    label = table.meta.given_order()[1][table.meta.rows[row]]
    raise ValueError(
        f"{name} must have no missing answer; got {missing.sum()}, the first{where} at the index "
        f"{shown(label)}. {_OMIT}, or drop them by dropna."
    )


def groups_of(
    samples: Mapping[str, Any],
    by: By,
    items: Any = None,
    nan_policy: object = "raise",
    *,
    fewest: int = 2,
    count: int | None = None,
    cluster: Any = None,
    most: GroupLimit | None = None,
) -> Groups:
    """Return independent groups: the `samples` that are not None, or the first one's `by`."""
    given, by = samples_or_labels(samples, by)
    if count != 1 and (len(given) > 1) == (by is not None):
        raise ValueError(
            f"Give either a second sample y, or by to name the groups of {next(iter(given))}; "
            f"got {len(given)} sample(s) and by={shown(by)}."
        )
    tables = [
        Table.checked(each, name, items_to_test(each, name, items), by, nan_policy, cluster)
        for name, each in given.items()
    ]
    if most is not None:
        most.check(tables[0])
    return split_into_groups(tables, fewest, count, cluster)


def samples_or_labels(samples: Mapping[str, Any], by: By) -> tuple[dict[str, Any], By]:
    """Let labels stand in the place of a second sample."""
    given = {
        name: each for at, (name, each) in enumerate(samples.items()) if not at or each is not None
    }
    second = given.get("y")
    if by is None and isinstance(second, str | int | pd.Series) and not is_sample(second):
        by = given.pop("y")
    return given, by


def items_to_test(sample: Any, name: str, items: Any) -> Any:
    """Return `items`, which a table of several needs."""
    if items is None and has_several_items(sample) and sample.columns.is_unique:
        names = fuzzy_columns(sample)
        raise ValueError(
            f"{name} has several fuzzy columns, {shown(names)}, so items must say which to test: "
            f"one, as items={names[0]!r}, or a list for one joint test. fs.item_tests tests each."
        )
    return items


def split_into_groups(
    tables: Sequence[Table], fewest: int, count: int | None, cluster: Any
) -> Groups:
    """Return the groups in checked tables, with their clusters."""
    tables = [table.complete(fewest) for table in tables]
    first = tables[0].items
    name = tables[0].name
    meta = tables[0].items.meta
    if len({len(table.items.names) for table in tables}) > 1:
        raise ValueError(
            f"The samples must have the same items; got {shown([t.items.names for t in tables])}."
        )
    groups = Groups(
        [t.items for t in tables], tuple(t.name for t in tables), [t.name for t in tables]
    )
    if meta.by:
        runs = meta.groups()
        if len(runs) < 2 or len(runs) != (count or len(runs)):
            advice = ""
            if len(runs) > 2:
                advice = " For more, use k_sample_test."
            raise ValueError(
                f"by must split {name} into {count or 'at least 2'} groups; got {len(runs)} from "
                f"{shown(meta.by)}.{advice}"
            )
        titles = [
            f"{meta.describe_group(run, name)} (number {at} of {name})"
            for at, run in enumerate(runs, 1)
        ]
        groups = Groups(list(map(first.take, runs)), meta.group_names, titles)

    def values_of(characteristic: Callable[[Polygons], FloatArray]) -> FloatArray:
        return np.hstack([mean_over_items(characteristic, each.items) for each in tables])

    given = [each.clusters for each in tables if each.clusters is not None]
    metas = [each.items.meta for each in tables]
    clusters = clusters_of_rows(metas, values_of, cluster, pd.concat(given) if given else None)
    return groups._replace(clusters=clusters)


def mean_over_items(characteristic: Callable[[Polygons], FloatArray], items: Items) -> FloatArray:
    """Return each row's mean of a characteristic."""
    return np.mean(list(map(characteristic, items.numbers)), axis=0)


def check_variance(samples: Samples, titles: Sequence[str], method: str) -> None:
    """Refuse samples that do not vary as a test for the mean needs."""
    if any(np.count_nonzero(each != each[:, :1]) for each in samples.split(samples.outlines)):
        return
    differ = np.ptp(samples.outlines, axis=1).any()
    if not differ or method not in ("permutation", "auto"):
        remedy = " pyfuzzysim's method='permutation' takes such samples." if differ else ""
        raise UntestableError(
            f"The test divides by the variance, but there is no variance in {' or '.join(titles)}: "
            f"each holds copies of one number.{remedy}"
        )


def title_of(test: str, count: int) -> str:
    """Return what a result calls a test for the mean."""
    return f"{count}-sample" if test == "k_sample" else test.replace("_", "-")


def samples_and_labels(frame: Sample, by: Any, more: Sequence[Sample]) -> tuple[dict[str, Any], By]:
    """Sort out the arguments of a test whose second one is either labels or another sample."""
    others = {f"more[{place}]": each for place, each in enumerate(more)}
    return (
        ({"x": frame, "y": by} | others, None) if is_sample(by) else ({"frame": frame} | others, by)
    )
