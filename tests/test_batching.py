import os
import platform

import pytest

from pyfuzzysim.batching import BATCH_VALUES
from tests.helpers import run_python

COUNT_NEW_BYTES = """
import resource
import pyfuzzysim as fs

model = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
x, y = (model.sample_piecewise(100, 0, rng=seed) for seed in (1, 2))
faults = []
for _ in range(13):
    fs.two_sample_test(x, y, method="va", n_resamples=1000, rng=1)
    faults.append(resource.getrusage(resource.RUSAGE_SELF).ru_minflt)
print((faults[12] - faults[2]) * resource.getpagesize() // 10)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="this is glibc's habit")
def test_a_new_process_reuses_the_memory_of_its_batches():
    tuning = ("MALLOC_", "GLIBC_TUNABLES", "LD_PRELOAD")
    plain = {name: value for name, value in os.environ.items() if not name.startswith(tuning)}
    new_bytes_a_call = int(run_python("-c", COUNT_NEW_BYTES, env=plain).stdout)
    assert new_bytes_a_call < 8 * BATCH_VALUES
