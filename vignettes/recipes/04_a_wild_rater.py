"""
What if one rater is far from the rest?
=======================================

The boxplot shows who it is, and an M-estimate gives that rating little weight. The ratings are
made-up.
"""

# %%
import pandas as pd

import pyfuzzysim as fs

model = fs.RandomLRFI("U(3, 7)", "U(0, 0.5)", "U(0, 0.5)", "U(0, 1)", "U(0, 1)")
ratings = model.sample_piecewise(20, 0, layout="numbers", rng=1)["number"].rename("rating")
ratings[7] = fs.to_fuzzy([(13, 14, 15, 17)])[0]

robust = fs.m_estimate(ratings, loss="tukey")
print(fs.distance(ratings, robust).nlargest(3))
print(pd.Series({"sd": fs.var(ratings) ** 0.5, "qn": fs.dispersion(ratings, "qn")}))

ax = fs.plot(ratings, kind="box", label="median, and outliers")
fs.plot(fs.mean(ratings), ax=ax, label="mean")
fs.plot(robust, ax=ax, label="M-estimate")
