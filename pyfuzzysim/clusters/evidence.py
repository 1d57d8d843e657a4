"""Notice dependent rows that would change a test, as when one person's answers are stacked.

Leaving a label out of ``cluster=`` hides a part of an estimate's variance. That part is the label's
own variance in the residuals, times how far the estimate's weights add up within its values.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.limits import MAX_COLUMNS
from pyfuzzysim.clusters.crossing import cells_of, coarsest, lies_within
from pyfuzzysim.clusters.labels import FEWEST_CLUSTERS
from pyfuzzysim.core.intervals import without_rounding
from pyfuzzysim.frames.metadata import codes_of

STACKED = (
    "Where a function takes no cluster=, use lm or a test of means, or first average the answers "
    "that share a value."
)
SERIAL = "They must be long enough to be nearly independent of each other."
# A warning needs this much hidden variance, as a share of that in use, and this much evidence.
_HIDDEN = 0.3
_BY_CHANCE = 0.1
_SERIAL_BY_CHANCE = 0.01
# The widths are checked after the locations, and must add few false alarms to theirs.
_WIDTHS_BY_CHANCE = 0.01
_SLOPES_BY_CHANCE = 0.01
_FEWEST_ROWS = 20
_ROUNDING = 1e-12  # of a variance, where the largest residual is 1
_A_TIME = re.compile(
    r"(.*[_ .])?(t|time|timestamp|date|day|week|month|year|trial|period|step|order)s?([_ .].*)?",
    re.IGNORECASE,
)


class Label(NamedTuple):
    """A column or an index that the user has not named."""

    title: str  # as a sentence calls it
    written: str  # as cluster= would take it
    name: Any
    values: Any

    @classmethod
    def of_column(cls, name: Any, values: Any) -> "Label":
        """Return the label of a column, or of a named level of the index."""
        return cls(repr(name), repr(name), name, values)

    @classmethod
    def of_index(cls, values: Any, level: int | None = None) -> "Label":
        """Return the label of an index with no name."""
        written = "table.index" if level is None else f"table.index.get_level_values({level})"
        return cls("the index", written, None, values)

    @property
    def is_time(self) -> bool:
        """Whether it holds dates, or numbers under a name that means a time."""
        if self.values.dtype.kind in "Mm":
            return True
        return self.values.dtype.kind in "iuf" and bool(_A_TIME.fullmatch(str(self.name)))

    @property
    def could_matter(self) -> bool:
        """Whether it is worth checking, which most labels are not."""
        if len(self.values) < _FEWEST_ROWS:
            return False
        return self.is_time or _as_clusters(self.values) is not None


class Estimates(NamedTuple):
    """What a test rests on."""

    residuals: FloatArray  # one value a row
    basis: Any  # orthonormal columns of the design, dense or sparse
    terms: Sequence[FloatArray]  # the orthonormal columns of each hypothesis, in that basis

    @classmethod
    def of_groups(cls, values: FloatArray, groups: IntArray) -> "Estimates":
        """Return those of a test that groups have one mean, or of the mean of a single group."""
        sizes = np.bincount(groups)
        residuals = values - (np.bincount(groups, values) / sizes)[groups]
        basis = _members(groups).T.multiply(1 / np.sqrt(sizes)).tocsr()
        if len(sizes) > MAX_COLUMNS:  # no test with clusters could take so many
            return cls(residuals, basis, [])
        between = np.linalg.svd(np.sqrt(sizes)[np.newaxis])[2][1:].T
        return cls(residuals, basis, [between if len(sizes) > 1 else np.ones((1, 1))])


def warning_about_dependence(
    estimates: Estimates,
    labels: Sequence[Label],
    in_use: Mapping[str, IntArray],
    predictors: Sequence[Label] = (),
    by_chance: float = _BY_CHANCE,
) -> str | None:
    """Say which labels should be clusters, or that rows depend on the ones before them.

    `in_use` has the codes of the clusters that were given, by how they are written.
    """
    largest = np.abs(estimates.residuals).max(initial=0)
    if len(estimates.residuals) < _FEWEST_ROWS or not largest or not estimates.terms:
        return None
    estimates = estimates._replace(residuals=estimates.residuals / largest)
    candidates = {}
    for label in labels:
        if (codes := _as_clusters(label.values)) is not None:
            candidates[label.written] = (label, codes)

    # One label can hide another, so add the clearest and look again.
    clusters = dict(in_use)
    found: dict[str, str] = {}
    while candidates:
        clearest = _clearest(estimates, candidates, list(clusters.values()), by_chance)
        if clearest is None:
            break
        label, clusters[clearest] = candidates.pop(clearest)
        found[clearest] = label.title
    if found:
        return _advice(found, clusters)
    if in_use:
        return None
    return next(filter(None, (_serial(estimates, each) for each in [*labels, *predictors])), None)


def warning_about_widths(
    estimates: Estimates, rounding: float, labels: Sequence[Label], in_use: Mapping[str, IntArray]
) -> str | None:
    """Do that for the widths: people may each have their own, wherever their answers lie."""
    residuals = without_rounding(estimates.residuals, np.asarray(rounding))
    own = estimates._replace(residuals=residuals)
    doubt = warning_about_dependence(own, labels, in_use, by_chance=_WIDTHS_BY_CHANCE)
    return doubt and f"The widths seem to be dependent. {doubt}"


def _clearest(
    estimates: Estimates,
    candidates: Mapping[str, tuple[Label, IntArray]],
    given: list[IntArray],
    by_chance: float,
) -> str | None:
    """Return the label that most clearly should be a cluster, for its levels or else its slopes."""
    checks = [(_evidence, by_chance), (_evidence_of_slopes, min(by_chance, _SLOPES_BY_CHANCE))]
    for evidence, limit in checks:
        pvalues = {key: evidence(estimates, *each, given) for key, each in candidates.items()}
        clearest = min(pvalues, key=pvalues.__getitem__)
        if pvalues[clearest] < limit:
            return clearest
    return None


def _advice(found: Mapping[str, str], clusters: Mapping[str, IntArray]) -> str:
    names = list(clusters)
    needed = [names[place] for place in coarsest(list(clusters.values()))]
    written = needed[0] if len(needed) == 1 else f"[{', '.join(needed[:2])}]"
    further = f", and put {' and '.join(needed[2:])} in the formula of lm" if needed[2:] else ""
    return (
        f"Rows that share a value of {' or of '.join(found.values())} are so alike that the "
        f"p-value may be too small, and an interval too short. Pass cluster={written}{further}. "
        f"{STACKED}"
    )


def _as_clusters(values: Any) -> IntArray | None:
    """Return codes for a label that could be a cluster; None for a measurement, or a few groups."""
    if values.dtype.kind == "f" and (pd.Series(values) % 1 > 0).any():
        return None
    codes = codes_of(values)
    # Rows with no value have nothing in common.
    is_missing = codes < 0
    count = codes.max() + 1
    codes = np.where(is_missing, count + is_missing.cumsum() - 1, codes)
    return codes if count >= FEWEST_CLUSTERS and codes.max() + 1 < len(codes) else None


def _members(codes: IntArray, weights: FloatArray | None = None) -> Any:
    """Return the sparse matrix that sums the rows of each code."""
    from scipy import sparse

    weights = np.ones(len(codes)) if weights is None else weights
    return sparse.csr_array((weights, (codes, np.arange(len(codes)))))


def _squares(estimates: Estimates, codes: IntArray, weights: FloatArray | None = None) -> Any:
    """Return for each term the sum over the codes of its columns' squared sums, by the column."""
    sums = _members(codes, weights) @ estimates.basis
    gram = sums.T @ sums
    return np.array([np.sum(term * (gram @ term)) / term.shape[1] for term in estimates.terms])


def _evidence(estimates: Estimates, label: Label, codes: IntArray, given: list[IntArray]) -> float:
    """Return the p-value of a label's F test; or 1 where the label would not change any test."""
    residuals = estimates.residuals
    rows = np.arange(len(codes))
    cells = min((cells_of(codes, each) for each in given), key=np.max, default=rows)
    # The clusters in use would hide a label that crosses them, so take their means out.
    own = _without_trend(residuals, label.values)
    spent_df = 0
    for each in given:
        if not lies_within(each, codes) and cells.max() > 2 * each.max():
            own = own - (np.bincount(each, own) / np.bincount(each))[each]
            spent_df += each.max()
    # The F test is on the cells' means, as the rows of a cluster in use are not independent.
    of_cell = np.zeros(cells.max() + 1, dtype=np.intp)
    of_cell[cells] = codes
    means = np.bincount(cells, own) / np.bincount(cells)
    sizes = np.bincount(of_cell)
    label_means = np.bincount(of_cell, means) / sizes
    # How much of the design lies between the label's values, and so takes up their differences.
    sums = _members(codes) @ estimates.basis
    taken = np.ravel((sums * sums).sum(axis=1))
    between_df = len(sizes) - (taken / np.bincount(codes)).sum()
    within_df = len(means) - len(sizes) - spent_df
    between = sizes @ label_means**2
    if between_df < 1 or within_df < 1 or not between:
        return 1.0
    within = ((means - label_means[of_cell]) ** 2).sum() / within_df
    variance = (between - between_df * within) / (len(means) * (1 - taken.sum() / len(codes)))

    hidden = variance * (_squares(estimates, codes) - _squares(estimates, cells))
    in_use = np.max([_squares(estimates, each, residuals) for each in given or [rows]], axis=0)
    if variance <= 0 or (hidden <= _HIDDEN * in_use).all():
        return 1.0
    share = within * within_df / (within * within_df + between)
    return float(scipy.special.betainc(within_df / 2, between_df / 2, share))


def _evidence_of_slopes(
    estimates: Estimates, label: Label, codes: IntArray, given: list[IntArray]
) -> float:
    """Return the p-value that an effect differs between a label's values by enough to matter.

    A person's level drops out of a comparison within people, but their own effect does not. It
    makes the variance with the label as a cluster exceed that with the cells as clusters.
    """
    if len(given) > 1:  # cells of two clusters in use would not be independent
        return 1.0
    rows = np.arange(len(codes))
    cells = cells_of(codes, given[0]) if given else rows
    residuals = _without_trend(estimates.residuals, label.values)
    with_label = _squares(estimates, codes, residuals)
    with_cells = _squares(estimates, cells, residuals)
    in_use = _squares(estimates, given[0] if given else rows, estimates.residuals)
    matters = with_label - with_cells > _HIDDEN * in_use + _ROUNDING
    pvalues = []
    for place in np.flatnonzero(matters).tolist():
        scores = _members(cells, residuals) @ (estimates.basis @ estimates.terms[place])
        of_cell = np.zeros(len(scores), dtype=np.intp)
        of_cell[cells] = codes
        shares = np.bincount(of_cell, (scores**2).sum(axis=1))
        df = shares.sum() ** 2 / (shares @ shares)  # by Satterthwaite's rule
        pvalues.append(scipy.special.chdtrc(df, df * with_label[place] / with_cells[place]))
    return min(1.0, len(estimates.terms) * min(pvalues, default=1.0))


def _without_trend(residuals: FloatArray, values: Any) -> FloatArray:
    """Take out a straight line in a label of numbers: an age may have one, and an id has none."""
    if values.dtype.kind not in "iuf":
        return residuals
    numbers = pd.Series(values).astype(float)
    if numbers.nunique() < 2 * FEWEST_CLUSTERS:  # so few ids can fall on a line by chance
        return residuals
    offsets = (numbers - numbers.mean()).fillna(0).to_numpy()
    return residuals - offsets * (offsets @ residuals) / (offsets @ offsets)


def _serial(estimates: Estimates, label: Label) -> str | None:
    """Say that the residuals are correlated in the order of a time, if that changes a test."""
    if not label.is_time:
        return None
    times = pd.Series(label.values)
    if times.hasnans or times.nunique() < 0.8 * len(times):  # then it is rather a cluster
        return None
    from scipy import signal

    order = times.argsort(kind="stable").to_numpy()
    residuals = estimates.residuals[order]
    correlation = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))
    if correlation * np.sqrt(len(order)) < -scipy.special.ndtri(_SERIAL_BY_CHANCE):
        return None
    for term in estimates.terms:
        # Under an AR(1), rows that are k apart add twice their weights times its k-th power.
        weights = (estimates.basis @ term)[order]
        earlier = signal.lfilter([0, correlation], [1, -correlation], weights, axis=0)
        if 2 * (weights * earlier).sum() / term.shape[1] > _HIDDEN:
            return _advice_on_blocks(label, correlation)
    return None


def _advice_on_blocks(label: Label, correlation: float) -> str:
    times = label.written
    if label.name is not None:
        times = f"table.reset_index()[{label.written}]"
    return (
        f"In the order of {label.title}, each row is like the one before, with a correlation of "
        f"{correlation:.2f}. The p-value may then be too small, and an interval too short. Make "
        f"blocks of rows, as by table['block'] = list(pd.qcut({times}, 6, labels=False)), and pass "
        f"cluster='block'. {SERIAL}"
    )
