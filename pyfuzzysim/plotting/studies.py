"""Draw the table of a study."""

from typing import TYPE_CHECKING

import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.plotting.canvas import colours_for, panels, require_matplotlib, show_legend
from pyfuzzysim.studies.sample_size import SampleSize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OF_POWER = {"n", "shift", "method", "rejection_rate", "ci_low", "ci_high"}
_OF_ESTIMATORS = {"n", "estimator", "mse", "mse_se"}


def plot_study(table: pd.DataFrame | SampleSize, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a study's power or mean squared error, with 95% intervals. Needs the ``plot`` extra.

    Parameters
    ----------
    table : DataFrame or SampleSize
        From `power_study`, `estimator_study` or `sample_size`. Power is drawn against the shift
        where there are more shifts than sizes, and otherwise against the size. A `SampleSize` also
        gets its answer marked.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    power_study, sample_size, estimator_study

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 1)", "U(0, 1)")
    >>> study = fs.power_study(model, n=[10, 20], shift=1, replications=50, progress=False, rng=1)
    >>> fs.plot_study(study).get_ylabel()
    'rejection rate'
    """
    require_matplotlib()
    plan, table = (table, table.table) if isinstance(table, SampleSize) else (None, table)
    columns = set(table.columns) if isinstance(table, pd.DataFrame) else set()
    if is_power := columns >= _OF_POWER:
        x, other = (
            ("shift", "n") if table["shift"].nunique() > table["n"].nunique() else ("n", "shift")
        )
        keys = [key for key in ("method", other) if table[key].nunique() > 1]
        y, low, high = table["rejection_rate"], table["ci_low"], table["ci_high"]
    elif columns >= _OF_ESTIMATORS:
        x, keys, y = "n", ["estimator"], table["mse"]
        low, high = (y - 1.96 * table["mse_se"]).clip(lower=y / 10), y + 1.96 * table["mse_se"]
    else:
        raise TypeError(
            "table must come from power_study, sample_size or estimator_study; "
            f"got {shown(list(table.columns) if columns else table)}."
        )
    (ax,) = panels(ax)
    points = table.assign(y=y, below=(y - low).clip(lower=0), above=(high - y).clip(lower=0))
    lines = points.groupby(keys, sort=False, observed=True) if keys else [((), points)]
    named = {", ".join(map(str, key)) or None: rows.sort_values(x) for key, rows in lines}
    colours = dict(zip(named, colours_for(ax, list(named)), strict=True))
    for name, rows in named.items():
        errors = rows[["below", "above"]].to_numpy().T
        ax.errorbar(
            rows[x],
            rows["y"],
            errors,
            color=colours[name],
            marker="o",
            markersize=4,
            elinewidth=0.8,
        )
    ax.set_xlabel("sample size" if x == "n" else "shift")
    if is_power:
        ax.set(ylabel="rejection rate", ylim=(-0.02, 1.02))
    else:
        ax.set(ylabel="mean squared error", yscale="log" if (y > 0).all() else "linear")
    if plan is not None and plan.n and plan.n_low and plan.n_high:
        ax.axvspan(plan.n_low, plan.n_high, color="0.9", zorder=0)
        ax.plot([0, plan.n, plan.n], [plan.power, plan.power, 0], "k--", linewidth=0.8)
        ax.annotate(f"n = {plan.n}", (plan.n_high, 0.02), (4, 0), textcoords="offset points")
    entries = {name: {"color": colour} for name, colour in colours.items() if name is not None}
    show_legend(ax, entries, ", ".join(keys))
    return ax
