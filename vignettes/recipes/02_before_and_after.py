"""
Did the same people answer differently afterwards?
==================================================

People differ from each other more than they change, so a test that ignores the pairs misses the
change. The ratings are made-up.
"""

# %%
import numpy as np
import pandas as pd

import pyfuzzysim as fs

model = fs.RandomLRFI("N(5, 1.5)", "U(0, 0.5)", "U(0, 0.5)", "U(0, 1)", "U(0, 1)")
before = model.sample_piecewise(30, 0, layout="numbers", rng=1)["number"]
after = before + np.random.default_rng(2).normal(0.4, 0.5, 30)

print(fs.paired_test(before, after, rng=3))
print(fs.two_sample_test(before, after, rng=3))

# %%
# Pairs are matched by index, or by ``sample_id``. The interval is of the change in expected value.
both = pd.concat({"before": before, "after": after}, names=["time", "sample_id"]).reset_index()
print(fs.pairwise_tests(both, "time", paired=True, rng=3).round(3).to_string())
fs.plot(both, by="time", mean=True).set_xlabel("rating")
