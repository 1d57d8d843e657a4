"""Find R as rpy2 does, and write commands for this system's shell."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

ON_WINDOWS = sys.platform == "win32"


def rscript() -> str | None:
    """Return the Rscript of the R that rpy2 would embed: by R_HOME, PATH, or the registry."""
    if home := os.environ.get("R_HOME"):
        return shutil.which("Rscript", path=Path(home, "bin"))
    if found := shutil.which("Rscript"):
        return found
    home = newest_install(_registered())
    return shutil.which("Rscript", path=Path(home, "bin")) if home else None


def newest_install(hives: Iterable[Mapping[str, str]]) -> str | None:
    """Return the home of the highest version in the first hive that has one."""
    for homes in hives:
        if versions := [name for name in homes if re.fullmatch(r"\d+(\.\d+)*", name)]:
            return homes[max(versions, key=version_numbers)]
    return None


def _registered() -> list[dict[str, str]]:
    """Return R's homes by version: the user's own, and then the machine's."""
    hives: list[dict[str, str]] = []
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            homes = {}
            with contextlib.suppress(OSError), winreg.OpenKey(hive, r"Software\R-core\R") as root:
                for place in range(winreg.QueryInfoKey(root)[0]):
                    name = winreg.EnumKey(root, place)
                    with contextlib.suppress(OSError), winreg.OpenKey(root, name) as key:
                        homes[name] = winreg.QueryValueEx(key, "InstallPath")[0]
            hives.append(homes)
    return hives


def version_numbers(version: str) -> tuple[int, ...]:
    """Return a version in a form that compares rightly."""
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def r_version() -> str | None:
    """Return R's version, or None where there is no R."""
    if (program := rscript()) is None:
        return None
    said = run(program, "--version")
    found = re.search(r"\d+\.\d+\.\d+", said.stdout + said.stderr)
    return found[0] if found else None


def run(*words: str) -> "subprocess.CompletedProcess[str]":
    """Run a program with no shell, so that spaces and backslashes in paths need no care."""
    return subprocess.run(words, capture_output=True, text=True, errors="replace", check=False)


def command_line(*words: str, for_windows: bool = ON_WINDOWS) -> str:
    """Return a command to paste into a POSIX shell, or into Windows's Command Prompt."""
    if not for_windows:
        return shlex.join(words)
    # There single quotes are plain characters, and a bare < or > redirects.
    return " ".join(f'"{word}"' if re.search(r"[\s<>&|^()]", word) else word for word in words)
