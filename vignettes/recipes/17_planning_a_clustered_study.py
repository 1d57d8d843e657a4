"""
Are more raters better than more ratings from each?
===================================================

A population is any function that returns a sample, and its labels reach your test. Here ``n``
answers come from made-up raters in two groups, and one rater's answers are alike.
"""

# %%
from functools import partial

import numpy as np
import pandas as pd

import pyfuzzysim as fs

model = fs.RandomLRFI("N(5, 1.5)", "U(0, 0.5)", "U(0, 0.5)", "U(0, 1)", "U(0, 1)")


def study(n, rng, answers):
    design = pd.DataFrame({"rater": np.arange(n) // answers})
    design["arm"] = design["rater"] % 2
    options = {"cluster": "rater", "correlation": 0.4, "knots": 0, "rng": rng}
    return design.assign(answer=model.sample_for(design, shift=0.8 * design["arm"], **options))


def test(sample):
    return fs.two_sample_test(sample, by="arm", cluster="rater")


job = {"n": [80, 160, 320], "test": test, "replications": 200, "progress": False, "rng": 1}
table = pd.concat(
    fs.power_study(partial(study, answers=k), **job).assign(method=f"{k} answers each")
    for k in (2, 8)
)
print(table.pivot(index="n", columns="method", values="rejection_rate"))
fs.plot_study(table).set_xlabel("answers in all")

# %%
# 160 answers have far more power from 80 raters than from 20.
