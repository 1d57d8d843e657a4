"""How a table's columns make up the ends of its numbers, and what ``columns=`` says of that."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from pyfuzzysim._utils.arguments import as_int_if_whole, shown
from pyfuzzysim.frames.ends import Ends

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
