"""Set-up for the tests and the docstring examples: names in scope, and what needs R."""

import functools
import os
import sys

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
import r_bridge
from r_bridge.runtime import discovery, environment

os.environ.setdefault("MPLBACKEND", "Agg")
REQUIRE_R = os.environ.get("PYFUZZYSIM_REQUIRE_R") == "1"
LACKING = "for lack of "
# A test that uses one of these helpers is marked as a Monte Carlo test.
TOLERANCES = {"Z", "assert_mean_near", "rate_tolerance"}
# They have no examples, and importing them to look for any needs rpy2.
collect_ignore = ["r_bridge/runtime/sending.py", "r_bridge/runtime/receiving.py"]


@functools.cache
def installed():
    """Return the versions of R, rpy2 and the R packages; none if R cannot be embedded."""
    r, rinterface = discovery.r_version(), environment.python_version_of("rpy2-rinterface")
    if environment.version_problem(r, rinterface):
        return {}
    packages = environment.libraries(
        discovery.rscript(), [*environment.PACKAGES, "reticulate"]
    ).versions
    return {"R": r, "rpy2-rinterface": rinterface, **packages}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if isinstance(item, pytest.DoctestItem) and item.name.startswith("r_bridge"):
            item.add_marker(pytest.mark.r(*environment.PACKAGES))
        if isinstance(item, pytest.Function) and TOLERANCES & set(item.function.__code__.co_names):
            item.add_marker(pytest.mark.monte_carlo)


def pytest_runtest_setup(item):
    marks = list(item.iter_markers("r"))
    needed = ["R", *(package for mark in marks for package in mark.args)] if marks else []
    if absent := [name for name in needed if name not in installed()]:
        reason = "R or rpy2" if "R" in absent else ", ".join(absent)
        if REQUIRE_R:
            pytest.fail(f"PYFUZZYSIM_REQUIRE_R=1, but {reason} is missing", pytrace=False)
        pytest.skip(LACKING + reason)


def pytest_terminal_summary(terminalreporter):
    versions = ", ".join(f"{name} {version}" for name, version in installed().items())
    terminalreporter.write_line(f"R side: {versions or 'none'}")
    skips = (report.longrepr[-1] for report in terminalreporter.stats.get("skipped", []))
    if reasons := [skip.partition(LACKING)[2] for skip in skips if LACKING in skip]:
        lacking = sorted({name for reason in reasons for name in reason.split(", ")})
        terminalreporter.write_line(
            f"{len(reasons)} tests of the bridge were SKIPPED for lack of: {', '.join(lacking)}. "
            "See: python -m r_bridge check",
            yellow=True,
        )


@pytest.fixture(autouse=True)
def _example_names(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        doctest_namespace.update(fs=fs, np=np, pd=pd, r_bridge=r_bridge, folder=folder)
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
