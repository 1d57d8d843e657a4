"""
Do experts know which claims replicate?
=======================================

Twenty-five experts each judged 25 published claims. For each claim they gave the lowest, the best
and the highest chance that it would replicate, before and after a discussion in their team. We ask
two questions. Can the experts tell which claims replicate? And does discussion make them surer?

The data are real. The repliCATS project collected them in 2019, and we have them from the R package
aggreCAT, by Gould, Gray, Willcox, O'Dea, Groenewegen and Wilkinson (MIT licence).
"""

# %% [markdown]
# Look
# ----
# Each judgement is a triangle. Its expected value says how likely the expert finds the claim, and
# its width says how unsure the expert is.

# %%
import pyfuzzysim as fs

judged = fs.load_dataset("replicats")
summary = fs.describe(judged, by=["replicated", "round"])
print(fs.format_table(summary[["n", "mean", "expected_value", "width"]], decimals=1))
fs.plot(judged, by=["replicated", "round"], kind="box")

# %% [markdown]
# The rows are not independent
# ----------------------------
# There are 1,250 rows, but only 25 claims. A model that takes each row for a new observation is far
# too sure of itself. By default ``lm`` finds such clusters, so we must ask for that model by
# ``cluster=False``.

# %%
formula = "chance ~ replicated + round"
naive = fs.lm(formula, judged, cluster=False)
print(fs.format_table(naive.coefficients(), decimals=1))

# %% [markdown]
# Can they tell?
# --------------
# Every expert judges every claim, so the design is crossed, and we cluster by both. Claims that
# later replicated were given a chance that was about 21 points higher. The interval is now several
# times as long, but it still lies well above 0.

# %%
fit = fs.lm(formula, judged, cluster=["expert", "claim"])
print(fs.format_table(fit.coefficients(), decimals=1))

# %% [markdown]
# Does discussion make them surer?
# --------------------------------
# This question is about width. The usual test of the fuzzy means mostly sees location, and finds no
# clear effect of the round.

# %%
print(fs.format_table(fit.anova()[["F", "df_num", "df_den", "pvalue"]]))

# %% [markdown]
# So we ask for the effect on the width itself. After the discussion, a judgement is about 1.2
# points narrower, from a width of about 16. The experts do become surer, but only a little. The
# data do not show that they are any less sure of the claims that went on to fail.

# %%
print(fs.format_table(fit.coefficients("width")))

# %% [markdown]
# Write it up
# -----------
# One call writes the tables, the model, a figure and a paragraph of methods for a paper:
#
# .. code-block:: python
#
#    fs.report(judged, "replicats.docx", formula=formula, cluster=["expert", "claim"])
