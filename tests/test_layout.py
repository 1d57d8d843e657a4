"""Imports point one way, and no module imports another's underscored names."""

import ast
import re
from pathlib import Path

from tests.helpers import run_python

ROOT = Path(__file__).parents[1]
SOURCES = [
    path
    for name in ("pyfuzzysim", "r_bridge", "pyfuzzysim_cli")
    for path in sorted((ROOT / name).rglob("*.py"))
]
# A module belongs to the longest of these that it starts with, and imports from none further on.
FOLDERS = "_docs _utils core resampling column frames clusters files.headers description tables"
FOLDERS += " files simulation linear inference studies plotting reports"
BRIDGE = "runtime convert procedures serving __init__ __main__"
LAYERS = [
    *(f"pyfuzzysim.{name}." for name in FOLDERS.split()),
    "pyfuzzysim.",
    "r_bridge.",
    *(f"r_bridge.{name}." for name in BRIDGE.split()),
    "pyfuzzysim_cli.",
    "pyfuzzysim.__main__.",
]
# The methods for drawing.
EXCEPTIONS = {
    ("pyfuzzysim.tables.accessor", "pyfuzzysim.plot"),
    ("pyfuzzysim.linear.model", "pyfuzzysim.plotting.models.plot_model"),
    ("pyfuzzysim.studies.own.result", "pyfuzzysim.plotting.studies.plot_measure"),
    ("pyfuzzysim.studies.own.result", "pyfuzzysim.plotting.studies.plot_zip"),
}


def layer_of(module):
    return LAYERS.index(max((each for each in LAYERS if f"{module}.".startswith(each)), key=len))


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + each.name for each in node.names)


def test_each_module_keeps_to_its_layer():
    for path in SOURCES:
        check_layer(path)


def check_layer(path):
    own = ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for name in imports_of(path):
        if own.startswith(("pyfuzzysim.core", "pyfuzzysim.resampling", "pyfuzzysim.clusters.wald")):
            assert name.partition(".")[0] != "pandas"
            assert not name.startswith("pyfuzzysim") or re.match(
                r"\w+.(_utils|core|resampling|clusters)", name
            )
        if name.startswith(("pyfuzzysim", "r_bridge")) and (own, name) not in EXCEPTIONS:
            assert layer_of(name) <= layer_of(own), (own, name)
        if own.startswith("r_bridge") and name.startswith(("pyfuzzysim.core", "pyfuzzysim.frames")):
            assert name.count(".") == 2, name


def test_no_module_imports_an_underscored_name_of_another():
    # An underscored attribute is private to the package, and any of its modules may use it.
    imported = [name.rpartition(".")[2] for path in SOURCES for name in imports_of(path)]
    assert not [name for name in imported if re.fullmatch("_[a-zA-Z].*", name)]


def test_importing_loads_nothing_that_only_some_calls_need():
    heavy = {
        "scipy.stats",
        "scipy.special",
        "scipy.linalg",
        "joblib",
        "tqdm",
        "matplotlib",
        "rpy2",
        "formulaic",
        "sklearn",
        "docx",
        "openpyxl",
        "xopen",
        "charset_normalizer",
    }
    loaded = run_python("-c", "import sys, pyfuzzysim; print(*sys.modules)").stdout.split()
    assert "pyfuzzysim" in loaded
    assert not heavy & set(loaded)
