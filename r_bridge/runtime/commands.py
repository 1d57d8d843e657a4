"""The commands ``check`` and ``install``."""

import os
import subprocess
import sys
from collections.abc import Sequence

from r_bridge.runtime import environment
from r_bridge.runtime.discovery import r_version, rscript, run

# What R/install.R exits with where the repository does not offer a package.
_NOT_OFFERED = 2


def check() -> int:
    """Print what is installed, and each problem with its remedy."""
    r = r_version()
    program = rscript()
    versions = {"R": r} | {
        name: environment.python_version_of(name) for name in ("rpy2", "rpy2-rinterface")
    }
    problems = [environment.version_problem(r, versions["rpy2-rinterface"])]
    paths: list[str] = []
    if r and program:
        found = environment.libraries(program)
        if found.start_problem:
            problems.append(found.start_problem)
        else:
            problems = [problems[0] or _embedding_problem(r), *found.problems]
            paths = found.paths
            versions |= {package: found.versions.get(package) for package in environment.PACKAGES}
    for name, version in versions.items():
        print(f"{name:<17}{version or 'missing'}")
    for path in paths:
        print(f"{'library':<17}{path}")
    print(*(f"Problem: {problem}" for problem in problems if problem), sep="\n")
    if not any(problems):
        print("The bridge is ready.")
    return int(any(problems))


def _embedding_problem(r: str) -> str | None:
    """Start R in a separate process, as a broken rpy2 can crash its own."""
    said = run(sys.executable, "-c", "import rpy2.robjects")
    last_line = (said.stderr.strip() or f"exit status {said.returncode}").splitlines()[-1]
    return environment.load_problem(r, last_line) if said.returncode else None


def install(repos: str | None, timeout: int, packages: Sequence[str] = environment.PACKAGES) -> int:
    """Install the missing R packages into the user's library."""
    if (program := rscript()) is None:
        return _failed(environment.version_problem(None, None))
    found = environment.libraries(program, packages)
    if found.start_problem:
        return _failed(found.start_problem)
    if not (missing := found.missing):
        print("All R packages are installed.")
        return 0
    if repos is None and os.environ.get("PYFUZZYSIM_NO_CRAN") == "1":
        return _failed(
            f"Could not install {', '.join(missing)}. PYFUZZYSIM_NO_CRAN=1 is set, so R's "
            "repository is not tried: unset it, or name another repository with --repos."
        )
    print(f"Installing {', '.join(missing)}.", flush=True)
    script = str(environment.R_SCRIPTS / "install.R")
    done = subprocess.run([program, script, str(timeout), repos or "-", *missing], check=False)
    if not (missing := environment.libraries(program, packages).missing):
        print("All R packages are installed.")
        return 0
    if done.returncode == _NOT_OFFERED:
        remedy = "Check the network, or name another repository with --repos."
    else:
        remedy = (
            "R's own message is above. Mend what it names, and run this again. Where that is a "
            f"compiler or a header: {environment.how_to_get_build_tools()}"
        )
    return _failed(f"Could not install {', '.join(missing)}. {remedy}")


def _failed(message: str | None) -> int:
    print(message, file=sys.stderr)
    return 1
