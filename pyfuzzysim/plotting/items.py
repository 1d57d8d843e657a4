"""The pictures of a questionnaire, with a row for each item and group."""

from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.clusters.finding import interval_of_group
from pyfuzzysim.column.conversion import as_array
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.description.summaries import summary_of
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.plotting.canvas import MARKERS, name_rows, wrapped
from pyfuzzysim.plotting.kinds import Panel, segments

_CONFIDENCE = 0.95
_MOST_ANSWERS = 15
_LEAST_LABELLED = 0.04


def row_names(cuts: Cuts) -> list[str]:
    """Return each group's value of the first label, which names its row."""
    firsts = [group.start for group in cuts.meta.groups()]
    return [str(cuts.meta.labels[cuts.meta.by[0]][at]) if cuts.meta.by else "" for at in firsts]


def _heights(panel: Panel) -> tuple[FloatArray, float]:
    """Name the rows. Return where each group goes, from the top down, and the room that it has."""
    rows = pd.Index(row_names(panel.whole)).unique()
    name_rows(panel.ax, -np.arange(len(rows)), list(rows))
    panel.ax.set_ylim(0.5 - len(rows), 0.5)
    others = pd.DataFrame({n: panel.whole.meta.labels[n] for n in panel.whole.meta.by[1:]})
    abreast = max(len(others.drop_duplicates()), 1)
    room = 0.8 / abreast
    return room * ((abreast - 1) / 2 - panel.looks) - rows.get_indexer(
        pd.Index(row_names(panel.cuts))
    ), room


def draw_summaries(panel: Panel) -> None:
    """Draw each mean's support and core, and its expected value with its interval."""
    heights, room = _heights(panel)
    cuts = panel.cuts
    ax = panel.ax
    ends = summary_of(cuts, "mean").ends
    # The mean goes above its row and the interval below, so that neither hides the other.
    apart = min(0.2 * room, 0.11)
    above = heights + apart
    panel.lines(segments(ends[:, [0, 3]], above), panel.colours, linewidth=1.2)
    cores = ends[:, 2] - ends[:, 1]
    # The edge shows a triangle's core, which has no width.
    bar: Any = {
        "color": panel.colours * [1, 1, 1, 0.5],
        "edgecolor": panel.colours,
        "linewidth": 1.2,
    }
    ax.barh(above, cores, 1.8 * apart, ends[:, 1], **bar)
    ax.use_sticky_edges = False

    values = expected_values(cuts)
    for group, clusters, height, colour, look in zip(
        cuts.meta.groups(), panel.clusters, heights - apart, panel.colours, panel.looks, strict=True
    ):
        centre, low, high, _ = interval_of_group(values[group], clusters, _CONFIDENCE)
        marker = MARKERS[look % len(MARKERS)]
        ax.errorbar(
            centre,
            height,
            xerr=[[centre - low], [high - centre]],
            marker=marker,
            color="k",
            markerfacecolor=colour,
            markersize=5,
            markeredgewidth=0.7,
            elinewidth=1.2,
            capsize=2.5,
            zorder=3,
        )
    ax.grid(axis="x", color="0.92")
    ax.set_axisbelow(True)


def distinct_answers(cuts: Cuts) -> dict[Any, FloatArray]:
    """Return the colour of each answer that occurs, by rising expected value."""
    from matplotlib import colormaps

    _, firsts = np.unique(cuts.outline, axis=0, return_index=True)
    if len(firsts) > _MOST_ANSWERS:
        raise ValueError(
            f"frame must have at most {_MOST_ANSWERS} different answers for kind='counts'; got "
            f"{len(firsts):,}. Use kind='summary' or 'intervals'."
        )
    order = np.argsort(expected_values(cuts)[firsts], kind="stable")
    answers = as_array(cuts.bare().take(firsts[order]))
    return dict(zip(answers, colormaps["cividis_r"](np.linspace(0, 1, len(answers))), strict=True))


def draw_counts(panel: Panel) -> None:
    """Draw a bar for each group, divided by the shares of its answers, with their counts."""
    heights, room = _heights(panel)
    cuts = panel.cuts
    ax = panel.ax
    answers = as_array(cuts.bare())
    groups = cuts.meta.group_codes()
    sizes = np.bincount(groups)
    left = np.zeros(len(heights))
    for answer, colour in distinct_answers(panel.whole).items():
        counts = np.bincount(groups, np.asarray(answers == answer, dtype=bool))
        shares = counts / sizes
        bars = ax.barh(
            heights,
            100 * shares,
            0.92 * room,
            100 * left,
            color=colour,
            edgecolor="w",
            linewidth=0.5,
        )
        labels = np.where(shares >= _LEAST_LABELLED, counts.astype(int).astype(str), "")
        ax.bar_label(
            bars,
            labels,
            label_type="center",
            fontsize="small",
            color="k" if colour[1] > 0.5 else "w",
        )
        left += shares
    if cuts.meta.by[1:]:
        for height, name in zip(heights, panel.names, strict=True):
            ax.annotate(
                wrapped(name, 18),
                (100, height),
                (3, 0),
                textcoords="offset points",
                va="center",
                fontsize="small",
                parse_math=False,
            )
    ax.set_xlim(0, 100)
