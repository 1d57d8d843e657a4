"""The main job, run against an installed copy: simulate, test, and hand to R."""

import sys
from importlib import resources

import pyfuzzysim as fs
import r_bridge

for package, name in [("pyfuzzysim", "py.typed"), ("r_bridge", "py.typed"), ("r_bridge", "R")]:
    path = resources.files(package) / name
    assert str(path).startswith(sys.prefix), path
    assert path.is_file() or (path / "pyfuzzysim.R").is_file(), path

model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
x, y = model.sample(30, rng=1), fs.add(model.sample(30, rng=2), (3, 3, 3))
result = fs.two_sample_test(x, y, rng=3)
assert result.pvalue < 0.01, result

try:
    result = r_bridge.two_sample_test(x, y, approximation="nearest", n_resamples=99, seed=3)
    assert result.pvalue < 0.01, result
    assert r_bridge.from_r(r_bridge.to_fuzzy_numbers(x)).equals(x)
except r_bridge.RUnavailableError:
    if "--without-r" not in sys.argv:
        raise
print(result)
