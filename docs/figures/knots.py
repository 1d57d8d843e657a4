"""One number with ever more knots, beside its limit."""

import matplotlib.pyplot as plt

import pyfuzzysim as fs

model = fs.RandomLRFI(0, 0.5, 0.5, "Exp(1)", "Exp(1)")
_, axes = plt.subplots(1, 3, sharey=True, layout="constrained")
for ax, knots in zip(axes, (2, 10, 200), strict=True):
    fs.plot(model.sample(1, rng=4), model=model, ax=ax, color="0.6")
    fs.plot(model.sample_piecewise(1, knots, rng=4), ax=ax)
    ax.set_title(f"{knots} knots, and the limit", fontsize=10)
    ax.label_outer()
