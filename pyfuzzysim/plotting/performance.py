"""Draw a measure of performance against a factor: a line for each group, with intervals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from pyfuzzysim.plotting.canvas import DASHES, MARKERS, colours_for, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

REFERENCE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "linestyle": (0, (4, 3))}
_MOST_TICKS = 8
# The share of a step between levels over which their lines are spread, so that all show.
_SPREAD = 0.3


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
