"""
How do the items of a real questionnaire relate?
================================================

Pupils rated three statements about mathematics from 0 to 10, each with a trapezoid. The data are
those of Gil, Lubiano, de la Rosa de Sáa and Sinova (2015), as R's FuzzyStatTra has them.
"""

# %%
import pandas as pd

import pyfuzzysim as fs
import r_bridge

names = ["M1", "M2", "M3"]
try:
    items = [r_bridge.load_dataset("FuzzyStatTra", name, missing="drop") for name in names]
except r_bridge.RUnavailableError:
    print("SKIPPED the real answers, which need FuzzyStatTra. These are made-up.")
    model = fs.RandomLRFI("N(7, 3)", "U(0, 1)", "U(0, 1)", "Exp(2)", "Exp(2)", bounds=(0, 10))
    items = [model.sample_piecewise(69, 0, rng=seed) for seed in range(3)]

columns = (fs.nest(item).set_index("sample_id")["number"] for item in items)
answers = pd.concat(columns, axis=1, keys=names).rename_axis("sample_id")
print(fs.describe(answers)[["n", "missing", "mean", "sd", "expected_value"]].fs.round(2))
print(fs.corr(answers).round(2))
fs.plot(answers, kind="intervals").set_xlabel("agreement")

# %%
# The same pupils answered every item, so the tests are paired, on those who left none out.
long = answers.dropna().reset_index().melt("sample_id", var_name="item", value_name="answer")
print("p-value of equal means:", fs.paired_test(long, by="item", rng=1).pvalue)
print(fs.pairwise_tests(long, "item", paired=True, rng=1).round(4).to_string())
