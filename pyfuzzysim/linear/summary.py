"""A fitted model as text, or as HTML."""

import html
import textwrap
from dataclasses import dataclass

import pandas as pd

from pyfuzzysim._utils.figures import decimals_for, pvalue_text

_ON_FREEDOM = (
    "Degrees of freedom are estimated from the design and the scatter (Satterthwaite's method), so "
    "they need not be whole."
)
_DECIMALS = {"r_squared": 3, "F": 2, "df_num": 2, "df_den": 1, "df": 1}


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """What `LinearModel.summary` returns. It is for printing."""

    head: list[str]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]

    def _notes(self) -> list[str]:
        return [_ON_FREEDOM, *(f"Warning: {each}" for each in self.warnings)]

    def __repr__(self) -> str:
        parts = ["\n".join(self.head)]
        for title, table in self.tables.items():
            parts.append(f"{title}\n{_as_text(table).rename_axis(None).to_string()}")
        return "\n\n".join(parts + [textwrap.fill(note, 90) for note in self._notes()])

    def _repr_html_(self) -> str:
        parts = [f"<p>{'<br>'.join(map(html.escape, self.head))}</p>"]
        for title, table in self.tables.items():
            parts.append(f"<p>{title}</p>{_as_text(table).to_html()}")
        return "".join(parts + [f"<p>{html.escape(note)}</p>" for note in self._notes()])


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Give each column one count of decimals. Those in the response's unit share theirs."""
    if "se" in table:
        in_the_unit = decimals_for(table["se"], 2)
    else:
        in_the_unit = decimals_for([table["sum_sq"].max()], 4)
    texts = {}
    for name in map(str, table.columns):
        decimals = _DECIMALS.get(name, in_the_unit)
        texts[name] = table[name].map(
            pvalue_text if name == "pvalue" else f"{{:.{decimals}f}}".format
        )
    return pd.DataFrame(texts)
