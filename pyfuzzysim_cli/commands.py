"""What each command does. Every number comes from a public function."""

import io
import os
import re
import sys
import warnings
from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import pandas as pd

import pyfuzzysim as fs
from pyfuzzysim._utils.cell_text import DECIMAL
from pyfuzzysim._utils.saving import as_output_path
from pyfuzzysim.description.approximations import trapezoid_ends
from pyfuzzysim.frames import Cuts, to_cuts
from pyfuzzysim.inference.wording import design_of_items
from pyfuzzysim.reports.comparisons import MOST_GROUPS_IN_PAIRS
from pyfuzzysim.reports.report import REPORT_FORMATS
from pyfuzzysim.tables.conversion import in_layout
from pyfuzzysim_cli.saving import checked_output, save_sample
from r_bridge.runtime.environment import R_PACKAGE

_COMPARED = ["difference", "ci_low", "ci_high", "pvalue", "adjusted_pvalue"]


def run(options: Namespace) -> None:
    """Do what the options ask."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a label's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    if options.version:
        print(f"pyfuzzysim {fs.__version__}")
    elif options.r_package:
        print(R_PACKAGE)
    else:
        commands = {"simulate": _simulate, "describe": _describe, "test": _test, "report": _report}
        commands[options.command](options)


def _simulate(options: Namespace) -> None:
    output = checked_output(options.output, options.layout, options.form)
    model = fs.RandomLRFI(
        options.original,
        options.core_left,
        options.core_right,
        options.spread_left,
        options.spread_right,
        correlation=options.correlation,
        bounds=options.bounds,
    )
    shared = {"layout": options.layout, "rng": options.seed}
    if options.knots is not None:
        sample = model.sample_piecewise(options.n, options.knots, **shared)
    elif options.alphas is not None and len(options.alphas) == 1:
        sample = model.sample(options.n, options.alphas[0], **shared)
    else:
        sample = model.sample(options.n, options.alphas, **shared)
    if options.approximation is not None or options.form == "matrix":
        cuts = to_cuts(sample, "The sample")
        ends = trapezoid_ends(cuts, options.approximation, "The sample", "leave out --as matrix")
        sample = in_layout(Cuts.from_ends(ends, cuts.meta), options.layout)
    if output is None:
        sample.to_csv(sys.stdout, index=False, lineterminator="\n")
    else:
        save_sample(sample, output, options.form or "fuzzy_numbers")


def _describe(options: Namespace) -> None:
    table = _read(options)
    columns = _columns(table, options, "by", "items", "cluster")
    grouped = table.dropna(subset=[name for name in columns.get("by", ()) if name in table])
    if blank := len(table) - len(grouped):
        warnings.warn(f"{blank:,} row(s) belong to no group, and are left out.", stacklevel=1)
    summary = fs.describe(grouped, **columns)
    has_labels = any(summary.index.names)
    if options.csv:
        _print_csv(summary, has_labels)
    else:
        print(fs.format_table(summary, options.decimals).to_string(index=has_labels))


def _test(options: Namespace) -> None:
    table = _read(options)
    tests = fs.item_tests(
        table,
        **_columns(table, options, "by", "items", "cluster"),
        nan_policy="omit",
        method=options.method,
        theta=options.theta,
        confidence=options.confidence,
        n_resamples=options.resamples,
        rng=options.seed,
    )
    if (tests["n"] < len(table)).any():
        warnings.warn(
            f"A row with a gap is left out of that item's test. Of the {len(table):,} rows, the "
            "column n counts those that were used.",
            stacklevel=1,
        )
    if options.csv:
        _print_csv(tests, has_labels=True)
    else:
        _print_tests(tests, options)
        _print_pairs(table, tests, options)


def _print_csv(table: pd.DataFrame, has_labels: bool) -> None:
    """Print UTF-8, whatever the console's encoding is."""
    table = table.map(_as_text).rename(index=_as_text, columns=_as_text)
    table.index = table.index.set_names(list(map(_as_text, table.index.names)))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    table.to_csv(sys.stdout, index=has_labels, lineterminator="\n")


def _as_text(cell: Any) -> Any:
    """Mark text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
    return f"'{cell}" if is_formula and not re.fullmatch(DECIMAL, cell) else cell


def _print_tests(tests: pd.DataFrame, options: Namespace) -> None:
    """Print the tests of the means, and below them those of the widths, so that both fit a line."""
    tested = tests.dropna(subset="pvalue")
    first = tested.iloc[0]
    heading = f"Means of {first['groups']} ({first['test']} test"
    hidden = ["test", "groups", *tests.filter(regex="^width_|^clusters$")]
    if tested["method"].nunique() == 1:
        heading += f", {first['method']}"
        hidden.append("method")
    _print_table(f"{heading})", tests.drop(columns=hidden), options)
    _print_table("\nWidths", _widths_of(tests), options)
    if "difference" in tests:
        print("\nA difference is the first group's expected value, or width, minus the second's.")
    print(design_of_items(tested, are_found=options.cluster is None))


def _print_pairs(table: pd.DataFrame, tests: pd.DataFrame, options: Namespace) -> None:
    """Print who differs from whom, for each item on which three groups or more differ."""
    columns = _columns(table, options, "by", "cluster")
    if not 2 < table.groupby(columns["by"], observed=True).ngroups <= MOST_GROUPS_IN_PAIRS:
        return
    differs = (tests.filter(regex="adjusted_pvalue$") <= 1 - options.confidence).any(axis=1)
    for item in tests.index[differs]:
        pairs = fs.pairwise_tests(
            table,
            **columns,
            items=[item],
            nan_policy="omit",
            theta=options.theta,
            confidence=options.confidence,
            n_resamples=options.resamples,
            rng=options.seed,
        ).set_index(["first", "second"])
        _print_table(f"\nEvery two groups on {item}: means", pairs[_COMPARED], options)
        _print_table(f"\nEvery two groups on {item}: widths", _widths_of(pairs), options)


def _widths_of(tests: pd.DataFrame) -> pd.DataFrame:
    widths = tests.filter(regex="^width_")
    widths.columns = widths.columns.str.removeprefix("width_")
    return widths


def _print_table(heading: str, table: pd.DataFrame, options: Namespace) -> None:
    print(f"{heading}\n{fs.format_table(table, options.decimals).to_string()}")


def _report(options: Namespace) -> None:
    output = as_output_path(options.output, "output", REPORT_FORMATS)
    if output.exists() and _is_read(output, options.file):
        raise ValueError(f"output must not be the file that is read; got {options.output!r}.")
    table = _read(options)
    title = {} if options.title is None else {"title": options.title}
    fs.report(
        table,
        output,
        **_columns(table, options, "by", "items", "cluster"),
        formula=options.formula,
        method=options.method,
        rng=options.seed,
        **title,
    )


def _is_read(path: Path, file: str) -> bool:
    try:
        source = os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).expanduser().stat()
    except OSError:  # reading it will say what is wrong
        return False
    return os.path.samestat(path.stat(), source)


def _read(options: Namespace) -> pd.DataFrame:
    source = io.BytesIO(sys.stdin.buffer.read()) if options.file == "-" else options.file
    codes = options.na_values
    if codes is not None and len(codes) == 1:
        codes = codes[0]  # which may be a whole list or mapping
    if options.no_na_values:
        codes = False
    arguments = {
        "numbers": options.numbers,
        "key": options.key,
        "invalid": options.invalid,
        "na_values": codes,
        "name": options.name,
        "header": options.header,
        "sep": "\t" if options.sep == r"\t" else options.sep,
        "decimal": options.decimal,
        "encoding": options.encoding,
    }
    try:
        return fs.read_table(source, sheet=options.sheet, **arguments)
    except ValueError as error:
        # Digits name the sheet that is called so, and otherwise give a position.
        if not (str(error).startswith("sheet must") and str(options.sheet).isdecimal()):
            raise
    if isinstance(source, io.BytesIO):
        source.seek(0)
    return fs.read_table(source, sheet=int(options.sheet), **arguments)


def _columns(table: pd.DataFrame, options: Namespace, *flags: str) -> dict[str, Any]:
    """Return the columns that these flags name. A column's name may be a number, typed as text."""
    by_text: dict[str, Hashable] = {str(name): name for name in table.columns}
    columns: dict[str, Any] = {
        flag: [by_text.get(text, text) for text in texts]
        for flag in flags
        if (texts := getattr(options, flag)) is not None
    }
    if options.no_cluster:
        columns["cluster"] = False
    return columns
