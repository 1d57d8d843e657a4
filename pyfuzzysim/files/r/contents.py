"""Parse one of R's files with no R, and take its object apart."""

import contextlib
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.r.columns import (
    COLUMN_ATTRIBUTES,
    NA_INTEGER,
    from_r_integers,
    r_table,
    typed_r_column,
)

USE_R = "r_bridge.read_rds reads it through R"
_LATIN1, _UTF8 = 4, 8  # among the flags of a string

_NUMERIC = ("REAL", "LGL", "INT")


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


def take_apart(content: bytes, wanted: object, encoding: str | None, name: str) -> dict[str, Any]:
    """Return the parts of the file's only object, or of the one called `wanted`."""
    parsed, native = parse(content, name)
    encoding = encoding or native
    saved = {"": RObject(parsed, encoding)}
    if content.startswith(b"RD"):
        saved = {
            key: value for key, value in named_objects(parsed, encoding) if key != ".Random.seed"
        }
    known = {
        f"{key}${element_name}".removeprefix("$"): element
        for key, value in saved.items()
        if value.is_list
        for element_name, element in zip(value.names, value.values, strict=True)
    }
    if wanted is None and len(saved) == 1:
        _check_one_kind(only := next(iter(saved.values())), known, name)
        return _parts(only, name)
    if not isinstance(wanted, str) or not wanted or wanted not in known | saved:
        choices = []
        if any(saved):
            choices.append(f"one of the objects in {name} ({', '.join(saved)})")
        if known:
            choices.append(f"an element of a list in {name}, {shown(list(known))}")
        rule = ", or ".join(choices) or f"None, as {name} holds no named object"
        raise ValueError(f"name must be {rule}; got {shown(wanted)}.")
    return _parts((known | saved)[wanted], name)


def _check_one_kind(x: RObject, elements: dict[str, RObject], name: str) -> None:
    """Refuse a list in which data frames stand beside other things, or differ in their columns."""
    tables = [
        key for key, each in elements.items() if "data.frame" in each.classes and _is_table(each)
    ]
    if (
        tables
        and any(x.names)
        and not (
            all(map(_is_table, x.values))
            and len({tuple(elements[key].names) for key in tables}) == 1
        )
    ):
        raise ValueError(
            f"{name} holds a list of several parts, {shown(list(elements))}. Pick one, as by "
            f'name="{tables[0]}".'
        )


def _parts(x: RObject, name: str) -> dict[str, Any]:
    if x.is_number:
        return _numbers([_alone(x)], None, None, name)
    if "data.frame" in x.classes:
        return _table(x, name)
    if x.type == "CPLX" and x.get("dim") is None:
        return {"table": pd.DataFrame({"number": x.values}), "row_names": x.get("names")}
    if x.type in ("REAL", "INT") and "factor" not in x.classes:
        return _array(x)
    if not x.is_list:
        raise _refusal(x, name)
    if x.values and all(map(_is_table, x.values)):
        forms = {
            (len(e.values), *e.names) if e.type != "VEC" and e.get("dim") is None else None
            for e in x.values
        }
        if len(forms) == 1 and None not in forms:  # each is a row
            rows = [pd.Series(e.values).to_numpy(float, na_value=np.nan) for e in x.values]
            names = [x.get("names"), x.values[0].get("names")]
            return {"values": np.ravel(rows, "F"), "shape": np.shape(rows), "names": names}
        return {"elements": [_parts(each, name) for each in x.values], "names": x.names}
    original, x = _without_originals(x)
    if x.is_number:
        return _numbers([_alone(x)], None, original, name)
    if x.values and all(each.is_list for each in x.values):
        return _numbers([(e.values, e.names, e) for e in x.values], x.names, original, name)
    return _numbers([(x.values, x.names, x)], None, original, name)


def _alone(number: RObject) -> tuple[list[RObject], Any, RObject]:
    return [number], np.array([""], object), number


def _is_table(x: RObject) -> bool:
    is_numeric = x.type in ("REAL", "INT") and not {"factor", "Date", "POSIXct"} & set(x.classes)
    return not x.is_number and ("data.frame" in x.classes or (is_numeric and len(x.values) > 1))


def _without_originals(x: RObject) -> tuple[Any, RObject]:
    """Part what FuzzySimRes's generators give into originals and numbers."""
    both = dict(zip(x.names, x.values, strict=True))
    if sorted(x.names) != ["original", "value"] or both["original"].type not in _NUMERIC:
        return None, x
    return pd.Series(both["original"].values).to_numpy(float, na_value=np.nan), both["value"]


def _array(x: RObject) -> dict[str, Any]:
    shape = x.get("dim")
    names = x.get("dimnames")
    if shape is None:
        return {"values": x.values, "shape": [len(x.values)], "names": [x.get("names")]}
    names = [each.values for each in names] if names else [None] * len(shape)
    return {"values": x.values, "shape": shape, "names": names}


def _refusal(x: RObject, name: str) -> ValueError:
    kind = next(iter(x.classes), x.type.lower())
    return ValueError(f"{name} must hold a matrix, a data frame or fuzzy numbers; got an R {kind}.")


def _table(x: RObject, name: str) -> dict[str, Any]:
    columns = []
    for title, column in zip(x.names, x.values, strict=True):
        if column.values is None:
            raise ValueError(f"{name}: the column {title!r} must be a vector, a matrix or a list.")
        known = {key: column.get(key) for key in COLUMN_ATTRIBUTES if key in column.attributes}
        if titles := column.get("dimnames"):
            known["colnames"] = titles[-1].values
        if "haven_labelled" in column.classes and "labels" in known:
            known["label_names"] = column.attributes["labels"].names
        columns.append(
            (title, _plain(column, name) if column.type == "VEC" else column.values, known)
        )
    rows = x.attributes.get("row.names")
    row_names = rows.values if rows is not None and rows.type == "STR" else None
    return {"table": r_table(columns), "row_names": row_names}


def _plain(x: RObject, name: str, is_cell: bool = False) -> Any:
    """Return a list, or anything in it, in Python's types."""
    if "data.frame" in x.classes:
        return _table(x, name)["table"]
    if x.type != "VEC":
        is_factor = "factor" in x.classes
        return (
            typed_r_column(x.values, {"class": ["factor"], "levels": x.get("levels")})
            if is_factor
            else x.values
        )
    cells = [_plain(each, name, True) for each in x.values]
    return (
        dict(zip(x.names, cells, strict=True)) if is_cell and x.get("names") is not None else cells
    )


def _numbers(groups: list[Any], group_names: Any, original: Any, name: str) -> dict[str, Any]:
    """Return the parts of lists of numbers. A group is its elements, their names, and the list."""
    knots = []
    identities = []
    for elements, names, holder in groups:
        known = _saved_identities(holder, names, name)
        identities.append({"names": names, "numbers": known})
        saved = None if known is None else holder.get("polygons")
        polygons = saved and [each.values.reshape(len(elements), -1) for each in saved]
        for place, each in enumerate(elements):
            cuts = polygons and (holder.get("alpha"), polygons[0][place], polygons[1][place])
            knots.append(_knots(each, cuts, name))
    x, alpha, is_left = np.hstack([np.empty((3, 0)), *knots])
    counts = np.array([each.shape[1] for each in knots], dtype=np.intp)
    parts = {"x": x, "alpha": alpha, "is_left": is_left, "knot_counts": counts}
    return parts | {"original": original, "group_names": group_names, "groups": identities}


def _saved_identities(holder: RObject, names: Any, name: str) -> pd.DataFrame | None:
    """Return the attribute ``numbers``, while it still describes the list that carries it."""
    if "numbers" not in holder.attributes:
        return None
    known = _table(holder.attributes["numbers"], name)
    return known["table"] if np.array_equal(known["row_names"], names) else None


def _knots(number: RObject, saved: Any, name: str) -> Any:
    """Return rows of x, alpha, and whether the knot is on the left arm."""
    if not number.is_number:
        if number.type == "NILVALUE" or (
            number.type in ("LGL", "REAL") and pd.isna(number.values).all()
        ):
            return _outline([0, 1], [np.nan] * 2, [np.nan] * 2)
        raise _refusal(number, name)
    if "data.frame" in number.classes:
        x, alpha = _table(number, name)["table"][["x", "alpha"]].to_numpy(float, na_value=np.nan).T
        top = np.flatnonzero(alpha == np.nanmax(alpha, initial=0)).tolist() or [0]
        rows = np.r_[: top[0] + 1, top[-1] : len(x)]
        return np.array([x[rows], alpha[rows], np.arange(len(rows)) <= top[0]])
    a1, a2, a3, a4 = (float(number.get(end)[0]) for end in ("a1", "a2", "a3", "a4"))
    if "TrapezoidalFuzzyNumber" in number.classes:
        return _outline([0, 1], [a1, a2], [a4, a3])
    if "PiecewiseLinearFuzzyNumber" in number.classes:
        levels, left, right = (number.get(f"knot.{part}") for part in ("alpha", "left", "right"))
        return _outline([0, *levels, 1], [a1, *left, a2], [a4, *right[::-1], a3])
    if saved and [*saved[1][[0, -1]], *saved[2][[-1, 0]]] == [a1, a2, a3, a4]:
        return _outline(*saved)
    raise ValueError(f"{name} holds curves that are R functions. {USE_R}, with alphas=.")


def _outline(alpha: Any, lower: Any, upper: Any) -> Any:
    return np.array(
        [[*lower, *upper], [*alpha, *alpha], np.repeat([1, 0], len(alpha))], dtype=float
    )
