"""The pictures of membership functions: curves, intervals, means and boxes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.clusters.finding import interval_of_group
from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.description.robust import for_a_median, outlier_scores
from pyfuzzysim.description.summaries import summary_of
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.inference.bands import bands_of
from pyfuzzysim.plotting.canvas import DASHES, MARKERS, name_rows, wrapped
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.tables.conversion import as_array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKED_NUMBERS = 10
_MARKED_LEVELS = 12
_BAND_CONFIDENCE = 0.95
_BAND_RESAMPLES = 1999
_DENSE_FROM = 2000
_PIXELS = (50, 160)
BOX_HEIGHT = 0.85

_CONFIDENCE = 0.95
_MOST_ANSWERS = 15
_LEAST_LABELLED = 0.04


@dataclass(frozen=True)
class Panel:
    """Axes, the numbers that go on them, and how they look."""

    ax: "Axes"
    cuts: Cuts
    whole: Cuts  # the numbers of all panels
    colours: FloatArray  # a row for each group
    looks: IntArray  # each group's place among the dashes and markers
    names: list[str | None]
    style: dict[str, Any]
    with_means: bool
    is_filled: bool
    may_mark_knots: bool
    expectation: Cuts | None = None  # of a model, which is drawn in the place of the means
    clusters: Sequence[Clusters] = ()  # of each group, where intervals are drawn

    def lines(self, points: FloatArray, colours: FloatArray, **defaults: Any) -> None:
        """Draw lines as one collection. The user's style overrides the defaults."""
        from matplotlib.collections import LineCollection

        self.ax.add_collection(
            LineCollection(list(points), colors=colours, **defaults | self.style)
        )

    def shade(self, points: FloatArray, colours: FloatArray, alpha: float) -> None:
        """Fill polygons, as one collection."""
        from matplotlib.collections import PolyCollection

        areas = PolyCollection(list(points), facecolors=colours, linewidths=0, alpha=alpha)
        self.ax.add_collection(areas)

    def dashes(self, groups: Any = slice(None)) -> list[Any]:
        """Return the line style of each of these groups."""
        return [DASHES[look % len(DASHES)] for look in self.looks[groups]]

    def bold(self, points: FloatArray) -> None:
        """Draw one number for each group, on top of the rest."""
        from matplotlib.patheffects import withStroke

        halo = [withStroke(linewidth=3.6, foreground="white")]
        self.lines(
            points,
            self.colours,
            linewidth=2.2,
            linestyle=self.dashes(),
            zorder=3,
            path_effects=halo,
        )


def draw_curves(panel: Panel) -> None:
    """Draw each membership function, thinner and paler the more there are."""
    cuts = panel.cuts
    order = _interleaved(panel.cuts)
    points = _points(cuts.alpha, cuts.outline)
    colours = panel.colours[cuts.meta.group_codes()]
    look = _look_of_crowd(len(cuts))
    look["alpha"] *= 0.5 if panel.with_means else 1
    if len(cuts) >= _DENSE_FROM and not panel.style and not panel.is_filled:
        _draw_density(panel)
    elif panel.looks.any():
        dashes = panel.dashes(cuts.meta.group_codes()[order])
        panel.lines(points[order], colours[order], linestyle=dashes, **look)
    else:
        panel.lines(points[order], colours[order], **look)
    if panel.with_means:
        means = summary_of(cuts, "mean") if panel.expectation is None else panel.expectation
        panel.bold(_points(means.alpha, means.outline))
        if panel.is_filled:
            panel.shade(_points(means.alpha, means.outline), panel.colours, 0.2)
    elif panel.is_filled:
        panel.shade(points[order], colours[order], max(0.25 * look["alpha"] ** 2, 0.004))
    if panel.may_mark_knots and len(cuts) <= _MARKED_NUMBERS and cuts.width <= _MARKED_LEVELS:
        for group, colour in zip(cuts.meta.groups(), panel.colours, strict=True):
            x, y = points[group].reshape(-1, 2).T
            panel.ax.plot(
                x, y, "o", color=colour, markersize=3.5, alpha=(look | panel.style)["alpha"]
            )


def _draw_density(panel: Panel) -> None:
    """Shade by how many arms cross each pixel, and outline where the middle 80% of each arm lie."""
    cuts = panel.cuts
    rows, columns = _PIXELS
    span = cuts.lower.min(), cuts.upper.max() + (np.ptp(cuts.outline) == 0)
    levels = np.linspace(0, 1, rows)
    counts = np.zeros((len(panel.colours), rows, columns))
    for place, group in enumerate(cuts.meta.groups()):
        numbers = cuts.bare().take(group)
        lower, upper = np.empty((2, 3, rows))
        for row, level in enumerate(levels):  # as all rows at once would take gigabytes
            cut = numbers.at(np.array([level]))
            counts[place, row] = np.histogram(cut.outline, columns, span)[0]
            lower[:, row], upper[:, row] = np.quantile(cut.outline, [0.1, 0.5, 0.9], axis=0).T
        deciles = _points(levels, np.hstack([lower, upper[:, ::-1]]))
        panel.lines(
            deciles,
            panel.colours[[place]],
            linewidth=[0.7, 1.6, 0.7],
            linestyle=panel.dashes([place]),
        )
    total = counts.sum(axis=0)
    image = np.einsum("gyx,gc->yxc", counts / total.clip(1), panel.colours).clip(0, 1)
    image[..., 3] = 0.6 * (total / total.max()) ** 0.7
    drawn = panel.ax.imshow(
        image, extent=(*span, 0, 1), origin="lower", aspect="auto", interpolation="bilinear"
    )
    drawn.sticky_edges.x[:] = drawn.sticky_edges.y[:] = []
    panel.ax.autoscale()


def draw_intervals(panel: Panel) -> None:
    """Draw a row for each number: its support thin and its core thick, in rising order."""
    cuts = panel.cuts
    groups = panel.cuts.meta.group_codes()
    order = np.lexsort([expected_values(cuts), -groups])  # the first group on top
    rows = np.arange(1, len(cuts) + 1)
    room = float(np.clip(220 / max(len(cuts), 1), 0.25, 9))
    ends = cuts.ends[order]
    colours = panel.colours[groups[order]]
    if not len(ends):
        return
    support, core = (segments(ends[:, sides], rows) for sides in ([0, 3], [1, 2]))
    panel.lines(support, colours, linewidth=max(room / 5, 0.2), alpha=min(0.3 + room / 4, 1))
    thickness = max(0.65 * room, 0.5)
    panel.lines(core, colours, linewidth=thickness, capstyle="round")
    # A line of no length is not drawn, and one of hardly any is not seen.
    if (is_point := ends[:, 2] - ends[:, 1] <= 1e-3 * np.ptp(ends)).any():
        size = max(panel.style.get("linewidth", thickness), 1.5) ** 2
        x = ends[is_point, 1]
        y = rows[is_point]
        alpha = panel.style.get("alpha")
        panel.ax.scatter(x, y, size, colours[is_point], linewidths=0, alpha=alpha, zorder=2)
    edges = len(cuts) + 0.5 - np.array([[each.start, each.stop] for each in cuts.meta.groups()])
    if panel.with_means:
        centres = expected_values(summary_of(cuts, "mean"))
        panel.ax.vlines(centres, *edges.T, color="k", linestyle="--", linewidth=1)
    if cuts.meta.by:
        name_rows(panel.ax, edges.mean(axis=1), panel.names)
    else:
        panel.ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def draw_means(panel: Panel) -> None:
    """Draw each group's mean in its confidence band."""
    # A fixed seed, so that a picture is the same each time it is drawn.
    draws = Draws(_BAND_RESAMPLES, np.random.default_rng(0))
    means, reaches = bands_of(panel.cuts, _BAND_CONFIDENCE, 1 / 3, draws)
    knots = np.vstack([reach.knots for reach in reaches])
    bounded = np.isfinite(knots).all(axis=1)
    low, high = (_points(means.alpha, (means.outline + sign * knots)[bounded]) for sign in (-1, 1))
    _shade_arms(panel, low, high, panel.colours[bounded], 0.25)
    if panel.is_filled:
        panel.shade(_points(means.alpha, means.outline), panel.colours, 0.1)
    panel.bold(_points(means.alpha, means.outline))


def draw_boxes(panel: Panel) -> None:
    """Draw each group's median, the envelope of the half nearest to it, and the outliers.

    Several groups get a row each, from the top down.
    """
    cuts = for_a_median(panel.cuts)
    groups = panel.cuts.meta.group_codes()
    scores, box = outlier_scores(cuts)
    is_apart = panel.looks.any() or len(panel.looks) > 1
    is_outlier = scores["is_outlier"]

    def placed(outlines: FloatArray, own: Any = slice(None)) -> FloatArray:
        points = _points(cuts.alpha, outlines)
        if is_apart:
            points[..., 1] = BOX_HEIGHT * points[..., 1] - panel.looks[own, np.newaxis]
        return points

    # An opaque tint, so that the two arms' envelopes make no darker shade where they overlap.
    pale = 1 - 0.25 * (1 - panel.colours)
    _shade_arms(panel, placed(box.low), placed(box.high), pale, 1)
    own = groups[is_outlier]
    look = _look_of_crowd(4 * int(is_outlier.sum()))
    panel.lines(placed(cuts.outline[is_outlier], own), panel.colours[own], linestyle="--", **look)
    if panel.is_filled:
        panel.shade(placed(box.median), panel.colours, 0.1)
    replace(panel, looks=0 * panel.looks).bold(placed(box.median))


def _shade_arms(
    panel: Panel, start: FloatArray, stop: FloatArray, colours: FloatArray, alpha: float
) -> None:
    """Shade between two outlines of each group, on the left arm and on the right."""
    arms = (slice(start.shape[1] // 2), slice(start.shape[1] // 2, None))
    strips = np.vstack([np.hstack([start[:, arm], stop[:, arm][:, ::-1]]) for arm in arms])
    panel.shade(strips, np.vstack([colours, colours]), alpha)


def _points(alpha: FloatArray, outline: FloatArray) -> FloatArray:
    return np.stack([outline, np.broadcast_to(np.append(alpha, alpha[::-1]), outline.shape)], -1)


def segments(sides: FloatArray, rows: Any) -> FloatArray:
    """Return a level line between each pair of sides."""
    return np.stack([sides, np.column_stack([rows, rows])], axis=-1)


def _look_of_crowd(count: int) -> dict[str, float]:
    crowd = max(count / 5, 1)
    return {"linewidth": max(1.8 / crowd**0.25, 0.3), "alpha": max(crowd**-0.45, 0.03)}


def _interleaved(cuts: Cuts) -> IntArray:
    """Return a drawing order that takes from the groups in turn, so that none hides another."""
    groups = cuts.meta.group_codes()
    place_in_group = np.arange(len(groups)) - np.searchsorted(groups, groups)
    return np.argsort(place_in_group / np.bincount(groups)[groups], kind="stable")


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
