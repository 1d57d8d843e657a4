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
table = means.join(tests[["difference", "ci_low", "ci_high", "adjusted_pvalue"]])
print(fs.format_table(table).to_string())  # or to_latex(), to_html() or to_docx(path)
fs.plot(survey, by="arm", kind="summary")

# %%
# The difference is control minus treated, and the p-values are adjusted by Holm's method.
# ``fs.report(survey, "report.docx", by="arm")`` writes all this, with sentences and methods.
