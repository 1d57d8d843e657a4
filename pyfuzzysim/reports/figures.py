"""The figures of a report, each of a kind that suits the answers."""

import io
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.plotting.samples import plot
from pyfuzzysim.reports.content import Block, Figure, Paragraph, Section, ends_of
from pyfuzzysim.reports.sections import Survey, noting_warnings

_DOTS_AN_INCH = 200
# These keep a figure readable on one page.
_MOST_ROWS = 20
_MOST_PANELS = 6
_MOST_GROUPS_IN_A_ROW = 4
_MOST_GROUPS = 30
_MOST_COUNTED_ANSWERS = 11
_MOST_INTERVALS = 300
_CAPTIONS = {
    "summary": (
        "Mean answers. The line is a mean's support and the bar its core. The point is its "
        "expected value, with a 95% confidence interval that allows for any clusters."
    ),
    "counts": "How many gave each answer.",
    "intervals": "Every answer as an interval, in the order of the midpoints.",
    "box": (
        "The answers. The bold line is the median, the shading holds the half of the answers "
        "nearest to it, and any outliers are dashed."
    ),
}


def draw_figures(survey: Survey) -> Section:
    """Return figures of the means, and of the answers themselves."""
    n_groups = len(survey.group_sizes) if survey.by else 1
    if n_groups > _MOST_GROUPS:
        text = f"No figure is drawn, as a page has room for {_MOST_GROUPS} groups, not {n_groups}."
        return Section("Figures", [Paragraph(text)])
    blocks: list[Block] = []
    for kind in _kinds_for(survey):
        with noting_warnings(blocks):
            blocks.extend(_figures_of(survey, kind, n_groups))
    return Section("Figures", blocks)


def _kinds_for(survey: Survey) -> list[Any]:
    answers = pd.concat([survey.table[item].dropna() for item in survey.items], ignore_index=True)
    ends = ends_of(answers).to_numpy()
    are_intervals = np.array_equal(ends[:, [0, 3]], ends[:, [1, 2]])
    if answers.nunique() <= _MOST_COUNTED_ANSWERS:
        of_answers = "counts"
    elif are_intervals and len(survey.table) <= _MOST_INTERVALS:
        of_answers = "intervals"
    else:
        of_answers = "box"
    # The summary's confidence intervals need two answers in each group.
    if _fewest_answers(survey) < 2:
        return [of_answers]
    if len(survey.items) > 2 * _MOST_PANELS:
        return ["summary"]
    return ["summary", of_answers]


def _fewest_answers(survey: Survey) -> int:
    answered = survey.table[survey.items].notna()
    if not survey.by:
        return int(answered.sum().min())
    groups = [survey.table[name] for name in survey.by]
    return int(answered.groupby(groups, observed=True).sum().to_numpy().min())


def _figures_of(survey: Survey, kind: Any, n_groups: int) -> Iterator[Figure]:
    """Yield as many figures as it takes to show every item at a size that can be read."""
    has_rows = kind in ("summary", "counts") and n_groups <= _MOST_GROUPS_IN_A_ROW
    if has_rows:
        most = _MOST_ROWS // n_groups
    elif n_groups <= _MOST_GROUPS_IN_A_ROW:
        most = _MOST_PANELS
    else:
        most = _MOST_PANELS // 2  # one row of tall panels
    n_figures = -(-len(survey.items) // most)
    for places in np.array_split(range(len(survey.items)), n_figures):
        items = [survey.items[place] for place in places]
        facet = "item" if len(items) > 1 and not has_rows else None
        yield _figure(survey, items, kind, facet)


def _figure(survey: Survey, items: list[Hashable], kind: Any, facet: str | None) -> Figure:
    from matplotlib import pyplot

    with pyplot.ioff():
        options: dict[str, Any] = {"cluster": survey.cluster} if kind == "summary" else {}
        by = survey.by or None
        axes = plot(survey.table, by=by, items=items, kind=kind, facet=facet, **options)
    figure = np.ravel(axes)[0].figure
    try:
        figure.savefig(png := io.BytesIO(), format="png", dpi=_DOTS_AN_INCH)
    finally:
        pyplot.close(figure)
    width, height = figure.get_size_inches()
    return Figure(_CAPTIONS[kind], png.getvalue(), width, height)
