"""Draw a sample: check the options, and deal its groups out to panels."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice, as_flag, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.levels import check_grid
from pyfuzzysim.frames.columns import names_in
from pyfuzzysim.frames.curves import HasSpreads, curves_of
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, is_sample, to_cuts
from pyfuzzysim.plotting.canvas import colours_for, panels, require_matplotlib, show_legend
from pyfuzzysim.plotting.kinds import KINDS, Panel

_MAX_PANELS = 100


@with_bar
def plot(
    frame: Sample,
    *,
    by: By = None,
    kind: Literal["curves", "intervals", "mean", "box"] = "curves",
    mean: bool = False,
    facet: Hashable = None,
    fill: bool = False,
    model: HasSpreads | None = None,
    ax: Any = None,
    label: str | None = None,
    progress: bool = True,
    **style: Any,
) -> Any:
    """Draw a sample. Needs the ``plot`` extra.

    A group keeps one colour and one legend entry over several calls on the same axes.

    Parameters
    ----------
    frame : sample
        A fuzzy sample.
    by : label or list of labels, optional
        The columns that name groups. Each gets a colour and a legend entry.
    kind : {"curves", "intervals", "mean", "box"}
        ``"curves"`` draws each membership function. ``"intervals"`` gives each number a row,
        with its support thin and its core thick, sorted by expected value. ``"mean"`` draws each
        group's mean in its 95% `confidence_band`. ``"box"`` draws the median, the envelope of the
        half that is nearest to it, and, dashed, the numbers that leave that envelope by more than
        1.5 times its width.
    mean : bool
        Whether to lay each group's mean over the curves, or its expected value over the intervals.
    facet : label, optional
        A column that gets a panel for each of its values.
    fill : bool
        Whether to shade under the curves, or under the means or medians where they are drawn.
    model : RandomLRFI, optional
        The model whose `sample` made `frame`. The arms are then its exact curves.
    ax : matplotlib.axes.Axes, optional
        Where to draw, with `facet` one for each panel; by default, on a new figure.
    label : str, optional
        A legend entry, shown as typed; with `by`, it goes before each group's name.
    **style
        Properties of a line, such as ``color``, ``linewidth``, ``linestyle`` and ``alpha``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on; with `facet`, an array of them.

    See Also
    --------
    confidence_band, plot_study

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)").sample(30, rng=1)
    >>> ax = fs.plot(x)
    >>> fs.plot(x, kind="mean", ax=ax, color="k", label="mean") is ax
    True
    """
    require_matplotlib()
    from matplotlib import cbook, colors, lines

    draw = KINDS[as_choice(kind, "kind", KINDS)]
    mean, fill = as_flag(mean, "mean"), as_flag(fill, "fill")
    if (mean and kind == "box") or (fill and kind == "intervals"):
        option = "mean" if kind == "box" else "fill"
        raise ValueError(f"{option} must be False for kind={kind!r}; got True.")
    style = cbook.normalize_kwargs(style, lines.Line2D)
    color = style.pop("color", None)
    if color is not None and not colors.is_color_like(color):
        raise ValueError(f"color must be one matplotlib colour; got {shown(color)}.")
    grouped, parts = _dealt(frame, by, facet, model)
    if kind in ("mean", "box") or mean:
        for part in parts:
            check_size(part, "frame", *((2, "a band") if kind == "mean" else (1, "a centre")))
    axes = panels(ax, len(parts), share_y=kind != "intervals")

    names = [_group_names(part, label) for part in parts]
    distinct = list(dict.fromkeys(name for each in names for name in each))
    colour_of = dict(zip(distinct, colours_for(axes[0], distinct, color), strict=True))
    x_label = str(getattr(frame, "name", None) or "x") if frame.ndim == 1 else "x"
    y_label = "number, by expected value" if kind == "intervals" else "membership"
    for each, part, own in zip(axes, parts, names, strict=True):
        colours = colors.to_rgba_array([colour_of[name] for name in own])
        draw(Panel(each, part, colours, style, mean, fill, may_mark_knots=model is None))
        each.autoscale_view()
        if not each.get_xlabel():
            each.set_xlabel(x_label, parse_math=False)
        place = each.get_subplotspec() if ax is None else None
        if not each.get_ylabel() and (place is None or place.is_first_col()):
            each.set_ylabel(y_label)
        if facet is not None:
            each.set_title(f"{facet}: {part.meta.labels[facet][0]}", parse_math=False)
    dashes = style.get("linestyle", "-")
    entries = {n: {"color": c, "linestyle": dashes} for n, c in colour_of.items() if n is not None}
    is_own_grid = ax is None and len(axes) > 1
    show_legend(axes[-1], entries, ", ".join(map(str, grouped)), beside_figure=is_own_grid)
    return axes[0] if facet is None else np.array(axes, dtype=object)


def _dealt(
    frame: Sample, by: By, facet: Hashable, model: HasSpreads | None
) -> tuple[tuple[Hashable, ...], list[Cuts]]:
    """Return the labels that name groups, and the numbers of each panel."""
    keys = names_in(by)
    if facet is not None and not isinstance(facet, Hashable):
        raise TypeError(f"facet must be one label; got {shown(facet)}.")
    if facet is not None and is_sample(frame):
        columns = frame.columns if frame.ndim == 2 else []
        if facet not in [*columns, *frame.index.names]:
            raise ValueError(f"facet must name a label of frame; got {shown(facet)}.")
    cuts = to_cuts(frame, by=by if facet is None else list(dict.fromkeys([facet, *keys])))
    if model is not None:
        cuts = curves_of(cuts, model).at(_smooth_levels(len(cuts)))
    if facet is None:
        return cuts.meta.by, [cuts]
    runs = replace(cuts.meta, by=(facet,)).groups()
    if not 1 <= len(runs) <= _MAX_PANELS:
        raise ValueError(f"facet must have 1 to {_MAX_PANELS} values; got {len(runs):,}.")
    cuts = Cuts.of(cuts, replace(cuts.meta, by=keys))
    return cuts.meta.by, [cuts.take(run) for run in runs]


def _smooth_levels(count: int) -> FloatArray:
    """Return levels that crowd toward 0 and 1, where arms bend most; fewer for a big sample."""
    levels = 201 if count <= 200 else 41
    check_grid(count, levels)
    return (1 - np.cos(np.linspace(0, np.pi, levels))) / 2


def _group_names(cuts: Cuts, label: str | None) -> list[str | None]:
    prefix = [] if label is None else [label]
    keys = [cuts.meta.labels[name] for name in cuts.meta.by]
    parts = ([*prefix, *(key[group.start] for key in keys)] for group in cuts.meta.groups())
    return [", ".join(map(str, name)) if name else None for name in parts]
