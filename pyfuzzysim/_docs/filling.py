"""Put shared text and references into docstrings, so that ``help`` needs no other page."""

import inspect
import re
import textwrap
from collections.abc import Iterable
from typing import Any

from pyfuzzysim._docs.arguments import SHARED
from pyfuzzysim._docs.bibliography import REFERENCES

# A line such as "$theta" or "$holm1979".
_PLACEHOLDER = re.compile(r"^( *)\$(\w+)$", re.MULTILINE)
_LINE = 92


def fill_docstrings(public: Iterable[Any]) -> None:
    """Replace the placeholders of these functions and classes, and those of their methods."""
    for each in public:
        _fill(each)
        for owner in getattr(each, "__mro__", ()):
            for member in vars(owner).values():
                if inspect.isfunction(member) and member.__module__.startswith("pyfuzzysim"):
                    _fill(member)


def _fill(documented: Any) -> None:
    if "$" in (documented.__doc__ or ""):  # Python drops docstrings under -OO
        documented.__doc__ = _PLACEHOLDER.sub(_text_for, documented.__doc__)


def _text_for(placeholder: re.Match[str]) -> str:
    indent, name = placeholder.groups()
    if name in REFERENCES:
        text = textwrap.fill(REFERENCES[name], _LINE, break_on_hyphens=False)
    else:
        text = textwrap.dedent(SHARED[name]).strip()
    return textwrap.indent(text, indent)
