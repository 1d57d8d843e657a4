"""The results of a report. Each section calls the public functions, and puts them into words."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.figures import decimals_for
from pyfuzzysim._utils.warning import gathered_warnings
from pyfuzzysim.column.conversion import to_fuzzy
from pyfuzzysim.column.overview import describe
from pyfuzzysim.description.reliability import agreement, item_analysis
from pyfuzzysim.inference.each_item import item_tests
from pyfuzzysim.linear.lm import lm
from pyfuzzysim.reports.content import Block, Caution, Column, Paragraph, Section, Table, ends_of
from pyfuzzysim.reports.formatting import cell_text, pvalue_for_paper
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
_DIFFERENCE = ["difference", "ci_low", "ci_high"]
_PVALUES = ["pvalue", "adjusted_pvalue"]


@dataclass(frozen=True, eq=False)
class Survey:
    """A checked table, and how it is to be analysed."""

    table: pd.DataFrame
    items: list[Hashable]
    by: list[Hashable]
    cluster: list[Hashable]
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


def listed(names: list[Any]) -> str:
    """Return names as a sentence lists them."""
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last


def describe_answers(survey: Survey, n_ungrouped: int) -> tuple[Section, int]:
    """Return the counts and the means, and the decimals that suit the answers' unit."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        summary = describe(survey.table, by=survey.by or None, items=survey.items)
        if len(survey.items) == 1:  # then `describe` does not name the item
            summary = pd.concat([summary], keys=survey.items, names=["item"])
            summary = summary if survey.by else summary.droplevel(-1)
        decimals = decimals_for(summary["se"], 2)
        counts = summary[["n", "missing"]].groupby(level=0, sort=False).sum()
        counts.columns = pd.Index(["answers", "missing"])
        blocks.append(Paragraph(_counts_in_words(survey, counts, n_ungrouped)))
        blocks.append(_table("Answers and gaps.", counts, decimals))
        caption = (
            "Means. A fuzzy mean is written by the ends of its support and, between them, of its "
            "core. A tilde marks curved arms."
        )
        means = summary[["n", "mean", "expected_value", "width", "sd"]]
        blocks.append(_table(caption, means, decimals))
    return Section("Data", blocks), decimals


def _counts_in_words(survey: Survey, counts: pd.DataFrame, n_ungrouped: int) -> str:
    items = "one item" if len(survey.items) == 1 else f"{len(survey.items)} items"
    text = f"The table has {len(survey.table):,} rows and {items}"
    if survey.by:
        text += f", in {len(survey.group_sizes)} groups by {listed(survey.by)}"
    answers, gaps = counts.sum()
    text += f". Of {answers + gaps:,} possible answers, {answers:,} were given."
    if gaps:
        text += " A gap leaves its row out of that item's results alone."
    if n_ungrouped:
        text += f" Further rows, {n_ungrouped:,} in all, belong to no group and are left out."
    return text


def compare_groups(survey: Survey, decimals: int) -> tuple[Section, str]:
    """Return the tests of the means and of the widths, and the name of the method that ran."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        tests = _item_tests(survey, survey.table, survey.method)
        tested = tests.dropna(subset="pvalue").iloc[0]
        if "difference" in tests:
            order = f"Differences are {' minus '.join(map(_name_of, survey.group_sizes.index))}."
            shown = tests[["n", *_DIFFERENCE, "effect_size", *_PVALUES]]
            caption = f"Tests of equal fuzzy means, and differences in expected value. {order}"
        else:
            shown = tests[["n", "r_squared", *_PVALUES]]
            caption = "Tests of equal fuzzy means."
        blocks.append(_table(caption, shown, decimals))
    with noting_warnings(blocks):
        if "difference" in tests:
            widths = tests.filter(regex="^width_")
            widths.columns = widths.columns.str.removeprefix("width_")
            blocks.append(_table(f"Tests of equal widths. {order}", widths, decimals))
        else:
            widths = _tests_of_widths(survey, blocks)
    for place, item in enumerate(survey.items):
        of_mean = _finding("mean", "expected value", tests.iloc[place], decimals)
        of_width = _finding("width", "width", widths.iloc[place], decimals)
        blocks.append(
            Paragraph(f"On the item “{item}”, {of_mean[0].lower()}{of_mean[1:]} {of_width}")
        )
    return Section("Differences between the groups", blocks), tested["method"]


def _name_of(group: Hashable) -> str:
    return ", ".join(map(str, group)) if isinstance(group, tuple) else str(group)


def _item_tests(survey: Survey, table: pd.DataFrame, method: str) -> pd.DataFrame:
    return item_tests(
        table,
        survey.by,
        items=survey.items,
        nan_policy="omit",
        cluster=survey.cluster or None,
        method=method,
        rng=survey.seed,
    )


def _tests_of_widths(survey: Survey, blocks: list[Block]) -> pd.DataFrame:
    """Compare the widths of more than two groups, as crisp numbers, and add their table."""
    table = survey.table.copy()
    varying = []
    for item in survey.items:
        answers = table[item]
        widths = answers.fs.width
        table[item] = to_fuzzy(widths)
        # Equal widths, worked out from ends, differ by rounding. That must not count as an effect.
        rounding = 1e-12 * ends_of(answers).abs().max().max()
        if widths.max() - widths.min() > rounding:
            varying.append(item)
    tests = pd.DataFrame(np.nan, pd.Index(survey.items, name="item"), ["r_squared", *_PVALUES])
    if varying:
        of_varying = Survey(table, varying, survey.by, survey.cluster, "wald", survey.seed)
        tests = _item_tests(of_varying, table, "wald").reindex(tests.index)[tests.columns]
        blocks.append(_table("Tests of equal widths.", tests, 0))
    return tests


def _finding(tested: str, measured: str, test: "pd.Series[Any]", decimals: int) -> str:
    """Return one test as a sentence. A large p-value is no evidence that there is no difference."""
    if pd.isna(test["adjusted_pvalue"]):
        return f"The {tested}s could not be compared, as they do not vary or are too few."
    text = f"There was {_evidence(test['adjusted_pvalue'])} that the groups differ in {tested} "
    text += f"(Holm's {_p(test['adjusted_pvalue'])})"
    if "difference" in test:
        difference, low, high = (cell_text(test[name], decimals) for name in _DIFFERENCE)
        text += f"; the difference in {measured} was {difference} (95% CI {low} to {high})"
    return f"{text}."


def _evidence(pvalue: float) -> str:
    return "evidence" if pvalue <= USUAL_LEVEL else "no clear evidence"


def _p(pvalue: float) -> str:
    text = pvalue_for_paper(pvalue)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def assess_reliability(survey: Survey) -> Section:
    """Return Cronbach's alpha, and how each item goes with the others."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        try:
            coefficients = agreement(survey.table, items=survey.items)
        except ValueError as error:  # too few rows, as where each person answers one item
            return Section("Reliability", [Caution(f"Reliability is not reported: {error}")])
        alpha, low, high = coefficients.loc[["cronbach_alpha"]].to_numpy()[0, :3]
        text = f"As one scale, the {len(survey.items)} items have a Cronbach's alpha of {alpha:.2f}"
        # The interval takes the rows to be independent.
        if not survey.cluster and np.isfinite([low, high]).all():
            text += f" (95% CI {low:.2f} to {high:.2f})"
        blocks.append(Paragraph(f"{text}."))
        items = item_analysis(survey.table, items=survey.items)
        blocks.append(_table("How each item goes with the others.", items, 2))
    return Section("Reliability", blocks)


def fit_model(survey: Survey, formula: str) -> Section:
    """Return a linear model's terms and coefficients."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        model = lm(formula, survey.table, cluster=survey.cluster or None)
        text = f"The model {formula} was fitted to {model.n:,} rows"
        if model.n_dropped:
            text += f", without {model.n_dropped:,} that lack a value"
        blocks.append(Paragraph(f"{text}. Its R² is {model.r_squared:.3f}."))
        terms = model.anova()[["r_squared", "F", "df_num", "df_den", "pvalue"]]
        if len(terms):
            blocks.append(_table("Tests of the terms (type II).", terms.rename_axis("term"), 0))
        for of in ("expected_value", "width"):
            coefficients = model.coefficients(of)[["estimate", "se", "ci_low", "ci_high", "pvalue"]]
            caption = f"Coefficients, as effects on the {of.replace('_', ' ')}."
            blocks.append(_table(caption, coefficients, decimals_for(coefficients["se"], 2)))
    for term, test in terms.dropna().iterrows():
        statistic = f"F({test['df_num']:.2f}, {test['df_den']:.1f}) = {test['F']:.2f}"
        text = f"There was {_evidence(test['pvalue'])} of an effect of {term} on the fuzzy mean"
        blocks.append(Paragraph(f"{text} ({statistic}, {_p(test['pvalue'])})."))
    return Section("Linear model", blocks)


def _table(caption: str, frame: pd.DataFrame, decimals_of_unit: int) -> Table:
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
