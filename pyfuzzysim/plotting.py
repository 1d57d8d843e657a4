"""Draw membership functions."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pyfuzzysim.aliases import By, FloatArray, IntArray, Sample
from pyfuzzysim.arguments import shown
from pyfuzzysim.frames.curves import Model, curves_of
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import to_cuts
from pyfuzzysim.frames.levels import check_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKED_NUMBERS = 10
_MARKED_LEVELS = 12
_LEGEND_ENTRY = "pyfuzzysim legend entry"


def plot(
    frame: Sample,
    *,
    by: By = None,
    model: Model | None = None,
    ax: "Axes | None" = None,
    label: str | None = None,
    **style: Any,
) -> "Axes":
    """Draw the membership function of each number. Needs the ``plot`` extra.

    Lines get thinner and paler as the sample grows. Knots are marked where they are few.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    by : label or list of labels, optional
        The columns that name groups. Each gets a colour and a legend entry.
    model : RandomLRFI, optional
        The model whose `sample` made `frame`. The arms are then its exact curves.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.
    label : str, optional
        A legend entry, shown as typed; with `by`, it goes before each group's name.
    **style
        Properties of a line, such as ``color``, ``linewidth``, ``linestyle`` and ``alpha``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)").sample(30, rng=1)
    >>> ax = fs.plot(x)
    >>> fs.plot(fs.mean(x), ax=ax, color="k", label="mean") is ax
    True
    """
    try:
        from matplotlib import axes, cbook, collections, colors, lines, pyplot
    except ImportError as error:
        raise ImportError(
            "plot needs matplotlib, from the 'plot' extra: pip install matplotlib"
        ) from error
    cuts = to_cuts(frame, by=by)
    if ax is not None and not isinstance(ax, axes.Axes):
        raise TypeError(f"ax must be a matplotlib Axes; got {shown(ax)}.")
    style = cbook.normalize_kwargs(style, lines.Line2D)
    color = style.pop("color", None)
    if color is not None and not colors.is_color_like(color):
        raise ValueError(f"color must be one matplotlib colour; got {shown(color)}.")
    if model is not None:
        cuts = curves_of(cuts, model).at(_smooth_levels(len(cuts)))
    if ax is None:
        _, ax = pyplot.subplots(layout="constrained")

    names = _group_names(cuts, label)
    palette = _next_colours(ax, len(names)) if color is None else [color] * len(names)
    colour = colors.to_rgba_array(palette)[cuts.roster.group_codes()]
    height = np.broadcast_to(np.append(cuts.alpha, cuts.alpha[::-1]), cuts.outline.shape)
    points = np.stack([cuts.outline, height], axis=-1)
    order = _interleaved(cuts)
    crowd = max(len(cuts) / 5, 1)
    style = {"linewidth": max(1.8 / crowd**0.25, 0.3), "alpha": max(crowd**-0.45, 0.03)} | style
    ax.add_collection(
        collections.LineCollection(list(points[order]), colors=colour[order], **style)
    )

    has_few_knots = len(cuts) <= _MARKED_NUMBERS and len(cuts.alpha) <= _MARKED_LEVELS
    for group, name, shade in zip(cuts.roster.groups(), names, palette, strict=True):
        if has_few_knots and model is None:
            x, y = points[group].reshape(-1, 2).T
            ax.plot(x, y, "o", color=shade, markersize=3.5, alpha=style["alpha"])
        if name is not None:
            dashes = style.get("linestyle", "-")
            ax.plot([], [], color=shade, linestyle=dashes, label=name, gid=_LEGEND_ENTRY)
    if any(name is not None for name in names):
        _show_legend(ax, ", ".join(map(str, cuts.roster.by)))
    ax.autoscale_view()
    ax.set(xlabel=ax.get_xlabel() or "x", ylabel=ax.get_ylabel() or "membership")
    return ax


def _smooth_levels(count: int) -> FloatArray:
    """Return levels that crowd toward 0 and 1, where arms bend most; fewer for a big sample."""
    levels = 201 if count <= 200 else 41
    check_grid(count, levels)
    return (1 - np.cos(np.linspace(0, np.pi, levels))) / 2


def _group_names(cuts: Cuts, label: str | None) -> list[str | None]:
    prefix = [] if label is None else [label]
    keys = [cuts.roster.labels[name] for name in cuts.roster.by]
    parts = ([*prefix, *(key[group.start] for key in keys)] for group in cuts.roster.groups())
    return [", ".join(map(str, name)) if name else None for name in parts]


def _next_colours(ax: "Axes", count: int) -> list[Any]:
    """Return different colours, from the axes' own cycle where that has enough."""
    from matplotlib import colormaps, rcParams

    if count > len(rcParams["axes.prop_cycle"]):
        return list(colormaps["turbo"](np.linspace(0.05, 0.95, count)))
    # Drawing a line is the only public way to move the cycle on.
    probes = [ax.plot([], [])[0] for _ in range(count)]
    for probe in probes:
        probe.remove()
    return [probe.get_color() for probe in probes]


def _interleaved(cuts: Cuts) -> IntArray:
    """Return a drawing order that takes from the groups in turn, so that none hides another."""
    groups = cuts.roster.group_codes()
    place_in_group = np.arange(len(groups)) - np.searchsorted(groups, groups)
    return np.argsort(place_in_group / np.bincount(groups)[groups], kind="stable")


def _show_legend(ax: "Axes", title: str) -> None:
    """Show our entries as typed: matplotlib reads $ as mathematics, and hides a leading _."""
    theirs = [h for h in ax.get_legend_handles_labels()[0] if _is_theirs(h)]
    ours = [line for line in ax.lines if not _is_theirs(line)]
    if not title and (legend := ax.get_legend()) is not None:
        title = legend.get_title().get_text()
    handles = [*theirs, *ours]
    legend = ax.legend(handles, ["entry"] * len(handles), title=title or None, loc="upper right")
    legend.get_title().set_parse_math(False)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=_is_theirs(handle))


def _is_theirs(handle: Any) -> bool:
    return not (hasattr(handle, "get_gid") and handle.get_gid() == _LEGEND_ENTRY)
