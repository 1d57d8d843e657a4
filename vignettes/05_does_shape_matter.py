"""
Does the shape of the arms matter?
==================================

Most studies of fuzzy data simulate trapezoids, and many tests see only a number's core and support.
What do they miss? Two power studies answer that, first for a shift and then for a change of shape.
"""

# %% [markdown]
# One model, two populations
# --------------------------
# With ``knots=0`` a model gives trapezoids, and in the limit it gives curves. Their cores and
# supports have exactly the same law. Only the arms differ, and so the means do.

# %%
import joblib
import matplotlib.pyplot as plt
import pandas as pd
from dask.distributed import Client

import pyfuzzysim as fs

model = fs.RandomLRFI("N(0, 0.5)", "U(0, 0.5)", "U(0, 0.5)", "Gamma(0.5, 0.5)", "Gamma(0.5, 0.5)")

fig, ax = plt.subplots(figsize=(8, 3.2), layout="constrained")
fs.plot(model.expectation(knots=0), ax=ax, label="trapezoids")
fs.plot(model.expectation(101), ax=ax, label="curves").set_title("The two populations' means")


def plot_power(table, along, by, title):
    _, ax = plt.subplots(figsize=(8, 4), layout="constrained")
    for name, rows in table.groupby(by, sort=False):
        ax.plot(rows[along], rows["rejection_rate"], "o-", label=name)
        ax.fill_between(rows[along], rows["ci_low"], rows["ci_high"], alpha=0.25)
    ax.axhline(0.05, color="grey", linestyle="--", linewidth=1, label="significance level")
    ax.set(xlabel=along, ylabel="rejection rate, with its 95% interval", title=title)
    ax.legend()


# %% [markdown]
# Power against a shift
# ---------------------
# ``power_study`` draws many samples, tests each, and counts the rejections. At a shift of 0 the
# null holds, and the rate is the test's size. We run the same study on each population.

# %%
SHIFTS = {"n": 30, "shift": [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], "replications": 2000}
shift_study = pd.concat(
    fs.power_study(model, **SHIFTS, knots=knots, progress=False, rng=1).assign(arms=arms)
    for arms, knots in {"trapezoids": 0, "curves": None}.items()
)
print(shift_study.pivot(index="shift", columns="arms", values="rejection_rate"))
plot_power(shift_study, "shift", "arms", "One-sample test, n = 30")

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


def shape_study(**options):
    job = {"n": [25, 50, 100, 200], "replications": 150, "progress": False, "rng": 2}
    return pd.concat(
        fs.power_study(model, test=test, **job, **options).assign(test=name)
        for name, test in {"curves": on_curves, "support and core": on_support_and_core}.items()
    )


table = shape_study()
print(table[["test", "n", "rejection_rate", "ci_low", "ci_high"]].round(3).to_string(index=False))
plot_power(table, "n", "test", "Curves against trapezoids, from one model")

# %% [markdown]
# The same study on Dask
# ----------------------
# ``n_jobs`` spreads a study over the cores of one machine. Inside joblib's Dask context it runs on
# a cluster, and one seed gives the same table either way. This cluster lives inside the script's
# own process; for a real one, give ``Client`` its scheduler's address.

# %%
on_loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
with (
    Client(processes=False, n_workers=2, threads_per_worker=1, **on_loopback),
    joblib.parallel_config(backend="dask"),
):
    on_dask = shape_study(n_jobs=-1)
print("The same table on Dask:", on_dask.equals(table))

plt.show()

# %% [markdown]
# Conclusion
# ----------
# Shape matters twice. The test holds about its size on both populations, but finds a shift more
# often among the curves, so a study on trapezoids alone would misjudge its power. And a test on
# supports and cores cannot tell the two populations apart: it rejects about as often as chance at
# every sample size, while the power of the test on curves climbs toward 1.
