"""Reword the library's messages, which name arguments, in terms of the command's flags."""

import ast
import re
import shlex
from collections.abc import Collection
from typing import Any

# Arguments whose flag has another name.
_RENAMED = {"rng": "seed", "n_resamples": "resamples", "columns": "numbers"}
_FLAGS = (
    *("alphas", "bounds", "correlation", "knots", "layout", "n", "output", "seed", "approximation"),
    *("decimal", "encoding", "header", "invalid", "key", "na_values", "name", "numbers", "sep"),
    *("sheet", "by", "cluster", "confidence", "decimals", "formula", "items", "method"),
    *("resamples", "theta", "title"),
)
_LISTS = ("by", "cluster", "items", "alphas", "bounds")
# What the library calls the table that it is given.
_TABLES = "table|frame|data|x"
# Advice that only Python can follow, and what stands for it in a shell.
_FOR_THE_SHELL = {
    r"sample_piecewise\(n, (knots=0)\)": r"\1",
    r"None, a (non-negative whole number) or a numpy\.random\.Generator": r"a \1",
    r" Or work in batches:.*": "",
    r" For any other, pass a SciPy distribution.*": "",
    r"becomes one by fs\.to_fuzzy": "becomes one by numbers=",
    r"must be a Series, or name": "must name",
    r"Choose an approximation": "Choose an approximation=",
    r"must be None\b": "must be left out",
    r"^n=(?=[\d,]+ numbers)": "",
    r"^\[Errno \d+\] ": "",
}


def in_flags(message: str, offered: Collection[str]) -> str:
    """Return a message in which each argument that the command `offered` is its flag."""
    for pattern, replacement in _FOR_THE_SHELL.items():
        message = re.sub(pattern, replacement, message)
    known = [name for name in (*_FLAGS, *_RENAMED) if _RENAMED.get(name, name) in offered]
    names = "|".join(known)
    if "file" in offered:
        message = re.sub(rf"^({_TABLES}|path)(?= must)", "FILE", message)
        message = re.sub(rf"\b(of|in|split) ({_TABLES})\b(?![-\[])", r"\1 FILE", message)
    message = re.sub(rf"^({names})(?=,? |\[)", lambda found: _flag(found[1]), message)
    message = re.sub(r"\bn_resamples\b(?!=)", "--resamples", message)

    parts = []
    while found := re.search(rf"(?<![\w'-])({names})=", message):
        value, length = _leading_literal(message[found.end() :])
        parts.append(message[: found.start()])
        parts.append(_with_value(found[1], value) if length else _flag(found[1]))
        message = message[found.end() + length :]
    return "".join([*parts, message])


def _flag(name: str) -> str:
    return "-n" if name == "n" else "--" + _RENAMED.get(name, name).replace("_", "-")


def _leading_literal(text: str) -> tuple[Any, int]:
    """Return the Python value that a text starts with, and its length; 0 if there is none."""
    if plain := re.match(r"True|False|None|-?\d+(\.\d+)?", text):
        return ast.literal_eval(plain[0]), plain.end()
    if text.startswith(tuple("'\"([{")):
        for closing in re.finditer(r"""['")\]}]""", text):
            try:
                return ast.literal_eval(text[: closing.end()]), closing.end()
            except (ValueError, SyntaxError):
                continue
    return None, 0


def _with_value(name: str, value: Any) -> str:
    """Return a flag with its value, as it is typed in a shell."""
    if name == "header":
        return "--header" if value else "--no-header"
    if name in ("cluster", "na_values") and value is False:
        return _flag(f"no_{name}")
    if name in _LISTS and isinstance(value, list | tuple):
        return f"{_flag(name)} {shlex.join(map(str, value))}"
    text = str(value).replace("\t", r"\t")
    # Double quotes are easier to read around Python's single ones, where they are as safe.
    if "'" in text and not re.search(r"""["$`\\!]""", text):
        return f'{_flag(name)} "{text}"'
    return f"{_flag(name)} {shlex.quote(text)}"
