"""Parse one of R's files with rdata, into objects with plain values. Nothing in it is run."""

import contextlib
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.r.columns import (
    NA_INTEGER,
    from_r_integers,
)

USE_R = "r_bridge.read_rds reads it through R"
_LATIN1, _UTF8 = 4, 8  # among the flags of a string


class RObject:
    """One of rdata's parsed objects."""

    def __init__(self, parsed: Any, encoding: str | None) -> None:
        self._parsed = parsed.referenced_object or parsed
        self._encoding = encoding
        self.type = self._parsed.info.type.name
        self.attributes = dict(named_objects(self._parsed.attributes, encoding))

    def get(self, name: str) -> Any:
        """Return an attribute's plain values, or None."""
        return self.attributes[name].values if name in self.attributes else None

    @property
    def classes(self) -> list[str]:
        """The class attribute."""
        return [] if "class" not in self.attributes else list(self.get("class"))

    @cached_property
    def values(self) -> Any:
        """A list's elements, or a plain vector's values; None for anything else."""
        value = self._parsed.value
        if self.type == "VEC":
            return [RObject(each, self._encoding) for each in value]
        if self.type == "STR":
            return np.array([_text(each, self._encoding) for each in value], dtype=object)
        if self.type in ("INT", "LGL"):
            whole = np.ma.filled(np.ma.asarray(value).astype(np.int32), NA_INTEGER)
            return from_r_integers(whole, self.type == "LGL")
        if self.type == "REAL" and "integer64" not in self.classes:
            return np.where(np.isnan(value := np.ma.filled(value, np.nan)), np.nan, value)
        return np.asarray(value) if self.type in ("REAL", "CPLX") else None

    @property
    def names(self) -> Any:
        """A list's names, blank where it has none."""
        names = self.get("names")
        return (
            np.full(len(self.values), "", object)
            if names is None
            else np.where(pd.isna(names), "", names)
        )

    @property
    def is_number(self) -> bool:
        """Whether this is one fuzzy number of FuzzyNumbers or of SAFD."""
        is_outline = "data.frame" in self.classes and set(self.names) == {"x", "alpha"}
        return is_outline or "a4" in self.attributes

    @property
    def is_list(self) -> bool:
        """Whether this is a list other than a data frame."""
        return self.type == "VEC" and "data.frame" not in self.classes


def _text(char: Any, native: str | None) -> Any:
    """Decode a string: as it is marked, or else as the session that saved it wrote text."""
    if char.value is None:
        return np.nan
    own = native
    if char.info.gp & _LATIN1:
        own = "cp1252"  # R, too, reads Latin-1 by its Windows superset
    elif char.info.gp & _UTF8:
        own = "utf-8"
    for encoding in filter(None, (own, "utf-8")):
        with contextlib.suppress(UnicodeDecodeError, LookupError):
            return char.value.decode(encoding)
    warn_caller(
        "The file does not say how some of its text is encoded, so bytes that are not UTF-8 are "
        "shown as escapes. Pass the encoding= of the R session that saved it, such as 'cp1250'."
    )
    return char.value.decode("utf-8", "backslashreplace")


def named_objects(node: Any, encoding: str | None) -> Iterator[tuple[str, RObject]]:
    """Yield the names and objects of a pairlist."""
    while node is not None and node.info.type.name == "LIST":
        name = _text((node.tag.referenced_object or node.tag).value, encoding)
        yield name, RObject(node.value[0], encoding)
        node = node.value[1]


def parse(content: bytes, name: str) -> tuple[Any, str | None]:
    """Return rdata's tree of the file, and the encoding that it names for unmarked text."""
    try:
        from rdata import parser
    except ImportError as error:
        raise ImportError(
            "Reading R's files without R needs rdata, from the 'files' extra: pip install rdata"
        ) from error

    def within_limit(expand: Any) -> Any:
        def checked(state: Any) -> Any:  # a sequence such as 1:1e12 is stored in a few bytes
            check_rows(int(state.value[0]), f"{name}: a sequence")
            return expand(state)

        return checked

    expanders = {
        k: within_limit(f) if b"compact" in k else f for k, f in parser.DEFAULT_ALTREP_MAP.items()
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # of a name's ending, which we do not go by
            parsed = parser.parse_data(content, altrep_constructor_dict=expanders)
        return parsed.object, parsed.extra.encoding
    except Exception as error:  # rdata lets through whatever its parsing raises
        if str(error).startswith(name):
            raise
        raise ValueError(
            f"{name} is damaged, or holds objects that only R can read ({error}). If it is "
            f"sound, {USE_R}."
        ) from error
