"""The mean, median and variance of a sample or of its groups."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, Levels, Sample
from pyfuzzysim._utils.arguments import as_count, as_positive, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim.column.array import fuzzy_array
from pyfuzzysim.column.reductions import curved_medians, level_summaries, sums_of_squares
from pyfuzzysim.core.levels import as_levels
from pyfuzzysim.core.operations import weighted_averages
from pyfuzzysim.frames.columns import float_column
from pyfuzzysim.frames.items import stacked_answers
from pyfuzzysim.frames.metadata import Cuts, RowMetadata, codes_of
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.frames.validation import check_size, column_for, is_sample, is_tidy
from pyfuzzysim.frames.views import to_frame


def with_fuzzy_weights(cuts: Cuts, weights: "pd.Series[Any]") -> Cuts:
    """Return each group's exact mean under fuzzy weights, of which there is one a number."""
    meta = cuts.meta
    groups = meta.group_codes()
    array = fuzzy_array(weights)
    numbers = array._polygons.compact().shared("weights")
    if (bad := array.isna() | (numbers.lower[:, 0] < 0)).any():
        at = int(bad.argmax())
        raise ValueError(
            f"weights must not be missing or able to be negative; got {array[at]} for "
            f"{meta.describe(at)}."
        )
    if not (totals := np.bincount(groups, numbers.upper[:, -1])).all():
        run = meta.groups()[int(totals.argmin())]
        raise ValueError(
            "weights must not all be 0; got only cores of 0 in "
            f"{meta.describe_group(run, 'frame')}, from {meta.describe(run.start)} on."
        )
    return Cuts.of(weighted_averages(cuts.bare(), numbers, groups), meta.of_groups())


def weight_of_each(weights: Any, frame: Any, meta: RowMetadata) -> "pd.Series[Any]":
    """Return the weight of each number of `frame`, in the order of `meta`.

    A Series is matched to the rows by its index. One that is not for the rows is matched by id.
    """
    if not isinstance(weights, pd.Series):
        if isinstance(weights, Hashable) and weights in meta.labels:
            return pd.Series(meta.labels[weights])
        raise ValueError(
            f"weights must name a label, of {shown(list(meta.labels))}, or be a Series with one "
            f"weight for each row or id; got {shown(weights)}."
        )
    if meta.table_index is None:
        if is_tidy(frame) and len(weights) == len(frame) and frame.index.isin(weights.index).all():
            return _of_tidy_rows(weights, frame, meta)
    elif weights.index.equals(meta.table_index):
        return weights.iloc[meta.rows]
    keys = meta.index() if weights.index.nlevels > 1 else pd.Index(meta.ids)
    if meta.table_index is not None:
        labels = meta.table_index[meta.rows]
        is_by_id = "sample_id" in weights.index.names or not labels.isin(weights.index).all()
        if not (meta.has_own_ids and is_by_id):
            keys = labels
    return column_for(pd.DataFrame(index=keys), weights, "weights", "frame")


def _of_tidy_rows(
    weights: "pd.Series[Any]", frame: pd.DataFrame, meta: RowMetadata
) -> "pd.Series[Any]":
    """Return one weight a number, from a Series with one for each of its rows."""
    given = column_for(frame, weights, "weights", "frame")
    keys = [codes_of(frame[name].array) for name in (*meta.by, "sample_id")]
    differs = pd.Series(codes_of(given.array)).groupby(keys).transform("nunique") > 1
    if differs.any():
        raise ValueError(
            "weights must be the same in all rows of a number; got several for sample_id "
            f"{shown(frame['sample_id'].iloc[differs.argmax()])}."
        )
    return given.iloc[meta.rows]


def as_weights(given: "pd.Series[Any]", meta: RowMetadata) -> FloatArray:
    """Return plain weights, of which there is one a number."""
    values = float_column(pd.DataFrame({"weights": given.array}), "weights", Source("weights"))
    if (bad := ~(np.isfinite(values) & (values >= 0))).any():
        raise ValueError(
            f"weights must be finite and not negative; got {values[bad][0]} for "
            f"{meta.describe(int(bad.argmax()))}."
        )
    return values


@with_bar
def mean(
    frame: Sample,
    *,
    weights: "Hashable | pd.Series[Any]" = None,
    by: By = None,
    items: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the mean of a sample, level by level.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    weights : label or Series, optional
        The column that weights each number, or a Series on the index of `frame`, or a Series by
        ``sample_id``. No weight may be negative. Fuzzy weights give the exact range of the
        weighted mean, on 21 more levels.
    by : label or list of labels, optional
        The columns that name groups.
    items : label or list of labels, optional
        The fuzzy columns; by default all. Several are groups, by the label ``item``. Missing
        answers are skipped.
    $progress

    Returns
    -------
    DataFrame
        One number a group, with ids from 0, the mean ``original``, and the labels that are
        constant within every group.

    See Also
    --------
    median, m_estimate, confidence_band

    Notes
    -----
    This is the sample's Aumann mean: each cut of the result runs from the mean of the lower ends to
    the mean of the upper ends.

    References
    ----------
    $puri1986

    Examples
    --------
    >>> fs.mean(fs.from_trapezoids([[1, 2, 3, 4], [2, 4, 4, 8]]))
       sample_id  alpha  lower  upper
    0          0    0.0    1.5    6.0
    1          0    1.0    3.0    3.5
    """
    if (
        weights is not None
        and isinstance(frame, pd.DataFrame)
        and isinstance(weights, Hashable)
        and weights in (names := fuzzy_columns(frame))
        and names[1:]
    ):
        frame, weights = frame.drop(columns=[weights]), frame[weights]
    cuts = stacked_answers(frame, "frame", items, by, shared=False)
    check_size(cuts, "frame", 1, "a mean")
    if weights is None:
        return to_frame(summary_of(cuts, "mean"))
    weights = weight_of_each(weights, frame, cuts.meta)
    if is_sample(weights):
        return to_frame(with_fuzzy_weights(cuts.shared("frame"), weights))
    return to_frame(weighted_means(cuts, as_weights(weights, cuts.meta)))


def weighted_means(cuts: Cuts, weights: FloatArray) -> Cuts:
    """Return each group's mean under these weights."""
    groups = cuts.meta.group_codes()
    totals = np.bincount(groups, weights)
    if not totals.all():
        where = cuts.meta.describe_group(cuts.meta.groups()[int(totals.argmin())], "frame")
        raise ValueError(f"weights must not all be 0; got only 0 in {where}.")
    shares = (weights / totals[groups])[:, np.newaxis]
    original = cuts.meta.original
    meta = replace(cuts.meta, original=None if original is None else original * shares[:, 0])
    return summary_of(Cuts(cuts.alpha, cuts.lower * shares, cuts.upper * shares, meta), "sum")


@with_bar
def median(
    frame: Sample,
    *,
    alphas: Levels | None = None,
    by: By = None,
    items: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the median of a sample at each level.

    The median bends wherever arms cross, so that of trapezoids is curved. The result is exact at
    its levels, and straight between them.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    alphas : int or array_like, optional
        A count of even levels, or the levels, 0 and 1 among them. By default, the sample's own,
        and those of 101 even levels at which the median bends.
    by : label or list of labels, optional
        The columns that name groups.
    $items_summarised
    $progress

    Returns
    -------
    DataFrame
        One number a group, as from `mean`.

    See Also
    --------
    mean, m_estimate

    Notes
    -----
    At each level, the cut runs from the median of the lower ends to the median of the upper ends.
    This is the 1-norm median.

    References
    ----------
    $sinova2012

    Examples
    --------
    >>> fs.median(fs.from_trapezoids([[0, 4, 5, 6], [2, 2, 6, 8], [50, 60, 70, 80]]))
       sample_id  alpha  lower  upper
    0          0    0.0    2.0    8.0
    1          0    0.5    2.0    7.0
    2          0    1.0    4.0    6.0
    """
    cuts = stacked_answers(frame, "frame", items, by, shared=alphas is None)
    check_size(cuts, "frame", 1, "a median")
    if alphas is not None:
        return to_frame(summary_of(cuts.at(as_levels(alphas, len(cuts))), "median"))
    groups = cuts.meta.group_codes()
    medians = curved_medians(cuts, groups, groups[-1] + 1)
    return to_frame(Cuts.of(medians, _metadata_of_summary(cuts.meta, groups, "median")))


def summary_of(cuts: Cuts, summary: str) -> Cuts:
    """Return each group's sum, mean or median, with that of its originals."""
    groups = cuts.meta.group_codes()
    found = level_summaries(cuts, groups if cuts.meta.by else None, groups[-1] + 1, summary)
    return Cuts.of(found, _metadata_of_summary(cuts.meta, groups, summary))


def _metadata_of_summary(meta: RowMetadata, groups: IntArray, summary: str) -> RowMetadata:
    if meta.original is None:
        return meta.of_groups()
    return replace(meta.of_groups(), original=_of_originals(meta.original, groups, summary))


def _of_originals(originals: FloatArray, groups: IntArray, summary: str) -> FloatArray:
    """Return each group's summary, which is missing where any original is."""
    if groups[-1] == 0:
        return np.array([getattr(np, summary)(originals)])
    grouped = pd.Series(originals).groupby(groups)
    return grouped.agg(summary).where(grouped.count() == grouped.size()).to_numpy()


@with_bar
def var(
    frame: Sample,
    *,
    theta: float = 1 / 3,
    ddof: int = 1,
    by: By = None,
    items: Any = None,
    progress: bool = True,
) -> "float | pd.Series[float]":
    """Return the sum of squared distances to the mean, over ``n - ddof``.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    $theta
    ddof : int
        1 for the unbiased variance, 0 for the mean square.
    by : label or list of labels, optional
        The columns that name groups.
    $items_summarised
    $progress

    Returns
    -------
    float or Series
        The variance, or with `by` one for each group.

    See Also
    --------
    dispersion, cov

    Notes
    -----
    This is the Fréchet variance in the mid/spread metric.

    References
    ----------
    $trutschnig2009

    Examples
    --------
    >>> round(fs.var(fs.from_trapezoids([[0, 1, 2, 3], [2, 3, 4, 5], [4, 5, 6, 7]])), 9)
    4.0
    """
    cuts = stacked_answers(frame, "frame", items, by)
    theta = as_positive(theta, "theta")
    ddof = as_count(ddof, "ddof")
    check_size(cuts, "frame", ddof + 1, f"a variance with ddof={ddof}")
    return per_group(group_variances(cuts, theta, ddof), cuts.meta, "var")


def group_variances(cuts: Cuts, theta: float, ddof: int) -> FloatArray:
    """Return the variance of each group."""
    groups = cuts.meta.group_codes()
    sizes = np.bincount(groups)
    return sums_of_squares(cuts, groups, len(sizes), theta) / (sizes - ddof)


def per_group(values: ArrayLike, meta: RowMetadata, name: str) -> "float | pd.Series[float]":
    """Return a value for each group as a Series, or without groups the one float."""
    values = np.asarray(values, dtype=float)
    if not meta.by:
        return float(values[0])
    return pd.Series(values, index=meta.of_groups().index(with_ids=False), name=name)
