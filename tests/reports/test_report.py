"""A report says what the public functions say, in every format, and keeps text as text."""

import html
import io
import re
import shutil
import subprocess
import sys

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib import pyplot
from PIL import Image

import pyfuzzysim as fs
from pyfuzzysim.reports import figures
from pyfuzzysim.reports.formats import web
from tests.helpers import MODEL, TIED

TEXTS = ["=1+1", "<b>", "50% & more", "$x_1$", "[a]--\\input{x}"]
SURVEY = fs.make_survey(60, rng=1)
LONG = "How far do you agree that the services of the town council met your needs last year?"
AWKWARD = SURVEY.rename(columns=dict(zip(["q1", "q2", "q3", "q4", "q5"], TEXTS, strict=True)))
AWKWARD[LONG] = SURVEY["q1"] + SURVEY["q2"]


def text_of(path):
    page = re.sub(r"<style>.*</style>", "", path.read_text("utf-8"), flags=re.DOTALL)
    return html.unescape(" ".join(re.sub(r"<[^>]*>", " ", page).split()))


def table_in(path, caption):
    """Return the rows below a caption of a workbook, by their first cell."""
    for sheet in openpyxl.load_workbook(path):
        rows = list(sheet.values)
        for place, row in enumerate(rows):
            if caption in str(row[0]):
                table = pd.DataFrame(rows[place + 2 :], columns=rows[place + 1])
                table = table[table.iloc[:, 0].notna().cummin()]
                return table.set_index(table.columns[0])
    raise AssertionError(f"no table has the caption {caption!r}")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Return a function that writes the report of awkward names once for each format."""
    folder = tmp_path_factory.mktemp("reports")

    def written(suffix):
        path = folder / f"my 100% report{suffix}"
        if not path.exists():
            fs.report(AWKWARD, path, by="arm", title="=A1 <i> & \x07", rng=3)
        return path

    return written


@pytest.fixture
def drawn(monkeypatch):
    """Record each figure's options, in the place of drawing it."""
    calls = []
    Image.new("RGB", (2, 2)).save(png := io.BytesIO(), "png")

    def record(survey, items, kind, facet):
        calls.append((kind, len(items), facet))
        return figures.Figure(kind, png.getvalue(), 1, 1)

    monkeypatch.setattr(figures, "_figure", record)
    return calls


def test_the_workbook_holds_the_numbers_of_the_public_functions(awkward):
    path = awkward(".xlsx")
    tests = fs.item_tests(AWKWARD, "arm", nan_policy="omit", rng=3)
    summary = fs.describe(AWKWARD, by="arm")
    expected = {
        ("equal fuzzy means", "Holm's p"): tests["adjusted_pvalue"],
        ("equal fuzzy means", "Lower 95%"): tests["ci_low"],
        ("equal widths", "Difference"): tests["width_difference"],
        ("equal widths", "Holm's p"): tests["width_adjusted_pvalue"],
        ("Means.", "Mean: core from"): summary["mean"].fs.a2,
        ("Means.", "Mean: support to"): summary["mean"].fs.a4,
        ("Answers and gaps", "Gaps"): AWKWARD[tests.index].isna().sum(),
        ("with the others", "Alpha without it"): fs.item_analysis(AWKWARD)["alpha_if_dropped"],
    }
    for (caption, header), values in expected.items():
        assert table_in(path, caption)[header].tolist() == pytest.approx(values.tolist())
    assert table_in(path, "equal widths").index.tolist() == [*TEXTS, LONG]
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {"0", "0.00", '[<0.001]"< .001";#.000'} <= {cell.number_format for cell in cells}
    assert book.worksheets[0]["A1"].value == r"=A1 <i> & \x07"


def test_the_page_has_each_result_in_a_sentence(awkward):
    page = text_of(awkward(".html"))
    assert "<b>" not in awkward(".html").read_text("utf-8")
    assert "Differences are control minus treated." in page
    for name, test in fs.item_tests(AWKWARD, "arm", nan_policy="omit", rng=3).iterrows():
        said = page.split(f"On the item “{name}”, ")[1].split("). ")
        for place, prefix in enumerate(["", "width_"]):
            is_clear = test[f"{prefix}adjusted_pvalue"] <= 0.05
            assert ("no clear evidence" not in said[place]) == is_clear
            ends = test[[f"{prefix}ci_low", f"{prefix}ci_high"]]
            ends = sorted(ends.abs()) if is_clear else ends
            assert "CI {:z.2f} to {:z.2f}".format(*ends) in said[2 + place]
    assert "Answers were lower for control than for treated, by 1.39 " in page
    assert "tilde" not in page
    alpha = fs.agreement(AWKWARD).loc["cronbach_alpha"]
    assert "alpha of {:.2f} (95% CI {:.2f} to {:.2f})".format(*alpha) in page
    answers = AWKWARD[[*TEXTS, LONG]].count().sum()
    assert f"60 rows and 6 items, in 2 groups by arm. Of 360 possible answers, {answers} " in page
    assert f"pyfuzzysim {fs.__version__}, with the seed 3." in page
    assert re.findall(r"Table (\d)\.", page) == list("12345")
    methods, references = page.split(" Methods ")[1].split(" References ")
    assert "Welch" in methods
    assert set(re.findall(r"\d{4}(?=[);])", methods)) == set(re.findall(r"\((\d{4})\)", references))
    assert not pyplot.get_fignums()


def test_the_document_has_real_headings_tables_and_pictures(awkward):
    file = docx.Document(awkward(".docx"))
    headings = [each.text for each in file.paragraphs if each.style.name == "Heading 1"]
    assert headings[2:] == ["Reliability", "Figures", "Methods", "References"]
    assert [cell.text for cell in file.tables[0].columns[0].cells] == ["Item", *TEXTS, LONG]
    assert len(file.inline_shapes) == 2
    assert all(each.width.inches <= 6.5 for each in file.inline_shapes)
    assert all(sum(c.width.inches for c in table.columns) <= 6.501 for table in file.tables)


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and poppler"
)
def test_latex_prints_the_text_as_typed(awkward):
    path = awkward(".tex")
    shutil.copy(path, path.with_name("plain.tex"))
    run = {"cwd": path.parent, "text": True, "errors": "replace"}
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "plain.tex"], **run)
    assert "Overfull" not in log
    printed = subprocess.check_output(["pdftotext", "plain.pdf", "-"], **run)
    assert all(text in printed for text in TEXTS)


def test_a_tex_file_has_its_figures_beside_it(awkward):
    names = re.findall(r"includegraphics\[.*?\]\{(.*?)\}", awkward(".tex").read_text("utf-8"))
    assert [re.fullmatch(r"my-100--report-\w{8}-figure-(.)\.png", n)[1] for n in names] == [
        "1",
        "2",
    ]
    assert all(awkward(".tex").with_name(name).stat().st_size for name in names)


BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
# A browser's window cannot be as narrow as a phone, but a frame in it can.
PROBE = """<iframe width="360" height="700" srcdoc="{page}" onload="
  const page = this.contentDocument, root = page.documentElement;
  document.body.textContent = [
    'overflow', root.scrollWidth - root.clientWidth,
    'shown', [...page.images].filter(image => image.naturalWidth).length,
    'fetched', this.contentWindow.performance.getEntriesByType('resource').length,
  ].join(' ')"></iframe>"""


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome")
def test_the_page_fits_a_phone_and_loads_whole(awkward, tmp_path):
    probe = tmp_path / "probe.html"
    probe.write_text(PROBE.format(page=html.escape(awkward(".html").read_text("utf-8"))), "utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]
    command = [BROWSER, *flags, f"--user-data-dir={tmp_path / 'profile'}", probe.as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    assert "overflow 0 shown 2 fetched 0" in done.stdout


def test_a_crossed_design_is_clustered_throughout(tmp_path, drawn):
    table = fs.load_dataset("replicats")
    options = {"formula": "chance ~ replicated + round"}
    page = text_of(fs.report(table, tmp_path / "r.html", by="replicated", **options))
    model = fs.lm(options["formula"], table, cluster=["expert", "claim"])
    assert "evidence of an effect of replicated on the fuzzy mean (F(1.01, 23.1) = 24.72" in page
    assert "no clear evidence of an effect of round" in page
    width = model.coefficients("width").loc["round[T.after]"]
    assert f"round = after {width['estimate']:.2f} {width['se']:.2f}" in page
    assert "compared by an F test. Differences" in page
    assert page.count("by expert (25 clusters) and claim (25 clusters), as found") == 4
    assert "Holm" not in page
    assert "Reliability" not in page
    assert drawn == [("summary", 1, None), ("box", 1, None)]
    page = text_of(fs.report(table, tmp_path / "r.html", by="round", cluster=False, rng=1))
    assert "The rows were taken as independent." in page


def test_more_groups_are_compared_in_width_too(tmp_path, drawn):
    rng = np.random.default_rng(1)
    groups = np.repeat(["a", "b", "c"], 40)
    centres = rng.normal(size=120)
    reach = rng.uniform(0.5, 1, 120) * np.repeat([1, 1, 1.2], 40)
    table = pd.DataFrame({"g": groups, "q": fs.to_fuzzy(np.c_[centres - reach, centres + reach])})
    table["equal"] = fs.to_fuzzy(np.c_[centres - 0.1, centres + 0.1])
    path = fs.report(table, tmp_path / "r.xlsx", by="g", rng=1)
    widths = table_in(path, "equal widths")
    expected = fs.k_sample_test(table, "g", items="q", rng=1).width_pvalue
    assert widths.loc["q", "p"] == pytest.approx(expected)
    assert widths.loc["q", "Holm's p"] == widths.loc["q", "p"] < 0.05
    assert pd.isna(widths.loc["equal", "p"])
    assert drawn == [("summary", 2, None), ("intervals", 2, "item")]


def test_codes_of_groups_are_a_factor_and_the_report_says_who_differs(tmp_path, drawn):
    table = pd.DataFrame({"expert": np.repeat([1, 2, 3], 30)})
    table["q"] = MODEL.sample_for(table, shift=-3.0 * (table["expert"] == 2), knots=0, rng=1)
    page = text_of(fs.report(table, tmp_path / "r.html", by="expert", formula="q ~ expert", rng=1))
    assert "There was evidence of an effect of expert" in page
    assert "Answers were higher for expert 1 than for expert 2" in page
    assert "Answers were lower for expert 2 than for expert 3" in page
    assert "expert 1 than for expert 3" not in page


def test_a_warning_stands_beside_its_result_and_its_advice_works(tmp_path, drawn):
    frame = pd.concat(
        [TIED[0].assign(g="a"), TIED[1].assign(g="b", sample_id=lambda t: t.sample_id + 20)]
    )
    with pytest.warns(fs.ReliabilityWarning, match="method='permutation'"):
        page = text_of(fs.report(frame, tmp_path / "r.html", by="g", method="classical", rng=1))
    assert page.index("Table 4") < page.index("Warning.") < page.index("Figure 1")
    page = text_of(fs.report(frame, tmp_path / "r.html", by="g", rng=1))
    assert "Warning." not in page
    assert "by a permutation test" in page
    assert drawn[-1][0] == "counts"


def test_the_stated_seed_gives_the_same_report_and_rows_of_no_group_are_counted(tmp_path, drawn):
    table = SURVEY.assign(arm=SURVEY["arm"].mask(SURVEY.index < 3))
    options = {"by": "arm", "items": ["q2", "q1"]}
    first = text_of(fs.report(table, tmp_path / "a.html", **options, rng=np.random.default_rng(1)))
    seed = int(re.search(r"with the seed (\d+)", first)[1])
    assert text_of(fs.report(table, tmp_path / "b.html", **options, rng=seed)) == first
    assert "57 rows and 2 items" in first
    assert "Further rows, 3 in all, belong to no group" in first


def test_many_groups_get_panels_and_many_items_several_figures(tmp_path, drawn):
    table = fs.RandomTable(dict.fromkeys(range(25), MODEL), 0.5).sample(280, knots=0, rng=1)
    table["town"] = np.arange(280) % 14
    fs.report(table, tmp_path / "r.html", by="town", items=[0, 1, 2, 3], method="wald")
    assert drawn == [("summary", 2, "item")] * 2 + [("box", 2, "item")] * 2
    drawn.clear()
    fs.report(table, tmp_path / "r.html")
    assert drawn == [("summary", 13, None), ("summary", 12, None)]


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch, drawn):
    path = tmp_path / "r.html"
    path.write_text("old")
    monkeypatch.setattr(web, "_STYLE", "\ud800")  # which cannot be encoded
    with pytest.raises(UnicodeError):
        fs.report(SURVEY, path, items="q1")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_missing_library_names_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(ImportError, match="'report' extra: pip install python-docx"):
        fs.report(SURVEY, tmp_path / "r.docx")


@pytest.mark.parametrize(("kind", "mark"), [("summary", "core of the mean"), ("box", "outlier")])
def test_a_figure_has_a_key_to_its_marks(kind, mark):
    figure = fs.plot(SURVEY, items="q1", by="arm", kind=kind).figure
    assert mark in [text.get_text() for text in figure.legends[-1].get_texts()]
    _, ax = pyplot.subplots()
    for _ in range(2):
        fs.plot(SURVEY, items="q1", kind=kind, ax=ax)
    (key,) = ax.artists
    assert mark in [text.get_text() for text in key.get_texts()]
    pyplot.close("all")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "after Lubiano et al. (2016), with 9,999 resamples. Differences"),
        ({}, "have Welch's t intervals"),
        ({}, "60 rows and one item, in 2 groups"),
        ({"method": "va"}, "with 9,999 resamples by the scheme va."),
        ({"by": "site"}, "after Gil et al. (2006), with 9,999 resamples. Widths are compared by"),
        ({"by": "site"}, "Widths are compared by Welch's analysis of variance"),
        ({"cluster": "school"}, "have cluster-robust t intervals"),
        ({"formula": "q1 ~ arm"}, "taken as independent. The F tests use robust CR2 variances"),
        ({"method": "wald"}, "The F tests use robust CR2 variances"),
    ],
)
def test_the_methods_are_those_that_ran(tmp_path, drawn, options, said):
    table = SURVEY[["arm", "q1"]].copy()
    table["site"] = np.arange(60) % 3
    if "cluster" in options:
        table["school"] = np.arange(60) // 3
    path = fs.report(table, tmp_path / "r.html", **{"by": "arm"} | options, rng=1)
    assert said in text_of(path)


@pytest.mark.parametrize("name", ["by", "cluster"])
@pytest.mark.parametrize("labels", ["q1", "absent", SURVEY["arm"]], ids=["item", "name", "series"])
def test_groups_and_clusters_must_be_plain_columns(tmp_path, name, labels):
    with pytest.raises(ValueError, match=f"{name} must name plain columns of table"):
        fs.report(SURVEY, tmp_path / "r.html", **{name: labels})


def test_widths_that_differ_only_by_rounding_are_not_compared(tmp_path, drawn):
    centres = 1e6 * np.random.default_rng(1).normal(size=60)
    table = pd.DataFrame({"g": np.arange(60) % 3})
    table["q"] = fs.to_fuzzy(np.c_[centres - 0.1, centres + 0.1])
    assert table["q"].fs.width.nunique() > 1
    page = text_of(fs.report(table, tmp_path / "r.html", by="g", rng=1))
    assert "The widths could not be compared" in page


def test_a_figure_is_drawn_as_its_caption_says(tmp_path, monkeypatch):
    shown = []

    def plot(*arguments, **options):
        axes = fs.plot(*arguments, **options)
        key = np.ravel(axes)[0].figure.legends[-1]
        shown.append((np.size(axes), [text.get_text() for text in key.get_texts()]))
        return axes

    monkeypatch.setattr(figures, "plot", plot)
    fs.report(SURVEY, tmp_path / "r.html", items=["q1", "q2"])
    (summary_panels, summary_key), (box_panels, box_key) = shown
    assert (summary_panels, box_panels) == (1, 2)
    assert "core of the mean" in summary_key
    assert "outlier" in box_key
