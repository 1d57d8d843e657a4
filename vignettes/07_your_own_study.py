"""
Your own simulation study
=========================

A simulation study has three parts: how the data is drawn, the methods, and the conditions. Given
those, ``fs.study`` does the rest. We first reproduce a published table, and then compare a test of
our own with two others.
"""

# %% [markdown]
# A published table
# -----------------
# The R Journal 16(2), 2024, article RJ-2024-016, studies the epistemic bootstrap. Each sample of
# trapezoids gives 100 crisp resamples, and each resample gives a mean, a variance and a median. The
# article reports four figures for each sample. *Value* and *SE* are the mean and the standard
# deviation over the resamples. *MSE* is their mean squared error against the population's value.
# *OAE* is how far Value lies from the statistic of the sample's own originals.
#
# The model's ``sample_piecewise`` draws the data, and gets the factors ``n`` and ``knots`` by their
# names. Our method names the other two factors.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import pyfuzzysim as fs
import r_bridge

model = fs.RandomLRFI("N(0, 1)", "U(0, 0.6)", "U(0, 0.6)", "U(0, 1)", "U(0, 1)")
POPULATION = {"mean": 0, "var": 1, "median": 0}


def epistemic(x, statistic, antithetic, rng):
    """Return the article's four figures for one sample."""
    resamples = fs.epistemic_bootstrap(x, 100, antithetic=antithetic, rng=rng)
    values = resamples.groupby("replicate")["value"].agg(statistic)
    mse = ((values - POPULATION[statistic]) ** 2).mean()
    oae = abs(values.mean() - x.loc[x["alpha"] == 0, "original"].agg(statistic))
    return {"Value": values.mean(), "SE": values.std(), "MSE": mse, "OAE": oae}


grid = {"n": [10, 100], "knots": 0, "statistic": list(POPULATION), "antithetic": [False, True]}
table = fs.study(model.sample_piecewise, epistemic, grid, n_jobs=2, progress=False, rng=1).summary()
FIGURES = ["Value", "SE", "MSE", "OAE"]
print(table.set_index(["n", "statistic", "antithetic"])[FIGURES].round(4))

# %% [markdown]
# Every figure has its Monte Carlo standard error beside it. The article ran as many replications,
# so a difference from its table has an error that is the root of two times as large.

# %%
PUBLISHED = [
    [-0.0055, 0.1089, 0.1145, 0.0407],
    [-0.0053, 0.0760, 0.1078, 0.0405],
    [1.1476, 0.2424, 0.3469, 0.1555],
    [1.0854, 0.1595, 0.2972, 0.1105],
    [-0.0034, 0.1797, 0.1602, 0.0874],
    [-0.0038, 0.1347, 0.1522, 0.0819],
    [0.0016, 0.0345, 0.0115, 0.0135],
    [0.0016, 0.0242, 0.0110, 0.0134],
    [1.1472, 0.0999, 0.0526, 0.1480],
    [1.0850, 0.0498, 0.0305, 0.0860],
    [0.0004, 0.0705, 0.0179, 0.0405],
    [0.0006, 0.0573, 0.0168, 0.0375],
]
errors = np.sqrt(2) * table[[f"{name}_mcse" for name in FIGURES]].to_numpy()
gaps = np.abs(table[FIGURES].to_numpy() - PUBLISHED) / errors
print(f"Of the {gaps.size} cells, the furthest is {gaps.max():.1f} standard errors away.")

# %% [markdown]
# The article's other rows are for Weibull originals, with a right spread of ``Exp(4)`` beside a
# left one of ``Exp(5)``. But before version 0.4.8, FuzzySimRes drew the right spread with the left
# one's parameters. The published mean of samples of 100 is that of the faulty model.

# %%
stated = fs.RandomLRFI("Weibull(2, 1)", "Exp(5)", "Exp(5)", "Exp(5)", "Exp(4)")
models = {"as stated": stated, "with the fault": stated.replace(spread_right="Exp(5)")}
weibull = fs.study(
    lambda model, rng: model.sample_piecewise(100, 0, rng=rng),
    {"Value": lambda x, rng: fs.epistemic_bootstrap(x, 100, rng=rng)["value"].mean()},
    {"model": models},
    progress=False,
    rng=1,
)
print(weibull.table("mean"), "\nThe article has 0.8864.")

# %% [markdown]
# A test of our own
# -----------------
# Our test reduces each number to its expected value, and runs Welch's t test. Does it lose anything
# against the bootstrap on the whole numbers? We compare it with the built-in test and with that of
# R's FuzzyResampling, over two models, two sizes, and trapezoids against numbers with three knots.
#
# ``generate`` returns a tuple, so each method gets two samples. A dict of levels gives the models
# their names in the tables.

# %%
MODELS = {
    "normal": fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)"),
    "vague": fs.RandomLRFI("N(0, 0.5)", "Exp(1)", "Exp(1)", "Exp(0.5)", "Exp(0.5)"),
}


def generate(model, n, knots, shift, rng):
    x = model.sample_piecewise(n, knots, layout="numbers", rng=rng)["number"]
    y = model.sample_piecewise(n, knots, layout="numbers", rng=rng)["number"]
    return x + shift, y


def welch(x, y):
    return stats.ttest_ind(x.fs.expected_value, y.fs.expected_value, equal_var=False)


def bootstrap(x, y, rng):
    return fs.two_sample_test(x, y, n_resamples=199, rng=rng)


methods = {"Welch": welch, "bootstrap": bootstrap}
grid = {"model": MODELS, "n": [10, 30], "knots": [0, 3], "shift": [0, 0.5, 1]}
options = {"truth": lambda shift: shift, "n_jobs": 2, "progress": False, "rng": 2}
result = fs.study(generate, methods, grid, replications=100, **options)
result.plot("rejection_rate", x="shift", col="n", row="model")

# %% [markdown]
# A warning at the end counts the calls that failed or warned. It shows the ``data`` call that draws
# the first such samples again, so that you can look at them.
#
# The curves are close, and their intervals overlap. But both methods saw the same samples, so their
# paired differences are far more precise than the curves suggest.

# %%
differences = result.summary(baseline="bootstrap").query("method == 'Welch' and shift == 0.5")
print(differences[["model", "n", "knots", "rejection_rate", "rejection_rate_mcse"]].round(3))

# %% [markdown]
# Both methods also return an interval for the difference in expected value. A zip plot ranks the
# intervals by how near they come to missing the truth. If they hold 95% of the time, the misses
# begin at the dashed line.

# %%
chosen = result.replicates.query("method == 'Welch' and knots == 0 and shift == 1")
fs.Study(chosen).plot("zip", col="n", row="model")

# %% [markdown]
# A method in R
# -------------
# ``r_bridge.function`` makes a method of any R function: one of a package, or your own from
# ``source="mine.R"``. This one takes only trapezoids, so we say how to flatten the curves. R's test
# is slow, so we give it a small part of the study. With the same seed, its replications are the
# first ones of the study above.

# %%
try:
    r_test = r_bridge.function(
        "FuzzyResampling::TwoSampleCTest", numberOfSamples=39, approximation="nearest"
    )
    methods["FuzzyResampling"] = r_test
    with_r = fs.study(generate, methods, grid | {"shift": 1}, replications=20, **options)
    with_r.plot("rejection_rate", x="n", col="knots", row="model")
except r_bridge.RUnavailableError as error:
    print(f"SKIPPED the method in R. {error}")

plt.show()

# %% [markdown]
# Next steps
# ----------
# For a paper, raise ``replications`` until the Monte Carlo errors are small enough. With
# ``checkpoint="a folder"``, the replications that you already have are not run again, and neither
# are they when you add a method or a condition.
