"""What a picture of a model shows: a few of its numbers, and its expectation."""

from typing import Any, NamedTuple

import pandas as pd

from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.frames.curves import shapes_an_arm
from pyfuzzysim.simulation.base import Model
from pyfuzzysim.simulation.distributions.parsing import NoMeanError
from pyfuzzysim.simulation.mixture import Mixture
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.tables.model import RandomTable

_NUMBERS = 15


class Example(NamedTuple):
    """A few numbers of a model, and its expectation where it has one."""

    sample: pd.DataFrame
    expectation: pd.DataFrame | None


def is_model(value: object) -> bool:
    """Tell whether `value` is a model of one item or of several."""
    return isinstance(value, Model | RandomTable)


def example_of(model: Any) -> Example:
    """Draw the same numbers at every call: curves if the model has them, and else trapezoids."""
    knots = None if _has_curves(model) else 0
    if isinstance(model, RandomTable):
        sample = model.sample(_NUMBERS, knots=knots, rng=0)
    else:
        sample = model.sample_for(pd.DataFrame(index=range(_NUMBERS)), knots=knots, rng=0)
    try:
        return Example(sample, model.expectation(knots=knots))
    except NoMeanError as error:
        warn_caller(f"The picture has no expectation. {error}")
        return Example(sample, None)


def _has_curves(model: Any) -> bool:
    if isinstance(model, RandomTable):
        return all(map(_has_curves, model.items.values()))
    if isinstance(model, Mixture):
        return all(map(_has_curves, model.components))
    if isinstance(model, RandomLRFI):
        return shapes_an_arm(model.spread_left, True) and shapes_an_arm(model.spread_right, True)
    return True  # a sample or a function brings its own levels
