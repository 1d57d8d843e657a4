"""Labels that differ only in how they were typed."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from pyfuzzysim._utils.warning import warn_caller

_MOST_GROUPS = 200  # a column of more values names no groups
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))


def with_one_spelling(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """Give labels that print alike their commonest spelling, and warn of those that nearly do."""
    table = table.copy(deep=False)
    for name, column in list(table.items()):
        if pd.api.types.infer_dtype(column) not in ("string", "categorical"):
            continue
        counts = column.value_counts()
        texts = [label for label in counts.index if isinstance(label, str)]
        if len(texts) > _MOST_GROUPS:
            continue
        usual = {other: alike[0] for alike in _alike(texts, _as_printed) for other in alike[1:]}
        if usual:
            table[name] = _replaced(column, usual)
        kept = [label for label in texts if label not in usual]
        names_groups = len(kept) < column.count()
        if names_groups and (similar := _alike(kept, _as_read)):
            warn_caller(
                f"{file}: the labels {similar[0][0]!r} and {similar[0][1]!r} of {name!r} differ "
                "only in how they were typed, and stay separate. If they are one group, spell them "
                "alike."
            )
    return table


def _alike(texts: Iterable[str], form: Callable[[str], str]) -> list[list[str]]:
    sets = defaultdict(list)
    for text in texts:
        sets[form(text)].append(text)
    return [each for each in sets.values() if len(each) > 1]


def _as_printed(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def _as_read(text: str) -> str:
    """Return a label without its case and accents, or the spaces and marks between its words."""
    letters = unicodedata.normalize("NFKD", _as_printed(text)).casefold()
    letters = "".join(each for each in letters if not unicodedata.combining(each))
    # Beside digits, a mark has a meaning: 1-10 is not 11-0.
    marks = " '\u2019" if any(map(str.isdigit, letters)) else " '\u2019_.-\u2013"
    kept = letters[:1] + letters[1:-1].translate(dict.fromkeys(map(ord, marks))) + letters[1:][-1:]
    return kept.replace("\u2013", "-").removesuffix(".")


def _replaced(column: "pd.Series[Any]", usual: dict[str, str]) -> Any:
    replaced = column.mask(column.isin(list(usual)), column.astype(object).map(usual))
    if isinstance(column.dtype, pd.CategoricalDtype):
        return replaced.cat.remove_categories(list(usual))
    return replaced
