"""Check a report's arguments, gather its sections, and write them."""

from __future__ import annotations  # so that help shows aliases, not their expansions

import os
from collections.abc import Hashable
from dataclasses import replace
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any, cast

import pandas as pd

from pyfuzzysim._utils.aliases import Seed
from pyfuzzysim._utils.arguments import as_generator, shown
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.randomness import seed_from
from pyfuzzysim._utils.saving import as_output_path, save_files
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.labels import is_independent
from pyfuzzysim.frames.columns import check_unique_columns, layout_of, names_in
from pyfuzzysim.frames.identity import separating_columns
from pyfuzzysim.frames.rows import fuzzy_columns
from pyfuzzysim.reports import sections
from pyfuzzysim.reports.comparisons import compare_groups
from pyfuzzysim.reports.content import Caution, Document, Figure, Section, Table
from pyfuzzysim.reports.figures import draw_figures
from pyfuzzysim.reports.formats import excel, latex, web, word
from pyfuzzysim.reports.methods import describe_methods
from pyfuzzysim.tables.conversion import nest

# Each format's writer, and the library that it needs besides matplotlib.
REPORT_FORMATS = {
    ".html": (web.files_of, {}),
    ".docx": (word.files_of, {"docx": "python-docx"}),
    ".xlsx": (excel.files_of, {"openpyxl": "openpyxl"}),
    ".tex": (latex.files_of, {}),
}


@with_bar
def report(
    table: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    by: Any = None,
    items: Any = None,
    formula: str | None = None,
    cluster: Any = None,
    method: str = "auto",
    title: str = "Analysis of fuzzy answers",
    progress: bool = True,
    rng: Seed = None,
) -> Path:
    """Write the tables, tests, figures and methods that a paper needs. Needs the ``report`` extra.

    A warning is written beside the result that it concerns, and is also given as usual. An existing
    file is replaced only by a finished one.

    Parameters
    ----------
    table : DataFrame
        A table with a fuzzy column for each item, or a tidy frame.
    path : path
        The file to write. It ends in ``.html``, ``.docx``, ``.xlsx`` or ``.tex``. The figures of
        a ``.tex`` file are saved beside it.
    by : label or list of labels, optional
        The columns that name the groups to compare. Rows of no group are counted and left out.
        In `formula`, these columns are factors.
    items : label or list of labels, optional
        The fuzzy columns to report; by default all.
    formula : str, optional
        A model for `lm` to fit. A formula is run as code, so never build one from other people's
        text.
    $cluster
    method : str
        The method of `item_tests`, such as ``"permutation"``.
    title : str
        The report's title.
    progress : bool
        Whether a long call shows a progress bar in a terminal or a notebook.
    rng : int or numpy.random.Generator, optional
        The seed of the tests. Unless it is an integer, one is drawn. The report states it.

    Returns
    -------
    pathlib.Path
        The file that was written.

    See Also
    --------
    format_table, describe, item_tests, lm

    Examples
    --------
    >>> fs.report(fs.make_survey(rng=1), folder / "report.html", by="arm", rng=2).name
    'report.html'
    """
    file = as_output_path(path, "path", REPORT_FORMATS)
    files_of, libraries = REPORT_FORMATS[file.suffix.casefold()]
    _require({"matplotlib": "matplotlib"} | libraries)
    if not isinstance(title, str):
        raise TypeError(f"title must be text; got {shown(title)}.")
    seed = seed_from(as_generator(rng))
    if isinstance(rng, Real):
        seed = int(cast(float, rng))
    whole = _as_table(table)
    groups = _labels_in(whole, by, "by")
    survey = sections.Survey(
        table=whole.dropna(subset=groups),
        items=fuzzy_columns(whole) if items is None else list(names_in(items)),
        by=groups,
        cluster=False if is_independent(cluster) else _labels_in(whole, cluster, "cluster") or None,
        method=method,
        seed=seed,
    )
    found = _sections_of(survey, formula, n_ungrouped=len(whole) - len(survey.table))
    save_files(files_of(Document(title, _numbered(found)), file))
    cautions = [
        block for section in found for block in section.blocks if isinstance(block, Caution)
    ]
    for caution in dict.fromkeys(cautions):
        warn_unreliable(caution.text)
    return file


def _require(libraries: dict[str, str]) -> None:
    for module, name in libraries.items():
        try:
            import_module(module)
        except ImportError as error:
            raise ImportError(
                f"report needs {name}, from the 'report' extra: pip install {name}"
            ) from error


def _as_table(table: object) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be a DataFrame; got {shown(table)}.")
    check_unique_columns(table, "table")
    if layout := layout_of(table.columns):
        return nest(table, by=separating_columns(table, layout))
    if not fuzzy_columns(table):
        raise ValueError(
            f"table must have a fuzzy column; got only {shown(list(table.columns))}. "
            "fs.read_table(table) finds the fuzzy items in plain columns."
        )
    return table


def _labels_in(table: pd.DataFrame, labels: Any, name: str) -> list[Hashable]:
    plain = [column for column in table.columns if column not in fuzzy_columns(table)]
    is_names = not isinstance(labels, pd.Series | pd.DataFrame)
    if not (is_names and all(label in plain for label in names_in(labels))):
        raise ValueError(
            f"{name} must name plain columns of table, which has {shown(plain)}; "
            f"got {shown(labels)}."
        )
    return list(names_in(labels))


def _sections_of(survey: sections.Survey, formula: str | None, n_ungrouped: int) -> list[Section]:
    data, decimals = sections.describe_answers(survey, n_ungrouped)
    found = [data]
    comparisons = None
    model = None
    if survey.by:
        comparisons = compare_groups(survey, decimals)
        found.append(comparisons.section)
    elif survey.method not in ("auto", "classical"):
        raise ValueError(f"method must be left out where by is; got {shown(survey.method)}.")
    if len(survey.items) > 1:
        found.append(sections.assess_reliability(survey))
    if formula is not None:
        section, model = sections.fit_model(survey, formula)
        found.append(section)
    found.append(draw_figures(survey))
    return found + describe_methods(survey, comparisons, model)


def _numbered(found: list[Section]) -> list[Section]:
    """Start each caption with the number of its table or figure."""
    counts = {"Table": 0, "Figure": 0}
    numbered = []
    for heading, blocks in found:
        own = []
        for block in blocks:
            if isinstance(block, Table | Figure):
                kind = type(block).__name__
                counts[kind] += 1
                block = replace(block, caption=f"{kind} {counts[kind]}. {block.caption}")
            own.append(block)
        numbered.append(Section(heading, own))
    return numbered
