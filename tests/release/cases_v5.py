"""What releases from 0.5.0 on are held to as well.

Change a recorded case only by a step of `docs/upgrading.md`.
"""

from functools import partial

import pyfuzzysim as fs
from tests.release.cases import PAPER

MODELS = {
    **{name: fs.published_model(name) for name in (f"sinova_{case}" for case in range(1, 5))},
    "rating_scale": fs.published_model("rating_scale", weights=[0.2, 0.3, 0.5], p=3),
    "exact_mixture": fs.mixture([PAPER, fs.published_model("sinova_2")], [0.8, 0.2], exact=True),
}
SAMPLES = {name: partial(model.sample_piecewise, 30, 0, rng=1) for name, model in MODELS.items()}


def results():
    """Return a result whose clusters were found in its table."""
    return {"found": fs.two_sample_test(fs.load_dataset("replicats"), by="replicated")}
