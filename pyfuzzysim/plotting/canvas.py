"""What all pictures share: the axes, a colour for each group, and the legend."""

import math
import textwrap
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from pyfuzzysim._utils.arguments import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours without the yellow, then nine of Tol's: both suit colour-blind readers.
_PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288", "#999999", "#117733"),
    *("#44AA99", "#AA4499", "#DDCC77", "#663333"),
)
# Groups also differ in these, for print in black and white. Each count is prime to the other.
DASHES = ("-", "--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
_ENTRY = "pyfuzzysim legend entry"
_KEY = "pyfuzzysim key to the marks"
_ENTRIES_INSIDE = 4
_ENTRIES_A_COLUMN = 26
_PANELS_A_ROW = 3
_colours: "WeakKeyDictionary[Axes, dict[Hashable, Any]]" = WeakKeyDictionary()


def require_matplotlib() -> None:
    """Name the extra that pictures need, if it is missing."""
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "plot needs matplotlib, from the 'plot' extra: pip install matplotlib"
        ) from error


def wrapped(text: object, width: int = 30) -> str:
    """Return a label on lines of at most this many characters. No word is left out."""
    return "\n".join(textwrap.fill(line, width) for line in str(text).split("\n"))


def name_rows(ax: "Axes", places: Any, names: Sequence[object]) -> None:
    """Put names on the y axis, as typed."""
    ax.set_yticks(places, [wrapped(name, 36) for name in names], parse_math=False)
    ax.tick_params(axis="y", length=0)


def name_axes(axes: "Sequence[Axes]", x: object, y: str, *, is_grid: bool) -> None:
    """Name the axes that have no name yet; in our own grid, only those at its edge."""
    for ax in axes:
        place = ax.get_subplotspec() if is_grid else None
        if not ax.get_xlabel() and (place is None or ax.get_xticklabels()):
            ax.set_xlabel(wrapped(x, 60 if len(axes) == 1 else 30), parse_math=False)
        if not ax.get_ylabel() and (place is None or place.is_first_col()):
            ax.set_ylabel(wrapped(y), parse_math=False)


def panels(
    ax: Any,
    count: int = 1,
    *,
    share_x: bool = True,
    share_y: bool = True,
    height: float = 0,
    margin: float = 0,
    figsize: Any = None,
) -> "list[Axes]":
    """Return `count` axes: the user's, or those of a new figure, each `height` inches or more.

    The names of rows get a further `margin`, once for shared rows and otherwise beside each panel.
    """
    from matplotlib import axes, pyplot

    if ax is not None:
        given = list(np.ravel(np.array(ax, dtype=object)))
        if len(given) != count or not all(isinstance(each, axes.Axes) for each in given):
            wanted = "a matplotlib Axes" if count == 1 else f"{count} matplotlib Axes, one a panel"
            raise TypeError(f"ax must be {wanted}; got {shown(ax)}.")
        return given
    rows = math.ceil(count / max(_PANELS_A_ROW, math.isqrt(count)))
    columns = math.ceil(count / rows)
    wide, high = (
        (2 + 2.8 * columns, 0.8 + 2.4 * rows) if count > 1 else pyplot.rcParams["figure.figsize"]
    )
    wide += margin if share_y else margin * columns
    if height:
        wide += 1.5
        needed = 1 + rows * height
        high = max(high, needed) if count > 1 else needed
    _, grid = pyplot.subplots(
        rows,
        columns,
        sharex=share_x,
        sharey=share_y,
        squeeze=False,
        figsize=(wide, high) if figsize is None else figsize,
        layout="constrained",
    )
    for place in range(count, grid.size):
        grid.flat[place].remove()
        grid.flat[place - columns].tick_params(labelbottom=True)
    return list(grid.flat[:count])


def colours_for(ax: "Axes", names: Sequence[str | None], chosen: Any = None) -> list[Any]:
    """Return a colour for each name: `chosen`, or the one it had on these axes, or a new one."""
    from matplotlib import colormaps, rcParams, rcParamsDefault

    if not ax.has_data():  # new axes, or cleared ones
        _colours[ax] = {}
    known = _colours.setdefault(ax, {})
    keys = [object() if name is None else name for name in names]
    if chosen is not None:
        known.update({name: chosen for name in names if name is not None and name not in known})
        return [chosen] * len(keys)
    new = [key for key in dict.fromkeys(keys) if key not in known]
    cycle = rcParams["axes.prop_cycle"]
    is_styled = cycle != rcParamsDefault["axes.prop_cycle"]
    palette = cycle.by_key().get("color", _PALETTE) if is_styled else _PALETTE
    free = list(palette[len(known) :])
    if len(new) > len(free):
        spread = (np.arange(len(new)) / len(new) + 0.382 * len(known)) % 1
        free = list(colormaps["viridis"](0.92 * spread))
    known.update(zip(new, free, strict=False))
    return [known[key] for key in keys]


def show_legend(
    ax: "Axes", entries: dict[str, dict[str, Any]], title: str, *, beside_figure: bool = False
) -> None:
    """Add the entries that are new, each a name and the style of its line.

    Names show as typed: matplotlib would read $ as mathematics, and hide a leading _.
    """
    present = {line.get_label() for line in ax.lines if _is_ours(line)}
    for name, style in entries.items():
        if name not in present:
            ax.plot([], [], gid=_ENTRY, **style)[0].set_label(name)
    if not entries:
        return
    theirs = [handle for handle in ax.get_legend_handles_labels()[0] if not _is_ours(handle)]
    handles = [*theirs, *filter(_is_ours, ax.lines)]
    if not title and (earlier := ax.get_legend()) is not None:
        title = earlier.get_title().get_text()
    owner: Any = ax.figure if beside_figure else ax
    place: dict[str, Any] = {"loc": "outside right upper" if beside_figure else "best"}
    if not beside_figure and (
        len(handles) > _ENTRIES_INSIDE or ax.collections or ax.images or ax.patches
    ):
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    lines = sum(wrapped(handle.get_label(), 24).count("\n") + 1 for handle in handles)
    columns = math.ceil(lines / _ENTRIES_A_COLUMN)
    legend = owner.legend(
        handles,
        ["entry"] * len(handles),
        title=wrapped(title, 24) or None,
        ncols=columns,
        frameon=False,
        **place,
    )
    legend.get_title().set_parse_math(False)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(
            text=wrapped(handle.get_label(), 24) if _is_ours(handle) else handle.get_label(),
            parse_math=not _is_ours(handle),
        )


def _is_ours(handle: Any) -> bool:
    return hasattr(handle, "get_gid") and handle.get_gid() == _ENTRY


def show_key(axes: "Sequence[Axes]", marks: dict[str, dict[str, Any]], *, is_ours: bool) -> None:
    """Say what each mark stands for: below our own figure, or beside the user's last axes."""
    from matplotlib.legend import Legend
    from matplotlib.lines import Line2D

    grey: dict[str, Any] = {"color": "0.35"}
    handles = [Line2D([], [], **grey | style) for style in marks.values()]
    look: dict[str, Any] = {"ncols": len(marks), "frameon": False, "fontsize": "small"}
    figure: Any = axes[0].figure
    if is_ours:
        figure.legend(handles, list(marks), loc="outside lower center", **look)
    elif not any(artist.get_gid() == _KEY for artist in axes[-1].artists):
        look |= {"loc": "lower left", "ncols": 1, "bbox_to_anchor": (1, 0)}
        key = Legend(axes[-1], handles, list(marks), **look)
        axes[-1].add_artist(key).set(gid=_KEY, clip_on=False)
