"""Short marks by which a checkpoint tells one study from another."""

import functools
import hashlib
import re
import types
from typing import Any

import numpy as np

from pyfuzzysim.frames.polygons import Polygons
from pyfuzzysim.simulation.populations import Population
from pyfuzzysim.simulation.streams import Streams


def population_mark(population: Population | None, size: int) -> str | None:
    """Tell populations apart by what they draw from a fixed seed."""
    if population is None:
        return None
    cuts = population.draw(size, 200 // size + 1, Streams(np.random.SeedSequence(0))).at()
    return numbers_mark(cuts.bare().take(slice(200)))


def numbers_mark(numbers: Polygons) -> str:
    """Tell numbers apart by their leading digits, which another machine's rounding leaves alone."""
    digits = np.char.mod("%.8g", np.append(numbers.alpha, numbers.outline))
    return hashlib.sha256(" ".join(digits).encode()).hexdigest()


def function_mark(function: Any, depth: int = 3) -> str:
    """Tell users' functions apart by their names, code, and the plain values that they hold."""
    parts: list[Any]
    if isinstance(function, functools.partial):
        parts = [function.func, *function.args, *sum(sorted(function.keywords.items()), ())]
    elif isinstance(function, types.CodeType):
        parts = [function.co_code.hex(), function.co_names, *function.co_consts]
    elif isinstance(function, types.FunctionType) and not function.__module__.startswith(
        "pyfuzzysim"
    ):
        held = [cell.cell_contents for cell in function.__closure__ or ()]
        # Lists and the like may be counters or logs, which change as the study runs.
        fixed = [each for each in held if isinstance(each, str | int | float) or callable(each)]
        parts = [function.__code__, function.__defaults__, function.__kwdefaults__, *fixed]
    else:
        text = (
            repr(sorted(map(repr, function))) if isinstance(function, frozenset) else repr(function)
        )
        return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
    marks = (function_mark(part, depth - 1) for part in parts) if depth else ()
    return hashlib.sha256("|".join(marks).encode()).hexdigest()
