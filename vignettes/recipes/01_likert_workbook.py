"""
How do I analyse a Likert questionnaire in a workbook?
======================================================

A key turns each word into a fuzzy number. The answers here are made-up.
"""

# %%
import io

import numpy as np
import pandas as pd

import pyfuzzysim as fs

key = {"poor": (0, 0, 3), "fair": (1, 4, 6), "good": (4, 7, 9), "great": (7, 10, 10)}

rng = np.random.default_rng(1)
mood = rng.normal(np.repeat([1.2, 1.9], 40), 0.7)
places = (mood[:, None] + rng.normal(0, 0.6, (80, 3))).round().clip(0, 3).astype(int)
made_up = pd.DataFrame(np.array(list(key))[places], columns=["food", "staff", "rooms"])
made_up.loc[[3, 50], "staff"] = None
workbook = io.BytesIO()
made_up.assign(hotel=np.repeat(["Harbour", "Hill"], 40)).to_excel(workbook, index=False)
workbook.seek(0)

# %%
# A path does as well as the open file. Two guests left an item out, and get no score.
answers = fs.read_table(workbook, key=key)
answers["score"] = (answers.food + answers.staff + answers.rooms) / 3
complete = answers.dropna()
print(complete.groupby("hotel").score.mean())
print("Cronbach's alpha:", round(fs.cronbach_alpha(complete[["food", "staff", "rooms"]]), 2))

scores = complete[["hotel", "score"]]
print(fs.k_sample_test(scores, "hotel", method="permutation", rng=2))
fs.plot(scores, by="hotel", kind="mean").set_xlabel("score")
