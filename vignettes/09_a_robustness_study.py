"""
A robustness study
==================

How much do outliers harm the mean, the median and an M-estimate? This field answers that by drawing
from a published model, and replacing an exact share of each sample by wild numbers.
"""

# %% [markdown]
# The study
# ---------
# We take two models of Sinova and others. The outliers are the same model's numbers, moved by 10.
# Each estimator aims at its own value in the clean population, which a large sample gives. The
# error is the ``rho1`` distance from that value.

# %%
import matplotlib.pyplot as plt

import pyfuzzysim as fs


def generate(case, share, rng):
    clean = fs.published_model(case)
    parts = [clean, lambda n, rng: fs.add(clean.sample(n, rng=rng), 10)]
    return fs.mixture(parts, [1 - share, share], exact=True).sample(50, rng=rng)


def in_clean_population(estimator):
    return lambda case: estimator(fs.published_model(case).sample(50_000, rng=0))


methods = {"mean": fs.mean, "median": fs.median, "M-estimate": fs.m_estimate}
truth = {name: in_clean_population(estimator) for name, estimator in methods.items()}
grid = {"case": ["sinova_1", "sinova_2"], "share": [0, 0.1, 0.2]}
result = fs.study(generate, methods, grid, truth=truth, replications=200, progress=False, rng=1)
print(result.table("mse", metric="rho1"))
result.plot("mse", x="share", col="case", metric="rho1")
plt.show()

# %% [markdown]
# Conclusion
# ----------
# With no outliers the three are close. A share of 0.2 moves the mean by 2, so its mean squared
# error is about 4, while the other two stay far below that. The figure in brackets is the Monte
# Carlo error. For a paper, write the table by its ``to_latex`` or ``to_docx``.
