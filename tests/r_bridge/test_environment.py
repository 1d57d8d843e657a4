"""Missing pieces are named, and `check` and `install` mend them. No test uses the network."""

import os
import shlex
import tarfile
from pathlib import Path

import pytest

from r_bridge.runtime import discovery, environment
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
def bare_r(tmp_path, r):
    """Return an environment in which the real R sees only its own library and an empty one."""
    if set(r("dir(.Library)")) & set(environment.PACKAGES):
        pytest.skip("The packages are in R's own library, as under conda, and cannot be hidden.")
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
    assert used.stdout.startswith("One-sample bootstrap test")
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


def offer(folder, name, version, tmp_path):
    """Return the URL of a repository with the one package in `folder`."""
    contrib = tmp_path / "repository" / "src" / "contrib"
    contrib.mkdir(parents=True)
    with tarfile.open(contrib / f"{name}_{version}.tar.gz", "w:gz") as archive:
        archive.add(Path(folder).resolve(), name)
    (contrib / "PACKAGES").write_text(f"Package: {name}\nVersion: {version}\n")
    return contrib.parents[1].as_uri()


@pytest.mark.r("SAFD")
def test_a_running_r_sees_what_install_puts_in_the_users_library(bare_r, tmp_path, r):
    # The repository offers the real package, as it is installed on this machine.
    folder, version = r('c(find.package("SAFD"), packageDescription("SAFD")$Version)')
    script = """
import subprocess, sys, pyfuzzysim as fs, r_bridge
x = fs.from_trapezoids([[0, 1, 2], [2, 3, 4]])
try:
    r_bridge.call("SAFD::Bvar", x)
except r_bridge.RUnavailableError:
    subprocess.run([sys.executable, "-m", "r_bridge", "install", "--repos", sys.argv[1]])
    print(round(r_bridge.call("SAFD::Bvar", x), 9))
"""
    done = run_python("-c", script, offer(folder, "SAFD", version, tmp_path), env=bare_r)
    assert (tmp_path / "user" / "SAFD" / "DESCRIPTION").exists(), done.stderr
    assert done.stdout.endswith("1.0\n")
    assert "install FuzzyNumbers, FuzzyResampling, FuzzySimRes, FuzzyStatTra." in done.stderr


@pytest.mark.r
def test_a_failed_compilation_shows_the_compilers_message(bare_r, tmp_path):
    (tmp_path / "faulty" / "src").mkdir(parents=True)
    fields = "Package: faulty\nVersion: 1.0\nLicense: MIT\nTitle: Made Up\nDescription: Made up.\n"
    (tmp_path / "faulty" / "DESCRIPTION").write_text(fields)
    (tmp_path / "faulty" / "src" / "faulty.c").write_text("#include <absent_header.h>\n")
    script = "import sys, r_bridge.runtime.commands as c; c.install(sys.argv[1], 9, ['faulty'])"
    done = run_python(
        "-c", script, offer(tmp_path / "faulty", "faulty", "1.0", tmp_path), env=bare_r
    )
    assert "absent_header.h" in done.stderr
    assert "a compiler or a header" in done.stderr
    assert "network" not in done.stderr


@pytest.mark.r(*environment.PACKAGES)
def test_a_broken_profile_is_named_and_the_remedy_works(tmp_path):
    (tmp_path / ".Rprofile").write_text("stop('made-up fault')\n")
    env = {name: value for name, value in os.environ.items() if name != "R_PROFILE_USER"}
    for words in (
        ["-m", "r_bridge", "check"],
        ["-m", "r_bridge", "install"],
        ["-c", USE_BOTH_SIDES],
    ):
        done = run_python(*words, cwd=tmp_path, env=env)
        said = done.stdout + done.stderr
        assert f"Mend {tmp_path / '.Rprofile'}" in said
        assert "made-up fault" in said.partition("R stops as it starts")[2]
        assert "missing" not in said
    env["R_PROFILE_USER"] = said.partition("R_PROFILE_USER=")[2].split()[0]
    assert run_python("-m", "r_bridge", "check", cwd=tmp_path, env=env).returncode == 0


def test_the_registry_gives_the_users_newest_r():
    own = {"4.9.1": r"C:\R\old", "4.10.0": r"C:\Program Files\R\new", "4.11.0 Pre-release": "x"}
    assert discovery.newest_install([{}, own, {"5.0.0": "later"}]) == own["4.10.0"]
    assert discovery.newest_install([{}, {}]) is None


def test_commands_are_quoted_for_the_systems_shell():
    words = r"C:\Program Files\Python\python.exe", "-m", "pip", "rpy2>=3.6"
    for_windows = r'"C:\Program Files\Python\python.exe" -m pip "rpy2>=3.6"'
    assert discovery.command_line(*words, for_windows=True) == for_windows
    assert shlex.split(discovery.command_line(*words, for_windows=False)) == list(words)


@pytest.mark.parametrize(
    ("platform", "tool"), [("win32", "Rtools"), ("darwin", "xcode-select"), ("linux", "apt-get")]
)
def test_the_advice_on_build_tools_fits_the_platform(platform, tool):
    advice = environment.how_to_get_build_tools(platform)
    assert tool in advice
    assert ("apt-get" in advice) == (platform == "linux")
