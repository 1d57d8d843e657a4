"""The section of a report that compares the groups: in mean, in width, and two at a time."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from pyfuzzysim.inference.families import item_tests, pairwise_tests
from pyfuzzysim.inference.wording import comparison, design_of_items
from pyfuzzysim.reports.content import Block, Paragraph, Section
from pyfuzzysim.reports.formatting import p_text
from pyfuzzysim.reports.sections import Survey, evidence, noting_warnings, table_of
from pyfuzzysim.resampling.pvalues import USUAL_LEVEL

_DIFFERENCE = ["difference", "ci_low", "ci_high"]
_PREFIXES = {"expected_value": "", "width": "width_"}
MOST_GROUPS_IN_PAIRS = 10  # their 45 pairs fill a page


class Comparisons(NamedTuple):
    """The section, and what was done for it."""

    section: Section
    tests: pd.DataFrame  # of the items that could be tested
    has_pairs: bool


def compare_groups(survey: Survey, decimals: int) -> Comparisons:
    """Return the tests of the means and of the widths, with each item's findings in words."""
    blocks: list[Block] = []
    with noting_warnings(blocks):
        tests = item_tests(
            survey.table,
            survey.by,
            items=survey.items,
            nan_policy="omit",
            cluster=survey.cluster,
            method=survey.method,
            rng=survey.seed,
        )
        blocks.extend(_tables_of(tests, survey, decimals))
    tested = tests.dropna(subset="pvalue")
    blocks.append(Paragraph(design_of_items(tested, survey.cluster is None)))
    groups = list(map(_name_of, survey.group_sizes.index))
    has_pairs = False
    for item, test in tests.iterrows():
        sentences = [f"On the item “{item}”,", *_verdicts(test, is_adjusted=len(tests) > 1)]
        differs = (test.filter(regex="adjusted_pvalue$") <= USUAL_LEVEL).any()
        needs_pairs = differs and len(groups) > 2
        if len(groups) == 2:
            sentences += _differences(test, groups[0], groups[1], decimals)
        elif needs_pairs and len(groups) > MOST_GROUPS_IN_PAIRS:
            sentences.append(f"The {len(groups)} groups are too many to compare two at a time.")
        blocks.append(Paragraph(" ".join(sentences)))
        if needs_pairs and len(groups) <= MOST_GROUPS_IN_PAIRS:
            has_pairs = True
            with noting_warnings(blocks):
                blocks.extend(_pairs_of(survey, item, decimals))
    return Comparisons(Section("Differences between the groups", blocks), tested, has_pairs)


def _tables_of(tests: pd.DataFrame, survey: Survey, decimals: int) -> Iterator[Block]:
    pvalues = ["pvalue", "adjusted_pvalue"] if len(tests) > 1 else ["pvalue"]
    widths = tests.filter(regex="^width_")
    widths.columns = widths.columns.str.removeprefix("width_")
    if "difference" in tests:
        order = f"Differences are {' minus '.join(map(_name_of, survey.group_sizes.index))}."
        caption = f"Tests of equal fuzzy means, and differences in expected value. {order}"
        yield table_of(caption, tests[["n", *_DIFFERENCE, "effect_size", *pvalues]], decimals)
        caption = f"Tests of equal widths. {order}"
        yield table_of(caption, widths[[*_DIFFERENCE, *pvalues]], decimals)
    else:
        yield table_of("Tests of equal fuzzy means.", tests[["n", "r_squared", *pvalues]], decimals)
        if widths["pvalue"].notna().any():
            yield table_of("Tests of equal widths.", widths[pvalues], decimals)


def _name_of(group: Hashable) -> str:
    return ", ".join(map(str, group)) if isinstance(group, tuple) else str(group)


def _verdicts(test: "pd.Series[Any]", is_adjusted: bool) -> Iterator[str]:
    """Yield the tests as sentences. A large p-value is no evidence that there is no difference."""
    for tested, prefix in [("mean", ""), ("width", "width_")]:
        pvalue = test[f"{prefix}adjusted_pvalue"]
        if pd.isna(pvalue):
            text = f"the {tested}s could not be compared, as they do not vary or are too few."
        else:
            figure = f"Holm's {p_text(pvalue)}" if is_adjusted else p_text(pvalue)
            text = f"there was {evidence(pvalue)} that the groups differ in {tested} ({figure})."
        yield text[0].upper() + text[1:] if prefix else text


def _differences(test: "pd.Series[Any]", first: str, second: str, decimals: int) -> Iterator[str]:
    for of, prefix in _PREFIXES.items():
        pvalue = test[f"{prefix}adjusted_pvalue"]
        if pd.notna(pvalue):
            interval = tuple(test[prefix + name] for name in _DIFFERENCE)
            is_clear = pvalue <= USUAL_LEVEL
            yield comparison(of, first, second, interval, decimals, "95% ", is_clear)


def _pairs_of(survey: Survey, item: Hashable, decimals: int) -> Iterator[Block]:
    """Yield who differs from whom on one item: as tables, and then in words."""
    pairs = pairwise_tests(
        survey.table,
        survey.by,
        items=[item],
        nan_policy="omit",
        cluster=survey.cluster,
        rng=survey.seed,
    )
    for side in ("first", "second"):
        pairs[side] = [_name_of(group) for group in pairs[side]]
    pairs = pairs.set_index(["first", "second"]).rename_axis(["first", "Second"])
    sentences = []
    for of, prefix in _PREFIXES.items():
        names = [*_DIFFERENCE, "adjusted_pvalue"]
        own = pairs[[prefix + name for name in names]].set_axis(names, axis=1)
        if own["adjusted_pvalue"].isna().all():
            continue
        tested = "equal widths" if prefix else "equal fuzzy means"
        caption = (
            f"Every two groups on “{item}”: the first's {of.replace('_', ' ')} minus the second's, "
            f"and the test of {tested}."
        )
        yield table_of(caption, own, decimals)
        is_clear = (own["ci_low"] > 0) | (own["ci_high"] < 0)
        for (first, second), *interval in own.loc[is_clear, _DIFFERENCE].itertuples():
            one, other = (f"{_name_of(tuple(survey.by))} {group}" for group in (first, second))
            sentences.append(comparison(of, one, other, tuple(interval), decimals, "95% "))
    yield Paragraph(" ".join(sentences) or "No interval shows a difference between two groups.")
