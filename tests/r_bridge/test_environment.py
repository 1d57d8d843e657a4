"""Missing pieces are named, and `check` and `install` mend them. No test uses the network."""

import os
import tarfile
from pathlib import Path

import pytest

from r_bridge.runtime import environment
from tests.helpers import run_python

USE_BOTH_SIDES = """
import pyfuzzysim as fs, r_bridge
x = fs.from_trapezoids([[0, 1, 2], [1, 2, 4], [2, 5, 6]])
print(fs.one_sample_test(x, (0, 1, 2)))
try:
    r_bridge.one_sample_test(x, (0, 1, 2))
except r_bridge.RUnavailableError as error:
    print(error)
"""


@pytest.fixture
def bare_r(tmp_path):
    """Return an environment in which the real R sees only its own library and an empty one."""
    (tmp_path / "empty").mkdir()
    (tmp_path / "Renviron").touch()
    return os.environ | {
        "R_ENVIRON": str(tmp_path / "Renviron"),
        "R_ENVIRON_USER": str(tmp_path / "Renviron"),
        "R_LIBS": str(tmp_path / "empty"),
        "R_LIBS_SITE": str(tmp_path / "empty"),
        "R_LIBS_USER": str(tmp_path / "user"),
    }


@pytest.mark.parametrize(
    ("r", "rinterface", "expected"),
    [
        ("4.2.2", "3.6.7", ["needs R 4.5 or later", "'r-legacy'", "'rpy2-rinterface<3.6.6'"]),
        ("4.6.0", "3.6.5", ["older than 4.6", "'rpy2-rinterface>=3.6.6'"]),
        ("4.5.0", None, ["rpy2", "missing", "'r' extra", "pip install"]),
    ],
)
def test_versions_that_do_not_fit_get_their_remedy(r, rinterface, expected):
    problem = environment.version_problem(r, rinterface)
    assert all(part in problem for part in expected)


@pytest.mark.parametrize("pair", [("4.2.2", "3.6.5"), ("4.5.0", "3.6.5"), ("4.10.1", "3.6.10")])
def test_versions_that_fit(pair):
    assert environment.version_problem(*pair) is None


def test_without_r_python_still_works_and_check_says_what_to_do(tmp_path):
    env = os.environ | {"R_HOME": str(tmp_path)}
    used = run_python("-c", USE_BOTH_SIDES, env=env)
    assert used.stdout.startswith("TestResult(one-sample")
    checked = run_python("-m", "r_bridge", "check", env=env)
    assert checked.returncode == 1
    for done in (used, checked):
        assert "R is missing" in done.stdout
        assert "apt-get install r-base-dev" in done.stdout


@pytest.mark.r
def test_a_missing_package_is_named(bare_r):
    used = run_python("-c", USE_BOTH_SIDES, env=bare_r)
    assert "The R package FuzzyResampling is missing" in used.stdout, used.stderr
    assert "-m r_bridge install" in used.stdout


@pytest.mark.r(*environment.PACKAGES)
def test_check_lists_versions_and_libraries():
    done = run_python("-m", "r_bridge", "check")
    assert done.returncode == 0
    named = {line.split()[0] for line in done.stdout.splitlines() if line}
    assert named >= {"R", "rpy2", "library", *environment.PACKAGES}


@pytest.mark.r
def test_install_fails_clearly_when_the_repository_is_not_there(bare_r, tmp_path):
    repository = (tmp_path / "nowhere").as_uri()
    done = run_python("-m", "r_bridge", "install", "--repos", repository, env=bare_r)
    assert done.returncode == 1
    assert f"{repository} cannot be reached" in done.stderr
    assert "Could not install FuzzyNumbers" in done.stderr


@pytest.mark.r("SAFD")
def test_install_puts_what_a_repository_offers_in_the_users_library(bare_r, tmp_path, r):
    # The repository offers the real package, as it is installed on this machine.
    contrib = tmp_path / "repository" / "src" / "contrib"
    contrib.mkdir(parents=True)
    folder, version = r('c(find.package("SAFD"), packageDescription("SAFD")$Version)')
    with tarfile.open(contrib / f"SAFD_{version}.tar.gz", "w:gz") as archive:
        archive.add(Path(folder).resolve(), "SAFD")
    (contrib / "PACKAGES").write_text(f"Package: SAFD\nVersion: {version}\n")
    done = run_python(
        "-m", "r_bridge", "install", "--repos", contrib.parents[1].as_uri(), env=bare_r
    )
    assert (tmp_path / "user" / "SAFD" / "DESCRIPTION").exists(), done.stderr
    assert (
        "Could not install FuzzyNumbers, FuzzyResampling, FuzzySimRes, FuzzyStatTra." in done.stderr
    )
