"""Draw studies: a measure against a factor, with its intervals, or a zip plot."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, shown
from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.plotting.canvas import (
    DASHES,
    MARKERS,
    colours_for,
    panels,
    require_matplotlib,
    show_legend,
    wrapped,
)
from pyfuzzysim.studies.columns import COUNT, MCSE
from pyfuzzysim.studies.size_search import SampleSize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REFERENCE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "linestyle": (0, (4, 3))}
_MOST_TICKS = 8
# The share of a step between levels over which their lines are spread, so that all show.
_SPREAD = 0.3


_OF_POWER = {"n", "shift", "method", "rejection_rate", "ci_low", "ci_high"}
_OF_ESTIMATORS = {"n", "estimator", "mse", "mse_se"}
_RESULTS = {
    *("rejection_rate", "ci_low", "ci_high", "rejections", "replications", "realised_shift"),
    *("realised_correlation", "bias", "variance", "mse", "mse_se"),
}


_TITLES = {
    "rejection_rate": "rejection rate",
    "mean": "mean estimate",
    "mse": "mean squared error",
    "empirical_se": "empirical standard error",
    "model_se": "model standard error",
    "ci_length": "mean length of the interval",
}
_MOST_PANELS = 100
_PAGE = (10, 10)  # inches
_MOST_ROWS = 4
_MOST_INTERVALS = 1000


def line_names(table: pd.DataFrame, keys: Sequence[str]) -> "pd.Series[Any]":
    """Return the name of each row's line, which lists its levels of `keys`."""
    levels = zip(*(table[key].tolist() for key in keys), strict=True)
    names = [", ".join(map(str, each)) for each in levels] if keys else ""
    return pd.Series(names, table.index, dtype=object)


def line_styles(ax: "Axes", names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Return a style for each line. They differ in dashes and markers too, for print."""
    colours = colours_for(ax, [name or None for name in names])
    return {
        name: {
            "color": colour,
            "linestyle": DASHES[place % len(DASHES)],
            "marker": MARKERS[place % len(MARKERS)],
            "markersize": 4,
        }
        for place, (name, colour) in enumerate(zip(names, colours, strict=True))
    }


def draw_lines(
    ax: "Axes", points: pd.DataFrame, levels: "pd.Series[Any]", styles: dict[str, dict[str, Any]]
) -> None:
    """Draw the columns ``x``, ``y``, ``low``, ``high`` and ``line``, against all `levels`."""
    is_scale = is_numeric_dtype(levels) and not is_bool_dtype(levels)
    ticks = pd.Index(levels.unique())
    step = _step_between(ticks) if is_scale else 0.0
    for place, (name, style) in enumerate(styles.items()):
        rows = points[points["line"] == name]
        if rows.empty:
            continue
        offset = _SPREAD * ((place + 0.5) / len(styles) - 0.5)
        if is_scale:
            x = rows["x"].to_numpy(float) + offset * step
        else:
            x = ticks.get_indexer(pd.Index(rows["x"])) + offset
        order = np.argsort(x)
        y, low, high = rows[["y", "low", "high"]].to_numpy(float)[order].T
        errors = np.array([y - low, high - y]).clip(0)
        ax.errorbar(x[order], y, errors, elinewidth=0.8, **style)
    if not is_scale:
        ax.set_xticks(range(len(ticks)), [wrapped(each, 14) for each in ticks], parse_math=False)
        ax.set_xlim(-0.5, len(ticks) - 0.5)
    elif 1 < len(ticks) <= _MOST_TICKS and _are_apart(np.sort(ticks.to_numpy(float))):
        ax.set_xticks(ticks, [f"{each:g}" for each in ticks])


def _step_between(ticks: "pd.Index[Any]") -> float:
    """Return a length along a scale, a part of which parts the lines but misplaces no point."""
    places = np.sort(ticks.dropna().to_numpy(float))
    return min(np.diff(places).min(), np.ptp(places) / 6) if len(places) > 1 else 0.0


def _are_apart(places: Any) -> bool:
    """Tell whether labels at these places would leave each other room."""
    return bool(np.diff(places).min() > np.ptp(places) / 10)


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


class _Panel(NamedTuple):
    ax: "Axes"
    rows: pd.DataFrame


def plot_measure(
    summary: pd.DataFrame,
    factors: Sequence[str],
    measure: str | None,
    places: tuple[str | None, str | None, str | None],
    nominal: Mapping[str, float],
    baseline: str | None,
    ax: Any,
) -> Any:
    """Draw one measure. `places` names the factors of the x axis, the columns and the rows."""
    require_matplotlib()
    measure = _checked_measure(summary, measure)
    keys = ["method", *factors]
    _check_places(dict(zip(("x", "col", "row"), places, strict=True)), keys)
    x, col, row = places
    if baseline is not None and summary["method"].nunique() > 1:
        summary = summary[summary["method"] != baseline]
    summary = summary[summary[measure].notna().groupby(summary["method"]).transform("any")]
    free = [key for key in keys if key not in places and summary[key].nunique(dropna=False) > 1]
    if x is None:
        x = max(
            reversed(free),
            key=lambda key: (key != "method", summary[key].nunique()),
            default="method",
        )
    lines = [key for key in free if key != x]

    is_share = measure in nominal and baseline is None
    points = _with_intervals(summary, measure, is_share)
    points["x"] = summary[x]
    points["line"] = line_names(summary, lines)
    grid, found = _panels_for(summary, [row] if row else [], [col] if col else [], ax)
    styles = line_styles(found[0].ax, points["line"].unique().tolist())
    if x == "method":  # methods have no order, so no line joins them
        styles = {name: style | {"linestyle": "none"} for name, style in styles.items()}
    reference = nominal[measure] if is_share else None
    if baseline is not None or measure == "bias":
        reference = 0
    for panel in found:
        draw_lines(panel.ax, points.loc[panel.rows.index], summary[x], styles)
        if reference is not None:
            panel.ax.axhline(reference, zorder=0, **REFERENCE)

    title = _TITLES.get(measure, measure)
    _name_axes(grid, x, title if baseline is None else f"{title}, less that of {baseline}")
    entries = {name: style for name, style in styles.items() if name}
    if is_share:
        entries[f"nominal {reference:g}"] = REFERENCE
    show_legend(grid.flat[0], entries, ", ".join(lines), beside_figure=ax is None)
    return grid.item() if grid.size == 1 else grid


def plot_zip(
    replicates: pd.DataFrame,
    factors: Sequence[str],
    col: str | None,
    row: str | None,
    confidence: float,
    ax: Any,
) -> Any:
    """Draw each interval less the truth, ranked by how near it comes to missing."""
    require_matplotlib()
    keys = ["method", *factors]
    _check_places({"col": col, "row": row}, keys)
    table = _intervals_of(replicates, keys)
    # Intervals of different conditions are never ranked together, so every factor gets panels.
    free = [key for key in keys if key not in (col, row) and table[key].nunique(dropna=False) > 1]
    columns = [col] if col else free[:1]
    rows = [key for key in [row, *free] if key and key not in columns]
    grid, found = _panels_for(table, rows, columns, ax, may_wrap=row is None)
    covering, missing = colours_for(found[0].ax, ["covers", "misses"])
    styles = {
        "covers": {"color": covering, "alpha": 0.45},
        "misses": {"color": missing},
    }
    ends = table[["ci_low", "ci_high"]].to_numpy()
    reach = 1.1 * np.quantile(np.abs(ends[np.isfinite(ends)]), 0.995) or 1
    for panel in found:
        low, high, centiles = _ranked(*panel.rows[["ci_low", "ci_high"]].to_numpy().T)
        covers = (low <= 0) & (high >= 0)
        low, high = np.clip([low, high], -2 * reach, 2 * reach)
        for name, chosen in (("covers", covers), ("misses", ~covers)):
            panel.ax.hlines(
                centiles[chosen], low[chosen], high[chosen], linewidth=0.8, **styles[name]
            )
        panel.ax.axvline(0, color="black", linewidth=0.8)
        panel.ax.axhline(100 * confidence, **REFERENCE)
        share = ((panel.rows["ci_low"] <= 0) & (panel.rows["ci_high"] >= 0)).mean()
        panel.ax.text(0.02, 0.02, f"{share:.1%}\ncover", transform=panel.ax.transAxes, size="small")
        panel.ax.set(xlim=(-reach, reach), ylim=(0, 100.5))
    _name_axes(grid, "interval less the truth", "centile of the distance")
    entries = {**styles, f"nominal {confidence:.0%}": REFERENCE}
    show_legend(grid.flat[0], entries, "", beside_figure=ax is None)
    return grid.item() if grid.size == 1 else grid


def _checked_measure(summary: pd.DataFrame, measure: str | None) -> str:
    names = [name for name in summary if f"{name}{MCSE}" in summary and not is_fuzzy(summary[name])]
    if measure is None and names:
        return str(names[0])
    if measure not in names:
        raise ValueError(
            f"measure must be 'zip' or one of {shown(names)}; got {shown(measure)}. A rejection "
            "rate needs methods that return a 'pvalue', and a bias or a coverage needs a truth."
        )
    return str(measure)


def _check_places(places: Mapping[str, str | None], keys: Sequence[str]) -> None:
    given = [as_choice(key, name, keys) for name, key in places.items() if key is not None]
    if len(set(given)) < len(given):
        raise ValueError(f"{', '.join(places)} must name different factors; got {given}.")


def _with_intervals(summary: pd.DataFrame, measure: str, is_share: bool) -> pd.DataFrame:
    y = summary[measure].where(np.isfinite(summary[measure]))
    counts = summary.get(measure + COUNT, summary["replications"])
    if is_share:
        # The exact interval, as a share of 0 or 1 has a standard error of 0.
        hits = (y * counts).round()
        misses = counts - hits
        low = np.where(hits > 0, scipy.special.betaincinv(hits, misses + 1, 0.025), 0)
        high = np.where(misses > 0, scipy.special.betaincinv(hits + 1, misses, 0.975), 1)
    else:
        reach = scipy.special.stdtrit(counts - 1, 0.975) * summary[measure + MCSE]
        low = y - reach
        high = y + reach
    return pd.DataFrame({"y": y, "low": low, "high": high})


def _intervals_of(replicates: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Return the intervals that succeeded, less their truth."""
    needed = ["ci_low", "ci_high", "truth"]
    table = replicates[replicates["error"].isna()].reindex(columns=[*keys, *needed])
    table = table.dropna(subset=needed)
    for name in needed:
        if is_fuzzy(table[name]):
            numbers = table[name].fs
            table = table.assign(**{name: numbers.a1})[numbers.a1 == numbers.a4]
    if table.empty:
        raise ValueError("A zip plot needs a plain ci_low, ci_high and truth; got no such row.")
    return table.assign(
        ci_low=table["ci_low"] - table["truth"], ci_high=table["ci_high"] - table["truth"]
    )


def _ranked(low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return intervals from the best centred to the worst miss, with their centiles."""
    with np.errstate(invalid="ignore", divide="ignore"):
        distance = np.abs(low + high) / (high - low)  # above 1 for a miss
    # A one-sided interval is ranked by how far its end is from the truth.
    nearest = np.maximum(low, -high)
    order = np.lexsort([nearest, np.nan_to_num(distance), nearest > 0])
    ranks = np.unique(np.linspace(0, len(order) - 1, _MOST_INTERVALS).round().astype(int))
    return low[order[ranks]], high[order[ranks]], 100 * (ranks + 1) / len(order)


def _panels_for(
    table: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    ax: Any,
    may_wrap: bool = False,
) -> tuple[Any, list[_Panel]]:
    """Return an array of Axes, and each that has rows of the table with those rows."""
    from matplotlib import pyplot

    row_of, row_titles = pd.factorize(_titles(table, rows))
    column_of, column_titles = pd.factorize(_titles(table, columns))
    shape = len(row_titles), len(column_titles)
    if shape[0] * shape[1] > _MOST_PANELS:
        raise ValueError(
            f"The plot would have {shape[0] * shape[1]:,} panels, over the limit of "
            f"{_MOST_PANELS}. Pass a part of the replicates to fs.Study, and plot that."
        )
    # Many rows go on in further columns, so that the figure fits a page.
    wraps = may_wrap and ax is None and shape[0] > _MOST_ROWS
    blocks = max(round(math.sqrt(shape[0] / shape[1])), 1) if wraps else 1
    places = (math.ceil(shape[0] / blocks), blocks * shape[1])
    if ax is None:
        size = (2.4 + 2.7 * places[1], 0.9 + 2.4 * places[0]) if max(places) > 1 else (7, 4.2)
        options: dict[str, Any] = {"sharex": True, "sharey": True, "layout": "constrained"}
        figsize = tuple(np.minimum(size, _PAGE))
        _, grid = pyplot.subplots(*places, squeeze=False, figsize=figsize, **options)
    else:
        grid = np.array(panels(ax, shape[0] * shape[1]), dtype=object).reshape(shape)
    is_small = max(places) > _MOST_ROWS
    found = []
    for own in grid.flat[shape[0] * shape[1] :]:
        own.set_axis_off()
    for own, (i, j) in zip(grid.flat, np.ndindex(shape), strict=False):
        title = ", ".join(filter(None, [row_titles[i], column_titles[j]]))
        text = wrapped(title, 24 if is_small else 32)
        own.set_title(text, size="x-small" if is_small else "medium", parse_math=False)
        if (is_here := (row_of == i) & (column_of == j)).any():
            found.append(_Panel(own, table[is_here]))
    return grid, found


def _titles(table: pd.DataFrame, keys: Sequence[str]) -> Any:
    """Return each row's title. A method's name speaks for itself."""
    named = {
        key: table[key].map(str if key == "method" else f"{key} = {{}}".format) for key in keys
    }
    return line_names(pd.DataFrame(named, table.index), keys).to_numpy()


def _name_axes(grid: Any, x: str, y: str) -> None:
    if max(grid.shape) > _MOST_ROWS:  # small panels have no room for a name each
        grid[0, 0].figure.supxlabel(x, parse_math=False)
        grid[0, 0].figure.supylabel(y, parse_math=False)
        return
    for own in grid[-1]:
        own.set_xlabel(wrapped(x), parse_math=False)
    for own in grid[:, 0]:
        own.set_ylabel(wrapped(y, 26), parse_math=False)
