"""A report's paragraph of methods, and its references."""

from importlib import import_module

from pyfuzzysim._docs.bibliography import REFERENCES
from pyfuzzysim.reports.content import Paragraph, Section
from pyfuzzysim.reports.sections import Survey, listed

# Each sentence, with the works that it cites.
_Cited = tuple[str, list[str]]

_MEANS: _Cited = (
    "Means are Aumann means (Puri and Ralescu, 1986). Distances, and so standard deviations, use "
    "the mid/spread metric with a weight of 1/3 on the spreads (Trutschnig et al., 2009). The "
    "expected value of a fuzzy number is the midpoint of its expected interval (Dubois and Prade, "
    "1987), and its width is the length of that interval.",
    ["puri1986", "trutschnig2009", "dubois1987"],
)
_WALD: _Cited = (
    "The F tests use robust CR2 variances and estimated degrees of freedom (Bell and McCaffrey, "
    "2002; Pustejovsky and Tipton, 2018). Their form for a fuzzy response is pyfuzzysim's own.",
    ["bell2002", "pustejovsky2018"],
)
_HOLM: _Cited = (
    "The p-values are adjusted over the items by the method of Holm (1979), for means and for "
    "widths separately. The confidence intervals are not adjusted.",
    ["holm1979"],
)
_ALPHA: _Cited = (
    "The alpha of Cronbach (1951) is computed with squared distances in the place of squared "
    "differences.",
    ["cronbach1951"],
)


def describe_methods(survey: Survey, method: str | None, has_model: bool) -> list[Section]:
    """Return the methods and the references. `method` is that of the tests, if any were run."""
    cited = [_MEANS]
    uses_wald = has_model or method == "wald"
    if method is not None:
        has_two = len(survey.group_sizes) == 2
        uses_wald |= not has_two
        cited += [_of_means(method, has_two), _of_widths(has_two, bool(survey.cluster)), _HOLM]
    if len(survey.items) > 1:
        cited.append(_ALPHA)
    if has_model:
        cited.append(("The linear model is fitted by least squares in the same metric.", []))
    if uses_wald:
        cited.append(_WALD)
    if survey.cluster and uses_wald:
        cited.append((f"Rows are clustered by {listed(survey.cluster)}.", []))
    version = import_module("pyfuzzysim").__version__
    cited.append((f"The analysis used pyfuzzysim {version}, with the seed {survey.seed}.", []))

    text = " ".join(sentence for sentence, _ in cited)
    works = sorted(REFERENCES[key] for _, keys in cited for key in keys)
    return [
        Section("Methods", [Paragraph(text)]),
        Section("References", [Paragraph(work) for work in works]),
    ]


def _of_means(method: str, has_two: bool) -> _Cited:
    if method == "wald":
        return "The groups' fuzzy means are compared by an F test.", []
    if method == "permutation":
        text = "a permutation test, with 9,999 permutations or all where there are fewer"
        return f"The groups' fuzzy means are compared by {text}.", []
    source = "Gil et al. (2006)"
    key = "gil2006"
    if has_two:
        source = "Lubiano et al. (2016)"
        key = "lubiano2016"
    scheme = "" if method == "classical" else f" by the scheme {method}"
    text = f"a studentised bootstrap test after {source}, with 9,999 resamples{scheme}"
    return f"The groups' fuzzy means are compared by {text}.", [key]


def _of_widths(has_two: bool, is_clustered: bool) -> _Cited:
    if not has_two:
        return "Widths are compared by an F test.", []
    kind = "cluster-robust t intervals" if is_clustered else "Welch's t intervals"
    text = (
        f"Differences in expected value and in width have {kind}, and widths are compared by the "
        "matching t test. The effect size is the distance between the means, in pooled standard "
        "deviations."
    )
    return text, []
