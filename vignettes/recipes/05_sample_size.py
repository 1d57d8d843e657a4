"""
How many people does the next study need?
=========================================

The pilot is 69 pupils' answers to "I like mathematics", from 0 to 10. The data are those of Gil,
Lubiano, de la Rosa de Sáa and Sinova (2015), as R's FuzzyStatTra has them.
"""

# %%
import pyfuzzysim as fs
import r_bridge

try:
    pilot = r_bridge.load_dataset("FuzzyStatTra", "M1", missing="drop")
except r_bridge.RUnavailableError:
    print("SKIPPED the real pilot, which needs FuzzyStatTra. This one is made-up.")
    made_up = fs.RandomLRFI("N(7, 3)", "U(0, 1)", "U(0, 1)", "Exp(2)", "Exp(2)", bounds=(0, 10))
    pilot = made_up.sample_piecewise(69, 0, rng=1)

# %%
# The effect is a fall of one point, before answers are clipped to the scale.
model = fs.fit(pilot, bounds=(0, 10))
plan = fs.sample_size(model, shift=-1, test="two_sample", power=0.8, progress=False, rng=2)
print(plan)
fs.plot_study(plan)
