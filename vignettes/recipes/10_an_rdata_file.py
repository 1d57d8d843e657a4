"""
How do I read a colleague's .RData file?
========================================

Reading it needs the ``files`` extra, and no R. Here R first writes one, of made-up numbers.
"""

# %%
import tempfile
from pathlib import Path

import pyfuzzysim as fs
import r_bridge

model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "study.RData")
    try:
        numbers = r_bridge.to_fuzzy_numbers(model.sample_piecewise(8, knots=2, rng=1))
        r_bridge.save_rds(numbers, path, name="ratings")
    except r_bridge.RUnavailableError as error:
        print(f"SKIPPED this recipe. {error}")
    else:
        ratings = fs.read_sample(path, name="ratings")  # the name picks one of several objects
        print(fs.nest(ratings))
        fs.plot(ratings)
