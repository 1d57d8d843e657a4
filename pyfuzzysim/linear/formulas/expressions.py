"""One part of a formula, such as ``bs(age, df=3)``, and the functions that it may call."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfuzzysim.frames.columns import END_NAMES

_CHARACTERISTICS = (
    *END_NAMES,
    *("expected_lower", "expected_upper", "expected_value", "width", "value", "ambiguity"),
    *("ambiguity_left", "ambiguity_right", "fuzziness", "centroid"),
)


def _characteristic(name: str, column: "pd.Series[Any]") -> Any:
    return getattr(column.fs, name)


@cache
def provided_functions() -> dict[str, Any]:
    """Return the functions that every formula may use."""
    from formulaic.transforms import TRANSFORMS

    ours: dict[str, Any] = {name: partial(_characteristic, name) for name in _CHARACTERISTICS}
    ours["exp10"] = partial(np.power, 10.0)  # formulaic's gives the tenth power
    return {**TRANSFORMS, **ours}


class Input(NamedTuple):
    """A column that an expression reads. In arithmetic it is floats, which do not overflow."""

    column: str
    is_operand: bool = False


@dataclass(frozen=True, eq=False)
class Expression:
    """Python code in which each name stands for a column, or for a value in `context`."""

    code: str
    inputs: Mapping[str, Input]
    context: Mapping[str, Any] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        return list(dict.fromkeys(each.column for each in self.inputs.values()))

    @property
    def is_column(self) -> bool:
        """Whether it is a column as it stands."""
        return self.code in self.inputs

    def evaluate(self, table: pd.DataFrame, state: dict[str, Any]) -> Any:
        """Return its values. `center` and its kin keep what they learn in `state`."""
        from formulaic.utils.stateful_transforms import stateful_eval

        # No other Series has these labels, so pandas cannot match one to the rows by chance.
        index = pd.RangeIndex(-len(table), 0)
        names = dict(self.context)
        for identifier, (name, is_operand) in self.inputs.items():
            column = table[name].set_axis(index)
            if is_operand and column.dtype.kind in "iub":
                column = column.astype(float)
            names[identifier] = column
        if self.is_column:
            return names[self.code]
        with np.errstate(all="ignore"):
            return stateful_eval(self.code, names, {}, state, None)
