"""A test's result in words: in full as text or HTML, or in a sentence for a paper."""

import html
import math
import textwrap
from typing import Any, NamedTuple, TypeAlias, cast

import pandas as pd

from pyfuzzysim._utils.arguments import listed
from pyfuzzysim._utils.figures import decimals_for, p_equals, pvalue_text
from pyfuzzysim.resampling.schemes import SCHEMES

_LINE = 88
_LEVEL = 0.05
_METHODS = {
    "classical": "bootstrap test",
    "signed": "signed bootstrap test",
    "permutation": "permutation test",
    "wald": "Wald test",
}
# A `TestResult`, which imports this module.
Result: TypeAlias = Any


class _Subject(NamedTuple):
    """What a kind of test is about."""

    name: str  # with a place for the method
    null: str
    found: str  # what a small p-value shows


_OF_ONE_MEAN = _Subject("one-sample {method} of the fuzzy mean", "the mean is mu0", "mean")
_SAME_DISTRIBUTION = "the distributions are equal"
_SUBJECTS = {
    "mean": _Subject("{design} {method} of fuzzy means", "the means are equal", "mean"),
    "distribution": _Subject(
        "energy {method} of distributions", _SAME_DISTRIBUTION, "distribution"
    ),
    "dispersion": _Subject("{method} of dispersion", "the dispersions are equal", "dispersion"),
    "epistemic": _Subject(
        "epistemic {method} of distributions", _SAME_DISTRIBUTION, "distribution"
    ),
}


def _name_of(result: Result) -> str:
    if result.kind == "epistemic":
        method = "test"
        detail = f" (algorithm {result.method})"
    elif result.method in SCHEMES:
        method = "bootstrap test"
        detail = f" (scheme {result.method})"
    else:
        method = _METHODS.get(result.method, "test")
        detail = ""
    place = f", run in R's {result.package}" if result.package else ""
    design = result.test.removesuffix(f" in {result.package}")
    return _subject_of(result).name.format(design=design, method=method) + detail + place


def _subject_of(result: Result) -> _Subject:
    return (
        _OF_ONE_MEAN if result.kind == "mean" and not result.sizes[1:] else _SUBJECTS[result.kind]
    )


def _clusters_of(result: Result) -> str:
    """Say what was taken to be independent."""
    if result.clusters_found:
        return f"{result.clusters}, found in the table"
    if result.clusters:
        return result.clusters
    return f"none; the {_units_of(result)} were taken as independent"


def _units_of(result: Result) -> str:
    return {"paired": "pairs", "repeated-measures": "people"}.get(result.test, "rows")


def _groups_of(result: Result) -> list[str]:
    if result.groups is None:
        return [f"{sum(result.sizes):,} numbers"] if result.sizes else []
    sizes = result.sizes or (None,) * len(result.groups)
    return [
        str(group) if size is None else f"{group} (n = {size:,})"
        for group, size in zip(result.groups, sizes, strict=True)
    ]


def _statistic_of(result: Result) -> str:
    if result.df is not None:
        return f"F({result.df[0]:.2f}, {result.df[1]:.1f}) = {result.statistic:.2f}"
    return "" if math.isnan(result.statistic) else f"statistic = {result.statistic:.4g}"


def _source_of(result: Result) -> str:
    """Say what the p-value comes from."""
    if result.exact:
        return f"all {result.n_resamples:,} permutations"
    kind = "permutations" if result.method == "permutation" else "resamples"
    return f"{result.n_resamples:,} {kind}" if result.n_resamples else ""


def _subtraction(result: Result) -> str:
    if result.groups is None:
        return "the mean minus mu0"
    if len(result.groups) > 2:
        return "first minus second, adjusted for the count of pairs"
    return f"{result.groups[0]} minus {result.groups[1]}"


def _percent(result: Result) -> str:
    return "" if result.confidence is None else f"{100 * result.confidence:g}% "


def _differences_of(result: Result) -> pd.DataFrame | None:
    if result.differences is not None or result.difference is None:
        return result.differences
    # A result that was saved before 0.4.0 has only this.
    row = {"estimate": result.difference, "ci_low": result.ci_low, "ci_high": result.ci_high}
    return pd.DataFrame(row | {"pvalue": math.nan}, ["expected_value"])


def _decimals(differences: pd.DataFrame) -> int:
    lengths = differences["ci_high"] - differences["ci_low"]
    # Two digits of the shortest distance from an estimate to its interval's ends.
    return decimals_for(lengths / 2 if lengths.any() else differences["estimate"], 2)


def _account(result: Result) -> tuple[str, dict[str, str], dict[str, pd.DataFrame]]:
    """Return the heading, the facts by their names, and the tables as text by their titles."""
    name = _name_of(result)
    outcome = ", ".join(filter(None, [_statistic_of(result), p_equals(result.pvalue)]))
    if source := _source_of(result):
        outcome += f", from {source}"
    sizes = []
    if result.effect_size is not None:
        sizes.append(f"{result.effect_size:.2f} standard deviations")
    if result.r_squared is not None:
        sizes.append(f"r-squared {result.r_squared:.3f}")
    facts = {
        "Items" if len(result.items) > 1 else "Item": listed(list(map(str, result.items))),
        "Data": listed(_groups_of(result)),
        "Clusters": _clusters_of(result),
        "Null hypothesis": _subject_of(result).null,
        "Weights": "widths weigh as much as locations" if result.theta == "balanced" else "",
        "Result": outcome,
        "Equal widths": p_equals(result.width_pvalue) if _has_width_test(result) else "",
        "Effect size": "; ".join(sizes),
    }
    shown = {}
    differences = _differences_of(result)
    if (means := result.means) is not None:
        decimals = decimals_for([means["width"].max() or means["expected_value"].abs().max()])
        if differences is not None:
            decimals = _decimals(differences)
        figures = means.drop(columns="n").astype(object).map(f"{{:.{decimals}f}}".format)
        shown["Means"] = pd.concat([means["n"], figures], axis=1)
    if differences is not None:
        figures = differences.map(f"{{:.{_decimals(differences)}f}}".format)
        columns = {
            "difference": figures["estimate"],
            f"{_percent(result)}interval": figures["ci_low"] + " to " + figures["ci_high"],
            "p": differences["pvalue"].map(pvalue_text),
        }
        shown[f"Differences, {_subtraction(result)}"] = pd.DataFrame(columns)
    words = {"expected_value": "expected value"}
    shown = {title: table.rename(index=words, columns=words) for title, table in shown.items()}
    return name[0].upper() + name[1:], {k: text for k, text in facts.items() if text}, shown


def _has_width_test(result: Result) -> bool:
    return result.width_pvalue is not None and not math.isnan(result.width_pvalue)


def _warnings_of(result: Result) -> list[str]:
    return [f"Warning: {doubt}" for doubt in result.doubts]


def as_text(result: Result) -> str:
    """Return the full account."""
    heading, facts, shown = _account(result)
    margin = max(map(len, facts)) + 2
    lines = [
        textwrap.fill(f"{name + ':':<{margin}}{text}", _LINE, subsequent_indent=" " * margin)
        for name, text in facts.items()
    ]
    parts = [heading, "\n".join(lines)]
    for title, table in shown.items():
        parts.append(f"{title}\n{table.to_string(index_names=False)}")
    return "\n\n".join(parts + [textwrap.fill(each, _LINE) for each in _warnings_of(result)])


def as_html(result: Result) -> str:
    """Return the same account for a notebook."""
    heading, facts, shown = _account(result)
    lines = [f"{name}: {html.escape(text)}" for name, text in facts.items()]
    parts = [f"<p><strong>{html.escape(heading)}</strong><br>{'<br>'.join(lines)}</p>"]
    for title, table in shown.items():
        parts.append(f"<p>{html.escape(title)}</p>{table.to_html(index_names=False)}")
    return "".join(parts + [f"<p>{html.escape(each)}</p>" for each in _warnings_of(result)])


def sentence(result: Result) -> str:
    """Return the short account. A large p-value is no evidence that there is no difference."""
    found = _subject_of(result).found
    groups = listed(_groups_of(result))
    if result.groups is None:
        claim = f"that the {found} of {groups or 'the sample'} differs from the one under test"
    else:
        claim = f"of a difference in {found} between {groups}"
    if result.items:
        claim += f" on {listed(list(map(str, result.items)))}"
    verdict = "gave evidence" if result.pvalue <= _LEVEL else "did not give clear evidence"
    if math.isnan(result.pvalue):
        verdict = "could not weigh the evidence"
    name = _name_of(result)
    details = [
        _statistic_of(result) if result.df else "",
        p_equals(result.pvalue),
        _source_of(result),
    ]
    if result.theta == "balanced":
        details.append("with widths weighted as much as locations")
    text = f"The {name} {verdict} {claim} ({', '.join(filter(None, details))})"

    design = design_sentence(result.clusters, result.clusters_found, _units_of(result))
    return " ".join([f"{text}.", *_findings(result), design, *result.doubts])


def design_sentence(clusters: str | None, are_found: bool, units: str = "rows") -> str:
    """Say which clusters were used, and whether they were found or given."""
    if not clusters:
        return f"The {units} were taken as independent."
    source = ", as found in the table" if are_found else ""
    return f"The {units} were clustered by {clusters}{source}."


def design_of_items(tests: pd.DataFrame, are_found: bool) -> str:
    """Say the same of a table from `item_tests`, by item where their clusters differ."""
    clusters = tests.get("clusters", pd.Series("none", tests.index))
    sentences = []
    for used in clusters.unique():
        text = design_sentence(None if used == "none" else used, are_found)
        if clusters.nunique() > 1:
            names = listed([f"“{item}”" for item in tests.index[clusters == used]])
            text = f"For {names}, {text[0].lower()}{text[1:]}"
        sentences.append(text)
    return " ".join(sentences)


def _findings(result: Result) -> list[str]:
    """Return the differences in words. Of several pairs, only the clear ones are told."""
    differences = _differences_of(result)
    if differences is None or len(result.items) > 1:
        return []
    decimals = _decimals(differences)
    groups = result.groups or ("the sample", "the mean under test")
    has_pairs = len(groups) > 2
    sentences = []
    if _has_width_test(result):
        sentences.append(f"For equal widths, {p_equals(result.width_pvalue)}.")
    for key, row in differences.iterrows():
        first, second, of = cast(Any, key) if has_pairs else (*groups, key)
        if not has_pairs or row["pvalue"] <= _LEVEL:
            interval = row["estimate"], row["ci_low"], row["ci_high"]
            sentences.append(
                comparison(str(of), first, second, interval, decimals, _percent(result))
            )
    return sentences


def comparison(
    of: str,
    first: object,
    second: object,
    interval: tuple[float, ...],
    decimals: int,
    level: str,
    is_clear: bool = True,
) -> str:
    """Return one difference as a sentence, with its direction where that is clear."""
    estimate, low, high = interval
    words = ("higher", "lower") if of == "expected_value" else ("wider", "narrower")
    if not (is_clear and (low > 0 or high < 0)):
        figures = (
            f"{estimate:z.{decimals}f} ({level}CI {low:z.{decimals}f} to {high:z.{decimals}f})"
        )
        return f"The {of.replace('_', ' ')} of {first} minus that of {second} was {figures}."
    low, high = sorted([abs(low), abs(high)])
    return (
        f"Answers were {words[int(estimate < 0)]} for {first} than for {second}, by "
        f"{abs(estimate):.{decimals}f} ({level}CI {low:.{decimals}f} to {high:.{decimals}f})."
    )
