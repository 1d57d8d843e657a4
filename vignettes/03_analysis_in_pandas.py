"""
Analysis in pandas
==================

Twenty-four tasters each rated one of three coffees from 0 to 100, giving a range that they were
sure of and a wider one that they could accept. Do the coffees differ, and does training make a
taster more precise? The ratings are made up.
"""

# %% [markdown]
# Read the spreadsheet
# --------------------
# This is the file as a European spreadsheet saves it, with a title, semicolons and decimal commas.
# ``read_table`` takes a path just as well, and a workbook too. Each row is a trapezoid with support
# ``a1`` to ``a4`` and core ``a2`` to ``a3``, and those four become one fuzzy column.

# %%
import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pyfuzzysim as fs

FILE = """\
Coffee tasting (made-up ratings);;;;;
;;;;;
taster;coffee;a1;a2;a3;a4
T01;house;60;61,5;65;69
T02;house;61;62;66,5;70
T03;house;51;53,5;56,5;58,5
T04;house;56,5;58;61,5;65
T05;house;57,5;65,5;70,5;76,5
T06;house;62;69;74;80,5
T07;house;52;55,5;62;68,5
T08;house;45;51;58,5;63,5
T09;espresso;67,5;71;74,5;76,5
T10;espresso;72,5;73,5;76;77
T11;espresso;60,5;62;64,5;67,5
T12;espresso;59;61,5;64;67
T13;espresso;51;57;63,5;72,5
T14;espresso;49;57;63;68,5
T15;espresso;51;58;64;69
T16;espresso;41,5;46;54;61
T17;highland;75,5;77;81,5;82,5
T18;highland;79;81,5;83,5;86,5
T19;highland;61;62,5;65;68,5
T20;highland;76,5;79;82,5;84
T21;highland;67,5;72;80;85,5
T22;highland;69;76,5;83;91,5
T23;highland;57,5;62,5;68,5;74,5
T24;highland;72,5;76,5;83;90
"""
ratings = fs.read_table(io.StringIO(FILE))
print(ratings.head(4))

# %% [markdown]
# Merge and group
# ---------------
# A sample is an ordinary frame, so ``merge`` adds what we know of the tasters.
# ``characteristics`` boils each rating down to crisp figures and keeps its labels, ready for
# ``groupby``. The expected value says where a rating lies, and the width how vague it is.

# %%
tasters = pd.DataFrame(
    {
        "taster": [f"T{number:02}" for number in range(1, 25)],
        "trained": np.tile([True] * 4 + [False] * 4, 3),
    }
)
ratings = ratings.merge(tasters, on="taster", validate="many_to_one")

figures = fs.characteristics(ratings)
print(figures.groupby("trained")[["expected_value", "width", "fuzziness"]].mean().round(1))

# %% [markdown]
# Group means
# -----------
# The mean of fuzzy ratings is a fuzzy rating. Their ``sd`` is a plain number.

# %%
print(fs.describe(ratings, by="coffee")[["n", "mean", "sd", "expected_value", "se"]].fs.round(1))

fig, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
fs.plot(ratings, by="coffee", ax=top).set(title="Ratings", xlabel="")
fs.plot(ratings, by="coffee", kind="mean", ax=bottom).set(
    title="Means, in their 95% bands", xlabel="score"
)

# %% [markdown]
# Do the coffees differ?
# ----------------------
# The k-sample test is the fuzzy counterpart of a one-way analysis of variance. The histogram shows
# what its statistic would be if the means were equal.

# %%
result = fs.k_sample_test(ratings, "coffee", rng=2)
print(result)

print(fs.pairwise_tests(ratings, "coffee", rng=3).round(3).to_string())

fig, ax = plt.subplots(figsize=(8, 3), layout="constrained")
ax.hist(result.null_distribution, bins=80, density=True, label="resamples under the null")
ax.axvline(result.statistic, color="k", label="observed")
ax.set(xlabel="statistic", ylabel="density")
ax.legend()

# %% [markdown]
# Seven ways to resample
# ----------------------
# The classical bootstrap only repeats ratings, and a group has just eight. The other six methods
# make new trapezoids. ``va``, for one, keeps a rating's value and ambiguity and redraws the rest.

# %%
methods = ["classical", "va", "ew", "vaf", "vaa", "d", "w"]
pvalues = {m: fs.k_sample_test(ratings, "coffee", method=m, rng=4).pvalue for m in methods}
print(pd.Series(pvalues, name="p-value").to_string())

one = ratings.query("taster == 'T13'")
ax = fs.plot(fs.resample(one, "va", size=25, rng=5), label="resampled by va")
fs.plot(one, ax=ax, color="k", label="the rating of T13").set_xlabel("score")

# %% [markdown]
# The epistemic view
# ------------------
# So far the fuzzy rating was itself the datum. It can also be read as a blurred view of an exact
# score. The epistemic bootstrap draws exact scores that fit the ratings, so any crisp statistic or
# test applies. Drawing adds noise of its own, which ``epistemic_variance`` takes out again.

# %%
print(fs.epistemic_bootstrap(ratings, 100, rng=6).head(3), end="\n\n")

options = {"by": "coffee", "n_resamples": 2000, "rng": 7}
estimates = {
    "median": fs.epistemic_estimate(ratings, np.median, **options),
    "plain variance": fs.epistemic_estimate(ratings, lambda x: np.var(x, ddof=1), **options),
    "corrected variance": fs.epistemic_variance(ratings, method="centres", by="coffee"),
}
print(pd.DataFrame(estimates).round(1), end="\n\n")

highland, others = ratings.query("coffee == 'highland'"), ratings.query("coffee != 'highland'")
print("Highland against the others:", fs.epistemic_test(highland, others, rng=8), sep="\n")
plt.show()

# %% [markdown]
# Conclusion
# ----------
# The coffees differ, whichever way we resample, and the epistemic test agrees. Highland scores
# about 14 points above the other two, which cannot be told apart. The ratings of trained tasters
# are less than half as wide as the rest.
