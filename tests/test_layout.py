"""Imports point one way, and no module uses another's underscored names."""

import ast
from pathlib import Path

import pytest

from tests.helpers import run_python

ROOT = Path(__file__).parents[1]
SOURCES = [
    path for name in ("pyfuzzysim", "r_bridge") for path in sorted((ROOT / name).rglob("*.py"))
]
# A module belongs to the longest of these that it starts with, and imports from none further on.
LAYERS = [
    "pyfuzzysim.",
    *(
        f"pyfuzzysim.{name}."
        for name in (
            *(
                "frames",
                "description",
                "column",
                "files",
                "simulation",
                "resampling",
                "inference",
                "studies",
            ),
            *("plotting", "column.accessor", "companion", "__init__"),
        )
    ),
    "r_bridge.",
    *(f"r_bridge.{name}." for name in ("runtime", "convert", "procedures", "__init__", "__main__")),
]
SHARED_WITH_THE_BRIDGE = {"aliases", "arguments", "notices", "progress", "companion"}


def layer_of(module):
    return LAYERS.index(max((each for each in LAYERS if f"{module}.".startswith(each)), key=len))


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_module_keeps_to_its_layer(path):
    own = ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(each.name.startswith(("pyfuzzysim", "r_bridge")) for each in node.names)
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("pyfuzzysim", "r_bridge")):
            for name in (each.name for each in node.names):
                assert not name.startswith("_")
                assert layer_of(f"{node.module}.{name}") <= layer_of(own), node.module
            if own.startswith("r_bridge") and node.module.startswith("pyfuzzysim"):
                assert node.module.removeprefix("pyfuzzysim.") in SHARED_WITH_THE_BRIDGE


def test_importing_loads_nothing_that_only_some_calls_need():
    heavy = {"scipy.stats", "scipy.special", "scipy.linalg", "joblib", "tqdm", "matplotlib", "rpy2"}
    loaded = run_python("-c", "import sys, pyfuzzysim; print(*sys.modules)").stdout.split()
    assert "pyfuzzysim" in loaded
    assert not heavy & set(loaded)
