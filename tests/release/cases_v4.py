"""What releases from 0.4.0 on are held to as well.

Change a recorded case only by a step of `docs/upgrading.md`.
"""

import pandas as pd

import pyfuzzysim as fs
import r_bridge
from tests.release.cases import PAPER
from tests.release.cases_v2 import BOUNDED
from tests.release.cases_v3 import DESIGN, answers

QUESTIONNAIRE = fs.RandomTable({"q1": BOUNDED, 2: PAPER}, {"location": 0.4, "width": 0.2})


def table_models():
    """A fit may be corrected, so that one is held only to what it draws once saved."""
    pilot = QUESTIONNAIRE.sample(60, knots=0, missing=0.05, rng=1)
    return {"stated": QUESTIONNAIRE, "fitted": fs.fit(pilot, bounds={"q1": (0, 10)})}


def stacked(table):
    return fs.unnest(table.melt(value_name="answer")[["answer"]].dropna())


SAMPLES = {
    "table": lambda: stacked(QUESTIONNAIRE.sample(30, alphas=21, missing=0.1, rng=2)),
    "table_design": lambda: stacked(
        QUESTIONNAIRE.sample_for(
            DESIGN, shift={"q1": "dose"}, cluster="person", correlation=0.3, knots=2, rng=3
        )
    ),
}


def columns():
    """Return columns in each form of storage. 0.4.0 kept a finely cut number apart."""
    trapezoids = PAPER.sample_piecewise(1500, 0, layout="numbers", rng=4)["number"]
    fine = PAPER.sample(1, 1001, layout="numbers", rng=5)["number"]
    gap = fs.to_fuzzy([None])
    return {
        "one_finely_cut": pd.concat([trapezoids, fine, gap], ignore_index=True),
        "clipped": trapezoids.head(8).fs.clip(-1, 1),
    }


def results():
    table = answers().dropna()
    first = table[table["item"] == "q1"]
    quick = {"n_resamples": 19, "rng": 6}
    return {
        "two_sample": fs.two_sample_test(first, by="arm", items="answer", **quick),
        "k_sample": fs.k_sample_test(first, "site", items="answer", **quick),
        "crossed": fs.two_sample_test(
            fs.load_dataset("replicats"), by="replicated", cluster=["expert", "claim"]
        ),
    }


def told_by(result):
    """Return what a test's result tells, as plain values."""
    tables = {"means": result.means.drop(columns="mean"), "differences": result.differences}
    figures = {n: t.to_numpy(float).tolist() for n, t in tables.items() if t is not None}
    return figures | {"row": result.to_frame().iloc[0].to_dict()}


def generate(model, n, rng):
    return model.sample(n, 3, rng=rng)


def generate_curves(n, rng):
    return PAPER.sample(n, alphas=21, rng=rng)  # recorded before this upgrade step


def variance(x):
    found = fs.var(x)
    if found > 2:
        raise ValueError("too scattered")
    return {"estimate": found, "se": found / 3, "steps": 3, "how": "fast"}


def against_zero(x, rng):
    return fs.one_sample_test(x, (-2, -1, 1, 2), method="classical", n_resamples=19, rng=rng)


_QUICK = {"replications": 12, "progress": False, "rng": 7}
_GRID = {"model": {"paper": PAPER, "bounded": BOUNDED.replace(original="N(1,1)")}, "n": [6, 9]}
# Each takes the folder of its checkpoint.
OWN_STUDIES = {
    "plain": lambda to: fs.study(
        generate, {"variance": variance, "test": against_zero}, _GRID, checkpoint=to, **_QUICK
    ),
    "fuzzy": lambda to: fs.study(
        generate_curves, fs.mean, {"n": 5}, truth=PAPER.expectation(21), checkpoint=to, **_QUICK
    ),
}


def r_function():
    return r_bridge.function("stats::t.test", mu=2)
