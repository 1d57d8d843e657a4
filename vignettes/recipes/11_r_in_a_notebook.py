"""
How do I use a sample in a notebook's R cell?
=============================================

``-i`` takes what the bridge makes, and ``from_r`` takes what ``-o`` gives back. The three texts are
a notebook's cells, which an IPython shell runs here. The numbers are made-up.
"""

# %%
from IPython.core.interactiveshell import InteractiveShell

import pyfuzzysim as fs
import r_bridge

cells = [
    "%load_ext rpy2.ipython",
    """%%R -i numbers -o squares
    squares <- lapply(numbers, function(number) number * number)""",
    "print(fs.nest(r_bridge.from_r(squares)))",
]

model = fs.RandomLRFI("U(3, 6)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "U(0, 2)")
try:
    numbers = r_bridge.to_fuzzy_numbers(model.sample_piecewise(3, knots=3, rng=1))
except r_bridge.RUnavailableError as error:
    print(f"SKIPPED this recipe. {error}")
else:
    shell = InteractiveShell(user_ns={"fs": fs, "r_bridge": r_bridge, "numbers": numbers})
    for cell in cells:
        shell.run_cell(cell).raise_error()
    fs.plot(r_bridge.from_r(shell.user_ns["squares"])).set_xlabel("square")
