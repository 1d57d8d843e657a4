"""
Handing samples to R
====================

A colleague works only in R. Can we give them our samples, curves and all, run their procedures, and
take their data in return, without losing anything on the way?
"""

# %% [markdown]
# R starts on first use. If it or a package is missing, the bridge raises an error that says how to
# get it; here that only skips the cell. ``python -m r_bridge check`` lists what is installed.

# %%
import shutil
import subprocess
import tempfile
import textwrap
from contextlib import contextmanager
from importlib import resources
from pathlib import Path

import matplotlib.pyplot as plt

import pyfuzzysim as fs
import r_bridge


@contextmanager
def skipped_without_r():
    try:
        yield
    except r_bridge.RUnavailableError as error:
        print(f"SKIPPED this cell. {error}")


model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
x = model.sample(15, alphas=11, rng=1)
y = fs.add(model.sample(15, alphas=11, rng=2), (1.5, 1.5, 1.5))
ax = fs.plot(x, label="x")
fs.plot(y, ax=ax, label="y").set_title("The two samples to hand over")

# %% [markdown]
# FuzzyNumbers
# ------------
# A frame becomes a named list of piecewise linear numbers, and comes back unchanged. With
# ``model=``, R gets the exact curves, and so agrees with us between the frame's levels too.

# %%
with skipped_without_r():
    polygons = r_bridge.to_fuzzy_numbers(x)
    curves = r_bridge.to_fuzzy_numbers(x, model=model)
    print("Classes:", polygons[0].rclass[0], "and", curves[0].rclass[0])
    print("Back unchanged:", r_bridge.from_r(polygons).equals(x))

    from rpy2.robjects import r

    ours = fs.alpha_cuts(x, [0.05], model=model).loc[0, ["lower", "upper"]]
    print("The first number's cut at 0.05, in Python:", *ours.round(10))
    theirs = r("FuzzyNumbers::alphacut")(curves[0], 0.05)
    print("The first number's cut at 0.05, in R:     ", *(round(end, 10) for end in theirs))

# %% [markdown]
# FuzzyResampling
# ---------------
# This package takes a matrix of trapezoids. Our numbers are curved, so the bridge refuses until we
# choose an approximation. In R, the test below is
# ``set.seed(1); TwoSampleCTest(x, y, 999)``. R reports a p-value of
# 0 when no resample exceeds the observed statistic; ours never falls below 1 / (resamples + 1).

# %%
try:
    r_bridge.to_matrix(x)
except ValueError as error:
    print(textwrap.fill(f"Refused: {error}", 90))

with skipped_without_r():
    print(r_bridge.to_matrix(x.query("sample_id < 3"), "nearest"))
    print(r_bridge.two_sample_test(x, y, approximation="nearest", seed=1))

# %% [markdown]
# SAFD and FuzzySimRes
# --------------------
# Both keep the shape. SAFD tests the mean, as ``btest2.mean(x, y, B = 200, pic = 0)``. FuzzySimRes
# tests the crisp values behind the numbers, as ``EpistemicTest(x, y, algorithm = "ms")``. It
# returns only a p-value, so that result's statistic is NaN. Its procedure is unsound on lopsided
# numbers, and the bridge warns of that; ours corrects it.

# %%
with skipped_without_r():
    print(r_bridge.two_sample_test(x, y, package="SAFD", n_resamples=200, seed=1))
print(fs.two_sample_test(x, y, rng=1))

with skipped_without_r():
    print(r_bridge.epistemic_test(x, y, seed=1))
print(fs.epistemic_test(x, y, rng=1))

# %% [markdown]
# Real data from an R package
# ---------------------------
# SAFD's ``Trees`` holds experts' ratings of the quality of trees of three species, in a
# reforestation in Asturias, Spain. The data come from the INDUROT institute of the University of
# Oviedo; see ``?SAFD::Trees``. The list of groups arrives as one frame with a ``group`` column.

# %%
with skipped_without_r():
    trees = r_bridge.load_dataset("SAFD", "Trees")
    print(trees.groupby("group")["sample_id"].nunique().rename("trees").to_string())
    print(fs.k_sample_test(trees, "group", rng=1))
    ax = fs.plot(fs.mean(trees, by="group"), by="group")
    ax.set(title="Mean quality of three species of tree", xlabel="quality")

# %% [markdown]
# Files for the colleague
# -----------------------
# An ``.rds`` file holds the exact curves as plain R functions, so it needs only FuzzyNumbers. A CSV
# file holds the polygons, and the code of our R package reads it. Here is what the colleague
# types, run in a separate R with no Python in it.

# %%
THEIR_CODE = """
library(FuzzyNumbers)
curves <- readRDS("sample.rds")
cat("From the .rds file:", alphacut(curves[["0"]], 0.5), "\\n")

for (script in list.files("R", full.names = TRUE)) source(script) # or library(pyfuzzysim)
polygons <- as_fuzzy_numbers(read_fuzzy_csv("sample.csv"))
cat("From the CSV file: ", alphacut(polygons[["0"]], 0.5), "\\n")
"""

with skipped_without_r(), tempfile.TemporaryDirectory() as folder:
    r_bridge.save_rds(r_bridge.to_fuzzy_numbers(x, model=model), Path(folder, "sample.rds"))
    x.to_csv(Path(folder, "sample.csv"), index=False)
    shutil.copytree(resources.files("r_bridge") / "r_package" / "R", Path(folder, "R"))
    Path(folder, "theirs.R").write_text(THEIR_CODE)
    print(subprocess.check_output(["Rscript", "theirs.R"], cwd=folder, text=True), end="")
    print("In our frame:      ", *fs.alpha_cuts(x, [0.5]).loc[0, ["lower", "upper"]].round(7))

plt.show()

# %% [markdown]
# Conclusion
# ----------
# Where the R cells ran, the sample came back unchanged, R's cuts matched ours, and the tests in R
# and in Python all found the shift. Shape was lost in just one place, FuzzyResampling's matrix, and
# only after we had agreed to it.
