"""What is installed, what is wrong with it, and what mends it. Nothing here embeds R."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

R_SCRIPTS = Path(__file__).parents[1] / "R"
PACKAGES = ("FuzzyNumbers", "FuzzyResampling", "FuzzySimRes", "SAFD", "FuzzyStatTra")

_PYTHON = shlex.quote(sys.executable)
_RINTERFACE = {"r": "rpy2-rinterface>=3.6.6", "r-legacy": "rpy2-rinterface<3.6.6"}


class Libraries(NamedTuple):
    """Where R looks for packages, and the versions of those of ours that load."""

    paths: list[str]
    versions: dict[str, str]

    @property
    def missing(self) -> list[str]:
        """The packages that do not load."""
        return [package for package in PACKAGES if package not in self.versions]


def rscript() -> str | None:
    """Return the Rscript of the R that rpy2 would embed."""
    home = os.environ.get("R_HOME")
    return shutil.which("Rscript", path=Path(home, "bin") if home else None)


def r_version() -> str | None:
    """Return R's version, or None where there is no R."""
    if (program := rscript()) is None:
        return None
    said = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"\d+\.\d+\.\d+", said.stdout + said.stderr)
    return found[0] if found else None


def python_version_of(distribution: str) -> str | None:
    """Return the version of a Python distribution, or None where it is not installed."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


def libraries(program: str) -> Libraries:
    """Ask a separate R process about its packages."""
    command = [program, str(R_SCRIPTS / "probe.R"), *PACKAGES]
    said = subprocess.run(command, capture_output=True, text=True, check=False)
    pairs = [line.partition("\t")[::2] for line in said.stdout.splitlines()]
    paths = [value for key, value in pairs if key == "library"]
    return Libraries(paths, {key: value for key, value in pairs if key in PACKAGES})


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def extra_for(r: str) -> str:
    """Return the extra whose rpy2 works with this version of R."""
    return "r" if _numbers(r) >= (4, 5) else "r-legacy"


def reinstall_rpy2(r: str) -> str:
    """Return the command that builds the right rpy2 against this R."""
    return (
        f"{_PYTHON} -m pip install --force-reinstall --no-cache-dir "
        f"'rpy2>=3.6' '{_RINTERFACE[extra_for(r)]}'"
    )


def version_problem(r: str | None, rinterface: str | None) -> str | None:
    """Say what keeps these versions of R and rpy2-rinterface from working together, if anything."""
    if r is None:
        where = f"R_HOME ({os.environ['R_HOME']})" if os.environ.get("R_HOME") else "PATH"
        return (
            f"R is missing: there is no Rscript in {where}. Install R; on Debian or Ubuntu, run: "
            "sudo apt-get install r-base-dev libtirpc-dev"
        )
    if rinterface is None:
        return (
            f"rpy2 3.6 or later is missing (the {extra_for(r)!r} extra). Run: {reinstall_rpy2(r)}"
        )
    is_new_line = _numbers(rinterface) >= (3, 6, 6)
    if (is_new_line and _numbers(r) < (4, 5)) or (not is_new_line and _numbers(r) >= (4, 6)):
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
    return f"The R {subject} missing. Run: {_PYTHON} -m r_bridge install"
