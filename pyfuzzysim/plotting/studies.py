"""Draw the table of a study."""

from typing import TYPE_CHECKING

import pandas as pd
from pandas.api.types import is_numeric_dtype

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim.plotting.canvas import panels, require_matplotlib, show_legend
from pyfuzzysim.plotting.performance import REFERENCE, draw_lines, line_names, line_styles
from pyfuzzysim.studies.size_search import SampleSize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OF_POWER = {"n", "shift", "method", "rejection_rate", "ci_low", "ci_high"}
_OF_ESTIMATORS = {"n", "estimator", "mse", "mse_se"}
_RESULTS = {
    *("rejection_rate", "ci_low", "ci_high", "rejections", "replications", "realised_shift"),
    *("realised_correlation", "bias", "variance", "mse", "mse_se"),
}


def plot_study(table: pd.DataFrame | SampleSize, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a study's power or mean squared error, with 95% intervals. Needs the ``plot`` extra.

    Parameters
    ----------
    table : DataFrame or SampleSize
        From `power_study`, `estimator_study` or `sample_size`. Power is drawn against the shift
        where there are more shifts than sizes, and otherwise against the size. A `SampleSize` also
        gets its answer marked. In joined tables, any other column gives separate lines.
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
    >>> study = fs.power_study(model, n=[10, 20], shift=1, test="one_sample", replications=50)
    >>> fs.plot_study(study).get_ylabel()
    'rejection rate'
    """
    require_matplotlib()
    plan = table if isinstance(table, SampleSize) else None
    rows = table.table if isinstance(table, SampleSize) else table
    columns = set(rows.columns) if isinstance(rows, pd.DataFrame) else set()
    is_power = columns >= _OF_POWER
    if not is_power and not columns >= _OF_ESTIMATORS:
        raise TypeError(
            "table must come from power_study, sample_size or estimator_study; got "
            f"{shown(list(rows.columns) if columns else rows)}. A Study has its own plot method."
        )
    rows = rows.reset_index(drop=True)
    x = "n"
    if is_power:
        x = "shift" if rows["shift"].nunique() > rows["n"].nunique() else "n"
        points = pd.DataFrame(
            {"y": rows["rejection_rate"], "low": rows["ci_low"], "high": rows["ci_high"]}
        )
    else:
        y = rows["mse"]
        reach = 1.96 * rows["mse_se"]
        # The axis is logarithmic, so an interval must stay above 0.
        points = pd.DataFrame({"y": y, "low": (y - reach).clip(lower=y / 10), "high": y + reach})
    rows, keys = _with_line_keys(rows, x, is_power)
    points["x"] = rows[x]
    points["line"] = line_names(rows, keys)

    (ax,) = panels(ax)
    styles = line_styles(ax, points["line"].unique().tolist())
    draw_lines(ax, points, rows[x], styles)
    ax.set_xlabel("sample size" if x == "n" else "shift")
    if is_power:
        ax.set(ylabel="rejection rate", ylim=(-0.02, 1.02))
        for level in rows["significance"].dropna().unique() if "significance" in rows else []:
            ax.axhline(level, zorder=0, **REFERENCE)
    else:
        ax.set(ylabel="mean squared error", yscale="log" if (points["y"] > 0).all() else "linear")
    if plan is not None and plan.n and plan.n_low and plan.n_high:
        ax.axvspan(plan.n_low, plan.n_high, color="0.9", zorder=0)
        ax.plot([0, plan.n, plan.n], [plan.power, plan.power, 0], "k--", linewidth=0.8)
        ax.annotate(f"n = {plan.n}", (plan.n_high, 0.02), (4, 0), textcoords="offset points")
    show_legend(ax, {name: style for name, style in styles.items() if name}, ", ".join(keys))
    return ax


def _with_line_keys(rows: pd.DataFrame, x: str, is_power: bool) -> tuple[pd.DataFrame, list[str]]:
    """Return the columns that tell the lines apart, and a table that has them."""
    own = ["test", "method", "significance", "n", "shift"] if is_power else ["estimator"]
    varying = [str(name) for name in rows if name != x and rows[name].astype(str).nunique() > 1]
    keys = [name for name in own if name in varying]
    for name in varying:
        if name in keys or name in _RESULTS:
            continue
        # A column of numbers may be a figure that the user has added, with a value for each row.
        is_label = not is_numeric_dtype(rows[name])
        has_whole_lines = rows.groupby(name, dropna=False, observed=True)[x].nunique().min() > 1
        if is_label or (has_whole_lines and rows.duplicated([x, *keys]).any()):
            keys.append(name)
    earlier = rows.groupby([x, *keys], dropna=False, observed=True).cumcount()
    if earlier.any():  # tables that were joined with nothing to tell them apart
        return rows.assign(table=earlier + 1), [*keys, "table"]
    return rows, keys
