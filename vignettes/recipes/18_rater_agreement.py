"""
Do my raters agree?
===================

A row is a thing that is rated, and a column a rater. Of these four made-up raters, the last is
consistent with the others, but two points stricter.
"""

# %%
import numpy as np
import pandas as pd

import pyfuzzysim as fs

rng = np.random.default_rng(1)
wines = pd.DataFrame({"quality": rng.normal(6, 1.3, 40)})
error = fs.RandomLRFI("N(0, 0.6)", "U(0, 0.4)", "U(0, 0.4)", "U(0.2, 1)", "U(0.2, 1)")
for rater, bias in {"A": 0, "B": 0.2, "C": -0.1, "D": -2}.items():
    wines[rater] = error.sample_for(wines, shift=wines["quality"] + bias, knots=0, rng=rng)

print(fs.agreement(wines).round(2))
fs.plot(wines, kind="box").set(xlabel="rating", ylabel="rater")

# %%
# ``icc3`` asks only for consistency, and is high. ``icc2`` asks for the same ratings, and D's
# strictness lowers it. Without D, the two are close.
print(fs.agreement(wines, items=["A", "B", "C"]).loc[["icc2", "icc3"]].round(2))
