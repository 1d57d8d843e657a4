"""
How do I cluster fuzzy numbers?
===============================

``embed`` gives plain coordinates whose distances are those between the numbers, so any library's
clustering applies. These made-up answers differ in place, and in how vague they are.
"""

# %%
import pandas as pd
from scipy.cluster import hierarchy

import pyfuzzysim as fs

sure = fs.RandomLRFI("N(2, 0.3)", 0.1, 0.1, "U(0, 0.5)", "U(0, 0.5)")
vague = fs.RandomLRFI("N(2, 0.3)", "U(2, 3)", "U(2, 3)", "U(0, 2)", "U(0, 2)")
population = fs.mixture([sure, vague, sure.replace(original="N(7, 0.3)")], [0.4, 0.3, 0.3])
answers = population.sample(60, layout="numbers", rng=1)

tree = hierarchy.linkage(fs.embed(answers), "ward")
answers["cluster"] = hierarchy.fcluster(tree, 3, "maxclust")
print(pd.crosstab(answers["component"], answers["cluster"]))
fs.plot(answers, by="cluster", mean=True)
