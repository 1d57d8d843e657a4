"""What is installed, what is wrong with it, and what mends it. Nothing here embeds R."""

import os
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from r_bridge.runtime.discovery import command_line, run, version_numbers

R_SCRIPTS = Path(__file__).parents[1] / "R"
R_PACKAGE = Path(__file__).parents[1] / "r_package"
PACKAGES = ("FuzzyNumbers", "FuzzyResampling", "FuzzySimRes", "SAFD", "FuzzyStatTra")

_RINTERFACE = {"r": "rpy2-rinterface>=3.6.6", "r-legacy": "rpy2-rinterface<3.6.6"}


class Libraries(NamedTuple):
    """Where R looks for packages, and what became of loading each."""

    paths: list[str]
    versions: dict[str, str]
    missing: list[str]  # those that do not load
    faults: dict[str, str]  # R's message for each of those that is installed
    start_problem: str | None

    @property
    def problems(self) -> list[str]:
        """Each problem with the packages, and its remedy."""
        absent = [package for package in self.missing if package not in self.faults]
        broken = [broken_package_problem(*fault) for fault in self.faults.items()]
        return [package_problem(*absent), *broken] if absent else broken


def python_version_of(distribution: str) -> str | None:
    """Return the version of a Python distribution, or None where it is not installed."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


def libraries(program: str, packages: Sequence[str] = PACKAGES) -> Libraries:
    """Ask a separate R process about its packages."""
    said = run(program, str(R_SCRIPTS / "probe.R"), *packages)
    facts = [line.split("\t", 2) for line in said.stdout.splitlines() if line.count("\t") >= 2]
    paths, versions, faults = (
        {key: value for kind, key, value in facts if kind == wanted}
        for wanted in ("library", "version", "fault")
    )
    missing = [package for package in packages if package not in versions]
    problem = None if paths else _start_problem(program, said.stderr)
    return Libraries(list(paths.values()), versions, missing, faults, problem)


def _start_problem(program: str, said: str) -> str:
    """Find the start-up file that stops R, by leaving each out in turn."""
    profiles = [os.environ.get("R_PROFILE_USER"), ".Rprofile", Path.home() / ".Rprofile"]
    profile = next((Path(p).absolute() for p in profiles if p and Path(p).is_file()), ".Rprofile")
    remedies = {
        "--no-init-file": f"Mend {profile}, or have R skip it: set R_PROFILE_USER={os.devnull}",
        "--no-site-file": f"Mend R's Rprofile.site, or have R skip it: set R_PROFILE={os.devnull}",
        "--vanilla": "Mend or remove R's start-up files: .Renviron, .Rprofile and the site's own.",
    }
    starts = (fix for flag, fix in remedies.items() if not run(program, flag, "-e", "0").returncode)
    message = " ".join(said.split()) or "nothing"
    return f"R stops as it starts, and says: {message}. {next(starts, 'Reinstall R.')}"


def how_to_get_build_tools(platform: str = sys.platform) -> str:
    """Say how to get R with what it needs to compile packages."""
    return {
        "win32": "install R and Rtools from CRAN.",
        "darwin": "install R from CRAN, and run: xcode-select --install",
    }.get(platform, "on Debian or Ubuntu, run: sudo apt-get install r-base-dev libtirpc-dev")


def extra_for(r: str) -> str:
    """Return the extra whose rpy2 works with this version of R."""
    return "r" if version_numbers(r) >= (4, 5) else "r-legacy"


def reinstall_rpy2(r: str) -> str:
    """Return the command that builds the right rpy2 against this R."""
    options = "--force-reinstall", "--no-cache-dir", "rpy2>=3.6", _RINTERFACE[extra_for(r)]
    return command_line(sys.executable, "-m", "pip", "install", *options)


def version_problem(r: str | None, rinterface: str | None) -> str | None:
    """Say what keeps these versions of R and rpy2-rinterface from working together, if anything."""
    if r is None:
        where = f"R_HOME ({os.environ['R_HOME']})" if os.environ.get("R_HOME") else "PATH"
        return (
            f"R is missing: there is no Rscript in {where}. To get it, {how_to_get_build_tools()}"
        )
    if rinterface is None:
        return (
            f"rpy2 3.6 or later is missing (the {extra_for(r)!r} extra). Run: {reinstall_rpy2(r)}"
        )
    is_new_line = version_numbers(rinterface) >= (3, 6, 6)
    if (is_new_line and version_numbers(r) < (4, 5)) or (
        not is_new_line and version_numbers(r) >= (4, 6)
    ):
        needs = "R 4.5 or later" if is_new_line else "an R older than 4.6"
        return (
            f"rpy2-rinterface {rinterface} needs {needs}, but this is R {r}, which takes the "
            f"{extra_for(r)!r} extra. Run: {reinstall_rpy2(r)}"
        )
    return None


def load_problem(r: str, said: str) -> str:
    """Say that rpy2 has a fitting version and yet does not load."""
    cause = "it was built for another R" if "undefined symbol" in said else said
    return f"rpy2 cannot start R {r} ({cause}). Run: {reinstall_rpy2(r)}"


def package_problem(*packages: str) -> str:
    """Say that R packages are missing."""
    subject = (
        f"package {packages[0]} is" if len(packages) == 1 else f"packages {', '.join(packages)} are"
    )
    return f"The R {subject} missing. Run: {_install_command()}"


def broken_package_problem(package: str, said: str) -> str:
    """Say that an R package is installed, and yet does not load."""
    return f"The R package {package} does not load. R says: {said}. Run: {_install_command()}"


def _install_command() -> str:
    return command_line(sys.executable, "-m", "r_bridge", "install")
