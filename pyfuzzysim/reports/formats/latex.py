"""A report as a LaTeX document, with its figures beside it."""

import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from pyfuzzysim._utils.text_table import LATEX_SIGNS
from pyfuzzysim.reports.content import (
    PAGE_WIDTH,
    Caution,
    Document,
    Figure,
    Table,
    column_widths,
    figure_width,
    printable,
)

_PREAMBLE = rf"""\documentclass[10pt]{{article}}
\usepackage{{iftex}}
\ifPDFTeX
  \usepackage[T1]{{fontenc}}
  \usepackage{{lmodern}}
GREEK\else
  \usepackage{{fontspec}}
\fi
\usepackage[a4paper, textwidth={PAGE_WIDTH}in, textheight=9.5in]{{geometry}}
\usepackage{{array, booktabs, graphicx, longtable, parskip}}
\setlength{{\tabcolsep}}{{0.05in}}
\setlength{{\LTleft}}{{0pt}}
\setlength{{\emergencystretch}}{{3em}}
\begin{{document}}
"""
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('mbd', 'md')}"
    ): f"\\{name}"
    for name in _GREEK_NAMES.split()
}
_BETWEEN_COLUMNS = 0.1  # inches: twice \tabcolsep
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | LATEX_SIGNS
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "`": r"\textasciigrave{}",
        '"': r"\textquotedbl{}",
        # After a line break, these would be read as that break's options.
        "[": "{[}",
        "*": "{*}",
        "\n": " ",
        "\r": " ",
    }
)


def files_of(document: Document, path: Path) -> dict[Path, bytes]:
    """Return the content of the document, and of a PNG file for each figure."""
    stem = re.sub(r"[^\w-]", "-", path.stem)  # LaTeX cannot open files of every name
    if stem != path.stem:  # so that "wave 1" and "wave.1" do not share their figures
        stem += f"-{zlib.crc32(os.fsencode(path.stem)):08x}"
    pictures = {}
    parts = [rf"{{\LARGE {_escaped(document.title)}\par}}"]
    n_figures = 0
    for heading, blocks in document.sections:
        parts.append(rf"\section*{{{heading}}}")
        for block in blocks:
            if isinstance(block, Table):
                parts.append(_table(block))
            elif isinstance(block, Figure):
                n_figures += 1
                picture = path.with_name(f"{stem}-figure-{n_figures}.png")
                pictures[picture] = block.png
                parts.append(_figure(block, picture.name))
            elif isinstance(block, Caution):
                parts.append(rf"\textbf{{Warning.}} {_escaped(block.text)}")
            else:
                parts.append(_escaped(block.text))
    body = "\n\n".join(parts)
    preamble = _PREAMBLE.replace("GREEK", "".join(_declarations(body)))
    return {path: f"{preamble}{body}\n\n\\end{{document}}\n".encode()} | pictures


def _declarations(body: str) -> Iterator[str]:
    """Yield what pdfLaTeX needs for each Greek letter in a text. Other engines have their own."""
    for letter, command in _GREEK.items():
        if letter in body:
            yield f"  \\DeclareUnicodeCharacter{{{ord(letter):04X}}}{{\\ensuremath{{{command}}}}}\n"


def _escaped(text: str) -> str:
    # Two hyphens would be joined into a dash.
    return re.sub("-(?=-)", "-{}", printable(text).translate(_ESCAPES))


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \tabularnewline"


def _table(table: Table) -> str:
    widths = column_widths(table) - _BETWEEN_COLUMNS
    kinds = []
    for column, width in zip(table.columns, widths, strict=True):
        side = r"\raggedright" if column.is_label else r"\raggedleft"
        kinds.append(rf">{{{side}}}p{{{width:.4f}in}}")
    header = _row([_escaped(column.header) for column in table.columns])
    # The caption is a row of the table, so that no page break comes between them.
    text = rf"\parbox{{{PAGE_WIDTH - _BETWEEN_COLUMNS}in}}{{{_escaped(table.caption)}}}"
    caption = rf"\multicolumn{{{len(kinds)}}}{{l}}{{\makebox[0pt][l]{{{text}}}}} \\[0.8em]"
    return "\n".join(
        [
            rf"{{\small\begin{{longtable}}{{{''.join(kinds)}}}",
            rf"{caption} \toprule {header} \midrule \endfirsthead",
            rf"\toprule {header} \midrule \endhead",
            r"\bottomrule \endfoot",
            *(_row(list(map(_escaped, row))) for row in table.rows()),
            r"\end{longtable}}",
        ]
    )


def _figure(figure: Figure, file: str) -> str:
    return "\n".join(
        [
            r"\begin{minipage}{\linewidth}",
            rf"\includegraphics[width={figure_width(figure):.2f}in]{{{file}}}\par",
            rf"{{\small {_escaped(figure.caption)}\par}}",
            r"\end{minipage}\medskip",
        ]
    )
