"""What releases from 0.2.0 on are held to, besides `cases.py`."""

from functools import partial

import numpy as np
import pandas as pd

import pyfuzzysim as fs
import r_bridge
from tests.release.cases import PAPER, labelled

_COPULA = np.eye(5) + 0.3 * (1 - np.eye(5))
BOUNDED = PAPER.replace(original="N(7,2)", correlation=_COPULA, bounds=(0, 10))
PILOT = BOUNDED.sample_piecewise(40, 0, rng=1)
MODELS = {
    "bounded": BOUNDED,
    "observed": fs.RandomLRFI([1, 2, 2, 5], 0, 0.5, [0, 0, 1], "Exp(2)"),
    "mixed": fs.mixture([PAPER.replace(original="N(9,1)"), BOUNDED, PAPER], [0.2, 0.3, 0.5]),
    "mixed_with_a_sample": fs.mixture([PAPER, PILOT], [0.5, 0.5]),
}


def fitted_models():
    """A fit may be corrected, so these are held only to what they draw once saved."""
    return {
        "fitted": fs.fit(PILOT),
        "fitted_bounded": fs.fit(PILOT, bounds=(0, 10)),
        "fitted_auto": fs.fit(PAPER.sample(200, 2, rng=2), laws="auto", dependent=False),
    }


SAMPLES = {
    **{name: lambda m=model: m.sample_piecewise(30, 0, rng=3) for name, model in MODELS.items()},
    "bounded_limit": lambda: BOUNDED.sample(30, 4, rng=4),
    "bounded_large": lambda: BOUNDED.sample_piecewise(120_000, 2, rng=5),
    "mixed_limit": lambda: MODELS["mixed"].sample(30, 4, rng=6),
    "numbers_layout": lambda: fs.unnest(PAPER.sample(5, 3, layout="numbers", rng=7)),
    "intuitionistic": lambda: PAPER.sample_intuitionistic(5, "Exp(1)", 0.5, alphas=3, rng=8),
}


def functions():
    """Return every public function and class, each of which pickles as a reference."""
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (fs, r_bridge)
        for name in package.__all__
    }


def table():
    """Return a made-up table with gaps, and with numbers of every shape and on their own levels."""
    curve = fs.FuzzyNumber.from_cuts([0, 0.25, 1], [0, 1.5, 2], [5, 4, 3])
    return pd.DataFrame(
        {
            "rater": ["Peña", "Żak", "a, b", "d"],
            "taste": fs.to_fuzzy([(0, 1, 2), None, (8, 9, 10, 11.5), (1 / 3, 2)]),
            "smell": fs.to_fuzzy([curve, 3, (1, 2, 4), None]),
            "look": fs.to_fuzzy([curve * (place + 1 / 7) for place in range(4)]),
        }
    )


def columns():
    """Return what pickles with no index of text, which later pandas store in another way."""
    whole = table()
    return {
        "series": whole["smell"],
        "array": whole["taste"].array,
        "dtype": whole["look"].dtype,
        "table": whole.drop(columns="rater"),
        "numbers": whole["smell"].dropna().tolist(),
    }


def results():
    x, y = labelled(), PAPER.sample(3, 21, rng=10)
    quick = {"knots": 0, "replications": 40, "n_resamples": 39, "progress": False, "rng": 11}
    return {
        "permutation": fs.two_sample_test(PILOT, x, method="permutation", n_resamples=19, rng=12),
        "bootstrap": fs.one_sample_test(y, (0, 1, 2), n_resamples=1, rng=13),
        "sample_size": fs.sample_size(PAPER, shift=1.5, **quick),
        "warning": fs.ReliabilityWarning("A reason."),
    }


def own_test(x, y, rng):
    return fs.two_sample_test(x, y, method="permutation", n_resamples=39, rng=rng)


_QUICK = {"knots": 0, "progress": False, "rng": 14}
_POWER = _QUICK | {"n": 12, "shift": [0, 1], "replications": 60, "n_resamples": 39}
# Each takes the folder of its checkpoint.
STUDIES = {
    "power": lambda to: fs.power_study(BOUNDED, test="two_sample", checkpoint=to, **_POWER),
    "paired": lambda to: fs.power_study(
        MODELS["mixed"], test="paired", correlation=0.5, checkpoint=to, **_POWER
    ),
    "own_test": lambda to: fs.power_study(PAPER, test=own_test, checkpoint=to, **_POWER),
    "sample_size": lambda to: (
        fs.sample_size(
            PAPER, shift=1.5, replications=40, n_resamples=39, checkpoint=to, **_QUICK
        ).table
    ),
    "estimators": lambda to: fs.estimator_study(
        PILOT,
        {"median": partial(fs.median, alphas=2)},
        n=5,
        replications=60,
        checkpoint=to,
        **_QUICK,
    ),
}
