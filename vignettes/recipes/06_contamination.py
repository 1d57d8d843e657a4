"""
Which estimator bears contamination?
====================================

A tenth of these made-up numbers come from far away. The target is the mean of the clean ones.
"""

# %%
from functools import partial

import pyfuzzysim as fs

clean = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "U(0, 2)")
dirty = fs.mixture([clean, clean.replace(original="N(8, 1)")], [0.9, 0.1])
estimators = {"mean": fs.mean, "median": fs.median, "Tukey": partial(fs.m_estimate, loss="tukey")}

table = fs.estimator_study(
    dirty,
    estimators,
    n=[10, 30, 100],
    target=clean.expectation(knots=0),
    knots=0,
    replications=100,
    progress=False,
    rng=1,
)
print(table.round(3))
fs.plot_study(table)
