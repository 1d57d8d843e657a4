"""Fit a model to a sample, or to a table of several items."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pyfuzzysim._utils.aliases import Sample
from pyfuzzysim._utils.arguments import as_flag, is_several
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.source import Source
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.frames.items import has_several_items, read_items
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.frames.validation import check_as_it_stands
from pyfuzzysim.simulation.fitting.one_item import WHERE_UNLIKE, Options, as_choices, fit_item
from pyfuzzysim.simulation.fitting.tables import fit_table
from pyfuzzysim.simulation.kernel import as_bounds
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.tables.model import RandomTable


@with_bar
def fit(
    x: Sample,
    *,
    items: Any = None,
    laws: str | Sequence[str] | None = None,
    dependent: bool = True,
    bounds: Any = None,
    progress: bool = True,
) -> RandomLRFI | RandomTable:
    """Return a model of a sample, or of several items.

    Where the sample has no ``original``, that is the core's centre, and both core increments
    are half the core's length. A part that never varies is a constant.

    Each item of a table is fitted to its own answers. The correlations between the items' parts are
    then adjusted until the drawn ones match the table's. A warning says where the model misses an
    item's mean or variance, or the correlations of the locations or of the widths.

    Parameters
    ----------
    x : sample or table
        At least five answers to each item. Gaps are skipped.
    items : label or list of labels, optional
        The fuzzy columns to fit; by default all. A list gives a `RandomTable`, even of one item.
    laws : {"empirical", "auto"} or list of five str, optional
        By default, each part has its observed values, but the spreads of curved arms get the
        families that match both their lengths and their curves. Where none does, that is an error.
        ``"empirical"`` interpolates each part's values, and so keeps vertical arms; such a model
        draws only trapezoids. Names such as ``"N"`` and ``"Gamma"`` fit those families by maximum
        likelihood. ``"auto"`` picks each by AIC, from all families but t, the logistic and
        Cauchy's. It stays empirical for a part with a mass at 0, and for all but the spreads of
        curves where the families miss the sample's mean or variance. Any other miss warns.
    dependent : bool
        Whether to match the rank correlations of an item's own parts, by a Gaussian copula.
        Different items are always correlated.
    bounds : pair of float, or a dict of pairs, optional
        The ends of the rating scale, or of each item's. Empirical distributions and the copula are
        then adjusted until the clipped numbers match the sample.
    $progress

    Returns
    -------
    RandomLRFI or RandomTable
        The model of one item, or of several.

    See Also
    --------
    RandomLRFI, RandomTable, sample_size

    Notes
    -----
    The model is that of the paper. The way to fit it is this package's own.

    References
    ----------
    $romaniuk_lr

    Examples
    --------
    >>> pilot = fs.RandomLRFI("N(5, 2)", 0, 0, "Exp(1)", "U(0, 2)").sample(5000, 2, rng=1)
    >>> model = fs.fit(pilot, laws=["N", "U", "U", "Exp", "U"], dependent=False)
    >>> round(model.original.mean()), model.core_left, round(model.spread_left.mean())
    (5, 0, 1)
    """
    options = Options(as_choices(laws), as_flag(dependent, "dependent"), None)
    if is_several(items) or (items is None and has_several_items(x)):
        return fit_table(read_items(x, "x", items), options, bounds)
    if items is None and not _has_gaps(x):
        given = check_as_it_stands(x, Source("x"))
    else:
        given = read_items(x, "x", items).answers()
    spec, mismatch = fit_item(given, options._replace(bounds=as_bounds(bounds)), "x")
    if mismatch:
        warn_unreliable(f"The fitted model is unlike x: it has {mismatch}. {WHERE_UNLIKE}")
    return RandomLRFI._fitted(spec)


def _has_gaps(x: Sample) -> bool:
    if isinstance(x, pd.DataFrame):
        return x.columns.is_unique and bool(x[fuzzy_columns(x)].isna().any(axis=None))
    return isinstance(x, pd.Series) and is_fuzzy(x) and x.hasnans
