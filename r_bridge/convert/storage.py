"""R's files and data sets."""

import gzip
import os
from pathlib import Path
from typing import Any

import pandas as pd

from pyfuzzysim._utils.aliases import Columns, Levels, Missing
from pyfuzzysim._utils.arguments import as_choice, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.saving import as_output_path, replacing
from pyfuzzysim.files.missing import NaValues
from pyfuzzysim.files.r.objects import Reading
from pyfuzzysim.frames import to_cuts
from r_bridge.convert.incoming import is_r_object
from r_bridge.convert.outgoing import as_r_numbers
from r_bridge.runtime.session import call

_DATA_PACKAGES = ("FuzzySimRes", "SAFD", "FuzzyStatTra")


@with_bar
def save_rds(
    obj: Any, path: str | os.PathLike[str], *, name: str | None = None, progress: bool = True
) -> None:
    """Save an R object for a colleague who has only R.

    Parameters
    ----------
    obj : R object or DataFrame
        What a ``to_*`` function returned. A frame is saved as `to_fuzzy_numbers` makes it.
    path : path
        The file to write. R's ``load`` opens one that ends in ``.rda`` or ``.RData``, and
        ``readRDS`` any other.
    name : str, optional
        The name that ``load`` gives the object; by default the file's, without its ending.
    $progress

    See Also
    --------
    read_rds

    Examples
    --------
    >>> r_bridge.save_rds(r_bridge.to_safd(fs.from_trapezoids([[1, 2, 4]])), folder / "x.rds")
    >>> (folder / "x.rds").exists()
    True
    """
    file = as_output_path(path, "path")
    _check_name(name)
    if file.suffix.casefold() in (".rda", ".rdata"):
        name = name or file.stem
    elif name is not None:
        raise ValueError(
            f"name must be None unless path ends in .rda or .RData; got {name!r} for {file.name!r}."
        )
    if not is_r_object(obj):
        obj = as_r_numbers(to_cuts(obj, "obj"), None)
    with replacing(file) as draft:
        call("save_as", obj, str(draft), name)
        gzip.decompress(draft.read_bytes())  # R does not report a disk that fills at the end


def _check_name(name: object) -> None:
    if name is not None and not (isinstance(name, str) and name):
        raise TypeError(f"name must be text; got {shown(name)}.")


@with_bar
def read_rds(
    path: str | os.PathLike[str],
    *,
    name: str | None = None,
    alphas: Levels | None = None,
    columns: Columns | None = None,
    increases: bool = False,
    missing: Missing = "raise",
    na_values: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return the fuzzy numbers in an ``.rds``, ``.rda`` or ``.RData`` file as a frame.

    Like a pickle, such a file can hold code, and that of curved numbers is run. Read only
    files that you trust.

    Parameters
    ----------
    path : path
        A file with any object that `from_r` takes.
    name : str, optional
        The object to read, where the file has several; or ``"list$element"``.
    $alphas_from_r
    $columns
    $increases
    $missing
    $na_values_in_r
    $progress

    Returns
    -------
    DataFrame
        The sample.

    See Also
    --------
    save_rds, pyfuzzysim.read_sample

    Examples
    --------
    >>> frame = fs.from_trapezoids([[1, 2, 4]]).assign(rater="Peña")
    >>> r_bridge.save_rds(frame, folder / "x.rds")
    >>> r_bridge.read_rds(folder / "x.rds").equals(frame)
    True
    """
    file = _as_path(path)
    _check_name(name)
    codes = None if na_values is None else NaValues.checked(na_values)
    reading = Reading(file.name, alphas, columns, increases, missing, codes)
    if not file.is_file():
        raise FileNotFoundError(f"path must be a file that exists; got {str(file)!r}.")
    return reading.frame(call("file_apart", str(file), name, reading.levels))


def _as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a path; got {shown(path)}.")
    return Path(path).expanduser().absolute()


def load_dataset(
    package: str, name: str, *, columns: Columns | None = None, missing: Missing = "raise"
) -> pd.DataFrame:
    """Return a data set of an R package as a frame. R's help page for it credits its source.

    Parameters
    ----------
    package : {"FuzzySimRes", "SAFD", "FuzzyStatTra"}
        The package.
    name : str
        ``cheeseQualityData`` or ``controlChartData`` in FuzzySimRes, ``Trees`` or ``XX`` in
        SAFD, and ``M1``, ``M2``, ``M3`` or ``S1`` in FuzzyStatTra.
    $columns
    missing : {"raise", "drop"}
        Whether an unanswered row is an error, or is dropped with a warning. The other rows
        keep their ids.

    Returns
    -------
    DataFrame
        The sample, as from `from_r`.

    See Also
    --------
    from_r, pyfuzzysim.read_table

    Examples
    --------
    >>> trees = r_bridge.load_dataset("SAFD", "Trees")
    >>> trees.groupby("group")["sample_id"].nunique().to_dict()
    {'species1': 133, 'species2': 109, 'species3': 37}
    """
    as_choice(package, "package", _DATA_PACKAGES)
    if not isinstance(name, str):
        raise TypeError(f"name must be text; got {shown(name)}.")
    reading = Reading(f"{package}::{name}", None, columns, False, missing)
    return reading.frame(call("dataset_apart", package, name, packages=[package]))
