"""
Does the shape of the arms matter?
==================================

Most studies of fuzzy data simulate trapezoids, and many tests see only a number's core and support.
What do they miss? Three studies answer that: for a shift, and for two changes of shape.
"""

# %% [markdown]
# One model, two populations
# --------------------------
# With ``knots=0`` a model gives trapezoids, and in the limit it gives curves. Their cores and
# supports have exactly the same distribution. Only the arms differ, and so the means do.

# %%
import matplotlib.pyplot as plt
import pandas as pd

import pyfuzzysim as fs

model = fs.RandomLRFI("N(0, 0.5)", "U(0, 0.5)", "U(0, 0.5)", "Gamma(0.5, 0.5)", "Gamma(0.5, 0.5)")

fig, ax = plt.subplots(figsize=(8, 3.2), layout="constrained")
fs.plot(model.expectation(knots=0), ax=ax, label="trapezoids")
fs.plot(model.expectation(101), ax=ax, label="curves").set_title("The two populations' means")

# %% [markdown]
# Power against a shift
# ---------------------
# ``power_study`` draws many samples, tests each, and counts the rejections. At a shift of 0 the
# null holds, and the rate is the test's size. We run the same study on each population.

# %%
SHIFTS = {"n": 30, "shift": [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], "replications": 2000}
SHIFTS["progress"] = False
shift_study = pd.concat(
    fs.power_study(model, **SHIFTS, test="one_sample", knots=knots, rng=1).assign(method=arms)
    for arms, knots in {"trapezoids": 0, "curves": None}.items()
)
print(shift_study.pivot(index="shift", columns="method", values="rejection_rate"))
fs.plot_study(shift_study).set_title("One-sample test, n = 30")

# %% [markdown]
# Power against a change of shape
# -------------------------------
# Now we test one population against the other. A test of our own is any function that takes the
# drawn sample and returns a p-value or a result; it gets the study's ``rng`` by naming it. Ours
# draws as many trapezoids as it was given curves. It then tests the curves as they are, or reduced
# to their supports and cores.


# %%
def on_curves(curves, rng):
    trapezoids = model.sample_piecewise(curves["sample_id"].nunique(), knots=0, rng=rng)
    return fs.two_sample_test(curves, trapezoids, n_resamples=199, rng=rng)


def on_support_and_core(curves, rng):
    return on_curves(fs.from_trapezoids(fs.to_trapezoids(curves, "support_core")), rng)


job = {"n": [25, 50, 100, 200], "replications": 150, "progress": False, "rng": 2}
table = pd.concat(
    fs.power_study(model, test=test, **job).assign(test=name)
    for name, test in {"curves": on_curves, "support and core": on_support_and_core}.items()
)
print(table[["test", "n", "rejection_rate", "ci_low", "ci_high"]].round(3).to_string(index=False))
fs.plot_study(table).set_title("Curves against trapezoids, from one model")

# %% [markdown]
# One shape for all
# -----------------
# A model's arms follow from its spreads, and differ between numbers. A classical LR number has one
# shape for all, which ``with_shape`` gives to any sample. Here one of two samples gets each shape,
# and keeps its supports and cores.

# %%
SHAPES = {"linear": "linear", "pi": "pi", "gaussian": "gaussian", "power 3": 3}
ax = None
for name, shape in SHAPES.items():
    ax = fs.plot(fs.with_shape(fs.FuzzyNumber(0, 3, 4, 7), shape), label=name, ax=ax)


even = model.replace(spread_left="U(0, 2)", spread_right="U(0, 2)")


def two_shapes(shape, rng):
    x, y = (even.sample_piecewise(200, knots=0, rng=rng) for _ in range(2))
    return fs.with_shape(x, shape), y


test = {"Wald": lambda x, y: fs.two_sample_test(x, y, method="wald", theta="balanced")}
print(
    fs.study(two_shapes, test, {"shape": SHAPES}, replications=400, progress=False, rng=3).table()
)

plt.show()

# %% [markdown]
# Conclusion
# ----------
# Shape matters twice. The test holds about its size on both populations, but finds a shift more
# often among the curves, so a study on trapezoids alone would misjudge its power. And a test on
# supports and cores cannot tell the two populations apart: it rejects about as often as chance at
# every sample size, while the power of the test on curves climbs toward 1. The test also finds
# each shape that ``with_shape`` gives, but for the linear one, which changes nothing.
