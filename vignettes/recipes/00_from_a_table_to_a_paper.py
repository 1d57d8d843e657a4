"""
How do I get from a table to a paper's table and figure?
========================================================

In ten lines. The survey is made-up; for your own, write ``fs.read_table("survey.xlsx")``.
"""

# %%
import pyfuzzysim as fs

survey = fs.make_survey(rng=1)  # a row a person, and a fuzzy column an item
means = fs.describe(survey, by="arm")["mean"].unstack()
tests = fs.item_tests(survey, "arm", nan_policy="omit", rng=2)
table = means.join(tests[["difference", "ci_low", "ci_high", "effect_size"]]).fs.round(2)
table["p"] = tests["adjusted_pvalue"].map("{:.4f}".format)
print(table.to_latex(float_format="%.2f", escape=True))
fs.plot(survey, by="arm", kind="summary")

# %%
# A line is the mean's support, a bar its core, and a point its expected value with a 95% interval.
# The difference is control less treated, and the p-values are adjusted by Holm's rule.
