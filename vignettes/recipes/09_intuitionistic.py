"""
How do I simulate intuitionistic numbers?
=========================================

Each made-up number has two parts: its membership, and the wider "possibility", which is one minus
its non-membership. The gap between them is the hesitation.
"""

# %%
import pyfuzzysim as fs

model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
sample = model.sample_intuitionistic(200, "U(0, 1)", "Exp(1)", rng=1)

print(fs.characteristics(fs.mean(sample, by="part"), by="part")[["part", "width"]])
fs.plot(
    sample.query("sample_id < 3").assign(number=lambda t: t.sample_id),
    by="part",
    facet="number",
    fill=True,
)
