"""What releases from 0.3.0 on are held to as well, besides `cases.py`."""

import numpy as np
import pandas as pd

import pyfuzzysim as fs
from pyfuzzysim.sklearn import FuzzyEmbedding
from tests.release.cases import PAPER
from tests.release.cases_v2 import BOUNDED, MODELS, PILOT

DESIGN = pd.DataFrame({"person": np.arange(12).repeat(3), "dose": np.tile([0, 0.5, 2], 12)})
POWER = 2  # a formula names this, so its pickle must hold it


def _drawn_for(model, **options):
    return fs.unnest(model.sample_for(DESIGN, shift="dose", rng=1, **options))


def _survey(n):
    long = fs.make_survey(n, rng=2).melt(["person", "age"], ["q1", "q2", "q5"], "item", "answer")
    return fs.unnest(long.dropna().drop(columns="item"))


SAMPLES = {
    "design": lambda: _drawn_for(PAPER, alphas=4),
    "design_clustered": lambda: _drawn_for(BOUNDED, cluster="person", correlation=0.4, knots=2),
    "design_mixed": lambda: _drawn_for(MODELS["mixed"], cluster="person", correlation=0.4, knots=0),
    "survey": lambda: _survey(30),
    "survey_large": lambda: _survey(20_000),
}


def answers():
    """Return a made-up table of repeated answers with gaps. Its text is held as objects."""
    long = fs.make_survey(60, rng=3).melt(["person", "site", "arm", "age"], ["q1", "q2"])
    table = long.rename(columns={"variable": "item", "value": "answer"})
    table = table.astype({"item": object, "site": object, "arm": "category"})
    table["age in years"] = table["age"] + 0.5
    table["2020"] = table["person"] % 7 * 1.5
    table["is_old"] = table["age"] > 45
    table["earlier"] = table["answer"].shift(1)
    return table.set_axis(np.arange(len(table))[::-1] + 100)


def linear_models():
    table = answers()
    return {
        "plain": fs.lm("answer ~ arm + age", table[table["item"] == "q1"]),
        "clustered": fs.lm("answer ~ arm * item + site", table, cluster="person", theta=1.5),
        "transformed": fs.lm(
            "np.exp(answer / 9) ~ arm + bs(age, df=3) + I(person ** POWER)", table, cluster="person"
        ),
        "quoted": fs.lm(
            "answer ~ arm + center(`age in years`) + `2020` + is_old + width(earlier)",
            table,
            cluster=table["person"] // 2,
        ),
    }


def figures_of(model):
    """Return what a fitted model tells, as plain numbers."""
    tables = {
        "anova": model.anova(),
        "coefficients": model.coefficients("width")[["estimate", "se", "df", "pvalue"]],
        "effects": model.effects(),
        "means": model.means("arm")[["expected_value", "se"]],
        "predicted": fs.characteristics(model.predict(answers().dropna().head(5)))[["a1", "a4"]],
    }
    figures = {name: table.to_numpy(float).tolist() for name, table in tables.items()}
    figures["counts"] = [model.n, model.n_dropped, model.n_clusters, model.r_squared, model.theta]
    figures["names"] = [*model.anova().index, *model.coefficients().index]
    return figures


def results():
    table = answers().dropna()
    quick = {"knots": 0, "replications": 40, "n_resamples": 39, "progress": False, "rng": 4}
    return {
        "clustered": fs.two_sample_test(table, by="arm", items="answer", cluster="person"),
        "paired": fs.paired_test(table, items=["answer", "earlier"], n_resamples=19, rng=5),
        "sample_size": fs.sample_size(BOUNDED, shift=2, test="paired", correlation=0.5, **quick),
        "originals": fs.fit_originals(PAPER.sample(30, 2, rng=6), assume=PAPER),
    }


def embedding():
    return FuzzyEmbedding(theta=1).fit(fs.nest(PILOT)[["number"]])
