"""Draw a fitted linear model."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.rows import is_fuzzy
from pyfuzzysim.linear.model import LinearModel
from pyfuzzysim.plotting.canvas import (
    DASHES,
    colours_for,
    name_rows,
    panels,
    require_matplotlib,
    show_legend,
    wrapped,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRID, _MOST_LINES, _FEWEST_VALUES = 50, 4, 6


def plot_model(model: LinearModel, ax: Any) -> Any:
    """Draw the effects, the fit against a covariate if there is one, and the residuals."""
    require_matplotlib()
    fit, table = model.arrays, model.coefficients()
    table = table.drop(index="Intercept", errors="ignore") if len(table) > 1 else table
    data = fit.data[fit.formula.predictors]
    is_measured = {
        n: is_numeric_dtype(c) and not is_bool_dtype(c) and c.nunique() >= _FEWEST_VALUES
        for n, c in data.items()
    }
    covariates = [name for name, measured in is_measured.items() if measured]
    names = [wrapped(name, 36) for name in table.index]
    count = 2 + bool(covariates)
    height = max(3.4, 1 + sum(0.1 + 0.17 * (name.count("\n") + 1) for name in names))
    axes = panels(ax, count, share_x=False, share_y=False, figsize=(1 + 3.6 * count, height))

    colour, rows = colours_for(axes[0], [None])[0], -np.arange(len(table))
    axes[0].axvline(0, color="0.6", linewidth=0.8)
    axes[0].errorbar(
        table["estimate"],
        rows,
        xerr=table["ci_high"] - table["estimate"],
        fmt="o",
        color=colour,
        markersize=4,
    )
    name_rows(axes[0], rows, names)
    axes[0].set(
        xlabel="effect on the expected value",
        ylim=(0.5 - len(table), 0.5),
        title="Effects, with 95% intervals",
    )

    observed = expected_values(fit.numbers)
    fitted = expected_values(Polygons.from_outline(fit.numbers.alpha, fit.outlines(fit.matrix)))
    dots: dict[str, Any] = {"s": 9, "linewidths": 0, "alpha": min(0.7, 12 / len(observed) ** 0.5)}
    axes[-1].axhline(0, color="0.6", linewidth=0.8)
    axes[-1].scatter(fitted, observed - fitted, color=colour, **dots)
    axes[-1].set(xlabel="fitted expected value", ylabel="residual", title="Residuals")
    if covariates:
        _draw_fit(axes[1], model, data, covariates[0])
        axes[1].scatter(data[covariates[0]], observed, color="0.5", zorder=0, **dots)
    return np.array(axes, dtype=object)


def _draw_fit(ax: "Axes", model: LinearModel, data: pd.DataFrame, covariate: Any) -> None:
    """Draw a band for each level of the first small factor, with the rest at typical values."""
    grid = np.linspace(data[covariate].min(), data[covariate].max(), _GRID)
    new = data.iloc[[0] * _GRID].reset_index(drop=True)
    for name, column in data.items():
        # A value that occurs, so that a factor coded in numbers stays at a level.
        values = column.fs.expected_value if is_fuzzy(column) else column
        is_ordered = is_numeric_dtype(values)
        at = (
            np.argsort(values.to_numpy())[len(values) // 2]
            if is_ordered
            else (values == values.mode()[0]).argmax()
        )
        new[name] = column.array.take(np.full(_GRID, at))
    new[covariate] = grid
    factors = [n for n, c in data.items() if not is_fuzzy(c) and c.nunique() <= _MOST_LINES][:1]
    levels = {str(v): {str(n): v} for n in factors for v in data[n].drop_duplicates().sort_values()}
    entries = {}
    for dashes, colour, (name, level) in zip(
        DASHES, colours_for(ax, list(levels) or [None]), (levels or {"": {}}).items(), strict=False
    ):
        fitted = model.predict(new.assign(**level)).fs
        for alpha, opacity in ((0, 0.12), (1, 0.25)):
            ax.fill_between(
                grid, *fitted.cut(alpha).to_numpy(float).T, color=colour, alpha=opacity, linewidth=0
            )
        entries[name] = {"color": colour, "linestyle": dashes}
        ax.plot(grid, fitted.expected_value, **entries[name])
    show_legend(ax, entries if levels else {}, "".join(map(str, factors)))
    held = [f"{n} = {new[n][0]}" for n in data if n != covariate and n not in factors]
    note = "\nat " * bool(held) + ", ".join(held)
    ax.set_xlabel(wrapped(f"{covariate}{note}"), parse_math=False)
    ax.set_ylabel(wrapped(model.arrays.formula.response_name), parse_math=False)
    ax.set_title("Fitted support and core")
