"""The manual keeps up with the code."""

import inspect
import re
import shlex
from pathlib import Path

import pytest

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim._docs.arguments import SHARED
from pyfuzzysim._docs.bibliography import REFERENCES
from pyfuzzysim.files.headers.vocabulary import ASSUMED, WORDS
from pyfuzzysim.sklearn import FuzzyEmbedding
from pyfuzzysim_cli.main import main

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def run_examples(page, which=slice(None)):
    """Run a page's Python blocks, and return the names that they define."""
    exec("\n".join(examples(page)[which]), names := {})
    return names


def test_the_readme_goes_from_a_table_to_a_paper_in_ten_lines():
    assert len(examples("README.md")[3].splitlines()) <= 10
    run_examples("README.md", slice(3, 4))
    assert Path("figure.pdf").stat().st_size


@pytest.mark.parametrize("page", ["README.md", "docs/command-line.md"])
def test_the_commands_of_a_page_run(page):
    fs.make_survey(40, rng=1).to_excel("survey.xlsx", index=False)
    lines = re.findall(r"^pyfuzzysim (.*)", (ROOT / page).read_text("utf-8"), re.MULTILINE)
    assert {main(shlex.split(line)) for line in lines} == {0}


def test_each_library_of_its_page_returns_the_same_rows():
    names = run_examples("docs/frame.md")
    expected = names["survey"].query("age > 40")["q1"].tolist()
    assert all(names[f"by_{n}"]["q1"].tolist() == expected for n in ("polars", "duckdb", "dask"))
    ours = fs.lm("q1 ~ arm + age", names["survey"]).coefficients()["estimate"]
    assert ours.to_dict() == pytest.approx(names["ols"].params.to_dict())


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling")
def test_the_readme_goes_from_a_model_to_r():
    names = run_examples("README.md", slice(2))
    assert r_bridge.from_r(names["numbers"]).equals(names["x"])


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzyStatTra")
def test_the_examples_of_calling_r_run():
    assert run_examples("docs/coming-from-r.md")["drawn"]["sample_id"].nunique() == 10


def assert_same_output(printed, shown):
    """Allow one unit in a last decimal, as a mean such as 4.675 may round either way."""
    decimal = r"\d+\.\d+"
    assert re.sub(decimal, "#", printed).split() == re.sub(decimal, "#", shown).split()
    for ours, theirs in zip(re.findall(decimal, printed), re.findall(decimal, shown), strict=True):
        assert abs(int(ours.replace(".", "")) - int(theirs.replace(".", ""))) <= 1, printed


PAGES = "model frame studies tables linear-model"


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in PAGES.split())])
def test_a_page_shows_what_its_examples_print(page, capsys):
    pattern = r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?"
    blocks = re.findall(pattern, (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert any(shown for _, shown in blocks)
    names = {}
    for code, shown in blocks:
        if "r_bridge" not in code:
            exec(code, names)
            assert_same_output(capsys.readouterr().out, shown)


@pytest.mark.parametrize("package", [fs, r_bridge])
def test_the_reference_lists_exactly_the_public_names(package):
    text = (ROOT / "docs/api.rst").read_text("utf-8")
    section = text.split(f"currentmodule:: {package.__name__}")[1].split("currentmodule")[0]
    assert sorted(re.findall(r"^   (\w+)$", section, re.MULTILINE)) == sorted(package.__all__)


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {fs.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize("package", [fs, r_bridge])
def test_help_is_short_and_leads_on(package):
    public = [getattr(package, name) for name in package.__all__]
    functions = list(filter(inspect.isfunction, public))
    methods = [f for name, f in inspect.getmembers(fs.RandomLRFI, inspect.isfunction)]
    assert not [f for f in functions + methods if len(str(inspect.signature(f))) >= 700]
    for function in functions:
        names = re.search(r"See Also\s+-+\s+(.*)", function.__doc__)[1].split(", ")
        owners = [fs if name.startswith("pyfuzzysim.") else package for name in names]
        assert all(n.split(".")[-1] in o.__all__ for n, o in zip(names, owners, strict=True))


def documented():
    """Yield every public function, class and method."""
    for package in (fs, r_bridge):
        for each in (getattr(package, name) for name in package.__all__):
            yield each
            if inspect.isclass(each):
                methods = inspect.getmembers(each, inspect.isfunction)
                yield from (method for name, method in methods if not name.startswith("_"))
    yield FuzzyEmbedding


def test_help_explains_each_argument_itself():
    for each in documented():
        text = inspect.getdoc(each) or ""
        assert not re.search(r"^\s*\$\w+$|[Aa]s for `", text, re.MULTILINE), each
        if "Parameters\n" in text:
            heads = re.findall(r"^([\w*, ]+?)(?: : .*)?\n    ", text, re.MULTILINE)
            described = set(re.findall(r"\w+", " ".join(heads)))
            arguments = set(inspect.signature(each).parameters) - {"self"}
            is_ours = each.__module__.startswith(("pyfuzzysim", "r_bridge"))
            assert not is_ours or arguments - {"copy", "dtype"} <= described, each


def test_every_shared_text_and_reference_is_used():
    texts = " ".join(" ".join((each.__doc__ or "").split()) for each in documented())
    shared = SHARED | REFERENCES
    assert not [name for name, text in shared.items() if " ".join(text.split()) not in texts]


def test_the_manual_lists_the_words_that_the_reader_knows():
    page = (ROOT / "docs/files.md").read_text("utf-8")
    assert all(f"| {meaning} | {words} |" in page for meaning, words in WORDS.items())


def test_a_recipe_is_short_and_asks_one_question():
    recipes = [path.read_text("utf-8").splitlines() for path in ROOT.glob("vignettes/recipes/*.py")]
    assert len(recipes) >= 12
    assert all(len(lines) < 70 and lines[1].endswith("?") for lines in recipes)


def test_the_manual_lists_what_the_reader_assumes():
    page = (ROOT / "docs/files.md").read_text("utf-8")
    assert all(f"| {text} |" in page for text in ASSUMED.values())
