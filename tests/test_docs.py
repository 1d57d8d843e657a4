"""The manual keeps up with the code."""

import re
from pathlib import Path

import pytest

import pyfuzzysim as fs
import r_bridge

ROOT = Path(__file__).parents[1]


def run_examples(page):
    """Run a page's Python blocks, and return the names that they define."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    exec("\n".join(blocks), names := {})
    return names


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling")
def test_the_readme_goes_from_a_model_to_r():
    names = run_examples("README.md")
    assert r_bridge.from_r(names["numbers"]).equals(names["x"])


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzyStatTra")
def test_the_examples_of_calling_r_run():
    assert run_examples("docs/coming-from-r.md")["drawn"]["sample_id"].nunique() == 10


@pytest.mark.parametrize(("page", "result"), [("frame", "both"), ("limits", "variances")])
def test_the_examples_of_a_page_run(page, result):
    assert len(run_examples(f"docs/{page}.md")[result]) > 0


@pytest.mark.parametrize("package", [fs, r_bridge])
def test_the_reference_lists_exactly_the_public_names(package):
    text = (ROOT / "docs/api.rst").read_text("utf-8")
    section = text.split(f"currentmodule:: {package.__name__}")[1].split("currentmodule")[0]
    assert sorted(re.findall(r"^   (\w+)$", section, re.MULTILINE)) == sorted(package.__all__)


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {fs.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
