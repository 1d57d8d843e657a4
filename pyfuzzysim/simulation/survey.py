"""A made-up questionnaire, for examples."""

from typing import Any, cast

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import Seed
from pyfuzzysim._utils.arguments import as_count, as_generator
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.simulation.model import RandomLRFI

_RATER = RandomLRFI(
    "N(5, 1.6)", "U(0, 0.6)", "U(0, 0.6)", "U(0.3, 1.5)", "U(0.3, 1.5)", bounds=(0, 10)
)
# For each item: how high it is rated, and what the treatment adds.
_LEVELS = np.array([0, 0.6, -0.8, 0.3, -0.3])
_EFFECTS = np.array([1.2, 0.9, 0, 0.4, 0])
_SITES = {"east": 0.0, "north": 0.4, "west": -0.3}
_PER_YEAR = -0.025
_MISSING = 0.02


@with_bar
def make_survey(n: int = 120, *, progress: bool = True, rng: Seed = None) -> pd.DataFrame:
    """Return a made-up study, in which people rate five items from 0 to 10.

    Treatment raises ``q1`` by 1.2, ``q2`` by 0.9 and ``q4`` by 0.4, and each year of age lowers
    every item by 0.025. One person's answers are alike, and about one in fifty is missing.

    Parameters
    ----------
    n : int
        How many people.
    $progress
    $rng

    Returns
    -------
    DataFrame
        ``person``, ``site``, ``arm``, ``age``, and the trapezoids ``q1`` to ``q5``.

    See Also
    --------
    describe, item_tests, lm

    Examples
    --------
    >>> fs.make_survey(40, rng=1).shape
    (40, 9)
    """
    n = as_count(n, "n", 1)
    rng = as_generator(rng)
    check_rows(10 * n, f"n={n:,}")
    is_treated = np.arange(n) % 2
    site = rng.integers(3, size=n)
    age = rng.integers(20, 71, n)
    own = np.array(list(_SITES.values()))[site] + _PER_YEAR * (age - 45)
    shifts = own + _LEVELS[:, np.newaxis] + np.outer(_EFFECTS, is_treated - 0.5)
    design = pd.DataFrame({"person": np.tile(np.arange(n), 5)})
    answers = _RATER.sample_for(
        design, shift=shifts.ravel(), cluster="person", correlation=0.5, knots=0, rng=rng
    )
    array = cast(Any, answers.array).round(1)
    array[rng.random(5 * n) < _MISSING] = pd.NA
    people = {"person": np.arange(1, n + 1), "site": np.array(list(_SITES))[site]}
    people |= {"arm": np.where(is_treated, "treated", "control"), "age": age}
    return pd.DataFrame(people | {f"q{at + 1}": array[at * n : (at + 1) * n] for at in range(5)})
