import os
import platform
import threading
import time

import numpy as np
import pytest

from pyfuzzysim._utils.batching import BATCH_VALUES, batches, run_threaded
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


PARTS = batches(200, 1, 1)


@pytest.fixture
def three_threads(monkeypatch):
    """Return a barrier that three parts pass only if each has a thread of its own."""
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    return threading.Barrier(3, timeout=30)


def test_threads_do_each_part_once(three_threads):
    done = []

    def work(part):
        if part.start in (0, 4, 8):
            three_threads.wait()
        done.append(part.start)

    run_threaded(work, PARTS)
    assert sorted(done) == list(range(200))


def test_the_earliest_parts_error_is_raised_though_it_comes_last(three_threads):
    def work(part):
        three_threads.wait()
        time.sleep(0.05 * (part.start == 0))
        raise ValueError(f"part {part.start}")

    with pytest.raises(ValueError, match="part 0"):
        run_threaded(work, PARTS)


def test_ctrl_c_stops_every_thread(three_threads):
    done, before = [], threading.active_count()

    def work(part):
        if part.start in (0, 4, 8):
            three_threads.wait()
        if part.start == 0:
            raise KeyboardInterrupt
        time.sleep(0.02)
        done.append(part)

    with pytest.raises(KeyboardInterrupt):
        run_threaded(work, PARTS)
    assert len(done) < 199
    assert threading.active_count() <= before


def test_threads_handle_floating_point_errors_as_the_caller_does(three_threads):
    seen = set()

    def work(part):
        if part.start in (0, 4, 8):
            three_threads.wait()
            np.log(np.zeros(1))

    with np.errstate(divide="call", call=lambda *_: seen.add(threading.get_ident())):
        run_threaded(work, PARTS)
    assert len(seen) == 3


def test_nothing_makes_no_batch():
    assert batches(0, 5) == []
