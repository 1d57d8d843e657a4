"""The results of a report. Each section calls the public functions, and puts them into words."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import listed
from pyfuzzysim._utils.figures import decimals_for
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.clusters.finding import DependenceError
from pyfuzzysim.description.covariances import cronbach_alpha
from pyfuzzysim.description.overview import describe
from pyfuzzysim.description.reliability import agreement, item_analysis
from pyfuzzysim.inference.wording import design_sentence
from pyfuzzysim.linear.model import LinearModel, lm
from pyfuzzysim.reports.content import Block, Caution, Column, Paragraph, Section, Table
from pyfuzzysim.reports.formatting import p_text
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL

# The header of each figure, and its decimals. Those with None are in the unit of the answers.
_COLUMNS = {
    "n": ("n", 0),
    "answers": ("Answers", 0),
    "missing": ("Gaps", 0),
    "mean": ("Mean", None),
    "expected_value": ("Expected value", None),
    "width": ("Width", None),
    "sd": ("SD", None),
    "difference": ("Difference", None),
    "estimate": ("Estimate", None),
    "se": ("SE", None),
    "ci_low": ("Lower 95%", None),
    "ci_high": ("Upper 95%", None),
    "effect_size": ("Effect size", 2),
    "r_squared": ("R²", 3),
    "F": ("F", 2),
    "df_num": ("df 1", 2),
    "df_den": ("df 2", 1),
    "pvalue": ("p", 3),
    "adjusted_pvalue": ("Holm's p", 3),
    "item_total": ("Correlation with the rest", 2),
    "alpha_if_dropped": ("Alpha without it", 2),
}
# A level of a factor in the name of a coefficient, as ``arm[T.treated]`` or ``C(arm)[control]``.
_LEVEL = re.compile(r"(?:C\((\w+)\)|([^:\[]+))\[(?:T\.)?(.*?)\](?=:|$)")


@dataclass(frozen=True, eq=False)
class Survey:
    """A checked table, and how it is to be analysed."""

    table: pd.DataFrame
    items: list[Hashable]
    by: list[Hashable]
    cluster: list[Hashable] | Literal[False] | None
    method: str
    seed: int

    @property
    def group_sizes(self) -> "pd.Series[int]":
        """How many rows each group has."""
        return self.table.groupby(self.by, observed=True).size()


@contextmanager
def noting_warnings(blocks: list[Block]) -> Iterator[None]:
    """Add each warning that is given meanwhile to the end of `blocks`, once."""
    with gathered_warnings() as take:
        yield
        blocks.extend(Caution(text) for text in dict.fromkeys(take()))


def describe_answers(survey: Survey, n_ungrouped: int) -> tuple[Section, int]:
    """Return the counts and the means, and the decimals that suit the answers' unit."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        summary = describe(
            survey.table, by=survey.by or None, items=survey.items, cluster=survey.cluster
        )
        if len(survey.items) == 1:  # then `describe` does not name the item
            summary = pd.concat([summary], keys=survey.items, names=["item"])
            summary = summary if survey.by else summary.droplevel(-1)
        decimals = decimals_for(summary["se"], 2)
        counts = summary[["n", "missing"]].groupby(level=0, sort=False).sum()
        counts.columns = pd.Index(["answers", "missing"])
        blocks.append(Paragraph(_counts_in_words(survey, counts, n_ungrouped)))
        blocks.append(table_of("Answers and gaps.", counts, decimals))
        caption = (
            "Means. A fuzzy mean is written by the ends of its support and, between them, of its "
            "core."
        )
        if any(str(mean).startswith("~") for mean in summary["mean"]):
            caption += " A tilde marks curved arms."
        means = summary[["n", "mean", "expected_value", "width", "sd"]]
        blocks.append(table_of(caption, means, decimals))
    return Section("Data", blocks), decimals


def _counts_in_words(survey: Survey, counts: pd.DataFrame, n_ungrouped: int) -> str:
    items = "one item" if len(survey.items) == 1 else f"{len(survey.items)} items"
    text = f"The table has {len(survey.table):,} rows and {items}"
    if survey.by:
        text += f", in {len(survey.group_sizes)} groups by {listed(list(map(str, survey.by)))}"
    answers, gaps = counts.sum()
    text += f". Of {answers + gaps:,} possible answers, {answers:,} were given."
    if gaps:
        text += " A gap leaves its row out of that item's results alone."
    if n_ungrouped:
        text += f" Further rows, {n_ungrouped:,} in all, belong to no group and are left out."
    return text


def evidence(pvalue: float) -> str:
    """Return what a p-value shows."""
    return "evidence" if pvalue <= USUAL_LEVEL else "no clear evidence"


def assess_reliability(survey: Survey) -> Section:
    """Return Cronbach's alpha, and how each item goes with the others."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        try:
            alpha, low, high = _alpha_of(survey)
        except ValueError as error:  # too few rows, as where each person answers one item
            return Section("Reliability", [Caution(f"Reliability is not reported: {error}")])
        text = f"As one scale, the {len(survey.items)} items have a Cronbach's alpha of {alpha:.2f}"
        if np.isfinite([low, high]).all():
            text += f" (95% CI {low:.2f} to {high:.2f})"
        blocks.append(Paragraph(f"{text}."))
        items = item_analysis(survey.table, items=survey.items)
        blocks.append(table_of("How each item goes with the others.", items, 2))
    return Section("Reliability", blocks)


def _alpha_of(survey: Survey) -> list[float]:
    """Return alpha and its interval, which is NaN unless the rows are independent."""
    try:
        found = agreement(survey.table, items=survey.items, cluster=survey.cluster)
    except DependenceError:
        return [cronbach_alpha(survey.table, items=survey.items), np.nan, np.nan]
    return list(found.loc[["cronbach_alpha"]].to_numpy()[0, :3])


def fit_model(survey: Survey, formula: str) -> tuple[Section, LinearModel]:
    """Return a linear model's terms and coefficients, and the model."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        # The codes of groups are no quantity, so they must not become a slope.
        codes = [name for name in survey.by if survey.table[name].dtype.kind in "iuf"]
        table = survey.table.astype(dict.fromkeys(codes, "category"))
        model = lm(formula, table, cluster=survey.cluster)
        text = f"The model {formula} was fitted to {model.n:,} rows"
        if model.n_dropped:
            text += f", without {model.n_dropped:,} that lack a value"
        design = design_sentence(model.clusters, survey.cluster is None)
        blocks.append(Paragraph(f"{text}. Its R² is {model.r_squared:.3f}. {design}"))
        terms = model.anova()[["r_squared", "F", "df_num", "df_den", "pvalue"]]
        if len(terms):
            blocks.append(table_of("Tests of the terms (type II).", terms.rename_axis("term"), 0))
        for of in ("expected_value", "width"):
            coefficients = model.coefficients(of)[["estimate", "se", "ci_low", "ci_high", "pvalue"]]
            caption = f"Coefficients, as effects on the {of.replace('_', ' ')}."
            if any("[T." in name for name in coefficients.index):
                caption += " A factor's levels are compared with the one that is not listed."
            coefficients = coefficients.rename(index=_in_words)
            blocks.append(table_of(caption, coefficients, decimals_for(coefficients["se"], 2)))
    for term, test in terms.dropna().iterrows():
        statistic = f"F({test['df_num']:.2f}, {test['df_den']:.1f}) = {test['F']:.2f}"
        text = f"There was {evidence(test['pvalue'])} of an effect of {term} on the fuzzy mean"
        blocks.append(Paragraph(f"{text} ({statistic}, {p_text(test['pvalue'])})."))
    return Section("Linear model", blocks), model


def _in_words(coefficient: str) -> str:
    return _LEVEL.sub(r"\1\2 = \3", coefficient.replace("]:", "]: and ")).replace(": and", " and")


def table_of(caption: str, frame: pd.DataFrame, decimals_of_unit: int) -> Table:
    """Return a table of results, with a paper's headers."""
    columns = []
    for level, name in enumerate(frame.index.names):
        # The first level is named by us, and the others by the user.
        header = str(name).capitalize() if level == 0 else str(name)
        columns.append(
            Column(header, pd.Series(frame.index.get_level_values(level)), is_label=True)
        )
    for name, values in frame.items():
        header, decimals = _COLUMNS[str(name)]
        columns.append(Column(header, values, decimals_of_unit if decimals is None else decimals))
    return Table(caption, columns)
