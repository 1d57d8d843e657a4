"""A report's paragraph of methods, and its references."""

from collections.abc import Iterator
from importlib import import_module

from pyfuzzysim._docs.bibliography import REFERENCES
from pyfuzzysim._utils.arguments import listed
from pyfuzzysim.inference.wording import design_of_items, design_sentence
from pyfuzzysim.linear.model import LinearModel
from pyfuzzysim.reports.comparisons import Comparisons
from pyfuzzysim.reports.content import Paragraph, Section
from pyfuzzysim.reports.sections import Survey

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
    "widths separately. The confidence intervals are not adjusted over the items.",
    ["holm1979"],
)
_ALPHA: _Cited = (
    "The alpha of Cronbach (1951) is computed with squared distances in the place of squared "
    "differences.",
    ["cronbach1951"],
)
# Each of these is for independent rows, and for clusters.
_INTERVALS = (
    "Welch's t intervals",
    "cluster-robust t intervals, which for a change within clusters are widened where it is skewed",
)
_TESTS_OF_WIDTHS = ("Welch's analysis of variance", "a cluster-robust F test")
_TESTS_OF_PAIRS = (
    "a permutation test and by Welch's t intervals",
    "an F test and by cluster-robust intervals",
)


def describe_methods(
    survey: Survey, comparisons: Comparisons | None, model: LinearModel | None
) -> list[Section]:
    """Return the methods that were used, and their references."""
    cited = [_MEANS]
    if comparisons is not None:
        cited += _of_comparisons(survey, comparisons)
    if len(survey.items) > 1:
        cited.append(_ALPHA)
    if model is not None:
        design = design_sentence(model.clusters, survey.cluster is None)
        text = "The linear model is fitted by least squares in the same metric."
        if model.clusters:
            text += (
                " Its intervals of a mean, or of a change within clusters, are widened for skew."
            )
        else:
            text += " The interval of its intercept is widened for skew."
        cited.append((f"{text} {design}", []))
    if model is not None or (comparisons and (comparisons.tests["method"] == "wald").any()):
        cited.append(_WALD)
    version = import_module("pyfuzzysim").__version__
    cited.append((f"The analysis used pyfuzzysim {version}, with the seed {survey.seed}.", []))

    text = " ".join(sentence for sentence, _ in cited)
    works = sorted({REFERENCES[key] for _, keys in cited for key in keys})
    return [
        Section("Methods", [Paragraph(text)]),
        Section("References", [Paragraph(work) for work in works]),
    ]


def _of_comparisons(survey: Survey, comparisons: Comparisons) -> Iterator[_Cited]:
    tests = comparisons.tests
    has_two = len(survey.group_sizes) == 2
    yield design_of_items(tests, survey.cluster is None), []
    for method, own in tests.groupby("method", sort=False):
        test, keys = _test_of_means(str(method), has_two)
        items = "" if len(own) == len(tests) else f" on {listed([f'“{i}”' for i in own.index])}"
        yield f"The groups' fuzzy means{items} are compared by {test}.", keys
    clusters = tests.get("clusters", ["none"])
    is_clustered = sorted({each != "none" for each in clusters})
    if has_two:
        kinds = " or, with clusters, ".join(_INTERVALS[each] for each in is_clustered)
        text = (
            f"Differences in expected value and in width have {kinds}. Widths are compared by the "
            "test that matches their interval. The effect size is the distance between the means, "
            "in pooled standard deviations."
        )
        yield text, []
    elif tests["width_pvalue"].notna().any():
        kinds = " or, with clusters, ".join(_TESTS_OF_WIDTHS[each] for each in is_clustered)
        yield f"Widths are compared by {kinds}.", []
    if comparisons.has_pairs:
        kinds = " or, with clusters, ".join(_TESTS_OF_PAIRS[each] for each in is_clustered)
        text = (
            f"Where the groups differ, every two are compared by {kinds}. Their p-values are "
            "adjusted over the pairs by the method of Holm (1979), and their intervals by "
            "Bonferroni's rule."
        )
        yield text, ["holm1979"]
    if len(survey.items) > 1:
        yield _HOLM


def _test_of_means(method: str, has_two: bool) -> _Cited:
    if method == "wald":
        return "an F test", []
    if method == "permutation":
        return "a permutation test, with 9,999 permutations or all where there are fewer", []
    source = "Lubiano et al. (2016)" if has_two else "Gil et al. (2006)"
    variants = {"classical": "", "signed": " and a statistic that has a sign, as they are skewed"}
    variant = variants.get(method, f" by the scheme {method}")
    text = f"a studentised bootstrap test after {source}, with 9,999 resamples{variant}"
    return text, ["lubiano2016" if has_two else "gil2006"]
