"""Draw docs/curves.png, the README's first picture."""

from pathlib import Path

import matplotlib.pyplot as plt

import pyfuzzysim as fs

model = fs.RandomLRFI("N(0, 5)", "U(0, 0.5)", "U(0, 0.5)", "Gamma(3, 1.5)", "Exp(0.6)")
samples = {
    "With 8 random knots on each arm": model.sample_piecewise(4, 8, rng=3),
    "In the limit of ever more knots": model.sample(4, alphas=401, rng=3),
}
figure, axes = plt.subplots(1, 2, figsize=(9, 2.4), sharey=True, layout="constrained")
for ax, (title, sample) in zip(axes, samples.items(), strict=True):
    for place, number in sample.groupby("sample_id"):
        fs.plot(number, ax=ax, color=f"C{place}")
    ax.set_title(title, fontsize=10)
    ax.label_outer()
figure.savefig(Path(__file__).parents[1] / "curves.png", dpi=120)
