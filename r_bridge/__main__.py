"""``python -m r_bridge check`` and ``python -m r_bridge install``."""

import argparse
import os
import subprocess
import sys

from r_bridge.runtime import environment


def check() -> int:
    """Print what is installed, and each problem with its remedy."""
    r, program = environment.r_version(), environment.rscript()
    versions = {"R": r} | {
        name: environment.python_version_of(name) for name in ("rpy2", "rpy2-rinterface")
    }
    problems = [environment.version_problem(r, versions["rpy2-rinterface"])]
    paths: list[str] = []
    if r and program:
        problems = [problems[0] or _start_problem(r)]
        found = environment.libraries(program)
        paths = found.paths
        versions |= {package: found.versions.get(package) for package in environment.PACKAGES}
        if found.missing:
            problems.append(environment.package_problem(*found.missing))
    for name, version in versions.items():
        print(f"{name:<17}{version or 'missing'}")
    for path in paths:
        print(f"{'library':<17}{path}")
    print(*(f"Problem: {problem}" for problem in problems if problem), sep="\n")
    if not any(problems):
        print("The bridge is ready.")
    return int(any(problems))


def _start_problem(r: str) -> str | None:
    """Start R in a separate process, as a broken rpy2 can crash its own."""
    command = [sys.executable, "-c", "import rpy2.robjects"]
    said = subprocess.run(command, capture_output=True, text=True, check=False)
    last_line = (said.stderr.strip() or f"exit status {said.returncode}").splitlines()[-1]
    return environment.load_problem(r, last_line) if said.returncode else None


def install(repos: str | None, timeout: int) -> int:
    """Install the missing R packages into the user's library."""
    if (program := environment.rscript()) is None:
        print(environment.version_problem(None, None), file=sys.stderr)
        return 1
    missing = environment.libraries(program).missing
    if missing and repos is None and os.environ.get("PYFUZZYSIM_NO_CRAN") == "1":
        print("PYFUZZYSIM_NO_CRAN=1 is set, so R's repository is not tried.", file=sys.stderr)
    elif missing:
        print(f"Installing {', '.join(missing)}.", flush=True)
        script = str(environment.R_SCRIPTS / "install.R")
        subprocess.run([program, script, str(timeout), repos or "-", *missing], check=False)
        missing = environment.libraries(program).missing
    if missing:
        print(
            f"Could not install {', '.join(missing)}. Check the network, or name another "
            "repository with --repos.",
            file=sys.stderr,
        )
        return 1
    print("All R packages are installed.")
    return 0


def main() -> int:
    """Run the command line."""
    parser = argparse.ArgumentParser(prog="python -m r_bridge")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("check", help=check.__doc__)
    installer = commands.add_parser("install", help=install.__doc__)
    installer.add_argument("--repos", help="a repository's URL; by default, R's configured one")
    installer.add_argument(
        "--timeout", type=int, default=10, help="seconds to wait for it (default: %(default)s)"
    )
    options = parser.parse_args()
    return check() if options.command == "check" else install(options.repos, options.timeout)


if __name__ == "__main__":
    sys.exit(main())
