"""The ways to draw a sample's groups on one pair of axes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim.core.integrals import expected_values
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.description.summaries import summary_of
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.inference.bands import bands_of
from pyfuzzysim.resampling.draws import Draws

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKED_NUMBERS, _MARKED_LEVELS = 10, 12
_BAND_CONFIDENCE, _BAND_RESAMPLES, _FENCE = 0.95, 1999, 1.5


@dataclass(frozen=True)
class Panel:
    """Axes, the numbers that go on them, and how they look."""

    ax: "Axes"
    cuts: Cuts
    colours: FloatArray  # a row for each group
    style: dict[str, Any]
    with_means: bool
    is_filled: bool
    may_mark_knots: bool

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

    def bold(self, centres: Polygons) -> None:
        """Draw one number for each group, on top of the rest."""
        from matplotlib.patheffects import withStroke

        halo = [withStroke(linewidth=3.6, foreground="white")]
        points = _points(centres.alpha, centres.outline)
        self.lines(points, self.colours, linewidth=2.2, zorder=3, path_effects=halo)


def draw_curves(panel: Panel) -> None:
    """Draw each membership function, thinner and paler the more there are."""
    cuts, order = panel.cuts, _interleaved(panel.cuts)
    points, colours = _points(cuts.alpha, cuts.outline), panel.colours[cuts.meta.group_codes()]
    look = _look_of_crowd(len(cuts))
    look["alpha"] *= 0.5 if panel.with_means else 1
    panel.lines(points[order], colours[order], **look)
    if panel.with_means:
        means = summary_of(cuts, "mean")
        panel.bold(means)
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


def draw_intervals(panel: Panel) -> None:
    """Draw a row for each number: its support thin and its core thick, in rising order."""
    cuts, groups = panel.cuts, panel.cuts.meta.group_codes()
    order = np.lexsort([expected_values(cuts), groups])
    rows = np.arange(1, len(cuts) + 1)
    room = float(np.clip(220 / max(len(cuts), 1), 0.25, 9))
    ends, colours = cuts.ends[order], panel.colours[groups]
    if not len(ends):
        return
    support, core = (_rows(ends[:, sides], rows) for sides in ([0, 3], [1, 2]))
    panel.lines(support, colours, linewidth=max(room / 5, 0.2), alpha=min(0.3 + room / 4, 1))
    thickness = max(0.65 * room, 0.5)
    panel.lines(core, colours, linewidth=thickness, capstyle="round")
    # A line of no length is not drawn, and one of hardly any is not seen.
    if (is_point := ends[:, 2] - ends[:, 1] <= 1e-3 * np.ptp(ends)).any():
        size = max(panel.style.get("linewidth", thickness), 1.5) ** 2
        x, y, alpha = ends[is_point, 1], rows[is_point], panel.style.get("alpha")
        panel.ax.scatter(x, y, size, colours[is_point], linewidths=0, alpha=alpha, zorder=2)
    if panel.with_means:
        centres = expected_values(summary_of(cuts, "mean"))
        edges = np.array([[each.start, each.stop] for each in cuts.meta.groups()]) + 0.5
        panel.ax.vlines(centres, *edges.T, color="k", linestyle="--", linewidth=1)
    panel.ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def draw_means(panel: Panel) -> None:
    """Draw each group's mean in its confidence band."""
    # A fixed seed, so that a picture is the same each time it is drawn.
    draws = Draws(_BAND_RESAMPLES, np.random.default_rng(0))
    means, reaches = bands_of(panel.cuts, _BAND_CONFIDENCE, 1 / 3, draws)
    knots = np.vstack([reach.knots for reach in reaches])
    bounded = np.isfinite(knots).all(axis=1)
    low, high = ((means.outline + sign * knots)[bounded] for sign in (-1, 1))
    _shade_arms(panel, means.alpha, low, high, panel.colours[bounded])
    if panel.is_filled:
        panel.shade(_points(means.alpha, means.outline), panel.colours, 0.1)
    panel.bold(means)


def draw_boxes(panel: Panel) -> None:
    """Draw each group's median, the envelope of the half nearest to it, and the outliers."""
    cuts = panel.cuts
    # The median of straight arms is curved.
    cuts = cuts.also_at(even_levels(21)) if cuts.width < 21 else cuts
    medians, outline = summary_of(cuts, "median"), cuts.outline
    groups = cuts.meta.group_codes()
    distances = Bertoluzza().lengths(cuts.alpha, outline - medians.outline[groups])
    halves = (
        outline[each][distances[each] <= np.median(distances[each])] for each in cuts.meta.groups()
    )
    low, high = np.stack([(half.min(axis=0), half.max(axis=0)) for half in halves], axis=1)
    _shade_arms(panel, cuts.alpha, low, high, panel.colours)
    beyond = np.maximum(low[groups] - outline, outline - high[groups])
    is_wild = (beyond > _FENCE * (high - low)[groups] + cuts.tolerance.max()).any(axis=1)
    look = _look_of_crowd(4 * int(is_wild.sum()))
    points = _points(cuts.alpha, outline[is_wild])
    panel.lines(points, panel.colours[groups[is_wild]], linestyle="--", **look)
    if panel.is_filled:
        panel.shade(_points(medians.alpha, medians.outline), panel.colours, 0.1)
    panel.bold(medians)


def _shade_arms(
    panel: Panel, alpha: FloatArray, low: FloatArray, high: FloatArray, colours: FloatArray
) -> None:
    """Shade between two outlines of each group, on the left arm and on the right."""
    start, stop = _points(alpha, low), _points(alpha, high)
    arms = (slice(len(alpha)), slice(len(alpha), None))
    strips = np.vstack([np.hstack([start[:, arm], stop[:, arm][:, ::-1]]) for arm in arms])
    panel.shade(strips, np.vstack([colours, colours]), 0.25)


def _points(alpha: FloatArray, outline: FloatArray) -> FloatArray:
    return np.stack([outline, np.broadcast_to(np.append(alpha, alpha[::-1]), outline.shape)], -1)


def _rows(sides: FloatArray, rows: IntArray) -> FloatArray:
    return np.stack([sides, np.column_stack([rows, rows])], axis=-1)


def _look_of_crowd(count: int) -> dict[str, float]:
    crowd = max(count / 5, 1)
    return {"linewidth": max(1.8 / crowd**0.25, 0.3), "alpha": max(crowd**-0.45, 0.03)}


def _interleaved(cuts: Cuts) -> IntArray:
    """Return a drawing order that takes from the groups in turn, so that none hides another."""
    groups = cuts.meta.group_codes()
    place_in_group = np.arange(len(groups)) - np.searchsorted(groups, groups)
    return np.argsort(place_in_group / np.bincount(groups)[groups], kind="stable")


KINDS = {"curves": draw_curves, "intervals": draw_intervals, "mean": draw_means, "box": draw_boxes}
