"""A test's result in words: in full as text or HTML, or in a sentence for a paper."""

import html
import math
import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from pyfuzzysim._utils.figures import decimals_for, pvalue_text

if TYPE_CHECKING:
    from pyfuzzysim.inference.result import Tables, TestResult

_LINE = 88
_LEVEL = 0.05
_METHODS = {"classical": "bootstrap test", "permutation": "permutation test", "wald": "Wald test"}
_SCHEMES = ("va", "ew", "vaf", "vaa", "d", "w")


class _Subject(NamedTuple):
    """What a kind of test is about."""

    name: str  # with a place for the method
    null: str
    found: str  # what a small p-value shows


_SUBJECTS = {
    "energy": _Subject("energy {} of distributions", "the distributions are equal", "distribution"),
    "dispersion": _Subject("{} of dispersion", "the dispersions are equal", "dispersion"),
    "epistemic": _Subject(
        "epistemic {} of distributions", "the distributions are equal", "distribution"
    ),
}


def doubt_about(doubtful: list[Any]) -> str | None:
    """Say which differences skewness could overturn, if any."""
    if not doubtful:
        return None
    return (
        f"The intervals of {doubtful} leave out 0, but may miss too often, as those values are too "
        "skewed for so few. Ask for a p-value of 0.005 or less, or collect more."
    )


def _subject_of(result: "TestResult") -> _Subject:
    for word, subject in _SUBJECTS.items():
        if word in result.test:
            return subject
    design = result.test.partition(" in ")[0]
    if design == "one-sample":
        return _Subject("one-sample {} of the fuzzy mean", "the mean is mu0", "mean")
    return _Subject(f"{design} {{}} of fuzzy means", "the means are equal", "mean")


def _name_of(result: "TestResult") -> str:
    if "epistemic" in result.test:
        method = "test"
        detail = f" (algorithm {result.method})"
    elif result.method in _SCHEMES:
        method = "bootstrap test"
        detail = f" (scheme {result.method})"
    else:
        method = _METHODS.get(result.method, "test")
        detail = ""
    package = result.test.partition(" in ")[2]
    place = f", run in R's {package}" if package else ""
    return _subject_of(result).name.format(method) + detail + place


def _groups_of(result: "TestResult") -> list[str]:
    if result.groups is None:
        return [f"{sum(result.sizes):,} numbers"] if result.sizes else []
    sizes = result.sizes or (None,) * len(result.groups)
    return [
        str(group) if size is None else f"{group} (n = {size:,})"
        for group, size in zip(result.groups, sizes, strict=True)
    ]


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _p(pvalue: float) -> str:
    text = pvalue_text(pvalue)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def _statistic_of(result: "TestResult") -> str:
    if result.df is not None:
        return f"F({result.df[0]:.2f}, {result.df[1]:.1f}) = {result.statistic:.2f}"
    return "" if math.isnan(result.statistic) else f"statistic = {result.statistic:.4g}"


def _source_of(result: "TestResult") -> str:
    """Say what the p-value comes from."""
    if result.exact:
        return f"all {result.n_resamples:,} permutations"
    kind = "permutations" if result.method == "permutation" else "resamples"
    return f"{result.n_resamples:,} {kind}" if result.n_resamples else ""


def _subtraction(result: "TestResult") -> str:
    if result.groups is None:
        return "the mean minus mu0"
    return f"{result.groups[0]} minus {result.groups[1]}"


def _percent(result: "TestResult") -> str:
    return "" if result.confidence is None else f"{100 * result.confidence:g}% "


def _differences_of(result: "TestResult", tables: "Tables | None") -> pd.DataFrame | None:
    if tables is not None:
        return tables.differences
    if result.difference is None:
        return None
    # A result that was saved before 0.4.0 has only this.
    row = {"estimate": result.difference, "ci_low": result.ci_low, "ci_high": result.ci_high}
    return pd.DataFrame(row | {"pvalue": math.nan}, ["expected_value"])


def _decimals(differences: pd.DataFrame) -> int:
    lengths = differences["ci_high"] - differences["ci_low"]
    # Two digits of the shortest distance from an estimate to its interval's ends.
    return decimals_for(lengths / 2 if lengths.any() else differences["estimate"], 2)


def _account(
    result: "TestResult", tables: "Tables | None"
) -> tuple[str, dict[str, str], dict[str, pd.DataFrame]]:
    """Return the heading, the facts by their names, and the tables as text by their titles."""
    name = _name_of(result)
    outcome = ", ".join(filter(None, [_statistic_of(result), _p(result.pvalue)]))
    if source := _source_of(result):
        outcome += f", from {source}"
    sizes = []
    if result.effect_size is not None:
        sizes.append(f"{result.effect_size:.2f} standard deviations")
    if result.r_squared is not None:
        sizes.append(f"r-squared {result.r_squared:.3f}")
    facts = {
        "Items" if len(result.items) > 1 else "Item": _listed(list(map(str, result.items))),
        "Data": _listed(_groups_of(result)),
        "Clusters": result.clusters or "",
        "Null hypothesis": _subject_of(result).null,
        "Weights": "widths weigh as much as locations" if result.theta == "balanced" else "",
        "Result": outcome,
        "Effect size": "; ".join(sizes),
    }
    shown = {}
    differences = _differences_of(result, tables)
    if tables is not None:
        means = tables.means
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


def _warning_of(tables: "Tables | None") -> list[str]:
    doubt = None if tables is None else doubt_about(tables.doubtful)
    return [] if doubt is None else [f"Warning: {doubt}"]


def as_text(result: "TestResult", tables: "Tables | None") -> str:
    """Return the full account."""
    heading, facts, shown = _account(result, tables)
    margin = max(map(len, facts)) + 2
    lines = [
        textwrap.fill(f"{name + ':':<{margin}}{text}", _LINE, subsequent_indent=" " * margin)
        for name, text in facts.items()
    ]
    parts = [heading, "\n".join(lines)]
    for title, table in shown.items():
        parts.append(f"{title}\n{table.to_string(index_names=False)}")
    return "\n\n".join(parts + [textwrap.fill(each, _LINE) for each in _warning_of(tables)])


def as_html(result: "TestResult", tables: "Tables | None") -> str:
    """Return the same account for a notebook."""
    heading, facts, shown = _account(result, tables)
    lines = [f"{name}: {html.escape(text)}" for name, text in facts.items()]
    parts = [f"<p><strong>{html.escape(heading)}</strong><br>{'<br>'.join(lines)}</p>"]
    for title, table in shown.items():
        parts.append(f"<p>{html.escape(title)}</p>{table.to_html(index_names=False)}")
    return "".join(parts + [f"<p>{html.escape(each)}</p>" for each in _warning_of(tables)])


def sentence(result: "TestResult", tables: "Tables | None") -> str:
    """Return the short account. A large p-value is no evidence that there is no difference."""
    found = _subject_of(result).found
    groups = _listed(_groups_of(result))
    if result.groups is None:
        claim = f"that the {found} of {groups or 'the sample'} differs from the one under test"
    else:
        claim = f"of a difference in {found} between {groups}"
    if result.items:
        claim += f" on {_listed(list(map(str, result.items)))}"
    verdict = "gave evidence" if result.pvalue <= _LEVEL else "did not give clear evidence"
    if math.isnan(result.pvalue):
        verdict = "could not weigh the evidence"
    name = _name_of(result)
    if result.clusters:
        name += f", clustered by {result.clusters},"
    details = [_statistic_of(result) if result.df else "", _p(result.pvalue), _source_of(result)]
    if result.theta == "balanced":
        details.append("with widths weighted as much as locations")
    text = f"The {name} {verdict} {claim} ({', '.join(filter(None, details))})"

    differences = _differences_of(result, tables)
    if differences is None or len(result.items) > 1:
        return f"{text}."
    figures = differences.map(f"{{:.{_decimals(differences)}f}}".format)
    clauses = [
        f"{row['estimate']} in {str(of).replace('_', ' ')} ({_percent(result)}CI {row['ci_low']} "
        f"to {row['ci_high']})"
        for of, row in figures.iterrows()
    ]
    return f"{text}; {_subtraction(result)} was {_listed(clauses)}."
