"""A report as a LaTeX document, with its figures beside it."""

import re
from pathlib import Path

from pyfuzzysim.reports.content import Caution, Document, Figure, Table, printable
from pyfuzzysim.reports.formats.sizes import PAGE_WIDTH, column_widths, figure_width

_PREAMBLE = rf"""\documentclass[10pt]{{article}}
\usepackage{{iftex}}
\ifPDFTeX
  \usepackage[T1]{{fontenc}}
  \usepackage{{lmodern}}
\else
  \usepackage{{fontspec}}
\fi
\usepackage[a4paper, textwidth={PAGE_WIDTH}in, textheight=9.5in]{{geometry}}
\usepackage{{array, booktabs, graphicx, longtable, parskip}}
\setlength{{\tabcolsep}}{{0.05in}}
\setlength{{\LTleft}}{{0pt}}
\setlength{{\emergencystretch}}{{3em}}
\begin{{document}}
"""
_BETWEEN_COLUMNS = 0.1  # inches: twice \tabcolsep
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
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


def write(document: Document, path: Path) -> None:
    """Write the document, and a PNG file for each figure."""
    stem = re.sub(r"[^\w-]", "-", path.stem)  # LaTeX cannot open files of every name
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
                picture.write_bytes(block.png)
                parts.append(_figure(block, picture.name))
            elif isinstance(block, Caution):
                parts.append(rf"\textbf{{Warning.}} {_escaped(block.text)}")
            else:
                parts.append(_escaped(block.text))
    path.write_text(_PREAMBLE + "\n\n".join(parts) + "\n\n\\end{document}\n", "utf-8")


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
