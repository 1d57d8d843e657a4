"""
How are the true values behind the numbers distributed?
=======================================================

That depends on how they were blurred, which you must assume. These made-up numbers come from the
paper's generator, around true values with a standard deviation of 1.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import pyfuzzysim as fs

model = fs.RandomLRFI("N(5, 1)", "U(0, 2)", "U(0, 2)", "U(0, 2)", "U(0, 2)")
x = model.sample_piecewise(1000, 0, layout="numbers", rng=1)
print(f"sd from the cuts' centres: {fs.epistemic_variance(x, method='centres') ** 0.5:.2f}")
print(f"sd from the cores' ends:   {fs.epistemic_variance(x, method='core') ** 0.5:.2f}")

_, ax = plt.subplots(figsize=(6.4, 3.4), layout="constrained")
ax.hist(x["original"], 30, density=True, color="0.88", label="the true values")
grid = np.linspace(1, 9, 200)
for name, dashes in {"model": "-", "core": "--", "membership": ":"}.items():
    fit = fs.fit_originals(x, "N", assume=model if name == "model" else name)
    sd, _, low, high = fit.parameters.loc["sd"]
    print(f"sd, assuming the {name}: {sd:.2f}, from {low:.2f} to {high:.2f}")
    ax.plot(grid, fit.distribution.pdf(grid), dashes, label=name)
ax.set(xlabel="true value", ylabel="density")
ax.legend()

# %%
# A wrong assumption gives a narrow interval around a wrong value.
# :doc:`/statistics` has each estimator's bias and coverage.
