"""R's files and data sets."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from pyfuzzysim.aliases import Missing
from pyfuzzysim.arguments import as_choice, shown
from r_bridge.convert.incoming import Reading, check_r_object
from r_bridge.convert.outgoing import to_fuzzy_numbers
from r_bridge.runtime.session import call

_DATA_PACKAGES = ("FuzzySimRes", "SAFD", "FuzzyStatTra")


def save_rds(obj: Any, path: str | os.PathLike[str]) -> None:
    """Save an R object for a colleague who has only R, where ``readRDS`` opens it.

    Parameters
    ----------
    obj : R object or DataFrame
        What a ``to_*`` function returned. A frame is saved as `to_fuzzy_numbers` makes it.
    path : path
        The file to write.

    Examples
    --------
    >>> r_bridge.save_rds(r_bridge.to_safd(fs.from_trapezoids([[1, 2, 4]])), folder / "x.rds")
    >>> (folder / "x.rds").exists()
    True
    """
    file = _as_path(path)
    if not file.parent.is_dir():
        raise FileNotFoundError(f"path must be in a folder that exists; got {str(file)!r}.")
    if isinstance(obj, pd.DataFrame):
        obj = to_fuzzy_numbers(obj)
    check_r_object(obj)
    call("saveRDS", obj, str(file))


def read_rds(
    path: str | os.PathLike[str],
    *,
    alphas: int | ArrayLike | None = None,
    increases: bool = False,
    missing: Missing = "raise",
) -> pd.DataFrame:
    """Return the fuzzy numbers in an ``.rds`` file as a frame.

    Like a pickle, such a file can hold code, and that of curved numbers is run. Read only
    files that you trust.

    Parameters
    ----------
    path : path
        A file with any object that `from_r` takes.
    alphas, increases, missing
        As for `from_r`.

    Returns
    -------
    DataFrame
        The sample.

    Examples
    --------
    >>> frame = fs.from_trapezoids([[1, 2, 4]]).assign(rater="Peña")
    >>> r_bridge.save_rds(frame, folder / "x.rds")
    >>> r_bridge.read_rds(folder / "x.rds").equals(frame)
    True
    """
    file = _as_path(path)
    reading = Reading(file.name, alphas, increases, missing)
    if not file.is_file():
        raise FileNotFoundError(f"path must be a file that exists; got {str(file)!r}.")
    return reading.frame(call("read_rds_apart", str(file), reading.levels))


def _as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a path; got {shown(path)}.")
    return Path(path).expanduser().absolute()


def load_dataset(package: str, name: str, *, missing: Missing = "raise") -> pd.DataFrame:
    """Return a data set of an R package as a frame. R's help page for it credits its source.

    Parameters
    ----------
    package : {"FuzzySimRes", "SAFD", "FuzzyStatTra"}
        The package.
    name : str
        ``cheeseQualityData`` or ``controlChartData`` in FuzzySimRes, ``Trees`` or ``XX`` in
        SAFD, and ``M1``, ``M2``, ``M3`` or ``S1`` in FuzzyStatTra.
    missing : {"raise", "drop"}
        Whether an unanswered row is an error, or is dropped with a warning. The other rows
        keep their ids.

    Returns
    -------
    DataFrame
        The sample, as from `from_r`.

    Examples
    --------
    >>> trees = r_bridge.load_dataset("SAFD", "Trees")
    >>> trees.groupby("group")["sample_id"].nunique().to_dict()
    {'species1': 133, 'species2': 109, 'species3': 37}
    """
    as_choice(package, "package", _DATA_PACKAGES)
    if not isinstance(name, str):
        raise TypeError(f"name must be text; got {shown(name)}.")
    reading = Reading(f"{package}::{name}", None, False, missing)
    return reading.frame(call("dataset_apart", package, name, packages=[package]))
