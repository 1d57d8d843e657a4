"""
How do I find clusters and principal components?
================================================

``FuzzyEmbedding`` gives scikit-learn plain coordinates whose distances are those between the fuzzy
numbers. These made-up people differ in how high they rate, and in how vague they are.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA

import pyfuzzysim as fs
from pyfuzzysim.sklearn import FuzzyEmbedding

sure = fs.RandomLRFI("N(4, 0.5)", 0.1, 0.1, "U(0, 0.5)", "U(0, 0.5)")
vague = fs.RandomLRFI("N(4, 0.5)", "U(2, 3)", "U(2, 3)", "U(0, 1)", "U(0, 1)")
kinds, rng = [sure, vague, sure.replace(original="N(8, 0.5)")], np.random.default_rng(1)
people = pd.DataFrame(index=range(30))
table = pd.concat(
    [people.assign(**{q: m.sample_for(people, knots=0, rng=rng) for q in "ABC"}) for m in kinds],
    ignore_index=True,
)

embedding = FuzzyEmbedding().fit(table)
points = embedding.transform(table)
clusters = KMeans(3, n_init=10, random_state=0).fit(points)
print(embedding.inverse_transform(clusters.cluster_centers_).fs.round(1))  # fuzzy numbers again

# %%
# The first component is how high a person rates, and the second how vague they are.
pca = PCA(2).fit(points)
_, ax = plt.subplots(figsize=(6, 3.6), layout="constrained")
for cluster, marker in enumerate("os^"):
    ax.scatter(*pca.transform(points)[clusters.labels_ == cluster].T, marker=marker, label=cluster)
first, second = pca.explained_variance_ratio_
ax.set(xlabel=f"first component ({first:.0%})", ylabel=f"second component ({second:.0%})")
ax.legend(title="cluster")
