"""A table of text for a paper, which prints in LaTeX and in Word as it does on a screen."""

import io
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from pyfuzzysim._utils.saving import as_output_path, save_files

_SIGNS = {
    **{"≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "≈": r"\approx", "∞": r"\infty"},
    **{"⩾": r"\geq", "⩽": r"\leq", "≧": r"\geq", "≦": r"\leq", "√": r"\surd"},
    **{"\N{MINUS SIGN}": "-", "\N{TILDE OPERATOR}": r"\sim", "\N{PRIME}": "'"},
}
# Signs that LaTeX's text fonts lack.
LATEX_SIGNS = {sign: f"${command}$" for sign, command in _SIGNS.items()} | {
    "\N{THIN SPACE}": r"\,",
    "\N{NARROW NO-BREAK SPACE}": r"\,",
    "\N{ZERO WIDTH SPACE}": "",
}


class TextTable(pd.DataFrame):
    """A DataFrame of text, whose LaTeX prints as that text does."""

    @property
    def _constructor(self) -> type["TextTable"]:
        return TextTable

    def to_latex(self, buf: Any = None, **options: Any) -> Any:
        """Write the table as pandas does, but escaped unless ``escape=False`` is passed."""
        options.setdefault("escape", True)
        text = super().to_latex(None, **options)
        # In LaTeX's default font, a bare < prints as an inverted exclamation mark.
        text = re.sub(r"(?<![$\w])[<>](?= ?[.=\d])", r"$\g<0>$", text)
        text = text.translate(str.maketrans(LATEX_SIGNS))
        if buf is None:
            return text
        if hasattr(buf, "write"):
            buf.write(text)
        else:
            Path(buf).expanduser().write_text(text, options.get("encoding") or "utf-8")
        return None

    def to_docx(self, path: str | os.PathLike[str]) -> None:
        """Write the table, with its labels, to a Word file. Needs the ``report`` extra."""
        import docx

        file = as_output_path(path, "path", [".docx"])
        labelled = self.reset_index() if any(self.index.names) else self
        levels = range(labelled.columns.nlevels)
        headers = [labelled.columns.get_level_values(level) for level in levels]
        document = docx.Document()
        grid = document.add_table(0, labelled.shape[1], "Table Grid")
        for place, texts in enumerate([*headers, *labelled.to_numpy()]):
            for cell, text in zip(grid.add_row().cells, texts, strict=True):
                cell.paragraphs[0].add_run(str(text)).bold = place < len(headers)
        document.save(content := io.BytesIO())
        save_files({file: content.getvalue()})
