"""Read a fuzzy sample from a file."""

import io
import os
from typing import IO, Any

import pandas as pd

from pyfuzzysim.aliases import Columns, Missing
from pyfuzzysim.arguments import as_choice, as_flag, as_int_if_whole, shown
from pyfuzzysim.files.cells import split_text, split_workbook
from pyfuzzysim.files.content import decode, format_of, load
from pyfuzzysim.files.header import find_table
from pyfuzzysim.files.roles import typed_table
from pyfuzzysim.frames.columns import Source
from pyfuzzysim.frames.tables import MISSING_CHOICES, table_to_frame
from pyfuzzysim.limits import check_rows


def read_sample(
    path: str | os.PathLike[str] | IO[Any],
    *,
    columns: Columns | None = None,
    missing: Missing = "raise",
    increases: bool = False,
    sheet: str | int | None = None,
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    r"""Read a fuzzy sample from CSV, TSV, xlsx or Parquet. The last two need the ``files`` extra.

    The file holds a table of trapezoids, triangles or intervals, or a frame in either layout.
    Other columns become labels. Encoding, separator, decimal mark, titles and header are
    detected; where a file is ambiguous, the error names the option that settles it.

    Parameters
    ----------
    path : path or open file
        The file. Its content tells its format.
    columns : list or dict, optional
        As for `from_trapezoids`, by name or by position from 0.
    missing : {"raise", "drop"}
        Whether a number with a missing end is an error, or is dropped with a warning.
    increases : bool
        Whether the outer columns hold the arms' lengths.
    sheet : str or int, optional
        The worksheet, where several hold a table.
    header : bool, optional
        Whether the first row of the table names the columns.
    sep, decimal, encoding : str, optional
        The separator, the decimal mark (``"."`` or ``","``) and the text encoding.

    Returns
    -------
    DataFrame
        The sample in the file's order: in the cuts layout, or in the layout it was saved in.

    Examples
    --------
    >>> import io
    >>> fs.read_sample(io.StringIO("rater;A1;A2;A3;A4\nfirst;2,5;3;4;4,75"))
       sample_id  alpha  lower  upper  rater
    0          0    0.0    2.5   4.75  first
    1          0    1.0    3.0   4.00  first
    """
    as_choice(missing, "missing", MISSING_CHOICES)
    increases = as_flag(increases, "increases")
    header = None if header is None else as_flag(header, "header")
    decimal = None if decimal is None else as_choice(decimal, "decimal", (".", ","))
    content, name = load(path)
    kind = format_of(content, name)
    if sheet is not None and kind != "xlsx":
        raise ValueError(f"sheet must be None, as {name} is no workbook; got {shown(sheet)}.")
    if isinstance(content, bytes) and kind == "parquet":
        return table_to_frame(
            _read_parquet(content, name), columns, increases, missing, Source(name)
        )
    if isinstance(content, bytes) and kind == "xlsx":
        rows = split_workbook(content, as_int_if_whole(sheet), decimal or ".", name)
    else:
        rows = split_text(decode(content, encoding, name), sep, name)
    cells = find_table(rows, columns, header)
    source = Source(rows.name, "line", cells.text.index.to_numpy())
    table, ends = typed_table(cells, columns, decimal, rows.separator, source)
    return table_to_frame(table, ends, increases, missing, source)


def _read_parquet(content: bytes, name: str) -> pd.DataFrame:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError as error:
        raise ImportError(
            "Reading Parquet needs pyarrow, from the 'files' extra: pip install pyarrow"
        ) from error
    try:
        check_rows(parquet.read_metadata(io.BytesIO(content)).num_rows, name)
        table = pd.read_parquet(io.BytesIO(content))
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"{name} is a damaged Parquet file: {error}") from error
    named = [level for level in table.index.names if level is not None and level not in table]
    return (table.reset_index(named) if named else table).reset_index(drop=True)
