"""The words by which a header, or ``columns=``, says which columns make up a fuzzy number."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from pyfuzzysim._utils.arguments import as_int_if_whole, shown
from pyfuzzysim.frames.rows import Ends

# The roles that together give a number, from left to right. An outer role that is no end is the
# length of an arm.
FORMS = (
    ("a1", "a2", "a3", "a4"),
    ("a1", "centre", "a4"),
    ("a1", "a2", "a4"),
    ("a1", "a2", "a3"),
    ("a1", "a4"),
    ("a1", "a2"),
    ("a2", "a3"),
    ("left", "centre", "right"),
    ("spread", "centre", "spread"),
    ("left", "a2", "a3", "right"),
    ("spread", "a2", "a3", "spread"),
)

# The manual shows this table.
WORDS = {
    "the lower end": "low, lower, lo, lb, inf",
    "the least": "min, minimum, lowest, least",
    "the centre": (
        "m, mid, middle, midpoint, mode, modal, peak, best, likely, most likely, ml, c, centre, "
        "center, central, core, top, typical, mean, median, estimate"
    ),
    "the upper end": "u, h, high, upper, hi, up, ub, sup",
    "the greatest": "max, maximum, highest",
    "one end, by the data": "optimistic, opt",
    "the other end": "pessimistic, pess, pes, worst",
    "the left end or arm": "l, left",
    "the right end or arm": "r, right",
    "both arms": "spread, spr",
    "half an interval": "radius, rad, half width, half range",
    "a whole interval": "range, width, w, length",
    "the lower end, where there is no other item": "from, start",
    "the upper end, with one of those": "to, end",
    "the support's lower end": "inf0",
    "the core's lower end": "inf1, m1",
    "the core's upper end": "sup1, m2",
    "the support's upper end": "sup0",
    "with a side, its arm": "spread, spr, s, increase, arm, width",
    "with a side, the core's end": "core, kernel, shoulder, inner",
    "with a side, the support's end": "support, foot, outer",
    "nothing more": "bound, limit, value, guess, case, estimate, end, point",
}
(
    _LOW,
    _LEAST,
    _CENTRE,
    _HIGH,
    _MOST,
    _ONE,
    _OTHER,
    _LEFT,
    _RIGHT,
    _SPREAD,
    _RADIUS,
    _RANGE,
    _FROM,
    _TO,
    *_REST,
) = ([word.replace(" ", "") for word in words.split(", ")] for words in WORDS.values())
*_FOUR_ENDS, _ARM, _CORE, _SUPPORT, _FILLERS = _REST
_SIDES = [*_LOW, *_LEAST, *_LEFT], [*_HIGH, *_MOST, *_RIGHT]
_PERCENTILE = re.compile(
    r"(.*?)(?:(?<![a-z])(?:pct|percentile|perc|quantile|p|q)[ _.]?(0\.\d+|\d\d?(?:\.5)?)"
    r"|(?<![\d.])(\d\d?(?:\.5)?) ?(?:%|(?:th|st|nd|rd)[ _]?(?:percentile|pct)))(?!\d)(.*)",
    re.IGNORECASE,
)
# Readings that are taken with a warning. The manual shows this table too.
ASSUMED = {
    "position": "were taken as ends by their position alone",
    "percentiles": "are percentiles, and were taken as ends, though values can lie beyond them",
    "midpoint": "were taken as an interval, as its midpoint and its width stand beside them",
}
_TOKEN = re.compile(r"[A-Z]{2,}(?![a-z])|[A-Z]?[^\W\d_A-Z]+|[A-Z]|\d+")
_LONGEST_NAME = 12  # tokens


def ends_of_roles(roles: Mapping[str, Hashable]) -> Ends | None:
    """Return the ends that columns in these roles give; None if they give no number."""
    for role, half_width in (("radius", 1), ("range", 0.5)):
        if roles.keys() == {"centre", role}:
            return Ends((roles["centre"], roles[role]), half_width=half_width)
    for form in FORMS:
        if set(form) == roles.keys():
            return Ends(tuple(roles[role] for role in form), form[0] in ("left", "spread"))
    return None


def given_ends(
    columns: object, names: Sequence[Hashable], name: str, rule: str = "columns"
) -> Ends:
    """Return the ends that `columns` lists from left to right, or maps roles to."""
    if isinstance(columns, Mapping):
        roles = ["centre" if role == "center" else role for role in columns]
        found = columns_of(list(columns.values()), names, name, rule)
        ends = ends_of_roles(dict(zip(roles, found, strict=True)))
        if ends is None or len(set(roles)) < len(roles):
            raise ValueError(
                f"{rule} must have the roles a1 to a4; or a1 and a4, with any centre; or centre, "
                "or a2 and a3, with spread or with left and right; or centre with radius or "
                f"range; got {shown(list(columns))}."
            )
        return ends
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        raise TypeError(
            f"{rule} must list columns of {name}, or map roles to them; got {shown(columns)}."
        )
    found = columns_of(list(columns), names, name, rule)
    if not 2 <= len(set(found)) == len(found) <= 4:
        raise ValueError(f"{rule} must list 2, 3 or 4 different columns; got {shown(found)}.")
    return Ends(tuple(found))


def columns_of(
    wanted: list[Hashable], names: Sequence[Hashable], name: str, rule: str
) -> list[Hashable]:
    """Return the columns that are wanted by name, or else by position from 0."""
    if all(column in names for column in wanted):
        return [names[names.index(column)] for column in wanted]
    places = list(map(as_int_if_whole, wanted))
    if not all(type(place) is int and 0 <= place < len(names) for place in places):
        raise ValueError(
            f"{rule} must name columns of {name}, which has {shown(names)}, or give their places "
            f"from 0; got {shown(wanted)}."
        )
    return [names[place] for place in places]


def _joined(first: list[str], second: list[str]) -> list[str]:
    return [word for a in first for b in second for word in (a + b, b + a)]


_ROLE_WORDS = {
    **{"low": _LOW, "least": _LEAST, "high": _HIGH, "most": _MOST, "centre": _CENTRE},
    **{"one": _ONE, "other": _OTHER, "l": _LEFT, "r": _RIGHT, "spread": _SPREAD},
    **{"radius": _RADIUS, "range": _RANGE, "from": _FROM, "to": _TO},
    **{"left": _joined(_SIDES[0], _ARM), "right": _joined(_SIDES[1], _ARM)},
    "a1": _FOUR_ENDS[0] + _joined(_SIDES[0], _SUPPORT),
    "a2": ["a2", *_FOUR_ENDS[1], *_joined(_SIDES[0], _CORE)],
    "a3": ["a3", *_FOUR_ENDS[2], *_joined(_SIDES[1], _CORE)],
    "a4": _FOUR_ENDS[3] + _joined(_SIDES[1], _SUPPORT),
}
_ROLE_OF = {word: role for role, words in reversed(_ROLE_WORDS.items()) for word in words}


class NamedItem(NamedTuple):
    """Columns whose names say that they are one item's ends, and each way to read them."""

    name: str
    readings: tuple[Ends, ...]
    series: str = ""  # the letter, where they are numbered
    assumed: str = ""  # a key of `ASSUMED`, if the first reading is taken with a warning
    width: Hashable = None  # a column beside a triangle that may be its width
    may_be_times: bool = False  # as a start and an end beside another item are

    @property
    def columns(self) -> list[Hashable]:
        """The columns, as the first reading has them."""
        return self.readings[0].distinct


@lru_cache(maxsize=2**16, typed=True)
def simplified(name: Hashable) -> str:
    """Return a column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Yield each way to take a word out of a name, with what is left as it was written."""
    tokens = list(_TOKEN.finditer(name))
    tokens = tokens if len(tokens) <= _LONGEST_NAME else []
    for first, stop in combinations(range(len(tokens) + 1), 2):
        start = tokens[first].start()
        end = tokens[stop - 1].end()
        yield (
            simplified(name[start:end]),
            f"{name[:start].rstrip('([_ .-')} {name[end:].lstrip(')]_ .-')}",
        )
    if len(tokens) == 1:  # run together, as in tmin or yl
        text = tokens[0][0]
        for cut in range(1, len(text)):
            if len(text) - cut >= 3 or (len(text) <= 3 and cut == len(text) - 1):
                yield text[cut:].casefold(), text[:cut]
            if cut >= 3:
                yield text[:cut].casefold(), text[cut:]


@lru_cache(maxsize=2**16)
def _stem(rest: str) -> str:
    return "".join(w for token in _TOKEN.findall(rest) if (w := token.casefold()) not in _FILLERS)


def named_items(
    names: Iterable[Hashable], not_centres: Collection[Hashable] = ()
) -> list[NamedItem]:
    """Return the items that a header names, from left to right. No column is in two."""
    return list(_items_in(tuple(n for n in names if isinstance(n, str)), frozenset(not_centres)))


@lru_cache(maxsize=4)  # the reader asks of one header at each of its stages
def _items_in(texts: tuple[str, ...], not_centres: frozenset[Hashable]) -> list[NamedItem]:
    roles: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    titles: dict[str, str] = {}
    for name in texts:
        roles[_stem(name)]["alone"].append(name)
        for word, rest in _splits(name):
            stem = _stem(rest)
            role = f"#{word}" if re.fullmatch(r"[avx]\d+|[a-e]", word) else None
            for each in {role, _ROLE_OF.get(word)} - {None}:
                own = roles[stem][str(each)]
                if name not in own and not (each == "centre" and name in not_centres):
                    own.append(name)
            titles.setdefault(stem, rest.strip() if stem else "")
    found = list(_percentiles(texts))
    for stem, of_stem in roles.items():
        if len({name for each in of_stem.values() for name in each}) > 1:  # every form needs two
            found += [
                *_series(titles.get(stem, ""), of_stem),
                *_by_words(titles.get(stem, ""), of_stem),
                *_from_and_to(titles.get(stem, ""), of_stem),
            ]
    place: dict[Hashable, int] = {name: at for at, name in enumerate(texts)}

    def is_adjacent(item: NamedItem) -> bool:
        return max(map(place.__getitem__, item.columns)) - min(
            map(place.__getitem__, item.columns)
        ) < len(item.columns)

    # Items that are named like ends, as in low_min, low_max, high_min, can be read across too.
    side_by_side = {column for item in found if is_adjacent(item) for column in item.columns}
    found = [
        item for item in found if is_adjacent(item) or not side_by_side.issuperset(item.columns)
    ]
    chosen: list[NamedItem] = []
    taken: set[Hashable] = set()
    for item in sorted(
        found, key=lambda item: (item.may_be_times, -len(item.columns), len(item.name))
    ):
        if taken.isdisjoint(item.columns):
            chosen.append(item)
            taken.update(item.columns)
    return sorted(chosen, key=lambda item: min(map(place.__getitem__, item.columns)))


def _percentiles(names: Iterable[str]) -> Iterator[NamedItem]:
    """Yield sets such as p5, p50, p95, which lie evenly about the median."""
    sets: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for found in filter(None, map(_PERCENTILE.fullmatch, names)):
        title = f"{found[1].rstrip('([_ .-')} {found[4].lstrip(')]_ .-')}".strip()
        share = float(found[2] or found[3])
        sets[title].append(
            (round(100 * share, 6) if (found[2] or "")[:2] == "0." else share, found[0])
        )
    for title, own in sets.items():
        shares, columns = zip(*sorted(own), strict=True)
        if (
            2 <= len(own) <= 4
            and shares[0] <= 25
            and {a + b for a, b in zip(shares, shares[::-1], strict=True)} == {100}
        ):
            yield NamedItem(title, (Ends(columns),), assumed="percentiles")


def _series(title: str, roles: dict[str, list[str]]) -> Iterator[NamedItem]:
    """Yield a1..a4, x1..x4 or a, b, c, d, where the table has no other column of the series."""
    runs = {
        letter: (
            sorted(r for r in roles if re.fullmatch(rf"#{letter}\d+", r)),
            f"#{letter}{{}}",
            "1234",
        )
        for letter in ("a" if title else "avx")
    }
    runs["abcd"] = sorted(roles.keys() & {f"#{c}" for c in "abcde"}) * (not title), "#{}", "abcd"
    for letter, (present, pattern, places) in runs.items():
        wanted = [pattern.format(place) for place in places[: len(present)]]
        is_whole = present == wanted and all(len(roles[role]) == 1 for role in wanted)
        if is_whole and len(wanted) >= (3 if letter == "abcd" else 2):
            yield NamedItem(title, (Ends(tuple(roles[role][0] for role in wanted)),), letter)


def _from_and_to(title: str, roles: dict[str, list[str]]) -> Iterator[NamedItem]:
    """Yield an item whose ends are a from and a to. Those two words go only with each other."""
    first, centre, last = (roles.get(role, []) for role in ("from", "centre", "to"))
    if len(first) == len(last) == 1:
        columns = first + centre + last if len(centre) == 1 else first + last
        if len(set(columns)) == len(columns):
            yield NamedItem(title, (Ends(tuple(columns)),), may_be_times=True)


def _by_words(title: str, found: dict[str, list[str]]) -> Iterator[NamedItem]:
    roles = {role: list(columns) for role, columns in found.items() if columns}
    if "other" in roles and "one" not in roles:  # beside worst, best is an end
        roles["one"] = [name for name in roles.get("centre", ()) if "best" in name.casefold()]
        roles["centre"] = [name for name in roles.get("centre", ()) if name not in roles["one"]]
    single = {role: columns[0] for role, columns in roles.items() if len(columns) == 1}
    if len(roles.get("centre", ())) > 1:  # such as a mode and a mean: neither is sure
        del roles["centre"]
    if "centre" not in roles and title and "alone" in single:
        single["centre"] = single["alone"]
    for outer, inner, end, core in (("least", "low", "a1", "a2"), ("most", "high", "a4", "a3")):
        words = [single[role] for role in (end, outer, inner) if role in single]
        single.update(zip((end, core), words, strict=False))
    sides = {"a1": single.get("l"), "a4": single.get("r")}
    choices = [
        sides | single,
        {"left": sides["a1"], "right": sides["a4"]} | single | {"a1": None, "a4": None},
        single | {"a1": single.get("one"), "a4": single.get("other")},
        single | {"a1": single.get("other"), "a4": single.get("one")},
    ]
    if title and sides["a4"] is None and single.keys().isdisjoint({"a4", "right"}):
        # As in y and yl, where yl may be both arms or the lower end.
        choices += [
            single | {"spread": sides["a1"]},
            {"a1": sides["a1"], "a4": single.get("centre")},
        ]
    readings = list(dict.fromkeys(filter(None, map(_fullest, choices))))
    widths = [role for role in ("radius", "range", "r") if role in single]
    if readings:
        best = max(readings, key=lambda ends: len(ends.distinct))
        alike = tuple(each for each in readings if set(each.columns) == set(best.columns))
        yield NamedItem(title, alike, width=next((single[w] for w in widths if w != "r"), None))
    elif widths and "centre" in single and ("centre" in roles or widths[0] == "radius"):
        centre = single["centre"]
        other = single[widths[0]]
        if widths[0] == "radius":
            yield NamedItem(title, (Ends((centre, other), half_width=1),))
            return
        # A range is the whole interval to some and a half to others, so that is asked about.
        halves = (0.5, 1) if widths[0] == "range" else (1, 0.5)
        intervals = (Ends((centre, other), half_width=half) for half in halves)
        yield NamedItem(title, (*intervals, Ends((other, centre, other), True)))


def _fullest(roles: dict[str, str | None]) -> Ends | None:
    """Return the reading that uses the most of these roles."""
    for form in (
        *(("a1", "a2", "a3", "a4"), ("left", "a2", "a3", "right"), ("a1", "centre", "a4")),
        *(("left", "centre", "right"), ("a2", "a3", "spread"), ("a1", "a4"), ("centre", "spread")),
    ):
        columns = [roles.get(role) for role in form]
        if None not in columns and len(set(columns)) == len(form):
            return ends_of_roles(dict(zip(form, columns, strict=True)))
    return None
