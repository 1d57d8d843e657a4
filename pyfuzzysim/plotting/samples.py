"""Draw a sample: check the options, and split its groups among panels."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, Sample
from pyfuzzysim._utils.arguments import as_choice, as_flag, listed, shown
from pyfuzzysim._utils.limits import MAX_PLOTTED_GROUPS, check_groups
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.clusters.finding import check_independent, clusters_of_means
from pyfuzzysim.clusters.labels import Clusters, is_independent
from pyfuzzysim.core.levels import check_grid
from pyfuzzysim.frames.columns import names_in
from pyfuzzysim.frames.curves import HasSpreads, curves_of, shapes_an_arm
from pyfuzzysim.frames.items import has_several_items, read_items, stacked
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size
from pyfuzzysim.inference.bands import FOR_CLUSTERS
from pyfuzzysim.plotting.canvas import (
    DASHES,
    MARKERS,
    colours_for,
    name_axes,
    name_rows,
    panels,
    require_matplotlib,
    show_key,
    show_legend,
    wrapped,
)
from pyfuzzysim.plotting.kinds import (
    BOX_HEIGHT,
    Panel,
    distinct_answers,
    draw_boxes,
    draw_counts,
    draw_curves,
    draw_intervals,
    draw_means,
    draw_summaries,
    row_names,
)
from pyfuzzysim.simulation.base import Model
from pyfuzzysim.simulation.distributions.parsing import NoMeanError
from pyfuzzysim.simulation.mixture import Mixture
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.tables.model import RandomTable

_NUMBERS = 15

_MAX_PANELS = 100
_FEWER = "Plot some of them, or leave by= out and use kind='intervals'."
_IN_ROWS = {"summary": draw_summaries, "counts": draw_counts}
_KINDS = {
    "curves": draw_curves,
    "intervals": draw_intervals,
    "mean": draw_means,
    "box": draw_boxes,
} | _IN_ROWS
_BAR = {"linewidth": 7, "solid_capstyle": "butt"}
# What the marks of a kind stand for.
_KEYS: dict[str, dict[str, dict[str, Any]]] = {
    "summary": {
        "support of the mean": {"linewidth": 1.2},
        "core of the mean": _BAR | {"alpha": 0.5},
        "expected value, 95% CI": {"color": "k", "marker": "o", "markerfacecolor": "0.7"},
    },
    "box": {
        "median": {"linewidth": 2.2},
        "the half nearest to it": _BAR | {"alpha": 0.25},
        "outlier": {"linewidth": 1, "linestyle": "--"},
    },
}
# For the keywords of seaborn and pandas.
_ADVICE = {
    **dict.fromkeys(("x", "y"), "Name the fuzzy columns in items=, and the groups in by=."),
    **dict.fromkeys(("hue", "style"), "Name all the groups in by=."),
    **dict.fromkeys(("col", "row", "col_wrap"), "Name the column for the panels in facet=."),
    **dict.fromkeys(("order", "hue_order"), "Make the column a Categorical in that order."),
    **dict.fromkeys(("palette", "cmap"), "Call seaborn.set_palette first, or pass one color=."),
    **dict.fromkeys(("height", "aspect"), "Pass figsize=."),
}


class Example(NamedTuple):
    """A few numbers of a model, and its expectation where it has one."""

    sample: pd.DataFrame
    expectation: pd.DataFrame | None


def is_model(value: object) -> bool:
    """Tell whether `value` is a model of one item or of several."""
    return isinstance(value, Model | RandomTable)


def example_of(model: Any) -> Example:
    """Draw the same numbers at every call: curves if the model has them, and else trapezoids."""
    knots = None if _has_curves(model) else 0
    if isinstance(model, RandomTable):
        sample = model.sample(_NUMBERS, knots=knots, rng=0)
    else:
        sample = model.sample_for(pd.DataFrame(index=range(_NUMBERS)), knots=knots, rng=0)
    try:
        return Example(sample, model.expectation(knots=knots))
    except NoMeanError as error:
        warn_caller(f"The picture has no expectation. {error}")
        return Example(sample, None)


def _has_curves(model: Any) -> bool:
    if isinstance(model, RandomTable):
        return all(map(_has_curves, model.items.values()))
    if isinstance(model, Mixture):
        return all(map(_has_curves, model.components))
    if isinstance(model, RandomLRFI):
        return shapes_an_arm(model.spread_left, True) and shapes_an_arm(model.spread_right, True)
    return True  # a sample or a function brings its own levels


@with_bar
def plot(
    frame: Any,
    *,
    by: By = None,
    items: Any = None,
    kind: Literal["curves", "intervals", "mean", "box", "summary", "counts"] = "curves",
    mean: bool = False,
    facet: Hashable = None,
    fill: bool = False,
    model: HasSpreads | None = None,
    cluster: Any = None,
    ax: Any = None,
    label: str | None = None,
    progress: bool = True,
    **style: Any,
) -> Any:
    """Draw a sample or a model. Needs the ``plot`` extra.

    A group keeps one colour and one legend entry over several calls on the same axes.

    Parameters
    ----------
    frame : sample, RandomLRFI, mixture or RandomTable
        A fuzzy sample. Of a model, this draws 15 numbers, which are the same at every call, and its
        expectation in bold. Each item gets a panel.
    by : label or list of labels, optional
        The columns that name groups. Each gets a colour and a dash or marker. Also ``hue``.
    items : label or list of labels, optional
        The fuzzy columns; by default all. Missing answers are skipped. Several items are groups,
        by the label ``item``; with `by` they get a panel each, or a row each where there are rows.
    kind : {"curves", "intervals", "mean", "box", "summary", "counts"}
        - ``"curves"``: each membership function. From 2,000 with no `style`, their density, with
          the median and the outer deciles of the arms.
        - ``"intervals"``: a row a number, its support thin and its core thick, by expected value.
        - ``"mean"``: each group's mean in its 95% `confidence_band`.
        - ``"box"``: the median, the envelope of the half nearest to it, and `outliers` dashed.
        - ``"summary"``: a row for each item, or for each value of the first label. The line is a
          mean's support, the bar its core, and the point its expected value with a 95% interval.
        - ``"counts"``: the same rows, with how many gave each of up to 15 different answers.
    mean : bool
        Whether to lay each group's mean over the curves, or its expected value over the intervals.
    facet : label, optional
        A column that gets a panel for each of its values. Also ``col``.
    fill : bool
        Whether to shade under the curves, or under the means or medians where they are drawn.
    model : RandomLRFI, optional
        The model whose `sample` made `frame`. The arms are then its exact curves.
    $cluster
        The intervals of ``"summary"`` allow for them, and ``"mean"`` refuses them.
    ax : matplotlib.axes.Axes, optional
        Where to draw, with `facet` one for each panel; by default, on a new figure.
    label : str, optional
        A legend entry, shown as typed; with `by`, it goes before each group's name.
    **style
        Properties of a line, such as ``color``, ``linewidth``, ``linestyle`` and ``alpha``; and
        ``figsize``.
    $progress

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on; with `facet`, an array of them.

    See Also
    --------
    confidence_band, plot_study

    Examples
    --------
    .. plot::
        :include-source:

        >>> survey = fs.make_survey(rng=1)
        >>> ax = fs.plot(survey, by="arm", kind="summary")
        >>> ax = fs.plot(survey, items="q1", by="site", kind="box")
    """
    require_matplotlib()
    from matplotlib import colors

    draw = _KINDS[as_choice(kind, "kind", _KINDS)]
    mean = as_flag(mean, "mean")
    fill = as_flag(fill, "fill")
    for option, is_set, kinds in (
        ("mean", mean, ("box", *_IN_ROWS)),
        ("fill", fill, ("intervals", *_IN_ROWS)),
    ):
        if is_set and kind in kinds:
            raise ValueError(f"{option} must be False for kind={kind!r}; got True.")
    if "hue" in style and by is None:
        by = style.pop("hue")
    if "col" in style and facet is None:
        facet = style.pop("col")
    figsize, color, style = style.pop("figsize", None), *_line_style(style)
    if figsize is not None and ax is not None:
        raise ValueError(f"figsize must be None where ax is given; got {shown(figsize)}.")
    expectation = None
    if is_model(frame):
        _check_options_for_model(kind, by=by, facet=facet, model=model)
        frame, expectation = example_of(frame)
        mean = expectation is not None
        if has_several_items(frame) and (items is None or len(names_in(items)) > 1):
            facet = "item"
    whole, facet, name = _read(frame, items, by, facet, model, kind)
    if kind == "summary" and len(whole):
        check_groups(whole.meta.group_codes()[-1] + 1, f"kind={kind!r}", MAX_PLOTTED_GROUPS, _FEWER)
    parts = _split(whole, facet)
    expectations: Sequence[Cuts | None] = [None] * len(parts)
    if expectation is not None:
        expectations = _split(_read(expectation, items, None, facet, None, kind)[0], facet)
    if kind not in ("curves", "intervals") or mean:
        for part in parts:
            check_size(
                part,
                "frame",
                *((2, "an interval") if kind in ("mean", "summary") else (1, "a centre")),
            )

    clusters: list[list[Clusters]] = [[]] * len(parts)
    if kind == "summary":
        clusters = [clusters_of_means(part, frame, cluster, "frame") for part in parts]
    elif kind == "mean":
        for part in parts:
            check_independent(part, frame, cluster, "frame", "kind='mean'", FOR_CLUSTERS)
    elif cluster is not None and not is_independent(cluster):
        raise ValueError(f"cluster must be left out for kind={kind!r}; got {shown(cluster)}.")

    # The first label names the rows, and the others the groups within a row.
    keys = whole.meta.by[kind in _IN_ROWS :]
    names = [_group_names(part, keys, label) for part in parts]
    distinct = list(dict.fromkeys(name for each in names for name in each))
    answers = distinct_answers(whole) if kind == "counts" else {}
    rows: list[Any] = []
    if kind in _IN_ROWS:
        rows = list(set(row_names(whole)))
        y_label = _title(whole.meta.by[:1])
    elif kind in ("box", "intervals") and distinct[1:]:
        rows = distinct
        y_label = _title(keys)
    else:
        y_label = "number, by expected value" if kind == "intervals" else "membership"
    height = (
        max(1.25 * _height(rows, len(distinct)), 1.7) if kind in _IN_ROWS else _height(rows, 2, 3)
    )
    # Long names get room of their own, at about this many inches a letter.
    letters = max((len(line) for row in rows for line in wrapped(row, 36).splitlines()), default=0)
    shares_rows = kind != "intervals"
    size = {"height": height, "margin": 0.08 * max(letters - 10, 0), "figsize": figsize}
    axes = panels(ax, len(parts), share_y=shares_rows, **size)

    colour_of = dict(zip(distinct, colours_for(axes[0], distinct, color), strict=True))
    for each, part, own, exact, dependent in zip(
        axes, parts, names, expectations, clusters, strict=True
    ):
        colours = colors.to_rgba_array([colour_of[name] for name in own])
        looks = np.array([distinct.index(name) for name in own], dtype=np.intp)
        options = style, mean, fill, model is None, exact, dependent
        draw(Panel(each, part, whole, colours, looks, own, *options))
        each.autoscale_view()
        if facet is not None:
            title = str(part.meta.labels[facet][0])
            if facet != "item":
                title = f"{facet}: {title}"
            each.set_title(wrapped(title), parse_math=False, fontsize="medium")
    name_axes(axes, "share of answers (%)" if answers else name, y_label, is_grid=ax is None)
    if kind == "box" and rows:  # a panel may lack a group
        name_rows(axes[0], BOX_HEIGHT / 2 - np.arange(len(rows)), rows)

    entries = {
        str(a): {"color": c, "linewidth": 8, "solid_capstyle": "butt"} for a, c in answers.items()
    }
    if kind == "summary" or not rows:
        entries = _legend_entries(colour_of, kind, style)
    if expectation is not None and label is None:
        colour = next(iter(colour_of.values()))
        entries = {
            "numbers drawn": {"color": colour, "linewidth": 1, "alpha": 0.4},
            "expectation": {"color": colour, "linewidth": 2.2},
        }
    title = "answer" if answers else ", ".join(map(str, keys))
    is_beside = ax is None and (len(axes) > 1 or bool(answers))
    show_legend(axes[-1], entries, title, beside_figure=is_beside)
    if kind in _KEYS:
        show_key(axes, _key_to(kind, clusters), is_ours=ax is None)
    return axes[0] if facet is None else np.array(axes, dtype=object)


def _key_to(kind: str, clusters: list[list[Clusters]]) -> dict[str, dict[str, Any]]:
    names = dict.fromkeys(name for panel in clusters for each in panel for name in each.codes)
    note = f",\nclustered by {listed(names)}".replace("$", r"\$") if names else ""
    return {name + note * name.endswith("CI"): style for name, style in _KEYS[kind].items()}


def _check_options_for_model(kind: str, **unused: object) -> None:
    advice = "For any other picture, plot a sample of the model."
    if kind != "curves":
        raise ValueError(f"kind must be 'curves' for a model; got {kind!r}. {advice}")
    for name, value in unused.items():
        if value is not None:
            raise ValueError(f"{name} must be left out for a model; got {shown(value)}. {advice}")


def _title(keys: Sequence[Hashable]) -> str:
    return ", ".join(str(key) for key in keys if key != "item")


def _height(rows: Sequence[object], abreast: int, least: float = 0) -> float:
    """Return the inches that these named rows need, with so many groups in each."""
    if not rows:
        return 0
    lines = max(wrapped(row, 36).count("\n") + 1 for row in rows)
    return max(len(rows) * max(0.15 + 0.17 * abreast, 0.1 + 0.17 * lines), least)


def _legend_entries(
    colour_of: dict[str | None, Any], kind: str, style: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    key, looks = ("marker", MARKERS) if kind == "summary" else ("linestyle", DASHES)
    return {
        name: {"color": colour, key: style.get(key, looks[look % len(looks)])}
        for look, (name, colour) in enumerate(colour_of.items())
        if name is not None
    }


def _line_style(style: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the colour, and the other properties of a line."""
    from matplotlib import cbook, collections, colors, lines

    for name in style:
        if name in _ADVICE or (
            not hasattr(collections.LineCollection, f"set_{name}") and name != "c"
        ):
            advice = _ADVICE.get(name, "Set anything else on the Axes that is returned.")
            raise TypeError(
                f"plot takes only the properties of a line as style; got {name!r}. {advice}"
            )
    style = cbook.normalize_kwargs(style, lines.Line2D)
    color = style.pop("color", None)
    if color is not None and not colors.is_color_like(color):
        raise ValueError(f"color must be one matplotlib colour; got {shown(color)}.")
    return color, style


def _read(
    frame: Sample, items: Any, by: By, facet: Hashable, model: HasSpreads | None, kind: str
) -> tuple[Cuts, Hashable, object]:
    """Return the numbers with their groups, the label of the panels, and the axis' name."""
    if facet is not None and not isinstance(facet, Hashable):
        raise TypeError(f"facet must be one label; got {shown(facet)}.")
    keys: list[Any] = list(names_in(by))
    labels = [*getattr(frame, "columns", []), *getattr(getattr(frame, "index", None), "names", [])]
    is_asked = any(isinstance(key, str) and key == "item" for key in keys)
    if "item" not in labels and is_asked:
        keys = [key for key in keys if not (isinstance(key, str) and key == "item")]
    is_extra = (
        facet in labels
        and facet is not None
        and not any(isinstance(key, Hashable) and key == facet for key in keys)
    )
    if is_extra:
        keys = [facet, *keys]
    table = read_items(frame, "frame", items, keys or (None if is_asked else by))
    cuts = stacked(table, "frame")
    is_several = len(table.names) > 1
    if facet is None and is_several and table.meta.by and not is_asked and kind not in _IN_ROWS:
        facet = "item"
    if facet is not None and facet not in cuts.meta.by:
        raise ValueError(f"facet must name a label of frame; got {shown(facet)}.")
    if model is not None:
        cuts = curves_of(cuts, model).at(_smooth_levels(len(cuts)))
    if is_extra or (is_several and facet == "item"):
        cuts = Cuts.of(cuts, replace(cuts.meta, by=tuple(n for n in cuts.meta.by if n != facet)))
    if is_several:
        return cuts, facet, "answer"
    (name,) = table.names
    return cuts, facet, "x" if name in (None, "number") else name


def _split(cuts: Cuts, facet: Hashable) -> list[Cuts]:
    """Return the numbers of each panel."""
    if facet is None:
        return [cuts]
    codes, values = pd.factorize(cuts.meta.labels[facet], use_na_sentinel=False)
    if not 1 <= len(values) <= _MAX_PANELS:
        raise ValueError(f"facet must have 1 to {_MAX_PANELS} values; got {len(values):,}.")
    return [cuts.take(np.flatnonzero(codes == code)) for code in range(len(values))]


def _smooth_levels(count: int) -> FloatArray:
    """Return levels that crowd toward 0 and 1, where arms bend most; fewer for a big sample."""
    levels = 201 if count <= 200 else 41
    check_grid(count, levels)
    return (1 - np.cos(np.linspace(0, np.pi, levels))) / 2


def _group_names(cuts: Cuts, by: Sequence[Hashable], label: str | None) -> list[str | None]:
    prefix = [] if label is None else [label]
    keys = [cuts.meta.labels[name] for name in by]
    parts = ([*prefix, *(key[group.start] for key in keys)] for group in cuts.meta.groups())
    return [", ".join(map(str, name)) if name else None for name in parts]
