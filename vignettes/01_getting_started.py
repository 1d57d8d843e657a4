"""
Getting started
===============

Do two groups of imprecise measurements have the same mean? We simulate two such samples, look at
them, test them, and ask R for a second opinion.
"""

# %% [markdown]
# What a random fuzzy interval is
# -------------------------------
# Asked for a temperature, an expert may say "about 20 to 22, and surely between 17 and 24". A
# **fuzzy interval** records that as a membership function. It is 1 on the **core**, here 20 to
# 22, and falls along two **arms** to 0 at the ends of the **support**, here 17 and 24. The values
# with a membership of at least alpha form an interval, the **alpha-cut**.
#
# A model draws such intervals from five distributions: one for the true value, two for how far the
# core reaches from it, and two for the lengths of the arms. The last two also shape the arms. A
# uniform distribution gives a straight arm, and an exponential one a curve.

# %%
import matplotlib.pyplot as plt
import pandas as pd

import pyfuzzysim as fs
import r_bridge

model = fs.RandomLRFI(
    original="N(0, 1)",
    core_left="U(0, 1)",
    core_right="U(0, 1)",
    spread_left="U(0, 2)",
    spread_right="Exp(1)",
)

mean = model.expectation()
lower, upper = fs.alpha_cuts(mean, [0.4]).loc[0, ["lower", "upper"]]
ax = fs.plot(mean)
ax.hlines([0, 0.4], [mean["lower"].min(), lower], [mean["upper"].max(), upper], "grey", "dashed")
for name, level in {"support": 0, "the cut at alpha = 0.4": 0.4, "core": 0.93}.items():
    ax.text(0, level + 0.02, name, horizontalalignment="center")
ax.set_title("The model's mean, itself a fuzzy interval")

# %% [markdown]
# Simulate
# --------
# The treated group has the same model, but for true values that are 0.5 higher. A sample is a
# plain pandas frame, with one row for each cut of each number.

# %%
shifted = model.replace(original="N(0.5, 1)")
control = model.sample(40, rng=1)
treated = shifted.sample(40, rng=2)
print(f"40 numbers from {model}, and\n40 from {shifted}. The first sample begins:")
print(control.head())

# %% [markdown]
# Look
# ----
# An extra column labels each number, and ``by=`` turns labels into groups.

# %%
both = pd.concat([control.assign(group="control"), treated.assign(group="treated")])

fig, ax = plt.subplots(figsize=(8, 3.2), layout="constrained")
fs.plot(both, by="group", mean=True, ax=ax)
ax.set_title("Two simulated samples, and their means in bold")

# %% [markdown]
# Test
# ----
# The samples overlap widely. A bootstrap test tells whether their means are further apart than
# chance would put them, and it uses the whole of each curve.

# %%
on_curves = fs.two_sample_test(control, treated, rng=3)
print(on_curves)

# %% [markdown]
# Hand the samples to R
# ---------------------
# R's FuzzyNumbers holds the curves as they are. FuzzyResampling has the same test, but only for
# trapezoids, whose arms are straight. Shape is never dropped silently, so we say how to flatten the
# curves. For a fair comparison, we run our own test on the same trapezoids too.

# %%
x, y = (fs.from_trapezoids(fs.to_trapezoids(sample, "nearest")) for sample in (control, treated))
print(f"p-value in Python, on the curves:      {on_curves.pvalue:.4f}")
print(f"p-value in Python, nearest trapezoids: {fs.two_sample_test(x, y, rng=3).pvalue:.4f}")
try:
    in_r = r_bridge.two_sample_test(x, y, n_resamples=2000, seed=3)
    print(f"p-value in R, nearest trapezoids:      {in_r.pvalue:.4f}")
    numbers = r_bridge.to_fuzzy_numbers(control)
    print(f"\nThe first curved number, as R's FuzzyNumbers prints it:\n{numbers[0]}")
except r_bridge.RUnavailableError as error:
    print(f"SKIPPED the test in R. {error}")

plt.show()

# %% [markdown]
# Conclusion
# ----------
# The p-values are below 0.05, so the test finds the shift that we built in. Python and R draw
# different resamples, so they agree to within the bootstrap's own noise, not to the last digit.
