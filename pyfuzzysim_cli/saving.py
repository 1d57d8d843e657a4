"""Save a drawn sample in the format that a file's suffix names."""

import importlib.util
import io
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pyfuzzysim as fs
from pyfuzzysim._utils.saving import as_output_path, replacing, workbook_content
from r_bridge.runtime.discovery import rscript, run
from r_bridge.runtime.environment import R_PACKAGE, R_SCRIPTS

_TABLES = (".csv", ".xlsx", ".parquet")
_PICTURES = (".png", ".pdf", ".svg")
# The library that a format needs, and the extra that has it.
_NEEDS = {".xlsx": ("openpyxl", "files"), ".parquet": ("pyarrow", "files")}
_NEEDS |= dict.fromkeys(_PICTURES, ("matplotlib", "plot"))
_MOST_COLOURED = 8
_ROWS_OF_A_SHEET = 2**20 - 1


def checked_output(output: str | None, layout: str, form: str | None) -> Path | None:
    """Check that a sample could be saved there, before it is drawn."""
    if form is not None and not str(output).casefold().endswith(".rds"):
        raise ValueError(f"--as must be left out unless --output is an .rds file; got {form}.")
    if output is None:
        return None
    path = as_output_path(output, "output", (*_TABLES, ".rds", ".npy", *_PICTURES))
    suffix = path.suffix.casefold()
    if suffix not in _TABLES and layout != "cuts":
        raise ValueError(f"layout must be left out for a {suffix} file; got {layout!r}.")
    if suffix in _NEEDS and importlib.util.find_spec(_NEEDS[suffix][0]) is None:
        library, extra = _NEEDS[suffix]
        raise ImportError(
            f"A {suffix} file needs {library}, from the {extra!r} extra: pip install {library}"
        )
    if suffix == ".rds" and rscript() is None:
        raise FileNotFoundError(
            "An .rds file needs R, with its package FuzzyNumbers, but Rscript is not on the PATH. "
            "Install R, or write a .csv file."
        )
    return path


def save_sample(sample: pd.DataFrame, path: Path, form: str) -> None:
    """Save the sample. An existing file is replaced only by a finished one."""
    suffix = path.suffix.casefold()
    with replacing(path) as draft:
        if suffix == ".csv":
            sample.to_csv(draft, index=False)
        elif suffix == ".parquet":
            sample.to_parquet(draft, index=False)
        elif suffix == ".xlsx":
            _save_workbook(sample, draft)
        elif suffix == ".npy":
            _save_array(sample, draft)
        elif suffix == ".rds":
            _save_for_r(sample, draft, form)
        else:
            _save_picture(sample, draft)


def _save_workbook(sample: pd.DataFrame, path: Path) -> None:
    if len(sample) > _ROWS_OF_A_SHEET:
        raise ValueError(
            f"A worksheet holds {_ROWS_OF_A_SHEET:,} rows, and this sample has {len(sample):,}. "
            "Write a .csv or .parquet file."
        )
    path.write_bytes(workbook_content(partial(sample.to_excel, index=False, engine="openpyxl")))


def _save_array(sample: pd.DataFrame, path: Path) -> None:
    """Save the frame as a matrix, row after row. R reads this exactly, and faster than text."""
    # Writing to a file itself, NumPy misses a disk that fills in the last buffer.
    np.save(content := io.BytesIO(), np.ascontiguousarray(sample.to_numpy(), dtype="<f8"))
    path.write_bytes(content.getbuffer())


def _save_for_r(sample: pd.DataFrame, path: Path, form: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        array = Path(folder, "sample.npy")
        _save_array(sample, array)
        words = [rscript(), R_SCRIPTS / "saving.R", R_PACKAGE / "R", array, path, form]
        done = run(*map(str, words))
    if done.returncode:
        said = " ".join(done.stderr.split())
        raise OSError(
            f"R, which needs its package FuzzyNumbers, could not write the file. R said: {said}"
        )


def _save_picture(sample: pd.DataFrame, path: Path) -> None:
    import matplotlib
    from matplotlib import pyplot

    matplotlib.use("Agg")  # which needs no display
    # So few numbers can be told apart by their colours.
    numbers = fs.nest(sample)
    is_small = len(numbers) <= _MOST_COLOURED
    figure = fs.plot(numbers.assign(id=numbers.index + 1), by="id" if is_small else None).figure
    figure.savefig(content := io.BytesIO(), format=path.suffix[1:].casefold(), dpi=200)
    pyplot.close(figure)
    path.write_bytes(content.getbuffer())
