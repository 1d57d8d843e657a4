"""R's ``.rds``, ``.rda`` and ``.RData`` files, with no R. Nothing in them is run.

An object is taken apart as ``take_apart`` in the bridge's `from_r.R` does it, for `Reading`.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim.arguments import shown
from pyfuzzysim.files.r_columns import (
    COLUMN_ATTRIBUTES,
    NA_INTEGER,
    from_r_integers,
    typed_r_column,
)
from pyfuzzysim.limits import check_rows

_USE_R = "r_bridge.read_rds reads it through R"
_LATIN1 = 4  # among the flags of a string


class _Object:
    """One of rdata's parsed objects."""

    def __init__(self, parsed: Any) -> None:
        self._parsed = parsed.referenced_object or parsed
        self.type = self._parsed.info.type.name
        self.attributes = dict(_pairs(self._parsed.attributes))

    def get(self, name: str) -> Any:
        """Return an attribute's plain values, or None."""
        return self.attributes[name].values if name in self.attributes else None

    @property
    def classes(self) -> list[str]:
        return [] if "class" not in self.attributes else list(self.get("class"))

    @property
    def values(self) -> Any:
        """A list's elements, or a plain vector's values; None for anything else."""
        value = self._parsed.value
        if self.type == "VEC":
            return list(map(_Object, value))
        if self.type == "STR":
            return np.array(list(map(_text, value)), dtype=object)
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
        is_outline = "data.frame" in self.classes and set(self.names) == {"x", "alpha"}
        return is_outline or "a4" in self.attributes

    @property
    def is_list(self) -> bool:
        return self.type == "VEC" and "data.frame" not in self.classes


def _text(char: Any) -> Any:
    if char.value is None:
        return np.nan
    return char.value.decode("latin-1" if char.info.gp & _LATIN1 else "utf-8", "replace")


def _pairs(node: Any) -> Iterator[tuple[str, _Object]]:
    while node is not None and node.info.type.name == "LIST":
        yield _text((node.tag.referenced_object or node.tag).value), _Object(node.value[0])
        node = node.value[1]


def take_apart(content: bytes, wanted: object, name: str) -> dict[str, Any]:
    """Return the parts of the file's only object, or of the one called `wanted`."""
    parsed = _parse(content, name)
    saved = {"": _Object(parsed)}
    if content.startswith(b"RD"):
        saved = {key: value for key, value in _pairs(parsed) if key != ".Random.seed"}
    if wanted is None and len(saved) == 1:
        return _parts(next(iter(saved.values())), name)
    known = {
        f"{key}${element_name}".removeprefix("$"): element
        for key, value in saved.items()
        if value.is_list
        for element_name, element in zip(value.names, value.values, strict=True)
    }
    if not isinstance(wanted, str) or not wanted or wanted not in known | saved:
        raise ValueError(
            f"name must be one of the objects in {name} ({', '.join(saved)}), or an element of a "
            f"list there, {shown(list(known))}; got {shown(wanted)}."
        )
    return _parts((known | saved)[wanted], name)


def _parse(content: bytes, name: str) -> Any:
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
            return parser.parse_data(content, altrep_constructor_dict=expanders).object
    except Exception as error:  # rdata lets through whatever its parsing raises
        if str(error).startswith(name):
            raise
        raise ValueError(
            f"{name} is damaged, or holds objects that only R can read ({error}). If it is "
            f"sound, {_USE_R}."
        ) from error


def _parts(x: _Object, name: str) -> dict[str, Any]:
    if x.is_number:
        return _numbers([([x], np.array([""], object), x)], None, None, name)
    if "data.frame" in x.classes:
        return _table(x, name)
    if x.type in ("REAL", "INT") and "factor" not in x.classes:
        dims, names = x.get("dim"), x.get("dimnames")
        if dims is None:
            return {"values": x.values, "shape": [len(x.values)], "names": [x.get("names")]}
        return {
            "values": x.values,
            "shape": dims,
            "names": [n.values for n in names or []] or [None] * len(dims),
        }
    if not x.is_list:
        raise _refusal(x, name)
    elements, original = x.values, None
    if (
        elements
        and not any(e.is_number or e.is_list for e in elements)
        and all(len(e.values if e.values is not None else ()) > 1 for e in elements)
    ):
        return {"elements": [_parts(each, name) for each in elements], "names": x.names}
    if sorted(x.names) == ["original", "value"] and elements[
        list(x.names).index("original")
    ].type in ("REAL", "LGL", "INT"):
        both = dict(zip(x.names, elements, strict=True))
        original, x = (
            pd.Series(both["original"].values).to_numpy(float, na_value=np.nan),
            both["value"],
        )
        elements = [x] if x.is_number else x.values
    if elements and all(each.is_list for each in elements):
        return _numbers([(e.values, e.names, e) for e in elements], x.names, original, name)
    return _numbers(
        [(elements, np.array([""], object) if x.is_number else x.names, x)], None, original, name
    )


def _refusal(x: _Object, name: str) -> ValueError:
    kind = next(iter(x.classes), x.type.lower())
    return ValueError(f"{name} must hold a matrix, a data frame or fuzzy numbers; got an R {kind}.")


def _table(x: _Object, name: str) -> dict[str, Any]:
    columns: dict[int, Any] = {}
    for title, column in zip(x.names, x.values, strict=True):
        if column.type == "VEC" or column.values is None or "dim" in column.attributes:
            raise ValueError(f"{name}: the column {title!r} must be a plain vector.")
        known = {key: column.get(key) for key in COLUMN_ATTRIBUTES if key in column.attributes}
        columns[len(columns)] = typed_r_column(column.values, known)
    rows = x.attributes.get("row.names")
    row_names = rows.values if rows is not None and rows.type == "STR" else None
    return {"table": pd.DataFrame(columns).set_axis(list(x.names), axis=1), "row_names": row_names}


def _numbers(groups: list[Any], group_names: Any, original: Any, name: str) -> dict[str, Any]:
    """Return the parts of lists of numbers. A group is its elements, their names, and the list."""
    knots, identities = [], []
    for elements, names, holder in groups:
        known = (
            _table(holder.attributes["numbers"], name) if "numbers" in holder.attributes else None
        )
        is_current = known is not None and np.array_equal(known["row_names"], names)
        identities.append(
            {"names": names, "numbers": known["table"] if known and is_current else None}
        )
        saved = holder.get("polygons") if is_current else None
        polygons = saved and [each.values.reshape(len(elements), -1) for each in saved]
        for place, each in enumerate(elements):
            cuts = polygons and (holder.get("alpha"), polygons[0][place], polygons[1][place])
            knots.append(_knots(each, cuts, name))
    x, alpha, is_left = np.hstack([np.empty((3, 0)), *knots])
    counts = np.array([each.shape[1] for each in knots], dtype=np.intp)
    parts = {"x": x, "alpha": alpha, "is_left": is_left, "knot_counts": counts}
    return parts | {"original": original, "group_names": group_names, "groups": identities}


def _knots(number: _Object, saved: Any, name: str) -> Any:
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
    raise ValueError(f"{name} holds curves that are R functions. {_USE_R}, with alphas=.")


def _outline(alpha: Any, lower: Any, upper: Any) -> Any:
    return np.array(
        [[*lower, *upper], [*alpha, *alpha], np.repeat([1, 0], len(alpha))], dtype=float
    )
