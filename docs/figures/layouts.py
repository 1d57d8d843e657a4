"""What one row holds, in each layout."""

import matplotlib.pyplot as plt

import pyfuzzysim as fs

number = fs.from_draws(4, 1, 1, 3, 4, [1], [1.2])
knots = fs.to_knots(number)
_, axes = plt.subplots(1, 3, sharey=True, layout="constrained")
for ax, title in zip(axes, ("cuts: 3 rows", "knots: 6 rows", "numbers: 1 row"), strict=True):
    fs.plot(number, ax=ax, color="0.7").set_title(title, fontsize=10)
    ax.label_outer()
axes[0].hlines(number["alpha"], number["lower"], number["upper"], "#0072B2", linewidth=3)
axes[1].plot(knots["x"], knots["alpha"], "o", color="#0072B2")
fs.plot(number, ax=axes[2], fill=True)
