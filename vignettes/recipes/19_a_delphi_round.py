"""
Which proposals pass a round of fuzzy Delphi?
=============================================

Experts rate each proposal in words, which a key turns into triangles. The rule here is that 75% of
them lie within 0.2 of the mean, and that its expected value is over 0.5. Fix your own thresholds
before the round. The panel is made-up.
"""

# %%
import pandas as pd

import pyfuzzysim as fs

key = {
    "no": (0, 0, 0.25),
    "hardly": (0, 0.25, 0.5),
    "maybe": (0.25, 0.5, 0.75),
    "yes": (0.5, 0.75, 1),
    "surely": (0.75, 1, 1),
}
votes = {
    "Longer opening hours": "surely yes surely yes yes surely surely yes yes surely",
    "A second reading room": "no surely maybe yes hardly surely no yes maybe surely",
    "A fee for late returns": "no hardly hardly no no hardly hardly maybe no hardly",
}
words = pd.DataFrame({proposal: text.split() for proposal, text in votes.items()})
panel = fs.read_table(words, key=key)

result = fs.describe(panel)[["mean", "expected_value"]]
result["agree"] = [(fs.distance(panel[item], panel[item].mean()) <= 0.2).mean() for item in panel]
result["passes"] = (result["agree"] >= 0.75) & (result["expected_value"] > 0.5)
print(result.fs.round(2).to_string())
fs.plot(panel, kind="counts")

# %%
# The first passes, and the panel agrees to drop the third. The second goes to another round.
