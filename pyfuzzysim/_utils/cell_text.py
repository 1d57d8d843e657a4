"""What people and spreadsheets put around a value, and how they say that there is none."""

import re

# A number as a program writes it.
DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "none", "-", "--", ".", "?"}
    | {"\N{EN DASH}", "\N{EM DASH}"}
)
_AS_ASCII = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{ZERO WIDTH SPACE}": None,
    }
    # The full-width forms that East Asian keyboards type.
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789+-.,"}
)
_EXCEL_TEXT = re.compile(r"""="(.*)"|'(.*?)'?""")


def bare(cell: str) -> str:
    """Return a cell without spaces around it, or the marks by which Excel keeps text."""
    cell = (cell if cell.isascii() else cell.translate(_AS_ASCII)).strip()
    kept = _EXCEL_TEXT.fullmatch(cell)
    return (kept[1] or kept[2] or "") if kept else cell


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or says that its value is missing."""
    return bare(cell).casefold() in MISSING
