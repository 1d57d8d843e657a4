"""The main job, run against an installed copy: simulate, test, and hand to R."""

import io
import subprocess
import sys
from importlib import resources
from pathlib import Path

import pyfuzzysim as fs
import r_bridge

for package, name in [("pyfuzzysim", "py.typed"), ("r_bridge", "py.typed"), ("r_bridge", "R")]:
    path = resources.files(package) / name
    assert str(path).startswith(sys.prefix), path
    assert path.is_file() or (path / "guest.R").is_file(), path

model = fs.RandomLRFI("N(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 2)", "Exp(1)")
x, y = model.sample(30, rng=1), fs.add(model.sample(30, rng=2), (3, 3, 3))
result = fs.two_sample_test(x, y, rng=3)
assert result.pvalue < 0.01, result

ratings = fs.read_table(io.StringIO("low,mode,high\n2,4,5\n3,5,8\n1,3,4\n4,6,7\n2,5,6"))
assert fs.sample_size(fs.fit(ratings, bounds=(0, 10)), shift=2, progress=False, rng=4).n < 30

command = Path(sys.executable).with_name("pyfuzzysim")
words = ["simulate", "N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)", "-n", "30", "--seed", "1"]
assert subprocess.check_output([command, *words], text=True) == x.to_csv(index=False)
assert Path(subprocess.check_output([command, "--r-package"], text=True).strip()).is_dir()
assert len(fs.load_dataset("replicats")) == 1250
assert (resources.files("pyfuzzysim.files.datasets") / "replicats.LICENSE").is_file()

for job, argument in [(fs.plot, x), (fs.read_table, io.BytesIO(b"PAR1\0\0\0\0PAR1"))]:
    try:
        job(argument)
    except ImportError as error:
        if "extra: pip install" not in str(error):
            raise
    else:
        raise AssertionError(f"{job.__name__} ran without its extra")

try:
    result = r_bridge.two_sample_test(x, y, approximation="nearest", n_resamples=99, seed=3)
    assert result.pvalue < 0.01, result
    assert r_bridge.from_r(r_bridge.to_fuzzy_numbers(x)).equals(x)
except r_bridge.RUnavailableError:
    if "--without-r" not in sys.argv:
        raise
print(result)
