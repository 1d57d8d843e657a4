"""Draw a fitted linear model."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyfuzzysim.column.array import is_fuzzy
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.linear.anova import fitted_numbers
from pyfuzzysim.linear.fitting import Fit
from pyfuzzysim.linear.formulas.parts import has_levels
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

_GRID = 50
_MOST_LINES = 4
_FEWEST_VALUES = 6


def plot_model(fit: Fit, table: pd.DataFrame, ax: Any) -> Any:
    """Draw the coefficients in `table`, the fit against any covariate, and the residuals."""
    require_matplotlib()
    if len(table) > 1:
        table = table[~fit.is_intercept]
    data = fit.coding.table
    covariates = [name for name in data if _is_covariate(fit, str(name))]
    names = [wrapped(name, 36) for name in table.index]
    count = 2 + bool(covariates)
    height = max(3.4, 1 + sum(0.1 + 0.17 * (name.count("\n") + 1) for name in names))
    axes = panels(ax, count, share_x=False, share_y=False, figsize=(1 + 3.6 * count, height))

    colour = colours_for(axes[0], [None])[0]
    rows = -np.arange(len(table))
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
        _draw_fit(axes[1], fit, str(covariates[0]))
        axes[1].scatter(data[covariates[0]], observed, color="0.5", zorder=0, **dots)
    return np.array(axes, dtype=object)


def _is_covariate(fit: Fit, name: str) -> bool:
    """Tell whether a column holds numbers, of which enough differ to draw a curve against."""
    column = fit.coding.table[name]
    is_number = column.dtype.kind in "if" and not fit.coding.predictors[name].is_factor
    return is_number and column.nunique() >= _FEWEST_VALUES


def _grid_of(fit: Fit, covariate: str) -> Any:
    """Return even steps; or fitted values, where the formula cannot code any others."""
    column = fit.coding.table[covariate]
    for name, part in fit.formula.parts.items():
        needs_fitted = name in fit.coding.depends_on_other_rows or has_levels(
            fit.coding.values[name]
        )
        if needs_fitted and covariate in part.columns:
            return np.unique(np.quantile(column, np.linspace(0, 1, _GRID), method="nearest"))
    return np.linspace(column.min(), column.max(), _GRID)


def _typical_row(column: "pd.Series[Any]") -> int:
    """Return the place of the median or the commonest value, which so is one that was fitted."""
    values = column.fs.expected_value if is_fuzzy(column) else column
    if values.dtype.kind in "ifb":
        return int(np.argsort(values.to_numpy())[len(values) // 2])
    return int((values == values.mode()[0]).argmax())


def _draw_fit(ax: "Axes", fit: Fit, covariate: str) -> None:
    """Draw a band for each level of the first small factor, with the rest at typical values."""
    data = fit.coding.table
    grid = _grid_of(fit, covariate)
    new = pd.DataFrame(index=range(len(grid)))
    for name, column in data.items():
        new[name] = column.array.take(np.full(len(grid), _typical_row(column)))
    new[covariate] = grid

    small = (n for n, c in data.items() if not is_fuzzy(c) and c.nunique() <= _MOST_LINES)
    factor = next(small, None)
    tables = {"": new}
    if factor is not None:
        levels = data[factor].drop_duplicates().sort_values()
        tables = {str(level): new.assign(**{str(factor): level}) for level in levels}
    colours = colours_for(ax, [None] if factor is None else list(tables))
    entries = {}
    for dashes, colour, (name, table) in zip(DASHES, colours, tables.items(), strict=False):
        matrix, rows = fit.coding.matrix_of(table)
        fitted = pd.Series(fitted_numbers(fit, matrix)).fs
        for alpha, opacity in ((0, 0.12), (1, 0.25)):
            lower, upper = fitted.cut(alpha).to_numpy(float).T
            ax.fill_between(grid[rows], lower, upper, color=colour, alpha=opacity, linewidth=0)
        entries[name] = {"color": colour, "linestyle": dashes}
        ax.plot(grid[rows], fitted.expected_value, **entries[name])
    if factor is not None:
        show_legend(ax, entries, str(factor))

    held = [f"{name} = {new[name][0]}" for name in data if name not in (covariate, factor)]
    label = f"{covariate}\nat {', '.join(held)}" if held else covariate
    ax.set_xlabel(wrapped(label), parse_math=False)
    ax.set_ylabel(wrapped(fit.formula.response_name), parse_math=False)
    ax.set_title("Fitted support and core")
