"""Draw the measured error rates."""

import numpy as np
import pandas as pd
from matplotlib import colors, pyplot

_NEW_TRAPEZOIDS = ["va", "ew", "vaf", "vaa", "d", "w"]


def draw(table: pd.DataFrame, most: float, path: str) -> None:
    """Save the worst rate of silent errors over the designs, by procedure, population and size."""
    methods = table["method"].replace(_NEW_TRAPEZOIDS, "new trapezoids")
    names = (table["test"] + ": " + methods).mask(table["test"].str.startswith("lm"), table["test"])
    worst = table.groupby([names, "n", "population"], sort=False)["silent"].max().unstack([1, 2])
    worst = 100 * worst.reindex(names.unique())
    sizes, populations = sorted(table["n"].unique()), table["population"].unique()
    shades = colors.ListedColormap(["#eef3f8", "#bcd4ea", "#f6c667", "#e07b39"])
    scale = colors.BoundaryNorm([0, 6.5, 100 * most + 1e-9, 10.5, 100], shades.N)

    figure, axes = pyplot.subplots(
        1, len(sizes), sharey=True, figsize=(11, 10), layout="constrained"
    )
    for ax, n in zip(axes, sizes, strict=True):
        rates = worst[n].reindex(columns=populations).to_numpy()
        ax.imshow(rates, shades, scale, aspect="auto")
        for row, column in np.argwhere(np.isfinite(rates)):
            ax.text(column, row, f"{rates[row, column]:.0f}", ha="center", va="center", size=8)
        ax.set_xticks(range(len(populations)), populations, rotation=90, size=9)
        ax.set_yticks(range(len(worst)), worst.index, size=9)
        ax.tick_params(length=0)
        ax.set_title(f"n = {n}")
    figure.suptitle(f"Wrong with no warning, in percent; yellow and orange are over {most:.1%}")
    figure.savefig(path, dpi=110)
