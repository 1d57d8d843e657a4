"""
Two groups, repeated answers and a covariate
============================================

Patients rate their pain from 0 to 10 at three visits, each time as a range. Half of them are
treated. Does their pain fall faster? The study is made-up, so we know the answer.
"""

# %% [markdown]
# Make the study
# --------------
# A design has a row for each answer, and ``sample_for`` fills it. Pain falls by 0.2 a visit in the
# control group and by 0.9 in the treated one, and rises by 0.03 with each year of age. A patient's
# answers are alike, and some visits are missed.

# %%

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pyfuzzysim as fs

rng = np.random.default_rng(1)
patients = pd.DataFrame(
    {"patient": range(80), "arm": ["control", "treated"] * 40, "age": rng.integers(25, 76, 80)}
)
study = patients.merge(pd.Series([0, 1, 2], name="visit"), how="cross")
fall = np.where(study["arm"] == "treated", 0.9, 0.2) * study["visit"]

model = fs.RandomLRFI("N(5.5, 1.3)", "U(0, 0.5)", "U(0, 0.5)", "U(0, 1)", "U(0, 2)", bounds=(0, 10))
shift = 0.03 * (study["age"] - 50) - fall
study["pain"] = model.sample_for(
    study, shift=shift, cluster="patient", correlation=0.6, knots=0, rng=rng
).mask(rng.random(len(study)) < 0.05)
print(study.head(6).fs.round(1))

# %% [markdown]
# Look
# ----
# The first label names the rows. The column ``arm`` holds each patient's group.

# %%
fs.plot(study, by=["visit", "arm"], kind="summary")

# %% [markdown]
# The rows are not independent
# ----------------------------
# A test that takes each row for a person counts a patient three times, and its interval is too
# narrow. So by default the test finds the column of patients, and clusters the rows by it.

# %%
options = {"by": "arm", "nan_policy": "omit"}
clustered = fs.two_sample_test(study, **options)
print("Clusters:", clustered.clusters, end="\n\n")

naive = fs.two_sample_test(study, cluster=False, method="wald", **options)
results = pd.concat([naive.to_frame(), clustered.to_frame()]).set_axis(["naive", "clustered"])
print(results[["difference", "ci_low", "ci_high", "pvalue"]].round(4))

# %% [markdown]
# Fit a linear model
# ------------------
# Our question is the interaction of group and visit. The F tests use each whole fuzzy number.
# The coefficients are effects on the expected value, in points of the scale.

# %%
fit = fs.lm("pain ~ arm * visit + age", study, cluster="patient")
print(fit)

# %% [markdown]
# Check it
# --------
# The residuals should show no curve. Unequal scatter does no harm, as the standard errors allow
# for it.

# %%
fit.plot()

# %% [markdown]
# Report it
# ---------
# Adjusted means are what the model predicts if every patient had been in that group at that visit.
# They are fuzzy numbers, and so are the predictions for new patients.

# %%
print(fit.means(["visit", "arm"]).drop(columns="df").fs.round(2), end="\n\n")

new = pd.DataFrame({"arm": "treated", "visit": 2, "age": [30, 70]})
print(new.assign(pain=fit.predict(new)).fs.round(1))
plt.show()

# %% [markdown]
# Conclusion
# ----------
# Pain falls faster under treatment, and the intervals hold the effects that we built in: 0.7 more
# a visit, and 0.03 a year.
