"""
How many people does a whole questionnaire need?
================================================

The pilot is 69 pupils' answers to three statements about mathematics, from 0 to 10. The data are
those of Gil, Lubiano, de la Rosa de Sáa and Sinova (2015), as R's FuzzyStatTra has them.
"""

# %%
import matplotlib.pyplot as plt
import pandas as pd

import pyfuzzysim as fs
import r_bridge

names = ["M1", "M2", "M3"]
try:
    items = [r_bridge.load_dataset("FuzzyStatTra", name, missing="drop") for name in names]
    columns = [fs.nest(item).set_index("sample_id")["number"] for item in items]
    pilot = pd.concat(columns, axis=1, keys=names)
except r_bridge.RUnavailableError:
    print("SKIPPED the real pilot, which needs FuzzyStatTra. This one is made-up.")
    pilot = fs.make_survey(69, rng=1)[["q1", "q2", "q3"]].set_axis(names, axis=1)

# %%
# Fit the model, and compare a simulated class of the same size with the real one.
model = fs.fit(pilot, bounds=(0, 10))
tables = {"pilot": pilot, "simulated": model.sample(len(pilot), rng=1)}

figure, axes = plt.subplots(2, 3, figsize=(9, 4.5), sharex=True, sharey=True, layout="constrained")
for row, (title, table) in zip(axes, tables.items(), strict=True):
    for ax, name in zip(row, names, strict=True):
        fs.plot(table[name], mean=True, ax=ax)
        ax.set(title=f"{name}, {title}", xlabel="agreement")
        ax.label_outer()

# %%
# A large simulated class shows the model's correlations with little noise.
tables["simulated"] = model.sample(20_000, rng=2)
print(pd.concat({title: fs.corr(table) for title, table in tables.items()}, axis=1).round(2))

# %%
# The planned effect is a fall of one point in the first item alone. The study succeeds if any item
# differs between the two groups after Holm's correction.
plan = fs.sample_size(
    model, shift=-1, items="M1", test="item_tests", replications=1000, progress=False, rng=3
)
print(plan)
fs.plot_study(plan)
