"""Draw a `Study` in panels: any measure of its summary, or its intervals as a zip plot."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, shown
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.plotting.canvas import colours_for, panels, require_matplotlib, show_legend, wrapped
from pyfuzzysim.plotting.performance import REFERENCE, draw_lines, line_names, line_styles
from pyfuzzysim.studies.columns import COUNT, MCSE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
