"""
The paper, reproduced
=====================

*Simulation of Random LR Fuzzy Intervals*, by Romaniuk, Parchami and Grzegorzewski, builds each arm
from k random knots and proves that it settles on a smooth curve as k grows. We redo its example and
its three figures, and then ask how many knots it takes to get close to that curve.
"""

# %% [markdown]
# Example 1 and Figure 1
# ----------------------
# The paper lists every draw of its example, and ``from_draws`` builds the number from them. The
# knots that it prints are 1.579 and 1.59 on the left, and 2.179 and 2.283 on the right.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import pyfuzzysim as fs

example = fs.from_draws(
    original=1.717,
    core_left=0.11,
    core_right=0.41,
    spread_left=0.057,
    spread_right=0.186,
    left_knots=[0.028, 0.017],
    right_knots=[0.052, 0.156],
)
print(fs.to_knots(example).round(3))
fs.plot(example).set_title("Example 1: two knots on each arm")

# %% [markdown]
# Figure 2: ever more knots
# -------------------------
# One seed gives the same core and support for any number of knots, and for the limit, so we can
# watch a single number converge. The paper gives no draws for this figure or the next, so ours show
# other numbers from the same model. A short arm hardly bends, so we draw 200 numbers and follow the
# one with the longest right arm.

# %%
model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
N, SEED = 200, 1
limit = model.sample(N, rng=SEED)
chosen = fs.characteristics(limit).set_index("sample_id").eval("a4 - a3").idxmax()

fig, axes = plt.subplots(2, 2, figsize=(8, 5.5), sharex=True, sharey=True, layout="constrained")
for knots, ax in zip([2, 10, 100, 1000], axes.flat, strict=True):
    fs.plot(model.sample_piecewise(N, knots, rng=SEED).query("sample_id == @chosen"), ax=ax)
    fs.plot(limit.query("sample_id == @chosen"), model=model, ax=ax, color="k", linestyle=":")
    ax.set_title(f"k = {knots}")
    ax.label_outer()
fig.suptitle("One number with k knots on each arm, and its limit (dotted)")

# %% [markdown]
# Figure 3: a sample of the limit
# -------------------------------
# Theorem 1 gives the limit in closed form, so ``sample`` draws it with no knots at all. At a
# distance d from the core, the membership is 1 - F(d) / F(s), where F is the spread's distribution
# function and s the arm's length. With ``model=``, the plot follows those curves exactly. Here
# are the sample's first two numbers, and the one that we followed.

# %%
three = limit.query("sample_id in [0, 1, @chosen]").eval("number = sample_id")
ax = fs.plot(three, by="number", model=model)
ax.set_title(f"Three numbers from {model}")

# %% [markdown]
# How fast is the limit reached?
# ------------------------------
# The knots of an arm trace an empirical distribution function, so their error should shrink as one
# over the square root of k. We measure the distance to the limit for the number of Figure 2, and,
# since one number's path is noisy, its mean over all 200.

# %%
counts = 2 ** np.arange(3, 14)


def distances_to_limit(knots):
    piecewise = model.sample_piecewise(N, knots, rng=SEED)
    each = fs.distance(piecewise, model.sample(N, alphas=knots + 2, rng=SEED))
    return {"the number of Figure 2": each[chosen], f"mean of {N} numbers": each.mean()}


distances = pd.DataFrame(map(distances_to_limit, counts), index=counts)
for name, distance in distances.items():
    fit = stats.linregress(np.log(counts), np.log(distance))
    print(f"{name}: the distance shrinks as k ** {fit.slope:.2f} (standard error {fit.stderr:.2f})")

ax = distances.plot(loglog=True, marker="o")
ax.set(xlabel="knots on each arm", ylabel="distance to the limit")
ax.plot(counts, 0.15 / np.sqrt(counts), "k--", linewidth=1, label="slope -1/2")
ax.legend()
plt.show()

# %% [markdown]
# Are a few knots better than none?
# ---------------------------------
# They are not. A few random knots scatter widely about the curve, while a trapezoid's straight arm
# misses it by less. For this model, it takes about ten knots to come as near to the limit as the
# trapezoid is.

# %%
curves = model.sample(4000, alphas=201, rng=SEED)
for knots in [0, 1, 2, 4, 8, 10, 16]:
    distance = fs.distance(model.sample_piecewise(4000, knots, rng=SEED), curves).mean()
    print(f"{knots:2} knots: the mean distance to the limit is {distance:.3f}")

# %% [markdown]
# Conclusion
# ----------
# Example 1 comes out as printed. A single number nears its limit by fits and starts, but on average
# the rate is very close to -1/2, so one more correct digit costs a hundred times the knots. Where
# smooth arms are wanted, draw the limit itself.
