"""Check the arguments of a linear model, and fit it."""

import inspect
from typing import Any, cast

import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.labels import cluster_table, is_independent
from pyfuzzysim.column.conversion import nest
from pyfuzzysim.core.coordinates import Theta, as_theta
from pyfuzzysim.frames.columns import check_unique_columns, layout_of
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.linear.model import LinearModel, with_clusters


@with_bar
def lm(
    formula: str,
    data: pd.DataFrame,
    *,
    cluster: Any = None,
    theta: Theta = 1 / 3,
    progress: bool = True,
) -> LinearModel:
    """Fit a linear model to a fuzzy response, by least squares in `distance`.

    The tests allow for unequal scatter, and for any dependence within a cluster. Rows with a
    missing value are dropped and counted. A formula is code: never build one from others' text.

    Parameters
    ----------
    formula : str
        A formula in the syntax of formulaic, such as ``"answer ~ arm * item + bs(age, df=3)"``.
        A fuzzy predictor enters by a characteristic, as in ``expected_value(q1)`` or
        ``width(q1)``.
    data : DataFrame
        A row an answer. In a tidy frame, the response is called ``number``.
    $cluster
    theta : float or "balanced"
        The weight of the spreads in `distance`. With ``"balanced"``, widths weigh as much as
        locations in each term's test.
    $progress

    Returns
    -------
    LinearModel
        With ``anova``, ``coefficients``, ``effects``, ``predict``, ``means`` and ``plot``.

    See Also
    --------
    LinearModel, k_sample_test

    Notes
    -----
    Each coordinate of `embed` is fitted by least squares. The robust variance (CR2) and the test
    for a crisp response are published. The F test for a fuzzy response, its form for two crossed
    clusters, and the checks that warn are this package's own, so do not credit them to the works
    below. The manual's page *Error rates* has its measured error rates.

    References
    ----------
    $bell2002

    $pustejovsky2018

    $cameron2015

    Examples
    --------
    >>> long = fs.make_survey(rng=1).melt(["person", "arm"], ["q1", "q2"], "item", "answer")
    >>> fs.lm("answer ~ arm * item", long, cluster="person").anova().index.tolist()
    ['arm', 'item', 'arm:item']
    """
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a DataFrame; got {shown(data)}.")
    check_unique_columns(data, "data")
    if layout := layout_of(data.columns):
        data = nest(data, by=separating_columns(data, layout))
    clusters = cluster_table(data, cluster, "data")
    options: dict[str, Any] = {
        "theta": as_theta(theta),
        "scope": _callers_scope(),
        "is_stored": False,
    }

    def fit_with(labels: pd.DataFrame | None) -> LinearModel:
        return LinearModel(formula, data, labels, **options)

    model = fit_with(None) if is_independent(cluster) else with_clusters(fit_with, data, clusters)
    for note in model.notes:
        warn_unreliable(note)
    return model


def _callers_scope() -> dict[str, Any]:
    """Return the names of the first frame outside this package."""
    frame = cast(Any, inspect.currentframe())
    while frame.f_globals.get("__name__", "").startswith("pyfuzzysim.") and frame.f_back:
        frame = frame.f_back
    return frame.f_globals | dict(frame.f_locals)
